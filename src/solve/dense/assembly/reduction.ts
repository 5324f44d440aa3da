// Column reduction: with the row duals fixed, raises each column's dual until some row finds it tight.
// That removes whatever a column adds to all its costs, and turns near ties between columns into exact ones.
import { leastLane, lesser, signBits, valuesOf } from './lanes';
import {
  BLOCK,
  blockCount,
  colCount,
  colDuals,
  fillFloats,
  getFloat,
  rowAddress,
  rowDuals,
  setFloat,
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
