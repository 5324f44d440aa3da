// A k-d tree over one side's points, each of which has a price and a limit.
//
// Points are numbered in the tree's own order, 16 to a leaf, from the left. Node n has the children 2n and
// 2n + 1, whose boxes lie side by side, so that one SIMD instruction serves both.
import { greater, lesser } from '../../core/assembly/compare';
import { emptyRanges, isSelective, markCount, widen } from './marks';
import { Floats, floats, giveBack, Ints, ints, spend, take, top } from './memory';
import { dimension, TILE } from './metric';

export const LEAF: i32 = 16;
/** The order goes on inside a leaf, so that this many points in a row are neighbours. */
export const GROUP: i32 = 4;
/** Trees in more dimensions than this have no boxes, as a box would rule out too little to repay reading it. */
const MOST_AXES: i32 = 16;
/** A poor split only widens the boxes, so the search for the median may give up rather than go quadratic. */
const MOST_PARTITION_ROUNDS = 40;

/** The offsets of a box's fields. They are two apart, as the sibling's fields lie between them. */
export const LEAST_PRICE: i32 = 0;
export const MOST_LIMIT: i32 = 2;
export const BASE: i32 = 4;
export const AXES: i32 = 6;
/** The offsets of the fields that a box has for each axis. */
export const LOW: i32 = 0;
export const HIGH: i32 = 2;
export const SLOPE: i32 = 4;
export const AXIS: i32 = 6;

@unmanaged
export class Tree {
  count: i32;
  firstLeaf: i32;
  /** How many coordinates the boxes have: all or none. */
  axes: i32;
  /** For each point, its index in the list that it came from, and the reverse. */
  indices: Ints;
  pointOf: Ints;
  tiles: Floats;
  boxes: Floats;
  /** A point whose price is ∞ is never found. */
  prices: Floats;
  /** A pair is allowed if its cost is within the limits of both its points. */
  limits: Floats;
  /** The coordinates for `exactValue`, by index. They are null where a tile's values are exact. */
  exact: Floats;
  /**
   * These compressed rows list, by index, the pairs whose costs are not the metric's. No limit binds them, and NaN is
   * a ban. They are null where there are no such pairs.
   */
  overrideStart: Ints;
  overrideIndices: Ints;
  overrideCosts: Floats;
  /** While a query runs, 1 for each point whose cost is overridden. */
  overridden: Ints;
  /** See marks.ts. The marks go by index, and the ranges by node. They are null where no condition holds. */
  marks: Floats;
  ranges: Floats;
  /** Whether the planes are below the prices. */
  hasPlanes: bool;
  /** The effort of queries since the last `refit`. */
  wear: f64;

  @inline
  box(node: i32): Floats {
    return this.boxes.from((node >> 1) * (AXES + AXIS * this.axes) + (node & 1));
  }

  /** The point's coordinates are `TILE` apart from here. */
  @inline
  place(point: i32): Floats {
    return this.tiles.from((point & -TILE) * dimension + (point & (TILE - 1)));
  }
}

/** Hoare's selection: no key before `middle` is greater than a key from there on. */
function partition(keys: Floats, items: Ints, first: i32, last: i32, middle: i32): void {
  for (let low = first, high = last, round = 0; low < high && round < MOST_PARTITION_ROUNDS; round++) {
    const pivot =
      keys[low + (((((round + low + 1) as u32) * 0x9e3779b1) % ((high - low + 1) as u32)) as i32)];
    let left = low;
    let right = high;
    while (left <= right) {
      while (keys[left] < pivot) left++;
      while (keys[right] > pivot) right--;
      if (left > right) break;
      const key = keys[left];
      const item = items[left];
      keys[left] = keys[right];
      items[left++] = items[right];
      keys[right] = key;
      items[right--] = item;
    }
    if (right < middle) low = left;
    if (middle < left) high = right;
    spend(4 * (high - low));
  }
}

/** Each index has one of the numbers, which are `stride` apart. */
function spanOf(numbers: Floats, stride: i32, indices: Ints, first: i32, end: i32): f64 {
  let low: f64 = Infinity;
  let high: f64 = -Infinity;
  for (let point = first; point < end; point++) {
    low = lesser(low, numbers[indices[point] * stride]);
    high = greater(high, numbers[indices[point] * stride]);
  }
  spend(2 * (end - first));
  return high - low;
}

/** Makes the marks of a condition the keys, if one rules out most pairs with these points. */
function fillByMark(tree: Tree, keys: Floats, first: i32, end: i32): bool {
  for (let at = 0; tree.marks && at < markCount; at++) {
    if (!isSelective(at, spanOf(tree.marks.from(at), markCount, tree.indices, first, end))) continue;
    for (let point = first; point < end; point++)
      keys[point] = tree.marks[tree.indices[point] * markCount + at];
    return true;
  }
  return false;
}

function gatherRanges(tree: Tree): void {
  tree.ranges = emptyRanges(2 * tree.firstLeaf);
  for (let point = 0; point < tree.count; point++) {
    for (let node = tree.firstLeaf + point / LEAF; node > 0; node >>= 1)
      widen(tree.ranges.from(2 * markCount * node), tree.marks.from(markCount * tree.indices[point]));
    spend(32 * markCount);
  }
}

