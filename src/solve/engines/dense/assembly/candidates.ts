// Each row keeps a few columns of least value, and a *bound* that no other column's value was below.
// Values only rise, so the bound stays true: while a candidate is within it, the row need not be read.
import { greater, lesser } from '../../../core/assembly/compare';
import { columnsBelow, leastLane, nextUp, valuesOf } from './lanes';
import {
  BLOCK,
  blockCount,
  colCount,
  colDuals,
  dualOf,
  fillFloats,
  fillInts,
  getFloat,
  getInt,
  rowAddress,
  rowCount,
  setFloat,
  setInt,
  sign,
  signBits,
  take,
} from './state';
import { Counter, count, spend } from './work';

/** A row has at most this many candidates. More would slow each visit, and fewer would need more scans. */
export const CAPACITY: i32 = 16;

let costs: usize = 0;
let cols: usize = 0;
let counts: usize = 0;
let bounds: usize = 0;
let farBounds: usize = 0;

/** What `rankCandidates` found. The column and the cost mean nothing if the value is infinite. */
export let bestValue: f64 = 0;
export let secondValue: f64 = 0;
export let bestCol: i32 = 0;
export let bestCost: f64 = 0;

export function layOutCandidates(): void {
  costs = take(8 * CAPACITY * rowCount);
  cols = take(4 * CAPACITY * rowCount);
  counts = take(4 * rowCount);
  bounds = take(8 * rowCount);
  farBounds = take(8 * rowCount);
}

/** Call this after any rise of a column dual, which may make a bound untrue. */
export function forgetCandidates(): void {
  fillInts(counts, rowCount, 0);
  fillFloats(bounds, rowCount, -Infinity);
  fillFloats(farBounds, rowCount, NaN);
}

export function candidateCosts(row: i32): usize {
  return costs + (row as usize) * 8 * CAPACITY;
}

export function candidateCols(row: i32): usize {
  return cols + (row as usize) * 4 * CAPACITY;
}

export function candidateCount(row: i32): i32 {
  return getInt(counts, row);
}

export function boundOf(row: i32): f64 {
  return getFloat(bounds, row);
}

/** The bound for the columns that are neither tied nor candidates, or NaN if the row has no tied columns. See ties.ts. */
export function farBoundOf(row: i32): f64 {
  return getFloat(farBounds, row);
}

export function setFarBound(row: i32, bound: f64): void {
  setFloat(farBounds, row, bound);
}

export function closeCandidates(row: i32, count: i32, bound: f64): void {
  setInt(counts, row, count);
  setFloat(bounds, row, bound);
}

export function setRanking(best: f64, second: f64, col: i32): void {
  bestValue = best;
  secondValue = second;
  bestCol = col;
  bestCost = best + dualOf(col);
}

/** Finds the two least values among a row's candidates, with no branch to mispredict. */
export function rankCandidates(row: i32): void {
  const rowCosts = candidateCosts(row);
  const rowCols = candidateCols(row);
  let best: f64 = Infinity;
  let second: f64 = Infinity;
  let bestSlot = 0;
  for (let slot = 0, count = candidateCount(row); slot < count; slot++) {
    const value = getFloat(rowCosts, slot) - dualOf(getInt(rowCols, slot));
    bestSlot += (slot - bestSlot) & -i32(value < best);
    second = lesser(second, greater(best, value));
    best = lesser(best, value);
  }
  bestValue = best;
  secondValue = second;
  bestCol = getInt(rowCols, bestSlot);
  bestCost = getFloat(rowCosts, bestSlot);
}

// Reads a row and chooses its candidates, at close to the speed of the read alone.
//
// The read has no branch: it keeps the minimum of each block of 16 columns, and of each of the 16 *lanes*
// (columns with the same index modulo 16). A median of the lane minima is a threshold with about ten values
// below it, and only the blocks that hold one are looked at again. Any threshold gives a true bound.

