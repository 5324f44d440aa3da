// Each row keeps a few columns of least value, and a *bound* that no other column's value was below.
// Values only rise, so the bound stays true: while a candidate is within it, the row need not be read.

import { greater, lesser } from './lanes';
import { dualOf, fillFloats, fillInts, getFloat, getInt, rowCount, setFloat, setInt, take } from './state';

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

/** Must follow any rise of a column dual. */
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

/** See ties.ts. NaN if the row has no tie set. */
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
