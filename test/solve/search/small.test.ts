import { expect, test } from 'vitest';
import { seededRandom } from '../../support/problems.js';
import { EFFORT, solve } from '../support.js';
import { bruteForce, measure, randomRequest } from './support.js';

test('problems with demands agree with brute force, under every other rule', () => {
  const seen = { optimal: 0, infeasible: 0, branch: 0 };
  for (let seed = 0; seed < 500 * EFFORT; seed++) {
    const request = randomRequest(seededRandom(seed));
    const [best, answer] = [bruteForce(request), solve(request)];
    const found =
      answer.pairs &&
      measure(
        request,
        answer.pairs.map(({ row, col }) => [row, col]),
      );
    expect([answer.status, found], JSON.stringify(request)).toEqual([best ? 'optimal' : 'infeasible', best]);
    seen[answer.status]++;
    seen.branch += +('branch' in answer.certificate);
  }
  expect(Math.min(seen.optimal, seen.infeasible)).toBeGreaterThan(100);
  expect(seen.branch).toBeGreaterThan(2);
});

test('the small values are optimal beside a value or a charge of 1e9, 1e13 or 1e18', () => {
  const STAND_IN = 1024;
  const requestWith = (amount: number, seed: number) => {
    const random = seededRandom(seed);
    const { limit: _, ...plain } = randomRequest(random);
    const worst = plain.objective === 'min' ? amount : -amount;
    return [
      { ...plain, rowPenalty: plain.matrix.map((_, row) => amount * (1 + (row % 2))) },
      { ...plain, colOpenCost: plain.colLoad.min.map(() => amount) },
      {
        ...plain,
        matrix: plain.matrix.map((cells) =>
          cells.map((cell) => (cell !== null && random() < 0.4 ? worst : cell)),
        ),
      },
      { ...plain, ...(plain.keep && { keep: { ...plain.keep, penalty: amount } }) },
    ][seed % 4];
  };
  const solved = new Map([1e9, 1e13, 1e18].map((large) => [large, 0]));
  for (let seed = 0; seed < 150 * EFFORT; seed++) {
    const small = requestWith(STAND_IN, seed);
    const best = bruteForce(small);
    for (const [large, count] of solved) {
      const request = requestWith(large, seed);
      const { pairs, status } = solve(request);
      const found =
        pairs &&
        measure(
          small,
          pairs.map(({ row, col }) => [row, col]),
        );
      expect(found, JSON.stringify(request)).toEqual(best);
      solved.set(large, count + +(status === 'optimal'));
    }
  }
  expect(Math.min(...solved.values())).toBeGreaterThan(50);
});

test('large charges that share no unit, and hide the small values, give no claim to the optimum', () => {
  const matrix = [[0.1], [0.2], [0.3]];
  const answer = solve({ matrix, rowDemand: 2, colLoad: { max: 3 }, rowPenalty: [1e13, 1e13, 7e12 + 1] });
  expect(answer.status).toBe('feasible');
});
