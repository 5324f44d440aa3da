// Shortest paths over a few candidates a row give the exact answer. When they stall, cheaper and then dearer
// means look for better duals to go on from. Each choice follows from the work that was observed.
import { MatchproofError } from '../../../model/errors.js';
import type { WarmStart } from '../../../model/problem.js';
import { hasPopularColumns, improveDualsByAuction, reduceColumns } from './auction.js';
import { findHallSet, type HallSet } from './feasibility.js';
import type { Run } from './kernel.js';
import { startFromSortedOrder } from './monge.js';

/**
 * In scans of the matrix. It is less than an auction costs, as searches grow longer while columns fill up. ½: 0.94,
 * 2×: 0.99.
 */
const COLD_PATIENCE = 2;
/** Duals that were nearly optimal leave less for an auction to gain. */
const WARM_PATIENCE = 10;
/** In time, ½: 1.05, 2×: 1.04. */
const PATIENCE_AFTER_AUCTIONS = [60, Infinity];
/** Rows. In time, ½: 1.04, 2×: 1.03. */
const REDUCTION_SAMPLE = 64;

/** An early stall may come from what columns add to all their costs, which a few rows reveal. */
function stalledEarly(run: Run): boolean {
  return run.colOfRow.filter((col) => col === -1).length > 0.75 * run.task.rowCount;
}

function matchWithHelp(run: Run, patience: number): PathsEnd {
  let end = matchByPaths(run, patience);
  if (end !== 'stalled') return end;
  // Better duals do not exist for an infeasible task, and the paths would be slow to find that out.
  if (findHallSet(run)) return 'no path';
  if (stalledEarly(run)) {
    reduceColumns(run, Math.ceil(run.task.rowCount / REDUCTION_SAMPLE));
    end = matchByPaths(run, COLD_PATIENCE);
  }
  for (const later of PATIENCE_AFTER_AUCTIONS) {
    if (end !== 'stalled') break;
    improveDualsByAuction(run, run.calls.meanPathLength());
    end = matchByPaths(run, later);
  }
  return end;
}

/** Whether the duals were small enough all along for their rounding errors to vanish beside the chosen costs. */
function dualsAreSmall(run: Run, chosenSize: number): boolean {
  const size = run.calls.largestDual();
  if (size >= 2 ** 50 && chosenSize < 2 ** 53) return false;
  if (size * run.task.rowCount <= 2 ** 17 * chosenSize) return true;
  return size < 2 ** 26 && Number.isInteger(chosenSize) && run.colDuals.every(Number.isInteger);
}

/** Whether it ended with a solution: not where there is none, or the duals overflowed or grew too large to trust. */
function solveWithHelp(run: Run, patience: number): boolean | HallSet {
  if (matchWithHelp(run, patience) !== 'matched') return findHallSet(run) ?? false;
  if (run.hasGuessed && run.hasSpare && !rescueStranded(run)) return false;
  const chosenSize = run.calls.close(run.hasSpare);
  return !Number.isNaN(chosenSize) && (!run.hasGuessed || dualsAreSmall(run, chosenSize));
}

/** Leaves the solution in the kernel, or gives the rows that rule one out. False if a guess was too large to trust. */
export function solveByCandidates(
  run: Run,
  hint: WarmStart | undefined,
  mayGuess: boolean,
): boolean | HallSet {
  try {
    if (hint) loadHint(run, hint);
    if (hint || (mayGuess && startFromSortedOrder(run))) return solveWithHelp(run, WARM_PATIENCE);
    if (mayGuess && hasPopularColumns(run)) reduceColumns(run, Math.ceil(run.task.rowCount / REDUCTION_SAMPLE));
    if (mayGuess) return solveWithHelp(run, COLD_PATIENCE);
    if (matchByPaths(run, Infinity) === 'matched' && !Number.isNaN(run.calls.close(run.hasSpare)))
      return true;
    throw new MatchproofError('numeric_range', 'Sums of these values overflow float64.');
  } finally {
    run.close();
  }
}

/** `stalled` leaves a valid state, from which any strategy may go on. */
type PathsEnd = 'matched' | 'stalled' | 'no path';

/**
 * Slices are short, which also lets the engine swap in optimised code early in a first solve. In time, ½: 1.04,
 * 2×: 1.07.
 */
const SLICE_EFFORT = 60_000;

