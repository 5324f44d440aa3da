import type { Control } from '../../model/control.js';
import type { PairList } from '../../model/problem.js';
import { type Adjacency, startsByTarget, transpose } from './adjacency.js';
import type { Meter } from './meter.js';
import { type Loads, Shore } from './shore.js';

/** A problem of any size, in `min` form, with its edges by row. */
export interface Graph {
  rows: Loads;
  cols: Loads;
  edges: Adjacency;
}

/** A graph with the pairs and duals found so far. */
export class Network {
  readonly rows: Shore;
  readonly cols: Shore;
  readonly meter: Meter;
  /** The largest dual that came from a guess (a hint, an auction) and not from a shortest path. */
  largestGuess = 0;
  isHinted = false;
  private integral: boolean | undefined;

  constructor({ rows, cols, edges }: Graph, meter: Meter) {
    const colCount = cols.maxLoad.length;
    let colStart: Int32Array | undefined;
    const colDegree = (col: number): number => {
      colStart ??= startsByTarget(edges.target, colCount);
      return colStart[col + 1] - colStart[col];
    };
    const rowDegree = (row: number): number => edges.start[row + 1] - edges.start[row];
    this.rows = new Shore(rows, rowDegree, () => edges);
    this.cols = new Shore(cols, colDegree, () => transpose(edges, colCount, meter));
    this.rows.other = this.cols;
    this.cols.other = this.rows;
    this.meter = meter;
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

  /** Whether the duals must be integers. */
  get isIntegral(): boolean {
    this.integral ??= [this.rows.edges.cost, this.rows.penalty, this.cols.penalty].every(allIntegers);
    return this.integral;
  }

  noteGuess(duals: Float64Array): void {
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

function allIntegers(values: Float64Array): boolean {
  for (let index = 0; index < values.length; index++) {
    if (Math.floor(values[index]) !== values[index]) return false;
  }
  return true;
}

/** What rounding may leave in a difference of these two. Below 1, so that integers compare exactly. */
export function roundingSlack(first: number, second: number): number {
  return Math.min(0.5, (Math.abs(first) + Math.abs(second)) * 2 ** -48);
}

const BYTES_PER_VERTEX = 160;
const BYTES_PER_EDGE = 40;

/** Asks for the working memory of a network, which includes its edges by column. */
export function reserveNetwork(control: Control, vertexCount: number, edgeCount: number): void {
  control.reserve(BYTES_PER_VERTEX * vertexCount + BYTES_PER_EDGE * edgeCount);
}
