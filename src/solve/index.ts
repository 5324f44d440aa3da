import type { Answer } from '../model/answer.js';
import type { Control } from '../model/control.js';
import type { Problem } from '../model/problem.js';
import { OutOfRange, solveExactly } from './exact/index.js';
import { instanceOf, type Solver } from './instance/instance.js';
import { answerOf } from './report/answer.js';
import { numericRangeError } from './report/out-of-range.js';

function answerBy(solve: Solver, problem: Problem, control: Control): Answer {
  const started = performance.now();
  const { values } = problem;
  if (values.kind === 'points') throw new Error('Points are not solved yet.');
  const instance = instanceOf(problem, values);
  try {
    const answer = answerOf(problem, instance, solve(instance, control), control);
    answer.stats.solveMs = performance.now() - started;
    return answer;
  } catch (error) {
    throw error instanceof OutOfRange ? numericRangeError(error.part, problem, instance, control) : error;
  }
}

/** The answer by the problem's own algorithm. It is unchecked: `gap`, `tolerance` and `verifyMs` are 0. */
export function solveProblem(problem: Problem, control: Control): Answer {
  return answerBy(solveExactly, problem, control);
}

/** The same by the slow, exact solver, for when the checker refuses an answer. */
export function solvePlainly(problem: Problem, control: Control): Answer {
  const answer = answerBy(solveExactly, problem, control);
  answer.stats.algorithm = 'plain';
  return answer;
}
