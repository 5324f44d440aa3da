import type { Metric, PointValues, Values } from '../../model/problem.js';
import { roundingOfSum } from './sums.js';

/** Writes to `values` the values of the pairs of `row` with the first `count` of `targets`. */
export type Measure = (row: number, targets: Int32Array, count: number, values: Float64Array) => void;

export const EARTH_RADIUS = 6371008.8;

/** How far a value may be moved in the answer's favour. Sines differ between languages. */
export function allowanceOf(values: Values): number {
  return values.kind === 'points' && values.metric === 'haversine' ? 1e-6 : 0;
}

/** This is true only if every pair's value is an integer. It looks at the coordinates, so it can miss such a case. */
export function hasOnlyWholeValues({ metric, rows, cols, dimension }: PointValues): boolean {
  if (metric !== 'sqeuclidean' && metric !== 'manhattan' && metric !== 'euclidean') return false;
  const varying = new Set<number>();
  for (const points of [rows, cols]) {
    for (let at = 0; at < points.length; at++) {
      const first = rows[at % dimension];
      if (points[at] === first) continue;
      if (!Number.isInteger(points[at] - first) || roundingOfSum(points[at], -first) !== 0) return false;
      if (metric === 'euclidean' && varying.add(at % dimension).size > 1) return false;
    }
  }
  return true;
}

/** Turns latitudes and longitudes in degrees into points of the unit sphere. */
export function unitVectors(degrees: Float64Array): Float64Array {
  const vectors = new Float64Array((degrees.length / 2) * 3);
  for (let point = 0; 2 * point < degrees.length; point++) {
    const latitude = degrees[2 * point] * (Math.PI / 180);
    const longitude = degrees[2 * point + 1] * (Math.PI / 180);
    vectors[3 * point] = Math.cos(latitude) * Math.cos(longitude);
    vectors[3 * point + 1] = Math.cos(latitude) * Math.sin(longitude);
    vectors[3 * point + 2] = Math.sin(latitude);
  }
  return vectors;
}

export function squaredNorms(points: Float64Array, dimension: number): Float64Array {
  const norms = new Float64Array(dimension > 0 ? points.length / dimension : 0);
  for (let point = 0; point < norms.length; point++)
    for (let at = point * dimension; at < (point + 1) * dimension; at++)
      norms[point] += points[at] * points[at];
  return norms;
}

function distances({ rows, cols, dimension, metric }: PointValues): Measure {
  const [isSquared, isRooted] = [metric !== 'manhattan', metric === 'euclidean'];
  return (row, targets, count, values) => {
    for (let at = 0; at < count; at++) {
      let sum = 0;
      for (let a = row * dimension, b = targets[at] * dimension, end = a + dimension; a < end; a++, b++) {
        const difference = rows[a] - cols[b];
        sum += isSquared ? difference * difference : Math.abs(difference);
      }
      values[at] = isRooted ? Math.sqrt(sum) : sum;
    }
  };
}

function cosine({ rows, cols, dimension }: PointValues): Measure {
  const rowNorms = squaredNorms(rows, dimension);
  const colNorms = squaredNorms(cols, dimension);
  return (row, targets, count, values) => {
    for (let at = 0; at < count; at++) {
      let dot = 0;
      for (let a = row * dimension, b = targets[at] * dimension, end = a + dimension; a < end; a++, b++)
        dot += rows[a] * cols[b];
      values[at] = Math.max(0, 1 - dot / Math.sqrt(rowNorms[row] * colNorms[targets[at]]));
    }
  };
}

function iou({ rows, cols }: PointValues): Measure {
  return (row, targets, count, values) => {
    const a = 4 * row;
    const area = (rows[a + 2] - rows[a]) * (rows[a + 3] - rows[a + 1]);
    for (let at = 0; at < count; at++) {
      const b = 4 * targets[at];
      const width = Math.min(rows[a + 2], cols[b + 2]) - Math.max(rows[a], cols[b]);
      const height = Math.min(rows[a + 3], cols[b + 3]) - Math.max(rows[a + 1], cols[b + 1]);
      const overlap = Math.max(0, width) * Math.max(0, height);
      const union = area + (cols[b + 2] - cols[b]) * (cols[b + 3] - cols[b + 1]) - overlap;
      values[at] = union === 0 ? 1 : (union - overlap) / union;
    }
  };
}

function haversine(points: PointValues): Measure {
  const rows = unitVectors(points.rows);
  const cols = unitVectors(points.cols);
  return (row, targets, count, values) => {
    for (let at = 0; at < count; at++) {
      let apart = 0;
      let together = 0;
      for (let axis = 0; axis < 3; axis++) {
        const u = rows[3 * row + axis];
        const v = cols[3 * targets[at] + axis];
        apart += (u - v) * (u - v);
        together += (u + v) * (u + v);
      }
      values[at] = 2 * EARTH_RADIUS * Math.atan2(Math.sqrt(apart), Math.sqrt(together));
    }
  };
}

export const METRICS: Record<Metric, (points: PointValues) => Measure> = {
  euclidean: distances,
  sqeuclidean: distances,
  manhattan: distances,
  cosine,
  iou,
  haversine,
};

/** Gives a function for the values of pairs of points, with exactly the roundings that the manual specifies. */
export function metricOf(points: PointValues): Measure {
  return METRICS[points.metric](points);
}

/** Gives some of the rows' points and some of the columns', numbered anew. */
export function pointsAmong(
  points: PointValues,
  rows: ArrayLike<number>,
  cols: ArrayLike<number>,
): PointValues {
  const { dimension } = points;
  const gathered = (all: Float64Array, members: ArrayLike<number>): Float64Array => {
    const coordinates = new Float64Array(members.length * dimension);
    for (let at = 0, to = 0; at < members.length; at++)
      for (let axis = 0; axis < dimension; axis++) coordinates[to++] = all[members[at] * dimension + axis];
    return coordinates;
  };
  return { ...points, rows: gathered(points.rows, rows), cols: gathered(points.cols, cols) };
}
