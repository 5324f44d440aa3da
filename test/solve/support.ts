import { expect } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { threadedHighs } from '../../src/highs/index.js';
import type { Answer, InfeasibleAnswer, OptimalAnswer } from '../../src/model/answer.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { MatchproofError } from '../../src/model/errors.js';
import { solveProblem } from '../../src/solve/index.js';
import type { RouteName } from '../../src/solve/routes.js';
import { checkAnswer } from '../../src/verify/index.js';
import { bruteForce, exactCost, exactly, measureOf } from '../support/brute-force.js';
import { below, type DrawValue, listOf, type PlainRequest, pick, problemOf } from '../support/problems.js';

/** Multiplies the number of runs of the property tests, for a long hunt. */
export const EFFORT = Number(process.env.TEST_EFFORT ?? 1);

/** A checked answer that the fallback had no part in. */
export function solve(request: unknown, route?: RouteName): Answer {
  return solveAndCertify(problemOf(request), UNCONTROLLED, {
    route,
    highs: threadedHighs,
    onRefusal(reason) {
      throw new Error(`The fast answer was refused: ${reason}`);
    },
  });
}

export function solvePlain(request: unknown): Answer {
  const problem = problemOf(request);
  const answer = solveProblem(problem, UNCONTROLLED, undefined, { isFallback: true, highs: threadedHighs });
  expect(checkAnswer(problem, answer).reason).toBeUndefined();
  return answer;
}

export function optimal(answer: Answer): OptimalAnswer {
  expect(answer.status).toBe('optimal');
  return answer as OptimalAnswer;
}

export function infeasible(answer: Answer): InfeasibleAnswer {
  expect(answer.status).toBe('infeasible');
  return answer as InfeasibleAnswer;
}

export const pairsOf = (answer: Answer) => optimal(answer).pairs.map(({ row, col }) => [row, col]);

/** `slack` allows for float ties, such as 0.1 + 0.2 against 0.3. */
export function expectBruteForce(request: PlainRequest, answer: Answer, slack = 0) {
  const best = bruteForce(request);
  expect(answer.status).toBe(best ? 'optimal' : 'infeasible');
  if (!best || answer.status !== 'optimal') return;
  expect(exactCost(request, answer.pairs) - best.cost <= exactly(slack), 'the pairs are the cheapest').toBe(
    true,
  );
  if (request.goals) expect(measureOf(request, answer.pairs).profile).toEqual(best.profile);
  if (request.size === 'maximum')
    expect(answer.pairs.reduce((sum, { count = 1 }) => sum + count, 0)).toBe(best.size);
  if (answer.limit !== undefined)
    expect((request.objective === 'min' ? 1 : -1) * answer.limit + 0).toBe(best.dearest + 0);
}

const among =
  (sentinels: number[], small: DrawValue): DrawValue =>
  (random) =>
    random() < 0.45 ? pick(random, sentinels) : small(random);
const fraction: DrawValue = (random) => random();
const digit: DrawValue = (random) => below(random, 10);

export const EXTREME_VALUES: Record<string, DrawValue> = {
  '1e9 beside fractions': among([1e9], fraction),
  '1e9 beside tiny fractions': among([1e9], (random) => random() * 1e-8),
  '1e18 beside fractions': among([1e18], fraction),
  '1e18 beside digits': among([1e18], digit),
  '1e308 beside fractions': among([1e308], fraction),
  'sentinels of both signs': among([1e18, -1e18], fraction),
  'sentinels of several magnitudes': among([1e9, 1e18, 2e18, 1e308], fraction),
  'sentinels with no common unit': among([1e30, 1e29, Number.MAX_SAFE_INTEGER], digit),
  'sentinels added to costs': (random) => (random() < 0.5 ? 1e13 : 0) + random(),
  'a huge range': (random) => 10 ** (600 * random() - 300),
  denormals: (random) => below(random, 50) * Number.MIN_VALUE,
  'integers near 2^53': (random) => 2 ** 53 - below(random, 8),
  'integers whose totals are near 2^53': (random) => 2 ** 51 + below(random, 8) - 4,
  'zeros among floats': (random) => (random() < 0.5 ? 0 : 10 ** (-12 * random())),
};

/** The fields that the textbook algorithms take. */
export const UNIT_FIELDS = ['rowPenalty', 'colPenalty', 'limit', 'locked', 'forbidden'] as const;

/** Float sums that are this close count as a tie. */
export const ROUNDING = 1e-13;

/** The answer, or undefined where float64 cannot hold one. */
export function unlessOutOfRange(answerOf: () => Answer): Answer | undefined {
  try {
    return answerOf();
  } catch (error) {
    if (error instanceof MatchproofError && error.code === 'numeric_range') return undefined;
    throw error;
  }
}

export const errorWith = (code: string, message: RegExp) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

export const matrixOf = <T>(rows: number, cols: number, cell: (row: number, col: number) => T) =>
  listOf(rows, (row) => listOf(cols, (col) => cell(row, col)));

/** Both are infeasible, or their pairs cost the same, give or take `slack`. */
export function expectSameCost(request: PlainRequest, answer: Answer, reference: Answer, slack = 0) {
  expect(answer.status).toBe(reference.status);
  if (answer.status !== 'optimal' || reference.status !== 'optimal') return;
  const excess = exactCost(request, answer.pairs) - exactCost(request, reference.pairs);
  expect(excess >= 0n && excess <= exactly(slack), 'the pairs are as cheap as the reference').toBe(true);
}
