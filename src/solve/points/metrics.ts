// The contract fixes each metric's operations and their order, so that every checker gets the same bits.
import type { Metric, PointValues } from '../../model/problem.js';

export const EARTH_RADIUS_METRES = 6371008.8;
const RADIANS_PER_DEGREE = Math.PI / 180;

export type Measure = (row: number, col: number) => number;

/** Latitudes and longitudes as unit vectors, where the date line and the poles are places like any other. */
export function onUnitSphere(points: PointValues): PointValues {
  return { ...points, dimension: 3, rows: unitVectors(points.rows), cols: unitVectors(points.cols) };
}

function unitVectors(degrees: Float64Array): Float64Array {
  const vectors = new Float64Array((degrees.length / 2) * 3);
  for (let from = 0, to = 0; from < degrees.length; from += 2, to += 3) {
    const lat = degrees[from] * RADIANS_PER_DEGREE;
    const lon = degrees[from + 1] * RADIANS_PER_DEGREE;
    vectors[to] = Math.cos(lat) * Math.cos(lon);
    vectors[to + 1] = Math.cos(lat) * Math.sin(lon);
    vectors[to + 2] = Math.sin(lat);
  }
  return vectors;
}

export function squaredLengths(coordinates: Float64Array, dimension: number): Float64Array {
  const lengths = new Float64Array(coordinates.length / dimension);
  for (let point = 0, at = 0; point < lengths.length; point++) {
    for (const end = at + dimension; at < end; at++) lengths[point] += coordinates[at] * coordinates[at];
  }
  return lengths;
}

function sqeuclidean({ rows, cols, dimension }: PointValues): Measure {
  return (row, col) => {
    let sum = 0;
    for (let axis = 0; axis < dimension; axis++) {
      const difference = rows[row * dimension + axis] - cols[col * dimension + axis];
      sum += difference * difference;
    }
    return sum;
  };
}

function euclidean(points: PointValues): Measure {
  const squared = sqeuclidean(points);
  return (row, col) => Math.sqrt(squared(row, col));
}

function manhattan({ rows, cols, dimension }: PointValues): Measure {
  return (row, col) => {
    let sum = 0;
    for (let axis = 0; axis < dimension; axis++) {
      sum += Math.abs(rows[row * dimension + axis] - cols[col * dimension + axis]);
    }
    return sum;
  };
}

function cosine({ rows, cols, dimension }: PointValues): Measure {
  const rowLengths = squaredLengths(rows, dimension);
  const colLengths = squaredLengths(cols, dimension);
  return (row, col) => {
    let dot = 0;
    for (let axis = 0; axis < dimension; axis++)
      dot += rows[row * dimension + axis] * cols[col * dimension + axis];
    return Math.max(0, 1 - dot / Math.sqrt(rowLengths[row] * colLengths[col]));
  };
}

function iou({ rows, cols }: PointValues): Measure {
  const area = (boxes: Float64Array, at: number): number =>
    (boxes[at + 2] - boxes[at]) * (boxes[at + 3] - boxes[at + 1]);
  const overlap = (a: number, b: number): number =>
    Math.max(0, Math.min(rows[a + 2], cols[b + 2]) - Math.max(rows[a], cols[b]));
  return (row, col) => {
    const shared = overlap(4 * row, 4 * col) * overlap(4 * row + 1, 4 * col + 1);
    const union = area(rows, 4 * row) + area(cols, 4 * col) - shared;
    return union === 0 ? 1 : (union - shared) / union;
  };
}

function haversine(points: PointValues): Measure {
  const { rows, cols } = onUnitSphere(points);
  return (row, col) => {
    let apart = 0;
    let together = 0;
    for (let axis = 0; axis < 3; axis++) {
      const u = rows[3 * row + axis];
      const v = cols[3 * col + axis];
      apart += (u - v) * (u - v);
      together += (u + v) * (u + v);
    }
    return 2 * EARTH_RADIUS_METRES * Math.atan2(Math.sqrt(apart), Math.sqrt(together));
  };
}

const MEASURES: Record<Metric, (points: PointValues) => Measure> = {
  euclidean,
  sqeuclidean,
  manhattan,
  cosine,
  iou,
  haversine,
};

export function measureOf(points: PointValues): Measure {
  return MEASURES[points.metric](points);
}
