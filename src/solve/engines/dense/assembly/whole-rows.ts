// Shortest augmenting paths over whole rows, after Jonker and Volgenant, for matrices too small for candidates to pay.
// The inner loop keeps only distances. The few parents that a path needs are found afterwards: a tree row is
// a column's parent if the same arithmetic gives the column's distance again.

import { greater, lesser } from '../../../core/assembly/compare';
import { leastLane, valuesOf } from './lanes';
import {
  BLOCK,
  blockCount,
  clearSet,
  colDuals,
  colOf,
  costOf,
  dualOf,
  fillFloats,
  freeSet,
  getFloat,
  getInt,
  lowerDual,
  NONE,
  noiseAround,
  ownCostOf,
  pair,
  removeColumn,
  rowAddress,
  rowCount,
  rowOf,
  SKIPPED,
  setBytes,
  setFloat,
  setInt,
  signBits,
  skip,
  skipValueOf,
  take,
} from './state';
import { entriesUpTo } from './tree';
import { Counter, count } from './work';

let distances: usize = 0;
let unreached: usize = 0;
/** The column duals, with NaN for settled columns, which are thus never reached again. */
let openDuals: usize = 0;
let blockMinima: usize = 0;
/** Two sets of columns: those that tied at an earlier step, and those that tied at the last. */
let earlyTies: usize = 0;
let lateTies: usize = 0;
/** The tree, step by step. Each row but the root was reached by its own column. */
let stepRows: usize = 0;
let stepOffsets: usize = 0;
let stepDistances: usize = 0;
let stepCols: usize = 0;

export function layOutWholeRows(): void {
  const padded = BLOCK * blockCount;
  distances = take(8 * padded);
  unreached = take(8 * padded);
  openDuals = take(8 * padded);
  blockMinima = take(16 * blockCount);
  earlyTies = take(setBytes);
  lateTies = take(setBytes);
  stepRows = take(4 * rowCount);
  stepOffsets = take(8 * rowCount);
  stepDistances = take(8 * rowCount);
  stepCols = take(4 * rowCount);
  fillFloats(unreached, padded, Infinity);
}

/** Call this after the duals have been changed from outside this file. */
export function beginWholeRows(): void {
  for (let at: usize = 0, end: usize = 128 * blockCount; at < end; at += 16) {
    v128.store(openDuals + at, v128.load(colDuals + at));
  }
}

/** Writes the whole vector, as a vector load right after a narrower store would stall. */
function setInPair(array: usize, index: i32, value: f64): void {
  const at = array + ((index >> 1) << 4);
  const isOwn = i32x4.eq(i32x4(0, 0, 1, 1), i32x4.splat(index & 1));
  v128.store(at, v128.bitselect(f64x2.splat(value), v128.load(at), isOwn));
}

function relaxEight(cells: usize, duals: usize, known: usize, out: usize, flip: v128, offset: v128): v128 {
  const a = f64x2.add(valuesOf(v128.load(cells, 0), v128.load(duals, 0), flip), offset);
  const b = f64x2.add(valuesOf(v128.load(cells, 16), v128.load(duals, 16), flip), offset);
  const c = f64x2.add(valuesOf(v128.load(cells, 32), v128.load(duals, 32), flip), offset);
  const d = f64x2.add(valuesOf(v128.load(cells, 48), v128.load(duals, 48), flip), offset);
  const nearA = f64x2.pmin(v128.load(known, 0), a);
  const nearB = f64x2.pmin(v128.load(known, 16), b);
  const nearC = f64x2.pmin(v128.load(known, 32), c);
  const nearD = f64x2.pmin(v128.load(known, 48), d);
  v128.store(out, nearA, 0);
  v128.store(out, nearB, 16);
  v128.store(out, nearC, 32);
  v128.store(out, nearD, 48);
  return f64x2.pmin(f64x2.pmin(nearA, nearB), f64x2.pmin(nearC, nearD));
}

/** Writes `distances` from those `known` and the row's. Returns the least. */
function relax(row: i32, offset: f64, allKnown: usize): f64 {
  const flip = signBits();
  const offsets = f64x2.splat(offset);
  let least = f64x2.splat(Infinity);
  let cells = rowAddress(row);
  let duals = openDuals;
  let known = allKnown;
  let out = distances;
  for (let at = blockMinima, end = at + 16 * blockCount; at < end; at += 16) {
    const low = inline.always(relaxEight(cells, duals, known, out, flip, offsets));
    const high = inline.always(relaxEight(cells + 64, duals + 64, known + 64, out + 64, flip, offsets));
    const both = f64x2.pmin(low, high);
    v128.store(at, both);
    least = f64x2.pmin(least, both);
    cells += 128;
    duals += 128;
    known += 128;
    out += 128;
  }
  return leastLane(least);
}

