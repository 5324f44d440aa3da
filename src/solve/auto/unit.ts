// Unit loads and any number of pairs, on the unit engines. With a penalty q on every offer, each skipped seeker
// leaves one more offer unused, so skipping costs its own penalty plus q, and the matrix needs no change.
import type { Control } from '../../model/control.js';
import type { DenseValues, WarmStart } from '../../model/problem.js';
import { solveDense } from '../dense/index.js';
import type { HallViolator, UnitOutcome, UnitProblem, UnitSolution } from '../engine.js';
import { amountAt } from '../instance/bounds.js';
import { listPairs } from '../instance/edges.js';
import { coverIdleVertices } from '../instance/idle.js';
import {
  byRowThenCol,
  dualsOf,
  type Instance,
  type Link,
  type Outcome,
  type Solution,
  zeroDuals,
  zeros,
} from '../instance/instance.js';
import { solveSparse } from '../sparse/index.js';
import { type Lineup, leastPenalty, memberAt, positionsIn } from './lineup.js';
import { lineupMatrix } from './work-matrix.js';

export type Start = NonNullable<UnitProblem<DenseValues>['start']>;

/** Whether the engine can take the pairs with their own numbers and costs. */
const needsNoRewrite = ({ seekers, offers }: Lineup): boolean =>
  !seekers.members && !offers.members && typeof offers.penalty === 'number';

export const suitsSparseEngine = (lineup: Lineup): boolean =>
  lineup.seekers.side === 'rows' && needsNoRewrite(lineup);

function skipCosts({ seekers, offers }: Lineup): Float64Array | undefined {
  if (seekers.required === seekers.count) return undefined;
  const offerPenalty = leastPenalty(offers);
  const skipCost = new Float64Array(seekers.count);
  for (let at = 0; at < seekers.count; at++) {
    skipCost[at] = amountAt(seekers.min, at) > 0 ? Infinity : amountAt(seekers.penalty, at) + offerPenalty;
  }
  return skipCost;
}

export function startOf(
  instance: Instance,
  start: WarmStart,
  { seekers, offers }: Lineup,
  spareOffers = 0,
): Start {
  const seekerAt = positionsIn(seekers, instance[seekers.side].count);
  const offerAt = positionsIn(offers, instance[offers.side].count);
  const colOfRow = new Int32Array(seekers.count).fill(-1);
  for (const [index, seeker] of start.pairs[seekers.side].entries()) {
    if (seekerAt[seeker] >= 0) colOfRow[seekerAt[seeker]] = offerAt[start.pairs[offers.side][index]];
  }
  const duals = offers.side === 'cols' ? start.colDuals : start.rowDuals;
  const colDuals = new Float64Array(offers.count + spareOffers).fill(Number.NaN);
  for (let at = 0; at < offers.count; at++)
    colDuals[at] = duals[memberAt(offers, at)] - amountAt(offers.penalty, at);
  // Where every offer was taken, the answer's duals may have been shifted.
  const highest = colDuals.reduce(
    (most, dual) => (Number.isNaN(dual) ? most : Math.max(most, dual)),
    -Infinity,
  );
  const isShifted = Number.isFinite(highest) && (highest < 0 || seekers.required >= offers.count);
  return { colOfRow, colDuals: isShifted ? colDuals.map((dual) => dual - highest) : colDuals };
}

function runEngine(instance: Instance, lineup: Lineup, control: Control): UnitOutcome {
  const { source, verbatimSign } = instance.costs;
  const rowCount = lineup.seekers.count;
  const colCount = lineup.offers.count;
  const skipCost = skipCosts(lineup);
  const start = instance.start && startOf(instance, instance.start, lineup);
  if (source.kind === 'sparse') {
    const costs = verbatimSign ? source : listPairs(instance, control);
    return solveSparse({ rowCount, colCount, costs, sign: verbatimSign ?? 1, skipCost, start }, control);
  }
  const sign = needsNoRewrite(lineup) ? verbatimSign : undefined;
  const costs = sign ? source : lineupMatrix(instance, lineup, 0, control);
  const transposed = lineup.seekers.side === 'cols';
  return solveDense({ rowCount, colCount, costs, sign: sign ?? 1, transposed, skipCost, start }, control);
}

/** How much of the offers' least penalty goes into their duals: all, or as little as may be if none is charged. */
function offerShift({ seekers, offers }: Lineup, { colOfRow, rowDuals }: UnitSolution): number {
  const least = leastPenalty(offers);
  if (least <= 0 || seekers.count !== offers.count || colOfRow.includes(-1)) return least;
  let shift = 0;
  for (let at = 0; at < seekers.count; at++) {
    if (amountAt(seekers.min, at) === 0)
      shift = Math.max(shift, rowDuals[at] - amountAt(seekers.penalty, at));
  }
  return Math.min(shift, least);
}

/** The engine's solution by the instance's numbers, with its row duals lowered and its column duals raised. */
export function solutionOf(
  instance: Instance,
  lineup: Lineup,
  found: UnitSolution,
  lower: number,
  raise: number,
): Solution {
  const { seekers, offers } = lineup;
  const rowsSeek = seekers.side === 'rows';
  const seekerDuals = zeros(instance[seekers.side].count);
  const offerDuals = zeros(instance[offers.side].count);
  const pairs: Link[] = [];
  for (let at = 0; at < seekers.count; at++) {
    const seeker = memberAt(seekers, at);
    const ceiling = amountAt(seekers.min, at) > 0 ? Infinity : amountAt(seekers.penalty, at);
    const taken = found.colOfRow[at];
    seekerDuals[seeker] = taken < 0 ? ceiling : Math.min(ceiling, found.rowDuals[at] - lower);
    if (taken < 0) continue;
    const offer = memberAt(offers, taken);
    pairs.push(rowsSeek ? { row: seeker, col: offer } : { row: offer, col: seeker });
  }
  const least = leastPenalty(offers);
  for (let at = 0; at < offers.count; at++) {
    const penalty = amountAt(offers.penalty, at);
    offerDuals[memberAt(offers, at)] =
      found.colDuals[at] + (raise === least ? penalty : penalty - least + raise);
  }
  return {
    status: 'optimal',
    pairs: rowsSeek ? pairs : pairs.sort(byRowThenCol),
    rowDuals: rowsSeek ? seekerDuals : offerDuals,
    colDuals: rowsSeek ? offerDuals : seekerDuals,
    sizeDual: 0,
    sizeProof: undefined,
    work: found.work,
  };
}

function infeasibleOf(instance: Instance, { seekers, offers }: Lineup, found: HallViolator): Outcome {
  const ray = zeroDuals(instance);
  for (const at of found.cols) dualsOf(ray, offers.side)[memberAt(offers, at)] = -1;
  for (const at of found.rows) dualsOf(ray, seekers.side)[memberAt(seekers, at)] = 1;
  return { status: 'infeasible', ray: coverIdleVertices(instance, ray), work: found.work };
}

/** Leaves the duals of the vertices that are out of play to the caller. */
export function solveLineup(instance: Instance, lineup: Lineup, control: Control): Outcome {
  const found = runEngine(instance, lineup, control);
  if (found.status === 'infeasible') return infeasibleOf(instance, lineup, found);
  const shift = offerShift(lineup, found);
  return solutionOf(instance, lineup, found, shift, shift);
}
