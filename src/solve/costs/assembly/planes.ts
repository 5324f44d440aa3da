// "Least distance plus least price" prunes badly where prices slope, as they do wherever points must travel.
// So each box also has a plane below its prices: base + slope·t, with t measured from its low corner. Least
// squares give the slope, and then the plane is lowered until it is below every price, so a poor fit costs time but
// never a pair.
import { greater, lesser } from '../../core/assembly/compare';
import { Floats, spend } from './memory';
import { dimension, Metric, metric, sign, TILE } from './metric';
import { AXES, AXIS, BASE, gatherExtremes, HIGH, LEAF, LOW, SLOPE, Tree } from './tree';

const MOST_PLANE_AXES: i32 = 8;
/** The terms of a fit are the coordinates and the price. */
const MOST_TERMS: i32 = MOST_PLANE_AXES + 1;
/** A box of more points is fitted to an even sample of this many. */
const SAMPLE: i32 = 32;
/** A direction with less than this share of the points' variance keeps the parent's slope. */
const RIDGE: f64 = 1e-4;
/** A bound is rounded by less than this share of the sizes that go into it. */
export const ROUNDING: f64 = 2e-15;

const samples = changetype<Floats>(memory.data(8 * MOST_TERMS * SAMPLE, 16));
const gram = changetype<Floats>(memory.data(8 * MOST_TERMS * MOST_TERMS, 16));
const solution = changetype<Floats>(memory.data(8 * MOST_TERMS, 16));

/** Fills `gram` with the products of the terms' samples, less their means. */
function correlate(terms: i32, count: i32): void {
  for (let a = 0; a < terms; a++) {
    const first = samples.from(a * SAMPLE);
    let sum: f64 = 0;
    for (let at = 0; at < count; at++) sum += first[at];
    const mean = sum / count;
    for (let at = 0; at < count; at++) first[at] -= mean;
    if (count & 1) first[count] = 0;
    for (let b = 0; b <= a; b++) {
      let products = f64x2.splat(0);
      for (let at = 0; at < count; at += 2) {
        products = f64x2.add(products, f64x2.mul(first.two(at), samples.two(b * SAMPLE + at)));
      }
      gram[a * MOST_TERMS + b] = f64x2.extract_lane(products, 0) + f64x2.extract_lane(products, 1);
    }
  }
}

/** Least squares for the term after the first `unknowns`, by Cholesky's factors of `gram` with a ridge. */
function regress(unknowns: i32): void {
  let ridge: f64 = 1e-300;
  for (let a = 0; a < unknowns; a++) ridge += RIDGE * gram[a * MOST_TERMS + a];
  for (let a = 0; a < unknowns; a++) {
    const row = gram.from(a * MOST_TERMS);
    for (let b = 0; b <= a; b++) {
      let rest = row[b];
      for (let c = 0; c < b; c++) rest -= row[c] * gram[b * MOST_TERMS + c];
      row[b] = b < a ? rest * gram[b * MOST_TERMS + b] : 1 / sqrt(rest + ridge);
    }
  }
  for (let a = 0; a < unknowns; a++) {
    let rest = gram[unknowns * MOST_TERMS + a];
    for (let b = 0; b < a; b++) rest -= gram[a * MOST_TERMS + b] * solution[b];
    solution[a] = rest * gram[a * MOST_TERMS + a];
  }
  for (let a = unknowns - 1; a >= 0; a--) {
    let rest = solution[a];
    for (let b = a + 1; b < unknowns; b++) rest -= gram[b * MOST_TERMS + a] * solution[b];
    solution[a] = rest * gram[a * MOST_TERMS + a];
  }
}

/** Sets the box's slopes, as a change to the slopes of `parent`. */
function shape(tree: Tree, box: Floats, parent: Floats, first: i32, end: i32): void {
  const count = min(SAMPLE, end - first);
  const stride = ((end - first) as f64) / count;
  for (let sample = 0; sample < count; sample++) {
    const point = first + i32(stride * sample);
    const place = tree.place(point);
    let price = tree.prices[point] - tree.prices[first];
    for (let axis = 0, at = AXES; axis < dimension; axis++, at += AXIS) {
      const t = place[TILE * axis] - 0.5 * (box[at + LOW] + box[at + HIGH]);
      samples[axis * SAMPLE + sample] = t;
      price -= parent[at + SLOPE] * t;
    }
    samples[dimension * SAMPLE + sample] = price;
  }
  correlate(dimension + 1, count);
  regress(dimension);
  for (let axis = 0, at = AXES; axis < dimension; axis++, at += AXIS) {
    const slope = parent[at + SLOPE] + solution[axis];
    box[at + SLOPE] = metric == Metric.Manhattan ? lesser(1, greater(-1, slope)) : slope;
  }
}

/** Sets the base. */
function lower(tree: Tree, box: Floats, first: i32, end: i32): void {
  const axesEnd = AXES + AXIS * dimension;
  let least = f64x2.splat(Infinity);
  for (let point = first; point < end; point += 2) {
    let rest = tree.prices.two(point);
    for (let at = AXES, place = tree.place(point); at < axesEnd; at += AXIS, place = place.from(TILE)) {
      const t = f64x2.sub(place.two(0), box.twice(at + LOW));
      rest = f64x2.sub(rest, f64x2.mul(t, box.twice(at + SLOPE)));
    }
    least = f64x2.pmin(least, rest);
  }
  const base = lesser(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1));
  let size = abs(base);
  for (let at = AXES; at < axesEnd; at += AXIS) {
    const width = box[at + HIGH] - box[at + LOW];
    size += width * (abs(box[at + SLOPE]) + (metric == Metric.Squared ? width : 1));
  }
  // A fit that overflowed leaves a plane that bounds nothing.
  box[BASE] = isFinite(size) ? base - ROUNDING * size : -Infinity;
  spend(300 + (end - first) * dimension);
}

function fitBoxes(tree: Tree, node: i32, first: i32, width: i32): void {
  const end = min(tree.count, first + width);
  if (first >= end) return;
  if (node > 1) {
    shape(tree, tree.box(node), tree.box(node >> 1), first, end);
    lower(tree, tree.box(node), first, end);
  }
  if (width == LEAF) return;
  fitBoxes(tree, 2 * node, first, width >> 1);
  fitBoxes(tree, 2 * node + 1, first + (width >> 1), width >> 1);
}

/** Fits the planes again. That is needed after any fall of a price, and tightens the bounds after a rise. */
export function refit(tree: Tree): void {
  gatherExtremes(tree);
  if (sign < 0 || dimension > MOST_PLANE_AXES || metric == Metric.Iou) return;
  fitBoxes(tree, 1, 0, tree.firstLeaf * LEAF);
  tree.hasPlanes = true;
}
