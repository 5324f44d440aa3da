import type { Control } from '../../model/control.js';
import type { DenseValues, PairList, SparseValues } from '../../model/problem.js';

/** Room for one row's pairs. */
export interface RowBuffer {
  cols: Int32Array;
  costs: Float64Array;
}

/** The pairs that a solver may choose, read row by row, so that no restriction needs a copy of the values. */
export interface Costs {
  readonly source: DenseValues | SparseValues;
  /** Where the pairs are exactly those of `source`: the sign that makes costs of its values. */
  readonly verbatimSign?: 1 | -1;
  /** Writes the row's pairs, by rising column, and gives their number. */
  readRow(row: number, into: RowBuffer): number;
  /** The cost of a pair that `readRow` gives, or of a locked one. For another cell of a matrix it may be NaN. */
  costOf(row: number, col: number): number;
}

/** The first position from `low` up to `high` whose entry is at least `wanted`. */
export function lowerBound(sorted: Int32Array, wanted: number, low = 0, high = sorted.length): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Stored values as costs, without those that are absent or dearer than `dearest`. */
export class StoredCosts implements Costs {
  readonly source: DenseValues | SparseValues;
  readonly verbatimSign: 1 | -1 | undefined;
  private readonly colCount: number;
  private readonly sign: 1 | -1;
  private readonly dearest: number;

  constructor(source: DenseValues | SparseValues, colCount: number, sign: 1 | -1, dearest = Infinity) {
    this.source = source;
    this.verbatimSign = dearest === Infinity ? sign : undefined;
    this.colCount = colCount;
    this.sign = sign;
    this.dearest = dearest;
  }

  readRow(row: number, { cols, costs }: RowBuffer): number {
    const { source, colCount, sign, dearest } = this;
    let count = 0;
    if (source.kind === 'dense') {
      const { cells } = source;
      for (let col = 0, cell = row * colCount; col < colCount; col++, cell++) {
        const cost = sign * cells[cell];
        cols[count] = col;
        costs[count] = cost;
        count += +(cost <= dearest);
      }
      return count;
    }
    for (let entry = source.rowStart[row]; entry < source.rowStart[row + 1]; entry++) {
      const cost = sign * source.values[entry];
      cols[count] = source.cols[entry];
      costs[count] = cost;
      count += +(cost <= dearest);
    }
    return count;
  }

  costOf(row: number, col: number): number {
    const { source, sign } = this;
    if (source.kind === 'dense') return sign * source.cells[row * this.colCount + col];
    return sign * source.values[lowerBound(source.cols, col, source.rowStart[row], source.rowStart[row + 1])];
  }
}

/** Closes up a row over the columns `dropped`, which rise, and gives how many pairs are left. */
function dropColumns({ cols, costs }: RowBuffer, count: number, dropped: Int32Array): number {
  let kept = 0;
  let from = 0;
  const keepUpTo = (end: number): void => {
    if (kept < from) {
      cols.copyWithin(kept, from, end);
      costs.copyWithin(kept, from, end);
    }
    kept += end - from;
    from = end + 1;
  };
  for (const col of dropped) {
    const at = lowerBound(cols, col, from, count);
    if (at < count && cols[at] === col) keepUpTo(at);
  }
  keepUpTo(count);
  return kept;
}

export function withoutPairs(costs: Costs, pairs: PairList): Costs {
  if (pairs.rows.length === 0) return costs;
  const readRow = (row: number, into: RowBuffer): number => {
    const count = costs.readRow(row, into);
    const first = lowerBound(pairs.rows, row);
    if (pairs.rows[first] !== row) return count;
    return dropColumns(into, count, pairs.cols.subarray(first, lowerBound(pairs.rows, row + 1, first)));
  };
  return { source: costs.source, readRow, costOf: (row, col) => costs.costOf(row, col) };
}

/** Changes or drops a row's pairs in place, and gives how many are left. */
export type RowRewrite = (row: number, count: number, pairs: RowBuffer) => number;

/** A rewrite takes a whole row, as a call for each pair would cost more than the solve. */
export function rewritten(costs: Costs, rewrite: RowRewrite): Costs {
  const single = { cols: new Int32Array(1), costs: new Float64Array(1) };
  return {
    source: costs.source,
    readRow: (row, into) => rewrite(row, costs.readRow(row, into), into),
    costOf(row, col) {
      single.cols[0] = col;
      single.costs[0] = costs.costOf(row, col);
      return rewrite(row, 1, single) > 0 ? single.costs[0] : Number.NaN;
    },
  };
}

interface Table {
  costs: Costs;
  rows: { count: number };
  cols: { count: number };
}

const rowBufferFor = ({ cols }: Table): RowBuffer => ({
  cols: new Int32Array(cols.count),
  costs: new Float64Array(cols.count),
});

/** An upper bound on the number of pairs. */
export const storedPairCount = ({ source }: Costs): number =>
  source.kind === 'dense' ? source.cells.length : source.values.length;

const CELLS_PER_CHECKPOINT = 200_000;

/** Reads each row, or each that `wanted` picks, into one buffer. */
export function forEachRow(
  table: Table,
  control: Control,
  visit: (row: number, count: number, pairs: RowBuffer) => void,
  wanted?: (row: number) => boolean,
): void {
  const buffer = rowBufferFor(table);
  const cellsPerRow = 1 + storedPairCount(table.costs) / table.rows.count;
  let cells = 0;
  for (let row = 0; row < table.rows.count; row++) {
    if (wanted && !wanted(row)) continue;
    visit(row, table.costs.readRow(row, buffer), buffer);
    cells += cellsPerRow;
    if (cells < CELLS_PER_CHECKPOINT) continue;
    cells = 0;
    control.checkpoint();
  }
}
