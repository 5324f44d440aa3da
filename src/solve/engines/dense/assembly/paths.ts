// Matches the waiting rows one by one along shortest paths. This alone decides the answer:
// every other technique only offers it better duals to start from.
import { lesser } from '../../../core/assembly/compare';
import { bestCol, bestCost, bestValue, boundOf, rankCandidates, scanRow } from './candidates';
import { beginSearch, finishSearch, visit } from './search';
import {
  addColumn,
  clearSet,
  colCount,
  colDuals,
  colOf,
  dualOf,
  findFreeColumns,
  freeSet,
  level,
  measureDuals,
  NONE,
  noiseAround,
  ownValueOf,
  pair,
  removeColumn,
  rowCount,
  rowOf,
  SKIPPED,
  setFloat,
  setLevel,
  skipValueOf,
  unpair,
} from './state';
import { augment, endDistance, exclude, lowerDuals, reach } from './tree';
import { Counter, count, effort, spend } from './work';

/** What `matchRows` returns when a row has no path. */
const NO_PATH: i32 = -1;

let nextRow: i32 = 0;
let waiting: i32 = 0;
let pathLengths: f64 = 0;
let longPaths: i32 = 0;

/** The mean over the paths since `beginPaths` that had a length, or 0. */
export function meanPathLength(): f64 {
  return pathLengths / max(1, longPaths);
}

/** Gives a row's dual, and leaves the best candidate ranked. */
function leastValueOf(row: i32): f64 {
  const skipValue = skipValueOf(row);
  rankCandidates(row);
  if (lesser(bestValue, skipValue) > boundOf(row)) {
    scanRow(row);
    rankCandidates(row);
  }
  return lesser(bestValue, skipValue);
}

/** Frees each row that does not hold its least value, as the search needs. Returns how many rows wait. */
export function beginPaths(): i32 {
  measureDuals();
  waiting = 0;
  for (let row = 0; row < rowCount; row++) {
    if (colOf(row) != NONE) {
      const least = leastValueOf(row);
      if (!(ownValueOf(row) - least <= min(0.5, 4 * noiseAround(least)))) unpair(row);
    }
    waiting += i32(colOf(row) == NONE);
  }
  findFreeColumns();
  nextRow = 0;
  pathLengths = 0;
  longPaths = 0;
  return waiting;
}

/** Returns the path's length, which is not finite if there is none. */
function matchByCandidates(row: i32): f64 {
  const least = leastValueOf(row);
  if (!isFinite(least)) return NaN;
  if (bestValue == least && rowOf(bestCol) == NONE) {
    removeColumn(freeSet, bestCol);
    pair(row, bestCol, bestCost);
    return 0;
  }
  count(Counter.Searches, 0);
  beginSearch(least, true);
  visit(row, -least);
  const length = finishSearch();
  if (!isFinite(length)) return NaN;
  if (length > 0) lowerDuals(length);
  augment();
  return length;
}

/** Matches rows until the effort is spent. Returns how many still wait, or `NO_PATH`. */
export function matchRows(allowance: f64): i32 {
  const limit = effort + allowance;
  for (; waiting > 0 && effort < limit; nextRow++) {
    if (colOf(nextRow) != NONE) continue;
    const length = matchByCandidates(nextRow);
    if (!isFinite(length)) return NO_PATH;
    pathLengths += length;
    longPaths += i32(length > 0);
    waiting--;
  }
  return waiting;
}

// Where columns may stay free, those that do must end with the highest dual, the *level*. Paths from equal
// duals keep that true. From any other start, a free column may be left *stranded* below the level.
//
// Think of one more row that holds all the free columns, at no cost, and of the skips as its columns. It
// lacks the stranded ones, and gets each by a shortest path: it takes a column, or puts a skipped row back to
// work, and the displaced rows move on. Its dual is minus the level, so the level falls by the path's length.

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

/** Matches one of the listed columns, or brings the level down to it. It returns false on an overflow. */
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