/**
 * A column within `noise` of the least distance: a free one, or else one that was as near at an earlier step.
 * That makes the search breadth-first among ties, where depth-first would walk the length of every chain.
 */
function nearestColumn(distance: f64, noise: f64): i32 {
  const limit = f64x2.splat(distance + noise);
  const minima = blockMinima;
  let early = NONE;
  let late = NONE;
  for (let first = 0; first < blockCount; first += 32) {
    let blocks = 0;
    for (let block = first, end = min(first + 32, blockCount); block < end; block++) {
      blocks |= i32(v128.any_true(f64x2.le(v128.load(minima + 16 * block), limit))) << block;
    }
    for (; blocks != 0; blocks &= blocks - 1) {
      const block = first + ctz(blocks);
      const bits = inline.always(entriesUpTo(distances + 128 * block, limit));
      const freeBits = bits & load<u16>(freeSet + 2 * block);
      if (freeBits != 0) return block * BLOCK + ctz(freeBits);
      const earlyBits = bits & load<u16>(earlyTies + 2 * block);
      if (earlyBits != 0) early = block * BLOCK + ctz(earlyBits);
      late = block * BLOCK + ctz(bits);
      store<u16>(lateTies + 2 * block, bits);
    }
  }
  if (early != NONE) return early;
  const ties = lateTies;
  lateTies = earlyTies;
  earlyTies = ties;
  return late;
}

function parentStep(col: i32, distance: f64, lastStep: i32): i32 {
  const dual = dualOf(col);
  let step = lastStep;
  while (step > 0 && costOf(getInt(stepRows, step), col) - dual + getFloat(stepOffsets, step) != distance)
    step--;
  return step;
}

/** Gives the row of a step its new column, and so on back to the root. */
function flipPath(endStep: i32, endCol: i32): void {
  for (let step = endStep, col = endCol; ; ) {
    const row = getInt(stepRows, step);
    const previous = colOf(row);
    if (col == SKIPPED) skip(row);
    else pair(row, col, costOf(row, col));
    if (step == 0) return;
    col = previous;
    step = parentStep(col, getFloat(stepDistances, step), step - 1);
  }
}

/** The Hungarian step. It also reopens the settled columns. */
function lowerDuals(steps: i32, length: f64): void {
  for (let step = 1; step < steps; step++) {
    const col = getInt(stepCols, step);
    lowerDual(col, greater(0, length - getFloat(stepDistances, step)));
    setFloat(openDuals, col, dualOf(col));
  }
}

/** Returns the path's length, which is not finite if there is none. */
export function matchByWholeRows(root: i32): f64 {
  let row = root;
  let offset: f64 = 0;
  let skipDistance: f64 = Infinity;
  let skipStep = 0;
  let noise = noiseAround(0);
  clearSet(earlyTies);
  clearSet(lateTies);
  for (let step = 0; step < rowCount; step++) {
    count(Counter.WholeRowSteps, 0);
    setInt(stepRows, step, row);
    setFloat(stepOffsets, step, offset);
    const distance = inline.always(relax(row, offset, step == 0 ? unreached : distances));
    if (step == 0) setFloat(stepDistances, 0, lesser(distance, skipValueOf(row)));
    if (skipValueOf(row) + offset < skipDistance) {
      skipDistance = skipValueOf(row) + offset;
      skipStep = step;
    }
    if (skipDistance < distance) {
      flipPath(skipStep, SKIPPED);
      lowerDuals(step + 1, skipDistance);
      return skipDistance - getFloat(stepDistances, 0);
    }
    if (!isFinite(distance)) return NaN;
    const col = inline.always(nearestColumn(distance, noise));
    row = rowOf(col);
    if (row == NONE) {
      removeColumn(freeSet, col);
      flipPath(parentStep(col, getFloat(distances, col), step), col);
      lowerDuals(step + 1, distance);
      return greater(0, distance - getFloat(stepDistances, 0));
    }
    setInt(stepCols, step + 1, col);
    const ownDistance = getFloat(distances, col);
    setFloat(stepDistances, step + 1, ownDistance);
    inline.always(setInPair(distances, col, Infinity));
    inline.always(setInPair(openDuals, col, NaN));
    offset = ownDistance - (ownCostOf(row) - dualOf(col));
    noise = noiseAround(ownDistance);
  }
  return NaN;
}
