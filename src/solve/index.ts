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
  const started = performance.now();
  const instance = instanceOf(problem, valuesOf(problem, control));
  try {
    const answer = answerOf(problem, instance, solve(instance, control), control);
    answer.stats.solveMs = performance.now() - started;
    return answer;
  } catch (error) {
    throw error instanceof OutOfRange ? numericRangeError(error, problem, instance, control) : error;
  }
}

/** The answer by the problem's own algorithm. It is unchecked: `gap`, `tolerance` and `verifyMs` are 0. */
export function solveProblem(problem: Problem, control: Control): Answer {
  refuseMisfit(problem);
  if (problem.algorithm === 'auto') return answerBy(solveAuto, problem, control);
  return answerBy((instance) => solveByTextbook(problem, instance, control), problem, control);
}

/** The same by the slow, exact solver, for when the checker refuses an answer. */
export function solvePlainly(problem: Problem, control: Control): Answer {
  const answer = answerBy(solveExactly, problem, control);
  answer.stats.algorithm = 'plain';
  return answer;
}
