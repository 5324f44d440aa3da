import type { Control } from '../../model/control.js';
import type { Adjacency } from '../sparse/adjacency.js';
import { EdgeList } from '../sparse/edge-list.js';
import type { Meter } from '../sparse/meter.js';
import { reserveNetwork } from '../sparse/network.js';
import type { Loads } from '../sparse/shore.js';

const BYTES_PER_OFFER = 12;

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
  private readonly control: Control;
  private reservedEdges = 0;
  private reservedOffers = 0;

  constructor(matrix: Matrix, meter: Meter) {
    this.matrix = matrix;
    this.rowCount = matrix.rows.maxLoad.length;
    this.colCount = matrix.cols.maxLoad.length;
    this.list = new EdgeList(meter);
    const bytes = Math.ceil((this.rowCount * this.colCount) / 8);
    this.control = meter.control;
    this.control.reserve(bytes);
    reserveNetwork(this.control, this.rowCount + this.colCount, 0);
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

  /** Each round's memory takes the place of the last one's, so only the growth is asked for. */
  reserveOffers(count: number): void {
    if (count <= this.reservedOffers) return;
    this.control.reserve(BYTES_PER_OFFER * (count - this.reservedOffers));
    this.reservedOffers = count;
  }

  edges(): Adjacency {
    reserveNetwork(this.control, 0, this.count - this.reservedEdges);
    this.reservedEdges = this.count;
    return this.list.byRow(this.rowCount, this.colCount);
  }
}
