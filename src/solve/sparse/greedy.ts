import type { Meter } from './meter.js';
import type { Shore } from './shore.js';
import { Shortlist } from './shortlist.js';

/**
 * Lets each short vertex take its cheapest pairs for as long as the partner has room at its present dual.
 * The vertex's dual rises only to the price of the cheapest unused pair, so the state stays valid.
 */
export function takeFreePairs(own: Shore, meter: Meter): void {
  const list = new Shortlist(own, meter);
  const { other } = own;
  for (let vertex = 0; vertex < own.count; vertex++) {
    if (!own.isShort(vertex)) continue;
    const { target, cost } = own.edges;
    list.fill(vertex, own.maxLoad[vertex] - own.load[vertex]);
    while (own.isShort(vertex)) {
      const price = list.peek();
      if (price >= own.floor[vertex]) {
        // It needs no more at that price; or it does, has no edge left, and the search will say so.
        own.dual[vertex] = own.floor[vertex] < Infinity ? own.floor[vertex] : Math.max(own.dual[vertex], 0);
        break;
      }
      const edge = list.take();
      own.dual[vertex] = price;
      if (other.dual[target[edge]] > other.floor[target[edge]]) break;
      own.link(vertex, target[edge], cost[edge]);
    }
  }
}
