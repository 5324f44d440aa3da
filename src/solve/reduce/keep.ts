// A charge for not using a pair is a discount for using it, and the same duals prove both.
import { type Engine, type Instance, pairsWhere, type Solution } from '../core/instance.js';
import { findEdge, startsOf } from '../core/rows.js';

/** How many of the pairs to keep are allowed and not used. */
export function droppedPairs({ rows, costs, keep }: Instance, { pairs }: Solution): number {
  if (!keep) return 0;
  const used = { rowStart: startsOf(pairs.rows, rows.count), cols: pairs.cols };
  const isDropped = (row: number, col: number): boolean =>
    findEdge(used, row, col) < 0 && !Number.isNaN(costs.costOf(row, col));
  return pairsWhere(keep.pairs, isDropped).rows.length;
}

export function discounted(instance: Instance): Instance {
  const { keep, costs } = instance;
  return keep?.penalty
    ? { ...instance, costs: costs.adjusted(keep.pairs, -keep.penalty), keep: undefined }
    : { ...instance, keep: undefined };
}

export const withoutKeep =
  (engine: Engine): Engine =>
  (instance, space) =>
    engine(discounted(instance), space);
