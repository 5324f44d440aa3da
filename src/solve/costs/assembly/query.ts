// Finds a point's best partners in the other side's tree. A partner's *value* is the pair's cost plus its price.
import { lesser } from '../../core/assembly/compare';
import { areAllowed, markCount, mayBeAllowed } from './marks';
import { Floats, floats, Ints, ints, spend } from './memory';
import {
  arcAtMost,
  arcPerChord,
  arcSlope,
  COSINE_MARGIN,
  dimension,
  exactValue,
  Metric,
  metric,
  readTile,
  sign,
  TILE,
} from './metric';
import { ROUNDING } from './planes';
import { AXES, AXIS, BASE, HIGH, LEAF, LEAST_PRICE, LOW, MOST_LIMIT, SLOPE, Tree } from './tree';

/** What to add to the value of a partner, by its index. It is never negative. */
declare function surcharge(index: i32): f64;

const DEEPEST: i32 = 32;
const stackNodes = changetype<Ints>(memory.data(4 * DEEPEST, 16));
const stackBounds = changetype<Floats>(memory.data(8 * DEEPEST, 16));
const leafValues = changetype<Floats>(memory.data(8 * LEAF, 16));

/** What the last query found, by rising value. */
export let foundPoints = changetype<Ints>(0);
export let foundCosts = changetype<Floats>(0);
export let foundValues = changetype<Floats>(0);
export let foundCount: i32 = 0;
/** No allowed partner that was not found has a lower value. */
export let foundBound: f64 = 0;

export let queries: f64 = 0;
export let leafVisits: f64 = 0;
export let queryEffort: f64 = 0;

let isSurcharged = false;
let hasOverrides = false;
let probe = changetype<Floats>(0);
/** The marks of the point that asks, or null where no condition holds. */
let marks = changetype<Floats>(0);
let wanted: i32 = 0;
let threshold: f64 = 0;
/** Scrambled bits of the point's index. They break ties, so that equal points do not all find the same partners. */
let lot: i32 = 0;

/** A price or a dual times this drowns any cost. */
export const DROWNING: f64 = 8.452712498170644e270;

/** `most` is the most partners that a query will find. */
export function layOutQueries(most: i32): void {
  probe = floats(dimension, 0);
  foundPoints = ints(most, 0);
  foundCosts = floats(most, 0);
  foundValues = floats(most, 0);
}

export function useSurcharge(): void {
  isSurcharged = true;
}

function clamp(value: v128, high: v128): v128 {
  return f64x2.pmin(high, f64x2.pmax(f64x2.splat(0), value));
}

/** The value of an iou is 1 unless the boxes overlap. A box is a point of four coordinates. */
function leastIou(boxes: Floats): v128 {
  let overlaps = i32x4.splat(-1);
  for (let axis = 0; axis < 2; axis++) {
    overlaps = v128.and(overlaps, f64x2.lt(boxes.two(AXES + AXIS * axis + LOW), probe.twice(axis + 2)));
    overlaps = v128.and(overlaps, f64x2.gt(boxes.two(AXES + AXIS * (axis + 2) + HIGH), probe.twice(axis)));
  }
  return v128.andnot(f64x2.splat(1), overlaps);
}

/** The least cost in each of two boxes. Rounding keeps order, so the metric's own steps need no margin. */
function leastCosts(boxes: Floats, axes: i32, point: Floats): v128 {
  const kind = metric;
  const isNear = sign > 0;
  if (kind == Metric.Iou) return isNear ? leastIou(boxes) : f64x2.splat(-1);
  let sum = f64x2.splat(axes > 0 || isNear ? 0 : Infinity);
  for (let axis = 0, box = boxes.from(AXES); axis < axes; axis++, box = box.from(AXIS)) {
    const below = f64x2.sub(box.two(LOW), point.twice(axis));
    const above = f64x2.sub(point.twice(axis), box.two(HIGH));
    const gap = isNear
      ? f64x2.pmax(f64x2.pmax(below, above), f64x2.splat(0))
      : f64x2.neg(f64x2.pmin(below, above));
    sum = f64x2.add(sum, kind == Metric.Manhattan ? gap : f64x2.mul(gap, gap));
  }
  if (kind == Metric.Euclidean) sum = f64x2.sqrt(sum);
  else if (kind == Metric.Haversine)
    sum = isNear
      ? f64x2.mul(f64x2.sqrt(sum), inline.always(arcPerChord(sum)))
      : inline.always(arcAtMost(sum));
  else if (kind == Metric.Cosine)
    sum = f64x2.sub(f64x2.mul(sum, f64x2.splat(0.5)), f64x2.splat(sign * COSINE_MARGIN));
  return isNear ? sum : f64x2.neg(sum);
}

