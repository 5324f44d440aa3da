// The only way to an answer. The engines propose and the checker judges.
import { annotate, inUserUnits } from './formats/answer/annotate.js';
import type { Answer, FeasibleAnswer, Verdict } from './model/answer.js';
import type { Control } from './model/control.js';
import { MatchproofError } from './model/errors.js';
import type { AnyAnswer } from './model/pairing.js';
import type { AnyProblem, Problem } from './model/problem.js';
import { changesOf } from './solve/explain/changes.js';
import { unattainableGainError } from './solve/explain/out-of-range.js';
import { explainWishes } from './solve/explain/why-not.js';
import { type Plan, solveProblem, Workspace } from './solve/index.js';
import { proposalChecker } from './verify/index.js';

export interface CertifyOptions extends Plan {
  /** Hears why an engine failed or was refused, before the exact engine has its turn. */
  onRefusal?: (reason: string) => void;
}

type Check = (answer: AnyAnswer) => Verdict;

/** Writes what the checker found into the answer, or gives the reason why it refuses it. */
function refusalOf(answer: AnyAnswer, check: Check): string | undefined {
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
function settle(answer: FeasibleAnswer, isBest: boolean, check: Check): void {
  const { bound: _, ...rest } = answer;
  if (answer.gap <= (isBest ? answer.tolerance : 0) && check({ ...rest, status: 'optimal' }).valid) {
    Object.assign(answer, { status: 'optimal' });
    Reflect.deleteProperty(answer, 'bound');
  } else answer.bound = answer.total + (answer.objective === 'min' ? -answer.gap : answer.gap);
}

/**
 * Duals in parts are the last resort, as a checker that knows only plain duals refuses them. They are left out if the
 * plain ones will do. Where a huge value is what calls for them, the user is told, who can write null in its place.
 */
function avoidRests(problem: AnyProblem, answer: AnyAnswer, check: Check, space: Workspace): void {
  if ((answer.status !== 'optimal' && answer.status !== 'feasible') || !answer.certificate.rests) return;
  const { rests: _, ...certificate } = answer.certificate;
  if (check({ ...answer, certificate } as AnyAnswer).valid) Object.assign(answer, { certificate });
  else {
    const error = unattainableGainError(problem, answer, space);
    if (error) throw error;
  }
}

/** A fault in an engine throws one of these. A caller's `Control` stops the work with other errors, which pass. */
const isCrash = (error: unknown): error is Error =>
  error instanceof WebAssembly.RuntimeError || error instanceof TypeError || error instanceof RangeError;

function checkedAnswer(problem: AnyProblem, control: Control, options: CertifyOptions): AnyAnswer {
  const check = proposalChecker(problem, control);
  const space = new Workspace(control);
  const propose = (plan: Plan): AnyAnswer => {
    const answer = inUserUnits(problem, solveProblem(problem, control, space, plan));
    avoidRests(problem, answer, check, space);
    return answer;
  };
  let proposal: AnyAnswer | undefined;
  let fault: string | undefined;
  try {
    proposal = propose(options);
  } catch (error) {
    if (!isCrash(error)) throw error;
    fault = `The solver failed with ${error.name}: ${error.message}`;
  }
  if (proposal) fault = refusalOf(proposal, check);
  if (proposal && fault === undefined) return proposal;

  control.checkpoint();
  options.onRefusal?.(String(fault));
  space.count(proposal ? 'exact.refused' : 'exact.crashed');
  const answer = propose({ ...options, isFallback: true });
  const refusal = refusalOf(answer, check);
  if (refusal === undefined) return answer;
  throw new MatchproofError('internal', `No answer passed the check, so none is sent: ${refusal}`);
}

/** An answer that the checker has accepted. If a fast engine fails or is refused, the exact one has its turn. */
export function solveAndCertify(problem: Problem, control: Control, options?: CertifyOptions): Answer;
export function solveAndCertify(problem: AnyProblem, control: Control, options?: CertifyOptions): AnyAnswer;
export function solveAndCertify(
  problem: AnyProblem,
  control: Control,
  options: CertifyOptions = {},
): AnyAnswer {
  const answer = checkedAnswer(problem, control, options);
  if ('members' in problem || !('unmatchedRows' in answer)) return annotate(problem, answer);
  if (problem.keep && answer.status !== 'stable') answer.changes = changesOf(problem, answer);
  if (problem.whyNot)
    answer.whyNot = explainWishes(
      problem,
      answer,
      control,
      (variant, nearTo) => checkedAnswer(variant, control, { ...options, nearTo }) as Answer,
    );
  return annotate(problem, answer);
}
