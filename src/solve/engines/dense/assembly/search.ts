// Dijkstra's search for a shortest augmenting path, over the candidates alone for as long as that is exact.
//
// A row's bound stands in the queue for all the columns that it hides, none of which is nearer. So when the
// search ends before it reaches the bound, the path is a shortest one of the whole matrix. Each time that it does
// reach it, the row goes one `Stage` further, and the last stage relaxes the whole row. Thus a search reads a row
// a fixed number of times at most, and n searches take O(n³) at worst.
import { boundOf, candidateCols, candidateCosts, candidateCount, farBoundOf, scanRow } from './candidates';
import { bitsOf, packFour, valuesOf } from './lanes';
import {
  BLOCK,
  blockCount,
  colCount,
  colDuals,
  colOf,
  columnAt,
  dualOf,
  freeSet,
  getFloat,
  getInt,
  NONE,
  noiseAround,
  ownValueOf,
  rowAddress,
  rowCount,
  rowOf,
  SKIPPED,
  setBytes,
  setFloat,
  setInt,
  sign,
  signBits,
  skipValueOf,
  take,
} from './state';
import { relaxTies, scanTies, tryFreeTies } from './ties';
import {
  clearTree,
  endDistance,
  growTo,
  labels,
  leastKey,
  offerEnd,
  popLeast,
  queueBound,
  radius,
  reach,
  settle,
  settled,
  settledAt,
  settledCount,
} from './tree';
import { Counter, count, spend } from './work';

/** Visiting a row's candidates takes about as long as scanning this many cells. */
const VISIT_EFFORT: i32 = 200;

/** What is next when the search reaches a row's bound. A row with tied columns starts at `OldTies`, others at `Scan`. */
enum Stage {
  Scan = 0,
  OldTies = 1,
  ScanTies = 2,
  NewTies = 3,
  Relax = 4,
}

/** For each row of the tree: what to add to a value to get a distance. */
let offsets: usize = 0;
let stages: usize = 0;
/** The rows whose bound the search has reached, first in, first out. */
let rowsToRead: usize = 0;
let readHead: i32 = 0;
let readTail: i32 = 0;
/** How far the first of those rows has come among its tied columns. */
let tieBytesDone: usize = 0;
let maySkip = true;
let noise: f64 = 0;

export function layOutSearch(): void {
  offsets = take(8 * rowCount);
  stages = take(4 * rowCount);
  rowsToRead = take(12 * rowCount);
}

export function beginSearch(rootDual: f64, endsAtSkip: bool): void {
  clearTree();
  readHead = 0;
  tieBytesDone = 0;
  readTail = 0;
  maySkip = endsAtSkip;
  noise = noiseAround(rootDual);
}

function relaxCandidates(row: i32, offset: f64): void {
  const costs = candidateCosts(row);
  const cols = candidateCols(row);
  const known = labels;
  const end = endDistance;
  let nearer = 0;
  for (let slot = 0, slots = candidateCount(row); slot < slots; slot++) {
    const col = getInt(cols, slot);
    const distance = getFloat(costs, slot) - dualOf(col) + offset;
    nearer |= (i32(distance < getFloat(known, col)) & i32(distance < end)) << slot;
  }
  for (; nearer != 0; nearer &= nearer - 1) {
    const col = getInt(cols, ctz(nearer));
    inline.always(reach(row, col, getFloat(costs, ctz(nearer)) - dualOf(col) + offset));
  }
}

function awaitBound(row: i32, distance: f64, stage: Stage): void {
  setInt(stages, row, stage);
  if (distance <= radius + noise) setInt(rowsToRead, readTail++, row);
  else if (distance < endDistance) queueBound(row, distance);
}

export function visit(row: i32, offset: f64): void {
  count(Counter.RowVisits, VISIT_EFFORT);
  setFloat(offsets, row, offset);
  relaxCandidates(row, offset);
  if (maySkip) offerEnd(row, SKIPPED, skipValueOf(row) + offset);
  const hasTies = !isNaN(farBoundOf(row));
  if (hasTies) tryFreeTies(row, offset, radius + noise);
  awaitBound(row, boundOf(row) + offset, hasTies ? Stage.OldTies : Stage.Scan);
}

/** Relaxes some of the tied columns of the first row to read. After the last part, the far bound takes over. */
function followTies(row: i32, offset: f64, nextStage: Stage): void {
  tieBytesDone = relaxTies(row, offset, farBoundOf(row), tieBytesDone);
  if (tieBytesDone < setBytes) return;
  tieBytesDone = 0;
  readHead++;
  awaitBound(row, farBoundOf(row) + offset, nextStage);
}

/** Returns false if the new bound is tied with the row's dual, and so no use. */
function renewCandidates(row: i32, offset: f64): bool {
  scanRow(row);
  relaxCandidates(row, offset);
  if (isTied(row)) return false;
  readHead++;
  awaitBound(row, boundOf(row) + offset, Stage.Relax);
  return true;
}

