// Shortest paths over a few candidates a row give the exact answer. When they stall, cheaper and then dearer
// means look for better duals to go on from. Each choice follows from the work that was observed.
import { MatchproofError } from '../../model/errors.js';
import type { HallViolator, UnitOutcome, UnitSolution, WorkCounters } from '../engine.js';
import { improveDualsByAuction } from './auction.js';
import { findHallSet } from './feasibility.js';
import { matchByPaths, type PathsEnd, rescueStranded } from './paths.js';
import { reduceColumns } from './reduction.js';
import { colDualsOf, colOfRowOf, type Run, rowDualsOf } from './run.js';
import { loadStart } from './warm-start.js';

/** In scans of the matrix. It is less than an auction costs, as searches grow longer while columns fill up. */
const COLD_PATIENCE = 2;
/** Duals that were nearly optimal leave less for an auction to gain. */
const WARM_PATIENCE = 10;
const PATIENCE_AFTER_AUCTIONS = [60, Infinity];
const REDUCTION_SAMPLE = 64;

/** An early stall may come from what columns add to all their costs, which a few rows reveal. */
function stalledEarly(run: Run): boolean {
  return colOfRowOf(run).filter((col) => col === -1).length > 0.75 * run.problem.rowCount;
}

function matchWithHelp(run: Run, patience: number): PathsEnd {
  let end = matchByPaths(run, patience);
  if (end !== 'stalled') return end;
  // Better duals do not exist for an infeasible problem, and the paths would be slow to find that out.
  if (findHallSet(run)) return 'no path';
  if (stalledEarly(run)) {
    reduceColumns(run, Math.ceil(run.problem.rowCount / REDUCTION_SAMPLE));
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
  if (size * run.problem.rowCount <= 2 ** 17 * chosenSize) return true;
  return size < 2 ** 26 && Number.isInteger(chosenSize) && colDualsOf(run).every(Number.isInteger);
}

function workOf(run: Run): WorkCounters {
  return Object.assign(run.kernel.counters(), run.switches);
}

function solutionOf(run: Run): UnitSolution {
  const rowDuals = rowDualsOf(run).slice();
  const colDuals = colDualsOf(run).slice();
  return { status: 'optimal', colOfRow: colOfRowOf(run).slice(), rowDuals, colDuals, work: workOf(run) };
}

function violatorOf(run: Run): HallViolator | undefined {
  const hallSet = findHallSet(run);
  return hallSet && { status: 'infeasible', ...hallSet, work: workOf(run) };
}

function restart(run: Run): void {
  run.switches.restarts++;
  run.calls.reset();
}

/** Undefined if the duals overflowed, or grew too large to trust. */
function solveWithHelp(run: Run, patience: number): UnitOutcome | undefined {
  const { switches } = run;
  if (matchWithHelp(run, patience) !== 'matched') return violatorOf(run);
  const helped = switches.warmStarts + switches.reductions + switches.auctions > 0;
  if (helped && run.hasSpare && !rescueStranded(run)) return undefined;
  const chosenSize = run.calls.close(run.hasSpare);
  if (Number.isNaN(chosenSize) || (helped && !dualsAreSmall(run, chosenSize))) return undefined;
  return solutionOf(run);
}

/** Paths alone, from zero duals, end with the smallest duals that prove the answer. */
function solveWithoutHelp(run: Run): UnitSolution {
  if (matchByPaths(run, Infinity) === 'matched' && !Number.isNaN(run.calls.close(run.hasSpare))) {
    return solutionOf(run);
  }
  const largest = run.cells.reduce((most, cell) => (Math.abs(cell) > Math.abs(most) ? cell : most), 0);
  throw new MatchproofError(
    'numeric_range',
    `Sums of values as large as ${largest} overflow float64. Scale them down, or send null for a pair that is not allowed.`,
  );
}

export function solveByCandidates(run: Run): UnitOutcome {
  if (run.problem.start) {
    loadStart(run, run.problem.start);
    const outcome = solveWithHelp(run, WARM_PATIENCE);
    if (outcome) return outcome;
    restart(run);
  }
  const outcome = solveWithHelp(run, COLD_PATIENCE);
  if (outcome) return outcome;
  restart(run);
  return solveWithoutHelp(run);
}
