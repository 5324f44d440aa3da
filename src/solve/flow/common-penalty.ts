import type { Hint } from '../sparse/attempts.js';
import type { Graph } from '../sparse/network.js';
import type { Loads } from '../sparse/shore.js';
import type { Finding } from './outcome.js';
import type { FlowDuals } from './types.js';

/**
 * At a fixed size, the part of a penalty that a whole side shares adds the same to every solution. Left in, a
 * large one would round the costs away, so it is taken out for `solve` and then moved back into the duals.
 */
export function withoutCommonPenalties(
  graph: Graph,
  hint: Hint | undefined,
  solve: (graph: Graph, hint: Hint | undefined) => Finding,
): Finding {
  const [rowPart, colPart] = [commonPart(graph.rows), commonPart(graph.cols)];
  if (rowPart === 0 && colPart === 0) return solve(graph, hint);
  const rest = { ...graph, rows: lessPenalty(graph.rows, rowPart), cols: lessPenalty(graph.cols, colPart) };
  const shiftedHint = hint && {
    pairs: hint.pairs,
    rowDuals: hint.rowDuals.map((dual) => dual - rowPart),
    colDuals: hint.colDuals.map((dual) => dual - colPart),
    sizeDual: hint.sizeDual + rowPart + colPart,
  };
  const found = solve(rest, shiftedHint);
  if (found.status === 'infeasible') return found;
  const duals: FlowDuals = {
    rowDuals: restored(found.duals.rowDuals, rest.rows, graph.rows, rowPart),
    colDuals: restored(found.duals.colDuals, rest.cols, graph.cols, colPart),
    sizeDual: found.duals.sizeDual - rowPart - colPart,
  };
  return { ...found, duals };
}

function commonPart({ penalty }: Loads): number {
  return Math.max(
    0,
    penalty.reduce((least, amount) => Math.min(least, amount), penalty[0] ?? 0),
  );
}

function lessPenalty(loads: Loads, part: number): Loads {
  return { ...loads, penalty: loads.penalty.map((amount) => amount - part) };
}

/** A dual at its penalty stays exactly there, as a huge load would multiply any rounding. */
function restored(duals: Float64Array, reduced: Loads, original: Loads, part: number): Float64Array {
  return duals.map((dual, vertex) =>
    dual === reduced.penalty[vertex] ? original.penalty[vertex] : dual + part,
  );
}
