import type { Answer } from '../model/answer.js';
import type { Control } from '../model/control.js';
import type { DenseValues, Problem, SparseValues } from '../model/problem.js';
import { solveAuto } from './auto/index.js';
import { solveExactly } from './exact/index.js';
import { instanceOf, type Solver } from './instance/instance.js';
import { allocateMatrix, arenaBytesFor } from './kernels/arena.js';
import { valuesOfPoints } from './points/index.js';
import { answerOf } from './report/answer.js';
import { numericRangeError, OutOfRange } from './report/out-of-range.js';
import { solveByShortcut } from './shortcut.js';
import { solveByTextbook } from './textbook/index.js';
import { refuseMisfit } from './textbook/refusals.js';

function valuesOf(problem: Problem, control: Control): DenseValues | SparseValues {
  if (problem.values.kind !== 'points') return problem.values;
  return valuesOfPoints(problem, control, (rowCount, colCount) => {
    control.reserve(arenaBytesFor(rowCount, colCount));
    return allocateMatrix(rowCount, colCount);
  });
}

function answerBy(solve: Solver, problem: Problem, control: Control): Answer {
  const instance = instanceOf(problem, valuesOf(problem, control));
  try {
    return answerOf(problem, instance, solve(instance, control), control);
  } catch (error) {
    throw error instanceof OutOfRange ? numericRangeError(error, problem, instance, control) : error;
  }
}

function timed(started: number, answer: Answer): Answer {
  answer.stats.solveMs = performance.now() - started;
  return answer;
}

/** The answer by the problem's own algorithm. It is unchecked: `gap`, `tolerance` and `verifyMs` are 0. */
export function solveProblem(problem: Problem, control: Control): Answer {
  refuseMisfit(problem);
  const solve: Solver =
    problem.algorithm === 'auto' ? solveAuto : (instance) => solveByTextbook(problem, instance, control);
  const started = performance.now();
  return timed(started, solveByShortcut(problem, control) ?? answerBy(solve, problem, control));
}

/** The same by the slow, exact solver, for when the checker refuses an answer. */
export function solvePlainly(problem: Problem, control: Control): Answer {
  const started = performance.now();
  const answer = timed(started, answerBy(solveExactly, problem, control));
  answer.stats.algorithm = 'plain';
  return answer;
}
