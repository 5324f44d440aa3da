import { passEffort, type Run } from './run.js';

/** `stalled` leaves a valid state, from which any strategy may go on. */
export type PathsEnd = 'matched' | 'stalled' | 'no path';

/** Slices are short, which also lets the engine swap in optimised code early in a first solve. */
const SLICE_EFFORT = 60_000;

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
    const { calls, problem } = this.run;
    const [effort, visits] = [calls.currentEffort(), calls.rowVisits()];
    const extra = effort - this.effort - (rowsMatched * passEffort(this.run)) / problem.rowCount;
    const stepEffort = 0.8 * problem.colCount + 80;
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
    if (this.regret <= passEffort(this.run)) return false;
    this.stintPasses *= 2;
    this.stintEnd = this.effort + this.stintPasses * passEffort(this.run);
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
  const { calls, control, problem } = run;
  const allowed = patience * (passEffort(run) + problem.rowCount * 1000);
  let waiting = calls.beginPaths();
  const ledger = new Ledger(run);
  while (waiting > 0) {
    const left = calls.matchRows(SLICE_EFFORT, ledger.favoursWholeRows());
    if (left <= 0) return left < 0 ? 'no path' : 'matched';
    ledger.enterSlice(waiting - left);
    waiting = left;
    control.progress(1 - waiting / problem.rowCount);
    const isSlow = ledger.extra > allowed / 100 && waiting * ledger.extraPerRow() > allowed;
    if (!isSlow || calls.meanPathLength() === 0) continue;
    // Better duals help little while hardly any search moves them.
    if (calls.tiedSearchShare() < 0.98 || ledger.extra > allowed) return 'stalled';
  }
  return 'matched';
}

/** Ends the solve where columns may stay free: see assembly/level.ts. False on an overflow. */
export function rescueStranded({ calls }: Run): boolean {
  while (calls.listStranded() > 0) if (!calls.rescueColumn()) return false;
  return true;
}
