import { annotate, inUserUnits } from './formats/answer/annotate.js';
import { threadedHighs } from './highs/index.js';
import type { Answer, FeasibleAnswer, Verdict } from './model/answer.js';
import type { Control } from './model/control.js';
import { MatchproofError } from './model/errors.js';
import type { AnyAnswer } from './model/pairing.js';
import type { AnyProblem, Problem } from './model/problem.js';
import { type Plan, solveProblem, Workspace } from './solve/index.js';
import { proposalChecker } from './verify/index.js';

type OnRefusal = (reason: string) => void;

export interface CertifyOptions extends Plan {
  /** Hears why an engine failed or was refused, before the exact engine has its turn. */
  onRefusal?: OnRefusal;
}

/** Writes what the checker found into the answer, or gives the reason why it refuses it. */
function refusalOf(answer: AnyAnswer, check: (answer: AnyAnswer) => Verdict): string | undefined {
  const started = performance.now();
  const isBest = answer.status === 'feasible' && answer.gap === 0;
  const { valid, gap, tolerance, reason } = check(answer);
  answer.stats.verifyMs = performance.now() - started;
  if (!valid) return reason ?? 'The checker gave no reason.';
  if (answer.status === 'optimal' || answer.status === 'feasible') {
    answer.gap = gap ?? 0;
    answer.tolerance = tolerance ?? 0;
  }
  if (answer.status === 'feasible') settle(answer, isBest, check);
  return undefined;
}

/**
 * Where the gap of a feasible answer is closed after all, it is optimal. A large number widens the tolerance until it
 * hides better pairs, so the solver must know of none.
 */
function settle(answer: FeasibleAnswer, isBest: boolean, check: (answer: Answer) => Verdict): void {
  const { bound: _, ...rest } = answer;
  if (answer.gap <= (isBest ? answer.tolerance : 0) && check({ ...rest, status: 'optimal' }).valid) {
    Object.assign(answer, { status: 'optimal' });
    Reflect.deleteProperty(answer, 'bound');
  } else answer.bound = answer.total + (answer.objective === 'min' ? -answer.gap : answer.gap);
}

/** What a fault in an engine throws. A caller's `Control` stops the work with other errors, which pass. */
const isCrash = (error: unknown): error is Error =>
  error instanceof WebAssembly.RuntimeError || error instanceof TypeError || error instanceof RangeError;

function propose(problem: AnyProblem, space: Workspace, options: Plan): AnyAnswer | Error {
  try {
    return inUserUnits(problem, solveProblem(problem, space.control, space, options));
  } catch (error) {
    if (isCrash(error)) return error;
    throw error;
  }
}

/**
 * An answer that the checker has accepted. The fast engines only propose: if one fails or is refused,
 * `onRefusal` hears why, and the exact engine has its turn.
 */
export function solveAndCertify(
  problem: Problem,
  control: Control,
  given?: CertifyOptions | OnRefusal,
): Answer;
export function solveAndCertify(
  problem: AnyProblem,
  control: Control,
  given?: CertifyOptions | OnRefusal,
): AnyAnswer;
export function solveAndCertify(
  problem: AnyProblem,
  control: Control,
  given?: CertifyOptions | OnRefusal,
): AnyAnswer {
  const options = { highs: threadedHighs, ...(typeof given === 'function' ? { onRefusal: given } : given) };
  const check = proposalChecker(problem, control);
  const space = new Workspace(control);
  const proposal = propose(problem, space, options);
  const crashed = proposal instanceof Error;
  const fault = crashed
    ? `The solver failed with ${proposal.name}: ${proposal.message}`
    : refusalOf(proposal, check);
  if (fault === undefined) return annotate(problem, proposal as AnyAnswer);
  control.checkpoint();
  options.onRefusal?.(fault);

  space.count(crashed ? 'exact.crashed' : 'exact.refused');
  const answer = inUserUnits(
    problem,
    solveProblem(problem, control, space, { ...options, isFallback: true }),
  );
  const refusal = refusalOf(answer, check);
  if (refusal === undefined) return annotate(problem, answer);
  throw new MatchproofError('internal', `No answer passed the check, so none is sent: ${refusal}`);
}
