// matchproof/verify: the checkers on their own. No package and nothing of Node, so it runs in browsers too.
import { resolveRequest } from './formats/resolve/index.js';
import type { Verdict } from './model/answer.js';
import { UNCONTROLLED } from './model/control.js';
import { DEFAULT_LIMITS } from './model/limits.js';
import type { ProblemInput } from './model/problem-input.js';
import { checkAnswer, checkRun } from './verify/index.js';

export { MatchproofError } from './model/errors.js';
export type { ProblemInput, Verdict };

/**
 * Whether `answer` is proven for `problem`. A faulty answer, of any shape, gives `valid: false` and a reason.
 * A faulty problem throws a `MatchproofError`. A problem for `/v1/max-weight` needs `type: "max-weight"` here.
 */
export function verify(problem: ProblemInput, answer: unknown): Verdict {
  return checkAnswer(resolveRequest(problem, { limits: DEFAULT_LIMITS, control: UNCONTROLLED }), answer);
}

/** Whether the lines of a session's log follow its algorithm, and `certificate` is true of them. */
export function verifyRun(log: unknown, certificate: unknown): Verdict {
  return checkRun(log, certificate);
}
