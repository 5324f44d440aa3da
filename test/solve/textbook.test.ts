import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MOST_TRACED_VERTICES, type TraceStep, traceSchema } from '../../src/model/trace.js';
import { rulesOf } from '../support/brute-force.js';
import {
  below,
  listOf,
  type PlainRequest,
  type Recipe,
  requests,
  seededRandom,
} from '../support/problems.js';
import {
  EFFORT,
  errorWith,
  expectBruteForce,
  matrixOf,
  optimal,
  pairsOf,
  ROUNDING,
  solve,
  UNIT_FIELDS,
} from './support.js';

const whole: Recipe = { side: 7, fields: ['limit', 'forbidden'], value: (random) => below(random, 20) - 4 };
const traceOf = (request: unknown): TraceStep[] =>
  traceSchema.parse(solve({ ...(request as object), trace: true }).trace);
const sum = (numbers: number[]) => numbers.reduce((a, b) => a + b, 0);

/** What holds after every step of both methods: a matching, of tight pairs, under feasible duals. */
function expectInvariants(request: PlainRequest, { rowDuals, colDuals, matching, forest }: TraceStep) {
  const { sign, pairs } = rulesOf(request);
  const slacks = new Map(
    pairs.map(({ row, col, cost }) => [`${row},${col}`, cost - sign * (rowDuals[row] + colDuals[col]) + 0]),
  );
  expect(new Set(matching.map(({ row }) => row)).size, 'HM1').toBe(matching.length);
  expect(new Set(matching.map(({ col }) => col)).size, 'HM1').toBe(matching.length);
  expect(
    [...matching, ...forest].filter(({ row, col }) => slacks.get(`${row},${col}`) !== 0),
    'HM2',
  ).toEqual([]);
  expect(Math.min(0, ...slacks.values()), 'HM3, N1').toBe(0);
}

describe('the three algorithms', () => {
  test('hungarian agrees with brute force for every size', () => {
    fc.assert(
      fc.property(requests({ fields: UNIT_FIELDS }), fc.boolean(), (request, trace) =>
        expectBruteForce(request, solve({ ...request, algorithm: 'hungarian', trace }), ROUNDING),
      ),
      { numRuns: 600 * EFFORT },
    );
  });

  test('agree with each other on larger problems', () => {
    fc.assert(
      fc.property(requests({ side: 25, fields: UNIT_FIELDS }), (request) => {
        const expected = solve(request);
        const takesNaive = request.size === 'any' || request.size === 'full';
        for (const algorithm of takesNaive ? ['hungarian', 'naive'] : ['hungarian']) {
          const answer = solve({ ...request, algorithm });
          expect([answer.status, answer.stats.algorithm]).toEqual([expected.status, algorithm]);
          if (answer.status === 'optimal') expect(answer.total).toBeCloseTo(optimal(expected).total, 9);
        }
      }),
      { numRuns: 300 * EFFORT },
    );
  });

  test.each([
    [
      { algorithm: 'hungarian', rowLoad: { max: 2 } },
      /"hungarian" cannot take a row with more than one pair.*algorithm=auto/,
    ],
    [
      { algorithm: 'naive', size: 'any', colLoad: { min: 1 } },
      /"naive" cannot take a column with a least load.*algorithm=auto/,
    ],
    [{ algorithm: 'naive', size: 'maximum' }, /"naive" cannot take the size "maximum".*algorithm=auto/],
    [{ trace: true }, /Only the two textbook algorithms.*algorithm=hungarian/],
  ])('refuse %j, and say what to use', (fields, message) => {
    expect(() => solve({ matrix: [[1, 2]], ...fields })).toThrow(errorWith('invalid_input', message));
  });

  test('record steps only up to the stated size', () => {
    const traced = (cols: number) => traceOf({ matrix: matrixOf(2, cols, () => 1), algorithm: 'hungarian' });
    expect(traced(MOST_TRACED_VERTICES).at(-1)?.kind).toBe('optimal');
    expect(() => traced(MOST_TRACED_VERTICES + 1)).toThrow(
      errorWith('too_large', /at most 30 rows.* 2 × 31/),
    );
  });
});

