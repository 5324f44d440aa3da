import type { OnlineAlgorithm } from '../model/session.js';
import type { Market } from './market.js';
import type { RankOf } from './ranks.js';

/** The offline vertices that arrivals name, and beside them their bids, which are empty with capacities. */
export interface Offers {
  vertices: ArrayLike<number>;
  bids: ArrayLike<number>;
}

/** A vertex of -1 is no match. The gain is in millionths. */
export interface Match {
  vertex: number;
  gain: number;
}

/** Decides one arrival, whose offers are those from `start` up to `end`, and charges the market for it. */
export type Policy = (offers: Offers, start: number, end: number) => Match;

type Score = (vertex: number, bid: number, gain: number) => number;

/** The algorithms differ only in this score. `expm1` keeps 1 − e^x accurate as x nears 0. */
const SCORES: Record<OnlineAlgorithm, (market: Market, rankOf: RankOf) => Score> = {
  ranking: (_, rankOf) => (vertex) => -rankOf(vertex),
  'vertex-weighted': (_, rankOf) => (vertex, _bid, weight) => weight * -Math.expm1(rankOf(vertex) - 1),
  balance:
    ({ used, limits }) =>
    (vertex) =>
      -used[vertex] / limits[vertex],
  adwords:
    ({ used, limits }) =>
    (vertex, bid) => {
      const budget = limits[vertex];
      return Math.min(bid, budget) * -Math.expm1((used[vertex] - budget) / budget);
    },
  greedy: () => (_vertex, _bid, gain) => gain,
};

export function isRandomized(algorithm: OnlineAlgorithm): boolean {
  return algorithm === 'ranking' || algorithm === 'vertex-weighted';
}

export function createPolicy(algorithm: OnlineAlgorithm, market: Market, rankOf: RankOf): Policy {
  const scoreOf = SCORES[algorithm](market, rankOf);
  const hasBids = market.overBudget !== undefined;
  return ({ vertices, bids }, start, end) => {
    const best = { vertex: -1, gain: 0 };
    let bestScore = Number.NEGATIVE_INFINITY;
    for (let offer = start; offer < end; offer++) {
      const vertex = vertices[offer];
      const bid = hasBids ? bids[offer] : 0;
      const gain = market.gainOf(vertex, bid);
      if (gain === 0) continue;
      const score = scoreOf(vertex, bid, gain);
      if (score > bestScore || (score === bestScore && vertex < best.vertex)) {
        bestScore = score;
        best.vertex = vertex;
        best.gain = gain;
      }
    }
    if (best.vertex >= 0) market.charge(best.vertex, best.gain);
    return best;
  };
}
