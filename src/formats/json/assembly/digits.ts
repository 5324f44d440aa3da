// Runs of decimal digits, many at a time and with no branch on their exact length, which no processor can predict.

export const MOST_DIGITS: usize = 24;

/** Where the host has put 32 zero bytes and then 32 of 0x0f: any window on them keeps the values of the last digits. */
const DIGIT_MASKS: usize = 5376;

function notDigits(at: usize): u32 {
  return ~i8x16.bitmask(i8x16.lt_s(i8x16.add(v128.load(at), i8x16.splat(0x50)), i8x16.splat(-118))) & 0xffff;
}

/** The end of the run of digits at `start`, or 32 bytes on if it is longer. */
export function digitsEnd(start: usize): usize {
  return start + usize(ctz(inline.always(notDigits(start)) | (inline.always(notDigits(start + 16)) << 16)));
}

function valueOfEight(lanes: u64): u64 {
  const pairs = ((lanes * 2561) >> 8) & (u64(0x00ff00ff) * 0x100000001);
  const fours = ((pairs * 6553601) >> 16) & (u64(0x0000ffff) * 0x100000001);
  return (fours * 42949672960001) >> 32;
}

/** The value of the last MOST_DIGITS digits of a run. It wraps past 19 that are significant. */
export function valueOfDigits(start: usize, end: usize): u64 {
  const mask = DIGIT_MASKS + 32 + (end - start);
  const last = inline.always(valueOfEight(load<u64>(end - 8) & load<u64>(mask - 8)));
  if (end - start <= 8) return last;
  const middle = inline.always(valueOfEight(load<u64>(end - 16) & load<u64>(mask - 16)));
  const first = inline.always(valueOfEight(load<u64>(end - 24) & load<u64>(mask - 24)));
  return (first * 100000000 + middle) * 100000000 + last;
}
