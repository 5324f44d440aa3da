// Finds the least sum over the sets of a column's pairs whose demand lies in a range.
import type { Control } from '../../model/control.js';
import { refuse } from '../common/verdict.js';

/** These are the limits of docs/certificate.md on a knapsack's table: its loads, and its loads times its items. */
const MOST_LOADS = 4_000_000;
const MOST_CELLS = 200_000_000;

export interface Items {
  count: number;
  costs: Float64Array;
  /** The demands are whole numbers, and at least 0. */
  demands: Float64Array;
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

/** Where all demands are equal, a set of k is best with the k cheapest. */
function leastOfEqualItems(costs: number[], fewest: number, most: number): number {
  const sorted = Float64Array.from(costs).sort();
  let sum = 0;
  for (let at = 0; at < Math.min(most, sorted.length) && (at < fewest || sorted[at] < 0); at++)
    sum += sorted[at];
  return sum;
}

/** Gives the least cost of a set whose demand is from `low`, which is at least 1, to `high`. Every demand is above 0. */
function leastWithDemand(
  costs: number[],
  demands: number[],
  low: number,
  high: number,
  control: Control,
): number {
  const unit = demands.reduce(greatestCommonDivisor, 0);
  const all = demands.reduce((sum, demand) => sum + demand, 0);
  const [fewest, most] = [Math.ceil(low / unit), Math.floor(Math.min(high, all) / unit)];
  if (costs.length === 0 || fewest > most) return Number.POSITIVE_INFINITY;
  if (all === unit * costs.length) return leastOfEqualItems(costs, fewest, most);
  if (most > MOST_LOADS || most * costs.length > MOST_CELLS)
    refuse(
      `A knapsack of ${costs.length} pairs and ${most} loads is too large to check. Give its column a dual.`,
    );
  control.checkpoint();
  const leastAt = new Float64Array(most + 1).fill(Number.POSITIVE_INFINITY);
  leastAt[0] = 0;
  let reached = 0;
  for (const [item, cost] of costs.entries()) {
    const step = demands[item] / unit;
    reached = Math.min(most, reached + step);
    for (let load = reached; load >= step; load--) {
      const sum = leastAt[load - step] + cost;
      if (sum < leastAt[load]) leastAt[load] = sum;
    }
  }
  return leastAt.subarray(fewest).reduce((least, sum) => Math.min(least, sum));
}

/**
 * Gives the least cost of a set whose demand is from `low` to `high`, or Infinity if there is none. The empty set
 * counts only if `mayBeEmpty`.
 */
export function leastOfSets(
  items: Items,
  low: number,
  high: number,
  mayBeEmpty: boolean,
  control: Control,
): number {
  if (high < Math.max(0, low)) return Number.POSITIVE_INFINITY;
  const gainers = { sum: 0, demand: 0, count: 0 };
  let [free, cheapest] = [0, Number.POSITIVE_INFINITY];
  for (let at = 0; at < items.count; at++) {
    const [cost, demand] = [items.costs[at], items.demands[at]];
    if (demand > high) continue;
    cheapest = Math.min(cheapest, cost);
    if (cost >= 0) continue;
    if (demand === 0) free += cost;
    gainers.sum += cost;
    gainers.demand += demand;
    gainers.count++;
  }
  if (gainers.demand >= low && gainers.demand <= high)
    return gainers.count > 0 || mayBeEmpty ? gainers.sum : cheapest;

  // A pair that costs something is worth taking only to reach `low`.
  const [costs, demands]: number[][] = [[], []];
  for (let at = 0; at < items.count; at++) {
    if (items.demands[at] === 0 || items.demands[at] > high || (low <= 0 && items.costs[at] >= 0)) continue;
    costs.push(items.costs[at]);
    demands.push(items.demands[at]);
  }
  return free + leastWithDemand(costs, demands, Math.max(1, low), high, control);
}
