// matchproof/verify: the checkers on their own. They need no package and nothing of Node, so they run in browsers too.

import { statedProblem } from './client/encode-problem.js';
import { takeOptions } from './client/options.js';
import type { AnyInput, Bundle } from './client/types.js';
import type { Verdict } from './model/answer.js';
import type { PairingInput, ProblemInput, StableInput } from './model/problem-input.js';
import { isRecord } from './model/records.js';
import { checkAnswer, checkRun } from './verify/index.js';

export { MatchproofError } from './model/errors.js';
export type { Bundle, PairingInput, ProblemInput, StableInput, Verdict };

/** Whether a bundle's answer is proven for its problem. */
export function verify(bundle: Pick<Bundle, 'problem'> & { answer: unknown }): Verdict;
export function verify(problem: AnyInput, answer: unknown): Verdict;
/**
 * Whether `answer` is proven for `problem`. A faulty answer, of any shape, gives `valid: false` and a reason.
 * A faulty problem throws a `MatchproofError`. Unless it is an assignment, it needs its `type` here.
 */
export function verify(problem: ProblemInput, answer: unknown): Verdict;
export function verify(given: object, answer?: unknown, options?: unknown): Verdict {
  takeOptions(options);
  if (answer === undefined && isRecord(given) && 'problem' in given)
    return verify(given.problem as ProblemInput, given.answer ?? null);
  return checkAnswer(statedProblem(given as AnyInput), answer);
}

/** Whether the lines of a session's log follow its algorithm, and `certificate` is true of them. */
export function verifyRun(log: unknown, certificate: unknown, options?: never): Verdict {
  takeOptions(options);
  return checkRun(log, certificate);
}
