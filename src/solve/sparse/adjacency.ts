import type { SparseValues } from '../../model/problem.js';
import type { Meter } from './meter.js';

/** The edges of one side: vertex x has those from `start[x]` up to `start[x + 1]`, by rising target. */
export interface Adjacency {
  start: Int32Array;
  target: Int32Array;
  cost: Float64Array;
}

export function adjacencyOf({ rowStart, cols, values }: SparseValues, sign: 1 | -1): Adjacency {
  const edgeCount = rowStart[rowStart.length - 1];
  const target = cols.subarray(0, edgeCount);
  if (sign === 1) return { start: rowStart, target, cost: values.subarray(0, edgeCount) };
  const cost = new Float64Array(edgeCount);
  for (let edge = 0; edge < edgeCount; edge++) cost[edge] = 0 - values[edge];
  return { start: rowStart, target, cost };
}

export function filterEdges(
  edges: Adjacency,
  keeps: (source: number, target: number, cost: number) => boolean,
  meter: Meter,
): Adjacency {
  const start = new Int32Array(edges.start.length);
  const target = new Int32Array(edges.target.length);
  const cost = new Float64Array(edges.target.length);
  let count = 0;
  for (let source = 0; source + 1 < start.length; source++) {
    const end = edges.start[source + 1];
    for (let edge = edges.start[source]; edge < end; edge++) {
      if (!keeps(source, edges.target[edge], edges.cost[edge])) continue;
      target[count] = edges.target[edge];
      cost[count++] = edges.cost[edge];
    }
    start[source + 1] = count;
    meter.visit(end - edges.start[source]);
  }
  return { start, target: target.subarray(0, count), cost: cost.subarray(0, count) };
}

/** The index of an edge, or -1. */
export function findEdge(edges: Adjacency, source: number, target: number): number {
  let low = edges.start[source];
  let high = edges.start[source + 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (edges.target[middle] === target) return middle;
    if (edges.target[middle] < target) low = middle + 1;
    else high = middle;
  }
  return -1;
}
