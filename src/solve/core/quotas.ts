// The counts that quotas bound. One is named by its key: its group, plus `groupCount` × its vertex under `each`.
import type { PairList } from '../../model/problem.js';
import type { Pricing } from '../costs/costs.js';
import { type Duals, type Instance, otherSide, type Quota, type QuotaDual } from './instance.js';

/** The count that a pair is in, or −1. */
export function keyOfPair(
  { side, each, groupOf, groupCount, only }: Quota,
  row: number,
  col: number,
): number {
  const group = groupOf[side === 'rows' ? row : col];
  if (group < 0 || group !== (only ?? group)) return -1;
  return each ? group + groupCount * (side === 'rows' ? col : row) : group;
}

export const keyOfDual = (quotas: Quota[], { quota, group, vertex = 0 }: Omit<QuotaDual, 'dual'>): number =>
  group + quotas[quota].groupCount * vertex;

export function dualOfKey(quotas: Quota[], quota: number, key: number, dual: number): QuotaDual {
  const { each, groupCount } = quotas[quota];
  return { quota, group: key % groupCount, vertex: each ? Math.floor(key / groupCount) : undefined, dual };
}

/** The groups that a quota is for. */
export const groupsOf = ({ only, groupCount }: Quota): number[] =>
  only === undefined ? Array.from({ length: groupCount }, (_, group) => group) : [only];

/** The least and the most that the unlocked pairs may bring a count to. Too many locks leave a negative most. */
export function rangeOf({ min, max, groupCount, pins, taken }: Quota, key: number): [number, number] {
  const [pin, locked] = [pins?.get(key), taken?.get(key) ?? 0];
  const least = pin ?? (typeof min === 'number' ? min : min[key % groupCount]);
  const most = pin ?? (typeof max === 'number' ? max : max[key % groupCount]);
  return [Math.max(0, least - locked), most - locked];
}

/** The keys of the quota's counts that still need a pair. */
export function keysWithMinimum(quota: Quota, instance: Instance): number[] {
  const { each, side, groupCount, min } = quota;
  const keys: number[] = [];
  const end = groupCount * (each ? instance[otherSide(side)].count : 1);
  for (const group of min === 0 ? [] : groupsOf(quota))
    for (let key = group; key < end; key += groupCount) if (rangeOf(quota, key)[0] > 0) keys.push(key);
  return keys;
}

/** Whether these counts, by key, are all within the quota's bounds. */
export function keepsQuota(quota: Quota, instance: Instance, counts: Map<number, number>): boolean {
  for (const [key, count] of counts) if (count > rangeOf(quota, key)[1]) return false;
  return keysWithMinimum(quota, instance).every((key) => (counts.get(key) ?? 0) >= rangeOf(quota, key)[0]);
}

/** Counts the pairs by key. A count of 0 is left out. */
export function countPairs(
  quota: Quota,
  { rows, cols }: PairList,
  times?: Float64Array,
): Map<number, number> {
  const counts = new Map<number, number>();
  for (let at = 0; at < rows.length; at++) {
    const key = keyOfPair(quota, rows[at], cols[at]);
    if (key >= 0) counts.set(key, (counts.get(key) ?? 0) + (times?.[at] ?? 1));
  }
  return counts;
}

/** Gives what the quota duals add to a pair's reduced cost, or undefined if there are no such duals. */
export function surchargeOf(
  quotas: Quota[] | undefined,
  duals: QuotaDual[] | undefined,
): ((row: number, col: number) => number) | undefined {
  if (!quotas || !duals?.length) return undefined;
  const byKey = quotas.map(() => new Map<number, number>());
  for (const entry of duals) byKey[entry.quota].set(keyOfDual(quotas, entry), entry.dual);
  const priced = [...quotas.keys()].filter((quota) => byKey[quota].size > 0);
  return (row, col) => {
    let sum = 0;
    for (const quota of priced) sum -= byKey[quota].get(keyOfPair(quotas[quota], row, col)) ?? 0;
    return sum;
  };
}

/** An upper bound on the sum of the quota duals of any one pair. */
export function mostOfQuotaDuals(duals: QuotaDual[] = []): number {
  const highest = new Map<number, number>();
  for (const { quota, dual } of duals) highest.set(quota, Math.max(highest.get(quota) ?? 0, dual));
  return [...highest.values()].reduce((sum, dual) => sum + dual, 0);
}

/** Restates the duals for pricing, which takes only a surcharge that is never negative. */
export function pricingUnder({ quotas }: Instance, duals: Duals): Pick<Pricing, 'duals' | 'surcharge'> {
  const surcharge = surchargeOf(quotas, duals.quotaDuals);
  if (!surcharge) return { duals };
  const most = mostOfQuotaDuals(duals.quotaDuals);
  return {
    duals: { ...duals, sizeDual: duals.sizeDual + most },
    surcharge: (row, col) => most + surcharge(row, col),
  };
}
