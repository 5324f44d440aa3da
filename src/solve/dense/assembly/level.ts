// Where columns may stay free, those that do must end with the highest dual, the *level*. Paths from equal
// duals keep that true. From any other start, a free column may be left *stranded* below the level.
//
// Think of one more row that holds all the free columns, at no cost, and of the skips as its columns. It
// lacks the stranded ones, and gets each by a shortest path: it takes a column, or puts a skipped row back to
// work, and the displaced rows move on. Its dual is minus the level, so the level falls by the path's length.
import { addColumn, clearSet, freeSet } from './column-sets';
import { beginSearch, finishSearch, visit } from './search';
import {
  colCount,
  colDuals,
  colOf,
  dualOf,
  level,
  NONE,
  rowCount,
  rowOf,
  SKIPPED,
  setFloat,
  setLevel,
  skipValueOf,
} from './state';
import { augment, endDistance, exclude, lowerDuals, reach } from './tree';
import { Counter, count, spend } from './work';

/** Leaves only the stranded columns as ends, and returns their number. */
export function listStranded(): i32 {
  clearSet(freeSet);
  let stranded = 0;
  for (let col = 0; col < colCount; col++) {
    if (rowOf(col) != NONE || dualOf(col) >= level) continue;
    addColumn(freeSet, col);
    stranded++;
  }
  return stranded;
}

/** Matches one of the listed columns, or brings the level down to it. False on an overflow. */
export function rescueColumn(): bool {
  count(Counter.LevelSearches, 0);
  spend(16 * colCount);
  beginSearch(level, false);
  for (let col = 0; col < colCount; col++) {
    if (rowOf(col) != NONE) continue;
    if (dualOf(col) >= level) exclude(col);
    else reach(NONE, col, level - dualOf(col));
  }
  for (let col = 0; col < colCount; col++) {
    if (rowOf(col) != NONE && level - dualOf(col) < endDistance) reach(NONE, col, level - dualOf(col));
  }
  for (let row = 0; row < rowCount; row++) if (colOf(row) == SKIPPED) visit(row, -skipValueOf(row));
  const length = finishSearch();
  if (!isFinite(level - length)) return false;
  lowerDuals(length);
  setLevel(level - length);
  // Exactly the level, whatever the rounding, so that the column counts as stranded no more.
  const freed = augment();
  if (freed != NONE) setFloat(colDuals, freed, level);
  return true;
}
