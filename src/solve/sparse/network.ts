import type { Control } from '../../model/control.js';
import type { PairList } from '../../model/problem.js';
import type { Adjacency } from './adjacency.js';
import type { Meter } from './meter.js';
import { PathSearch } from './path-search.js';
import { type Loads, Shore } from './shore.js';
import { startsByTarget, transpose } from './transpose.js';

/** A problem of any size, in `min` form, with its edges by row. */
export interface Graph {
  rows: Loads;
  cols: Loads;
  edges: Adjacency;
  /** True if the least loads are known to be within reach. */
  isFeasible?: boolean;
}

const RESOLUTIONS = [1, 10, 12, 60, 100, 420, 1000, 10_000];

/** A graph with the pairs and duals found so far. */
export class Network {
  readonly rows: Shore;
  readonly cols: Shore;
  readonly meter: Meter;
  /** The largest dual that came from a guess (a hint, an auction) and not from a shortest path. */
  largestGuess = 0;
  isFeasible: boolean;
  /**
   * λ, a reward for each pair. That is the same as λ more on every row's penalty and dual, which is how it is
   * kept, so that no method has to know of it.
   */
  sizeDual = 0;
  private readonly rowPenalty: Float64Array;
  private readonly searches: (PathSearch | undefined)[] = [];
  private knownResolution: number | undefined;

  constructor({ rows, cols, edges, isFeasible = false }: Graph, meter: Meter) {
    let colStart: Int32Array | undefined;
    const startOfCols = (): Int32Array => {
      colStart ??= startsByTarget(edges.target, cols.maxLoad.length);
      return colStart;
    };
    this.rows = new Shore(
      rows,
      () => edges.start,
      () => edges,
    );
    this.cols = new Shore(cols, startOfCols, (room) => transpose(edges, startOfCols(), meter, room));
    this.rows.other = this.cols;
    this.cols.other = this.rows;
    this.meter = meter;
    this.isFeasible = isFeasible;
    this.rowPenalty = rows.penalty;
  }

  /** The shore that chooses first: a vertex that needs few partners finds them more cheaply. */
  get leader(): Shore {
    const { rows, cols } = this;
    return cols.partner.length * rows.count * 2 < rows.partner.length * cols.count ? cols : rows;
  }

  /** The work of reading the whole graph once. */
  get extent(): number {
    return this.rows.edges.target.length + this.rows.count + this.cols.count;
  }

  get pairCount(): number {
    let count = 0;
    for (let row = 0; row < this.rows.count; row++) count += this.rows.load[row];
    return count;
  }

  /** A factor that makes all costs and penalties whole (cents, means of a few marks), or ∞. Some optimal duals are as round. */
  get resolution(): number {
    const lists = [this.rows.edges.cost, this.rowPenalty, this.cols.penalty];
    this.knownResolution ??=
      RESOLUTIONS.find((scale) => lists.every((list) => isRound(list, scale))) ?? Infinity;
    return this.knownResolution;
  }

  /** Keeps integer duals on integer costs, and lets a guess fall on the ties of decimal ones. */
  round(dual: number): number {
    const { resolution } = this;
    return resolution === Infinity ? dual : Math.round(dual * resolution) / resolution;
  }

  searchFrom(shore: Shore): PathSearch {
    const side = shore === this.rows ? 0 : 1;
    this.searches[side] ??= new PathSearch(shore, this.meter);
    return this.searches[side];
  }

  /** Moves the penalties alone. */
  setSizeDual(value: number): void {
    const { rows } = this;
    this.sizeDual = value;
    for (let row = 0; row < rows.count; row++) {
      rows.penalty[row] = this.rowPenalty[row] + value;
      rows.setLoad(row, rows.load[row]);
    }
    this.meter.visit(rows.count);
  }

  noteGuess(duals: ArrayLike<number>): void {
    for (let vertex = 0; vertex < duals.length; vertex++) {
      this.largestGuess = Math.max(this.largestGuess, Math.abs(duals[vertex]));
    }
  }

  pairs(): PairList {
    const { count, load, slotStart, partner } = this.rows;
    const pairs = { rows: new Int32Array(this.pairCount), cols: new Int32Array(this.pairCount) };
    for (let row = 0, next = 0; row < count; row++) {
      for (let index = 0; index < load[row]; index++, next++) {
        pairs.rows[next] = row;
        pairs.cols[next] = partner[slotStart[row] + index];
      }
      if (load[row] > 1) pairs.cols.subarray(next - load[row], next).sort();
    }
    return pairs;
  }
}

function isRound(values: Float64Array, scale: number): boolean {
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (Math.floor(value) === value) continue;
    if (scale === 1 || Math.abs(Math.round(value * scale) / scale - value) > roundingSlack(value, 0))
      return false;
  }
  return true;
}

/** What rounding may leave in a difference of these two. Below 1 wherever integers are exact. */
export function roundingSlack(first: number, second: number): number {
  const magnitude = Math.abs(first) + Math.abs(second);
  return magnitude < 2 ** 55 ? Math.min(0.5, magnitude * 2 ** -48) : Math.min(1e300, magnitude * 2 ** -48);
}

const BYTES_PER_VERTEX = 200;
const BYTES_PER_EDGE = 56;

/** Asks for the working memory of a network, which includes its edges by column. */
export function reserveNetwork(control: Control, vertexCount: number, edgeCount: number): void {
  control.reserve(BYTES_PER_VERTEX * vertexCount + BYTES_PER_EDGE * edgeCount);
}
