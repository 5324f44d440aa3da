import type { Adjacency } from '../sparse/adjacency.js';
import { EdgeList } from '../sparse/edge-list.js';
import type { Meter } from '../sparse/meter.js';
import type { Loads } from '../sparse/shore.js';

export interface Matrix {
  rows: Loads;
  cols: Loads;
  /** Row by row, with NaN where a pair is not allowed. */
  cells: Float64Array;
  sign: 1 | -1;
}

/** The cells of a matrix that the sparse solver gets to see. The set only grows. */
export class Candidates {
  readonly matrix: Matrix;
  readonly rowCount: number;
  readonly colCount: number;
  private readonly list: EdgeList;
  private readonly bits: Uint8Array;

  constructor(matrix: Matrix, meter: Meter) {
    this.matrix = matrix;
    this.rowCount = matrix.rows.maxLoad.length;
    this.colCount = matrix.cols.maxLoad.length;
    this.list = new EdgeList(meter);
    const bytes = Math.ceil((this.rowCount * this.colCount) / 8);
    meter.control.reserve(bytes);
    this.bits = new Uint8Array(bytes);
  }

  get count(): number {
    return this.list.length;
  }

  has(cell: number): boolean {
    return (this.bits[cell >>> 3] & (1 << (cell & 7))) !== 0;
  }

  add(row: number, col: number): void {
    const cell = row * this.colCount + col;
    const cost = this.matrix.sign * this.matrix.cells[cell];
    if (this.has(cell) || Number.isNaN(cost)) return;
    this.bits[cell >>> 3] |= 1 << (cell & 7);
    this.list.add(row, col, cost);
  }

  edges(): Adjacency {
    return this.list.byRow(this.rowCount, this.colCount);
  }
}
