// The primal-dual analysis of RANKING: a match shares weight / F between its two ends.
import type { RunTable } from '../model/session-run.js';
import type { Market } from './market.js';
import { fromMillionths } from './money.js';

/** The guarantee, 1 − 1/e. */
const F = 1 - 1 / Math.E;

/** Gives the dual of an offline vertex of rank Y that earned `gain` millionths: weight × g(Y) / F, with g(y) = e^(y−1). */
export function offlineDual(gain: number, rank: number): number {
  return (fromMillionths(gain) * Math.exp(rank - 1)) / F;
}

/** Gives the dual of the arrival that it took: weight × (1 − g(Y)) / F. */
export function arrivalDual(gain: number, rank: number): number {
  return (fromMillionths(gain) * -Math.expm1(rank - 1)) / F;
}

/** Whether the analysis applies: no vertex and no arrival can be in two matches. */
export function isOneToOne(market: Market, { slots }: RunTable): boolean {
  const isUnit = (most: number): boolean => most <= 1;
  return market.overBudget === undefined && market.limits.every(isUnit) && slots.every(isUnit);
}
