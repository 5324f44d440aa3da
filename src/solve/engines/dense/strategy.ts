// Shortest paths over a few candidates a row give the exact answer. When they stall, cheaper and then dearer
// means look for better duals to go on from. Each choice follows from the work that was observed.
import { MatchproofError } from '../../../model/errors.js';
import type { WarmStart } from '../../../model/problem.js';
import { improveDualsByAuction } from './auction.js';
import { findHallSet, type HallSet } from './feasibility.js';
import type { Run } from './kernel.js';
import { startFromSortedOrder } from './monge.js';
import { hasPopularColumns, reduceColumns } from './sample.js';

/**
 * The paths stall when the work ahead seems more than so many scans of the matrix. From a cold start that is less than
 * an auction costs, because searches grow longer as the columns fill up.
 */
const COLD_PATIENCE = 2;
/** Duals that were nearly optimal leave less for an auction to gain. */
const WARM_PATIENCE = 10;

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
    reduceColumns(run);
    end = matchByPaths(run, COLD_PATIENCE);
  }
  if (end !== 'stalled') return end;
  improveDualsByAuction(run, run.calls.meanPathLength());
  return matchByPaths(run, Infinity);
}

/** Whether the duals were small enough all along for their rounding errors to vanish beside the chosen costs. */
function dualsAreSmall(run: Run, chosenSize: number): boolean {
  const size = run.calls.largestDual();
  if (size >= 2 ** 50 && chosenSize < 2 ** 53) return false;
  if (size * run.task.rowCount <= 2 ** 17 * chosenSize) return true;
  return size < 2 ** 26 && Number.isInteger(chosenSize) && run.colDuals.every(Number.isInteger);
}

/** Gives true for a solution, a Hall set if there is none, and false if the duals overflowed or grew too large to trust. */
function solveWithHelp(run: Run, patience: number): boolean | HallSet {
  if (matchWithHelp(run, patience) !== 'matched') return findHallSet(run) ?? false;
  if (run.hasGuessed && run.hasSpare && !rescueStranded(run)) return false;
  const chosenSize = run.calls.close(run.hasSpare);
  return !Number.isNaN(chosenSize) && (!run.hasGuessed || dualsAreSmall(run, chosenSize));
}

/** Leaves the solution in the kernel, or gives the rows that rule one out. It gives false if a guess was too large to trust. */
export function solveByCandidates(
  run: Run,
  hint: WarmStart | undefined,
  mayGuess: boolean,
): boolean | HallSet {
  try {
    if (hint) loadHint(run, hint);
    if (hint || (mayGuess && startFromSortedOrder(run))) return solveWithHelp(run, WARM_PATIENCE);
    if (mayGuess && hasPopularColumns(run)) reduceColumns(run);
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

/** The kernel returns after this much effort. Short slices also let the runtime swap in optimised code early. */
const SLICE_EFFORT = 60_000;
/** The pace of the searches is a moving average, in which each slice weighs this much of the one after it. */
const FADING = 0.9;

/**
 * Matches the waiting rows by shortest paths. It stalls when, at the present pace, the work ahead is more than
 * `patience` scans of the matrix.
 */
export function matchByPaths(run: Run, patience: number): PathsEnd {
  const { calls, space, task, passEffort } = run;
  const allowed = patience * (passEffort + task.rowCount * 1000);
  // Only the effort beyond one scan for each matched row counts, as no method could save that scan.
  let [extra, recentExtra, recentRows] = [0, 0, 0];
  for (let waiting = calls.beginPaths(); waiting > 0; ) {
    const before = calls.currentEffort();
    const left = calls.matchRows(SLICE_EFFORT);
    if (left <= 0) return left < 0 ? 'no path' : 'matched';
    const spent = calls.currentEffort() - before - ((waiting - left) * passEffort) / task.rowCount;
    extra += spent;
    recentExtra = FADING * recentExtra + spent;
    recentRows = FADING * recentRows + waiting - left;
    waiting = left;
    space.control.progress(1 - waiting / task.rowCount);
    const isSlow = extra > allowed / 100 && (waiting * recentExtra) / recentRows > allowed;
    // Paths of no length give an auction no scale to start from.
    if (isSlow && calls.meanPathLength() > 0) return 'stalled';
  }
  return 'matched';
}

/** Ends a solve in which columns may stay free, as assembly/paths.ts explains. It gives false on an overflow. */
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
