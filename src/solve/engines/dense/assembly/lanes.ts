// Small SIMD steps. `pmin(a, b)` is `b < a ? b : a`, so a NaN in second place is passed over:
// that is all it takes to ignore the pairs that are not allowed.

export function leastLane(lanes: v128): f64 {
  return f64x2.extract_lane(f64x2.pmin(lanes, v128.shuffle<f64>(lanes, lanes, 1, 0)), 0);
}

export function valuesOf(cells: v128, duals: v128, flip: v128): v128 {
  return f64x2.sub(v128.xor(cells, flip), duals);
}

/** Four comparisons of two float64 each, as eight 16-bit lanes. */
export function packFour(a: v128, b: v128, c: v128, d: v128): v128 {
  return i16x8.narrow_i32x4_s(i16x8.narrow_i32x4_s(a, b), i16x8.narrow_i32x4_s(c, d));
}

export function bitsOf(low: v128, high: v128): i32 {
  return i8x16.bitmask(i8x16.narrow_i16x8_s(low, high));
}

function eightBelow(cells: usize, duals: usize, flip: v128, limit: v128): v128 {
  return packFour(
    f64x2.lt(valuesOf(v128.load(cells, 0), v128.load(duals, 0), flip), limit),
    f64x2.lt(valuesOf(v128.load(cells, 16), v128.load(duals, 16), flip), limit),
    f64x2.lt(valuesOf(v128.load(cells, 32), v128.load(duals, 32), flip), limit),
    f64x2.lt(valuesOf(v128.load(cells, 48), v128.load(duals, 48), flip), limit),
  );
}

/** One bit for each column of a block whose value is below the limit. */
export function columnsBelow(rowCells: usize, allDuals: usize, block: i32, flip: v128, limit: v128): i32 {
  const cells = rowCells + ((block as usize) << 7);
  const duals = allDuals + ((block as usize) << 7);
  return bitsOf(
    inline.always(eightBelow(cells, duals, flip, limit)),
    inline.always(eightBelow(cells + 64, duals + 64, flip, limit)),
  );
}

/** The next float64 above a finite one. */
export function nextUp(value: f64): f64 {
  const bits = reinterpret<i64>(value + 0);
  return value == 0 ? f64.MIN_VALUE : reinterpret<f64>(bits + (value > 0 ? 1 : -1));
}
