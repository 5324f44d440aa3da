import type { Meter } from './meter.js';
import { roundingSlack } from './network.js';
import type { Shore } from './shore.js';

/** In allowances. The next best choice may be a sentinel. */
const KEENEST_BID = 200;

/**
 * Makes any pairs and duals valid, to within `allowance`. The other shore keeps its duals, up to their
 * ceilings. Each vertex of `own` takes the least dual that justifies its pairs, unless an unused pair or its
 * penalty is cheaper: then it takes that, and drops the pairs that are dearer.
 */
export function settle(own: Shore, allowance: number, meter: Meter): void {
  const { other } = own;
  for (let vertex = 0; vertex < other.count; vertex++) {
    other.dual[vertex] = Math.min(other.dual[vertex], other.ceiling(vertex));
  }
  for (let vertex = 0; vertex < own.count; vertex++) settleVertex(own, vertex, allowance, meter);
}

export function settleVertex(own: Shore, vertex: number, allowance: number, meter: Meter): void {
  const unused = cheapestUnused(own, vertex, meter);
  const highest = Math.min(unused + allowance, own.ceiling(vertex));
  const dearestKept = dropDearerThan(own, vertex, highest);
  // Within an auction it bids up to its next best choice, so that its partners know how keen it is.
  const bid = allowance > 0 ? Math.min(unused, dearestKept + KEENEST_BID * allowance) : -Infinity;
  const dual = Math.min(highest, Math.max(dearestKept, bid, own.floor[vertex]));
  // A vertex with no pairs and no room, or with no edge left to take, has no natural dual.
  own.dual[vertex] = Number.isFinite(dual) ? dual : Math.min(highest, Math.max(dearestKept, 0));
}

/** The least cost − partner's dual among the pairs that the vertex does not use. */
function cheapestUnused(own: Shore, vertex: number, meter: Meter): number {
  const { start, target, cost } = own.edges;
  const { dual } = own.other;
  const end = start[vertex + 1];
  let least = Infinity;
  own.hidePartners(vertex);
  for (let edge = start[vertex]; edge < end; edge++) {
    const price = cost[edge] - dual[target[edge]];
    if (price < least) least = price;
  }
  own.revealPartners(vertex);
  meter.visit(end - start[vertex] + 1);
  return least;
}

/** Returns the dearest cost − partner's dual that is left. */
export function dropDearerThan(own: Shore, vertex: number, highest: number): number {
  const { dual } = own.other;
  const first = own.slotStart[vertex];
  let dearest = -Infinity;
  for (let slot = first + own.load[vertex] - 1; slot >= first; slot--) {
    const partner = own.partner[slot];
    const cost = own.partnerCost[slot];
    const price = cost - dual[partner];
    if (price - highest > roundingSlack(cost, dual[partner])) own.unlinkSlot(vertex, slot);
    else if (price > dearest) dearest = price;
  }
  return dearest;
}
