import { describe, expect, test } from 'vitest';
import { UNCONTROLLED } from '../../src/model/control.js';
import { solveProblem } from '../../src/solve/index.js';
import { proven } from '../pairing/support.js';
import {
  below,
  FIELDS,
  listOf,
  pick,
  problemOf,
  RULES,
  randomRequest,
  seededRandom,
} from '../support/problems.js';
import { EFFORT, expectBruteForce, infeasible, matrixOf, ROUNDING, solve, solvePlain } from './support.js';

const random = seededRandom(26);
const pointsOf = (count: number) => matrixOf(count, 2, () => random());
const attributesOf = (count: number, zones: number) => ({
  zone: listOf(count, () => `z${below(random, zones)}`),
  age: listOf(count, () => 20 + below(random, 60)),
});
const SOME_RULES = [
  { same: ['zone'] },
  { different: ['zone'] },
  { within: { age: 3 } },
  { same: ['zone'], within: { age: 12 } },
];

test('conditions give the optimum of brute force, with every other rule mixed in', () => {
  for (let run = 0; run < 400 * EFFORT; ) {
    const request = randomRequest(random, { fields: [...FIELDS, ...RULES, 'conditions'] });
    if (!request.rowAttributes?.zone) continue;
    run++;
    for (const answer of [solve(request), solve(request, 'parts'), solvePlain(request)])
      expectBruteForce(request, answer, ROUNDING);
  }
});

describe.each(SOME_RULES)('under %j', (rules) => {
  test('points in trees cost what their matrix does', () => {
    for (let run = 0; run < 8 * EFFORT; run++) {
      const [rows, cols] = listOf(2, () => 200 + below(random, 200));
      const zones = pick(random, [3, 20, 150]);
      const request = {
        points: {
          rows: pointsOf(rows),
          cols: pointsOf(cols),
          metric: pick(random, ['euclidean', 'sqeuclidean', 'cosine']),
        },
        rowAttributes: attributesOf(rows, zones),
        colAttributes: attributesOf(cols, zones),
        ...rules,
        ...pick(random, [
          {},
          { size: 'maximum' },
          { size: 100 },
          { rowPenalty: 0.2 },
          { colLoad: { max: 2 }, size: 'maximum' },
        ]),
        ...pick(random, [
          {},
          { locked: [[0, 0]], forbidden: [[1, 1]], alternates: 2 },
          { keep: { pairs: listOf(50, (at) => [at, at]), penalty: 1 } },
        ]),
      };
      const [{ status, total = 0 }, ...others] = [
        solve(request, 'simplex'),
        solve(request, 'points'),
        solve(request),
      ];
      for (const other of others)
        expect([other.status, other.total ?? 0]).toEqual([status, expect.closeTo(total, 6)]);
    }
  });

  test('a pairing of points costs what its edges do', () => {
    const members = pointsOf(300);
    const rest = { memberAttributes: attributesOf(300, 7), ...rules, locked: [[0, 1]] };
    const edges = members.flatMap(([x, y], a) =>
      members.slice(0, a).map(([u, v], b) => [a, b, Math.abs(x - u) + Math.abs(y - v)]),
    );
    expect(proven({ points: { members, metric: 'manhattan' }, ...rest }).total).toBeCloseTo(
      proven({ edges, ...rest }).total,
      9,
    );
  });
});

test('zones are solved apart, in memory for one of them', () => {
  const zones = (count: number) => ({ zone: listOf(count, (at) => `z${at % 40}`) });
  const problem = problemOf({
    points: { rows: pointsOf(8000), cols: pointsOf(8000), metric: 'euclidean' },
    rowAttributes: zones(8000),
    colAttributes: zones(8000),
    same: ['zone'],
  });
  let largest = 0;
  const reserve = (bytes: number) => {
    largest = Math.max(largest, bytes);
  };
  const { stats } = solveProblem(problem, { ...UNCONTROLLED, reserve });
  expect(stats.work).toMatchObject({ 'route.parts': 1, 'route.dense': 40 });
  expect(largest).toBeLessThan(4 * 8 * 200 * 200);
});

describe('a conflict', () => {
  const zoned = {
    matrix: matrixOf(4, 5, () => 1),
    rowAttributes: { Zone: ['North', 'North', 'North', 'South'], age: [1, 2, 3, 50] },
    colAttributes: { Zone: ['North', 'North', 'South', 'South', 'South'], age: [1, 2, 3, 4, 5] },
  };

  test('names the class that is short', () => {
    expect(infeasible(solve({ ...zoned, same: ['Zone'] })).conflict).toEqual({
      rows: [0, 1, 2],
      cols: [0, 1],
      message: 'Zone North has 3 rows and 2 columns.',
    });
  });

  test('names any other condition', () => {
    expect(infeasible(solve({ ...zoned, within: { age: 5 } })).conflict.message).toMatch(
      /^Row 3 needs 1 pair.*A pair must have "age" within 5\.$/,
    );
  });
});
