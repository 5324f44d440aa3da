import { describe, expect, test } from 'vitest';
import { below, listOf, pick, problemOf, seededRandom } from '../../support/problems.js';
import { EFFORT, optimal } from '../support.js';
import { solveInTrees } from './support.js';

const METRICS = ['euclidean', 'sqeuclidean', 'manhattan'];

describe('points on a line', () => {
  test('are proven with no bid, whatever the sides, the repeats and the direction', () => {
    let searches = 0;
    for (let seed = 0; seed < 150 * EFFORT; seed++) {
      const random = seededRandom(seed);
      const draw = pick(random, [random, () => below(random, 6), () => below(random, 40) / 10]);
      const direction = pick(random, [[1], [1], [0, 1], [3, -4], [0.1, 0.7, -0.3]]);
      const count = 1 + below(random, 60);
      const [rows, cols] = [count, pick(random, [count, 1 + below(random, 90)])].map((length) => {
        const shift = pick(random, [0, 0, 1]);
        return listOf(length, () => draw() + shift).map((along) => direction.map((step) => 2 + step * along));
      });
      const { work } = solveInTrees(problemOf({ points: { metric: pick(random, METRICS), rows, cols } }));
      expect(work.bids).toBe(0);
      searches += work.searches;
    }
    // Only rounding leaves anything to repair.
    expect(searches).toBeLessThan(30 * EFFORT);
  });

  test.each(METRICS)('take one query each under %s', (metric) => {
    const random = seededRandom(1);
    for (const colCount of [4000, 5000]) {
      const points = { metric, rows: listOf(4000, random), cols: listOf(colCount, () => random() ** 2) };
      const { work } = solveInTrees(problemOf({ points }));
      expect(work).toMatchObject({ treeSearches: 4000, searches: 0 });
      expect(work.leafVisits).toBeLessThan(5 * 4000);
    }
  });

  test('need no search within a limit', () => {
    const random = seededRandom(2);
    const points = {
      metric: 'euclidean',
      rows: listOf(1000, () => random() ** 0.5),
      cols: listOf(3000, () => random() ** 3),
    };
    const { answer, work } = solveInTrees(problemOf({ points, limit: 0.02, size: 'maximum' }));
    expect(optimal(answer).pairs.length).toBeLessThan(1000);
    expect(work).toMatchObject({ bids: 0, searches: 0 });
  });

  test('pair in sorted order but for a ban', () => {
    const along = listOf(50, (at) => at);
    const points = { metric: 'sqeuclidean', rows: along, cols: along };
    const { answer } = solveInTrees(problemOf({ points, forbidden: [[0, 0]] }));
    expect(optimal(answer).pairs.map(({ col }) => col)).toEqual([1, 0, ...along.slice(2)]);
  });
});
