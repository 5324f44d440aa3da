import { expect } from 'vitest';
import type { Answer } from '../../../src/model/answer.js';
import { type Control, UNCONTROLLED } from '../../../src/model/control.js';
import type { Problem, Side } from '../../../src/model/problem.js';
import { solveFlow } from '../../../src/solve/flow/index.js';
import type { FlowDuals, FlowOutcome, FlowProblem } from '../../../src/solve/flow/types.js';
import { checkAnswer } from '../../../src/verify/index.js';
import { listOf } from '../../support/problems.js';

/** The fields that reach the flow engine as they are. */
export const FLOW_FIELDS = ['rowLoad', 'colLoad', 'rowPenalty', 'colPenalty'] as const;

const mostOf = (side: Side) => side.maxLoad ?? new Int32Array(side.count).fill(1);
const sum = (numbers: ArrayLike<number>) => Array.from(numbers).reduce((total, number) => total + number, 0);

export function flowProblemOf(problem: Problem): FlowProblem {
  const filled = (side: Side, other: Side) =>
    problem.size === 'full' && sum(mostOf(side)) <= sum(mostOf(other))
      ? { ...side, minLoad: mostOf(side) }
      : side;
  return {
    rows: filled(problem.rows, problem.cols),
    cols: filled(problem.cols, problem.rows),
    costs: problem.values as FlowProblem['costs'],
    sign: problem.objective === 'min' ? 1 : -1,
    size: problem.size === 'full' ? 'any' : problem.size,
  };
}

function valueAt({ values, cols }: Problem, row: number, col: number) {
  if (values.kind === 'dense') return values.cells[row * cols.count + col];
  if (values.kind === 'points') throw new Error('The engines take no points.');
  return values.values[values.cols.indexOf(col, values.rowStart[row])];
}

const listed = ({ rowDuals, colDuals, sizeDual }: FlowDuals, sign = 1) => ({
  rowDuals: Array.from(rowDuals, (dual) => sign * dual),
  colDuals: Array.from(colDuals, (dual) => sign * dual),
  sizeDual: sign * sizeDual,
});

/** The engine's outcome, word for word, as an answer that the checker can judge. */
export function answerOf(problem: Problem, outcome: FlowOutcome): Answer {
  const { rows, cols, objective, size } = problem;
  const stats = { algorithm: 'auto', solveMs: 0, verifyMs: 0, work: outcome.work };
  const common = { objective, size, shape: [rows.count, cols.count], stats };
  if (outcome.status === 'infeasible') {
    const conflict = { rows: [], cols: [], message: '' };
    return { status: 'infeasible', ...common, certificate: listed(outcome.ray), conflict };
  }
  const sign = objective === 'min' ? 1 : -1;
  const pairs = Array.from(outcome.pairs.rows, (row, index) => {
    const col = outcome.pairs.cols[index];
    return { row, col, value: valueAt(problem, row, col) };
  });
  const usage = (side: Side, ends: Int32Array) => {
    const loads = listOf(side.count, () => 0);
    for (const vertex of ends) loads[vertex]++;
    const most = mostOf(side);
    return {
      unmatched: loads.flatMap((load, vertex) => (load === 0 ? [vertex] : [])),
      charge: sum(loads.map((load, vertex) => (side.penalty?.[vertex] ?? 0) * (most[vertex] - load))),
    };
  };
  const [rowUse, colUse] = [usage(rows, outcome.pairs.rows), usage(cols, outcome.pairs.cols)];
  return {
    status: 'optimal',
    ...common,
    total: sum(pairs.map((pair) => pair.value)) + sign * (rowUse.charge + colUse.charge),
    pairs,
    unmatchedRows: rowUse.unmatched,
    unmatchedCols: colUse.unmatched,
    certificate: {
      ...listed(outcome.duals, sign),
      sizeProof: outcome.sizeProof && listed(outcome.sizeProof),
    },
    gap: 0,
    tolerance: 0,
  };
}

export function proven(problem: Problem, outcome: FlowOutcome): Answer {
  const answer = answerOf(problem, outcome);
  expect(checkAnswer(problem, answer).reason).toBeUndefined();
  return answer;
}

export function provenFlow(problem: Problem, start?: FlowProblem['start'], control: Control = UNCONTROLLED) {
  const outcome = solveFlow({ ...flowProblemOf(problem), start }, control);
  return { outcome, answer: proven(problem, outcome) };
}

export const startOf = (outcome: FlowOutcome) =>
  outcome.status === 'optimal' ? { pairs: outcome.pairs, ...outcome.duals } : undefined;
