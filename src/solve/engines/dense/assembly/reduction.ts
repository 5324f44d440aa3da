// Column reduction: with the row duals fixed, raises each column's dual until some row finds it tight.
// That removes whatever a column adds to all its costs, and turns near ties between columns into exact ones.
import { lesser } from '../../../core/assembly/compare';
import { columnsBelow, leastLane, nextUp, valuesOf } from './lanes';
import {
  BLOCK,
  blockCount,
  colCount,
  colDuals,
  costOf,
  fillFloats,
  findFreeColumns,
  freeSet,
  getFloat,
  measureDuals,
  noiseAround,
  pair,
  removeColumn,
  rowAddress,
  rowCount,
  rowDuals,
  setFloat,
  signBits,
  skipValueOf,
  take,
} from './state';
import { spend } from './work';

let raised: usize = 0;

export function layOutReduction(): void {
  raised = take(8 * BLOCK * blockCount);
}

export function beginReduction(): void {
  fillFloats(raised, BLOCK * blockCount, Infinity);
}

export function leastOfRow(row: i32): f64 {
  const flip = signBits();
  let even = f64x2.splat(Infinity);
  let odd = even;
  let cells = rowAddress(row);
  for (let duals = colDuals, end = duals + 128 * blockCount; duals < end; duals += 64, cells += 64) {
    even = f64x2.pmin(even, valuesOf(v128.load(cells, 0), v128.load(duals, 0), flip));
    odd = f64x2.pmin(odd, valuesOf(v128.load(cells, 16), v128.load(duals, 16), flip));
    even = f64x2.pmin(even, valuesOf(v128.load(cells, 32), v128.load(duals, 32), flip));
    odd = f64x2.pmin(odd, valuesOf(v128.load(cells, 48), v128.load(duals, 48), flip));
  }
  return leastLane(f64x2.pmin(even, odd));
}

/** Takes a row into account, and notes its dual in `rowDuals`. */
export function reduceByRow(row: i32): void {
  spend(2 * colCount);
  const least = lesser(leastOfRow(row), skipValueOf(row));
  setFloat(rowDuals, row, least);
  const dual = f64x2.splat(least);
  const flip = signBits();
  let cells = rowAddress(row);
  for (let out = raised, end = out + 128 * blockCount; out < end; out += 64, cells += 64) {
    v128.store(out, f64x2.pmin(v128.load(out, 0), valuesOf(v128.load(cells, 0), dual, flip)), 0);
    v128.store(out, f64x2.pmin(v128.load(out, 16), valuesOf(v128.load(cells, 16), dual, flip)), 16);
    v128.store(out, f64x2.pmin(v128.load(out, 32), valuesOf(v128.load(cells, 32), dual, flip)), 32);
    v128.store(out, f64x2.pmin(v128.load(out, 48), valuesOf(v128.load(cells, 48), dual, flip)), 48);
  }
}

/** A column that no row allows gets an infinite dual, until the level is set. */
export function endReduction(): void {
  for (let col = 0; col < colCount; col++) setFloat(colDuals, col, getFloat(raised, col));
}

// Duals and pairs to start a small, square problem from. Any duals will do, as every column is taken in the end,
// and a pair is made only where it is its row's least value, which is all that the searches ask.

function pairIfTight(row: i32): bool {
  const least = getFloat(rowDuals, row);
  const limit = f64x2.splat(nextUp(least + noiseAround(least)));
  for (let block = 0; block < blockCount; block++) {
    const tight = inline.always(columnsBelow(rowAddress(row), colDuals, block, signBits(), limit));
    const bits = tight & load<u16>(freeSet + 2 * block);
    if (bits == 0) continue;
    const col = block * BLOCK + ctz(bits);
    removeColumn(freeSet, col);
    pair(row, col, costOf(row, col));
    return true;
  }
  return false;
}

/** Reduces the columns, and gives each row a free column of least value if it has one. Returns how many do. */
export function reduceAndPair(): i32 {
  beginReduction();
  for (let row = 0; row < rowCount; row++) reduceByRow(row);
  endReduction();
  measureDuals();
  findFreeColumns();
  let paired = 0;
  for (let row = 0; row < rowCount; row++) paired += i32(inline.always(pairIfTight(row)));
  return paired;
}