/** The row stays first among the rows to read. */
function renewTies(row: i32, offset: f64): void {
  scanTies(row, radius - offset + min(0.25, 1024 * noise));
  relaxCandidates(row, offset);
  tryFreeTies(row, offset, radius + noise);
  setInt(stages, row, Stage.NewTies);
}

/** Looks behind the bound of the first row to read. Returns whether that took a read of the row. */
function openRow(): bool {
  const row = getInt(rowsToRead, readHead);
  const offset = getFloat(offsets, row);
  const stage = getInt(stages, row);
  if (stage == Stage.OldTies || stage == Stage.NewTies) {
    followTies(row, offset, stage == Stage.OldTies ? Stage.ScanTies : Stage.Relax);
    return false;
  }
  if (stage == Stage.Relax) {
    readHead++;
    if (!tryFreeColumns(row, offset, radius + noise)) relaxRow(row, offset);
  } else if (stage == Stage.ScanTies || isTied(row) || !renewCandidates(row, offset)) {
    renewTies(row, offset);
  }
  return true;
}

/** Whether the bound is the row's own dual. */
function isTied(row: i32): bool {
  return abs(boundOf(row) - leastOf(row)) <= 16 * noise;
}

function leastOf(row: i32): f64 {
  return colOf(row) == NONE ? -getFloat(offsets, row) : ownValueOf(row);
}

/** Grows the tree until nothing is nearer than its end. Returns the path's length, or ∞ if there is none. */
export function finishSearch(): f64 {
  // Among ties, a whole row may hold a free column that no candidate leads to: share the time between both.
  const visitsPerRead = 1 + colCount / VISIT_EFFORT;
  let visitsLeft = visitsPerRead / 4;
  let visited = 0;
  while (endDistance > radius + noise) {
    const canVisit = visited < settledCount;
    if (readHead < readTail && (visitsLeft <= 0 || !(canVisit || leastKey <= radius))) {
      visitsLeft = openRow() ? visitsPerRead : 8;
    } else if (canVisit) {
      const row = rowOf(getInt(settled, visited));
      visit(row, getFloat(settledAt, visited++) - ownValueOf(row));
      visitsLeft--;
    } else if (leastKey < endDistance) {
      if (leastKey > radius) growTo(leastKey);
      const slot = popLeast();
      if (slot >= colCount) setInt(rowsToRead, readTail++, slot - colCount);
      else if (getFloat(labels, slot) != -Infinity) settle(slot);
    } else {
      return endDistance;
    }
  }
  return radius;
}

// Relaxes a whole row, as the Jonker–Volgenant search does, for a row whose candidates do not suffice.

/** Offers every free column as the end. Returns true, at once, if one is within `nearEnough`. */
export function tryFreeColumns(row: i32, offset: f64, nearEnough: f64): bool {
  const rowCells = rowAddress(row);
  let tried = 0;
  for (let at: usize = 0; at < setBytes && endDistance > nearEnough; at += 8) {
    for (let bits = load<u64>(freeSet + at); bits != 0; bits &= bits - 1, tried++) {
      const col = columnAt(at, bits);
      offerEnd(row, col, sign * getFloat(rowCells, col) - dualOf(col) + offset);
    }
  }
  spend(2 * tried);
  return endDistance <= nearEnough;
}

function twoNearer(values: v128, known: v128, offset: v128, end: v128): v128 {
  return f64x2.lt(f64x2.add(values, offset), f64x2.pmin(known, end));
}

function eightNearer(cells: usize, duals: usize, known: usize, flip: v128, offset: v128, end: v128): v128 {
  return packFour(
    twoNearer(valuesOf(v128.load(cells, 0), v128.load(duals, 0), flip), v128.load(known, 0), offset, end),
    twoNearer(valuesOf(v128.load(cells, 16), v128.load(duals, 16), flip), v128.load(known, 16), offset, end),
    twoNearer(valuesOf(v128.load(cells, 32), v128.load(duals, 32), flip), v128.load(known, 32), offset, end),
    twoNearer(valuesOf(v128.load(cells, 48), v128.load(duals, 48), flip), v128.load(known, 48), offset, end),
  );
}

/** A column's distance through the row is its value plus `offset`. */
export function relaxRow(row: i32, offset: f64): void {
  const rowCells = rowAddress(row);
  const flip = signBits();
  const offsets = f64x2.splat(offset);
  const end = f64x2.splat(endDistance);
  let reached = 0;
  for (let block = 0, blocks = blockCount; block < blocks; block++) {
    const at = (block as usize) << 7;
    const cells = rowCells + at;
    const duals = colDuals + at;
    const known = labels + at;
    let bits = bitsOf(
      inline.always(eightNearer(cells, duals, known, flip, offsets, end)),
      inline.always(eightNearer(cells + 64, duals + 64, known + 64, flip, offsets, end)),
    );
    for (; bits != 0; bits &= bits - 1) {
      const col = block * BLOCK + ctz(bits);
      inline.always(reach(row, col, sign * getFloat(rowCells, col) - dualOf(col) + offset));
      reached++;
    }
  }
  count(Counter.RowRelaxations, 8 * reached);
  spend(colCount);
}
