// The best of the largest matchings of a matrix, with no big constant. Take a smallest cover: a matching is
// largest exactly when it pairs every vertex of the cover with one outside it (Dulmage and Mendelsohn). So the
// cover's rows and the cover's columns make two separate problems, each with one side to fill.
import type { Duals } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import { amountAt, amountFrom, sumOf, verticesWhere } from '../instance/bounds.js';
import { forEachRow } from '../instance/costs.js';
import { listPairs } from '../instance/edges.js';
import {
  addWork,
  byRowThenCol,
  dualsOf,
  type Instance,
  type Outcome,
  otherSide,
  type SideName,
  type Solution,
  zeroDuals,
} from '../instance/instance.js';
import { largestMatching } from '../sparse/hopcroft-karp.js';
import { Meter } from '../sparse/meter.js';
import { lineUpWith } from './lineup.js';
import { solveLineup } from './unit.js';

/** A smallest cover, as the ray for one more pair: −1 on its vertices. */
export function smallestCover(instance: Instance, control: Control): Duals {
  const { rowStart, cols } = listPairs(instance, control);
  const [rowCap, colCap] = [instance.rows, instance.cols].map(({ count, max }) =>
    new Int32Array(count).map((_, vertex) => amountAt(max, vertex)),
  );
  const found = largestMatching({ start: rowStart, target: cols, rowCap, colCap }, new Meter(control));
  return {
    rowDuals: Array.from(found.rowReached, (reached) => reached - 1),
    colDuals: Array.from(found.colReached, (reached) => 0 - reached),
    sizeDual: 1,
  };
}

/** Pairs all of the cover's vertices on one side with vertices outside the cover. */
function solvePart(instance: Instance, cover: Duals, side: SideName, control: Control): Outcome {
  const maxWhere = (name: SideName, dual: number): Instance['rows']['max'] => {
    const { count, max } = instance[name];
    const duals = dualsOf(cover, name);
    return amountFrom(count, (vertex) => (duals[vertex] === dual ? amountAt(max, vertex) : 0));
  };
  const other = otherSide(side);
  const filled = maxWhere(side, -1);
  const part: Instance = { ...instance, size: 'any' };
  part[side] = { ...instance[side], min: filled, max: filled };
  part[other] = { ...instance[other], max: maxWhere(other, 0) };
  return solveLineup(part, lineUpWith(part, side), control);
}

function joinParts(cover: Duals, ofRows: Solution, ofCols: Solution): Solution {
  return {
    ...ofRows,
    pairs: ofRows.pairs.concat(ofCols.pairs).sort(byRowThenCol),
    rowDuals: cover.rowDuals.map((covered, row) => (covered ? ofRows : ofCols).rowDuals[row]),
    colDuals: cover.colDuals.map((covered, col) => (covered ? ofCols : ofRows).colDuals[col]),
    work: addWork(ofRows.work, ofCols.work),
  };
}

/** Adds the cover's ray to the duals, until its vertices want to be matched and no pair within it pays. */
function addCover(instance: Instance, solution: Solution, cover: Duals, control: Control): Solution {
  const covered = (side: SideName): number[] =>
    verticesWhere(
      instance[side].count,
      (at) => dualsOf(cover, side)[at] < 0 && amountAt(instance[side].max, at) > 0,
    );
  const members = { rows: covered('rows'), cols: covered('cols') };
  let sizeDual = 0;
  if (members.rows.length > 0 && members.cols.length > 0) {
    const { rowDuals, colDuals } = solution;
    const isMember = (side: SideName, vertex: number): boolean =>
      dualsOf(cover, side)[vertex] < 0 && amountAt(instance[side].max, vertex) > 0;
    forEachRow(
      instance,
      control,
      (row, count, { cols, costs }) => {
        for (let entry = 0; entry < count; entry++) {
          const gain = rowDuals[row] + colDuals[cols[entry]] - costs[entry];
          if (gain > sizeDual && isMember('cols', cols[entry])) sizeDual = gain;
        }
      },
      (row) => isMember('rows', row),
    );
  }
  for (const side of ['rows', 'cols'] as const) {
    const duals = dualsOf(solution, side);
    for (const at of members[side])
      sizeDual = Math.max(sizeDual, duals[at] - amountAt(instance[side].penalty, at));
  }
  for (const side of ['rows', 'cols'] as const) {
    const duals = dualsOf(solution, side);
    for (const at of members[side])
      duals[at] = Math.min(duals[at] - sizeDual, amountAt(instance[side].penalty, at));
  }
  return { ...solution, sizeDual, sizeProof: cover };
}

/** The best solution that fills the smaller side, if there is one. */
export function solveFilled(instance: Instance, control: Control): Solution | undefined {
  const { rows, cols } = instance;
  const side = sumOf(rows.max, rows.count) <= sumOf(cols.max, cols.count) ? 'rows' : 'cols';
  const cover = zeroDuals(instance, 1);
  dualsOf(cover, side).fill(-1);
  const outcome = solvePart(instance, cover, side, control);
  return outcome.status === 'optimal' ? addCover(instance, outcome, cover, control) : undefined;
}

/** For a matrix with unit loads and no minimums. */
export function solveLargest(instance: Instance, control: Control): Outcome {
  const filled = solveFilled(instance, control);
  if (filled) return filled;
  const cover = smallestCover(instance, control);
  const ofRows = solvePart(instance, cover, 'rows', control);
  if (ofRows.status === 'infeasible') return ofRows;
  const ofCols = solvePart(instance, cover, 'cols', control);
  if (ofCols.status === 'infeasible') return ofCols;
  return addCover(instance, joinParts(cover, ofRows, ofCols), cover, control);
}
