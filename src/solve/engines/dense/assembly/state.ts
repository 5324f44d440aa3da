// The problem, the matching and the column duals, which every technique shares.
//
// A row's *value* of a column is its cost minus the column's dual, and a row's dual is its least value.
// Between two calls of `forgetCandidates`, column duals only fall, so values only rise.
import { greater, lesser } from '../../../core/assembly/compare';

/** Kernels read this many columns at a time. Column arrays are padded to it, with a dual of −∞. */
export const BLOCK: i32 = 16;
/** The column of a row that is waiting, and the row of a column that is free. */
export const NONE: i32 = -1;
/** The column of a row that stays unmatched, and pays its skip cost. */
export const SKIPPED: i32 = -2;

export let rowCount: i32 = 0;
export let colCount: i32 = 0;
export let blockCount: i32 = 0;
export let sign: f64 = 1;
/** The dual of a column that stays free, and the most that any column has. The answer shifts it to 0. */
export let level: f64 = 0;

export let colDuals: usize = 0;
export let rowDuals: usize = 0;
export let colOfRow: usize = 0;
export let skipCosts: usize = 0;
let cells: usize = 0;
let rowOfCol: usize = 0;
let ownCosts: usize = 0;
let top: usize = 0;

export function getFloat(array: usize, index: i32): f64 {
  return load<f64>(array + ((index as usize) << 3));
}

export function setFloat(array: usize, index: i32, value: f64): void {
  store<f64>(array + ((index as usize) << 3), value);
}

export function getInt(array: usize, index: i32): i32 {
  return load<i32>(array + ((index as usize) << 2));
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((index as usize) << 2), value);
}

/** An even count is filled, so the array must have room for one. */
export function fillFloats(array: usize, count: i32, value: f64): void {
  const pair = f64x2.splat(value);
  for (let at = array, end = array + ((count as usize) << 3); at < end; at += 16) v128.store(at, pair);
}

/** A multiple of four is filled. */
export function fillInts(array: usize, count: i32, value: i32): void {
  const four = i32x4.splat(value);
  for (let at = array, end = array + ((count as usize) << 2); at < end; at += 16) v128.store(at, four);
}

/** The next piece of the scratch space, in whole cache lines. */
export function take(bytes: usize): usize {
  const start = top;
  top += (bytes + 63) & ~63;
  return start;
}

export function layOutState(matrix: usize, scratch: usize, rows: i32, cols: i32, costSign: f64): void {
  cells = matrix;
  top = scratch;
  rowCount = rows;
  colCount = cols;
  blockCount = (cols + BLOCK - 1) / BLOCK;
  sign = costSign;
  colDuals = take(8 * BLOCK * blockCount);
  rowDuals = take(8 * rows);
  colOfRow = take(4 * rows);
  skipCosts = take(8 * rows);
  ownCosts = take(8 * rows);
  rowOfCol = take(4 * cols);
  fillFloats(skipCosts, rows, Infinity);
}

export function clearState(): void {
  level = 0;
  fillFloats(colDuals, BLOCK * blockCount, -Infinity);
  for (let col = 0; col < colCount; col++) setFloat(colDuals, col, 0);
  fillInts(colOfRow, rowCount, NONE);
  fillInts(rowOfCol, colCount, NONE);
}

/** Moves the level, and brings down the columns that would be above it. */
export function setLevel(value: f64): void {
  level = value;
  for (let col = 0; col < colCount; col++) if (!(dualOf(col) <= value)) setFloat(colDuals, col, value);
}

export function rowAddress(row: i32): usize {
  return cells + (((row as usize) * (colCount as usize)) << 3);
}

/** XOR with this turns stored values into costs. */
export function signBits(): v128 {
  return f64x2.splat(sign * 0);
}

export function costOf(row: i32, col: i32): f64 {
  return sign * getFloat(rowAddress(row), col);
}

export function dualOf(col: i32): f64 {
  return getFloat(colDuals, col);
}

export function skipValueOf(row: i32): f64 {
  return getFloat(skipCosts, row) - level;
}

export function colOf(row: i32): i32 {
  return getInt(colOfRow, row);
}

export function rowOf(col: i32): i32 {
  return getInt(rowOfCol, col);
}

export function ownCostOf(row: i32): f64 {
  return getFloat(ownCosts, row);
}

/** The value of what a row has now. It must have a column or be skipped. */
export function ownValueOf(row: i32): f64 {
  const col = colOf(row);
  return col < 0 ? skipValueOf(row) : ownCostOf(row) - dualOf(col);
}

export function pair(row: i32, col: i32, cost: f64): void {
  setInt(colOfRow, row, col);
  setInt(rowOfCol, col, row);
  setFloat(ownCosts, row, cost);
}

export function skip(row: i32): void {
  setInt(colOfRow, row, SKIPPED);
}

export function freeColumn(col: i32): void {
  setInt(rowOfCol, col, NONE);
}

export function unpair(row: i32): void {
  if (colOf(row) >= 0) freeColumn(colOf(row));
  setInt(colOfRow, row, NONE);
}

// Sets of columns, one bit each, padded to whole SIMD vectors.

export let setBytes: usize = 0;
/** The columns at which a path may end. */
export let freeSet: usize = 0;
/** The columns that the present search is done with. */
export let settledSet: usize = 0;

export function layOutColumnSets(): void {
  setBytes = ((colCount + 127) >> 7) << 4;
  freeSet = take(setBytes);
  settledSet = take(setBytes);
  clearSet(settledSet);
}

export function clearSet(set: usize): void {
  fillInts(set, (setBytes >> 2) as i32, 0);
}

export function addColumn(set: usize, col: i32): void {
  const at = set + ((col >> 5) << 2);
  store<i32>(at, load<i32>(at) | (1 << col));
}

export function removeColumn(set: usize, col: i32): void {
  const at = set + ((col >> 5) << 2);
  store<i32>(at, load<i32>(at) & ~(1 << col));
}

/** The column of the lowest bit of the 64-bit word at a byte offset. */
export function columnAt(offset: usize, bits: u64): i32 {
  return ((offset << 3) as i32) + (ctz(bits) as i32);
}

export function findFreeColumns(): void {
  clearSet(freeSet);
  for (let col = 0; col < colCount; col++) if (rowOf(col) == NONE) addColumn(freeSet, col);
}

// Values that are equal on paper differ by rounding errors, which grow with the duals.

/** Four units in the last place. */
const ROUNDING: f64 = 8.881784197001252e-16;

/** The largest size that a column dual has had since `measureDuals`. */
export let dualSize: f64 = 0;

export function measureDuals(): void {
  dualSize = 0;
  for (let col = 0; col < colCount; col++) dualSize = greater(dualSize, abs(dualOf(col)));
}

export function lowerDual(col: i32, fall: f64): void {
  const dual = dualOf(col) - fall;
  setFloat(colDuals, col, dual);
  dualSize = greater(dualSize, -dual);
}

/** Differences up to this count as ties. It is below 1, so that integers stay exact. */
export function noiseAround(value: f64): f64 {
  return lesser(0.25, ROUNDING * (abs(value) + dualSize));
}
