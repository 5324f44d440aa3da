// From a float64 to the text that JavaScript gives it: the fewest digits that read back as the same number.
// Only sizes from 1e-6 up to 2^53 are printed here. Those have no exponent, and 128 bits hold all their arithmetic exactly.

// Where the host has put its table, and left room. See ../writer.ts.
const POWERS_OF_FIVE: usize = 0;
const DIGITS: usize = 256;
const DIGIT_COUNT = 24;

const MINUS = 0x2d;
const POINT = 0x2e;
const ZEROS: u64 = u64(0x30303030) * 0x100000001;
const EIGHT_PLACES: u64 = 100000000;
const LEADING_BIT: u64 = u64(1) << 52;

/** One digit's value in each byte, the first in the lowest. Each step halves every lane, dividing by multiplication. */
function eightDigits(value: u64): u64 {
  const high = (value * 109951163) >> 40;
  const fours = high | ((value - high * 10000) << 32);
  const hundreds = ((fours * 5243) >> 19) & (u64(0x7f) * 0x100000001);
  const twos = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((twos * 103) >> 10) & (u64(0x000f000f) * 0x100000001);
  return tens | ((twos - tens * 10) << 8);
}

function copyDigits(to: usize, first: i32, end: i32): usize {
  v128.store(to, v128.load(first, DIGITS));
  store<u64>(to, load<u64>(first, DIGITS + 16), 16);
  return to + end - first;
}

/** Prints digits / 10^decimals, where `digits` has from 9 to 17 of them, and a fraction is not all zeros. */
function printDecimal(to: usize, digits: u64, decimals: i32): usize {
  const upper = digits / EIGHT_PLACES;
  const top = u64(u32(upper) / u32(EIGHT_PLACES));
  const middle = inline.always(eightDigits(upper - top * EIGHT_PLACES));
  const last = inline.always(eightDigits(digits - upper * EIGHT_PLACES));
  store<u64>(DIGITS, ZEROS | (top << 56));
  store<u64>(DIGITS, ZEROS | middle, 8);
  store<u64>(DIGITS, ZEROS | last, 16);
  const point = DIGIT_COUNT - decimals;
  const first = top != 0 ? 7 : 8 + i32(ctz(middle) >> 3);
  const wholeEnd = inline.always(copyDigits(to, min(first, point - 1), point));
  if (decimals == 0) return wholeEnd;
  store<u8>(wholeEnd, POINT);
  const trailingZeros = i32((last != 0 ? clz(last) : 64 + clz(middle)) >> 3);
  return inline.always(copyDigits(wholeEnd + 1, point, DIGIT_COUNT - trailingZeros));
}

function printWhole(to: usize, value: u64): usize {
  if (value >= EIGHT_PLACES) return printDecimal(to, value, 0);
  const digits = inline.always(eightDigits(value));
  const zeroBits = ctz(digits | (u64(1) << 56)) & 56;
  store<u64>(to, (ZEROS | digits) >> zeroBits);
  return to + 8 - usize(zeroBits >> 3);
}

/**
 * As in Giulietti's Schubfach, the number is scaled by a power of ten until its neighbours are from 1 to 10 away.
 * Then at most one multiple of ten reads back as it, and that is the shortest text. Otherwise the nearest integer is.
 */
function printFraction(to: usize, bits: u64): usize {
  const mantissa = (bits & (LEADING_BIT - 1)) | LEADING_BIT;
  const exponent = i32(bits >> 52) - 1075;
  // 78913 / 2^18 is log10(2).
  const decimals = -((exponent * 78913) >> 18);
  // The scaled number is mantissa × step / 2^shift.
  const step = load<u64>(decimals << 3, POWERS_OF_FIVE);
  const shift = u64(-exponent - decimals);
  const lows = (mantissa & 0xffffffff) * (step & 0xffffffff);
  const across =
    (mantissa >> 32) * (step & 0xffffffff) + (mantissa & 0xffffffff) * (step >> 32) + (lows >> 32);
  const high = (mantissa >> 32) * (step >> 32) + (across >> 32);
  const low = mantissa * step;
  const whole = ((high << 1) << (63 - shift)) | (low >> shift);
  // Distances are doubled, so that `step` reaches halfway to a neighbour. It is odd, and so never ties with one.
  const one = u64(2) << shift;
  const fraction = (low << 1) & (one - 1);
  const lastDigit = whole % 10;
  const aboveTen = lastDigit * one + fraction;
  const nearest = whole + u64(2 * fraction + (whole & 1) > one);
  const ten = whole - lastDigit + 10 * u64(aboveTen > 5 * one);
  const digits = select<u64>(ten, nearest, min(aboveTen, 10 * one - aboveTen) < step);
  return inline.always(printDecimal(to, digits, decimals));
}

/** Returns the end of the text, or 0 for a number that the host must print. It may write on 48 bytes from `to`. */
export function printNumber(to: usize, value: f64): usize {
  const size = abs(value);
  store<u8>(to, MINUS);
  const start = to + usize(value < 0);
  if (!(size < 9007199254740992.0)) return 0;
  if (floor(size) == size) return inline.always(printWhole(start, u64(i64(size))));
  return size < 1e-6 ? 0 : inline.always(printFraction(start, reinterpret<u64>(size)));
}
