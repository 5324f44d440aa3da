// A start for points that lie on one line, in O(n log n). Bans and penalties aside, it is the optimum.
//
// Distance and its square are convex, so two pairs that cross can be uncrossed at no loss: the sorted seekers take
// targets in sorted order. What is left to choose is which targets to skip, and only neighbours constrain a price.
import type { WarmStart } from '../../../model/problem.js';
import { amountAt, bySide, otherSide, type SideName } from '../../core/instance.js';
import type { Workspace } from '../../core/workspace.js';
import type { Geometry } from '../../costs/geometry.js';
import { measureOf } from '../../costs/metrics.js';

/** A point may be off the line by this share of the size of its coordinates, which leaves room for their rounding. */
const STRAY = 2 ** -46;
/** Past the limit the cost rises this steeply. That keeps it convex, and keeps the pairs within the limit if they can be. */
const STEEP = 2 ** 30;

/** Each point's position, in the metric's units of length. */
type Line = Record<SideName, Float64Array>;

/** Gives undefined unless the points lie on a line, under a metric that is convex along it. */
export function lineOf({ points, sign }: Geometry): Line | undefined {
  const { metric, dimension, rows, cols } = points;
  if (sign < 0 || !['euclidean', 'sqeuclidean', 'manhattan'].includes(metric)) return undefined;
  if (dimension === 1) return { rows, cols };
  const direction = new Float64Array(dimension);
  let [axis, size] = [0, 0];
  for (const side of [rows, cols]) {
    for (let at = 0; at < side.length; at++) {
      size = Math.max(size, Math.abs(side[at]));
      const own = at % dimension;
      if (Math.abs(side[at] - rows[own]) <= Math.abs(direction[axis])) continue;
      axis = own;
      for (let each = 0; each < dimension; each++) direction[each] = side[at - own + each] - rows[each];
    }
  }
  const slopes = direction.map((step) => step / direction[axis] || 0);
  const isOnLine = (coordinate: number, at: number, side: Float64Array): boolean => {
    const own = at % dimension;
    const expected = rows[own] + slopes[own] * (side[at - own + axis] - rows[axis]);
    return Math.abs(coordinate - expected) <= STRAY * size;
  };
  if (!rows.every(isOnLine) || !cols.every(isOnLine)) return undefined;
  const unit = slopes.reduce(
    (length, slope) => (metric === 'manhattan' ? length + Math.abs(slope) : Math.hypot(length, slope)),
    0,
  );
  const positionsOf = (side: Float64Array): Float64Array =>
    new Float64Array(side.length / dimension).map((_, point) => unit * side[point * dimension + axis]);
  return { rows: positionsOf(rows), cols: positionsOf(cols) };
}

/** Pairs every vertex of `lead`. Gives undefined if there is no line, or if that side is the larger. */
export function startOnLine(geometry: Geometry, lead: SideName, space: Workspace): WarmStart | undefined {
  const line = lineOf(geometry);
  if (!line || line[lead].length > line[otherSide(lead)].length) return undefined;
  const [seekers, targets] = [line[lead], line[otherSide(lead)]].map((positions) => sorted(positions, space));
  const { points, dearest } = geometry;
  const limitOf = (seeker: number, target: number): number =>
    amountAt(dearest, lead === 'rows' ? seekers.order[seeker] : targets.order[target]);
  const partners = pairInOrder(seekers.positions, targets.positions, space, (distance, seeker, target) => {
    const cost = points.metric === 'sqeuclidean' ? distance * distance : distance;
    return cost + STEEP * Math.max(0, cost - limitOf(seeker, target));
  });

  const measure = measureOf(points);
  const costOf = (seeker: number, target: number): number => {
    const [own, other] = [seekers.order[seeker], targets.order[target]];
    const cost = lead === 'rows' ? measure(own, other) : measure(other, own);
    return cost <= limitOf(seeker, target) ? cost : Number.NaN;
  };
  const prices = leastPrices(partners, targets.order.length, costOf);
  const duals = new Float64Array(prices.length);
  for (let target = 0; target < prices.length; target++) duals[targets.order[target]] = -prices[target];
  const { rows, cols } = bySide(lead, new Float64Array(partners.length).fill(Number.NaN), duals);
  const pairs = bySide(
    lead,
    seekers.order,
    partners.map((target) => targets.order[target]),
  );
  return { pairs, rowDuals: rows, colDuals: cols, sizeDual: 0 };
}

function sorted(positions: Float64Array, space: Workspace): { order: Int32Array; positions: Float64Array } {
  const order = Int32Array.from(positions.keys()).sort((a, b) => {
    space.visit(1);
    return positions[a] - positions[b];
  });
  return { order, positions: Float64Array.from(order, (point) => positions[point]) };
}

/**
 * Gives each seeker's target. Seeker i takes target i + s, where s, the number skipped so far, never falls.
 * If the seekers could choose only between s and s + 1, they would skip one target. With more targets to choose from,
 * that one is still skipped, and nobody passes it. So it cuts the problem in two, each with half the range of s.
 */
function pairInOrder(
  seekers: Float64Array,
  targets: Float64Array,
  space: Workspace,
  costAt: (distance: number, seeker: number, target: number) => number,
): Int32Array {
  const partners = new Int32Array(seekers.length);
  const costOf = (seeker: number, target: number): number =>
    costAt(Math.abs(seekers[seeker] - targets[target]), seeker, target);
  const pairRange = (first: number, end: number, fewest: number, most: number): void => {
    if (first === end || fewest === most) {
      for (let seeker = first; seeker < end; seeker++) partners[seeker] = seeker + fewest;
      return;
    }
    const skipped = (fewest + most) >> 1;
    let cut = first;
    // `loss` is what the seekers since the cut would lose by taking the earlier of their two targets.
    for (let seeker = first, loss = 0; seeker < end; seeker++) {
      const target = seeker + skipped;
      // Between targets that are equally good, a seeker leans towards its own position.
      const leaning = Math.sign(seekers[seeker] - targets[target]) * Number.MIN_VALUE;
      loss += costOf(seeker, target) - costOf(seeker, target + 1) || leaning;
      if (loss >= 0) continue;
      cut = seeker + 1;
      loss = 0;
    }
    space.visit(end - first);
    pairRange(first, cut, fewest, skipped);
    pairRange(cut, end, skipped + 1, most);
  };
  pairRange(0, seekers.length, 0, targets.length - seekers.length);
  return partners;
}

/** The least prices, from 0 up, at which no seeker would rather have the target next to its own. */
function leastPrices(
  partners: Int32Array,
  targetCount: number,
  costOf: (seeker: number, target: number) => number,
): Float64Array {
  const prices = new Float64Array(targetCount);
  const deter = (seeker: number, neighbour: number): void => {
    const own = partners[seeker];
    if (partners[neighbour] !== own + neighbour - seeker) return;
    const price = prices[own] + (costOf(seeker, own) - costOf(seeker, partners[neighbour]));
    if (price > prices[partners[neighbour]]) prices[partners[neighbour]] = price;
  };
  for (let seeker = 1; seeker < partners.length; seeker++) deter(seeker - 1, seeker);
  for (let seeker = partners.length - 1; seeker > 0; seeker--) deter(seeker, seeker - 1);
  return prices;
}
