// The search of point-search.ts, over the leaves and nodes that point-tree.ts lays out. For one row, it lists the
// columns whose floor, weight × cost − (head + the column's head) − (rest + the column's rest), is below 0.
//
// The first four metrics have the bits of metrics.ts: each lane is one column, so each sum still runs in index order.
// The last two work on unit vectors, and with `offset` their costs are never above the true ones.

const SQEUCLIDEAN = 0;
const EUCLIDEAN = 1;
const MANHATTAN = 2;
const IOU = 3;
const COSINE = 4;
const HAVERSINE = 5;

/** The bytes of one number for each point of a leaf. */
const LINE: usize = 128;
/** This is less than the Earth's radius, by far more than rounding can add. */
const RADIUS: f64 = 6371008.8 * (1 - 1e-14);

let metric = 0;
let dimension: usize = 0;
/** The leaves begin the memory. */
let nodes: usize = 0;
let sign: f64 = 1;
let offset: f64 = 0;
/** This is more than the relative error of any sum over the axes. */
let epsilon: f64 = 0;

let weight: f64 = 1;
let visits = 0;

let point: usize = 0;
let worst: f64 = 0;
let head: f64 = 0;
let rest: f64 = 0;
let output: usize = 0;

export function open(kind: i32, axes: usize, nodesAt: usize, signOfCost: f64, shift: f64, error: f64): void {
  metric = kind;
  dimension = axes;
  nodes = nodesAt;
  sign = signOfCost;
  offset = shift;
  epsilon = error;
}

export function begin(weightOfCost: f64): void {
  weight = weightOfCost;
}

export function aim(pointAt: usize, worstCost: f64, rowHead: f64, rowRest: f64, outputAt: usize): void {
  point = pointAt;
  worst = worstCost;
  head = rowHead;
  rest = rowRest;
  output = outputAt;
  visits = 0;
}

export function nodesVisited(): i32 {
  return visits;
}

/**
 * Gives an arc's length from the square of its chord. The series of 2·asin(c/2) has only positive terms, so this is a
 * lower bound.
 */
function arc(squared: v128): v128 {
  let series = f64x2.add(f64x2.splat(5.0 / 7168), f64x2.mul(squared, f64x2.splat(35.0 / 294912)));
  series = f64x2.add(f64x2.splat(3.0 / 640), f64x2.mul(squared, series));
  series = f64x2.add(f64x2.splat(1.0 / 24), f64x2.mul(squared, series));
  series = f64x2.add(f64x2.splat(1), f64x2.mul(squared, series));
  return f64x2.mul(f64x2.mul(f64x2.sqrt(squared), series), f64x2.splat(RADIUS));
}

function slopeOfArc(squared: v128): v128 {
  let series = f64x2.add(f64x2.splat(5.0 / 1024), f64x2.mul(squared, f64x2.splat(35.0 / 32768)));
  series = f64x2.add(f64x2.splat(3.0 / 128), f64x2.mul(squared, series));
  series = f64x2.add(f64x2.splat(1.0 / 8), f64x2.mul(squared, series));
  return f64x2.mul(f64x2.add(f64x2.splat(1), f64x2.mul(squared, series)), f64x2.splat(RADIUS));
}

function term(kind: i32, a: v128, b: v128): v128 {
  if (kind == COSINE) return f64x2.mul(a, b);
  const difference = f64x2.sub(a, b);
  return kind == MANHATTAN ? f64x2.abs(difference) : f64x2.mul(difference, difference);
}

function overlapAlong(axis: usize, lanes: usize): v128 {
  const from = f64x2.pmax(v128.load64_splat(point + 8 * axis), v128.load(lanes + LINE * axis));
  const to = f64x2.pmin(v128.load64_splat(point + 8 * axis, 16), v128.load(lanes + LINE * (axis + 2)));
  return f64x2.pmax(f64x2.splat(0), f64x2.sub(to, from));
}

function iou(lanes: usize): v128 {
  const own = (load<f64>(point, 16) - load<f64>(point)) * (load<f64>(point, 24) - load<f64>(point, 8));
  const width = f64x2.sub(v128.load(lanes + 2 * LINE), v128.load(lanes));
  const height = f64x2.sub(v128.load(lanes + 3 * LINE), v128.load(lanes + LINE));
  const overlap = f64x2.mul(inline.always(overlapAlong(0, lanes)), inline.always(overlapAlong(1, lanes)));
  const union = f64x2.sub(f64x2.add(f64x2.splat(own), f64x2.mul(width, height)), overlap);
  const share = f64x2.div(f64x2.sub(union, overlap), union);
  return v128.bitselect(f64x2.splat(1), share, f64x2.eq(union, f64x2.splat(0)));
}

