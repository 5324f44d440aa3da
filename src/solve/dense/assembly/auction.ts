// Bertsekas's auction. A waiting row takes its best column, lowers that column's dual until it is ε worse than
// the second best, and displaces the holder. It only serves to find good duals, so nothing here has to be
// exact or to finish; but duals only fall, so the candidates' bounds stay true.
import { bestCol, bestCost, bestValue, boundOf, rankCandidates, secondValue } from './candidates';
import { greater, lesser } from './lanes';
import { scanRow } from './scan';
import { noteDual, rankByScreen } from './screen';
import {
  colCount,
  colDuals,
  colOf,
  dualOf,
  fillFloats,
  getFloat,
  getInt,
  NONE,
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
export function beginBidding(slack: f64, byScreen: bool): i32 {
  head = 0;
  waiting = 0;
  for (let row = 0; row < rowCount; row++) {
    if (colOf(row) != NONE && ownValueOf(row) > getFloat(passedOver, row) + slack) {
      if (!byScreen) {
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

function bid(row: i32, epsilon: f64, widestGap: f64, byScreen: bool): void {
  let bound: f64 = Infinity;
  if (byScreen) rankByScreen(row);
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
  if (byScreen) noteDual(bestCol);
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
export function runBids(epsilon: f64, widestGap: f64, byScreen: bool, bids: i32, leftOver: i32): i32 {
  for (let made = 0; made < bids && waiting > leftOver; made++) {
    const row = getInt(bidders, head);
    head = head + 1 == rowCount ? 0 : head + 1;
    waiting--;
    count(Counter.Bids, 0);
    spend(BID_EFFORT);
    bid(row, epsilon, widestGap, byScreen);
  }
  return waiting;
}
