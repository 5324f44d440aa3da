import type { OnlineAlgorithm } from '../model/session.js';
import { MOST_SLOTS } from '../model/session-run.js';
import type { Market } from './market.js';

/** Gives the random rank of an offline vertex, from its id. It lies in [0, 1), and the paper calls it Y. */
export type RankOfId = (id: string) => number;

/** Gives the same rank from the vertex's index. */
type RankOf = (vertex: number) => number;

/** The offline vertices that arrivals name, and beside them their bids, which are empty with capacities. */
export interface Offers {
  vertices: ArrayLike<number>;
  bids: ArrayLike<number>;
}

/** The gain is in millionths. */
export interface Match {
  vertex: number;
  gain: number;
}

/**
 * Decides one arrival, whose offers are those from `start` up to `end`, and charges the market for it. The best match
 * comes first.
 */
export type Policy = (offers: Offers, start: number, end: number, slots: number) => Match[];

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

/** Asks for a rank when its vertex is first a candidate, so that a large session opens at once. `ids` may grow. */
export function lazyRanks(rankOfId: RankOfId, ids: readonly string[]): RankOf {
  const ranks: number[] = [];
  return (vertex) => {
    while (ranks.length <= vertex) ranks.push(-1);
    if (ranks[vertex] < 0) ranks[vertex] = rankOfId(ids[vertex]);
    return ranks[vertex];
  };
}

export function createPolicy(algorithm: OnlineAlgorithm, market: Market, rankOf: RankOf): Policy {
  const scoreOf = SCORES[algorithm](market, rankOf);
  const hasBids = market.overBudget !== undefined;
  // These hold the best offers so far, in order. A charge changes no other vertex's score, so one pass finds them all.
  const [best, scores, gains] = [
    new Int32Array(MOST_SLOTS),
    new Float64Array(MOST_SLOTS),
    new Float64Array(MOST_SLOTS),
  ];
  const beats = (vertex: number, score: number, place: number): boolean =>
    score > scores[place] || (score === scores[place] && vertex < best[place]);
  return ({ vertices, bids }, start, end, slots) => {
    let count = 0;
    for (let offer = start; offer < end; offer++) {
      const vertex = vertices[offer];
      const bid = hasBids ? bids[offer] : 0;
      const gain = market.gainOf(vertex, bid);
      if (gain === 0) continue;
      const score = scoreOf(vertex, bid, gain);
      if (count < slots) count++;
      else if (!beats(vertex, score, count - 1)) continue;
      let place = count - 1;
      for (; place > 0 && beats(vertex, score, place - 1); place--) {
        best[place] = best[place - 1];
        scores[place] = scores[place - 1];
        gains[place] = gains[place - 1];
      }
      best[place] = vertex;
      scores[place] = score;
      gains[place] = gain;
    }
    const matches = new Array<Match>(count);
    for (let place = 0; place < count; place++) {
      matches[place] = { vertex: best[place], gain: gains[place] };
      market.charge(best[place], gains[place]);
    }
    return matches;
  };
}
