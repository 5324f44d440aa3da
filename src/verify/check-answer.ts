import type { Verdict } from '../model/answer.js';
import type { Control } from '../model/control.js';
import type { AnyProblem } from '../model/problem.js';
import { checkAssignment } from './assignment/check-assignment.js';
import { checkBranches, hasBranches } from './branches/check-branches.js';
import { type Checksum, Seal } from './common/seal.js';
import { NO_CONTROL, verdictOf } from './common/verdict.js';
import { checkPairing } from './pairing/check-pairing.js';
import { checkStable } from './stable/check-stable.js';

/** Whether `answer`, which may be anything, is proven for `problem`. Only `control` makes it throw. */
export function checkAnswer(problem: AnyProblem, answer: unknown, control: Control = NO_CONTROL): Verdict {
  return check(problem, answer, control, false);
}

/**
 * Makes a check for answers from a solver that shares the problem's memory. Call it before that solver runs. The check
 * that it returns throws if the problem has changed since. It does not read a feasible answer's `gap` and `bound`,
 * which the caller writes from the verdict.
 */
export function proposalChecker(problem: AnyProblem, control: Control): (answer: unknown) => Verdict {
  const seal = new Seal(problem, control);
  return (answer) => seal.guard((cells) => check(problem, answer, control, true, cells));
}

function check(
  problem: AnyProblem,
  answer: unknown,
  control: Control,
  isProposal: boolean,
  cells?: Checksum,
): Verdict {
  return verdictOf(() => {
    if ('members' in problem) return checkPairing(problem, answer, control);
    if (problem.stable) return checkStable({ ...problem, stable: problem.stable }, answer, control);
    if (problem.demands || hasBranches(answer)) return checkBranches(problem, answer, control, isProposal);
    return checkAssignment(problem, answer, control, isProposal, cells);
  });
}
