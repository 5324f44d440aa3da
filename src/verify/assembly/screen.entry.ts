// The loops of quick/plain-screen.ts, two cells at a time. Every `bytes` is a multiple of 16.

/** Long enough that a mispredicted branch for each block costs little. */
const BLOCK_BYTES: usize = 256;

function laneSum(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}

function isOpen(values: v128, sign: v128, worst: v128): v128 {
  return f64x2.le(f64x2.mul(values, sign), worst);
}

function isSuspect(cell: usize, dual: usize, weight: v128, sign: v128, worst: v128, threshold: v128): v128 {
  const values = v128.load(cell);
  const difference = f64x2.sub(f64x2.mul(values, weight), v128.load(dual));
  return v128.and(f64x2.le(difference, threshold), inline.always(isOpen(values, sign, worst)));
}

export function shortfall(
  cells: usize,
  duals: usize,
  bytes: usize,
  signOfCost: f64,
  worstCost: f64,
  weightOfValue: f64,
  rowHigh: f64,
  rowLow: f64,
  suspectUpTo: f64,
): f64 {
  const sign = f64x2.splat(signOfCost);
  const worst = f64x2.splat(worstCost);
  const weight = f64x2.splat(weightOfValue);
  const high = f64x2.splat(rowHigh);
  const low = f64x2.splat(rowLow);
  const threshold = f64x2.splat(suspectUpTo);
  const zero = f64x2.splat(0);
  let sum = zero;
  // Ties come in crowds: after a block with a suspect, the first look at the next one would be wasted.
  let suspects = zero;
  for (let start: usize = 0; start < bytes; start += BLOCK_BYTES) {
    const end = min(start + BLOCK_BYTES, bytes);
    if (end - start == BLOCK_BYTES && !v128.any_true(suspects)) {
      for (let at = start; at < end; at += 32) {
        const first = inline.always(isSuspect(cells + at, duals + at, weight, sign, worst, threshold));
        const second = inline.always(
          isSuspect(cells + at + 16, duals + at + 16, weight, sign, worst, threshold),
        );
        suspects = v128.or(suspects, v128.or(first, second));
      }
      if (!v128.any_true(suspects)) continue;
    }
    suspects = zero;
    for (let at = start; at < end; at += 16) {
      const values = v128.load(cells + at);
      const cost = f64x2.mul(values, weight);
      const dual = v128.load(duals + at);
      const difference = f64x2.sub(cost, dual);
      const dualPart = f64x2.sub(cost, difference);
      const lost = f64x2.add(f64x2.sub(cost, f64x2.add(difference, dualPart)), f64x2.sub(dualPart, dual));
      const reduced = f64x2.add(f64x2.sub(difference, high), f64x2.sub(lost, low));
      const suspect = v128.and(f64x2.le(difference, threshold), inline.always(isOpen(values, sign, worst)));
      // With `reduced` first, pmin keeps the NaN of an overflow, so that the caller sees it.
      sum = f64x2.sub(sum, v128.and(f64x2.pmin(reduced, zero), suspect));
      suspects = v128.or(suspects, suspect);
    }
  }
  return laneSum(sum);
}

export function hasFraction(cells: usize, bytes: usize, signOfCost: f64, worstCost: f64): bool {
  const sign = f64x2.splat(signOfCost);
  const worst = f64x2.splat(worstCost);
  let changed = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const values = v128.load(cells + at);
    const open = inline.always(isOpen(values, sign, worst));
    changed = v128.or(changed, v128.and(v128.xor(f64x2.nearest(values), values), open));
  }
  return v128.any_true(changed);
}

export function smallest(cells: usize, bytes: usize, signOfCost: f64, worstCost: f64): f64 {
  const sign = f64x2.splat(signOfCost);
  const worst = f64x2.splat(worstCost);
  const zero = f64x2.splat(0);
  let least = f64x2.splat(f64.MAX_VALUE);
  for (let at: usize = 0; at < bytes; at += 16) {
    const values = v128.load(cells + at);
    const counts = v128.and(f64x2.ne(values, zero), inline.always(isOpen(values, sign, worst)));
    // All bits set is a NaN, which pmin passes over when it comes second.
    least = f64x2.pmin(least, v128.or(f64x2.abs(values), v128.not(counts)));
  }
  return min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1));
}
