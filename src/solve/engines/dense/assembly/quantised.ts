// A copy, quantised to 16 bits, of the values, for the auction's coarse phases, in which every bid needs a whole row.
// It is a quarter of the bytes and has eight columns to a vector. A value is its row's base, plus a whole
// number of *quanta* for the cell and for how far its column's dual has fallen since the copy was taken.
// It steers only the auction, so its rounding and its saturation cost time at worst.
import { setRanking } from './candidates';
import { valuesOf } from './lanes';
import { leastOfRow } from './reduction';
import {
  blockCount,
  colCount,
  colDuals,
  dualOf,
  fillInts,
  getFloat,
  rowAddress,
  rowCount,
  setFloat,
  signBits,
  take,
} from './state';
import { Counter, count, spend } from './work';

const FULL: i32 = 0xffff;
/** Adding this many quanta leaves the number of quanta in the low bits of a float64. */
const TWO_TO_52: f64 = 4503599627370496.0;

let copy: usize = 0;
/** A row of the copy is padded to whole chunks of 64 columns. */
let rowBytes: usize = 0;
let bases: usize = 0;
let firstDuals: usize = 0;
let falls: usize = 0;
let laneChunks: usize = 0;
let quantum: f64 = 1;
let saturatedRows: i32 = 0;

export function layOutCopy(): void {
  rowBytes = ((colCount + 63) >> 6) << 7;
  bases = take(8 * rowCount);
  firstDuals = take(8 * colCount);
  falls = take(rowBytes);
  laneChunks = take(16);
  copy = take(rowBytes * rowCount);
}

/** The quantum is a power of two. `quantiseRow` must follow for every row. */
export function beginQuantising(newQuantum: f64): void {
  quantum = newQuantum;
  saturatedRows = 0;
  fillInts(falls, (rowBytes >> 2) as i32, -1);
  for (let col = 0; col < colCount; col++) {
    setFloat(firstDuals, col, dualOf(col));
    store<u16>(falls + 2 * col, 0);
  }
}

function fourQuanta(cells: usize, duals: usize, flip: v128, shift: v128, full: v128): v128 {
  const low = f64x2.pmin(full, f64x2.add(valuesOf(v128.load(cells, 0), v128.load(duals, 0), flip), shift));
  const high = f64x2.pmin(full, f64x2.add(valuesOf(v128.load(cells, 16), v128.load(duals, 16), flip), shift));
  return v128.shuffle<i32>(low, high, 0, 2, 4, 6);
}

export function quantiseRow(row: i32): void {
  spend(2 * colCount);
  const base = leastOfRow(row) - quantum;
  setFloat(bases, row, base);
  const flip = signBits();
  const shift = f64x2.splat(TWO_TO_52 * quantum - base);
  const full = f64x2.splat((TWO_TO_52 + FULL) * quantum);
  let cells = rowAddress(row);
  let duals = colDuals;
  for (let out = copy + rowBytes * row, end = out + 32 * blockCount; out < end; out += 16) {
    const low = inline.always(fourQuanta(cells, duals, flip, shift, full));
    const high = inline.always(fourQuanta(cells + 32, duals + 32, flip, shift, full));
    v128.store(out, i16x8.narrow_i32x4_u(low, high));
    cells += 64;
    duals += 64;
  }
}

/** Call this after each fall of a column's dual. */
export function noteDual(col: i32): void {
  const quanta = min((getFloat(firstDuals, col) - dualOf(col)) / quantum, FULL) as i32;
  store<u16>(falls + 2 * col, quanta);
}

export function noteAllDuals(): void {
  for (let col = 0; col < colCount; col++) noteDual(col);
}

/** Whether duals have fallen so far that the best values of many rows are out of range. */
export function copyIsSaturated(): bool {
  return saturatedRows > rowCount >> 5;
}

function leastQuanta(lanes: v128): i32 {
  const four = i16x8.min_u(lanes, v128.shuffle<i32>(lanes, lanes, 2, 3, 0, 1));
  const two = i16x8.min_u(four, v128.shuffle<i32>(four, four, 1, 0, 3, 2));
  return min(i16x8.extract_lane_u(two, 0) as i32, i16x8.extract_lane_u(two, 1) as i32);
}

function leastOfFour(cells: usize, fallen: usize): v128 {
  return i16x8.min_u(
    i16x8.min_u(
      i16x8.add_sat_u(v128.load(cells, 0), v128.load(fallen, 0)),
      i16x8.add_sat_u(v128.load(cells, 16), v128.load(fallen, 16)),
    ),
    i16x8.min_u(
      i16x8.add_sat_u(v128.load(cells, 32), v128.load(fallen, 32)),
      i16x8.add_sat_u(v128.load(cells, 48), v128.load(fallen, 48)),
    ),
  );
}

/** Finds a row's two best columns in the copy, as `rankCandidates` does among its candidates. */
export function rankByCopy(row: i32): void {
  count(Counter.CopyScans, colCount / 4);
  const cells = copy + rowBytes * row;
  const fallen = falls;
  // For each of the eight lanes: its least chunk, where that is, and its second least chunk.
  let least = i32x4.splat(-1);
  let next = least;
  let chunks = i32x4.splat(0);
  let chunk = chunks;
  const one = i16x8.splat(1);
  for (let at: usize = 0, end = rowBytes; at < end; at += 128) {
    const low = inline.always(leastOfFour(cells + at, fallen + at));
    const lanes = i16x8.min_u(low, inline.always(leastOfFour(cells + at + 64, fallen + at + 64)));
    next = i16x8.min_u(next, i16x8.max_u(least, lanes));
    least = i16x8.min_u(least, lanes);
    chunks = i16x8.max_u(chunks, v128.and(chunk, i16x8.eq(least, lanes)));
    chunk = i16x8.add(chunk, one);
  }
  const best = leastQuanta(least);
  const lane = ctz(i16x8.bitmask(i16x8.eq(least, i16x8.splat(best as i16))));
  v128.store(laneChunks, chunks);
  const firstCol = ((load<u16>(laneChunks + 2 * lane) as i32) << 6) + lane;
  const isLane = i16x8.eq(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(lane as i16));
  let second = leastQuanta(v128.bitselect(next, least, isLane));
  let col = -1;
  for (let other = firstCol; other < firstCol + 64; other += 8) {
    const quanta = (load<u16>(cells + 2 * other) as i32) + (load<u16>(fallen + 2 * other) as i32);
    const isBest = -(i32(quanta == best) & i32(col < 0));
    col += (other - col) & isBest;
    second = min(second, quanta | (isBest & FULL));
  }
  const base = getFloat(bases, row);
  saturatedRows += i32(best == FULL && isFinite(base));
  if (best == FULL) setRanking(Infinity, Infinity, 0);
  else setRanking(base + quantum * best, base + quantum * second, col);
}
