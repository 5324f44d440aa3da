// Finds, among the pairs of two sets of points, those that may break given duals, without looking at most of them,
// which is ten times as fast for some thousands of points. It walks a tree where that excludes much, and otherwise
// scans all columns in SIMD. Its memory is linear.
import type { Control } from '../../model/control.js';
import type { Metric, PointValues } from '../../model/problem.js';
import { CoarsePoints, coarseLength } from './coarse-points.js';
import { kernelLoader } from './kernel-loader.js';
import { allowanceOf, squaredNorms, unitVectors } from './metrics.js';
import { LEAF_SIZE, leafCountOf, leafLength, PointTree, recordLength } from './point-tree.js';
import { wasmBase64 } from './search.generated.js';

/** A row's part of a query. */
export interface Target {
  worst: number;
  head: number;
  rest: number;
}

/**
 * Asks for the pairs whose cost is at most `worst`, and whose floor is below 0. The floor is
 * weight × cost − (the column's head + `head`) − (the column's rest + `rest`).
 * A cost is the value in its form under `min`, made worse by the metric's allowance.
 */
export interface Query {
  /** A cost counts once, or not at all in a ray. */
  weight: number;
  /** The heads of the columns, and then their rests. By default all are 0. */
  colDuals: Float64Array | undefined;
  aim(row: number, target: Target): void;
}

interface Kernel {
  open(metric: number, dimension: number, nodes: number, sign: number, offset: number, epsilon: number): void;
  begin(weight: number): void;
  aim(point: number, worst: number, head: number, rest: number, output: number): void;
  scan(firstLeaf: number, endLeaf: number): number;
  screen(firstLeaf: number, endLeaf: number, row: number, cols: number, scale: number, slack: number): number;
  descend(record: number, firstLeaf: number, endLeaf: number): number;
  nodesVisited(): number;
}

interface Geometry {
  /** The metric's number in assembly/search.entry.ts. */
  code: number;
  freedom: number;
  curvature: number;
  /** Gives the points that the kernel works on, where they are not the problem's own. Its values are then inexact. */
  embed?(points: Float64Array, dimension: number): Float64Array;
}

const GEOMETRIES: Record<Metric, Geometry> = {
  sqeuclidean: { code: 0, freedom: 4, curvature: 1 },
  euclidean: { code: 1, freedom: 4, curvature: 0 },
  manhattan: { code: 2, freedom: 4, curvature: 0 },
  iou: { code: 3, freedom: 0, curvature: 0 },
  cosine: { code: 4, freedom: 2, curvature: 1, embed: halvedDirections },
  haversine: { code: 5, freedom: 2, curvature: 0, embed: unitVectors },
};

/** Scales the vectors to the length √½. Between these, the squared distance is the cosine distance. */
function halvedDirections(points: Float64Array, dimension: number): Float64Array {
  const lengths = squaredNorms(points, dimension).map((norm) => Math.sqrt(2 * norm));
  const directions = new Float64Array(points.length);
  for (let point = 0, at = 0; point < lengths.length; point++)
    for (let axis = 0; axis < dimension; axis++, at++) directions[at] = points[at] / lengths[point];
  return directions;
}

/** With fewer coordinates to compare than this, the search does not pay for its WebAssembly memory. */
const LEAST_WORK = 200_000;
/** A side needs this many points for a tree to pay. In more dimensions a tree costs more and saves less. */
const fewestForTree = (dimension: number): number => 100 * Math.min(80, Math.max(4, dimension));
/** These metrics grow with the squared distance of the kernel's points, so coarse points can bound them. */
const SCREENED_METRICS: readonly Metric[] = ['sqeuclidean', 'euclidean', 'cosine'];
const FEWEST_SCREENED_AXES = 8;
/** A scan takes this many rows through one block of columns, while that is in the first cache. */
const BATCH = 16;
const BLOCK_BYTES = 16_384;
/** Where the tree excludes little, up to this many rows are scanned before it is tried again. */
const LONGEST_PAUSE = 1024;
const WORK_PER_CHECKPOINT = 2_000_000;
/** Addresses come back from the kernel as signed numbers. */
const MOST_BYTES = 2 ** 31;

const kernelOn = kernelLoader<Kernel>(wasmBase64);

