import type { Metric, PointValues } from '../../model/problem.js';
import type { Meter } from '../sparse/meter.js';
import { wasmBase64 } from './distances.generated.js';
import { measureOf, squaredLengths } from './metrics.js';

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
  const module = new WebAssembly.Module(Uint8Array.from(atob(wasmBase64), (char) => char.charCodeAt(0)));
  const kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as Kernels;
  loaded = { kernels, heap: new Float64Array(memory.buffer) };
  return loaded;
}

/** Computes every pair's value, in constant memory. Each row gets its runs by rising column. */
export function scanAllPairs(points: PointValues, meter: Meter, take: TakeRun): void {
  const { dimension, rows, cols } = points;
  const pays = (rows.length * cols.length) / dimension >= LEAST_KERNEL_TERMS;
  const kernel = pays && dimension <= LARGEST_KERNEL_DIMENSION && loadKernels().kernels[points.metric];
  if (kernel) scanInTiles(points, kernel, meter, take);
  else scanOneByOne(points, meter, take);
}

function scanOneByOne(points: PointValues, meter: Meter, take: TakeRun): void {
  const { dimension } = points;
  const measure = measureOf(points);
  const values = new Float64Array(points.cols.length / dimension);
  for (let row = 0; row < points.rows.length / dimension; row++) {
    for (let col = 0; col < values.length; col++) values[col] = measure(row, col);
    take(row, 0, values);
    meter.visit(points.cols.length);
  }
}

function scanInTiles(points: PointValues, kernel: Kernel, meter: Meter, take: TakeRun): void {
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
      meter.visit(out);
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
