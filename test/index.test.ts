import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import * as library from '../src/index.js';
import { allocateMatrix } from '../src/solve/core/arena.js';
import { SQUARE } from './client/support.js';
import { requests } from './support/problems.js';

const { solve, verify, MatchproofError } = library;

/** Products of indices, which no solver finishes at once. */
const hardProblem = (size: number) => ({
  matrix: Float64Array.from(
    { length: size * size },
    (_, cell) => Math.floor(cell / size) * (cell % size) + ((cell * 7919) % 101),
  ),
  rows: size,
  cols: size,
});

afterEach(() => void vi.useRealTimers());

test('the exports are these alone', () => {
  const errors = ['ConnectionError', 'InvalidProofError', 'MatchproofError', 'ServiceError'];
  expect(Object.keys(library).sort()).toEqual(
    [
      ...errors,
      'MatchproofClient',
      'solve',
      'pair',
      'stable',
      'read',
      'bundle',
      'workbook',
      'verify',
      'verifyRun',
      'withChoice',
    ].sort(),
  );
});

test('it loads no server and no database', async () => {
  const entryPoints = [fileURLToPath(new URL('../src/index.ts', import.meta.url))];
  const { metafile } = await build({
    entryPoints,
    bundle: true,
    write: false,
    metafile: true,
    platform: 'node',
    format: 'esm',
  });
  const inputs = Object.keys(metafile.inputs);
  expect(inputs).toContainEqual(expect.stringContaining('certify'));
  expect(
    inputs.filter((path) => /\/fastify\/|piscina|libsql|\/pg|bullmq|src\/(http|store)/.test(path)),
  ).toEqual([]);
});

test('verify accepts what solve gives, also after a trip through JSON', () => {
  fc.assert(
    fc.property(requests(), (request) => {
      expect(verify(request, JSON.parse(JSON.stringify(solve(request))))).toMatchObject({ valid: true });
    }),
  );
  expect(verify(SQUARE, { ...solve(SQUARE), total: 4 })).toMatchObject({ valid: false });
});

test('typed rows and a flat typed array give the answer of plain lists, and are left as they were', () => {
  const flat = Float32Array.from(SQUARE.matrix.flat());
  const { pairs } = solve(SQUARE);
  expect(solve({ matrix: flat, rows: 3, cols: 3 }).pairs).toEqual(pairs);
  expect(solve({ matrix: SQUARE.matrix.map((row) => Int16Array.from(row)) }).pairs).toEqual(pairs);
  expect([...flat]).toEqual(SQUARE.matrix.flat());
});

test('an answer outlives the next solve', () => {
  const answer = solve(hardProblem(60));
  solve({ ...hardProblem(90), objective: 'max' });
  expect(verify(hardProblem(60), answer)).toMatchObject({ valid: true });
});

test.each([null, 'text', { matrx: [] }, { matrix: [[Number.NaN]] }, { matrix: [], timeLimitMs: -1 }])(
  'the bad problem %j is invalid input',
  (problem) => {
    expect(() => solve(problem)).toThrow(expect.objectContaining({ code: 'invalid_input' }));
    expect(() => solve(problem)).toThrow(MatchproofError);
  },
);

test.each(Object.entries(library).filter(([name]) => /^(solve|pair|read|bundle|workbook)$/.test(name)))(
  '%s refuses an option that it does not take',
  async (_name, method) => {
    const call = async (options) =>
      method(
        {
          matrix: [
            [0, 1],
            [1, 0],
          ],
        },
        options,
      );
    await expect(call({ objective: 'max' })).rejects.toThrow('"objective". It is a part of the problem');
    await expect(call({ signal: new AbortController().signal })).rejects.toThrow('no option "signal"');
    await expect(call('max')).rejects.toMatchObject({ code: 'invalid_input' });
    await call({ objective: undefined });
  },
);

test('verify takes no options, and pair no other type', () => {
  expect(() => verify(SQUARE, solve(SQUARE), { objective: 'max' })).toThrow('no option "objective"');
  expect(() => library.pair({ ...SQUARE, type: 'assignment' })).toThrow('"pairing"');
});

test('timeLimitMs stops a solve, and the next one is unharmed', () => {
  expect(() => solve({ ...hardProblem(400), timeLimitMs: 0.01 })).toThrow(
    expect.objectContaining({ code: 'time_limit' }),
  );
  expect(solve(SQUARE)).toMatchObject({ total: 5 });
});

test('progress only rises, and a solve from within it is refused', () => {
  const progress: number[] = [];
  solve(hardProblem(600), { onProgress: (fraction) => progress.push(fraction) });
  expect(progress.length).toBeGreaterThan(0);
  expect(progress).toEqual([...new Set(progress)].sort((a, b) => a - b));
  expect(() => solve(hardProblem(600), { onProgress: () => solve(SQUARE) })).toThrow('cannot be called');
});

test.each([RangeError, TypeError])(
  'what onProgress throws ends the solve, even if an engine might throw it',
  (Kind) => {
    const error = new Kind('enough');
    const onProgress = vi.fn().mockImplementationOnce(() => {
      throw error;
    });
    expect(() => solve(hardProblem(600), { onProgress })).toThrow(error);
    expect(onProgress).toHaveBeenCalledOnce();
  },
);

test("the matrix's memory is kept for the next solve, and let go when none comes", async () => {
  const memoryNow = () => allocateMatrix(1, 1).scratch?.memory;
  vi.useFakeTimers();
  const memory = memoryNow();
  solve(SQUARE);
  expect(memoryNow()).toBe(memory);
  vi.runAllTimers();
  expect(memoryNow()).not.toBe(memory);
});
