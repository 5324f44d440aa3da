import type { Network } from '../sparse/network.js';
import type { Shortage } from '../sparse/path-search.js';
import type { FlowDuals, FlowInfeasible, FlowSolution } from './types.js';

/** An outcome before its work counters are final. */
export type Finding = Omit<FlowSolution, 'work'> | Omit<FlowInfeasible, 'work'>;

export function solutionOf(network: Network): Omit<FlowSolution, 'work'> {
  const duals = { rowDuals: network.rows.dual, colDuals: network.cols.dual, sizeDual: 0 };
  return { status: 'optimal', pairs: network.pairs(), duals };
}

/** The bound of this ray is what the needy need, less all that the contested and the rest can give them. */
export function rayOfShortage({ rows, cols }: Network, { shore, needy, contested }: Shortage): FlowDuals {
  const rowDuals = new Float64Array(rows.count);
  const colDuals = new Float64Array(cols.count);
  const [own, other] = shore === rows ? [rowDuals, colDuals] : [colDuals, rowDuals];
  for (const vertex of needy) own[vertex] = 1;
  for (const vertex of contested) other[vertex] = -1;
  return { rowDuals, colDuals, sizeDual: 0 };
}