describe('hungarian', () => {
  test('keeps HM1 to HM3 after every step, and grows the matching by one along each path', () => {
    fc.assert(
      fc.property(requests(whole), (request) => {
        const answer = solve({ ...request, algorithm: 'hungarian', trace: true });
        const steps = traceSchema.parse(answer.trace);
        for (const step of steps) expectInvariants(request, step);
        for (const [at, step] of steps.slice(1).entries()) {
          expect(step.matching.length - steps[at].matching.length).toBe(step.kind === 'augment' ? 1 : 0);
          if (step.kind === 'adjust') expect(step.epsilon).toBeGreaterThan(0);
          if (step.kind !== 'augment') continue;
          expect(step.matching).toEqual(
            expect.arrayContaining(step.path?.filter((_, on) => on % 2 === 0) ?? []),
          );
          expect(steps[at].matching).toEqual(
            expect.arrayContaining(step.path?.filter((_, on) => on % 2 === 1) ?? []),
          );
        }
        expect([steps[0].kind, steps.at(-1)?.kind]).toEqual(['start', answer.status]);
        if (answer.status === 'optimal')
          expect(steps.at(-1)?.matching.map(({ row, col }) => [row, col])).toEqual(pairsOf(answer));
      }),
      { numRuns: 250 * EFFORT },
    );
  });

  test('starts from any feasible duals as they are, and repairs others', () => {
    const square = requests({
      ...whole,
      shape: [5, 5],
      objective: 'min',
      size: 'full',
      fields: [],
      density: 1,
      form: 'matrix',
    });
    const duals = fc.array(fc.integer({ min: -30, max: 10 }), { minLength: 5, maxLength: 5 });
    fc.assert(
      fc.property(square, duals, duals, (request, rowDuals, colDuals) => {
        const warmStart = {
          status: 'optimal',
          pairs: [{ row: 0, col: 1 }],
          certificate: { rowDuals, colDuals, sizeDual: 0 },
        };
        const answer = solve({ ...request, algorithm: 'hungarian', trace: true, warmStart });
        const steps = traceSchema.parse(answer.trace);
        const highest = request.matrix?.map((line) =>
          Math.min(...line.map((value, col) => Number(value) - colDuals[col])),
        );
        expect(steps[0]).toMatchObject({
          colDuals,
          rowDuals: highest?.map((dual, row) => Math.min(dual, rowDuals[row]) + 0),
        });
        for (const step of steps) expectInvariants(request, step);
        expectBruteForce(request, answer);
      }),
      { numRuns: 60 * EFFORT },
    );
  });

  test.each([
    ['fractions', [0, 0, 0], [0.1, 0.7, 1e-17]],
    ['huge numbers', [0, -1e18, 0], [0, 0, 0]],
  ])('proves an integer problem exactly from a start of %s', (_, rowDuals, colDuals) => {
    const warmStart = { certificate: { rowDuals, colDuals } };
    const answer = solve({
      matrix: [
        [40, 11, 31],
        [21, 1, 50],
        [31, 22, 23],
      ],
      algorithm: 'hungarian',
      warmStart,
    });
    expect(answer).toMatchObject({ total: 55, gap: 0 });
  });

  test('has nothing left to do when it starts from its own answer', () => {
    const random = seededRandom(4);
    const request = {
      matrix: matrixOf(20, 20, () => below(random, 100)),
      algorithm: 'hungarian',
      objective: 'max',
    };
    expect(solve({ ...request, warmStart: solve(request) }).stats.work.augmentations).toBe(0);
  });

  test('keeps a sparse problem sparse', () => {
    const edges = listOf(50, (at) => [at * 1000, at * 999, at + 1]);
    const answer = solve({
      rows: 100_000,
      cols: 100_000,
      edges,
      type: 'max-weight',
      size: 3,
      algorithm: 'hungarian',
    });
    expect(optimal(answer).total).toBe(50 + 49 + 48);
  });

  test('tells its steps by id', () => {
    const steps = traceOf({
      rows: ['ann', 'bo'],
      cols: ['x', 'y'],
      matrix: [
        [1, 4],
        [2, 9],
      ],
      algorithm: 'hungarian',
    });
    expect(steps.map(({ message }) => message).slice(4)).toEqual([
      'Grow a forest from the free row "bo".',
      'A tight pair leads from row "bo" to column "x", which joins the forest with its partner, row "ann".',
      'With 1 tight neighbour for 2 rows, raise rows "ann" and "bo" by 3, and lower column "x" by as much.',
      'A tight pair leads from row "ann" to column "y", which is free.',
      'Swap matched and unmatched along the path of 3 pairs: the matching grows by one.',
      'Every row is matched by a tight pair, and the duals prove it optimal.',
    ]);
  });
});

describe('naive', () => {
  test('keeps N1 and N2, and changes the sum of the duals as Lemma 2 says', () => {
    const alpha = 0.75;
    const weights = requests({
      ...whole,
      objective: 'max',
      size: 'any',
      value: (random) => alpha * below(random, 12),
    });
    fc.assert(
      fc.property(weights, (request) => {
        const steps = traceOf({ ...request, algorithm: 'naive' });
        const { pairs } = rulesOf(request);
        const heaviest = (row: number) =>
          Math.max(0, ...pairs.filter((pair) => pair.row === row).map(({ cost }) => -cost));
        expect(steps[0]).toMatchObject({
          rowDuals: listOf(request.rows, heaviest),
          colDuals: listOf(request.cols, () => 0),
        });
        for (const [at, step] of steps.entries()) {
          const duals = [...step.rowDuals, ...step.colDuals];
          expectInvariants(request, step);
          expect(
            duals.filter((dual) => dual < 0 || dual % alpha !== 0),
            'N1, N2',
          ).toEqual([]);
          if (step.kind !== 'adjust') continue;
          const { rowDuals, colDuals } = steps[at - 1];
          const tight = pairs.filter(
            ({ row, col, cost }) => step.rows.includes(row) && rowDuals[row] + colDuals[col] === -cost,
          );
          expect(new Set(step.cols), 'Γ(X)').toEqual(new Set(tight.map(({ col }) => col)));
          expect(step.rows.filter((row) => rowDuals[row] === 0)).toEqual([]);
          const change = sum(duals) - sum([...rowDuals, ...colDuals]);
          expect(change, 'Lemma 2').toBe((step.cols.length - step.rows.length) * Number(step.epsilon));
          expect(change).toBeLessThanOrEqual(-alpha);
        }
      }),
      { numRuns: 250 * EFFORT },
    );
  });

  test('stops at its step cap', () => {
    // Two rows that want the same column take one step.
    const rivals = (count: number) => ({
      edges: listOf(2 * count, (row) => [row, row >> 1, 1 + (row % 2)]),
      type: 'max-weight',
      algorithm: 'naive',
    });
    expect(solve(rivals(10_000)).stats.work.steps).toBe(10_000);
    expect(() => solve(rivals(10_001))).toThrow(errorWith('step_limit', /10000 steps. Use algorithm "auto"/));
  });
});
