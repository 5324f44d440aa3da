// Where many columns tie, a few candidates are no better than the rest, and every search would read the row again.
// Such a row marks its *tied columns* in a bit set: all up to some value. Its candidates come from the other columns,
// and a *far bound* stands for what is left. Values only rise, so the far bound stays true, like any other.
// A search then reads only the cells of tied columns that it has not settled, which are mostly none.
import { lesser } from '../../../core/assembly/compare';
import { boundOf, candidateCount, closeCandidates, scanRowBeyond, setFarBound } from './candidates';
import { bitsOf, packFour, valuesOf } from './lanes';
import {
  BLOCK,
  blockCount,
  colCount,
  colDuals,
  columnAt,
  costOf,
  dualOf,
  freeSet,
  getFloat,
  removeColumn,
  rowAddress,
  rowCount,
  setBytes,
  settledSet,
  signBits,
  take,
} from './state';
import { endDistance, labels, offerEnd, reach, settledCount } from './tree';
import { Counter, count, spend } from './work';

/** Settling more columns than this from one row can wait, as one of them may well lead to a free column. */
const SETTLED_AT_ONCE = 32;
/** Reading a cell by itself takes as long as scanning this many cells. */
const CELL_EFFORT = 8;

let tiedColumns: usize = 0;
/** The column duals, with NaN for the tied columns, which hides them from a scan. */
let otherDuals: usize = 0;

export function layOutTies(): void {
  tiedColumns = take(setBytes * rowCount);
  otherDuals = take(8 * BLOCK * blockCount);
}

function tiedColumnsOf(row: i32): usize {
  return tiedColumns + setBytes * row;
}

/** Returns eight comparisons, and hides the tied columns. A true comparison has the bits of a NaN. */
function markEight(cells: usize, duals: usize, out: usize, flip: v128, limit: v128): v128 {
  const a = f64x2.le(valuesOf(v128.load(cells, 0), v128.load(duals, 0), flip), limit);
  const b = f64x2.le(valuesOf(v128.load(cells, 16), v128.load(duals, 16), flip), limit);
  const c = f64x2.le(valuesOf(v128.load(cells, 32), v128.load(duals, 32), flip), limit);
  const d = f64x2.le(valuesOf(v128.load(cells, 48), v128.load(duals, 48), flip), limit);
  v128.store(out, v128.or(v128.load(duals, 0), a), 0);
  v128.store(out, v128.or(v128.load(duals, 16), b), 16);
  v128.store(out, v128.or(v128.load(duals, 32), c), 32);
  v128.store(out, v128.or(v128.load(duals, 48), d), 48);
  return packFour(a, b, c, d);
}

/** Marks the columns whose values are at most `most` as tied. */
export function scanTies(row: i32, most: f64): void {
  count(Counter.TieScans, colCount / 2);
  const set = tiedColumnsOf(row);
  const flip = signBits();
  const limit = f64x2.splat(most);
  let cells = rowAddress(row);
  let duals = colDuals;
  let out = otherDuals;
  v128.store(set + setBytes - 16, i32x4.splat(0));
  for (let at = set, end = set + 2 * blockCount; at < end; at += 2, cells += 128, duals += 128, out += 128) {
    const low = inline.always(markEight(cells, duals, out, flip, limit));
    const high = inline.always(markEight(cells + 64, duals + 64, out + 64, flip, limit));
    store<u16>(at, bitsOf(low, high));
  }
  scanRowBeyond(row, otherDuals);
  setFarBound(row, boundOf(row));
  closeCandidates(row, candidateCount(row), -Infinity);
}

/** Offers a row's tied columns that are free as the end, until one is within `nearEnough`. */
export function tryFreeTies(row: i32, offset: f64, nearEnough: f64): void {
  const set = tiedColumnsOf(row);
  const free = freeSet;
  for (let at: usize = 0, end = setBytes; at < end; at += 8) {
    for (let bits = load<u64>(set + at) & load<u64>(free + at); bits != 0; bits &= bits - 1) {
      const col = columnAt(at, bits);
      offerEnd(row, col, costOf(row, col) - dualOf(col) + offset);
      if (endDistance <= nearEnough) return;
    }
  }
  spend((setBytes >> 2) as i32);
}

/**
 * Relaxes a row's tied columns that are not settled, from `done` bytes into their set, and drops those that have
 * risen to the far bound. Returns how many bytes are done now.
 */
export function relaxTies(row: i32, offset: f64, farBound: f64, done: usize): usize {
  const set = tiedColumnsOf(row);
  const size = setBytes;
  const enough = settledCount + SETTLED_AT_ONCE;
  let cellsRead = 0;
  // Rows start at different places, so that searches do not all try the same columns first.
  let at = (((row as usize) << 3) + done) % size;
  let passed = done;
  for (; passed < size && settledCount < enough; passed += 8) {
    for (let bits = load<u64>(set + at) & ~load<u64>(settledSet + at); bits != 0; bits &= bits - 1) {
      const col = columnAt(at, bits);
      const value = costOf(row, col) - dualOf(col);
      if (value >= farBound) removeColumn(set, col);
      else if (value + offset < lesser(getFloat(labels, col), endDistance)) reach(row, col, value + offset);
      cellsRead++;
    }
    at = at + 8 == size ? 0 : at + 8;
  }
  count(Counter.TieVisits, CELL_EFFORT * cellsRead + (((passed - done) >> 2) as i32));
  return passed;
}
