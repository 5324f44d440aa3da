// Coarse to fine: the centroid of each few neighbours stands for them, and its prices are a start for theirs.
import { greater } from '../../../core/assembly/compare';
import { Floats, floats } from '../../../costs/assembly/memory';
import { dimension, TILE } from '../../../costs/assembly/metric';
import { refit } from '../../../costs/assembly/planes';
import { foundValues, query } from '../../../costs/assembly/query';
import { GROUP, plant } from '../../../costs/assembly/tree';
import { openSide, Side } from './side';

/** A group must be matched only if all its points must, so counts that allow a solution still do. */
export function coarsen(fine: Side, keepsLimits: bool): Side {
  const count = fine.tree.count;
  const groups = (count + GROUP - 1) / GROUP;
  const places = floats(groups * dimension, 0);
  for (let point = 0; point < count; point++) {
    const share = 1 / (min(GROUP, count - (point & -GROUP)) as f64);
    for (let axis = 0; axis < dimension; axis++) {
      places[(point / GROUP) * dimension + axis] += share * fine.tree.place(point)[TILE * axis];
    }
  }
  const coarse = openSide(plant(places, groups, changetype<Floats>(0)));
  for (let group = 0; group < groups; group++) {
    const first = GROUP * coarse.tree.indices[group];
    let floors: f64 = 0;
    let optional: f64 = 0;
    let limit: f64 = -Infinity;
    for (let point = first; point < min(count, first + GROUP); point++) {
      limit = greater(limit, fine.tree.limits[point]);
      if (fine.floors[point] == -Infinity) continue;
      floors += fine.floors[point];
      optional++;
    }
    if (optional > 0) coarse.floors[group] = floors / optional;
    if (keepsLimits) coarse.tree.limits[group] = limit;
  }
  return coarse;
}

/** Gives each point whose price is NaN the least one at which it tempts nobody of `others`. */
export function fitPrices(side: Side, others: Side): void {
  const tree = side.tree;
  refit(others.tree);
  for (let point = 0; point < tree.count; point++) {
    if (!isNaN(tree.prices[point])) continue;
    const floor = side.floors[point];
    const price = query(tree, point, others.tree, 1, -floor, 0) > 0 ? -foundValues[0] : floor;
    tree.prices[point] = isFinite(price) ? price : 0;
  }
}
