import { passEffort, type Run } from './run.js';

/** `stalled` leaves a valid state, from which any strategy may go on. */
export type PathsEnd = 'matched' | 'stalled' | 'no path';

/** Slices are short, which also lets the engine swap in optimised code early in a first solve. */
const SLICE_EFFORT = 60_000;

/**
 * Matches the waiting rows by shortest paths. It stalls when the work beyond one scan a row has passed
 * `patience` scans of the matrix, or will at the present rate.
 */
export function matchByPaths(run: Run, patience: number): PathsEnd {
  const { calls, control, problem } = run;
  const pass = passEffort(run);
  const allowed = patience * (pass + problem.rowCount * 1000);
  let waiting = calls.beginPaths();
  (globalThis as any).T?.log?.("  paths", waiting, run.kernel.counters());
  let effort = calls.currentEffort();
  let extra = 0;
  let recentExtra = 0;
  let recentRows = 0;
  while (waiting > 0) {
    const left = calls.matchRows(SLICE_EFFORT);
    if (left < 0) return 'no path';
    if (left === 0) break;
    const spent = calls.currentEffort() - effort;
    const sliceExtra = spent - ((waiting - left) * pass) / problem.rowCount;
    effort += spent;
    extra += sliceExtra;
    recentExtra = 0.9 * recentExtra + sliceExtra;
    recentRows = 0.9 * recentRows + (waiting - left);
    waiting = left;
    control.progress(1 - waiting / problem.rowCount);
    const ahead = (waiting * recentExtra) / recentRows;
    if (extra > allowed / 100 && ahead > allowed && calls.meanPathLength() > 0) return 'stalled';
  }
  return 'matched';
}

/** Ends the solve where columns may stay free: see assembly/level.ts. False on an overflow. */
export function rescueStranded({ calls }: Run): boolean {
  while (calls.listStranded() > 0) if (!calls.rescueColumn()) return false;
  return true;
}
