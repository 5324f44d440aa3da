import type { Metric, PointValues, Values } from '../../model/problem.js';

export type ValueAt = (row: number, col: number) => number;

export const EARTH_RADIUS = 6371008.8;

/** How far a value may be moved in the answer's favour. Sines differ between languages. */
export function allowanceOf(values: Values): number {
  return values.kind === 'points' && values.metric === 'haversine' ? 1e-6 : 0;
}

/** Latitudes and longitudes in degrees, as points of the unit sphere. */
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

function sqeuclidean({ rows, cols, dimension }: PointValues): ValueAt {
  return (row, col) => {
    let sum = 0;
    for (let axis = 0; axis < dimension; axis++) {
      const difference = rows[row * dimension + axis] - cols[col * dimension + axis];
      sum += difference * difference;
    }
    return sum;
  };
}

function euclidean(points: PointValues): ValueAt {
  const squared = sqeuclidean(points);
  return (row, col) => Math.sqrt(squared(row, col));
}

function manhattan({ rows, cols, dimension }: PointValues): ValueAt {
  return (row, col) => {
    let sum = 0;
    for (let axis = 0; axis < dimension; axis++)
      sum += Math.abs(rows[row * dimension + axis] - cols[col * dimension + axis]);
    return sum;
  };
}

function cosine({ rows, cols, dimension }: PointValues): ValueAt {
  const rowNorms = squaredNorms(rows, dimension);
  const colNorms = squaredNorms(cols, dimension);
  return (row, col) => {
    let dot = 0;
    for (let axis = 0; axis < dimension; axis++)
      dot += rows[row * dimension + axis] * cols[col * dimension + axis];
    return Math.max(0, 1 - dot / Math.sqrt(rowNorms[row] * colNorms[col]));
  };
}

function iou({ rows, cols }: PointValues): ValueAt {
  const area = (boxes: Float64Array, at: number): number =>
    (boxes[at + 2] - boxes[at]) * (boxes[at + 3] - boxes[at + 1]);
  const overlap = (a: number, b: number): number =>
    Math.max(0, Math.min(rows[a + 2], cols[b + 2]) - Math.max(rows[a], cols[b]));
  return (row, col) => {
    const intersection = overlap(4 * row, 4 * col) * overlap(4 * row + 1, 4 * col + 1);
    const union = area(rows, 4 * row) + area(cols, 4 * col) - intersection;
    return union === 0 ? 1 : (union - intersection) / union;
  };
}

function haversine(points: PointValues): ValueAt {
  const rows = unitVectors(points.rows);
  const cols = unitVectors(points.cols);
  return (row, col) => {
    let apart = 0;
    let together = 0;
    for (let axis = 0; axis < 3; axis++) {
      const u = rows[3 * row + axis];
      const v = cols[3 * col + axis];
      apart += (u - v) * (u - v);
      together += (u + v) * (u + v);
    }
    return 2 * EARTH_RADIUS * Math.atan2(Math.sqrt(apart), Math.sqrt(together));
  };
}

const METRICS: Record<Metric, (points: PointValues) => ValueAt> = {
  euclidean,
  sqeuclidean,
  manhattan,
  cosine,
  iou,
  haversine,
};

/** The value of a pair of points, to the bits that the contract fixes. */
export function metricOf(points: PointValues): ValueAt {
  return METRICS[points.metric](points);
}
