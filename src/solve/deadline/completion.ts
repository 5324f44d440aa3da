// From any pairs and duals, or from none, to a solution with a true bound, in about one read of the costs.
//
// One side *chooses*, and the other's duals are its prices. A scan ranks each chooser's best pairs at those prices,
// which gives the chooser the dual with the best bound. The pairs that were offered stay as far as the rules allow,
// and choosers take the best that is left. Where that leaves a minimum unmet, augmenting paths meet it.
import type { PairList } from '../../model/problem.js';
import { quotasCross } from '../core/groups.js';
import {
  amountAt,
  type Duals,
  dualsOf,
  hasFlowRules,
  hasMinimums,
  type Instance,
  isFilled,
  leastPairs,
  mostPairs,
  otherSide,
  SIDES,
  type SideName,
  type Solution,
  sizeOf,
  spread,
  zeroDuals,
} from '../core/instance.js';
import { flagsOf, largestMatching, pairsOf } from '../core/matching.js';
import { pricingUnder } from '../core/quotas.js';
import type { Offer, Workspace } from '../core/workspace.js';
import { type Ranking, rankCheapest } from '../costs/cheapest.js';
import { EdgeCosts } from '../costs/stored.js';
import { solveNetwork } from '../engines/network/index.js';
import { repairBySimplex } from '../engines/simplex/repair.js';
import { Greedy } from './greedy.js';

/** A chooser ranks this many pairs more than it needs, as others may take its best. */
const SPARE_PAIRS = 2;
/** A side with loads up to this, on average, can rank all the pairs that it needs in one scan. */
const SMALL_LOAD = 16;
/** Sums of duals below this stay far from overflow. */
const LARGEST_DUAL = 1e100;

/** Gives an open solution, or undefined if it finds none. The instance must have no locks and no idle vertices. */
export function complete(
  instance: Instance,
  offer: Offer | undefined,
  space: Workspace,
): Solution | undefined {
  return space.scope(() => {
    space.count('completions');
    const side = chooserOf(instance, offer);
    const duals = pricesOf(instance, otherSide(side), offer);
    const needs = needsOf(instance, side);
    const counts = needs.map((need) => need + SPARE_PAIRS);
    const ranking = rankCheapest(instance.costs, side, counts, pricingUnder(instance, duals), space);

    const greedy = new Greedy(instance, side, space);
    if (offer) greedy.keep(offer);
    const worth =
      typeof instance.size === 'number' ? sizeDualFor(instance.size, instance, side, ranking) : Infinity;
    greedy.fill(ranking, worth, duals);
    const found = greedy.isSolution() ? greedy.pairs() : repair(instance, greedy.pairs(), space);
    if (!found) return undefined;

    const solution: Solution = { status: 'optimal', isOpen: true, ...found, ...duals };
    if (instance.size !== 'any') solution.sizeDual = sizeDualFor(sizeOf(solution), instance, side, ranking);
    fitDuals(solution, instance, side, ranking, needs);
    const isSafe = SIDES.every((name) =>
      dualsOf(solution, name).every((dual) => Math.abs(dual) < LARGEST_DUAL),
    );
    return isSafe ? solution : undefined;
  });
}

/**
 * The side that has been offered no duals, or the side with small loads. If both have those, it is the one that must
 * make more pairs, or else can make fewer.
 */
function chooserOf({ rows, cols, pairLoad = 1 }: Instance, offer: Offer | undefined): SideName {
  const unpriced = SIDES.filter((side) => offer && dualsOf(offer, side).every(Number.isNaN));
  if (unpriced.length === 1) return unpriced[0];
  const pairs = Math.min(mostPairs(rows), mostPairs(cols)) / pairLoad;
  if (pairs > SMALL_LOAD * Math.min(rows.count, cols.count))
    return rows.count >= cols.count ? 'rows' : 'cols';
  const preference = leastPairs(rows) - leastPairs(cols) || mostPairs(cols) - mostPairs(rows);
  return preference >= 0 ? 'rows' : 'cols';
}

/** The offered duals of `side` and of the quotas. A vertex with none is priced as if it were to keep some room. */
function pricesOf(instance: Instance, side: SideName, offer: Offer | undefined): Duals {
  const { count, min, penalty } = instance[side];
  const offered = offer && dualsOf(offer, side);
  const duals = { ...zeroDuals(instance), quotaDuals: offer?.quotaDuals };
  const prices = dualsOf(duals, side);
  const mustFill = isFilled(instance[side]);
  for (let vertex = 0; vertex < count; vertex++) {
    const own = mustFill ? 0 : amountAt(penalty, vertex);
    const price = offered && Math.abs(offered[vertex]) < LARGEST_DUAL ? offered[vertex] : own;
    prices[vertex] = amountAt(min, vertex) > 0 ? price : Math.min(price, own);
  }
  return duals;
}