/** Gives the floors of two columns, or 0 past the limit. `duals` is the address of their heads. */
function floorsOf(kind: i32, sum: v128, duals: usize): v128 {
  let value = sum;
  if (kind == EUCLIDEAN) value = f64x2.sqrt(sum);
  if (kind == IOU) value = inline.always(iou(duals - 4 * LINE));
  // These vectors have the length √½, which makes their squared distance the cosine distance.
  if (kind == COSINE) value = f64x2.sub(f64x2.splat(1), f64x2.add(sum, sum));
  if (kind == HAVERSINE) value = inline.always(arc(sum));
  let cost = f64x2.mul(value, f64x2.splat(sign));
  if (kind >= COSINE) cost = f64x2.add(cost, f64x2.splat(offset));
  const heads = f64x2.add(v128.load(duals), f64x2.splat(head));
  const rests = f64x2.add(v128.load(duals, LINE), f64x2.splat(rest));
  const floors = f64x2.sub(f64x2.sub(f64x2.mul(cost, f64x2.splat(weight)), heads), rests);
  // pmin passes over a NaN that comes second.
  return f64x2.pmin(f64x2.splat(0), v128.and(floors, f64x2.le(cost, f64x2.splat(worst))));
}

/** Gives a bit for each of two columns whose floor is below 0. */
function shortBits(floors: v128): i32 {
  return i64x2.bitmask(f64x2.lt(floors, f64x2.splat(0)));
}

/** Scans eight columns of a leaf, as all sixteen would not fit in the registers. */
function scanHalf(kind: i32, start: usize, place: i32): void {
  let line = start;
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let d = a;
  for (let axis = point, end = point + 8 * dimension; axis < end; axis += 8, line += LINE) {
    if (kind == IOU) continue;
    const x = v128.load64_splat(axis);
    a = f64x2.add(a, inline.always(term(kind, x, v128.load(line))));
    b = f64x2.add(b, inline.always(term(kind, x, v128.load(line, 16))));
    c = f64x2.add(c, inline.always(term(kind, x, v128.load(line, 32))));
    d = f64x2.add(d, inline.always(term(kind, x, v128.load(line, 48))));
  }
  a = inline.always(floorsOf(kind, a, line));
  b = inline.always(floorsOf(kind, b, line + 16));
  c = inline.always(floorsOf(kind, c, line + 32));
  d = inline.always(floorsOf(kind, d, line + 48));
  if (!v128.any_true(v128.or(v128.or(a, b), v128.or(c, d)))) return;
  let short = inline.always(shortBits(a)) | (inline.always(shortBits(b)) << 2);
  short |= (inline.always(shortBits(c)) << 4) | (inline.always(shortBits(d)) << 6);
  for (; short; short &= short - 1, output += 4) store<i32>(output, place + ctz(short));
}

function scanLeaves(kind: i32, first: i32, end: i32): void {
  const leafBytes = (dimension + 2) * LINE;
  for (let half = 2 * first; half < 2 * end; half++)
    inline.always(scanHalf(kind, usize(half >> 1) * leafBytes + usize(half & 1) * 64, 8 * half));
}

/** Looks at every column of these leaves. Returns where the output ends. */
export function scan(first: i32, end: i32): usize {
  if (metric == SQEUCLIDEAN) inline.always(scanLeaves(SQEUCLIDEAN, first, end));
  else if (metric == EUCLIDEAN) inline.always(scanLeaves(EUCLIDEAN, first, end));
  else if (metric == MANHATTAN) inline.always(scanLeaves(MANHATTAN, first, end));
  else if (metric == IOU) inline.always(scanLeaves(IOU, first, end));
  else if (metric == COSINE) inline.always(scanLeaves(COSINE, first, end));
  else inline.always(scanLeaves(HAVERSINE, first, end));
  return output;
}

/** Whether any of four columns may fall short, by the squared distances of their integers. */
function mayFallShort(kind: i32, squares: v128, duals: usize, scale: v128, slack: v128): v128 {
  const upper = i32x4.shuffle(squares, squares, 2, 3, 2, 3);
  const zero = f64x2.splat(0);
  const a = f64x2.pmax(zero, f64x2.sub(f64x2.mul(f64x2.convert_low_i32x4_s(squares), scale), slack));
  const b = f64x2.pmax(zero, f64x2.sub(f64x2.mul(f64x2.convert_low_i32x4_s(upper), scale), slack));
  return v128.or(inline.always(floorsOf(kind, a, duals)), inline.always(floorsOf(kind, b, duals + 16)));
}

