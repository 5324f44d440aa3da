// The best of the largest solutions, with no big constant (Dulmage and Mendelsohn). Take a smallest cover. A solution
// is largest exactly when it fills every vertex of the cover, uses every pair that the cover misses, and none that it
// covers twice. So the cover's rows and its columns make two separate problems of any size, each with one side to
// fill, and their duals plus enough of the cover's ray are duals of the whole.
import type { PairList } from '../../model/problem.js';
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
  spread,
  verticesWhere,
  zeroDuals,
} from '../core/instance.js';
import { coverOf, largestMatching, refuteMinimums } from '../core/matching.js';
import { startsOf, transpose } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';
import { coverInTrees, forEachCheapest, isCloud, isUnitCloud } from '../costs/point-tree.js';
import { solveAmong, withoutIdle } from './idle.js';
import { locking, withoutLocks } from './locks.js';

/** Declines unless the smaller side can be filled, and that is the size wanted. It needs no search for a cover. */
export const fillingSmallerSide =
  (engine: Engine): Attempt =>
  (instance, space) => {
    const { rows, cols, size } = instance;
    const side = mostPairs(rows) <= mostPairs(cols) ? 'rows' : 'cols';
    if (size !== 'maximum' && size !== mostPairs(instance[side])) return undefined;
    const cover = zeroDuals(instance, 1);
    dualsOf(cover, side).fill(-1);
    const outcome = solveUnder(cover, NO_LOCKS, engine, instance, space);
    return outcome.status === 'optimal' ? outcome : undefined;
  };

/** Declines a size below the largest. */
export const bySmallestCover =
  (engine: Engine): Attempt =>
  (instance, space) => {
    const { size } = instance;
    const enough = typeof size === 'number' ? size + 1 : Infinity;
    const { largest, cover, missed } = space.scope(() => smallestCover(instance, enough, space));
    if (largest >= enough) return undefined;
    if (typeof size === 'number' && size > largest) return infeasible(cover);
    const outcome = solveUnder(
      cover,
      missed,
      engine,
      { ...instance, isFeasible: !hasMinimums(instance) },
      space,
    );
    if (outcome.status === 'optimal') return outcome;
    // Augmenting lowers no load, so if any solution meets the least loads, a largest one does.
    if (isUnitCloud(instance)) return engine({ ...instance, size: 'any' }, space);
    return space.scope(() => {
      const edges = instance.costs.toEdges(space);
      const byCol = (): typeof edges => transpose(edges, startsOf(edges.cols, instance.cols.count), space);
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
): { largest: number; cover: Duals; missed: PairList } {
  if (isUnitCloud(instance)) return { ...coverInTrees(instance.costs, 'rows', space), missed: NO_LOCKS };
  const edges = instance.costs.toEdges(space);
  const [rowCap, colCap] = [instance.rows, instance.cols].map(({ count, max }) =>
    spread(max, new Int32Array(count)),
  );
  const found = largestMatching({ ...edges, rowCap, colCap }, space, enough);
  const { size, rowReached, colReached } = found;
  const missed = { rows: [] as number[], cols: [] as number[] };
  for (let row = 0; row < rowReached.length && size < enough; row++) {
    for (let edge = edges.rowStart[row]; rowReached[row] && edge < edges.rowStart[row + 1]; edge++) {
      if (colReached[edges.cols[edge]]) continue;
      missed.rows.push(row);
      missed.cols.push(edges.cols[edge]);
    }
  }
  return { largest: size, cover: coverOf(found), missed: sortedPairs(missed) };
}

function solveUnder(
  cover: Duals,
  missed: PairList,
  engine: Engine,
  instance: Instance,
  space: Workspace,
): Outcome {
  const { rows, cols, costs, size, start } = instance;
  const filling = (side: Side, duals: Float64Array): Side => ({
    ...side,
    min: amountFrom(side.count, (vertex) => amountAt(duals[vertex] < 0 ? side.max : side.min, vertex)),
  });
  const rest: Instance = {
    ...instance,
    rows: filling(rows, cover.rowDuals),
    cols: filling(cols, cover.colDuals),
    ...locking(missed, costs),
    size: 'any',
    start: start && { ...start, ...plusRay(start, -start.sizeDual, cover) },
  };
  const found = withoutLocks(inTwoParts(cover, withoutIdle(engine)))(rest, space);
  if (found.status === 'infeasible') return found;
  const solution = { ...found, ...plusRay(found, leastSizeDual(rest, cover, found, instance, space), cover) };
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

/** A size dual that is large enough to make each covered vertex want to be full, each missed pair pay, and no pair that is covered twice. */
function leastSizeDual(
  { locked: missed }: Instance,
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
  for (const [at, cost] of missed.costs.entries())
    least = Math.max(least, cost - rowDuals[missed.rows[at]] - colDuals[missed.cols[at]]);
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