/** Orders the points from `first` on, of which there is room for `width`. */
function split(tree: Tree, places: Floats, keys: Floats, first: i32, width: i32): void {
  const indices = tree.indices;
  const end = min(tree.count, first + width);
  const half = width >> 1;
  if (width == GROUP || first >= end) return;
  if (first + half < end) {
    if (!fillByMark(tree, keys, first, end)) {
      let longestAxis = 0;
      let longest: f64 = 0;
      for (let axis = 0; axis < dimension; axis++) {
        const span = spanOf(places.from(axis), dimension, indices, first, end);
        if (span > longest) longestAxis = axis;
        longest = greater(longest, span);
      }
      for (let point = first; point < end; point++)
        keys[point] = places[indices[point] * dimension + longestAxis];
    }
    partition(keys, indices, first, end - 1, first + half);
  }
  split(tree, places, keys, first, half);
  split(tree, places, keys, first + half, half);
}

function enclose(tree: Tree): void {
  for (let node = 2 * tree.firstLeaf - 1; node > 1; node--) {
    const first = (node - tree.firstLeaf) * LEAF;
    for (let axis = 0, at = AXES; axis < tree.axes; axis++, at += AXIS) {
      let low: f64 = Infinity;
      let high: f64 = -Infinity;
      if (first < 0) {
        const children = tree.box(2 * node);
        low = lesser(children[at + LOW], children[at + LOW + 1]);
        high = greater(children[at + HIGH], children[at + HIGH + 1]);
      }
      for (let point = first; first >= 0 && point < min(tree.count, first + LEAF); point++) {
        low = lesser(low, tree.place(point)[TILE * axis]);
        high = greater(high, tree.place(point)[TILE * axis]);
      }
      tree.box(node)[at + LOW] = low;
      tree.box(node)[at + HIGH] = high;
    }
  }
}

/** The prices start at 0, and the limits at ∞. `refit` must come before a query. `marks` may be null. */
export function plant(places: Floats, count: i32, marks: Floats): Tree {
  const tree = changetype<Tree>(take(offsetof<Tree>()));
  memory.fill(changetype<usize>(tree), 0, offsetof<Tree>());
  tree.count = count;
  tree.marks = marks;
  tree.axes = dimension <= MOST_AXES ? dimension : 0;
  tree.firstLeaf = 2;
  while (tree.firstLeaf * LEAF < count) tree.firstLeaf *= 2;
  const padded = (count + LEAF - 1) & -LEAF;
  tree.indices = ints(count, 0);
  tree.pointOf = ints(count, 0);
  tree.tiles = floats(padded * dimension, 0);
  tree.boxes = floats(tree.firstLeaf * (AXES + AXIS * tree.axes), 0);
  tree.prices = floats(padded, Infinity);
  tree.limits = floats(padded, Infinity);
  for (let point = 0; point < count; point++) tree.indices[point] = point;
  const mark = top;
  split(tree, places, floats(count, 0), 0, tree.firstLeaf * LEAF);
  giveBack(mark);
  for (let point = 0; point < count; point++) {
    const index = tree.indices[point];
    tree.pointOf[index] = point;
    tree.prices[point] = 0;
    for (let axis = 0; axis < dimension; axis++)
      tree.place(point)[TILE * axis] = places[index * dimension + axis];
    spend(4 * dimension);
  }
  enclose(tree);
  if (marks) gatherRanges(tree);
  return tree;
}

function leastPriceIn(tree: Tree, leaf: i32): f64 {
  let least = tree.prices.two(leaf * LEAF);
  for (let lane = 2; lane < LEAF; lane += 2) least = f64x2.pmin(least, tree.prices.two(leaf * LEAF + lane));
  return lesser(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1));
}

/** Gives each box its least price and its greatest limit. */
export function gatherExtremes(tree: Tree): void {
  for (let leaf = 0; leaf < tree.firstLeaf; leaf++) {
    const box = tree.box(tree.firstLeaf + leaf);
    const end = min(tree.count, (leaf + 1) * LEAF);
    let limit: f64 = -Infinity;
    for (let point = leaf * LEAF; point < end; point++) limit = greater(limit, tree.limits[point]);
    box[MOST_LIMIT] = limit;
    box[LEAST_PRICE] = leaf * LEAF < end ? leastPriceIn(tree, leaf) : Infinity;
  }
  for (let node = tree.firstLeaf - 1; node > 1; node--) {
    const children = tree.box(2 * node);
    tree.box(node)[LEAST_PRICE] = lesser(children[LEAST_PRICE], children[LEAST_PRICE + 1]);
    tree.box(node)[MOST_LIMIT] = greater(children[MOST_LIMIT], children[MOST_LIMIT + 1]);
  }
  tree.hasPlanes = false;
  tree.wear = 0;
  spend(4 * tree.count);
}

/** Sets a price, and the least prices above it. It must not be below what the planes were fitted to. */
export function reprice(tree: Tree, point: i32, price: f64): void {
  tree.prices[point] = price;
  let least = leastPriceIn(tree, point / LEAF);
  for (
    let node = tree.firstLeaf + point / LEAF;
    node > 1 && tree.box(node)[LEAST_PRICE] != least;
    node >>= 1
  ) {
    tree.box(node)[LEAST_PRICE] = least;
    least = lesser(least, tree.box(node ^ 1)[LEAST_PRICE]);
  }
}
