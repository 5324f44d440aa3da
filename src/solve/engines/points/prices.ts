// Steps that read or change all the prices of a level at once.
import { evenlySpaced, medianOf } from '../../core/sample.js';
import type { Level, Points } from './kernel.js';

const SAMPLE = 63;

/** The median of `valueAt` over a few evenly spaced points, or 0 if none of them has a value. */
export const sampledMedian = (count: number, valueAt: (point: number) => number): number =>
  medianOf(evenlySpaced(count, SAMPLE).map(valueAt)) ?? 0;

export const isOptional = (floor: number): boolean => floor > -Infinity;

/** Gives the targets their lowest prices, and makes every seeker that has no partner wait. */
export function resetPrices({ seekers, targets }: Level): void {
  seekers.prices.fill(Infinity);
  targets.prices.set(targets.floors.map((floor) => (isOptional(floor) ? floor : 0)));
}

export function unpairAll({ seekers, targets }: Level): void {
  seekers.partners.fill(-1);
  targets.partners.fill(-1);
  seekers.prices.fill(Infinity);
}

/** Lowers the targets' prices and raises the seekers', which changes no reduced cost. */
export function shiftPrices({ seekers, targets }: Level, fall: number): void {
  for (let point = 0; point < targets.count; point++) targets.prices[point] -= fall;
  for (let point = 0; point < seekers.count; point++) seekers.prices[point] += fall;
}

export function leastAboveFloor({ prices, floors, count }: Points): number {
  let least = Infinity;
  for (let point = 0; point < count; point++) least = Math.min(least, prices[point] - floors[point]);
  return least;
}

/** Sums the sizes of the chosen pairs' costs. */
export function weightOfPairs({ count, partners, pairCosts }: Points): number {
  let weight = 0;
  for (let point = 0; point < count; point++) if (partners[point] >= 0) weight += Math.abs(pairCosts[point]);
  return weight;
}

/** Sums the sizes of the costs and penalties that are paid. The certificate's tolerance is a share of that. */
export function weightOf({ seekers, targets }: Level): number {
  let weight = weightOfPairs(seekers);
  for (const { count, partners, floors } of [seekers, targets])
    for (let point = 0; point < count; point++)
      if (partners[point] < 0 && isOptional(floors[point])) weight += Math.abs(floors[point]);
  return weight;
}

export function amountsAreWhole({ seekers, targets }: Level): boolean {
  const isWhole = (amount: number): boolean => amount === Math.floor(amount);
  return (
    seekers.pairCosts.every((cost, point) => isWhole(cost) || seekers.partners[point] < 0) &&
    seekers.floors.every(isWhole) &&
    targets.floors.every(isWhole)
  );
}

/**
 * The widest stretch of [0, 1] that holds no price's fractional part. Where costs are integers and no seeker can
 * gain as much as it is wide, rounding the prices at it leaves none anything to gain.
 */
export function widestCut({ prices }: Points): { at: number; width: number } {
  const parts = prices.map((price) => price - Math.floor(price)).sort();
  const widest = { at: parts[0] / 2, width: parts[0] };
  for (let point = 0; point < parts.length; point++) {
    const width = (parts[point + 1] ?? 1) - parts[point];
    if (width > widest.width) Object.assign(widest, { at: parts[point] + width / 2, width });
  }
  return widest;
}

export function roundPrices({ prices, count }: Points, cut: number): void {
  for (let point = 0; point < count; point++) {
    const below = Math.floor(prices[point]);
    prices[point] = prices[point] - below > cut ? below + 1 : below;
  }
}
