import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { answerSchema } from '../../src/model/answer.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { solveAsLinearProgram } from '../support/linear-program.js';
import {
  below,
  FIELDS,
  listOf,
  problemOf,
  type Recipe,
  randomRequest,
  requests,
  seededRandom,
} from '../support/problems.js';
import {
  EFFORT,
  expectBruteForce,
  expectSameCost,
  matrixOf,
  optimal,
  pairsOf,
  ROUNDING,
  solve,
  solvePlain,
} from './support.js';

const fieldSets = listOf(2 ** FIELDS.length, (bits) => FIELDS.filter((_, at) => bits & (1 << at)));
const goals = (size: number): Recipe[] =>
  (['min', 'max'] as const).flatMap((objective) =>
    (['full', 'maximum', 'any', size] as const).map((size) => ({ objective, size })),
  );

describe('against brute force', () => {
  test('every shape up to 5 × 5 is solved, for every objective and size, as a matrix and as edges', () => {
    const random = seededRandom(1);
    for (const shape of matrixOf(6, 6, (rows, cols): [number, number] => [rows, cols]).flat()) {
      for (const goal of goals(below(random, Math.min(...shape) + 2))) {
        for (const form of ['matrix', 'edges'] as const) {
          const request = randomRequest(random, { ...goal, shape, form, fields: [] });
          expectBruteForce(request, solve(request), ROUNDING);
        }
      }
    }
  });

  test('every combination of fields is solved, for every objective and size', () => {
    const random = seededRandom(2);
    const statuses = { optimal: 0, infeasible: 0 };
    for (const fields of fieldSets) {
      for (const goal of listOf(3 * EFFORT, () => goals(below(random, 4))).flat()) {
        const request = randomRequest(random, { ...goal, fields, fieldChance: 1 });
        const answer = solve(request);
        expectBruteForce(request, answer, ROUNDING);
        statuses[answer.status]++;
      }
    }
    expect(Math.min(statuses.optimal, statuses.infeasible)).toBeGreaterThan(500);
  });

  test('the plain solver is exact on any mix of fields', () => {
    fc.assert(
      fc.property(requests(), (request) => expectBruteForce(request, solvePlain(request))),
      { numRuns: 1000 * EFFORT },
    );
  });
});

describe('on problems too large for brute force', () => {
  test('every combination of fields gives the total of a linear program', () => {
    const random = seededRandom(3);
    for (const fields of fieldSets) {
      for (const goal of goals(below(random, 9)).filter(() => random() < 0.4 * EFFORT)) {
        const request = randomRequest(random, { ...goal, side: 14, fields, fieldChance: 1 });
        const [answer, expected] = [solve(request), solveAsLinearProgram(request)];
        expect(answer.status).toBe(expected ? 'optimal' : 'infeasible');
        if (answer.status !== 'optimal' || !expected) continue;
        expect(answer.total).toBeCloseTo(expected.total, 6);
        if (expected.size !== undefined) expect(answer.pairs).toHaveLength(expected.size);
      }
    }
  });

  test('points give what the matrix of their distances gives, whatever the other fields', () => {
    // The larger shape, with a tight limit, is never made into a matrix.
    const shapes = fc.constantFrom<[number, number]>([9, 7], [7, 9], [12, 12], [260, 270]);
    const value = (random: () => number) => below(random, 25);
    const asks = shapes.chain((shape) =>
      requests({ shape, value, density: 1, form: 'matrix', objective: 'min', fieldChance: 0.5 }),
    );
    fc.assert(
      fc.property(asks, fc.integer(), ({ matrix: _, ...request }, seed) => {
        const random = seededRandom(seed);
        const [rows, cols] = [request.rows, request.cols].map((count) =>
          matrixOf(count, 2, () => below(random, count)),
        );
        const matrix = rows.map((a) => cols.map((b) => Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1])));
        const answer = solve({ ...request, points: { rows, cols, metric: 'manhattan' } });
        const expected = solve({ ...request, matrix });
        expect(answer.status).toBe(expected.status);
        if (answer.status === 'optimal') expect(answer.total).toBe(optimal(expected).total);
      }),
      { numRuns: 50 * EFFORT },
    );
  });

  test('the engines agree with the plain solver', () => {
    fc.assert(
      fc.property(requests({ side: 40, fieldChance: 0.2 }), (request) =>
        expectSameCost(request, solve(request), solvePlain(request), 100 * ROUNDING),
      ),
      { numRuns: 150 * EFFORT },
    );
  });

  test('the checker accepts what the engines find, with no fallback', () => {
    fc.assert(
      fc.property(requests({ side: 130, fieldChance: 0.2 }), (request) => {
        expect(solve(request).stats.algorithm).toBe('auto');
      }),
      { numRuns: 200 * EFFORT },
    );
  });
});

