import { createHash } from 'node:crypto';

/** The Y of an offline vertex, in [0, 1). */
export type RankOf = (vertex: number) => number;

export function hashOfSeed(seed: string): string {
  return createHash('sha256').update(seed).digest('hex');
}

/** The first 53 bits of SHA-256 of `seed:id`, over 2^53. */
export function rankOfId(seed: string, id: string): number {
  const digest = createHash('sha256').update(`${seed}:${id}`).digest();
  return (digest.readUInt32BE(0) * 2 ** 21 + (digest.readUInt32BE(4) >>> 11)) / 2 ** 53;
}

/** Hashes each id when it is first a candidate, so a large session opens at once. `ids` may grow. */
export function seededRanks(seed: string, ids: readonly string[]): RankOf {
  const ranks: number[] = [];
  return (vertex) => {
    while (ranks.length <= vertex) ranks.push(-1);
    if (ranks[vertex] < 0) ranks[vertex] = rankOfId(seed, ids[vertex]);
    return ranks[vertex];
  };
}
