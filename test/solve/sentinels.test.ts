import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { below, listOf, pick, requests, seededRandom } from '../support/problems.js';
import { EFFORT, expectSameCost, matrixOf, optimal, solve, solvePlain } from './support.js';

const reads = ({ stats }, pairs: number) =>
  ((stats.work.edgeVisits ?? 0) + (stats.work.rowScans ?? 0) * Math.sqrt(pairs)) / pairs;

describe('sentinels that must be chosen', () => {
  test('leave the pairs of exact arithmetic, by every route', () => {
    const routes = new Set<string>();
    const drawn = fc
      .tuple(
        fc.constantFrom(1e9, 1e18),
        fc.constantFrom(0.6, 0.93, 0.98),
        fc.constantFrom([26, 26], [22, 30], [30, 22]),
      )
      .chain(([sentinel, share, shape]) =>
        requests({
          shape,
          objective: 'min',
          fieldChance: 0.1,
          value: (random) =>
            random() < share
              ? sentinel * pick(random, [1, 1, 1, 1, 1, 1, 1, share < 0.9 ? 2 : 1])
              : below(random, 1000) / 8,
        }),
      );
    fc.assert(
      fc.property(drawn, (request) => {
        const answer = solve(request);
        expectSameCost(request, answer, solvePlain(request));
        for (const name of Object.keys(answer.stats.work)) routes.add(name);
      }),
      { numRuns: 150 * EFFORT },
    );
    expect([...routes]).toEqual(
      expect.arrayContaining(['sentinelsLast', 'sentinelLines', 'smallerSentinels', 'stages']),
    );
  });

  describe.each([200, 800])('in %i rows', (size) => {
    const random = seededRandom(size);

    test('beyond a gate take about one read', () => {
      const [rows, cols] = [0, 1].map(() => matrixOf(size, 2, () => random()));
      const distance = (row: number, col: number) =>
        Math.hypot(rows[row][0] - cols[col][0], rows[row][1] - cols[col][1]);
      const gated = (other: number | null) =>
        matrixOf(size, size, (row, col) => (distance(row, col) < size ** -0.5 ? distance(row, col) : other));
      const answer = optimal(solve({ matrix: gated(1e9) }));
      const real = answer.pairs.filter(({ value }) => value < 1e9);
      expect(real.reduce((sum, { value }) => sum + value, 0)).toBeCloseTo(
        solve({ matrix: gated(null), size: 'maximum' }).total,
        9,
      );
      expect(reads(answer, size * size)).toBeLessThan(5);
    });

    test('in whole columns take one solve, though they share no unit', () => {
      const matrix = matrixOf(size, size, (_, col) => [Math.PI * 1e28, 1e30][col] ?? random());
      const answer = optimal(solve({ matrix }));
      const real = solve({ matrix: matrix.map((cells) => cells.slice(2)) });
      expect(answer.pairs.filter(({ col }) => col > 1).map(({ row }) => row)).toEqual(
        real.pairs.map(({ row }) => row),
      );
      expect(reads(answer, size * size)).toBeLessThan(5);
    });

    test('of 1e29 and 1e30 are one tier', () => {
      const matrix = matrixOf(size, size, (row, col) =>
        row < 9 && col > 3 ? pick(random, row < 7 ? [1e30] : [1e29, 1e30]) : random(),
      );
      const { stats } = solve({ matrix });
      expect(stats.engine).not.toContain('exact');
    });

    test('among edges take one solve', () => {
      const count = 10 * size;
      const edges = listOf(9 * count, (edge) => {
        const [row, step] = [Math.floor(edge / 9), edge % 9];
        return [
          row,
          (row + step * size + (step && below(random, size))) % count,
          random() < 0.7 ? 1e18 : random(),
        ];
      });
      const answer = solve({ edges });
      expect(answer.stats.work['route.network']).toBe(1);
      expect(reads(answer, edges.length)).toBeLessThan(300);
    });
  });
});