const REGRET = 1;
/** Keeps the accounts of a series of searches, in the kernel's unit of effort. */
class Ledger {
  /** The effort beyond one scan for each row matched. */
  extra = 0;
  /** What the whole-row search would have saved, over the stretch where it would have saved most. */
  private regret = 0;
  /** The whole-row search gets stints of doubling length, between which the candidates may prove themselves. */
  private stintEnd = 0;
  private stintPasses = 2;
  private recentExtra = 0;
  private recentRows = 0;
  private effort: number;
  private visits: number;
  private readonly run: Run;

  constructor(run: Run) {
    this.run = run;
    this.effort = run.calls.currentEffort();
    this.visits = run.calls.rowVisits();
  }

  enterSlice(rowsMatched: number): void {
    const { calls, task } = this.run;
    const [effort, visits] = [calls.currentEffort(), calls.rowVisits()];
    const extra = effort - this.effort - (rowsMatched * this.run.passEffort) / task.rowCount;
    const stepEffort = 0.8 * task.colCount + 80;
    this.extra += extra;
    this.regret = Math.max(0, this.regret + extra - (visits - this.visits) * stepEffort);
    this.recentExtra = 0.9 * this.recentExtra + extra;
    this.recentRows = 0.9 * this.recentRows + rowsMatched;
    this.effort = effort;
    this.visits = visits;
  }

  favoursWholeRows(): boolean {
    if (this.effort < this.stintEnd) {
      this.regret = 0;
      return true;
    }
    if (this.regret <= REGRET * this.run.passEffort) return false;
    this.stintPasses *= 2;
    this.stintEnd = this.effort + this.stintPasses * this.run.passEffort;
    return true;
  }

  extraPerRow(): number {
    return this.recentExtra / this.recentRows;
  }
}

/**
 * Matches the waiting rows by shortest paths. It stalls when, at the present rate, the work ahead is more than
 * `patience` scans of the matrix.
 */
export function matchByPaths(run: Run, patience: number): PathsEnd {
  const { calls, space, task } = run;
  const allowed = patience * (run.passEffort + task.rowCount * 1000);
  let waiting = calls.beginPaths();
  const ledger = new Ledger(run);
  while (waiting > 0) {
    const left = calls.matchRows(SLICE_EFFORT, ledger.favoursWholeRows());
    if (left <= 0) return left < 0 ? 'no path' : 'matched';
    ledger.enterSlice(waiting - left);
    waiting = left;
    space.control.progress(1 - waiting / task.rowCount);
    const isSlow = ledger.extra > allowed / 100 && waiting * ledger.extraPerRow() > allowed;
    if (!isSlow || calls.meanPathLength() === 0) continue;
    // Better duals help little while hardly any search moves them.
    if (calls.tiedSearchShare() < 0.98 || ledger.extra > allowed) return 'stalled';
  }
  return 'matched';
}

/** Ends the solve where columns may stay free: see assembly/paths.ts. False on an overflow. */
function rescueStranded({ calls }: Run): boolean {
  while (calls.listStranded() > 0) if (!calls.rescueColumn()) return false;
  return true;
}

/** The dual at which the column is tight for some row that keeps its pair, and tempts none. */
function fittedDual(run: Run, col: number, rowDuals: Float64Array): number {
  const { rowCount, colCount, sign } = run.task;
  let dual = 0;
  for (let row = 0; row < rowCount; row++) {
    if (Number.isNaN(rowDuals[row])) continue;
    const value = sign * run.cells[row * colCount + col] - rowDuals[row];
    if (value < dual) dual = value;
  }
  return dual;
}

/** Any duals are a valid start, and the search keeps only the pairs that are tight under them. */
function loadHint(run: Run, start: WarmStart): void {
  const { calls, cells, task } = run;
  const { rowCount, colCount, sign } = task;
  run.guess('warmStarts');
  const rowDuals = new Float64Array(rowCount).fill(Number.NaN);
  for (const [at, row] of start.pairs.rows.entries()) {
    if (run.colOfRow[row] >= 0) continue;
    const col = start.pairs.cols[at];
    calls.suggestPair(row, col);
    rowDuals[row] = sign * cells[row * colCount + col] - start.colDuals[col];
  }
  const colDuals = run.colDuals;
  for (let col = 0; col < colCount; col++) {
    if (col % 256 === 0) run.space.checkpoint();
    const hint = start.colDuals[col];
    const dual = Number.isFinite(hint) ? hint : fittedDual(run, col, rowDuals);
    colDuals[col] = Number.isFinite(dual) ? dual : 0;
  }
  calls.setLevel(run.hasSpare ? 0 : colDuals.reduce((a, b) => Math.max(a, b), 0));
  calls.roundDualsIfIntegers();
}
