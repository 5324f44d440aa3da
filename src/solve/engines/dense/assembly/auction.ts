// Bertsekas's auction. A waiting row takes its best column, lowers that column's dual until it is ε worse than
// the second best, and displaces the holder. It only serves to find good duals, so nothing here has to be
// exact or to finish; but duals only fall, so the candidates' bounds stay true.
import { greater, lesser } from '../../../core/assembly/compare';
import {
  bestCol,
  bestCost,
  bestValue,
  boundOf,
  candidateCols,
  candidateCount,
  rankCandidates,
  scanRow,
  secondValue,
} from './candidates';
import { noteDual, rankByCopy } from './quantised';
import {
  colCount,
  colDuals,
  colOf,
  costOf,
  dualOf,
  fillFloats,
  getFloat,
  getInt,
  NONE,
  noiseAround,
  ownValueOf,
  pair,
  rowCount,
  rowOf,
  setFloat,
  setInt,
  skip,
  skipValueOf,
  take,
  unpair,
} from './state';
import { Counter, count, spend } from './work';

/** A bid takes about as long as scanning this many cells. */
const BID_EFFORT: i32 = 100;

/** The waiting rows, in a ring. */
let bidders: usize = 0;
let head: i32 = 0;
let waiting: i32 = 0;
/** For each row: the value of the best thing that it passed over in its last bid. That can only have risen. */
let passedOver: usize = 0;
let falls: usize = 0;
let deepest: f64 = 0;

export function layOutAuction(): void {
  bidders = take(4 * rowCount);
  passedOver = take(8 * rowCount);
  falls = take(8 * colCount);
}

export function beginAuction(): void {
  for (let row = 0; row < rowCount; row++) setFloat(passedOver, row, -Infinity);
  fillFloats(falls, colCount, 0);
  deepest = 0;
}

/** The most that bids have lowered one dual since `beginAuction`. */
export function largestFall(): f64 {
  return deepest;
}

function enqueue(row: i32): void {
  const place = head + waiting++;
  setInt(bidders, place < rowCount ? place : place - rowCount, row);
}

/** Frees the rows that may be more than `slack` from their best. Returns how many rows wait. */
export function beginBidding(slack: f64, byCopy: bool): i32 {
  head = 0;
  waiting = 0;
  for (let row = 0; row < rowCount; row++) {
    if (colOf(row) != NONE && ownValueOf(row) > getFloat(passedOver, row) + slack) {
      if (!byCopy) {
        rankCandidates(row);
        setFloat(passedOver, row, lesser(lesser(bestValue, boundOf(row)), skipValueOf(row)));
      }
      if (ownValueOf(row) > getFloat(passedOver, row) + slack) unpair(row);
    }
    if (colOf(row) == NONE) enqueue(row);
  }
  spend(BID_EFFORT * rowCount);
  return waiting;
}

/** Ranks a row's candidates, which may miss its best by half of ε. Returns a bound for the other columns. */
function rankNearly(row: i32, epsilon: f64): f64 {
  inline.always(rankCandidates(row));
  if (lesser(bestValue, skipValueOf(row)) > boundOf(row) + 0.5 * epsilon) {
    scanRow(row);
    rankCandidates(row);
  }
  return boundOf(row);
}

function bid(row: i32, epsilon: f64, widestGap: f64, byCopy: bool): void {
  let bound: f64 = Infinity;
  if (byCopy) rankByCopy(row);
  else bound = rankNearly(row, epsilon);
  const skipValue = skipValueOf(row);
  if (!(skipValue > bestValue)) {
    if (skipValue < Infinity) skip(row);
    setFloat(passedOver, row, lesser(bestValue, bound));
    return;
  }
  const second = lesser(lesser(secondValue, skipValue), bound);
  setFloat(passedOver, row, second);
  const fall = lesser(greater(0, second - bestValue), widestGap) + epsilon;
  setFloat(colDuals, bestCol, dualOf(bestCol) - fall);
  setFloat(falls, bestCol, getFloat(falls, bestCol) + fall);
  deepest = greater(deepest, getFloat(falls, bestCol));
  if (byCopy) noteDual(bestCol);
  const holder = rowOf(bestCol);
  if (holder != NONE) {
    unpair(holder);
    enqueue(holder);
  }
  pair(row, bestCol, bestCost);
}

/**
 * Bids until only `leftOver` rows wait, or `bids` are made. Returns how many rows wait.
 * `widestGap` keeps a second best that is a sentinel, or absent, out of the duals.
 */
export function runBids(epsilon: f64, widestGap: f64, byCopy: bool, bids: i32, leftOver: i32): i32 {
  for (let made = 0; made < bids && waiting > leftOver; made++) {
    const row = getInt(bidders, head);
    head = head + 1 == rowCount ? 0 : head + 1;
    waiting--;
    count(Counter.Bids, 0);
    spend(BID_EFFORT);
    bid(row, epsilon, widestGap, byCopy);
  }
  return waiting;
}

// Observations on single rows, from which ../sample.ts judges the matrix.

export function probeGap(row: i32): f64 {
  scanRow(row);
  rankCandidates(row);
  return boundOf(row) - bestValue;
}

/** The share of the row's candidates whose holders it could swap columns with at no cost, or NaN if none has a holder. */
export function probeTies(row: i32): f64 {
  const own = colOf(row);
  let rivals = 0;
  let ties = 0;
  for (let slot = 0; own >= 0 && slot < candidateCount(row); slot++) {
    const col = getInt(candidateCols(row), slot);
    const rival = rowOf(col);
    if (rival == NONE || rival == row) continue;
    const kept = costOf(row, own) + costOf(rival, col);
    rivals++;
    ties += i32(abs(costOf(row, col) + costOf(rival, own) - kept) <= noiseAround(kept));
  }
  return (ties as f64) / rivals;
}
