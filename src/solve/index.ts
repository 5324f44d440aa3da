import type { Answer } from '../model/answer.js';
import type { Control } from '../model/control.js';
import type { AnyAnswer } from '../model/pairing.js';
import type { AnyProblem, Problem } from '../model/problem.js';
import { answerOf } from './answer.js';
import type { Engine } from './core/instance.js';
import { Workspace } from './core/workspace.js';
import { solveByBlossoms } from './engines/blossom/index.js';
import { solvePlainly } from './engines/blossom/plain.js';
import { textbookMethodOf } from './engines/textbook/index.js';
import { numericRangeError, OutOfRange } from './explain/out-of-range.js';
import { pairingBy } from './pairing/index.js';
import { fallback, planned, textbook } from './plan.js';
import { instanceOf } from './problem.js';
import type { Plan } from './routes.js';
import { solveByShortcut } from './shortcut.js';

export { roundingError } from './pairing/index.js';
export type { Plan };
export { Workspace };

function answerBy(engine: Engine, problem: Problem, space: Workspace): Answer {
  const instance = instanceOf(problem);
  return space.scope(() => {
    try {
      return answerOf(problem, instance, engine(instance, space), space);
    } catch (error) {
      throw error instanceof OutOfRange ? numericRangeError(error, problem, instance, space) : error;
    }
  });
}

function withStats(
  answer: AnyAnswer,
  algorithm: string,
  started: number,
  { engine, work }: Workspace,
): AnyAnswer {
  answer.stats = { algorithm, engine, solveMs: performance.now() - started, verifyMs: 0, work };
  return answer;
}

/** The answer by the problem's own algorithm. It is unchecked: `gap`, `tolerance` and `verifyMs` are 0. */
export function solveProblem(problem: Problem, control: Control, space?: Workspace, options?: Plan): Answer;
export function solveProblem(
  problem: AnyProblem,
  control: Control,
  space?: Workspace,
  options?: Plan,
): AnyAnswer;
export function solveProblem(
  problem: AnyProblem,
  control: Control,
  space: Workspace = new Workspace(control),
  options: Plan = {},
): AnyAnswer {
  const started = performance.now();
  if ('members' in problem)
    return withStats(pairingBy(solveByBlossoms, problem, space), 'auto', started, space);
  const method = textbookMethodOf(problem);
  const answer =
    (options.route ? undefined : solveByShortcut(problem, space)) ??
    answerBy(method ? textbook(method) : planned(options), problem, space);
  if (method?.recorder) answer.trace = method.recorder.steps;
  return withStats(answer, problem.algorithm, started, space);
}

type Reason = 'refused' | 'crashed';

/** The fallback: the same by the slow, exact engine. With the first attempt's workspace, its work counts too. */
export function solveByFallback(problem: Problem, space: Workspace, reason: Reason, options?: Plan): Answer;
export function solveByFallback(
  problem: AnyProblem,
  space: Workspace,
  reason: Reason,
  options?: Plan,
): AnyAnswer;
export function solveByFallback(
  problem: AnyProblem,
  space: Workspace,
  reason: Reason,
  options?: Plan,
): AnyAnswer {
  const started = performance.now();
  if (!('members' in problem))
    return withStats(answerBy(fallback(reason, options?.highs), problem, space), 'plain', started, space);
  space.count(`exact.${reason}`);
  return withStats(pairingBy(solvePlainly, problem, space), 'plain', started, space);
}
