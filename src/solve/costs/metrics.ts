// docs/certificate.md fixes each metric's operations and their order, so that every checker gets the same bits.
import { kernelLoader } from '../../model/kernel-loader.js';
import type { Metric, PointValues } from '../../model/problem.js';
import type { Workspace } from '../core/workspace.js';
import { wasmBase64 } from './distances.generated.js';

const EARTH_RADIUS_METRES = 6371008.8;
const RADIANS_PER_DEGREE = Math.PI / 180;

export type Measure = (row: number, col: number) => number;

/** The coordinates that a tree indexes. On the unit sphere, the date line and the poles are places like any other. */
export function placesOf(points: PointValues): PointValues {
  const { metric, rows, cols, dimension } = points;
  if (metric === 'haversine')
    return { ...points, dimension: 3, rows: unitVectors(rows), cols: unitVectors(cols) };
  if (metric !== 'cosine') return points;
  return { ...points, rows: directions(rows, dimension), cols: directions(cols, dimension) };
}

function directions(coordinates: Float64Array, dimension: number): Float64Array {
  const lengths = squaredLengths(coordinates, dimension).map(Math.sqrt);
  return coordinates.map((coordinate, at) => coordinate / lengths[Math.floor(at / dimension)]);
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

function squaredLengths(coordinates: Float64Array, dimension: number): Float64Array {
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
  const { rows, cols } = placesOf(points);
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

/** Takes one row's values for the columns from `firstCol`. They are overwritten after the call. */
export type TakeRun = (row: number, firstCol: number, values: Float64Array) => void;

type Kernel = (
  row: number,
  dimension: number,
  tiles: number,
  out: number,
  outEnd: number,
  length: number,
) => void;
type Kernels = Partial<Record<Metric, Kernel>>;

const TILE = 8;
/** The columns of one run stay in the second-level cache while every row passes. */
const RUN_COORDINATES = 2 ** 14;
const LARGEST_KERNEL_DIMENSION = 2 ** 14;
/** Room for a tile of the largest dimension, a row, and a run's values and lengths. */
const MEMORY_PAGES = 24;
/** Below this many terms, laying out the tiles costs more than it saves. */
const LEAST_KERNEL_TERMS = 2 ** 12;

let loaded: { kernels: Kernels; heap: Float64Array } | undefined;

function loadKernels(): { kernels: Kernels; heap: Float64Array } {
  if (loaded) return loaded;
  const memory = new WebAssembly.Memory({ initial: MEMORY_PAGES });
  loaded = { kernels: kernelLoader<Kernels>(wasmBase64)(memory), heap: new Float64Array(memory.buffer) };
  return loaded;
}

/** Computes every pair's value, in constant memory. Each row gets its runs by rising column. */
export function scanAllPairs(points: PointValues, space: Workspace, take: TakeRun): void {
  const { dimension, rows, cols } = points;
  const pays = (rows.length * cols.length) / dimension >= LEAST_KERNEL_TERMS;
  const kernel = pays && dimension <= LARGEST_KERNEL_DIMENSION && loadKernels().kernels[points.metric];
  if (kernel) scanInTiles(points, kernel, space, take);
  else scanOneByOne(points, space, take);
}

function scanOneByOne(points: PointValues, space: Workspace, take: TakeRun): void {
  const { dimension } = points;
  const measure = measureOf(points);
  const values = new Float64Array(points.cols.length / dimension);
  for (let row = 0; row < points.rows.length / dimension; row++) {
    for (let col = 0; col < values.length; col++) values[col] = measure(row, col);
    take(row, 0, values);
    space.visit(points.cols.length);
  }
}

function scanInTiles(points: PointValues, kernel: Kernel, space: Workspace, take: TakeRun): void {
  const { dimension, rows, cols } = points;
  const { heap } = loadKernels();
  const rowLengths = squaredLengths(rows, dimension);
  const colLengths = squaredLengths(cols, dimension);
  const widest = TILE * Math.ceil(RUN_COORDINATES / dimension / TILE);
  for (let firstCol = 0; firstCol < colLengths.length; firstCol += widest) {
    const width = Math.min(widest, colLengths.length - firstCol);
    const padded = TILE * Math.ceil(width / TILE);
    const out = padded * dimension;
    const rowAt = out + 2 * padded;
    layTiles(heap, cols.subarray(firstCol * dimension, (firstCol + width) * dimension), dimension, padded);
    heap.set(colLengths.subarray(firstCol, firstCol + width), out + padded);
    const values = heap.subarray(out, out + width);
    for (let row = 0; row < rowLengths.length; row++) {
      heap.set(rows.subarray(row * dimension, (row + 1) * dimension), rowAt);
      kernel(8 * rowAt, dimension, 0, 8 * out, 8 * (out + padded), rowLengths[row]);
      take(row, firstCol, values);
      space.visit(out);
    }
  }
}

function layTiles(heap: Float64Array, cols: Float64Array, dimension: number, padded: number): void {
  heap.fill(0, (padded - TILE) * dimension, padded * dimension);
  for (let col = 0; col < cols.length / dimension; col++) {
    const lane = (col - (col % TILE)) * dimension + (col % TILE);
    for (let axis = 0; axis < dimension; axis++) heap[lane + axis * TILE] = cols[col * dimension + axis];
  }
}
