// Costs that a problem states: as a matrix, or as edges.
import { kernelLoader, oncePerMemory } from '../../model/kernel-loader.js';
import type { DenseValues } from '../../model/problem.js';
import { type Amount, amountAt, mapAmount } from '../core/instance.js';
import { type CompressedRows, findEdge } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';
import { type CostMatrix, Costs, emptyRow, type Row } from './costs.js';
import { wasmBase64 } from './within.generated.js';

const kernelOn = oncePerMemory(kernelLoader<{ listWithin(...numbers: number[]): number }>(wasmBase64));
/** Pairs are copied out in batches of this many. A batch and one more row fit in the least scratch space. */
const PAIRS_A_BATCH = 4096;

const KEPT_OR_GONE = Float64Array.of(0, Number.NaN);

/** A problem's values, times `sign`. Those that are dearer than their row's `dearest` are no pairs. */
export abstract class SourceCosts extends Costs {
  protected readonly sign: 1 | -1;
  protected readonly dearest: Amount;
  private buffer: Row | undefined;

  constructor(rowCount: number, colCount: number, sign: 1 | -1, dearest: Amount, edgeCount?: number) {
    super(rowCount, colCount, edgeCount);
    this.sign = sign;
    this.dearest = dearest;
  }

  protected abstract valueAt(row: number, col: number): number;

  /** Writes the row's pairs, and gives their number. */
  protected abstract fillRow(row: number, dearest: number, into: Row): number;

  readRow(row: number): Row {
    this.buffer ??= emptyRow(this.colCount);
    this.buffer.count = this.fillRow(row, amountAt(this.dearest, row), this.buffer);
    return this.buffer;
  }

  costOf(row: number, col: number): number {
    const cost = this.sign * this.valueAt(row, col);
    return cost <= amountAt(this.dearest, row) ? cost : Number.NaN;
  }
}

export class MatrixCosts extends SourceCosts {
  private readonly values: DenseValues;

  constructor(
    values: DenseValues,
    rowCount: number,
    colCount: number,
    sign: 1 | -1 = 1,
    dearest: Amount = Infinity,
  ) {
    super(rowCount, colCount, sign, dearest);
    this.values = values;
  }

  override get matrix(): CostMatrix | undefined {
    const { cells, scratch } = this.values;
    return this.dearest === Infinity ? { kind: 'dense', cells, scratch, sign: this.sign } : undefined;
  }

  override within(dearest: number): Costs {
    const lower = mapAmount(this.dearest, (own) => Math.min(own, dearest));
    return new MatrixCosts(this.values, this.rowCount, this.colCount, this.sign, lower);
  }

  override writeCells(cells: Float64Array, width: number, space: Workspace): void {
    const { colCount, sign } = this;
    for (let row = 0; row < this.rowCount; row++) {
      const line = cells.subarray(row * width, row * width + colCount);
      const dearest = amountAt(this.dearest, row);
      line.set(this.values.cells.subarray(row * colCount, (row + 1) * colCount));
      if (sign < 0) for (let col = 0; col < colCount; col++) line[col] = -line[col];
      // With no branch, which a limit near the median would mispredict.
      if (dearest < Infinity)
        for (let col = 0; col < colCount; col++) line[col] += KEPT_OR_GONE[+(line[col] > dearest)];
      space.visit(colCount);
    }
  }

  /** Lists the pairs in the matrix's scratch space, a few rows at a time. */
  override toEdges(space: Workspace): CompressedRows {
    const { rowCount, colCount, sign, dearest } = this;
    const { cells, scratch } = this.values;
    if (!scratch) return super.toEdges(space);
    const { listWithin } = kernelOn(scratch.memory);
    const room = colCount + PAIRS_A_BATCH;
    const costs = new Float64Array(scratch.memory.buffer, scratch.offset, room);
    const cols = new Int32Array(scratch.memory.buffer, scratch.offset + 8 * room, room);
    const rowStart = new Int32Array(rowCount + 1);
    const edges = { rowStart, cols: cols.slice(0, 0), values: costs.slice(0, 0) };
    for (let row = 0, copied = 0; row < rowCount; row++) {
      const [at, used] = [cells.byteOffset + 8 * row * colCount, rowStart[row] - copied];
      const [colsAt, costsAt] = [cols.byteOffset + 4 * used, costs.byteOffset + 8 * used];
      const end = rowStart[row] + listWithin(at, colCount, sign, amountAt(dearest, row), colsAt, costsAt);
      rowStart[row + 1] = end;
      space.visit(colCount);
      if (end - copied < PAIRS_A_BATCH && row + 1 < rowCount) continue;
      if (end > edges.cols.length) {
        // As many as the rows so far suggest, and some more.
        const length = Math.ceil(Math.min(this.mostPairs, 8 * end, (1.25 * end * rowCount) / (row + 1)));
        space.reserve(12 * (length - edges.cols.length));
        const former = { ...edges };
        edges.cols = new Int32Array(length);
        edges.values = new Float64Array(length);
        edges.cols.set(former.cols.subarray(0, copied));
        edges.values.set(former.values.subarray(0, copied));
      }
      edges.cols.set(cols.subarray(0, end - copied), copied);
      edges.values.set(costs.subarray(0, end - copied), copied);
      copied = end;
    }
    const total = rowStart[rowCount];
    return { rowStart, cols: edges.cols.subarray(0, total), values: edges.values.subarray(0, total) };
  }

  protected valueAt(row: number, col: number): number {
    return this.values.cells[row * this.colCount + col];
  }

  protected fillRow(row: number, dearest: number, { cols, costs }: Row): number {
    const { colCount, sign } = this;
    const { cells } = this.values;
    let count = 0;
    for (let col = 0, cell = row * colCount; col < colCount; col++, cell++) {
      const cost = sign * cells[cell];
      cols[count] = col;
      costs[count] = cost;
      count += +(cost <= dearest);
    }
    return count;
  }
}

export class EdgeCosts extends SourceCosts {
  private readonly edges: CompressedRows;

  constructor(edges: CompressedRows, colCount: number, sign: 1 | -1 = 1, dearest: Amount = Infinity) {
    super(edges.rowStart.length - 1, colCount, sign, dearest, edges.cols.length);
    this.edges = edges;
  }

  override toEdges(space: Workspace): CompressedRows {
    if (this.dearest !== Infinity) return super.toEdges(space);
    if (this.sign === 1) return this.edges;
    const { rowStart, cols, values } = this.edges;
    space.reserve(values.byteLength);
    const costs = new Float64Array(values.length);
    for (let edge = 0; edge < values.length; edge++) costs[edge] = 0 - values[edge];
    return { rowStart, cols, values: costs };
  }

  protected valueAt(row: number, col: number): number {
    const edge = findEdge(this.edges, row, col);
    return edge < 0 ? Number.NaN : this.edges.values[edge];
  }

  protected fillRow(row: number, dearest: number, { cols, costs }: Row): number {
    const { edges, sign } = this;
    let count = 0;
    for (let edge = edges.rowStart[row]; edge < edges.rowStart[row + 1]; edge++) {
      const cost = sign * edges.values[edge];
      cols[count] = edges.cols[edge];
      costs[count] = cost;
      count += +(cost <= dearest);
    }
    return count;
  }
}

/** The same pairs, written down as a list of edges. */
export const asEdges = (costs: Costs, space: Workspace): Costs =>
  new EdgeCosts(costs.toEdges(space), costs.colCount);
