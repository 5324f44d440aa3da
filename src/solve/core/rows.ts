// Compressed rows: the one form of a sparse graph. Seen from the columns, it is the rows of the transpose.
import type { PairList, SparseValues } from '../../model/problem.js';
import type { Workspace } from './workspace.js';

/** Row i has the entries from `rowStart[i]` up to `rowStart[i + 1]`, by rising column. */
export type CompressedRows = Omit<SparseValues, 'kind'>;

/** Which pairs there are, whatever they cost. */
export type Pattern = Omit<CompressedRows, 'values'>;

/** The first position from `low` up to `high` whose entry is at least `wanted`. */
export function lowerBound(sorted: Int32Array, wanted: number, low: number, high: number): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The position of a pair, or −1. */
export function findEdge({ rowStart, cols }: Pattern, row: number, col: number): number {
  const edge = lowerBound(cols, col, rowStart[row], rowStart[row + 1]);
  return edge < rowStart[row + 1] && cols[edge] === col ? edge : -1;
}

/** Where each vertex's entries start, once `ends` is sorted. */
export function startsOf(ends: Int32Array, count: number): Int32Array {
  const starts = new Int32Array(count + 1);
  for (let at = 0; at < ends.length; at++) starts[ends[at] + 1]++;
  for (let vertex = 0; vertex < count; vertex++) starts[vertex + 1] += starts[vertex];
  return starts;
}

/** The row of each edge. */
export function rowsOf({ rowStart, cols }: Pattern): Int32Array {
  const rows = new Int32Array(cols.length);
  for (let row = 0, edge = 0; row + 1 < rowStart.length; row++)
    for (; edge < rowStart[row + 1]; edge++) rows[edge] = row;
  return rows;
}

/** Pairs that all have one value. */
export const compress = ({ rows, cols }: PairList, rowCount: number, value: number): CompressedRows => ({
  rowStart: startsOf(rows, rowCount),
  cols,
  values: new Float64Array(cols.length).fill(value),
});

export function filterEdges(
  edges: CompressedRows,
  keeps: (row: number, edge: number) => boolean,
  space: Workspace,
): CompressedRows {
  const rowStart = new Int32Array(edges.rowStart.length);
  const cols = new Int32Array(edges.cols.length);
  const values = new Float64Array(cols.length);
  let count = 0;
  for (let row = 0; row + 1 < rowStart.length; row++) {
    const end = edges.rowStart[row + 1];
    for (let edge = edges.rowStart[row]; edge < end; edge++) {
      if (!keeps(row, edge)) continue;
      cols[count] = edges.cols[edge];
      values[count++] = edges.values[edge];
    }
    rowStart[row + 1] = count;
    space.visit(end - edges.rowStart[row]);
  }
  return { rowStart, cols: cols.subarray(0, count), values: values.subarray(0, count) };
}

/** The same edges by column, in `room` if that is given. */
export function transpose(
  { rowStart, cols, values }: CompressedRows,
  colCount: number,
  space: Workspace,
  room?: CompressedRows,
): CompressedRows {
  const turned = {
    rowStart: startsOf(cols, colCount),
    cols: room?.cols ?? new Int32Array(cols.length),
    values: room?.values ?? new Float64Array(cols.length),
  };
  const next = turned.rowStart.slice();
  for (let row = 0; row + 1 < rowStart.length; row++) {
    const end = rowStart[row + 1];
    for (let edge = rowStart[row]; edge < end; edge++) {
      const place = next[cols[edge]]++;
      turned.cols[place] = row;
      turned.values[place] = values[edge];
    }
    space.visit(end - rowStart[row]);
  }
  return turned;
}

/** An edge takes this much in the list itself and in the sorted copies that `byRow` makes. */
const BYTES_PER_LISTED_EDGE = 40;

/** Edges gathered in any order. One may be added twice, with the same value. */
export class EdgeList {
  length = 0;
  rows = new Int32Array(1024);
  cols = new Int32Array(this.rows.length);
  values = new Float64Array(this.rows.length);
  private readonly space: Workspace;

  constructor(space: Workspace) {
    this.space = space;
  }

  add(row: number, col: number, value: number): void {
    if (this.length === this.rows.length) this.expect(1);
    this.rows[this.length] = row;
    this.cols[this.length] = col;
    this.values[this.length++] = value;
  }

  /** Sorts by column, and then stably by row, by counting. */
  byRow(rowCount: number, colCount: number): CompressedRows {
    const { length, rows, cols, values, space } = this;
    const rowStart = startsOf(cols.subarray(0, length), colCount);
    const byCol = { rowStart, cols: new Int32Array(length), values: new Float64Array(length) };
    const next = rowStart.slice();
    for (let edge = 0; edge < length; edge++) {
      const place = next[cols[edge]]++;
      byCol.cols[place] = rows[edge];
      byCol.values[place] = values[edge];
      space.visit(1);
    }
    return withoutRepeats(transpose(byCol, rowCount, space));
  }

  /** Makes room for `count` more edges. */
  expect(count: number): void {
    const { rows, cols, values, length } = this;
    if (length + count <= rows.length) return;
    const room = Math.max(length + count, rows.length + (rows.length >> 1));
    this.space.reserve(BYTES_PER_LISTED_EDGE * (room - rows.length));
    this.rows = new Int32Array(room);
    this.cols = new Int32Array(room);
    this.values = new Float64Array(room);
    this.rows.set(rows);
    this.cols.set(cols);
    this.values.set(values);
  }
}

/** Drops each edge that repeats the one before it, in place. */
function withoutRepeats({ rowStart, cols, values }: CompressedRows): CompressedRows {
  let count = 0;
  for (let row = 0, edge = 0; row + 1 < rowStart.length; row++) {
    for (let last = -1; edge < rowStart[row + 1]; edge++) {
      if (cols[edge] === last) continue;
      last = cols[edge];
      cols[count] = last;
      values[count++] = values[edge];
    }
    rowStart[row + 1] = count;
  }
  return { rowStart, cols: cols.subarray(0, count), values: values.subarray(0, count) };
}
