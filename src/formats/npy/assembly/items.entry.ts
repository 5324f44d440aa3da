/** x − x has no bit set, unless x is NaN or an infinity. */
export function areFinite(cells: usize, count: usize): bool {
  const end = cells + 8 * (count & ~1);
  let seen = count & 1 ? f64x2.splat(load<f64>(end) - load<f64>(end)) : f64x2.splat(0);
  for (let at = cells; at < end; at += 16) seen = v128.or(seen, f64x2.sub(v128.load(at), v128.load(at)));
  return !v128.any_true(seen);
}

/** Turns each `worst` into NaN. It changes nothing, and says no, if there is a −`worst` or an unwanted NaN. */
export function forbid(cells: usize, count: usize, worst: f64, takesNan: bool): bool {
  const end = cells + 8 * (count & ~1);
  const last = count & 1 ? load<f64>(end) : 0;
  if (last == -worst || (!takesNan && last != last)) return false;
  let best = f64x2.splat(0);
  let nan = f64x2.splat(0);
  for (let at = cells; at < end; at += 16) {
    const pair = v128.load(at);
    best = v128.or(best, f64x2.eq(pair, f64x2.splat(-worst)));
    nan = v128.or(nan, f64x2.ne(pair, pair));
  }
  if (v128.any_true(best) || (!takesNan && v128.any_true(nan))) return false;
  for (let at = cells; at < end; at += 16) {
    const pair = v128.load(at);
    v128.store(at, v128.bitselect(f64x2.splat(NaN), pair, f64x2.eq(pair, f64x2.splat(worst))));
  }
  if (last == worst) store<f64>(end, NaN);
  return true;
}

/**
 * Widens NumPy's default integers, four at a time. It says no if an item is past 32 bits, and what it has written is
 * then of no use.
 */
export function fromSmallI8(from: usize, to: usize, count: usize): bool {
  let wide = i64x2.splat(0);
  for (let at: usize = 0; at < count; at += 4) {
    const first = v128.load(from + 8 * at);
    const second = v128.load(from + 8 * at, 16);
    const low = i32x4.shuffle(first, second, 0, 2, 4, 6);
    wide = v128.or(wide, v128.xor(i32x4.shuffle(first, second, 1, 3, 5, 7), i32x4.shr_s(low, 31)));
    v128.store(to + 8 * at, f64x2.convert_low_i32x4_s(low));
    v128.store(to + 8 * at, f64x2.convert_low_i32x4_s(i64x2.shuffle(low, low, 1, 1)), 16);
  }
  return !v128.any_true(wide);
}
