// The best of the largest solutions under loads of 1, with no big constant (Dulmage and Mendelsohn). Take a smallest
// cover. A solution is largest exactly when it matches every vertex of the cover, and uses no pair that is covered twice.
// So the cover's rows and its columns make two separate problems of any size, each with one side to fill, and their
// duals plus enough of the cover's ray are duals of the whole.

import {
  type Attempt,
  amountAt,
  amountFrom,
  bySide,
  capDuals,
  type Duals,
  dualsOf,
  type Engine,
  hasMinimums,
  type Instance,
  infeasible,
  mostPairs,
  NO_LOCKS,
  type Outcome,
  otherSide,
  SIDES,
  type Side,
  type Solution,
  sortedPairs,
  verticesWhere,
  zeroDuals,
} from '../core/instance.js';
import { capsOf, coverOf, largestMatching, refuteMinimums } from '../core/matching.js';
import { transpose } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';
import { coverInTrees, forEachCheapest, isCloud } from '../costs/point-tree.js';
import { solveAmong } from './idle.js';

/** Declines unless the smaller side can be filled, and that is the size wanted. It needs no search for a cover. */
export const fillingSmallerSide =
  (engine: Engine): Attempt =>
  (instance, space) => {
    const { rows, cols, size } = instance;
    const side = mostPairs(rows) <= mostPairs(cols) ? 'rows' : 'cols';
    if (size !== 'maximum' && size !== mostPairs(instance[side])) return undefined;
    const cover = zeroDuals(instance, 1);
    dualsOf(cover, side).fill(-1);
    const outcome = solveUnder(cover, engine, instance, space);
    return outcome.status === 'optimal' ? outcome : undefined;
  };

/** Declines a size below the largest. */
export const bySmallestCover =
  (engine: Engine): Attempt =>
  (instance, space) => {
    const { size } = instance;
    const enough = typeof size === 'number' ? size + 1 : Infinity;
    const { largest, cover } = space.scope(() => smallestCover(instance, enough, space));
    if (largest >= enough) return undefined;
    if (typeof size === 'number' && size > largest) return infeasible(cover);
    const outcome = solveUnder(cover, engine, { ...instance, isFeasible: !hasMinimums(instance) }, space);
    if (outcome.status === 'optimal') return outcome;
    // Augmenting lowers no load, so if any solution meets the least loads, a largest one does.
    if (isCloud(instance.costs)) return engine({ ...instance, size: 'any' }, space);
    return space.scope(() => {
      const edges = instance.costs.toEdges(space);
      const byCol = (): typeof edges => transpose(edges, instance.cols.count, space);
      return infeasible(
        refuteMinimums(instance, (side) => (side === 'rows' ? edges : byCol()), space) ?? outcome.ray,
      );
    });
  };

/** The cover is the ray for one more pair: −1 on its vertices. It is none if the search stopped at `enough`. */
function smallestCover(
  instance: Instance,
  enough: number,
  space: Workspace,
): { largest: number; cover: Duals } {
  const { costs } = instance;
  if (isCloud(costs)) return coverInTrees(costs, 'rows', space);
  const found = largestMatching({ ...costs.toEdges(space), ...capsOf(instance) }, space, enough);
  return { largest: found.size, cover: coverOf(found) };
}

function solveUnder(cover: Duals, engine: Engine, instance: Instance, space: Workspace): Outcome {
  const { rows, cols, size, start } = instance;
  const filling = (side: Side, duals: Float64Array): Side => ({
    ...side,
    min: amountFrom(side.count, (vertex) => amountAt(duals[vertex] < 0 ? side.max : side.min, vertex)),
  });
  const rest: Instance = {
    ...instance,
    rows: filling(rows, cover.rowDuals),
    cols: filling(cols, cover.colDuals),
    size: 'any',
    start: start && { ...start, ...plusRay(start, -start.sizeDual, cover) },
  };
  const found = inTwoParts(cover, engine)(rest, space);
  if (found.status === 'infeasible') return found;
  const solution = { ...found, ...plusRay(found, leastSizeDual(cover, found, instance, space), cover) };
  capDuals(solution, instance);
  return size === 'maximum' ? { ...solution, sizeProof: cover } : solution;
}

function plusRay({ rowDuals, colDuals, sizeDual }: Duals, times: number, ray: Duals): Duals {
  return {
    rowDuals: rowDuals.map((dual, row) => (ray.rowDuals[row] < 0 ? dual - times : dual)),
    colDuals: colDuals.map((dual, col) => (ray.colDuals[col] < 0 ? dual - times : dual)),
    sizeDual: sizeDual + times,
  };
}

const inTwoParts =
  (cover: Duals, engine: Engine): Engine =>
  (instance, space) => {
    const whole: Solution = { status: 'optimal', pairs: NO_LOCKS, ...zeroDuals(instance) };
    for (const side of SIDES) {
      const [own, other] = [dualsOf(cover, side), dualsOf(cover, otherSide(side))];
      const covered = verticesWhere(own.length, (vertex) => own[vertex] < 0);
      const uncovered = verticesWhere(other.length, (vertex) => other[vertex] === 0);
      if (covered.length + uncovered.length === 0) continue;
      const part = solveAmong(bySide(side, covered, uncovered), engine, instance, space);
      if (part.status === 'infeasible') return part;
      for (const vertex of covered) dualsOf(whole, side)[vertex] = dualsOf(part, side)[vertex];
      for (const vertex of uncovered)
        dualsOf(whole, otherSide(side))[vertex] = dualsOf(part, otherSide(side))[vertex];
      whole.isOpen ||= part.isOpen;
      whole.pairs = whole.pairs.rows.length > 0 ? sortedPairs(whole.pairs, part.pairs) : part.pairs;
    }
    return whole;
  };

/** A size dual that is large enough to make each covered vertex want a pair, and no pair that is covered twice pay. */
function leastSizeDual(
  cover: Duals,
  { rowDuals, colDuals }: Duals,
  instance: Instance,
  space: Workspace,
): number {
  let least = 0;
  for (const side of SIDES) {
    const { count, min, max, penalty } = instance[side];
    const duals = side === 'rows' ? rowDuals : colDuals;
    for (let vertex = 0; vertex < count; vertex++) {
      if (dualsOf(cover, side)[vertex] < 0 && amountAt(min, vertex) < amountAt(max, vertex))
        least = Math.max(least, duals[vertex] - amountAt(penalty, vertex));
    }
  }
  if (!cover.colDuals.includes(-1)) return least;
  if (isCloud(instance.costs)) {
    const covered = colDuals.map((dual, col) => (cover.colDuals[col] < 0 ? dual : Number.NaN));
    const duals = { rowDuals, colDuals: covered, sizeDual: 0 };
    forEachCheapest(
      instance.costs,
      duals,
      'rows',
      (row) => cover.rowDuals[row] < 0,
      space,
      (row, col, cost) => {
        least = Math.max(least, rowDuals[row] + colDuals[col] - cost);
      },
    );
    return least;
  }
  instance.costs.forEachRow(
    space,
    (row, { count, cols, costs }) => {
      for (let entry = 0; entry < count; entry++) {
        const gain = rowDuals[row] + colDuals[cols[entry]] - costs[entry];
        if (gain > least && cover.colDuals[cols[entry]] < 0) least = gain;
      }
    },
    (row) => cover.rowDuals[row] < 0,
  );
  return least;
}
