// A draw settles ties by lot. The engines get the problem with each side in the drawn order, so nothing that they do
// can depend on the order of the input, and rows that are alike have the same chances.
import type { Alternate, Answer, Pair, QuotaCount, SolvedAnswer } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import { MatchproofError } from '../../model/errors.js';
import type { Problem } from '../../model/problem.js';
import { drawnOrder } from './lots.js';
import { type Orders, reordered } from './reorder.js';

/** Solves the problem in the order of its draw, if it has one, and answers in the order of the input. */
export function solveByDraw(problem: Problem, control: Control, solve: (problem: Problem) => Answer): Answer {
  const { draw } = problem;
  if (draw === undefined) return solve(problem);
  const orders = {
    rows: drawnOrder(draw, 'rows', problem.rows),
    cols: drawnOrder(draw, 'cols', problem.cols),
  };
  try {
    const answer = solve(reordered(problem, orders, control));
    if (answer.status !== 'infeasible') return { ...restored(answer, problem, orders), draw };
  } catch (error) {
    if (!(error instanceof MatchproofError) || error.code !== 'numeric_range') throw error;
  }
  // A conflict or an error names vertices by index, and has no ties to settle.
  return { ...solve(problem), draw };
}

function restored(answer: SolvedAnswer, problem: Problem, orders: Orders): SolvedAnswer {
  const { rows, cols } = orders;
  const moved = <Item extends Pair | Alternate>(item: Item): Item => ({
    ...item,
    row: rows[item.row],
    col: cols[item.col],
  });
  const rising = (vertices: number[], order: Int32Array): number[] =>
    vertices.map((at) => order[at]).sort((a, b) => a - b);
  return {
    ...answer,
    ...(answer.rows && { rows: problem.rows.ids }),
    ...(answer.cols && { cols: problem.cols.ids }),
    pairs: answer.pairs.map(moved).sort((a, b) => a.row - b.row || a.col - b.col),
    unmatchedRows: rising(answer.unmatchedRows, rows),
    unmatchedCols: rising(answer.unmatchedCols, cols),
    ...('alternates' in answer && {
      alternates: answer.alternates?.map(moved).sort((a, b) => a.row - b.row),
    }),
    certificate: restoredProof(answer.certificate, problem, orders),
  } as SolvedAnswer;
}

/** Any part of a certificate: duals, a stage, a ray or a branch. */
function restoredProof(part: unknown, problem: Problem, orders: Orders): unknown {
  if (typeof part !== 'object' || part === null) return part;
  if (Array.isArray(part)) return part.map((item) => restoredProof(item, problem, orders));
  const byVertex = (duals: unknown[], order: Int32Array): unknown[] => {
    const list = new Array<unknown>(duals.length);
    for (let at = 0; at < duals.length; at++) list[order[at]] = duals[at];
    return list;
  };
  const ofCount = (count: QuotaCount): QuotaCount => {
    const order = problem.quotas?.[count.quota].side === 'rows' ? orders.cols : orders.rows;
    return count.vertex === undefined ? count : { ...count, vertex: order[count.vertex] };
  };
  const members = Object.entries(part).map(([name, value]) => {
    if (value === undefined) return [name, value];
    if (name === 'rowDuals') return [name, byVertex(value, orders.rows)];
    if (name === 'colDuals') return [name, byVertex(value, orders.cols)];
    if (name === 'quotaDuals') return [name, value.map(ofCount)];
    if (name === 'row') return [name, orders.rows[value]];
    if (name === 'col') return [name, orders.cols[value]];
    return [name, restoredProof(value, problem, orders)];
  });
  return Object.fromEntries(members);
}
