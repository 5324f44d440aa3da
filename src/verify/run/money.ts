import { mismatch } from '../untrusted.js';

export const MILLION = 1e6;
const LARGEST_AMOUNT = 1e9;

/** An amount in whole millionths, or undefined if it is none. */
export function millionthsOf(value: unknown): number | undefined {
  if (typeof value !== 'number' || !(value >= 0 && value <= LARGEST_AMOUNT)) return undefined;
  const millionths = Math.round(value * MILLION);
  return millionths / MILLION === value ? millionths : undefined;
}

export function readMillionths(value: unknown, place: string): number {
  return millionthsOf(value) ?? mismatch(place, value, 'an amount from 0 to 1e9, with at most six decimals');
}

export function readCapacity(value: unknown, place: string): number {
  const isCount =
    typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= LARGEST_AMOUNT;
  return isCount ? value : mismatch(place, value, 'an integer from 0 to 1e9');
}

/** What a bid counts as, in picking and in the bound. */
export function countedBid(bid: number, budget: number, overBudget: 'clip' | 'skip'): number {
  if (bid <= budget) return bid;
  return overBudget === 'clip' ? budget : 0;
}
