import type { Answer, Duals, InfeasibleAnswer, OptimalAnswer, Pair } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import type { Problem } from '../../model/problem.js';
import { amountAt, type Bounds } from '../instance/bounds.js';
import {
  type Infeasible,
  type Instance,
  type Outcome,
  type Solution,
  signOf,
  zeros,
} from '../instance/instance.js';
import { explain } from './conflict.js';
import { OutOfRange } from './out-of-range.js';
import { ExactSum, Sum } from './sum.js';

/** In place. Adding 0 turns −0 into 0. */
function signed({ rowDuals, colDuals, sizeDual }: Duals, sign: number): Duals {
  for (let row = 0; row < rowDuals.length; row++) rowDuals[row] = sign * rowDuals[row] + 0;
  for (let col = 0; col < colDuals.length; col++) colDuals[col] = sign * colDuals[col] + 0;
  return { rowDuals, colDuals, sizeDual: sign * sizeDual + 0 };
}

function addPenalties(sum: Sum | ExactSum, { max, penalty }: Bounds, loads: number[], sign: number): void {
  if (penalty === 0) return;
  for (let vertex = 0; vertex < loads.length; vertex++) {
    sum.add(sign * amountAt(penalty, vertex), amountAt(max, vertex) - loads[vertex]);
  }
}

function unmatched(loads: number[]): number[] {
  const vertices: number[] = [];
  for (let vertex = 0; vertex < loads.length; vertex++) if (loads[vertex] === 0) vertices.push(vertex);
  return vertices;
}

function optimalAnswer(problem: Problem, instance: Instance, solution: Solution): OptimalAnswer {
  const { rows, cols } = problem;
  const sign = signOf(problem);
  const rowLoads = zeros(rows.count);
  const colLoads = zeros(cols.count);
  const pairs = solution.pairs.map(({ row, col }) => {
    rowLoads[row]++;
    colLoads[col]++;
    const pair: Pair = { row, col, value: sign * instance.costs.costOf(row, col) + 0 };
    if (rows.ids) pair.rowId = rows.ids[row];
    if (cols.ids) pair.colId = cols.ids[col];
    return pair;
  });
  const totalBy = (sum: Sum | ExactSum): number => {
    for (const { value } of pairs) sum.add(value, 1);
    addPenalties(sum, instance.rows, rowLoads, sign);
    addPenalties(sum, instance.cols, colLoads, sign);
    return sum.value;
  };
  let total = totalBy(new Sum());
  if (!Number.isFinite(total)) total = totalBy(new ExactSum());
  if (!Number.isFinite(total)) throw new OutOfRange('total', instance);

  const certificate: OptimalAnswer['certificate'] = signed(solution, sign);
  if (solution.sizeProof) certificate.sizeProof = signed(solution.sizeProof, 1);
  return {
    status: 'optimal',
    objective: problem.objective,
    size: problem.size,
    shape: [rows.count, cols.count],
    total,
    pairs,
    unmatchedRows: unmatched(rowLoads),
    unmatchedCols: unmatched(colLoads),
    certificate,
    gap: 0,
    tolerance: 0,
    stats: { algorithm: problem.algorithm, solveMs: 0, verifyMs: 0, work: solution.work },
  };
}

function infeasibleAnswer(
  problem: Problem,
  instance: Instance,
  found: Infeasible,
  control: Control,
): InfeasibleAnswer {
  const { certificate, conflict } = explain(problem, instance, found.ray, control);
  return {
    status: 'infeasible',
    objective: problem.objective,
    size: problem.size,
    shape: [problem.rows.count, problem.cols.count],
    certificate: signed(certificate, 1),
    conflict,
    stats: { algorithm: problem.algorithm, solveMs: 0, verifyMs: 0, work: found.work },
  };
}

/** The outcome in the problem's own sign and names. It takes over the outcome's lists. */
export function answerOf(problem: Problem, instance: Instance, outcome: Outcome, control: Control): Answer {
  const answer =
    outcome.status === 'optimal'
      ? optimalAnswer(problem, instance, outcome)
      : infeasibleAnswer(problem, instance, outcome, control);
  if (problem.rows.ids) answer.rows = problem.rows.ids;
  if (problem.cols.ids) answer.cols = problem.cols.ids;
  if (outcome.trace) answer.trace = outcome.trace;
  return answer;
}
