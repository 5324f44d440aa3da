// The dense engine. Shortest paths over a few candidates a row give the exact answer. When they stall, cheaper
// and then dearer means look for better duals to go on from. Each choice follows from the work observed.
import { MatchproofError } from '../../model/errors.js';
import type { UnitOutcome, WorkCounters } from '../engine.js';
import { improveDualsByAuction } from './auction.js';
import { findHallSet } from './feasibility.js';
import { matchByPaths, type PathsEnd, rescueStranded } from './paths.js';
import { reduceColumns } from './reduction.js';
import { colDualsOf, colOfRowOf, type Run, rowDualsOf } from './run.js';
import { loadStart } from './warm-start.js';

const T = (globalThis as any).T ?? {};
/** About what an auction costs, in scans of the matrix. */
const PATIENCE = 8;

function matchWithHelp(run: Run): PathsEnd {
  const { calls, problem } = run;
  let end = matchByPaths(run, T.patience ?? 3);
  T.log?.('first', end, run.kernel.counters());
  if (end !== 'stalled') return end;
  // An auction would never end without this.
  if (findHallSet(run)) return 'no path';
  if (colOfRowOf(run).filter((col) => col === -1).length > problem.rowCount * (T.early ?? 0.75)) {
    reduceColumns(run, Math.ceil(problem.rowCount / (T.rs ?? 64)));
    end = matchByPaths(run, T.patience ?? 3);
    T.log?.('second', end, run.kernel.counters());
  }
  for (const patience of [T.p2 ?? 60, Infinity]) {
    if (end !== 'stalled') break;
    improveDualsByAuction(run, calls.meanPathLength());
    end = matchByPaths(run, patience);
  }
  return end;
}

/** Whether the duals are small enough for their rounding errors to vanish beside the chosen costs. */
function dualsAreSmall(run: Run, chosenSize: number): boolean {
  const size = run.calls.largestDual();
  if (size >= 2 ** 50 && chosenSize < 2 ** 53) return false;
  if (size * run.problem.rowCount <= 2 ** 17 * chosenSize) return true;
  return size < 2 ** 26 && Number.isInteger(chosenSize) && colDualsOf(run).every(Number.isInteger);
}

function workOf(run: Run): WorkCounters {
  return Object.assign(run.kernel.counters(), run.switches, {E: +(run.calls.currentEffort() / run.problem.rowCount / (run.problem.colCount + 500)).toFixed(1)});
}

function solution(run: Run): UnitOutcome {
  const rowDuals = rowDualsOf(run).slice();
  const colDuals = colDualsOf(run).slice();
  return { status: 'optimal', colOfRow: colOfRowOf(run).slice(), rowDuals, colDuals, work: workOf(run) };
}

function withoutSolution(run: Run): UnitOutcome {
  const hallSet = findHallSet(run);
  if (hallSet) return { status: 'infeasible', ...hallSet, work: workOf(run) };
  const largest = run.cells.reduce((most, cell) => (Math.abs(cell) > Math.abs(most) ? cell : most), 0);
  throw new MatchproofError(
    'numeric_range',
    `Sums of values as large as ${largest} overflow float64. Scale them down, or send null for a pair that is not allowed.`,
  );
}

/** Paths from zero duals end with the smallest duals that prove the answer. */
function solveFromZero(run: Run): UnitOutcome {
  run.switches.restarts++;
  run.calls.reset();
  if (matchByPaths(run, Infinity) !== 'matched') return withoutSolution(run);
  return Number.isNaN(run.calls.close(run.hasSpare)) ? withoutSolution(run) : solution(run);
}

function attempt(run: Run): UnitOutcome | undefined {
  const { switches } = run;
  const end = matchWithHelp(run);
  const helped = switches.warmStarts + switches.reductions + switches.auctions > 0;
  if (end !== 'matched') {
    const hallSet = findHallSet(run);
    return hallSet && { status: 'infeasible', ...hallSet, work: workOf(run) };
  }
  if (helped && run.hasSpare && !rescueStranded(run)) return undefined;
  const chosenSize = run.calls.close(run.hasSpare);
  if (Number.isNaN(chosenSize) || (helped && !dualsAreSmall(run, chosenSize))) return undefined;
  return solution(run);
}

export function solveByCandidates(run: Run): UnitOutcome {
  const { problem } = run;
  if (problem.start) {
    loadStart(run, problem.start);
    const outcome = attempt(run);
    if (outcome) return outcome;
    run.switches.restarts++;
    run.calls.reset();
  }
  return attempt(run) ?? solveFromZero(run);
}
