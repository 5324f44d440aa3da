import { unclear } from './questions.js';

/** The largest number of an integer type, and one of all nines, stand for "huge", so their last digits mean nothing. */
function isSentinel(magnitude: bigint): boolean {
  return /^9+$/.test(`${magnitude}`) || (magnitude >= 2n ** 61n && (magnitude & (magnitude + 1n)) === 0n);
}

/** Whether a number is written as an integer, and loses digits that may matter when it becomes a float64. */
export function losesDigits(written: string | bigint): boolean {
  const value = Math.abs(Number(written));
  if (value < 2 ** 53 || !Number.isFinite(value)) return false;
  const digits = /^[-+]?0*(\d+)$/.exec(`${written}`)?.[1];
  if (digits === undefined) return false;
  // JavaScript prints 2^63, and Python 10**30, as the shortest digits of a float64 and then zeros. Such a number loses
  // nothing.
  if (digits.replace(/0+$/, '') === value.toExponential().replace(/\.|e.*/g, '')) return false;
  return BigInt(digits) !== BigInt(value) && !isSentinel(BigInt(digits));
}

export function lostDigits(place: string, written: string | bigint): Error {
  return unclear(
    'lost_digits',
    {},
    `${place} is ${written}, an integer past 2^53 that float64 would round to ${BigInt(Number(written))}. Do its last digits matter?`,
    [
      { label: 'They do: subtract a common offset, or count in larger units' },
      { label: 'They do not: write it as a floating-point number, with an exponent in text' },
    ],
  );
}
