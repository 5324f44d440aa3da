import type { PairList } from '../../model/problem.js';
import { filterEdges } from '../sparse/adjacency.js';
import type { Hint } from '../sparse/attempts.js';
import { findShortage } from '../sparse/feasibility.js';
import type { LargestMatching } from '../sparse/hopcroft-karp.js';
import type { Meter } from '../sparse/meter.js';
import { type Graph, Network } from '../sparse/network.js';
import type { Loads } from '../sparse/shore.js';
import { solveAnySize } from './any-size.js';
import { type Finding, rayOfShortage } from './outcome.js';
import type { FlowDuals } from './types.js';

/** A smallest cover as a ray for one more pair: −1 on its vertices. */
export function rayOfCover({ rowReached, colReached }: LargestMatching): FlowDuals {
  return {
    rowDuals: new Float64Array(rowReached).map((reached) => reached - 1),
    colDuals: new Float64Array(colReached).map((reached) => 0 - reached),
    sizeDual: 1,
  };
}

/**
 * The best of the largest solutions, with no big constant. A solution is largest exactly when it fills every
 * vertex of a smallest cover, uses every pair that the cover misses, and none that it covers twice. What is
 * left is a problem of any size, and its duals plus enough of the cover's ray are duals of the whole.
 */
export function solveLargestSize(
  graph: Graph,
  cover: FlowDuals,
  start: Hint | undefined,
  meter: Meter,
): Finding {
  const timesCovered = (row: number, col: number): number => -cover.rowDuals[row] - cover.colDuals[col];
  const forced = forcedPairs(graph, cover);
  const rest = {
    rows: loadsLeft(graph.rows, cover.rowDuals, forced.rows),
    cols: loadsLeft(graph.cols, cover.colDuals, forced.cols),
    edges: filterEdges(graph.edges, (row, col) => timesCovered(row, col) === 1, meter),
    isFeasible: [graph.rows, graph.cols].every(({ minLoad }) => minLoad.every((least) => least === 0)),
  };
  const hint = start && {
    ...start,
    rowDuals: start.rowDuals.map((dual, row) => dual - start.sizeDual * cover.rowDuals[row]),
    colDuals: start.colDuals.map((dual, col) => dual - start.sizeDual * cover.colDuals[col]),
  };
  const found = solveAnySize(rest, hint, meter);
  if (found.status === 'infeasible') return explainInfeasible(graph, meter) ?? found;
  const sizeDual = leastSizeDual(graph, cover, found.duals);
  const duals = {
    rowDuals: found.duals.rowDuals.map((dual, row) => dual + sizeDual * cover.rowDuals[row]),
    colDuals: found.duals.colDuals.map((dual, col) => dual + sizeDual * cover.colDuals[col]),
    sizeDual,
  };
  return { status: 'optimal', pairs: mergePairs(found.pairs, forced), duals };
}

/** Augmenting lowers no load, so if any solution meets the least loads, a largest one does. */
function explainInfeasible(graph: Graph, meter: Meter): Finding | undefined {
  const network = new Network(graph, meter);
  const shortage = findShortage(network);
  return shortage && { status: 'infeasible', ray: rayOfShortage(network, shortage) };
}

function forcedPairs({ edges }: Graph, cover: FlowDuals): PairList {
  const rows: number[] = [];
  const cols: number[] = [];
  for (let row = 0; row < cover.rowDuals.length; row++) {
    if (cover.rowDuals[row] !== 0) continue;
    for (let edge = edges.start[row]; edge < edges.start[row + 1]; edge++) {
      if (cover.colDuals[edges.target[edge]] !== 0) continue;
      rows.push(row);
      cols.push(edges.target[edge]);
    }
  }
  return { rows: new Int32Array(rows), cols: new Int32Array(cols) };
}

/** A least load may end below 0, which records that the vertex is already above its own. */
function loadsLeft(loads: Loads, cover: Float64Array, forcedEnds: Int32Array): Loads {
  const maxLoad = loads.maxLoad.slice();
  const minLoad = loads.minLoad.map((least, vertex) => (cover[vertex] === 0 ? least : maxLoad[vertex]));
  for (const vertex of forcedEnds) {
    maxLoad[vertex]--;
    minLoad[vertex]--;
  }
  return { minLoad, maxLoad, penalty: loads.penalty };
}

/** Enough to make each covered vertex want to be full, each forced pair pay, and no banned pair pay. */
function leastSizeDual({ rows, cols, edges }: Graph, cover: FlowDuals, duals: FlowDuals): number {
  let least = Math.max(
    largestExcess(rows, cover.rowDuals, duals.rowDuals),
    largestExcess(cols, cover.colDuals, duals.colDuals),
  );
  for (let row = 0; row < cover.rowDuals.length; row++) {
    for (let edge = edges.start[row]; edge < edges.start[row + 1]; edge++) {
      const col = edges.target[edge];
      const direction = 1 + cover.rowDuals[row] + cover.colDuals[col];
      if (direction === 0) continue;
      least = Math.max(least, direction * (edges.cost[edge] - duals.rowDuals[row] - duals.colDuals[col]));
    }
  }
  return least;
}

function largestExcess(
  { minLoad, maxLoad, penalty }: Loads,
  cover: Float64Array,
  duals: Float64Array,
): number {
  let largest = 0;
  for (let vertex = 0; vertex < cover.length; vertex++) {
    if (cover[vertex] === 0 || minLoad[vertex] === maxLoad[vertex]) continue;
    largest = Math.max(largest, duals[vertex] - penalty[vertex]);
  }
  return largest;
}

function mergePairs(first: PairList, second: PairList): PairList {
  const count = first.rows.length + second.rows.length;
  const merged = { rows: new Int32Array(count), cols: new Int32Array(count) };
  for (let a = 0, b = 0; a + b < count; ) {
    const firstIsNext =
      b === second.rows.length ||
      (a < first.rows.length && (first.rows[a] - second.rows[b] || first.cols[a] - second.cols[b]) < 0);
    merged.rows[a + b] = firstIsNext ? first.rows[a] : second.rows[b];
    merged.cols[a + b] = firstIsNext ? first.cols[a] : second.cols[b];
    if (firstIsNext) a++;
    else b++;
  }
  return merged;
}
