// The metrics, eight pairs at a time. A *tile* holds 8 points, coordinate by coordinate. Each lane is one pair
// and sums in index order, so the bits are those of docs/certificate.md.
//
// Cosine and haversine are indexed by unit vectors, their *places*. A tile gives an estimate that is never
// above their cost, and `exactValue` is left for the few pairs that pass it.
import { Floats } from './memory';

/** The metrics stand in the order of METRICS in the model. */
export enum Metric {
  Euclidean = 0,
  Squared = 1,
  Manhattan = 2,
  Cosine = 3,
  Iou = 4,
  Haversine = 5,
}

export const TILE: i32 = 8;
const EARTH_RADIUS: f64 = 6371008.8;
/** Far above what rounding does to a product of unit vectors. */
export const COSINE_MARGIN: f64 = 1e-12;

export let metric: Metric = Metric.Euclidean;
/** The number of coordinates of a place. */
export let dimension: i32 = 0;
/** A cost is a value times this. */
export let sign: f64 = 1;

export function setMetric(kind: Metric, coordinates: i32, costSign: f64): void {
  metric = kind;
  dimension = coordinates;
  sign = costSign;
}

function term(kind: Metric, a: v128, b: v128): v128 {
  if (kind == Metric.Cosine) return f64x2.mul(a, b);
  const difference = f64x2.sub(a, b);
  return kind == Metric.Squared ? f64x2.mul(difference, difference) : f64x2.abs(difference);
}

export function sumTerms(kind: Metric, point: Floats, tile: Floats, out: Floats): void {
  let first = f64x2.splat(0);
  let second = first;
  let third = first;
  let fourth = first;
  let from = tile.at(0);
  for (let at = point.at(0), end = point.at(dimension); at < end; at += 8, from += 8 * TILE) {
    const coordinate = v128.load64_splat(at);
    first = f64x2.add(first, inline.always(term(kind, coordinate, v128.load(from))));
    second = f64x2.add(second, inline.always(term(kind, coordinate, v128.load(from, 16))));
    third = f64x2.add(third, inline.always(term(kind, coordinate, v128.load(from, 32))));
    fourth = f64x2.add(fourth, inline.always(term(kind, coordinate, v128.load(from, 48))));
  }
  v128.store(out.at(0), first);
  v128.store(out.at(0), second, 16);
  v128.store(out.at(0), third, 32);
  v128.store(out.at(0), fourth, 48);
}

function overlap(point: Floats, tile: Floats, axis: i32): v128 {
  const high = f64x2.pmin(point.twice(axis + 2), tile.two(TILE * (axis + 2)));
  return f64x2.pmax(f64x2.splat(0), f64x2.sub(high, f64x2.pmax(point.twice(axis), tile.two(TILE * axis))));
}

function iou(point: Floats, tile: Floats): v128 {
  const shared = f64x2.mul(overlap(point, tile, 0), overlap(point, tile, 1));
  const own = f64x2.splat((point[2] - point[0]) * (point[3] - point[1]));
  const width = f64x2.sub(tile.two(2 * TILE), tile.two(0));
  const other = f64x2.mul(width, f64x2.sub(tile.two(3 * TILE), tile.two(TILE)));
  const union = f64x2.sub(f64x2.add(own, other), shared);
  const isEmpty = f64x2.eq(union, f64x2.splat(0));
  return v128.bitselect(f64x2.splat(1), f64x2.div(f64x2.sub(union, shared), union), isEmpty);
}

function horner(sum: v128, x: v128, coefficient: f64): v128 {
  return f64x2.add(f64x2.mul(sum, x), f64x2.splat(coefficient));
}

/** Metres for each unit of a chord with this square: the first terms of 2·asin(c / 2) / c, so never too many. */
export function arcPerChord(square: v128): v128 {
  let sum = horner(f64x2.splat(35.0 / 294912), square, 5.0 / 7168);
  sum = horner(horner(horner(sum, square, 3.0 / 640), square, 1.0 / 24), square, 1 - 1e-14);
  return f64x2.mul(sum, f64x2.splat(EARTH_RADIUS));
}

/** The derivative of the arc that `arcPerChord` gives. */
export function arcSlope(square: v128): v128 {
  let sum = horner(f64x2.splat(315.0 / 294912), square, 35.0 / 7168);
  sum = horner(horner(horner(sum, square, 15.0 / 640), square, 3.0 / 24), square, 1 - 1e-14);
  return f64x2.mul(sum, f64x2.splat(EARTH_RADIUS));
}

/** An upper bound for the arc of a chord with this square. It is exact for the shortest and the longest chord. */
export function arcAtMost(square: v128): v128 {
  const excess = f64x2.mul(f64x2.mul(square, square), f64x2.splat(0.0253 * EARTH_RADIUS));
  const perChord = horner(f64x2.splat(EARTH_RADIUS / 24), square, EARTH_RADIUS * (1 + 1e-14));
  return f64x2.mul(f64x2.sqrt(square), f64x2.add(perChord, excess));
}

/** Writes the values of a point with a tile's, or for cosine and haversine their estimates. */
export function readTile(point: Floats, tile: Floats, out: Floats): void {
  const kind = metric;
  if (kind == Metric.Manhattan) inline.always(sumTerms(Metric.Manhattan, point, tile, out));
  else if (kind == Metric.Cosine) inline.always(sumTerms(Metric.Cosine, point, tile, out));
  else if (kind != Metric.Iou) inline.always(sumTerms(Metric.Squared, point, tile, out));
  if (kind == Metric.Squared || kind == Metric.Manhattan) return;
  for (let lane = 0; lane < TILE; lane += 2) {
    let value = out.two(lane);
    if (kind == Metric.Euclidean) value = f64x2.sqrt(value);
    else if (kind == Metric.Cosine) value = f64x2.sub(f64x2.splat(1 - sign * COSINE_MARGIN), value);
    else if (kind == Metric.Iou) value = iou(point, tile.from(lane));
    else
      value =
        sign > 0
          ? f64x2.mul(f64x2.sqrt(value), inline.always(arcPerChord(value)))
          : inline.always(arcAtMost(value));
    v128.store(out.at(lane), value);
  }
}

/** The metric's own value: for cosine from the points as they were sent, and for haversine from their unit vectors. */
export function exactValue(a: Floats, b: Floats): f64 {
  let first: f64 = 0;
  let second: f64 = 0;
  if (metric == Metric.Haversine) {
    for (let axis = 0; axis < 3; axis++) {
      first += (a[axis] - b[axis]) * (a[axis] - b[axis]);
      second += (a[axis] + b[axis]) * (a[axis] + b[axis]);
    }
    return 2 * EARTH_RADIUS * Math.atan2(sqrt(first), sqrt(second));
  }
  let product: f64 = 0;
  for (let axis = 0; axis < dimension; axis++) {
    first += a[axis] * a[axis];
    second += b[axis] * b[axis];
    product += a[axis] * b[axis];
  }
  return max(0, 1 - product / sqrt(first * second));
}
