import { largestMatching } from './hopcroft-karp.js';
import type { Meter } from './meter.js';
import { settle } from './settle.js';
import type { Shore } from './shore.js';

/**
 * Where vertices with a high penalty cannot all be served, an auction has to bid their whole region up to that
 * penalty, ε by ε. A largest matching finds the region, and its duals can make the same move in one step.
 * Vertices count as keen if their penalty is more than `margin` above their dual. The state is left valid to
 * within `epsilon`. Returns whether anything moved.
 */
export function liftCrowdedRegion(own: Shore, margin: number, epsilon: number, meter: Meter): boolean {
  const { other, penalty, dual, minLoad, maxLoad } = own;
  const isKeen = (vertex: number): boolean =>
    maxLoad[vertex] > minLoad[vertex] && penalty[vertex] - dual[vertex] > margin;
  if (!maxLoad.some((_, vertex) => isKeen(vertex))) return false;
  const { start, target } = own.edges;
  const rowCap = maxLoad.map((most, vertex) => (isKeen(vertex) ? most : Math.max(0, minLoad[vertex])));
  const { rowReached, colReached } = largestMatching({ start, target, rowCap, colCap: other.maxLoad }, meter);
  let lift = Infinity;
  for (let vertex = 0; vertex < own.count; vertex++) {
    if (rowReached[vertex] && isKeen(vertex)) lift = Math.min(lift, penalty[vertex] - dual[vertex]);
  }
  if (lift === Infinity || !colReached.includes(1)) return false;
  for (let vertex = 0; vertex < other.count; vertex++) if (colReached[vertex]) other.dual[vertex] -= lift;
  settle(own, epsilon, meter);
  meter.count('lifts');
  return true;
}
