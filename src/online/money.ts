import type { MatchproofError } from '../model/errors.js';
import { LARGEST_AMOUNT, MILLIONTHS } from '../model/session-run.js';
import { invalid } from './fields.js';

/** Gives an amount in whole millionths, or NaN if it is no valid amount. `badAmount` then says why. */
export function toMillionths(amount: unknown): number {
  if (typeof amount !== 'number' || !(amount >= 0 && amount <= LARGEST_AMOUNT)) return Number.NaN;
  const millionths = Math.abs(Math.round(amount * MILLIONTHS));
  return millionths / MILLIONTHS === amount ? millionths : Number.NaN;
}

export function fromMillionths(millionths: number | bigint): number {
  return Number(millionths) / MILLIONTHS;
}

export function badAmount(place: string, amount: unknown): MatchproofError {
  return invalid(`${place} ${faultOf(amount)}`);
}

function faultOf(amount: unknown): string {
  if (typeof amount !== 'number') return 'must be a number.';
  if (amount < 0) return `is ${amount}, but may not be negative.`;
  if (amount > LARGEST_AMOUNT)
    return `is ${amount}, above the largest amount, ${LARGEST_AMOUNT}. Use a larger unit.`;
  return `is ${amount}, which has more than six decimals. Round it, or use a smaller unit, such as cents.`;
}

/** A sum of millionths that stays exact past 2^53. */
export function exactSum(amounts: Iterable<number>): bigint {
  let sum = 0n;
  let part = 0;
  for (const amount of amounts) {
    if (part + amount > Number.MAX_SAFE_INTEGER) {
      sum += BigInt(part);
      part = 0;
    }
    part += amount;
  }
  return sum + BigInt(part);
}
