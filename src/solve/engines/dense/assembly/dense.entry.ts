// The dense solver's kernel. ../kernel.ts describes these exports, and the files beside it drive them.
import { greater } from '../../../core/assembly/compare';
import { layOutAuction } from './auction';
import { forgetCandidates, layOutCandidates, layOutScan } from './candidates';
import { layOutCopy } from './quantised';
import { layOutReduction, reduceAndPair } from './reduction';
import { layOutSearch } from './search';
import {
  clearState,
  colCount,
  colDuals,
  colOf,
  colOfRow,
  costOf,
  dualOf,
  dualSize,
  findFreeColumns,
  getFloat,
  layOutColumnSets,
  layOutState,
  level,
  measureDuals,
  NONE,
  ownCostOf,
  pair,
  rowCount,
  rowDuals,
  rowOf,
  setFloat,
  setInt,
  setLevel,
  skipCosts,
  unpair,
} from './state';
import { layOutTies } from './ties';
import { layOutTree } from './tree';
import { beginWholeRows, layOutWholeRows, matchByWholeRows } from './whole-rows';
import { Counter, counters, countOf, effort, layOutWork } from './work';

export { beginAuction, beginBidding, largestFall, probeGap, probeTies, runBids } from './auction';
export { forgetCandidates } from './candidates';
export { beginPaths, listStranded, matchRows, meanPathLength, rescueColumn } from './paths';
export { beginQuantising, copyIsSaturated, noteAllDuals, quantiseRow } from './quantised';
export { beginReduction, endReduction, leastOfRow, reduceByRow } from './reduction';
export { setLevel } from './state';

/** Fewer rows gain nothing from a reduction, and get the smallest duals, which are easier to check by hand. */
const FEWEST_TO_REDUCE = 8;
/** If a reduction pairs less than this share of the rows, they crowd on the same columns. Random costs pair three in four. */
const CROWDED_SHARE: f64 = 0.35;
/** Crowded rows need long searches. With more rows than this, an auction is quicker. */
const MOST_CROWDED_ROWS = 80;

export function open(cells: usize, scratch: usize, rows: i32, cols: i32, sign: f64): void {
  layOutState(cells, scratch, rows, cols, sign);
  layOutWork();
  layOutCandidates();
  layOutScan();
  layOutColumnSets();
  layOutTies();
  layOutTree();
  layOutSearch();
  layOutReduction();
  layOutAuction();
  layOutCopy();
  clearState();
  forgetCandidates();
}

export function openSmall(cells: usize, scratch: usize, rows: i32, cols: i32, sign: f64): void {
  layOutState(cells, scratch, rows, cols, sign);
  layOutColumnSets();
  layOutWork();
  layOutReduction();
  layOutWholeRows();
  clearState();
}

/** Returns false if the rows crowd too much for this method, if a row has no path, or on an overflow. */
export function solveSmall(hasSpare: bool): bool {
  if (hasSpare || rowCount < FEWEST_TO_REDUCE) {
    measureDuals();
    findFreeColumns();
  } else if (reduceAndPair() < CROWDED_SHARE * rowCount && rowCount > MOST_CROWDED_ROWS) return false;
  beginWholeRows();
  for (let row = 0; row < rowCount; row++) {
    if (colOf(row) == NONE && !isFinite(matchByWholeRows(row))) return false;
  }
  return !isNaN(close(hasSpare));
}

/** The quantised copy knows costs only roughly, and may even take a pair that is not allowed for a dear one. */
export function readOwnCosts(): void {
  for (let row = 0; row < rowCount; row++) {
    const col = colOf(row);
    if (col < 0) continue;
    unpair(row);
    suggestPair(row, col);
  }
}

/** Pairs a waiting row with a column, if that is free and allowed. */
export function suggestPair(row: i32, col: i32): void {
  const cost = costOf(row, col);
  if (rowOf(col) == NONE && !isNaN(cost)) pair(row, col, cost);
}

/** Shifts the level to 0, and writes the row duals. Returns the summed sizes of the chosen costs, or NaN on an overflow. */
export function close(hasSpare: bool): f64 {
  let top: f64 = hasSpare ? level : -Infinity;
  for (let col = 0; col < colCount; col++) top = greater(top, dualOf(col));
  for (let col = 0; col < colCount; col++) setFloat(colDuals, col, dualOf(col) - top + 0);
  let size: f64 = 0;
  for (let row = 0; row < rowCount; row++) {
    const col = colOf(row);
    const cost = col < 0 ? getFloat(skipCosts, row) : ownCostOf(row);
    setFloat(rowDuals, row, col < 0 ? cost : cost - dualOf(col));
    if (col < 0) setInt(colOfRow, row, NONE);
    size += abs(cost);
    if (!isFinite(getFloat(rowDuals, row))) return NaN;
  }
  return size;
}

export function colDualsAt(): usize {
  return colDuals;
}

export function rowDualsAt(): usize {
  return rowDuals;
}

export function colOfRowAt(): usize {
  return colOfRow;
}

export function skipCostsAt(): usize {
  return skipCosts;
}

export function countersAt(): usize {
  return counters;
}

export function wholeRowSteps(): f64 {
  return countOf(Counter.WholeRowSteps);
}

export function currentLevel(): f64 {
  return level;
}

export function currentEffort(): f64 {
  return effort;
}

export function largestDual(): f64 {
  return greater(dualSize, abs(level));
}

/** Judges by the present pairs, so it is always true of integer costs, and rarely of others. */
function costsSeemIntegers(): bool {
  for (let row = 0; row < rowCount; row++) {
    const cost = colOf(row) < 0 ? 0 : costOf(row, colOf(row));
    if (floor(cost) < cost) return false;
  }
  return true;
}

/** Integer costs need integer duals. Rounding other duals by mistake costs only time. */
export function roundDualsIfIntegers(): void {
  if (!costsSeemIntegers()) return;
  for (let col = 0; col < colCount; col++) setFloat(colDuals, col, floor(dualOf(col)));
  setLevel(floor(level));
}
