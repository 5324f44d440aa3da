import type { Control } from '../../model/control.js';
import type { SparseValues } from '../../model/problem.js';
import { forEachRow, type RowBuffer, storedPairCount } from './costs.js';
import type { Instance } from './instance.js';

const PAIRS_PER_RESERVATION = 2 ** 17;

/** The pairs that are not locked, as compressed rows of costs. */
export function listPairs(instance: Instance, control: Control): SparseValues {
  const rowStart = new Int32Array(instance.rows.count + 1);
  // Room for all spares a pass to count them. The pages that stay untouched take no memory.
  const cols = new Int32Array(storedPairCount(instance.costs));
  const values = new Float64Array(cols.length);
  let total = 0;
  let reserved = 0;
  forEachRow(instance, control, (row, count, pairs) => {
    if (total + count - reserved > PAIRS_PER_RESERVATION) {
      control.reserve(12 * (total + count - reserved));
      reserved = total + count;
    }
    copyRow(pairs, count, cols, values, total);
    total += count;
    rowStart[row + 1] = total;
  });
  return { kind: 'sparse', rowStart, cols: cols.subarray(0, total), values: values.subarray(0, total) };
}

function copyRow(
  pairs: RowBuffer,
  count: number,
  cols: Int32Array,
  values: Float64Array,
  start: number,
): void {
  for (let entry = 0; entry < count; entry++) {
    cols[start + entry] = pairs.cols[entry];
    values[start + entry] = pairs.costs[entry];
  }
}

/** The entries of compressed rows, column by column. */
export interface ColumnIndex {
  colStart: Int32Array;
  rows: Int32Array;
  entries: Int32Array;
}

export function indexByColumn({ rowStart, cols }: SparseValues, colCount: number): ColumnIndex {
  const colStart = new Int32Array(colCount + 1);
  for (let entry = 0; entry < cols.length; entry++) colStart[cols[entry] + 1]++;
  for (let col = 0; col < colCount; col++) colStart[col + 1] += colStart[col];
  const next = colStart.slice();
  const rows = new Int32Array(cols.length);
  const entries = new Int32Array(cols.length);
  for (let row = 0; row + 1 < rowStart.length; row++) {
    for (let entry = rowStart[row]; entry < rowStart[row + 1]; entry++) {
      const at = next[cols[entry]]++;
      rows[at] = row;
      entries[at] = entry;
    }
  }
  return { colStart, rows, entries };
}

export function transpose(pairs: SparseValues, colCount: number): SparseValues {
  const { colStart, rows, entries } = indexByColumn(pairs, colCount);
  const values = new Float64Array(entries.length);
  for (let at = 0; at < entries.length; at++) values[at] = pairs.values[entries[at]];
  return { kind: 'sparse', rowStart: colStart, cols: rows, values };
}
