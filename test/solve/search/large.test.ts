import { describe, expect, test } from 'vitest';
import { solveAndCertify } from '../../../src/certify.js';
import { UNCONTROLLED } from '../../../src/model/control.js';
import { below, listOf, problemOf, seededRandom } from '../../support/problems.js';
import { hasSharedCases, readSharedCase } from '../../support/shared-cases.js';
import { infeasible, optimal, solve } from '../support.js';
import { gapRequests } from './support.js';

describe.skipIf(!hasSharedCases)("OR-Library's generalised assignment", () => {
  const requestsOf = (name: string, objective: string) =>
    gapRequests(`${readSharedCase(`public/${name}.txt`)}`, objective);

  test.each([
    ['gap1', 'max', [336, 327, 339, 341, 326]],
    ['gap6', 'max', [761, 759, 758, 752, 747]],
    ['gap12', 'max', [1451, 1449, 1433, 1447, 1446]],
    ['gapa', 'min', [1698, 3235, 1360, 2623, 1158, 2339]],
  ])('%s has its published optima', (name, objective, totals) => {
    expect(requestsOf(name, objective).map((request) => optimal(solve(request)).total)).toEqual(totals);
  });

  test('gap1 has its makespans', () => {
    const answers = requestsOf('gap1', 'min').map((request) =>
      optimal(solve({ ...request, colLoad: { max: 'tightest' } })),
    );
    expect(answers.map(({ colMax }) => colMax)).toEqual([26, 36, 29, 32, 29]);
  });
});

test('workshops that run or close are proven with few nodes', () => {
  const random = seededRandom(1);
  const edges = listOf(200, (child) => {
    const choices = new Set<number>();
    while (choices.size < 5) choices.add(Math.floor(24 * random() ** 2));
    return [...choices].map((workshop, place) => [child, workshop, place + 1]);
  }).flat();
  const answer = optimal(solve({ edges, rows: 200, cols: 24, colLoad: { min: 8, max: 20, orNone: true } }));
  expect(answer.unmatchedCols.length).toBeGreaterThan(0);
  expect(answer.stats.work.nodes).toBeLessThan(200);
});

test('identical machines get an even load', () => {
  const random = seededRandom(2);
  const hours = listOf(60, () => 10 + below(random, 90));
  const answer = optimal(
    solve({ matrix: hours.map(() => [0, 0, 0, 0, 0]), rowDemand: hours, colLoad: { max: 'tightest' } }),
  );
  expect(answer.colMax).toBe(Math.ceil(hours.reduce((sum, own) => sum + own) / 5));
});

describe('a problem that is too hard for its time', () => {
  const random = seededRandom(3);
  const pairDemand = listOf(80, () => listOf(10, () => 1 + below(random, 100)));
  const matrix = pairDemand.map((line) => line.map((demand) => 101 - demand + below(random, 21)));
  const problem = problemOf({ matrix, pairDemand, colLoad: { max: 320 } });

  test('gives its best solution unasked, and has reported its gap', () => {
    // The clock runs out after so many reports, so that nothing here is timed.
    const gaps: number[] = [];
    const control = {
      ...UNCONTROLLED,
      timeLeftMs: () => (gaps.length < 4 ? 1e9 : 1),
      progress: (_, gap) => void gaps.push(gap),
    };
    const answer = solveAndCertify(problem, control, { onRefusal: expect.fail });
    expect(answer.status).toBe('feasible');
    expect(answer.gap / answer.total).toBeLessThan(0.02);
    expect(answer.gap / answer.total).toBeLessThanOrEqual(gaps[0]);
  });

  test('can be stopped', () => {
    let calls = 0;
    const checkpoint = () => ++calls === 30 && expect.fail('stopped');
    expect(() => solveAndCertify(problem, { ...UNCONTROLLED, checkpoint })).toThrow('stopped');
  });
});

test.each([
  [
    { rowDemand: [4, 4.5, 4], colLoad: { max: 6 } },
    'The rows need 12.5 in all, and the columns have room for 12.',
  ],
  [
    { rowDemand: [1, 7, 1], colLoad: { max: 6 } },
    'Row 1 has a demand of 7, and no column that it may use has room for that.',
  ],
  [
    { rowDemand: [3, 3, 3], colLoad: { max: 6 }, colsOpen: { max: 1 } },
    'the 1 column that may be open can have room for 6.',
  ],
  [
    { rowDemand: [3, 3, 3], colLoad: { min: 5, max: 9 } },
    'The columns need a load of 10 in all, and the rows bring 9.',
  ],
  [
    {
      rowDemand: [4, 4, 1],
      colLoad: { max: 6 },
      locked: [
        [0, 1],
        [1, 1],
      ],
    },
    'the rows that are locked to it need 8.',
  ],
  [
    {
      rowDemand: [4, 4, 1],
      colLoad: { max: 6 },
      forbidden: [
        [0, 1],
        [1, 1],
      ],
    },
    'Rows 0 and 1 need 8 in all, and can only use column 0, with room for 6.',
  ],
  [{ rowDemand: [4, 4, 4], colLoad: { max: 6 } }, 'no simple count shows it'],
])('a conflict is put in words: %#', (fields, words) => {
  const matrix = listOf(3, () => [1, 2]);
  expect(infeasible(solve({ matrix, size: 'full', ...fields })).conflict.message).toContain(words);
});