/** The least of cost plus plane in each of two boxes, where each axis has a least point of its own. */
function separableBounds(boxes: Floats, axes: i32, point: Floats): v128 {
  const isSquared = metric == Metric.Squared;
  let sum = boxes.two(BASE);
  for (let axis = 0, box = boxes.from(AXES); axis < axes; axis++, box = box.from(AXIS)) {
    const offset = f64x2.sub(point.twice(axis), box.two(LOW));
    const width = f64x2.sub(box.two(HIGH), box.two(LOW));
    const slope = box.two(SLOPE);
    // A Manhattan plane's slope is at most 1, so the box's nearest point is its best.
    const t = clamp(isSquared ? f64x2.sub(offset, f64x2.mul(slope, f64x2.splat(0.5))) : offset, width);
    const gap = f64x2.sub(offset, t);
    const cost = isSquared ? f64x2.mul(gap, gap) : f64x2.abs(gap);
    sum = f64x2.add(sum, f64x2.add(f64x2.mul(cost, f64x2.splat(1 - ROUNDING)), f64x2.mul(slope, t)));
  }
  return sum;
}

/** The least of cost plus plane in each of two boxes, for a convex cost, which lies above its tangent at a box's centre. */
function tangentBounds(boxes: Floats, axes: i32, point: Floats): v128 {
  const half = f64x2.splat(0.5);
  let square = f64x2.splat(1e-300);
  for (let axis = 0, box = boxes.from(AXES); axis < axes; axis++, box = box.from(AXIS)) {
    const ahead = f64x2.mul(
      half,
      f64x2.add(f64x2.sub(box.two(LOW), point.twice(axis)), f64x2.sub(box.two(HIGH), point.twice(axis))),
    );
    square = f64x2.add(square, f64x2.mul(ahead, ahead));
  }
  const distance = f64x2.sqrt(square);
  let cost = distance;
  let slope = f64x2.splat(1);
  if (metric == Metric.Haversine) {
    cost = f64x2.mul(distance, inline.always(arcPerChord(square)));
    slope = inline.always(arcSlope(square));
  } else if (metric == Metric.Cosine) {
    cost = f64x2.sub(f64x2.mul(half, square), f64x2.splat(COSINE_MARGIN));
    slope = distance;
  }
  const steepness = f64x2.div(slope, distance);
  let sum = f64x2.add(
    boxes.two(BASE),
    f64x2.sub(f64x2.mul(cost, f64x2.splat(1 - ROUNDING)), f64x2.splat(1e-140)),
  );
  for (let axis = 0, box = boxes.from(AXES); axis < axes; axis++, box = box.from(AXIS)) {
    const reach = f64x2.mul(half, f64x2.sub(box.two(HIGH), box.two(LOW)));
    const ahead = f64x2.add(f64x2.sub(box.two(LOW), point.twice(axis)), reach);
    const tilt = f64x2.abs(f64x2.add(f64x2.mul(ahead, steepness), box.two(SLOPE)));
    sum = f64x2.add(sum, f64x2.mul(f64x2.sub(box.two(SLOPE), tilt), reach));
  }
  return sum;
}

/** The least value in each of two boxes, or ∞ where no pair is within the limits. */
function leastValues(tree: Tree, boxes: Floats, axes: i32, point: Floats, limit: v128): v128 {
  const costs = leastCosts(boxes, axes, point);
  let bounds = f64x2.add(costs, boxes.two(LEAST_PRICE));
  if (tree.hasPlanes) {
    const isSeparable = metric == Metric.Squared || metric == Metric.Manhattan;
    bounds = f64x2.pmax(
      bounds,
      isSeparable ? separableBounds(boxes, axes, point) : tangentBounds(boxes, axes, point),
    );
  }
  const isWithin = f64x2.le(costs, f64x2.pmin(limit, boxes.two(MOST_LIMIT)));
  const isOpen = v128.and(isWithin, f64x2.lt(boxes.two(LEAST_PRICE), f64x2.splat(Infinity)));
  return v128.bitselect(bounds, f64x2.splat(Infinity), isOpen);
}

/** Keeps the partner, in order, if it is among the best so far. */
function consider(tree: Tree, point: i32, cost: f64): void {
  let value = cost + tree.prices[point];
  if (isSurcharged && value < threshold) value += surcharge(tree.indices[point]);
  if (!(value < threshold)) return;
  const values = foundValues;
  const costs = foundCosts;
  const points = foundPoints;
  let slot = foundCount;
  if (slot == wanted) slot--;
  else foundCount++;
  for (; wanted > 0 && slot > 0 && values[slot - 1] > value; slot--) {
    values[slot] = values[slot - 1];
    costs[slot] = costs[slot - 1];
    points[slot] = points[slot - 1];
  }
  values[slot] = value;
  costs[slot] = cost;
  points[slot] = point;
  if (foundCount == wanted) threshold = values[wanted - 1];
}

