import type { Answer } from './model/answer.js';
import type { Control } from './model/control.js';
import { MatchproofError } from './model/errors.js';
import type { Problem } from './model/problem.js';
import { solvePlainly, solveProblem } from './solve/index.js';
import { checkAnswer } from './verify/index.js';

/** Writes what the checker found into the answer, or gives the reason why it refuses it. */
function refusalOf(problem: Problem, answer: Answer, control: Control): string | undefined {
  const started = performance.now();
  const { valid, gap, tolerance, reason } = checkAnswer(problem, answer, control);
  answer.stats.verifyMs = performance.now() - started;
  if (!valid) return reason ?? 'The checker gave no reason.';
  if (answer.status === 'optimal') {
    answer.gap = gap ?? 0;
    answer.tolerance = tolerance ?? 0;
  }
  return undefined;
}

/**
 * An answer that the checker has accepted. The fast solver only proposes: if its answer is refused,
 * `onRefusal` hears why, and the plain solver has its turn.
 */
export function solveAndCertify(
  problem: Problem,
  control: Control,
  onRefusal?: (reason: string) => void,
): Answer {
  const proposal = solveProblem(problem, control);
  const refusal = refusalOf(problem, proposal, control);
  if (refusal === undefined) return proposal;
  onRefusal?.(refusal);

  const answer = solvePlainly(problem, control);
  const secondRefusal = refusalOf(problem, answer, control);
  if (secondRefusal !== undefined) {
    throw new MatchproofError('internal', `No answer passed the check, so none is sent: ${secondRefusal}`);
  }
  answer.stats.solveMs += proposal.stats.solveMs;
  answer.stats.verifyMs += proposal.stats.verifyMs;
  return answer;
}
