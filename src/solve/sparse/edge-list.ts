import type { Adjacency } from './adjacency.js';
import type { Meter } from './meter.js';
import { startsByTarget, transpose } from './transpose.js';

const FIRST_CAPACITY = 1024;
/** The list itself, and the two sorted copies that `byRow` makes. */
const BYTES_PER_EDGE = 40;

/** Distinct edges, gathered in any order. */
export class EdgeList {
  length = 0;
  private rows = new Int32Array(FIRST_CAPACITY);
  private cols = new Int32Array(FIRST_CAPACITY);
  private costs = new Float64Array(FIRST_CAPACITY);
  private readonly meter: Meter;

  constructor(meter: Meter) {
    this.meter = meter;
  }

  add(row: number, col: number, cost: number): void {
    if (this.length === this.rows.length) this.grow();
    this.rows[this.length] = row;
    this.cols[this.length] = col;
    this.costs[this.length++] = cost;
  }

  /** A counting sort by column, and then by row. */
  byRow(rowCount: number, colCount: number): Adjacency {
    const { length, rows, cols, costs, meter } = this;
    const start = startsByTarget(cols.subarray(0, length), colCount);
    const next = start.slice();
    const byCol = { start, target: new Int32Array(length), cost: new Float64Array(length) };
    for (let edge = 0; edge < length; edge++) {
      const place = next[cols[edge]]++;
      byCol.target[place] = rows[edge];
      byCol.cost[place] = costs[edge];
      meter.visit(1);
    }
    return transpose(byCol, startsByTarget(byCol.target, rowCount), meter);
  }

  private grow(): void {
    const { rows, cols, costs, length } = this;
    const extra = length >> 1;
    this.meter.control.reserve(BYTES_PER_EDGE * extra);
    this.rows = new Int32Array(length + extra);
    this.cols = new Int32Array(length + extra);
    this.costs = new Float64Array(length + extra);
    this.rows.set(rows);
    this.cols.set(cols);
    this.costs.set(costs);
  }
}
