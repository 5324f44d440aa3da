// The columns at which a path may end, as a list.
import { colCount, getInt, NONE, rowOf, setInt, take } from './state';

export let freeCols: usize = 0;
export let freeCount: i32 = 0;
let places: usize = 0;

export function layOutFreeColumns(): void {
  freeCols = take(4 * colCount);
  places = take(4 * colCount);
}

export function listFreeColumns(): void {
  freeCount = 0;
  for (let col = 0; col < colCount; col++) {
    if (rowOf(col) != NONE) continue;
    setInt(places, col, freeCount);
    setInt(freeCols, freeCount++, col);
  }
}

export function unlistColumn(col: i32): void {
  const place = getInt(places, col);
  const last = getInt(freeCols, --freeCount);
  setInt(freeCols, place, last);
  setInt(places, last, place);
}