/** Columns that tie at the threshold fill the list up to this length. */
const FEWEST: i32 = 8;
/** A scan takes as long as if the row had this many more cells. */
const SCAN_OVERHEAD: i32 = 500;

let blockMinima: usize = 0;
let hitBlocks: usize = 0;
let listed: i32 = 0;

export function layOutScan(): void {
  blockMinima = take(16 * blockCount);
  hitBlocks = take(4 * blockCount + 4);
}

/** The lesser of two medians, each the fifth of eight lanes: two sorted fours, and one step of their merge. */
function medianOf(a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): f64 {
  // Four sorted lanes in p, and four in q.
  const p01 = f64x2.pmin(a, b);
  const p10 = f64x2.pmax(a, b);
  const p23 = f64x2.pmin(c, d);
  const p32 = f64x2.pmax(c, d);
  const q01 = f64x2.pmin(e, f);
  const q10 = f64x2.pmax(e, f);
  const q23 = f64x2.pmin(g, h);
  const q32 = f64x2.pmax(g, h);
  const pInner = f64x2.pmax(p01, p23);
  const pOuter = f64x2.pmin(p10, p32);
  const qInner = f64x2.pmax(q01, q23);
  const qOuter = f64x2.pmin(q10, q32);
  const upper = f64x2.pmin(
    f64x2.pmin(
      f64x2.pmax(f64x2.pmin(p01, p23), f64x2.pmax(q10, q32)),
      f64x2.pmax(f64x2.pmin(pInner, pOuter), f64x2.pmax(qInner, qOuter)),
    ),
    f64x2.pmin(
      f64x2.pmax(f64x2.pmax(pInner, pOuter), f64x2.pmin(qInner, qOuter)),
      f64x2.pmax(f64x2.pmax(p10, p32), f64x2.pmin(q01, q23)),
    ),
  );
  return leastLane(upper);
}

/** Fills `blockMinima`, and returns the threshold. */
function readRow(rowCells: usize, allDuals: usize): f64 {
  const flip = signBits();
  const none = f64x2.splat(Infinity);
  let lane0 = none;
  let lane1 = none;
  let lane2 = none;
  let lane3 = none;
  let lane4 = none;
  let lane5 = none;
  let lane6 = none;
  let lane7 = none;
  let cells = rowCells;
  let duals = allDuals;
  for (let out = blockMinima, end = out + 16 * blockCount; out < end; out += 16) {
    let values = valuesOf(v128.load(cells, 0), v128.load(duals, 0), flip);
    let least = f64x2.pmin(none, values);
    lane0 = f64x2.pmin(lane0, values);
    values = valuesOf(v128.load(cells, 16), v128.load(duals, 16), flip);
    least = f64x2.pmin(least, values);
    lane1 = f64x2.pmin(lane1, values);
    values = valuesOf(v128.load(cells, 32), v128.load(duals, 32), flip);
    least = f64x2.pmin(least, values);
    lane2 = f64x2.pmin(lane2, values);
    values = valuesOf(v128.load(cells, 48), v128.load(duals, 48), flip);
    least = f64x2.pmin(least, values);
    lane3 = f64x2.pmin(lane3, values);
    values = valuesOf(v128.load(cells, 64), v128.load(duals, 64), flip);
    least = f64x2.pmin(least, values);
    lane4 = f64x2.pmin(lane4, values);
    values = valuesOf(v128.load(cells, 80), v128.load(duals, 80), flip);
    least = f64x2.pmin(least, values);
    lane5 = f64x2.pmin(lane5, values);
    values = valuesOf(v128.load(cells, 96), v128.load(duals, 96), flip);
    least = f64x2.pmin(least, values);
    lane6 = f64x2.pmin(lane6, values);
    values = valuesOf(v128.load(cells, 112), v128.load(duals, 112), flip);
    lane7 = f64x2.pmin(lane7, values);
    v128.store(out, f64x2.pmin(least, values));
    cells += 128;
    duals += 128;
  }
  return inline.always(medianOf(lane0, lane1, lane2, lane3, lane4, lane5, lane6, lane7));
}

