// Under a quota with `each`, a vertex has a node for each of its groups, and every pivot has more nodes to pass.
// Most vertices would keep such a quota anyway. So only those are held to it that break it in a solve without, or
// nearly do, and the solve is repeated from there. A relaxed optimum that keeps every quota is the true optimum.
import type { PairList } from '../../../model/problem.js';
import {
  amountAt,
  bySide,
  type Engine,
  type Instance,
  type Outcome,
  otherSide,
  type Quota,
  SIDES,
  type SideName,
} from '../../core/instance.js';
import { keyOfPair, rangeOf } from '../../core/quotas.js';
import { compress, rowsOf } from '../../core/rows.js';
import type { Workspace } from '../../core/workspace.js';
import { rankCheapest } from '../../costs/cheapest.js';
import type { Pricing } from '../../costs/costs.js';

/** For each side, a 1 for each vertex that is held to the quotas with `each`. On a side that is absent, all are. */
export type Held = Partial<Record<SideName, Uint8Array>>;

/** A vertex nearly breaks a quota if it would with this many of its next best pairs. */
const NEXT_BEST = 3;
/** Where more than this share of the vertices would break a quota, all are held from the start. */
const LARGEST_BREAKING_SHARE = 1 / 5;
/** The share that would break a quota is judged by at most this many pairs of each vertex. */
const LARGEST_SAMPLED_LOAD = 16;
/** After this many solves that break a quota, every vertex is held to it. */
const MOST_RELAXED_SOLVES = 4;

const eachQuotasOf = ({ quotas = [] }: Instance, side: SideName): Quota[] =>
  quotas.filter((quota) => quota.each && quota.side === otherSide(side));

/** The instance's start, if it has one, tells whether that is worth trying. */
export const withLazyQuotas =
  (solve: (instance: Instance, held: Held, space: Workspace) => Outcome): Engine =>
  (instance, space) => {
    const sides = SIDES.filter((side) => isSeldomBroken(instance, side, space));
    const held: Held = Object.fromEntries(sides.map((side) => [side, new Uint8Array(instance[side].count)]));
    for (let solves = 0, { start } = instance; ; solves++) {
      const found = solve({ ...instance, start }, solves < MOST_RELAXED_SOLVES ? held : {}, space);
      if (found.status === 'infeasible' || solves === MOST_RELAXED_SOLVES) return found;
      const used = { ...found.pairs, counts: found.counts };
      const broken = sides.filter((side) => breakersOf(instance, side, [used], space).size > 0);
      if (broken.length === 0) return found;
      space.offer(() => found);
      space.count('relaxedSolves');
      const known = compress(used, instance.rows.count, 0);
      for (const side of broken) {
        const next = bestPairs(instance, side, () => NEXT_BEST, { duals: found, known }, space);
        for (const vertex of breakersOf(instance, side, [used, next], space))
          (held[side] as Uint8Array)[vertex] = 1;
      }
      start = found;
    }
  };

/** Whether the side has such quotas, with no minimum, and few of its vertices would break them at the start's duals. */
function isSeldomBroken(instance: Instance, side: SideName, space: Workspace): boolean {
  const { start, [side]: own } = instance;
  const quotas = eachQuotasOf(instance, side);
  if (!start || quotas.length === 0 || quotas.some(({ min, pins }) => min !== 0 || pins?.size)) return false;
  const loadOf = (vertex: number): number => Math.min(amountAt(own.max, vertex), LARGEST_SAMPLED_LOAD);
  const best = bestPairs(instance, side, loadOf, { duals: start }, space);
  return breakersOf(instance, side, [best], space).size <= LARGEST_BREAKING_SHARE * new Set(best[side]).size;
}

function bestPairs(
  instance: Instance,
  side: SideName,
  countOf: (vertex: number) => number,
  pricing: Pick<Pricing, 'duals' | 'known'>,
  space: Workspace,
): PairList {
  const counts = new Int32Array(instance[side].count).map((_, vertex) => countOf(vertex));
  const { starts, partners } = rankCheapest(instance.costs, side, counts, pricing, space);
  return bySide(side, rowsOf({ rowStart: starts, cols: partners }), partners);
}

/** The vertices of `side` for which these pairs, taken together, are too many for a quota. */
function breakersOf(
  instance: Instance,
  side: SideName,
  lists: (PairList & { counts?: Float64Array })[],
  space: Workspace,
): Set<number> {
  const breakers = new Set<number>();
  for (const quota of eachQuotasOf(instance, side)) {
    const counted = new Map<number, number>();
    for (const list of lists) {
      for (let at = 0; at < list.rows.length; at++) {
        const key = keyOfPair(quota, list.rows[at], list.cols[at]);
        if (key < 0) continue;
        const count = (counted.get(key) ?? 0) + (list.counts?.[at] ?? 1);
        counted.set(key, count);
        if (count > rangeOf(quota, key)[1]) breakers.add(list[side][at]);
      }
      space.visit(list.rows.length);
    }
  }
  return breakers;
}