function scanLeaf(tree: Tree, first: i32, exact: Floats, limit: f64): void {
  for (let lane = 0; lane < LEAF; lane += TILE) {
    readTile(probe, tree.tiles.from((first + lane) * dimension), leafValues.from(lane));
  }
  const prices = tree.prices.from(first);
  const signs = f64x2.splat(sign);
  const ceiling = f64x2.splat(threshold);
  let passed = 0;
  for (let lane = 0; lane < LEAF; lane += 4) {
    const low = f64x2.lt(f64x2.add(f64x2.mul(signs, leafValues.two(lane)), prices.two(lane)), ceiling);
    const high = f64x2.lt(
      f64x2.add(f64x2.mul(signs, leafValues.two(lane + 2)), prices.two(lane + 2)),
      ceiling,
    );
    passed |= (i64x2.bitmask(low) | (i64x2.bitmask(high) << 2)) << lane;
  }
  const firstLane = lot & (LEAF - 1);
  for (passed = ((passed | (passed << LEAF)) >>> firstLane) & 0xffff; passed != 0; passed &= passed - 1) {
    const lane = (ctz(passed) + firstLane) & (LEAF - 1);
    const point = first + lane;
    const most = lesser(limit, tree.limits[point]);
    let cost = sign * leafValues[lane];
    if (!(cost + prices[lane] < threshold) || cost > most) continue;
    if (hasOverrides && tree.overridden[point]) continue;
    if (marks && !areAllowed(marks, tree.marks.from(markCount * tree.indices[point]))) continue;
    if (exact) {
      cost = sign * exactValue(exact, tree.exact.from(tree.indices[point] * dimension));
      if (cost > most) continue;
    }
    inline.always(consider(tree, point, cost));
  }
}

/** Offers the overridden pairs and hides them from the leaves, or else shows them again. */
function applyOverrides(own: Tree, index: i32, tree: Tree, hide: bool): void {
  for (let entry = own.overrideStart[index]; entry < own.overrideStart[index + 1]; entry++) {
    const point = tree.pointOf[own.overrideIndices[entry]];
    tree.overridden[point] = i32(hide);
    if (hide) consider(tree, point, own.overrideCosts[entry]);
  }
}

/** Depth first, and the more promising box first. Returns the least bound of a box that it passed over. */
function descend(tree: Tree, axes: i32, exact: Floats, limit: f64, slack: f64): f64 {
  const point = probe;
  const firstLeaf = tree.firstLeaf;
  const limits = f64x2.splat(limit);
  let passedOver: f64 = Infinity;
  let boxes = 0;
  let leaves = 0;
  let depth = 0;
  let node = 1;
  let bound: f64 = -Infinity;
  while (true) {
    if (!(bound < threshold - slack)) {
      passedOver = lesser(passedOver, bound);
    } else if (marks && !mayBeAllowed(marks, tree.ranges.from(2 * markCount * node))) {
      boxes++;
    } else if (node >= firstLeaf) {
      scanLeaf(tree, (node - firstLeaf) * LEAF, exact, limit);
      leaves++;
    } else {
      const bounds = leastValues(tree, tree.boxes.from(node * (AXES + AXIS * axes)), axes, point, limits);
      const left = f64x2.extract_lane(bounds, 0);
      const right = f64x2.extract_lane(bounds, 1);
      const swapped = v128.shuffle<f64>(bounds, bounds, 1, 0);
      node = 2 * node + (i32(right < left) | (i32(right == left) & (lot >>> clz(node))));
      bound = f64x2.extract_lane(f64x2.pmin(bounds, swapped), 0);
      stackNodes[depth] = node ^ 1;
      stackBounds[depth++] = f64x2.extract_lane(f64x2.pmax(bounds, swapped), 0);
      boxes++;
      continue;
    }
    if (depth == 0) break;
    node = stackNodes[--depth];
    bound = stackBounds[depth];
  }
  leafVisits += leaves;
  const cost = 100.0 + 20.0 * boxes + (30.0 + 4 * dimension) * leaves;
  queryEffort += cost;
  tree.wear += cost;
  spend(cost as i32);
  return passedOver;
}

/**
 * Finds the `count` partners of least value below `ceiling`, or all of them, unsorted, if `count` is −1.
 * A box that can improve on them by no more than `slack` is passed over. Returns `foundCount`.
 */
export function query(own: Tree, point: i32, tree: Tree, count: i32, ceiling: f64, slack: f64): i32 {
  const index = own.indices[point];
  const place = own.place(point);
  for (let axis = 0; axis < dimension; axis++) probe[axis] = place[TILE * axis];
  queries++;
  lot = index * 0x9e3779b1;
  wanted = count;
  threshold = ceiling;
  foundCount = 0;
  marks = own.marks && tree.marks ? own.marks.from(markCount * index) : changetype<Floats>(0);
  hasOverrides = !!own.overridden && !!tree.overridden;
  const exact = own.exact && tree.exact ? own.exact.from(index * dimension) : changetype<Floats>(0);
  if (hasOverrides) applyOverrides(own, index, tree, true);
  const passedOver = descend(tree, tree.axes, exact, own.limits[point], slack);
  foundBound = lesser(passedOver, threshold);
  if (hasOverrides) applyOverrides(own, index, tree, false);
  return foundCount;
}
