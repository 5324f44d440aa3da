// Runs of decimal digits, many at a time and with no branch on their exact length, which no processor can predict.

export const MOST_DIGITS: usize = 24;

/** Where the host has put 32 zero bytes and then 32 of 0x0f: any window on them keeps the values of the last digits. */
const DIGIT_MASKS: usize = 5376;

/** The digits are the 10 lowest signed bytes once 0x50 is added. */
function digitBits(at: usize): u32 {
  return i8x16.bitmask(i8x16.lt_s(i8x16.add(v128.load(at), i8x16.splat(0x50)), i8x16.splat(-118)));
}

/** The end of the run of digits at `start`, or 32 bytes on if it is longer. */
export function digitsEnd(start: usize): usize {
  return (
    start + usize(ctz(~(inline.always(digitBits(start)) | (inline.always(digitBits(start + 16)) << 16))))
  );
}

function valueOfEight(lanes: u64): u64 {
  const pairs = ((lanes * 2561) >> 8) & (u64(0x00ff00ff) * 0x100000001);
  const fours = ((pairs * 6553601) >> 16) & (u64(0x0000ffff) * 0x100000001);
  return (fours * 42949672960001) >> 32;
}

function valueOfSixteen(lanes: v128): u64 {
  const pairs = i16x8.shr_u(i16x8.mul(lanes, i16x8.splat(2561)), 8);
  const fours = i32x4.dot_i16x8_s(pairs, i32x4.splat(0x10000 + 100));
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(fours, fours), i32x4.splat(0x10000 + 10000));
  const both = u64(i64x2.extract_lane(eights, 0));
  return (both & 0xffffffff) * 100000000 + (both >> 32);
}

/** The value of the last MOST_DIGITS digits of a run. It wraps past 19 that are significant. */
export function valueOfDigits(start: usize, end: usize): u64 {
  const count = end - start;
  if (count <= 8) return inline.always(valueOfEight(load<u64>(end - 8) & load<u64>(count, DIGIT_MASKS + 24)));
  const first = inline.always(valueOfEight(load<u64>(end - 24) & load<u64>(count, DIGIT_MASKS + 8)));
  const last = inline.always(
    valueOfSixteen(v128.and(v128.load(end - 16), v128.load(count, DIGIT_MASKS + 16))),
  );
  return first * 100000000 * 100000000 + last;
}
