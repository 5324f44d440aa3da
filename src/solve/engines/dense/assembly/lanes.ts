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

/** Lines of the source that are read side by side. They fill whole cache lines of the target. */
const STRIP: i32 = 32;

/**
 * Copies a strip of a matrix of `lines` × `length` to its transpose, two by two.
 * Returns the next strip's first line.
 */
export function transposeStrip(from: usize, to: usize, lines: i32, length: i32, firstLine: i32): i32 {
  const endLine = min(firstLine + STRIP, lines);
  const fromStep = (length as usize) << 3;
  const toStep = (lines as usize) << 3;
  for (let at = 0; at < length; at += 2) {
    let source = from + firstLine * fromStep + ((at as usize) << 3);
    let target = to + at * toStep + ((firstLine as usize) << 3);
    const isPair = at + 1 < length;
    let line = firstLine;
    for (; isPair && line + 1 < endLine; line += 2, source += 2 * fromStep, target += 16) {
      const upper = v128.load(source);
      const lower = v128.load(source + fromStep);
      v128.store(target, v128.shuffle<f64>(upper, lower, 0, 2));
      v128.store(target + toStep, v128.shuffle<f64>(upper, lower, 1, 3));
    }
    for (; line < endLine; line++, source += fromStep, target += 8) {
      store<f64>(target, load<f64>(source));
      if (isPair) store<f64>(target + toStep, load<f64>(source, 8));
    }
  }
  return endLine;
}