/** The memory begins with the leaves. */
interface Layout {
  dimension: number;
  colCount: number;
  leafCount: number;
  /** The offsets of the nodes and of the rows, in float64s. */
  nodes: number;
  rows: number;
  /** The size of one coarse point, or 0 if there are none. */
  coarseWords: number;
  /** The offsets of the coarse points and of the outputs, in 32-bit words. */
  coarseCols: number;
  coarseRows: number;
  outputs: number;
  bytes: number;
}

function layoutOf(
  rowCount: number,
  colCount: number,
  dimension: number,
  hasTree: boolean,
  isScreened: boolean,
): Layout {
  const leafCount = leafCountOf(colCount);
  const batch = Math.min(BATCH, rowCount);
  const nodes = leafCount * leafLength(dimension);
  const rows = nodes + (hasTree ? leafCount * recordLength(dimension) : 0);
  const coarseWords = isScreened ? coarseLength(dimension) : 0;
  const coarseCols = 2 * (rows + batch * dimension);
  const coarseRows = coarseCols + leafCount * LEAF_SIZE * coarseWords;
  const outputs = coarseRows + batch * coarseWords;
  const bytes = 4 * (outputs + batch * colCount);
  return { dimension, colCount, leafCount, nodes, rows, coarseWords, coarseCols, coarseRows, outputs, bytes };
}

export class PointSearch {
  /** This counts the leaves scanned and the records of nodes visited, over all queries. */
  work = 0;
  private readonly kernel: Kernel;
  private readonly control: Control;
  private readonly layout: Layout;
  private readonly numbers: Float64Array;
  private readonly words: Int32Array;
  private readonly rows: Float64Array;
  private readonly tree: PointTree;
  private readonly coarse: CoarsePoints | undefined;
  private readonly targets = Array.from(
    { length: BATCH },
    (): Target => ({ worst: 0.5, head: 0.5, rest: 0.5 }),
  );
  /** Where the output of each row of the batch ends. */
  private readonly ends = new Int32Array(BATCH);
  private query: Query | undefined;
  private batchStart = 0;
  private batchEnd = 0;
  private scanUntil = 0;
  private pause = 1;
  private workAtCheckpoint = 0;

  /** Gives undefined where the plain metric must, or may as well, look at every pair. */
  static of(points: PointValues, sign: number, control: Control): PointSearch | undefined {
    const { metric, rows, cols } = points;
    const [rowCount, colCount] = [rows.length / points.dimension, cols.length / points.dimension];
    // The kernel has only a lower bound on an arc, which is of no use under `max`.
    if (!(rowCount * cols.length >= LEAST_WORK) || (metric === 'haversine' && sign < 0)) return undefined;
    const hasTree = sign > 0 && Math.min(rowCount, colCount) >= fewestForTree(points.dimension);
    const isScreened =
      sign > 0 && SCREENED_METRICS.includes(metric) && points.dimension >= FEWEST_SCREENED_AXES;
    const layout = layoutOf(
      rowCount,
      colCount,
      metric === 'haversine' ? 3 : points.dimension,
      hasTree,
      isScreened,
    );
    if (layout.bytes >= MOST_BYTES) return undefined;
    control.reserve(layout.bytes);
    const memory = memoryWithKernel(layout.bytes);
    if (memory) return new PointSearch(points, sign, layout, memory, control);
    control.release(layout.bytes);
    return undefined;
  }

  private constructor(
    points: PointValues,
    sign: number,
    layout: Layout,
    memory: WebAssembly.Memory,
    control: Control,
  ) {
    const { code, freedom, curvature, embed } = GEOMETRIES[points.metric];
    const { dimension, nodes } = layout;
    const epsilon = (dimension + 8) / 2 ** 50;
    this.kernel = kernelOn(memory);
    this.control = control;
    this.layout = layout;
    this.numbers = new Float64Array(memory.buffer);
    this.words = new Int32Array(memory.buffer);
    this.rows = embed?.(points.rows, points.dimension) ?? points.rows;
    const cols = embed?.(points.cols, points.dimension) ?? points.cols;
    this.tree = new PointTree(
      { points: cols, dimension, freedom: Math.min(freedom, dimension), curvature, epsilon },
      this.numbers.subarray(0, nodes),
      this.numbers.subarray(nodes, layout.rows),
      control,
    );
    this.coarse =
      layout.coarseWords > 0 ? new CoarsePoints(this.rows, cols, dimension, memory.buffer) : undefined;
    control.checkpoint();
    this.coarse?.writeColumns(cols, this.tree.order, layout.coarseCols);
    const offset = allowanceOf(points) - (embed ? epsilon : 0);
    this.kernel.open(code, dimension, 8 * nodes, sign, offset, epsilon);
  }

