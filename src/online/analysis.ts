// The primal-dual analysis of RANKING: a match shares weight / F between its two ends.
import type { Market } from './market.js';
import { fromMillionths } from './money.js';

/** The guarantee, 1 − 1/e. */
const F = 1 - 1 / Math.E;

/** π of an offline vertex of rank Y that earned `gain` millionths: weight × g(Y) / F, with g(y) = e^(y−1). */
export function offlineDual(gain: number, rank: number): number {
  return (fromMillionths(gain) * Math.exp(rank - 1)) / F;
}

/** π of the arrival that it took: weight × (1 − g(Y)) / F. */
export function arrivalDual(gain: number, rank: number): number {
  return (fromMillionths(gain) * -Math.expm1(rank - 1)) / F;
}

export function hasUnitCapacities(market: Market): boolean {
  return market.overBudget === undefined && market.limits.every((capacity) => capacity <= 1);
}
