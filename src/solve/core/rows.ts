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

export function degreesOf(starts: Int32Array): Int32Array {
  const degrees = starts.slice(1);
  for (let vertex = 0; vertex < degrees.length; vertex++) degrees[vertex] -= starts[vertex];
  return degrees;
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

/** There are 2^7 blocks, so that the first-level cache holds the write positions of all. */
const BLOCK_BITS = 7;

/**
 * The same edges by column, in `room` if that is given. Writing each edge straight to its place would miss the
 * cache every time, so they go to a block of columns first, and each block is then sorted by itself.
 */
export function transpose(
  edges: CompressedRows,
  colCount: number,
  space: Workspace,
  room?: CompressedRows,
): CompressedRows {
  const { length } = edges.cols;
  const colStart = startsOf(edges.cols, colCount);
  const turned = {
    rowStart: colStart,
    cols: room?.cols ?? new Int32Array(length),
    values: room?.values ?? new Float64Array(length),
  };
  const shift = Math.max(0, 32 - Math.clz32(colCount) - BLOCK_BITS);
  const blockStart = new Int32Array((colCount >> shift) + 2).map(
    (_, block) => colStart[Math.min(colCount, block << shift)],
  );
  const owners = spreadOverBlocks(edges, turned, blockStart.slice(), shift, space);
  if (shift > 0) sortBlocks(turned, owners, blockStart, space);
  return turned;
}

/** Returns the column that each entry belongs to. */
function spreadOverBlocks(
  { rowStart, cols, values }: CompressedRows,
  turned: CompressedRows,
  next: Int32Array,
  shift: number,
  space: Workspace,
): Int32Array {
  const owners = new Int32Array(cols.length);
  for (let row = 0; row + 1 < rowStart.length; row++) {
    const end = rowStart[row + 1];
    for (let edge = rowStart[row]; edge < end; edge++) {
      const place = next[cols[edge] >> shift]++;
      owners[place] = cols[edge];
      turned.cols[place] = row;
      turned.values[place] = values[edge];
    }
    space.visit(end - rowStart[row]);
  }
  return owners;
}

function sortBlocks(
  { rowStart, cols, values }: CompressedRows,
  owners: Int32Array,
  blockStart: Int32Array,
  space: Workspace,
): void {
  const next = rowStart.slice();
  const longest = Math.max(...degreesOf(blockStart));
  const blockCols = new Int32Array(longest);
  const blockValues = new Float64Array(longest);
  for (let block = 1; block < blockStart.length; block++) {
    const first = blockStart[block - 1];
    const count = blockStart[block] - first;
    blockCols.set(cols.subarray(first, first + count));
    blockValues.set(values.subarray(first, first + count));
    for (let index = 0; index < count; index++) {
      const place = next[owners[first + index]]++;
      cols[place] = blockCols[index];
      values[place] = blockValues[index];
    }
    space.visit(count);
  }
}

/** A row of up to this many edges is quickest to sort by insertion. */
const SHORT_ROW = 64;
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

  /** A counting sort by row. Short rows are kept in order as they fill, and long ones are sorted by a second pass. */
  byRow(rowCount: number, colCount: number): CompressedRows {
    const { length, rows, cols, values, space } = this;
    const rowStart = startsOf(rows.subarray(0, length), rowCount);
    const areShort = degreesOf(rowStart).every((degree) => degree <= SHORT_ROW);
    const [owners, partners] = areShort ? [rows, cols] : [cols, rows];
    const starts = areShort ? rowStart : startsOf(cols.subarray(0, length), colCount);
    const next = starts.slice();
    const sorted = { rowStart: starts, cols: new Int32Array(length), values: new Float64Array(length) };
    for (let edge = 0; edge < length; edge++) {
      const first = starts[owners[edge]];
      let place = next[owners[edge]]++;
      for (; areShort && place > first && sorted.cols[place - 1] > partners[edge]; place--) {
        sorted.cols[place] = sorted.cols[place - 1];
        sorted.values[place] = sorted.values[place - 1];
      }
      sorted.cols[place] = partners[edge];
      sorted.values[place] = values[edge];
      space.visit(1);
    }
    return withoutRepeats(areShort ? sorted : transpose(sorted, rowCount, space));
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
