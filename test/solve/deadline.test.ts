import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import type { Problem } from '../../src/model/problem.js';
import { below, FIELDS, listOf, problemOf, RULES, requests, seededRandom } from '../support/problems.js';
import { JOBS } from './families/jobs.js';
import { seededRandom as seeded } from './families/random.js';
import { EFFORT, matrixOf, optimal, solve } from './support.js';

/** The clock goes on by one second at each checkpoint, so that nothing here is timed. */
function solveUntil(seconds: number, problem: Problem) {
  let left = seconds;
  const control = { ...UNCONTROLLED, checkpoint: () => void left--, timeLeftMs: () => 1000 * left };
  return solveAndCertify({ ...problem, onTimeLimit: 'best' }, control, {
    onRefusal(reason) {
      throw new Error(`The fast answer was refused: ${reason}`);
    },
  });
}

const routesOf = ({ stats }) => Object.keys(stats.work).filter((name) => name.startsWith('route.'));

describe('an answer at the deadline', () => {
  test('keeps every rule, and its bound holds the optimum', () => {
    let open = 0;
    const drawn = requests({ fields: [...FIELDS, ...RULES], fieldChance: 0.12, shape: [190, 170] });
    fc.assert(
      fc.property(drawn, fc.constantFrom(0, 2, 3, 5), (request, seconds) => {
        const [early, best] = [solveUntil(seconds, problemOf(request)), solve(request)];
        expect(early.status === 'infeasible').toBe(best.status === 'infeasible');
        if (early.status !== 'feasible') return;
        open++;
        const isComparable =
          early.pairs.length === best.pairs.length && early.limit === best.limit && !request.pairLoad;
        const sign = request.objective === 'min' ? 1 : -1;
        if (isComparable)
          expect(sign * early.bound).toBeLessThanOrEqual(sign * best.total + 1e-6 + best.tolerance);
      }),
      { numRuns: 30 * EFFORT },
    );
    expect(open).toBeGreaterThan(5);
  });

  test('is there with no time at all, for every small problem that has one and whose quotas nest', () => {
    const drawn = requests({
      fields: [...FIELDS, ...RULES, 'conditions', 'groupBounds', 'goals'],
      fieldChance: 0.2,
      side: 9,
    });
    fc.assert(
      fc.property(drawn, (request) => {
        const problem = problemOf(request);
        const [early, best] = [solveUntil(0, problem), solve(request)];
        expect(early.status === 'infeasible').toBe(best.status === 'infeasible');
        // The shortcut for a small, bare matrix is quicker than a first solution.
        if (
          early.status === 'infeasible' ||
          /crossing|search/.test(best.stats.engine) ||
          !early.stats.work.completions
        )
          return;
        expect(routesOf(early)).toEqual([]);
      }),
      { numRuns: 600 * EFFORT },
    );
  });

  const random = seededRandom(1);
  const products = matrixOf(700, 700, (row, col) => (row + 1) * (col + 1) + below(random, 500));
  const edges = listOf(80_000, (edge) => [
    edge >> 3,
    ((edge >> 3) + (edge % 8) * 1250 + (edge % 8 && below(random, 1250))) % 10_000,
    random(),
  ]);

  const cloud = (shift: number) => matrixOf(3000, 2, () => shift + random());
  const points = { rows: cloud(0), cols: cloud(0.02), metric: 'sqeuclidean' };

  test.each([
    ['dense', () => problemOf({ matrix: products })],
    ['network', () => problemOf({ edges, rows: 10_000, cols: 10_000 })],
    ['simplex', () => JOBS.reviewers.make(seeded(7), 0.1)],
  ])('of the %s engine gets better with more time, and ends optimal', (engine, make) => {
    const problem = make();
    const { total, stats } = optimal(solveUntil(1e6, problem));
    expect(stats.engine).toBe(engine);
    const offBy = (answer): number => Math.abs(answer.total / total - 1);
    const first = solveUntil(0, problem);
    let best = first;
    // The search is for the most time that is still too little.
    for (let [low, high] = [0, 256]; high - low > 1; ) {
      const seconds = (low + high) / 2;
      const next = solveUntil(seconds, problem);
      if (next.status === 'optimal') high = seconds;
      else {
        low = seconds;
        best = next;
        expect((next.total - total) * (next.bound - total)).toBeLessThanOrEqual(0);
      }
    }
    expect([first.status, routesOf(first)]).toEqual(['feasible', []]);
    expect(best.stats.engine).toBe(engine);
    expect(offBy(best)).toBeLessThan(Math.min(0.05, offBy(first)));
  });

  test.each([
    ['points', {}, 3000],
    ['a given size', { size: 1000 }, 1000],
    ['masses', { rowLoad: 1000, colLoad: { max: 1001 }, pairLoad: 'unlimited' }, 3_000_000],
  ])('is there with no time at all for %s, with its alternates', (_, rules, size) => {
    const early = solveUntil(0, problemOf({ points, alternates: 2, ...rules }));
    expect(early).toMatchObject({ status: 'feasible', stats: { engine: 'none' } });
    expect(early.pairs.reduce((sum, { count = 1 }) => sum + count, 0)).toBe(size);
    expect(early.alternates).toHaveLength(6000);
    expect(early.bound).toBeGreaterThan(0);
  });

  test('finds pairs for rows whose columns are all taken, and serves as a warm start', () => {
    const matrix = products
      .slice(0, 300)
      .map((cells, row) =>
        cells
          .slice(0, 300)
          .map((cell, col) => (col > row ? null : cell))
          .reverse(),
      )
      .reverse();
    const early = solveUntil(0, problemOf({ matrix }));
    expect(early.pairs).toHaveLength(300);
    expect(early.stats.work.pricingRounds).toBeLessThan(30);
    expect(solve({ matrix, warmStart: early }).total).toBe(solve({ matrix }).total);
  });
});