  begin(query: Query): void {
    const { nodes, rows } = this.layout;
    this.query = query;
    this.batchEnd = 0;
    this.scanUntil = nodes < rows ? 0 : Number.POSITIVE_INFINITY;
    this.pause = 1;
    this.tree.setDuals(query.colDuals);
    this.kernel.begin(query.weight);
  }

  /** Writes to `cols` the columns that the query asks for, and perhaps others. The rows must come in order. */
  find(row: number, cols: Int32Array): number {
    if (row >= this.batchEnd) {
      this.batchStart = row;
      if (row < this.scanUntil) this.scanBatch();
      else this.walkTree(row);
    }
    const slot = row - this.batchStart;
    const first = this.outputOf(slot) / 4;
    const count = this.ends[slot] / 4 - first;
    for (let at = 0; at < count; at++) cols[at] = this.tree.order[this.words[first + at]];
    return count;
  }

  close(): void {
    this.control.release(this.layout.bytes);
  }

  private walkTree(row: number): void {
    const { leafCount } = this.layout;
    this.loadBatch(1);
    this.aim(0);
    this.ends[0] = this.kernel.descend(1, 0, leafCount);
    const visits = this.kernel.nodesVisited();
    this.addWork(visits);
    // A visit costs about as much as two leaves, so a walk with this many was no faster than a scan.
    this.pause = visits > leafCount / 3 ? Math.min(2 * this.pause, LONGEST_PAUSE) : 1;
    this.scanUntil = row + this.pause;
  }

  private scanBatch(): void {
    const { kernel, coarse } = this;
    const { leafCount, dimension, coarseWords, coarseRows, coarseCols } = this.layout;
    const count = Math.min(BATCH, Math.min(this.scanUntil, this.rows.length / dimension) - this.batchStart);
    const step = Math.ceil(BLOCK_BYTES / (coarse ? 4 * LEAF_SIZE * coarseWords : 8 * leafLength(dimension)));
    this.loadBatch(count);
    for (let slot = 0; slot < count; slot++)
      coarse?.writeRow(this.rows, this.batchStart + slot, coarseRows + slot * coarseWords);
    for (let first = 0; first < leafCount; first += step) {
      const end = Math.min(first + step, leafCount);
      for (let slot = 0; slot < count; slot++) {
        this.aim(slot);
        const row = 4 * (coarseRows + slot * coarseWords);
        this.ends[slot] = coarse
          ? kernel.screen(first, end, row, 4 * coarseCols, coarse.scale, coarse.slack)
          : kernel.scan(first, end);
      }
      this.addWork(count * (end - first));
    }
  }

  private loadBatch(count: number): void {
    const { dimension, rows } = this.layout;
    this.batchEnd = this.batchStart + count;
    for (let at = 0; at < count * dimension; at++)
      this.numbers[rows + at] = this.rows[this.batchStart * dimension + at];
    for (let slot = 0; slot < count; slot++) {
      this.query?.aim(this.batchStart + slot, this.targets[slot]);
      this.ends[slot] = this.outputOf(slot);
    }
  }

  private aim(slot: number): void {
    const { worst, head, rest } = this.targets[slot];
    const { rows, dimension } = this.layout;
    this.kernel.aim(8 * (rows + slot * dimension), worst, head, rest, this.ends[slot]);
  }

  private outputOf(slot: number): number {
    return 4 * (this.layout.outputs + slot * this.layout.colCount);
  }

  private addWork(steps: number): void {
    this.work += steps;
    if ((this.work - this.workAtCheckpoint) * leafLength(this.layout.dimension) < WORK_PER_CHECKPOINT) return;
    this.workAtCheckpoint = this.work;
    this.control.checkpoint();
  }
}

/** A page's content security policy may forbid WebAssembly, and an old browser may lack SIMD. */
function memoryWithKernel(bytes: number): WebAssembly.Memory | undefined {
  try {
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / 65_536) });
    kernelOn(memory);
    return memory;
  } catch {
    return undefined;
  }
}
