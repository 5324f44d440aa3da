// Sets of columns, one bit each, padded to whole SIMD vectors.
import { colCount, fillInts, NONE, rowOf, take } from './state';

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
