import { filterEdges, findEdge } from '../sparse/adjacency.js';
import { largestMatching } from '../sparse/hopcroft-karp.js';
import { type Network, roundingSlack } from '../sparse/network.js';
import type { Shore } from '../sparse/shore.js';

/**
 * Changes the size by up to `change` pairs at no change of the duals, so an optimal state stays optimal.
 * That is a largest matching among the tight pairs, where only a vertex at its penalty may change its load.
 * To lose pairs, it enlarges the set of tight pairs that are *not* used.
 */
export function flipTiedPaths(network: Network, change: number): void {
  const { rows, cols, meter } = network;
  // The size dual is part of every row's dual, so nothing finer than its last digits can be told apart.
  const blur = roundingSlack(network.sizeDual, 0);
  const isTight = (row: number, col: number, cost: number): boolean =>
    Math.abs(cost - cols.dual[col] - rows.dual[row]) <=
    Math.max(blur, roundingSlack(rows.dual[row], cols.dual[col]));
  const tight = filterEdges(rows.edges, isTight, meter);
  const { start, target, cost } = tight;
  const usedFlag = change > 0 ? 1 : 0;
  const before = new Uint8Array(target.length).fill(1 - usedFlag);
  const pairs = network.pairs();
  pairs.rows.forEach((row, index) => {
    const edge = findEdge(tight, row, pairs.cols[index]);
    if (edge >= 0) before[edge] = usedFlag;
  });
  const forEachEdge = (visit: (row: number, edge: number) => void): void => {
    for (let row = 0; row < rows.count; row++) {
      for (let edge = start[row]; edge < start[row + 1]; edge++) visit(row, edge);
    }
  };

  const rowCap = leeway(rows, change, blur);
  const colCap = leeway(cols, change, blur);
  let enough = Math.abs(change);
  forEachEdge((row, edge) => {
    rowCap[row] += before[edge];
    colCap[target[edge]] += before[edge];
    enough += before[edge];
  });
  const after = largestMatching({ start, target, rowCap, colCap }, meter, enough, before.slice()).used;
  forEachEdge((row, edge) => {
    if (before[edge] === usedFlag && after[edge] !== usedFlag) rows.unlink(row, target[edge]);
  });
  forEachEdge((row, edge) => {
    if (before[edge] !== usedFlag && after[edge] === usedFlag) rows.link(row, target[edge], cost[edge]);
  });
}

/** How far each load may move in the direction of `change`, for free. */
function leeway(
  { load, minLoad, maxLoad, dual, penalty, other }: Shore,
  change: number,
  blur: number,
): Int32Array {
  return load.map((now, vertex) => {
    if (
      Math.abs(dual[vertex] - penalty[vertex]) > Math.max(blur, roundingSlack(dual[vertex], penalty[vertex]))
    )
      return 0;
    return change > 0 ? Math.min(maxLoad[vertex], other.count) - now : now - minLoad[vertex];
  });
}