describe('known cases', () => {
  const cases = readFileSync(new URL('../fixtures/cases/problems.ndjson', import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

  test.each(cases)('$name gives what is expected', ({ problem, expect: expected }) => {
    if (expected.code) {
      expect(() => solveAndCertify(problemOf(problem), UNCONTROLLED)).toThrow(
        expect.objectContaining(expected),
      );
      return;
    }
    for (const answer of [solve(problem), solvePlain(problem)]) {
      expect(answer.status).toBe(expected.status);
      if (answer.status !== 'optimal') continue;
      expect(Math.abs(answer.total - expected.total)).toBeLessThanOrEqual(1e-9 * Math.abs(expected.total));
      if (expected.pairs) expect(pairsOf(answer)).toEqual(expected.pairs);
    }
  });
});

describe('an answer', () => {
  test('fits its schema, and holds nothing that JSON would change, such as −0', () => {
    fc.assert(
      fc.property(
        requests({ value: (random) => (below(random, 3) - 1) * (random() < 0.5 ? 1 : -1) }),
        (request) => {
          const answer = solve(request);
          expect(answerSchema.parse(JSON.parse(JSON.stringify(answer)))).toStrictEqual(answer);
        },
      ),
      { numRuns: 400 * EFFORT },
    );
  });

  test('names pairs by id on the sides that have ids', () => {
    const answer = optimal(
      solve({
        rows: ['ann', 'bo'],
        matrix: [
          [5, 1, 9],
          [2, 8, 9],
        ],
      }),
    );
    expect(answer.pairs).toEqual([
      { row: 0, col: 1, value: 1, rowId: 'ann' },
      { row: 1, col: 0, value: 2, rowId: 'bo' },
    ]);
    expect(answer).toMatchObject({ rows: ['ann', 'bo'], unmatchedRows: [], unmatchedCols: [2], total: 3 });
    expect(answer).not.toHaveProperty('cols');
  });

  test.each([
    [{}, 6],
    [{ objective: 'max' }, 6],
    [{ size: 'maximum' }, 6],
    [{ type: 'max-weight' }, 6],
    [{ algorithm: 'hungarian' }, 6],
    [{ algorithm: 'naive' }, 6],
  ])('to a constant matrix is the diagonal, with %j', (fields, count) => {
    for (const [rows, cols] of [
      [6, 6],
      [6, 9],
      [9, 6],
    ]) {
      const request = { matrix: matrixOf(rows, cols, () => 7), ...fields };
      expect(pairsOf(solve(request))).toEqual(listOf(count, (at) => [at, at]));
      expect(pairsOf(solvePlain(request))).toEqual(listOf(count, (at) => [at, at]));
    }
  });

  test('to a max-weight problem has duals of the form of Lemma 1', () => {
    const whole = requests({
      side: 12,
      objective: 'max',
      size: 'any',
      fields: [],
      form: 'edges',
      value: (random) => below(random, 20) - 3,
    });
    fc.assert(
      fc.property(whole, fc.constantFrom('auto', 'hungarian', 'naive', 'plain', 'matrix'), (request, way) => {
        const edges = request.edges ?? [];
        const matrix = matrixOf(
          request.rows,
          request.cols,
          (row, col) => edges.find(([i, j]) => i === row && j === col)?.[2] ?? null,
        );
        const asked =
          way === 'matrix' && edges.length > 0 ? { ...request, edges: undefined, matrix } : request;
        const answer = optimal(
          way === 'plain'
            ? solvePlain(asked)
            : solve({ ...asked, algorithm: way === 'matrix' ? 'auto' : way }),
        );
        const { rowDuals, colDuals, sizeDual } = answer.certificate;
        expect(Math.min(0, ...rowDuals, ...colDuals, sizeDual)).toBe(0);
        for (const [row, col, weight] of edges)
          expect(rowDuals[row] + colDuals[col]).toBeGreaterThanOrEqual(weight);
        for (const { row, col, value } of answer.pairs) expect(rowDuals[row] + colDuals[col]).toBe(value);
        for (const row of answer.unmatchedRows) expect(rowDuals[row]).toBe(0);
        for (const col of answer.unmatchedCols) expect(colDuals[col]).toBe(0);
      }),
      { numRuns: 300 * EFFORT },
    );
  });
});
