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

/** What a fault in an engine throws. A caller's `Control` stops the work with other errors, which pass. */
const isCrash = (error: unknown): error is Error =>
  error instanceof WebAssembly.RuntimeError || error instanceof TypeError;

/** The fast solver's answer, or the reason why it will not do. */
function propose(problem: Problem, control: Control): Answer | string {
  let answer: Answer;
  try {
    answer = solveProblem(problem, control);
  } catch (error) {
    if (isCrash(error)) return `The solver failed with ${error.name}: ${error.message}`;
    throw error;
  }
  return refusalOf(problem, answer, control) ?? answer;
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
  const proposal = propose(problem, control);
  if (typeof proposal !== 'string') return proposal;
  onRefusal?.(proposal);

  const answer = solvePlainly(problem, control);
  const refusal = refusalOf(problem, answer, control);
  if (refusal === undefined) return answer;
  throw new MatchproofError('internal', `No answer passed the check, so none is sent: ${refusal}`);
}
