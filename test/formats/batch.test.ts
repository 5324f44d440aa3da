import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readBatch } from '../../src/engine/read.js';
import { emptyParts, readParts } from '../../src/formats/batch/index.js';
import { readBatchPart } from '../../src/formats/batch/part.js';
import type { Upload } from '../../src/formats/index.js';
import { MatchproofError } from '../../src/model/errors.js';
import { batchAtStart, partFiller } from '../../src/pool/batch.js';
import { context, gridOf, limited, multipart, npy, refusal, upload } from './support.js';

const splitBatch = async (body: Upload, reading, partCount: number) => [
  ...readParts(await readBatch(body, reading), partCount, reading),
];
const parcelOf = ({ bytes, ...rest }: Upload) => ({ ...rest, chunks: [bytes] });

/** As the pool does it: each part crosses to another thread. */
async function readAll(body: Upload, maxParts = 3) {
  const parts = await splitBatch(body, context, maxParts);
  expect(parts.length).toBeLessThanOrEqual(maxParts);
  return parts.flatMap((part) => [
    ...readBatchPart(structuredClone(part, { transfer: [part.bytes.buffer] }), context),
  ]);
}

const gridsOf = (results) =>
  results.map((result) => (result instanceof MatchproofError ? result.message : gridOf(result)));

test.each([1, 2, 7, 50])(
  'the problems of a JSON batch keep their order in up to %i parts',
  async (maxParts) => {
    const problems = Array.from({ length: 20 }, (_, k) => ({
      rows: [`}{"\\${k}\\`],
      matrix: [[k]],
      rowLoad: { max: 1 },
    }));
    expect(gridsOf(await readAll(upload(JSON.stringify({ problems }, null, 2)), maxParts))).toEqual(
      problems.map(({ matrix }) => matrix),
    );
  },
);

test('a bad problem gives an error in its place', async () => {
  const body =
    '{"problems": [{"matrix": [[1], [2, 3]]}, 7, {"matrix": [[NaN]]}, {"rows": 1e9, "edges": []}, {"matrix": [[4]]}]}';
  const errors = ['matrix[1] has 2 values', 'The problem is 7', 'matrix[0][0]', 'the limit is'].map((text) =>
    expect.stringContaining(text),
  );
  expect(gridsOf(await readAll(upload(body)))).toEqual([...errors, [[4]]]);
});

test.each([false, true])(
  'a stack of matrices is cut along its first axis (Fortran order: %s)',
  async (fortran) => {
    const items = Int16Array.from({ length: 30 }, (_, item) => item);
    const item = (k: number, row: number, col: number) =>
      fortran ? k + 5 * row + 10 * col : 6 * k + 3 * row + col;
    const grids = [0, 1, 2, 3, 4].map((k) => [0, 1].map((row) => [0, 1, 2].map((col) => item(k, row, col))));
    expect(gridsOf(await readAll(upload(npy('<i2', [5, 2, 3], items, fortran))))).toEqual(grids);
  },
);

test('the query string and options apply to every problem', async () => {
  const stack = npy('<f8', [3, 1, 1], Float64Array.of(1, Number.NaN, -Infinity));
  const [first, second, third] = await readAll(
    await multipart(
      [
        ['data', stack],
        ['options', { rows: ['a'] }],
      ],
      'objective=max',
    ),
  );
  expect([first.rows.ids, second.code, gridOf(third)]).toEqual([['a'], 'invalid_input', [[null]]]);
  expect(await readAll(upload({ problems: [{ matrix: [] }] }, 'type=max-weight'))).toMatchObject([
    { objective: 'max' },
  ]);
});

test('an empty batch has no parts', async () => {
  expect(await readAll(upload({ problems: [] }))).toEqual([]);
  expect(await readAll(upload(npy('<f8', [0, 3, 3], new Float64Array())))).toEqual([]);
});

test('a problem is read only when it is asked for, and a time limit ends the batch', async () => {
  const [part] = await splitBatch(
    upload({ problems: [{ matrix: [[1]] }, { matrix: [[2, 3]] }] }),
    context,
    1,
  );
  const allocate = (_: number, cols: number) => {
    if (cols === 2) throw new MatchproofError('time_limit', 'Too late.');
    return { kind: 'dense' as const, cells: new Float64Array(1) };
  };
  const problems = readBatchPart(part, { ...context, allocate })[Symbol.iterator]();
  expect(gridOf(problems.next().value)).toEqual([[1]]);
  expect(await refusal(() => problems.next())).toContain('time_limit');
});

test.each([
  ['{}', 'problems is missing'],
  ['{"problem": []}', 'Did you mean "problems"?'],
  ['{"problems": [{"matrix": [[1]]}, {"matrix": [[', 'Was it cut off?'],
  ['{"problems": [{}, {}, {}]}', 'too_large'],
  [npy('<f8', [3, 0, 0], new Float64Array()), 'too_large'],
  [npy('<f8', [1, 1], new Float64Array(1)), 'a batch has three dimensions'],
  ['1,2\n3,4\n', 'unsupported_format'],
])('a bad batch is refused as a whole (%#)', async (body, message) => {
  expect(await refusal(splitBatch(upload(body), limited({ batchProblems: 2 }), 4))).toContain(message);
});

describe('a stack that is cut while it comes in', () => {
  const items = Float32Array.from({ length: 60 }, (_, item) => (item === 20 ? Number.NaN : item));
  const stack = npy('<f4', [10, 2, 3], items);

  test('gives the problems of the whole file, wherever its pieces end', async () => {
    const whole = gridsOf(await readAll(upload(stack)));
    expect(whole[3]).toContain('matrix[0][2] is NaN');
    const ends = fc.uniqueArray(fc.integer({ min: 128, max: stack.length - 1 }));
    fc.assert(
      fc.property(ends, fc.integer({ min: 1, max: 12 }), (cuts, leastParts) => {
        const starts = [0, ...cuts.sort((a, b) => a - b)];
        const pieces = starts.map((start, at) => stack.subarray(start, starts[at + 1]));
        const batch = batchAtStart(parcelOf(upload(pieces[0])), stack.length, context);
        const fill = partFiller(emptyParts(batch, leastParts, context));
        const parts = [pieces[0].subarray(batch.reader.position), ...pieces.slice(1)].flatMap(fill);
        expect(gridsOf(parts.flatMap((part) => [...readBatchPart(part, context)]))).toEqual(whole);
      }),
    );
  });

  test.each([
    ['in Fortran order', upload(npy('<f4', [10, 2, 3], items, true))],
    ['of the wrong length', upload(npy('<f4', [11, 2, 3], items))],
    ['of two dimensions', upload(npy('<f4', [10, 6], items))],
    ['whose first piece ends in the header', upload(stack.subarray(0, 100))],
    ['beside a misspelt parameter', upload(stack, 'objectiv=max')],
    ['said to be another format', upload(stack, 'format=csv')],
    ['said to be compressed', upload(stack, '', { contentEncoding: 'gzip' })],
  ])('is not one %s', (_, start) => {
    expect(batchAtStart(parcelOf(start), stack.length, context)).toBeUndefined();
  });
});