function screenLeaves(
  kind: i32,
  first: i32,
  end: i32,
  row: usize,
  cols: usize,
  scale: v128,
  slack: v128,
): void {
  const words = 1 + (dimension + 1) / 2;
  for (let leaf = first; leaf < end; leaf++) {
    let line = cols + usize(leaf) * words * 64;
    const own = v128.load32_splat(row);
    let a = i32x4.add(own, v128.load(line));
    let b = i32x4.add(own, v128.load(line, 16));
    let c = i32x4.add(own, v128.load(line, 32));
    let d = i32x4.add(own, v128.load(line, 48));
    for (let word = row + 4, stop = row + 4 * words; word < stop; word += 4) {
      const x = v128.load32_splat(word);
      line += 64;
      a = i32x4.add(a, i32x4.dot_i16x8_s(x, v128.load(line)));
      b = i32x4.add(b, i32x4.dot_i16x8_s(x, v128.load(line, 16)));
      c = i32x4.add(c, i32x4.dot_i16x8_s(x, v128.load(line, 32)));
      d = i32x4.add(d, i32x4.dot_i16x8_s(x, v128.load(line, 48)));
    }
    const duals = (usize(leaf) * (dimension + 2) + dimension) * LINE;
    a = inline.always(mayFallShort(kind, a, duals, scale, slack));
    b = inline.always(mayFallShort(kind, b, duals + 32, scale, slack));
    c = inline.always(mayFallShort(kind, c, duals + 64, scale, slack));
    d = inline.always(mayFallShort(kind, d, duals + 96, scale, slack));
    if (v128.any_true(v128.or(v128.or(a, b), v128.or(c, d)))) scan(leaf, leaf + 1);
  }
}

/** Scans those of these leaves that the integers of coarse-points.ts do not exclude. Returns where the output ends. */
export function screen(first: i32, end: i32, row: usize, cols: usize, scale: f64, slack: f64): usize {
  const scales = f64x2.splat(scale);
  const slacks = f64x2.splat(slack);
  if (metric == EUCLIDEAN) inline.always(screenLeaves(EUCLIDEAN, first, end, row, cols, scales, slacks));
  else inline.always(screenLeaves(SQEUCLIDEAN, first, end, row, cols, scales, slacks));
  return output;
}

// A node is its highest dual as head and rest, its plane's height, and for each axis its low, its high and its slope.
// Two siblings share a record, one in each lane.
const NODE_HEAD: usize = 48;
const NODE_AXIS: usize = 48;

function valueOfSum(kind: i32, sum: v128): v128 {
  if (kind == EUCLIDEAN) return f64x2.sqrt(sum);
  return kind == HAVERSINE ? inline.always(arc(sum)) : sum;
}

/** Boxes that do not meet have the value 1. One that meets another starts before its end and ends after its start. */
function leastIou(box: usize): v128 {
  let meets = f64x2.lt(v128.load(box), v128.load64_splat(point, 16));
  meets = v128.and(meets, f64x2.lt(v128.load(box + NODE_AXIS), v128.load64_splat(point, 24)));
  meets = v128.and(meets, f64x2.gt(v128.load(box + 2 * NODE_AXIS, 16), v128.load64_splat(point)));
  meets = v128.and(meets, f64x2.gt(v128.load(box + 3 * NODE_AXIS, 16), v128.load64_splat(point, 8)));
  return v128.andnot(f64x2.splat(1), meets);
}

/** Gives the metric at the nearest point of the box. Rounding is monotone, so no point of the box gets a lower value. */
function leastValue(kind: i32, box: usize): v128 {
  if (kind == IOU) return inline.always(leastIou(box));
  let sum = f64x2.splat(0);
  for (let axis = point, end = point + 8 * dimension, at = box; axis < end; axis += 8, at += NODE_AXIS) {
    const x = v128.load64_splat(axis);
    sum = f64x2.add(
      sum,
      inline.always(term(kind, x, f64x2.pmin(f64x2.pmax(x, v128.load(at)), v128.load(at, 16)))),
    );
  }
  return inline.always(valueOfSum(kind, sum));
}

function centreOf(axis: usize): v128 {
  return f64x2.mul(f64x2.add(v128.load(axis), v128.load(axis, 16)), f64x2.splat(0.5));
}

/**
 * Gives a bound from below on value − dual in a box, for duals that slope. With d = y − centre, the metric is convex,
 * so it is at least its tangent F + G·d, and the dual is at most height + slope·d. Under squared distance both have
 * |d|² on top, which cancels. What is left is linear, and least at a corner. The margin is far above all its roundings.
 */
