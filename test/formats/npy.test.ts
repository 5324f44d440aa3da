import { expect, test } from 'vitest';
import { gridOf, limited, npy, read, readProblem, refusal, upload } from './support.js';

const doubles = (shape: number[], ...values: number[]) => npy('<f8', shape, Float64Array.from(values));

test.each([false, true])(
  'a matrix of several runs and tiles is read cell for cell (Fortran order: %s)',
  async (fortran) => {
    const [rows, cols] = [1003, 35];
    const items = Float32Array.from({ length: rows * cols }, (_, item) => item);
    const grid = Array.from({ length: rows }, (_, row) =>
      Array.from({ length: cols }, (_, col) => (fortran ? col * rows + row : row * cols + col)),
    );
    expect(gridOf(await read(npy('<f4', [rows, cols], items, fortran)))).toEqual(grid);
  },
);

test('data at an odd address is read, and no view of it is kept', async () => {
  const bytes = Buffer.concat([Buffer.of(0), doubles([1, 2], 0.1, 1e308)]).subarray(1);
  const problem = await read(bytes);
  bytes.fill(0);
  expect(gridOf(problem)).toEqual([[0.1, 1e308]]);
});

test('an infinity on the bad side is a pair that is not allowed, and on the good side an error', async () => {
  expect(gridOf(await read(doubles([1, 2], Infinity, 1)))).toEqual([[null, 1]]);
  expect(gridOf(await read(doubles([1, 2], -Infinity, 1), 'type=max-weight'))).toEqual([[null, 1]]);
  expect(await refusal(read(doubles([1, 2], 1, Infinity), 'objective=max'))).toContain(
    'matrix[0][1] is Infinity',
  );
});

test('finite values whose sum overflows are not taken for infinite', async () => {
  expect(gridOf(await read(doubles([1, 2], 1.7e308, 1.7e308)))).toEqual([[1.7e308, 1.7e308]]);
});

test('NaN is an error that names its cell, unless nan=forbid', async () => {
  const items = Float64Array.of(1, 2, Number.NaN, 4, 5, 6);
  expect(await refusal(read(npy('<f8', [2, 3], items)))).toContain('matrix[0][2] is NaN');
  expect(await refusal(read(npy('<f8', [2, 3], items, true)))).toContain('matrix[0][1] is NaN');
  expect(gridOf(await read(npy('<f8', [2, 3], items), 'nan=forbid'))).toEqual([
    [1, 2, null],
    [4, 5, 6],
  ]);
});

test('a 64-bit integer is read only if float64 holds it exactly', async () => {
  const longs = (...values: bigint[]) => npy('<i8', [1, values.length], BigInt64Array.from(values));
  expect(gridOf(await read(longs(-1n, 10n ** 18n, -(2n ** 63n))))).toEqual([[-1, 1e18, -(2 ** 63)]]);
  for (const value of [2n ** 53n + 1n, -(2n ** 53n) - 1n, 2n ** 63n - 1n]) {
    expect(await refusal(read(longs(0n, value), 'nan=forbid'))).toContain(
      'matrix[0][1] is an integer that float64 cannot hold',
    );
  }
});

test.each([
  [doubles([2, 2], 1, 2, 3), 'has 24 bytes of data, but its shape (2, 2) needs 32. It was cut off'],
  [doubles([1, 1], 1, 2), 'nothing after it'],
  [doubles([1, 1], 1).subarray(0, 40), 'cut off or damaged in its header'],
  [doubles([1, 1], 1).subarray(0, 7), 'cut off or damaged in its header'],
  [doubles([2], 1, 2), 'has the shape (2,), but a matrix has two dimensions'],
  [doubles([1, 1, 1], 1), 'as a batch'],
  [doubles([-1, 1]), 'no valid "shape"'],
  [doubles([1e6, 1e6]), 'too_large'],
  [doubles([1e12, 0]), 'too_large'],
  [npy('<c16', [1, 1], new Float64Array(2)), 'unsupported_format: The npy file holds the dtype "<c16"'],
  [npy('|O', [1, 1], new Uint8Array(9)), 'unsupported_format'],
])('a bad npy file is refused with its cause (%#)', async (bytes, message) => {
  expect(await refusal(read(bytes))).toContain(message);
});

test('the limit on cells holds', async () => {
  expect(await refusal(readProblem(upload(doubles([2, 2], 1, 2, 3, 4)), limited({ cells: 3 })))).toContain(
    'too_large',
  );
});
