import { takeFreePairs } from './greedy.js';
import type { Network } from './network.js';
import { PathSearch, type Shortage } from './path-search.js';

/** Takes a valid state to an optimal one, or shows that the least loads cannot be met. */
export function balance(network: Network, _mayGuess: boolean): Shortage | undefined {
  const { leader, meter } = network;
  for (const shore of [leader, leader.other]) {
    takeFreePairs(shore, meter);
    const search = new PathSearch(shore, meter);
    for (let vertex = 0; vertex < shore.count; vertex++) {
      while (shore.isShort(vertex)) if (!search.relieve(vertex)) return search.shortage();
    }
  }
  return undefined;
}
