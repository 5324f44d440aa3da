// In many dimensions no box rules anything out. A leaf is then first read as 16-bit directions from the cloud's
// centre, which take a quarter of the memory and of the instructions, and its tiles only if a pair may pass.
import { Floats, floats, spend, take } from './memory';
import { COSINE_MARGIN, dimension, Metric, metric, sign, TILE } from './metric';
import { LEAF, Tree } from './tree';

const UNIT: f64 = 32767;

/** The direction of the point that a query is for, and its distance from the centre. */
let aim: usize = 0;
let aimLength: f64 = 0;

/** A leaf has two coordinates of each of its points, then the next two. */
function leafBytes(): usize {
  return 4 * LEAF * ((dimension + 1) >> 1);
}

/** Writes a direction, each two coordinates `stride` bytes after the last two, and returns the length. */
function quantise(place: Floats, centre: Floats, to: usize, stride: usize): f64 {
  let square: f64 = 0;
  for (let axis = 0; axis < dimension; axis++) {
    square += (place[TILE * axis] - centre[axis]) * (place[TILE * axis] - centre[axis]);
  }
  const scale = square > 1e-300 ? UNIT / sqrt(square) : 0;
  for (let axis = 0; axis < dimension; axis++) {
    store<i16>(
      to + stride * (axis >> 1) + 2 * (axis & 1),
      i32(nearest(scale * (place[TILE * axis] - centre[axis]))),
    );
  }
  spend(4 * dimension);
  return sqrt(square);
}

export function layOutScreen(): void {
  aim = changetype<usize>(floats(dimension, 0));
}

function addScreen(tree: Tree): void {
  const leaves = (tree.count + LEAF - 1) / LEAF;
  tree.centre = floats(dimension, 0);
  tree.lengths = floats(leaves * LEAF, 0);
  tree.screen = take(leaves * leafBytes());
  memory.fill(tree.screen, 0, leaves * leafBytes());
  for (let point = 0; point < tree.count && metric != Metric.Cosine; point++) {
    for (let axis = 0; axis < dimension; axis++)
      tree.centre[axis] += tree.place(point)[TILE * axis] / tree.count;
    spend(2 * dimension);
  }
  for (let point = 0; point < tree.count; point++) {
    const to = tree.screen + (point / LEAF) * leafBytes() + 4 * (point % LEAF);
    tree.lengths[point] = quantise(tree.place(point), tree.centre, to, 4 * LEAF);
  }
}

/** Call this before a query reads the screen. */
export function aimScreen(tree: Tree, place: Floats): void {
  if (!tree.screen) addScreen(tree);
  aimLength = quantise(place, tree.centre, aim, 4);
}

/** Lower bounds for the costs of two points, whose directions have these products with the aim. */
function leastOfTwo(tree: Tree, point: i32, products: v128, error: v128): v128 {
  const cosines = f64x2.add(
    f64x2.mul(f64x2.convert_low_i32x4_s(products), f64x2.splat(1 / (UNIT * UNIT))),
    error,
  );
  const lengths = tree.lengths.two(point);
  const shared = f64x2.mul(f64x2.mul(lengths, f64x2.splat(aimLength)), cosines);
  let values = f64x2.sub(f64x2.splat(1 - sign * COSINE_MARGIN), shared);
  if (metric != Metric.Cosine) {
    const squares = f64x2.add(
      f64x2.mul(lengths, lengths),
      f64x2.splat(aimLength * aimLength - sign * 1e-290),
    );
    values = f64x2.sub(f64x2.mul(squares, f64x2.splat(1 - sign * 1e-11)), f64x2.add(shared, shared));
    if (metric == Metric.Euclidean) values = f64x2.sqrt(f64x2.pmax(f64x2.splat(0), values));
  }
  return f64x2.mul(values, f64x2.splat(sign));
}

function passFour(tree: Tree, point: i32, products: v128, error: v128, threshold: v128, limit: v128): v128 {
  const low = inline.always(leastOfTwo(tree, point, products, error));
  const high = inline.always(leastOfTwo(tree, point + 2, v128.shuffle<f64>(products, products, 1, 1), error));
  return v128.or(
    v128.and(f64x2.lt(f64x2.add(low, tree.prices.two(point)), threshold), f64x2.le(low, limit)),
    v128.and(f64x2.lt(f64x2.add(high, tree.prices.two(point + 2)), threshold), f64x2.le(high, limit)),
  );
}

/** Whether the leaf from `first` may have a value below `threshold`, at a cost within `limit`. */
export function passesScreen(tree: Tree, first: i32, threshold: f64, limit: f64): bool {
  let a = i32x4.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let from = tree.screen + (first / LEAF) * leafBytes();
  for (let at = aim, end = aim + 2 * dimension; at < end; at += 4, from += 4 * LEAF) {
    const two = v128.load32_splat(at);
    a = i32x4.add(a, i32x4.dot_i16x8_s(two, v128.load(from)));
    b = i32x4.add(b, i32x4.dot_i16x8_s(two, v128.load(from, 16)));
    c = i32x4.add(c, i32x4.dot_i16x8_s(two, v128.load(from, 32)));
    d = i32x4.add(d, i32x4.dot_i16x8_s(two, v128.load(from, 48)));
  }
  // Each coordinate is off by half a unit at most, so each direction by √dimension halves.
  const shift = sqrt(dimension as f64) / UNIT;
  const error = f64x2.splat(sign * shift * (1 + shift));
  const ceiling = f64x2.splat(threshold);
  const most = f64x2.splat(limit);
  const low = v128.or(
    inline.always(passFour(tree, first, a, error, ceiling, most)),
    inline.always(passFour(tree, first + 4, b, error, ceiling, most)),
  );
  const high = v128.or(
    inline.always(passFour(tree, first + 8, c, error, ceiling, most)),
    inline.always(passFour(tree, first + 12, d, error, ceiling, most)),
  );
  return v128.any_true(v128.or(low, high));
}
