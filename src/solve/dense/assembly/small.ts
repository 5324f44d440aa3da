// Shortest augmenting paths over whole rows, for matrices so small that candidates would cost more than they
// save. The inner loop keeps only distances. The few parents that a path needs are found afterwards: a tree
// row is a column's parent if the same arithmetic gives the column's distance again.
import { freeSet, removeColumn } from './column-sets';
import { greater, leastLane, signBits, valuesOf } from './lanes';
import { entriesUpTo } from './queue';
import {
  BLOCK,
  blockCount,
  colCount,
  colDuals,
  colOf,
  costOf,
  dualOf,
  fillFloats,
  fillInts,
  getFloat,
  getInt,
  NONE,
  ownValueOf,
  pair,
  rowAddress,
  rowCount,
  rowOf,
  SKIPPED,
  setFloat,
  setInt,
  skip,
  skipValueOf,
  take,
} from './state';

let distances: usize = 0;
let unreached: usize = 0;
/** The column duals, with NaN for settled columns, which are thus never reached again. */
let openDuals: usize = 0;
let blockMinima: usize = 0;
/** The tree, step by step. Each row but the root was reached by its own column. */
let stepRows: usize = 0;
let stepOffsets: usize = 0;
let stepDistances: usize = 0;
let stepCols: usize = 0;
let stepsTaken: i32 = 0;

export function smallSteps(): i32 {
  return stepsTaken;
}

export function layOutSmall(): void {
  const padded = BLOCK * blockCount;
  distances = take(8 * padded);
  unreached = take(8 * padded);
  openDuals = take(8 * padded);
  blockMinima = take(16 * blockCount);
  stepRows = take(4 * rowCount);
  stepOffsets = take(8 * rowCount);
  stepDistances = take(8 * rowCount);
  stepCols = take(4 * rowCount);
  stepsTaken = 0;
  fillFloats(unreached, padded, Infinity);
  fillFloats(openDuals, padded, 0);
  for (let col = colCount; col < padded; col++) setFloat(openDuals, col, NaN);
  fillInts(freeSet, (padded + 31) >> 5, -1);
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

/** A column at the least distance, and a free one if there is any. */
function nearestColumn(distance: f64): i32 {
  const limit = f64x2.splat(distance);
  let blocks = 0;
  for (let block = 0; block < blockCount; block++) {
    blocks |= i32(v128.any_true(f64x2.le(v128.load(blockMinima + 16 * block), limit))) << block;
  }
  let col = NONE;
  for (; blocks != 0; blocks &= blocks - 1) {
    const block = ctz(blocks);
    const bits = inline.always(entriesUpTo(distances + 128 * block, limit));
    const freeBits = bits & (load<u16>(freeSet + 2 * block) as i32);
    if (freeBits != 0) return block * BLOCK + ctz(freeBits);
    col = block * BLOCK + ctz(bits);
  }
  return col;
}

function parentStep(col: i32, distance: f64, lastStep: i32): i32 {
  const dual = dualOf(col);
  let step = lastStep;
  while (step > 0 && costOf(getInt(stepRows, step), col) - dual + getFloat(stepOffsets, step) != distance) step--;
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
    const dual = dualOf(col) - greater(0, length - getFloat(stepDistances, step));
    setFloat(colDuals, col, dual);
    setFloat(openDuals, col, dual);
  }
}

/** False if the row has no path of a finite length. */
export function matchSmallRow(root: i32): bool {
  let row = root;
  let offset: f64 = 0;
  let skipDistance: f64 = Infinity;
  let skipStep = 0;
  for (let step = 0; step < rowCount; step++) {
    stepsTaken++;
    setInt(stepRows, step, row);
    setFloat(stepOffsets, step, offset);
    const distance = relax(row, offset, step == 0 ? unreached : distances);
    if (skipValueOf(row) + offset < skipDistance) {
      skipDistance = skipValueOf(row) + offset;
      skipStep = step;
    }
    if (skipDistance < distance) {
      flipPath(skipStep, SKIPPED);
      lowerDuals(step + 1, skipDistance);
      return true;
    }
    if (!isFinite(distance)) return false;
    const col = nearestColumn(distance);
    row = rowOf(col);
    if (row == NONE) {
      removeColumn(freeSet, col);
      flipPath(parentStep(col, distance, step), col);
      lowerDuals(step + 1, distance);
      return true;
    }
    setInt(stepCols, step + 1, col);
    setFloat(stepDistances, step + 1, distance);
    setFloat(distances, col, Infinity);
    setFloat(openDuals, col, NaN);
    offset = distance - ownValueOf(row);
  }
  return false;
}
