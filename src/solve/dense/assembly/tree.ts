// The tree of one shortest-path search: labels on columns, the best end so far, and what follows from it.
import { addColumn, freeSet, removeColumn, settledSet } from './column-sets';
import { layOutQueue, lowerKey, wipeSlot } from './queue';
import { lowerDual } from './rounding';
import {
  BLOCK,
  blockCount,
  colCount,
  colOf,
  costOf,
  fillFloats,
  freeColumn,
  getFloat,
  getInt,
  NONE,
  pair,
  rowCount,
  rowOf,
  SKIPPED,
  setFloat,
  setInt,
  skip,
  take,
} from './state';

/** A column's distance so far: ∞ before it is reached, and −∞ once it is settled, so that nothing beats it. */
export let labels: usize = 0;
let parents: usize = 0;
let touched: usize = 0;
let touchedCount: i32 = 0;
export let settled: usize = 0;
export let settledAt: usize = 0;
export let settledCount: i32 = 0;

/** The distance up to which everything is settled. */
export let radius: f64 = 0;
export let endDistance: f64 = 0;
let endRow: i32 = 0;
let endCol: i32 = 0;

export function layOutTree(): void {
  labels = take(8 * BLOCK * blockCount);
  parents = take(4 * colCount);
  touched = take(4 * (colCount + 3 * rowCount + 1));
  settled = take(4 * colCount);
  settledAt = take(8 * colCount);
  fillFloats(labels, BLOCK * blockCount, Infinity);
  layOutQueue(colCount + rowCount);
  touchedCount = 0;
}

export function clearTree(): void {
  for (let index = 0; index < touchedCount; index++) {
    const slot = getInt(touched, index);
    wipeSlot(slot);
    if (slot >= colCount) continue;
    setFloat(labels, slot, Infinity);
    removeColumn(settledSet, slot);
  }
  touchedCount = 0;
  settledCount = 0;
  radius = 0;
  endDistance = Infinity;
}

export function growTo(distance: f64): void {
  radius = distance;
}

export function settle(col: i32): void {
  setFloat(labels, col, -Infinity);
  addColumn(settledSet, col);
  setInt(settled, settledCount, col);
  setFloat(settledAt, settledCount++, radius);
}

/** Keeps the search from a column. */
export function exclude(col: i32): void {
  setInt(touched, touchedCount++, col);
  addColumn(settledSet, col);
  setFloat(labels, col, -Infinity);
}

/** `col` is free, or `SKIPPED`. */
export function offerEnd(row: i32, col: i32, distance: f64): void {
  if (!(distance < endDistance)) return;
  endDistance = distance;
  endRow = row;
  endCol = col;
}

/** The distance must be below the column's label. */
export function reach(row: i32, col: i32, distance: f64): void {
  if (rowOf(col) == NONE) {
    offerEnd(row, col, distance);
    return;
  }
  setInt(touched, touchedCount, col);
  touchedCount += i32(getFloat(labels, col) == Infinity);
  setInt(parents, col, row);
  if (distance <= radius) {
    settle(col);
  } else {
    setFloat(labels, col, distance);
    inline.always(lowerKey(col, distance));
  }
}

/** A row's bound waits in the queue, after the columns. At most three times for a row in one search. */
export function queueBound(row: i32, distance: f64): void {
  setInt(touched, touchedCount++, colCount + row);
  lowerKey(colCount + row, distance);
}

/** The Hungarian step: it keeps every value at or above its row's dual, and makes the tree's pairs tight. */
export function lowerDuals(distance: f64): void {
  for (let index = 0; index < settledCount; index++) {
    lowerDual(getInt(settled, index), distance - getFloat(settledAt, index));
  }
}

/** Flips the path. It starts at a row with no column, or at a column reached from `NONE`, which it frees and returns. */
export function augment(): i32 {
  let row = endRow;
  let col = endCol;
  if (col != SKIPPED) removeColumn(freeSet, col);
  while (row != NONE) {
    const previous = colOf(row);
    if (col == SKIPPED) skip(row);
    else pair(row, col, costOf(row, col));
    if (previous < 0) return NONE;
    col = previous;
    row = getInt(parents, col);
  }
  freeColumn(col);
  return col;
}
