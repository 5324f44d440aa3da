import type { Control } from '../../model/control.js';
import type { PointValues, Problem } from '../../model/problem.js';
import { EARTH_RADIUS, squaredNorms, unitVectors } from './metrics.js';
import { type Found, PointTree } from './point-tree.js';

/** Writes to `cols` all the columns that are within the limit of `row`, and perhaps others. */
export type FindNearby = (row: number, cols: Int32Array) => Found;

/** The columns as points of some space, and for each row a box outside of which no column is allowed. */
interface Search {
  cols: Float64Array;
  dimension: number;
  box(row: number, low: Float64Array, high: Float64Array): void;
}

const FEWEST_FOR_A_TREE = 64;
/** Far more than the rounding of any metric. */
const MARGIN = 1e-6;
/** A smaller difference may vanish when it is squared. */
const SMALLEST_REACH = 1e-150;

export function nearbyFinder(problem: Problem, points: PointValues, control: Control): FindNearby {
  const { limit, objective, rows, cols } = problem;
  const pays =
    limit !== undefined && objective === 'min' && Math.min(rows.count, cols.count) >= FEWEST_FOR_A_TREE;
  const search = pays && points.dimension > 0 ? searchWithin(points, Math.max(0, limit)) : undefined;
  if (!search)
    return (_row, all) => {
      for (let col = 0; col < all.length; col++) all[col] = col;
      return { found: all.length, work: all.length };
    };
  control.reserve(3 * search.cols.byteLength);
  const tree = new PointTree(search.cols, search.dimension, control);
  const low = new Float64Array(search.dimension);
  const high = new Float64Array(search.dimension);
  return (row, nearby) => {
    search.box(row, low, high);
    return tree.search(low, high, nearby);
  };
}

function searchWithin(points: PointValues, limit: number): Search | undefined {
  const { rows, cols, dimension } = points;
  switch (points.metric) {
    case 'euclidean':
    case 'manhattan':
      return cubes(rows, cols, dimension, limit);
    case 'sqeuclidean':
      return cubes(rows, cols, dimension, Math.sqrt(limit));
    case 'haversine':
      // A chord is no longer than its arc. The added metre covers the rounding of the unit vectors.
      return cubes(unitVectors(rows), unitVectors(cols), 3, (limit + 1) / EARTH_RADIUS);
    case 'cosine':
      return directionsWithin(points, limit);
    case 'iou':
      return limit < 1 ? overlaps(points) : undefined;
  }
}

/** For metrics that are at least the difference along any one axis. */
function cubes(rows: Float64Array, cols: Float64Array, dimension: number, distance: number): Search {
  const reach = distance * (1 + MARGIN) + SMALLEST_REACH;
  const box: Search['box'] = (row, low, high) => {
    for (let axis = 0; axis < dimension; axis++) {
      low[axis] = rows[row * dimension + axis] - reach;
      high[axis] = rows[row * dimension + axis] + reach;
    }
  };
  return { cols, dimension, box };
}

/** Between vectors of length 1, the squared distance is twice the cosine distance. */
function directionsWithin({ rows, cols, dimension }: PointValues, limit: number): Search | undefined {
  const [rowUnits, colUnits] = [rows, cols].map((points) => {
    const norms = squaredNorms(points, dimension);
    // Beyond this range the product of two norms loses digits, and the metric is no longer a cosine.
    if (norms.some((norm) => !(norm > 1e-150 && norm < 1e150))) return undefined;
    return points.map((coordinate, at) => coordinate / Math.sqrt(norms[Math.floor(at / dimension)]));
  });
  return rowUnits && colUnits && cubes(rowUnits, colUnits, dimension, Math.sqrt(2 * (limit + MARGIN)));
}

/** Boxes that do not meet have the value 1. One that meets another starts before its end and ends after its start. */
function overlaps({ rows, cols }: PointValues): Search {
  const box: Search['box'] = (row, low, high) => {
    for (let axis = 0; axis < 2; axis++) {
      low[axis] = Number.NEGATIVE_INFINITY;
      high[axis] = rows[4 * row + 2 + axis];
      low[2 + axis] = rows[4 * row + axis];
      high[2 + axis] = Number.POSITIVE_INFINITY;
    }
  };
  return { cols, dimension: 4, box };
}
