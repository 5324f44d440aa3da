// Counts the work, for the choice of strategy and for tests, and gives the host its turn.
import { fillFloats, getFloat, setFloat, take } from './state';

/** The host may throw from this, which abandons the solve. */
declare function checkpoint(): void;

/** ../kernel.ts reads them in this order. */
export enum Counter {
  RowScans = 0,
  RowRelaxations = 1,
  RowVisits = 2,
  Searches = 3,
  LevelSearches = 4,
  Bids = 5,
  CopyScans = 6,
  TieScans = 7,
  TieVisits = 8,
  WholeRowSteps = 9,
}

const COUNTERS = 10;
/** The host gets a checkpoint after this much effort, which takes less than a millisecond. */
const EFFORT_BETWEEN_CHECKPOINTS: f64 = 5e5;

export let counters: usize = 0;
/** All the work so far, in units of the time that a scan spends on one cell. */
export let effort: f64 = 0;
let nextCheckpoint: f64 = 0;

export function layOutWork(): void {
  counters = take(8 * COUNTERS);
  fillFloats(counters, COUNTERS, 0);
  effort = 0;
  nextCheckpoint = EFFORT_BETWEEN_CHECKPOINTS;
}

export function count(counter: Counter, cost: i32): void {
  setFloat(counters, counter, getFloat(counters, counter) + 1);
  effort += cost as f64;
}

export function countOf(counter: Counter): f64 {
  return getFloat(counters, counter);
}

export function spend(cost: i32): void {
  effort += cost as f64;
  if (effort < nextCheckpoint) return;
  nextCheckpoint = effort + EFFORT_BETWEEN_CHECKPOINTS;
  checkpoint();
}
