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
