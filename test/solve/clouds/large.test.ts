import { describe, expect, test } from 'vitest';
import { UNCONTROLLED } from '../../../src/model/control.js';
import { listOf, problemOf, seededRandom } from '../../support/problems.js';
import { infeasible, optimal, solve } from '../support.js';
import { cloudProblem, cloudsOf, SHAPES, type Shape, solveInTrees } from './support.js';

const partnersOf = (answer) => optimal(answer).pairs.map(({ col }) => col);

describe('known optima', () => {
  test('each of 20,000 points finds its image under a positive definite map', () => {
    const { rows } = cloudsOf(seededRandom(2), 'uniform', [20_000, 0], 2, 'sqeuclidean');
    const cols = rows.map(([x, y]) => [2 * x + 0.5 * y + 3, 0.5 * x + y - 1]).reverse();
    const answer = solve({ points: { metric: 'sqeuclidean', rows, cols } });
    expect(answer.stats.engine).toBe('points');
    expect(partnersOf(answer)).toEqual(listOf(20_000, (row) => 19_999 - row));
  });
});

describe('degenerate clouds', () => {
  test.each(Object.keys(SHAPES) as Shape[])('are proven: %s', (shape) => {
    for (const [metric, counts] of [
      ['sqeuclidean', [700, 700]],
      ['euclidean', [300, 330]],
      ['manhattan', [300, 300]],
    ] as const) {
      const { answer } = solveInTrees(cloudProblem(seededRandom(3), shape, [...counts], 2, metric));
      expect(optimal(answer).pairs).toHaveLength(counts[0]);
    }
  });

  test('one far outlier leaves the other pairs as they are', () => {
    const points = cloudsOf(seededRandom(4), 'uniform', [600, 600], 2, 'euclidean');
    const before = partnersOf(solveInTrees(problemOf({ points })).answer);
    const withOutlier = { ...points, rows: [...points.rows, [1e6, 0]], cols: [...points.cols, [2e6, 0]] };
    expect(partnersOf(solveInTrees(problemOf({ points: withOutlier })).answer)).toEqual([...before, 600]);
  });

  test('an absurd hint costs only time', () => {
    const random = seededRandom(5);
    const points = cloudsOf(random, 'uniform', [400, 400], 2, 'sqeuclidean');
    const cold = optimal(solveInTrees(problemOf({ points })).answer);
    const certificate = { ...cold.certificate, colDuals: listOf(400, () => 1e18 * random()) };
    const { answer } = solveInTrees(problemOf({ points, warmStart: { ...cold, certificate } }));
    expect(partnersOf(answer)).toEqual(partnersOf(cold));
  });
});

describe('work', () => {
  test.each(['uniform', 'shifted'] as const)('for each point hardly grows with their number: %s', (shape) => {
    for (const count of [2000, 8000]) {
      const { work } = solveInTrees(cloudProblem(seededRandom(6), shape, [count, count], 2, 'sqeuclidean'));
      expect(work.treeSearches / count).toBeLessThan(16);
      expect(work.leafVisits / count).toBeLessThan(80);
    }
  });

  test('a warm start with pairs to keep needs no auction', () => {
    const points = cloudsOf(seededRandom(7), 'uniform', [2000, 2000], 2, 'euclidean');
    const warmStart = optimal(solveInTrees(problemOf({ points })).answer);
    const keep = { pairs: warmStart.pairs.map(({ row, col }) => [row, col]), penalty: 0.01 };
    points.cols[0] = [0.5, 0.5];
    const { work } = solveInTrees(problemOf({ points, warmStart, keep }));
    expect(work.bids).toBe(0);
  });

  test('progress rises in steps, and a checkpoint can stop the solve', () => {
    const problem = cloudProblem(seededRandom(8), 'uniform', [3000, 3000], 2, 'sqeuclidean');
    const shares: number[] = [];
    solveInTrees(problem, { ...UNCONTROLLED, progress: (share) => void shares.push(share) });
    expect(new Set(shares.map((share) => Math.floor(10 * share))).size).toBeGreaterThan(6);
    expect(Math.max(...shares)).toBeLessThanOrEqual(1);
    let calls = 0;
    const checkpoint = () => {
      if (++calls === 20) throw new Error('Stop.');
    };
    expect(() => solveInTrees(problem, { ...UNCONTROLLED, checkpoint })).toThrow('Stop.');
  });
});

describe('past the size of any matrix', () => {
  const points = cloudsOf(seededRandom(9), 'uniform', [8000, 30_000], 2, 'euclidean');

  test.each([
    ['locks and bans', { locked: [[0, 0]], forbidden: [[1, 1]] }, 8000],
    ['a loose limit', { limit: 0.5, size: 'maximum' }, 8000],
    ['a given size', { size: 100 }, 100],
    ['loads', { rowLoad: 2, colLoad: { max: 1 } }, 16_000],
  ])('takes %s', (_, fields, size) => {
    expect(optimal(solve({ points, ...fields })).pairs).toHaveLength(size);
  });

  test('names the row that nothing is in reach of', () => {
    const rows = points.rows.with(7, [9, 9]);
    const { conflict } = infeasible(solve({ points: { ...points, rows }, limit: 0.5, size: 'full' }));
    expect(conflict).toMatchObject({ rows: [7], cols: [] });
  });
});
