import type { Licence } from './attempts.js';
import { takeFreePairs } from './greedy.js';
import type { Network } from './network.js';
import type { Shortage } from './path-search.js';
import { guessByScaling } from './scaling.js';
import { SearchPace } from './search-pace.js';
import type { Shore } from './shore.js';

/** Each works at the scale of the paths before it, so costs of very different sizes may need several. */
const MOST_AUCTIONS = 4;

/**
 * Takes a valid state to an optimal one, or shows that the least loads cannot be met. Shortest paths do it
 * alone unless they prove slow: then an auction makes a better start, and they go on from there.
 */
export function balance(network: Network, licence: Licence): Shortage | undefined {
  for (let auctionsLeft = licence === 'paths' ? 0 : MOST_AUCTIONS; ; auctionsLeft--) {
    const pace = auctionsLeft > 0 ? new SearchPace(network) : undefined;
    const shortage = searchBothShores(network, pace);
    if (shortage || !pace?.isTooSlow) return shortage;
    const foundByAuction = guessByScaling(network, pace);
    if (foundByAuction) return foundByAuction;
  }
}

/** A search makes no vertex short, so one pass over each shore is enough. */
function searchBothShores(network: Network, pace: SearchPace | undefined): Shortage | undefined {
  const { leader } = network;
  const shortage = searchShore(leader, network, pace);
  return shortage || pace?.isTooSlow ? shortage : searchShore(leader.other, network, pace);
}

function searchShore(shore: Shore, network: Network, pace: SearchPace | undefined): Shortage | undefined {
  const { meter } = network;
  takeFreePairs(shore, meter);
  const waiting = shortVertices(shore);
  if (waiting.length === 0) return undefined;
  const search = network.searchFrom(shore);
  pace?.begin(shore, waiting);
  for (let index = 0; index < waiting.length; index++) {
    const vertex = waiting[index];
    while (shore.isShort(vertex)) {
      if (!search.relieve(vertex)) return search.shortage();
      if (pace?.note(search.length, index)) return undefined;
    }
  }
  meter.count('searchedVertices', waiting.length);
  return undefined;
}

/** In a fixed, scattered order: taken in turn, the vertices of a chain would each search all of it. */
function shortVertices(shore: Shore): number[] {
  const vertices: number[] = [];
  for (let vertex = 0; vertex < shore.count; vertex++) if (shore.isShort(vertex)) vertices.push(vertex);
  for (let index = vertices.length - 1, state = 1; index > 0; index--) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    const swap = Math.floor((state / 2 ** 32) * (index + 1));
    const vertex = vertices[index];
    vertices[index] = vertices[swap];
    vertices[swap] = vertex;
  }
  return vertices;
}
