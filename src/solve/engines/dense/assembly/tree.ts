// The tree of one shortest-path search: labels on columns, the best end so far, and what follows from it.

import { lesser } from '../../../core/assembly/compare';
import { bitsOf, leastLane, packFour } from './lanes';
import {
  addColumn,
  BLOCK,
  blockCount,
  colCount,
  colOf,
  costOf,
  fillFloats,
  freeColumn,
  freeSet,
  getFloat,
  getInt,
  lowerDual,
  NONE,
  pair,
  removeColumn,
  rowCount,
  rowOf,
  SKIPPED,
  setFloat,
  setInt,
  settledSet,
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

// The priority queue of a path search: a key for each slot, under two levels of minima over 16 entries.
// Lowering a key takes constant time, so a search that relaxes every cell stays O(n²), and taking the least
// key is a few SIMD steps with no branch to mispredict.

let keys: usize = 0;
let middle: usize = 0;
let upper: usize = 0;
let upperGroups: i32 = 0;

export let leastKey: f64 = 0;

export function layOutQueue(slots: i32): void {
  const upperCount = (slots + 255) >> 8;
  upperGroups = (upperCount + 15) >> 4;
  keys = take(8 * (slots + 16));
  middle = take(128 * upperCount);
  upper = take(128 * upperGroups);
  fillFloats(keys, (slots + 15) & ~15, Infinity);
  fillFloats(middle, 16 * upperCount, Infinity);
  fillFloats(upper, 16 * upperGroups, Infinity);
  leastKey = Infinity;
}

function groupAt(array: usize, group: i32): usize {
  return array + ((group as usize) << 7);
}

function leastOfGroup(at: usize): f64 {
  const low = f64x2.pmin(
    f64x2.pmin(v128.load(at, 0), v128.load(at, 16)),
    f64x2.pmin(v128.load(at, 32), v128.load(at, 48)),
  );
  const high = f64x2.pmin(
    f64x2.pmin(v128.load(at, 64), v128.load(at, 80)),
    f64x2.pmin(v128.load(at, 96), v128.load(at, 112)),
  );
  return leastLane(f64x2.pmin(low, high));
}

function eightUpTo(at: usize, key: v128): v128 {
  return packFour(
    f64x2.le(v128.load(at, 0), key),
    f64x2.le(v128.load(at, 16), key),
    f64x2.le(v128.load(at, 32), key),
    f64x2.le(v128.load(at, 48), key),
  );
}

/** One bit for each entry of a group that is at most `key`. */
export function entriesUpTo(at: usize, key: v128): i32 {
  return bitsOf(inline.always(eightUpTo(at, key)), inline.always(eightUpTo(at + 64, key)));
}

export function lowerKey(slot: i32, key: f64): void {
  setFloat(keys, slot, key);
  setFloat(middle, slot >> 4, lesser(getFloat(middle, slot >> 4), key));
  setFloat(upper, slot >> 8, lesser(getFloat(upper, slot >> 8), key));
  leastKey = lesser(leastKey, key);
}

/** Removes a slot whose key is `leastKey`, which must be finite. */
export function popLeast(): i32 {
  const key = f64x2.splat(leastKey);
  let group = -1;
  let bits = 0;
  while (bits == 0) bits = inline.always(entriesUpTo(groupAt(upper, ++group), key));
  const high = (group << 4) + ctz(bits);
  const low = (high << 4) + ctz(inline.always(entriesUpTo(groupAt(middle, high), key)));
  const slot = (low << 4) + ctz(inline.always(entriesUpTo(groupAt(keys, low), key)));
  setFloat(keys, slot, Infinity);
  setFloat(middle, low, inline.always(leastOfGroup(groupAt(keys, low))));
  setFloat(upper, high, inline.always(leastOfGroup(groupAt(middle, high))));
  let least: f64 = Infinity;
  for (group = 0; group < upperGroups; group++) {
    least = lesser(least, inline.always(leastOfGroup(groupAt(upper, group))));
  }
  leastKey = least;
  return slot;
}

/** Empties the queue, once it is called for every slot that was given a key. */
export function wipeSlot(slot: i32): void {
  setFloat(keys, slot, Infinity);
  setFloat(middle, slot >> 4, Infinity);
  setFloat(upper, slot >> 8, Infinity);
  leastKey = Infinity;
}
