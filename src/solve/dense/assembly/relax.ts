// Relaxes a whole row, as the Jonker–Volgenant search does, for a row whose candidates do not suffice.
import { columnAt, freeSet, setBytes } from './column-sets';
import { bitsOf, packFour, signBits, valuesOf } from './lanes';
import { BLOCK, blockCount, colCount, colDuals, dualOf, getFloat, rowAddress, sign } from './state';
import { endDistance, labels, offerEnd, reach } from './tree';
import { Counter, count, spend } from './work';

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
