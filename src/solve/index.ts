// From a problem to its unchecked answer, in which `tolerance` and `verifyMs` are 0.
import type { Answer } from '../model/answer.js';
import type { Control } from '../model/control.js';
import { faultError } from '../model/errors.js';
import type { AnyAnswer } from '../model/pairing.js';
import type { AnyProblem, Problem } from '../model/problem.js';
import { answerOf } from './answer.js';
import type { Engine } from './core/instance.js';
import { Workspace } from './core/workspace.js';
import { solveByDraw } from './draw/index.js';
import { textbookMethodOf } from './engines/textbook/index.js';
import { numericRangeError, OutOfRange } from './explain/out-of-range.js';
import { solvePairing } from './pairing/index.js';
import { fallback, planned, textbook } from './plan.js';
import { instanceOf } from './problem.js';
import type { Plan } from './routes.js';
import { mayBranch, solveCrossing, solveDemands } from './search/index.js';
import { solveByShortcut } from './shortcut.js';
import { solveStable } from './stable/index.js';

export type { Plan };
export { Workspace };

/** Solves by `engine`. If a plan is given, quotas that cross are then handed on to the search. */
function answerBy(engine: Engine, problem: Problem, space: Workspace, plan?: Plan): Answer {
  const instance = instanceOf(problem);
  return space.scope(() => {
    try {
      if (plan && mayBranch(problem, instance)) return solveCrossing(problem, instance, space, plan);
      return answerOf(problem, instance, engine(instance, space), space);
    } catch (error) {
      throw error instanceof OutOfRange ? numericRangeError(error, problem, instance, space) : error;
    }
  });
}

function solveAssignment(problem: Problem, space: Workspace, plan: Plan): Answer {
  const { goals, values } = problem;
  if (
    values.kind === 'points' &&
    values.metric === 'haversine' &&
    goals?.some((goal) => goal !== 'fewest-changes')
  )
    throw faultError('invalid_input', {
      text: 'Distances on the globe differ in their last digits between machines, so they have no ranks. Send the ranks as values.',
      place: { parameter: 'goals' },
    });
  const method = textbookMethodOf(problem);
  if (problem.demands) return solveDemands(problem, space, plan);
  if (plan.isFallback) return answerBy(fallback(plan), problem, space);
  if (!method)
    return (
      (!plan.route && solveByShortcut(problem, space)) ||
      answerBy(planned(plan), problem, space, plan.nearTo ? undefined : plan)
    );
  const answer = answerBy(textbook(method), problem, space);
  if (method.recorder) answer.trace = method.recorder.steps;
  return answer;
}

function solveTwoSides(problem: Problem, space: Workspace, plan: Plan): Answer {
  const { stable } = problem;
  if (stable) return space.scope(() => solveStable({ ...problem, stable }, space));
  return solveByDraw(problem, space.control, (drawn) => solveAssignment(drawn, space, plan));
}

/** Pass the workspace of an earlier attempt, and the answer's `stats` count the work of both. */
export function solveProblem(problem: Problem, control: Control, space?: Workspace, plan?: Plan): Answer;
export function solveProblem(
  problem: AnyProblem,
  control: Control,
  space?: Workspace,
  plan?: Plan,
): AnyAnswer;
export function solveProblem(
  problem: AnyProblem,
  control: Control,
  space: Workspace = new Workspace(control),
  plan: Plan = {},
): AnyAnswer {
  const started = performance.now();
  const isPairing = 'members' in problem;
  const answer = isPairing ? solvePairing(problem, space, plan) : solveTwoSides(problem, space, plan);
  const asked = isPairing ? 'auto' : problem.algorithm;
  answer.stats = {
    algorithm: plan.isFallback ? 'plain' : asked,
    engine: space.engine,
    solveMs: performance.now() - started,
    verifyMs: 0,
    work: space.work,
  };
  return answer;
}