/** How many partners each chooser is likely to have. */
function needsOf(instance: Instance, side: SideName): Int32Array {
  const { pairLoad = 1, [side]: own } = instance;
  const partnerCount = instance[otherSide(side)].count;
  const needs = new Int32Array(own.count);
  for (let vertex = 0; vertex < own.count; vertex++) {
    const load = Math.max(amountAt(own.min, vertex), Math.min(amountAt(own.max, vertex), SMALL_LOAD));
    needs[vertex] = Math.max(1, Math.min(partnerCount, Math.ceil(load / pairLoad)));
  }
  return needs;
}

/** The reward for each pair at which the choosers want `size` pairs, at the present prices. */
function sizeDualFor(size: number, instance: Instance, side: SideName, { starts, reduced }: Ranking): number {
  const { pairLoad = 1, [side]: own } = instance;
  const spare = size - leastPairs(own);
  const rewards = new Float64Array(reduced.length);
  let [count, units] = [0, 0];
  for (let vertex = 0; vertex < own.count; vertex++) {
    const [least, most] = [amountAt(own.min, vertex), amountAt(own.max, vertex)];
    for (let at = starts[vertex], load = 0; at < starts[vertex + 1] && load < most; at++, load += pairLoad) {
      if (load + pairLoad <= least) continue;
      rewards[count++] = reduced[at] - amountAt(own.penalty, vertex);
      units += Math.min(most, load + pairLoad) - Math.max(least, load);
    }
  }
  const sorted = rewards.subarray(0, count).sort();
  return sorted[Math.max(0, Math.min(count, Math.ceil((spare * count) / units)) - 1)] ?? 0;
}

/** A pair with r < 0 lowers the bound, so a chooser's dual leaves it no more of those than it can use. */
function fitDuals(
  duals: Duals,
  instance: Instance,
  side: SideName,
  ranking: Ranking,
  needs: Int32Array,
): void {
  const { count, min, penalty } = instance[side];
  const { starts, reduced } = ranking;
  const own = dualsOf(duals, side);
  for (let vertex = 0; vertex < count; vertex++) {
    const found = starts[vertex + 1] - starts[vertex];
    const valueAt = (load: number): number =>
      load <= found ? reduced[starts[vertex] + load - 1] - duals.sizeDual : Infinity;
    const least = Math.min(found, Math.ceil(amountAt(min, vertex) / (instance.pairLoad ?? 1)));
    const floor = amountAt(min, vertex) > 0 ? valueAt(Math.max(1, least)) : -Infinity;
    own[vertex] = Math.max(floor, Math.min(valueAt(needs[vertex]), amountAt(penalty, vertex)));
  }
}

type Chosen = Pick<Solution, 'pairs' | 'counts'>;

/** Meets the minimums and the size, and changes few pairs to do so. */
function repair(instance: Instance, { pairs }: Chosen, space: Workspace): Chosen | undefined {
  const { rows, cols, costs, size, quotas = [] } = instance;
  if (quotasCross(quotas)) return undefined;
  if (!costs.isDense && !hasFlowRules(instance)) {
    if (typeof size === 'number' && !hasMinimums(instance)) return growTo(size, instance, pairs, space);
    if (typeof size !== 'number' && rows.max === 1 && cols.max === 1)
      return repairByPaths(instance, pairs, space);
  }
  return repairBySimplex(instance, pairs, space);
}

function growTo(
  size: number,
  { rows, cols, costs }: Instance,
  pairs: PairList,
  space: Workspace,
): Chosen | undefined {
  const edges = costs.toEdges(space);
  const [rowCap, colCap] = [rows, cols].map(({ count, max }) => spread(max, new Int32Array(count)));
  const found = largestMatching({ ...edges, rowCap, colCap }, space, size, flagsOf(edges, pairs));
  return found.size === size ? { pairs: pairsOf(edges, found) } : undefined;
}

/** Where nothing costs anything, every pair is tight, and the network engine only looks for augmenting paths. */
function repairByPaths(instance: Instance, pairs: PairList, space: Workspace): Chosen | undefined {
  const edges = instance.costs.toEdges(space);
  const [rows, cols] = SIDES.map((side) => ({ ...instance[side], penalty: 0 }));
  const costs = new EdgeCosts({ ...edges, values: new Float64Array(edges.cols.length) }, cols.count);
  const found = solveNetwork(
    { ...instance, rows, cols, costs, size: 'any', start: { ...zeroDuals(instance), pairs } },
    space,
  );
  return found.status === 'optimal' ? { pairs: found.pairs } : undefined;
}
