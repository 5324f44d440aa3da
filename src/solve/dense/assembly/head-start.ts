// Duals and pairs to start a small, square problem from. Any duals will do, as every column is taken in the end,
// and a pair is made only where it is its row's least value, which is all that the searches ask.
import { findFreeColumns, freeSet, removeColumn } from './column-sets';
import { columnsBelow, nextUp, signBits } from './lanes';
import { beginReduction, endReduction, reduceByRow } from './reduction';
import { measureDuals, noiseAround } from './rounding';
import {
  BLOCK,
  blockCount,
  clearState,
  colCount,
  colDuals,
  costOf,
  getFloat,
  pair,
  rowAddress,
  rowCount,
  rowDuals,
  setFloat,
  sign,
} from './state';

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

/**
 * Starts again with each column's mean cost as its dual. Where all rows rank the columns alike, they then spread
 * to both ends of the ranking, which halves the searches. Pairs that are not allowed count as 0.
 */
export function centreColumns(toIntegers: bool): void {
  clearState();
  for (let col = 0; col < colCount; col += 2) {
    let sums = f64x2.splat(0);
    for (let row = 0; row < rowCount; row++) {
      const cells = v128.load(rowAddress(row) + 8 * col);
      sums = f64x2.add(sums, v128.and(cells, f64x2.eq(cells, cells)));
    }
    let means = f64x2.mul(sums, f64x2.splat(sign / rowCount));
    if (toIntegers) means = f64x2.floor(means);
    setFloat(colDuals, col, f64x2.extract_lane(means, 0));
    if (col + 1 < colCount) setFloat(colDuals, col + 1, f64x2.extract_lane(means, 1));
  }
}