function findBlocksBelow(threshold: f64): i32 {
  const limit = f64x2.splat(threshold);
  const minima = blockMinima;
  const hits = hitBlocks;
  let found = 0;
  for (let block = 0, blocks = blockCount; block < blocks; block++) {
    setInt(hits, found, block);
    found += i32(v128.any_true(f64x2.lt(v128.load(minima + ((block as usize) << 4)), limit)));
  }
  return found;
}

/** Makes room in a full list: drops the largest value, and returns it. */
function dropLargest(row: i32): f64 {
  const costs = candidateCosts(row);
  const cols = candidateCols(row);
  let largest: f64 = -Infinity;
  let largestSlot = 0;
  for (let slot = 0; slot < listed; slot++) {
    const value = getFloat(costs, slot) - dualOf(getInt(cols, slot));
    if (value >= largest) {
      largest = value;
      largestSlot = slot;
    }
  }
  listed--;
  setFloat(costs, largestSlot, getFloat(costs, listed));
  setInt(cols, largestSlot, getInt(cols, listed));
  return largest;
}

/** Lists the columns below the threshold, lowering it if they are too many. Returns it. */
function listBelow(row: i32, duals: usize, firstThreshold: f64): f64 {
  const rowCells = rowAddress(row);
  const costs = candidateCosts(row);
  const cols = candidateCols(row);
  const flip = signBits();
  let threshold = firstThreshold;
  const hits = findBlocksBelow(threshold);
  for (let hit = 0; hit < hits; hit++) {
    const block = getInt(hitBlocks, hit);
    let bits = inline.always(columnsBelow(rowCells, duals, block, flip, f64x2.splat(threshold)));
    for (; bits != 0; bits &= bits - 1) {
      const col = block * BLOCK + ctz(bits);
      setFloat(costs, listed, sign * getFloat(rowCells, col));
      setInt(cols, listed, col);
      if (++listed == CAPACITY) threshold = min(threshold, dropLargest(row));
    }
  }
  return threshold;
}

/** Adds columns at the threshold. Each row starts at its own index, so that tied rows choose differently. */
function listTies(row: i32, threshold: f64): void {
  const rowCells = rowAddress(row);
  const flip = signBits();
  const limit = f64x2.splat(nextUp(threshold));
  const first = row % colCount;
  let block = first / BLOCK;
  let wanted = -1 << (first % BLOCK);
  for (let step = 0; step <= blockCount; step++) {
    if (v128.any_true(f64x2.lt(v128.load(blockMinima + 16 * block), limit))) {
      let bits = inline.always(columnsBelow(rowCells, colDuals, block, flip, limit)) & wanted;
      for (; bits != 0; bits &= bits - 1) {
        const col = block * BLOCK + ctz(bits);
        const cost = sign * getFloat(rowCells, col);
        if (cost - dualOf(col) != threshold) continue;
        setFloat(candidateCosts(row), listed, cost);
        setInt(candidateCols(row), listed, col);
        if (++listed == FEWEST) return;
      }
    }
    wanted = step + 1 == blockCount ? ~(-1 << (first % BLOCK)) : -1;
    block = block + 1 == blockCount ? 0 : block + 1;
  }
}

/** Chooses the candidates among the columns that are not NaN in `duals`. */
export function scanRowBeyond(row: i32, duals: usize): void {
  count(Counter.RowScans, SCAN_OVERHEAD);
  spend(colCount);
  listed = 0;
  const threshold = listBelow(row, duals, readRow(rowAddress(row), duals));
  closeCandidates(row, listed, threshold);
}

/** Renews a row's candidates, so that one of them has the row's least value. */
export function scanRow(row: i32): void {
  scanRowBeyond(row, colDuals);
  setFarBound(row, NaN);
  const threshold = boundOf(row);
  if (listed >= FEWEST / 2 || !isFinite(threshold)) return;
  listTies(row, threshold);
  closeCandidates(row, listed, threshold);
}
