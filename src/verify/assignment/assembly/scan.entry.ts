// These are the loops of scanner.ts, eight cells at a time. In `hasFraction`, `bytes` is a multiple of 64. Each loop is
// compiled several times, by inlining, so that no problem pays for a limit or a rest that it lacks.

/** Clears the lanes of `mask` whose pair is past the limit. */
function ifOpen(mask: v128, values: v128, limited: bool, sign: v128, worst: v128): v128 {
  return limited ? v128.and(mask, f64x2.le(f64x2.mul(values, sign), worst)) : mask;
}

/** Gives min(0, r) of two pairs. With `hasRest`, the rests of their columns' duals lie `toRest` bytes after the heads. */
function deficitAt(
  cell: usize,
  dual: usize,
  toRest: usize,
  hasRest: bool,
  limited: bool,
  sign: v128,
  worst: v128,
  weight: v128,
  head: v128,
  rest: v128,
): v128 {
  const values = v128.load(cell);
  let reduced = f64x2.sub(f64x2.mul(values, weight), f64x2.add(v128.load(dual), head));
  if (hasRest) reduced = f64x2.sub(reduced, f64x2.add(v128.load(dual + toRest), rest));
  // pmin passes over a NaN that comes second.
  return inline.always(ifOpen(f64x2.pmin(f64x2.splat(0), reduced), values, limited, sign, worst));
}

function sumShortfall(
  cells: usize,
  duals: usize,
  toRest: usize,
  bytes: usize,
  hasRest: bool,
  limited: bool,
  sign: v128,
  worst: v128,
  weight: v128,
  head: v128,
  rest: v128,
): f64 {
  let sum = f64x2.splat(0);
  let cell = cells;
  let dual = duals;
  for (const end = cells + (bytes & ~63); cell < end; cell += 64, dual += 64) {
    const a = inline.always(deficitAt(cell, dual, toRest, hasRest, limited, sign, worst, weight, head, rest));
    const b = inline.always(
      deficitAt(cell + 16, dual + 16, toRest, hasRest, limited, sign, worst, weight, head, rest),
    );
    const c = inline.always(
      deficitAt(cell + 32, dual + 32, toRest, hasRest, limited, sign, worst, weight, head, rest),
    );
    const d = inline.always(
      deficitAt(cell + 48, dual + 48, toRest, hasRest, limited, sign, worst, weight, head, rest),
    );
    sum = f64x2.sub(sum, f64x2.add(f64x2.add(a, b), f64x2.add(c, d)));
  }
  // An odd cell out is read with whatever follows it, and that lane is cleared.
  for (let left = i32(bytes & 63); left > 0; left -= 16, cell += 16, dual += 16) {
    const both = inline.always(
      deficitAt(cell, dual, toRest, hasRest, limited, sign, worst, weight, head, rest),
    );
    sum = f64x2.sub(sum, v128.and(both, i32x4.lt_s(i32x4(0, 0, 8, 8), i32x4.splat(left))));
  }
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

export function shortfall(
  cells: usize,
  duals: usize,
  toRest: usize,
  bytes: usize,
  signOfCost: f64,
  worstCost: f64,
  weightOfValue: f64,
  rowHead: f64,
  rowRest: f64,
): f64 {
  const sign = f64x2.splat(signOfCost);
  const worst = f64x2.splat(worstCost);
  const weight = f64x2.splat(weightOfValue);
  const head = f64x2.splat(rowHead);
  const rest = f64x2.splat(rowRest);
  if (isFinite(worstCost)) {
    return toRest
      ? inline.always(sumShortfall(cells, duals, toRest, bytes, true, true, sign, worst, weight, head, rest))
      : inline.always(sumShortfall(cells, duals, 0, bytes, false, true, sign, worst, weight, head, rest));
  }
  return toRest
    ? inline.always(sumShortfall(cells, duals, toRest, bytes, true, false, sign, worst, weight, head, rest))
    : inline.always(sumShortfall(cells, duals, 0, bytes, false, false, sign, worst, weight, head, rest));
}

function fractionsAt(cell: usize, limited: bool, sign: v128, worst: v128): v128 {
  const values = v128.load(cell);
  return inline.always(ifOpen(f64x2.lt(f64x2.floor(values), values), values, limited, sign, worst));
}

function findFraction(cells: usize, bytes: usize, limited: bool, sign: v128, worst: v128): bool {
  let found = f64x2.splat(0);
  for (let cell = cells; cell < cells + bytes; cell += 64) {
    const a = inline.always(fractionsAt(cell, limited, sign, worst));
    const b = inline.always(fractionsAt(cell + 16, limited, sign, worst));
    const c = inline.always(fractionsAt(cell + 32, limited, sign, worst));
    const d = inline.always(fractionsAt(cell + 48, limited, sign, worst));
    found = v128.or(found, v128.or(v128.or(a, b), v128.or(c, d)));
  }
  return v128.any_true(found);
}

export function hasFraction(cells: usize, bytes: usize, sign: f64, worst: f64): bool {
  return isFinite(worst)
    ? inline.always(findFraction(cells, bytes, true, f64x2.splat(sign), f64x2.splat(worst)))
    : inline.always(findFraction(cells, bytes, false, f64x2.splat(sign), f64x2.splat(worst)));
}
