import type { Hint } from '../sparse/attempts.js';
import { largestMatching } from '../sparse/hopcroft-karp.js';
import type { Meter } from '../sparse/meter.js';
import type { Graph } from '../sparse/network.js';
import { solveAnySize } from './any-size.js';
import { withoutCommonPenalties } from './common-penalty.js';
import { solveExactSize } from './exact-size.js';
import { rayOfCover, solveLargestSize } from './largest-size.js';
import type { Finding } from './outcome.js';
import type { FlowProblem } from './types.js';

/** Solves a graph whose edges are all listed, by the method that suits the size. */
export function solveGraph(
  graph: Graph,
  size: FlowProblem['size'],
  start: Hint | undefined,
  meter: Meter,
): Finding {
  if (size === 'any') return solveAnySize(graph, start, meter);
  const capped = { ...graph.edges, rowCap: graph.rows.maxLoad, colCap: graph.cols.maxLoad };
  const largest = largestMatching(capped, meter, size === 'maximum' ? Infinity : size + 1);
  if (size !== 'maximum' && size < largest.size) {
    return withoutCommonPenalties(graph, start, (rest, hint) => solveExactSize(rest, size, hint, meter));
  }
  const cover = rayOfCover(largest);
  if (size !== 'maximum' && size > largest.size) return { status: 'infeasible', ray: cover };
  const found = solveLargestSize(graph, cover, start, meter);
  return size === 'maximum' && found.status === 'optimal' ? { ...found, sizeProof: cover } : found;
}