function leastOverPlane(kind: i32, node: usize): v128 {
  const end = point + 8 * dimension;
  const one = f64x2.splat(1);
  let scale = f64x2.splat(2);
  let atCentre = f64x2.splat(0);
  if (kind != MANHATTAN) {
    let squared = f64x2.splat(0);
    for (let axis = point, at = node + NODE_HEAD; axis < end; axis += 8, at += NODE_AXIS)
      squared = f64x2.add(squared, inline.always(term(kind, centreOf(at), v128.load64_splat(axis))));
    atCentre = inline.always(valueOfSum(kind, squared));
    if (kind == EUCLIDEAN) scale = f64x2.div(one, atCentre);
    if (kind == HAVERSINE) scale = f64x2.div(inline.always(slopeOfArc(squared)), f64x2.sqrt(squared));
    // Where the square underflows, the direction is unknown. A NaN excludes nothing.
    if (kind != SQEUCLIDEAN) scale = v128.or(scale, f64x2.lt(squared, f64x2.splat(1e-280)));
  }
  let loss = f64x2.splat(0);
  let size = atCentre;
  for (let axis = point, at = node + NODE_HEAD; axis < end; axis += 8, at += NODE_AXIS) {
    const centre = inline.always(centreOf(at));
    const reach = f64x2.pmax(f64x2.sub(v128.load(at, 16), centre), f64x2.sub(centre, v128.load(at)));
    const away = f64x2.sub(centre, v128.load64_splat(axis));
    const slope = v128.load(at, 32);
    let tangent = f64x2.mul(scale, away);
    if (kind == MANHATTAN) {
      // |t| is at least g·t for any g from −1 to 1. Beside the box that is the sign, and within it the slope.
      const side = v128.or(one, v128.and(away, f64x2.splat(-0.0)));
      const within = f64x2.pmin(one, f64x2.pmax(f64x2.neg(one), slope));
      tangent = v128.bitselect(side, within, f64x2.ge(f64x2.abs(away), reach));
      atCentre = f64x2.add(atCentre, f64x2.mul(tangent, away));
      size = f64x2.add(size, f64x2.abs(away));
    }
    loss = f64x2.add(loss, f64x2.mul(f64x2.abs(f64x2.sub(tangent, slope)), reach));
    size = f64x2.add(size, f64x2.mul(f64x2.add(f64x2.abs(tangent), f64x2.abs(slope)), reach));
  }
  const height = v128.load(node, 32);
  size = f64x2.add(f64x2.add(size, f64x2.abs(height)), f64x2.splat(abs(head) + abs(rest) + 1e-130));
  return f64x2.sub(f64x2.sub(f64x2.sub(atCentre, height), loss), f64x2.mul(size, f64x2.splat(epsilon)));
}

/** Gives a bit for each of two siblings that has no column to report. */
function excluded(kind: i32, node: usize): i32 {
  const cost = f64x2.add(inline.always(leastValue(kind, node + NODE_HEAD)), f64x2.splat(offset));
  const heads = f64x2.add(v128.load(node), f64x2.splat(head));
  const rests = f64x2.add(v128.load(node, 16), f64x2.splat(rest));
  const floors = f64x2.sub(f64x2.sub(f64x2.mul(cost, f64x2.splat(weight)), heads), rests);
  const byBox = i64x2.bitmask(v128.or(f64x2.gt(cost, f64x2.splat(worst)), f64x2.ge(floors, f64x2.splat(0))));
  if (kind == IOU || byBox == 3 || weight == 0) return byBox;
  const least = f64x2.add(inline.always(leastOverPlane(kind, node)), f64x2.splat(offset));
  return byBox | i64x2.bitmask(f64x2.gt(least, f64x2.splat(head + rest)));
}

/**
 * Looks at those of these leaves that no node excludes. `record` has the two nodes that share them. It holds only under
 * `min`. Returns where the output ends.
 */
export function descend(record: i32, first: i32, end: i32): usize {
  if (end - first == 1) return scan(first, end);
  visits++;
  const node = nodes + usize(record) * (NODE_HEAD + NODE_AXIS * dimension);
  let skipped: i32;
  if (metric == SQEUCLIDEAN || metric == COSINE) skipped = inline.always(excluded(SQEUCLIDEAN, node));
  else if (metric == EUCLIDEAN) skipped = inline.always(excluded(EUCLIDEAN, node));
  else if (metric == MANHATTAN) skipped = inline.always(excluded(MANHATTAN, node));
  else if (metric == IOU) skipped = inline.always(excluded(IOU, node));
  else skipped = inline.always(excluded(HAVERSINE, node));
  const middle = (first + end) >> 1;
  if (!(skipped & 1)) descend(record + 1, first, middle);
  if (!(skipped & 2)) descend(record + middle - first, middle, end);
  return output;
}
