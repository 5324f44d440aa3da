import type { Multipliers } from '../answer/claim.js';

/** Three of these, and a half, add up without rounding. */
function isSmallInteger(dual: number): boolean {
  return Number.isInteger(dual) && Math.abs(dual) <= 2 ** 50;
}

export function areSmallIntegers({ rows, cols, size }: Multipliers): boolean {
  return isSmallInteger(size) && rows.every(isSmallInteger) && cols.every(isSmallInteger);
}
