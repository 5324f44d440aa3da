import type { Control } from '../../model/control.js';
import type { SparseValues } from '../../model/problem.js';
import { forEachRow } from './costs.js';
import type { Instance } from './instance.js';

/** The pairs that are not locked, as compressed rows of costs. */
export function listPairs(instance: Instance, control: Control): SparseValues {
  const rowStart = new Int32Array(instance.rows.count + 1);
  forEachRow(instance, control, (row, count) => {
    rowStart[row + 1] = rowStart[row] + count;
  });
  const total = rowStart[instance.rows.count];
  control.reserve(12 * total);
  const cols = new Int32Array(total);
  const values = new Float64Array(total);
  forEachRow(instance, control, (row, count, pairs) => {
    for (let entry = 0, at = rowStart[row]; entry < count; entry++, at++) {
      cols[at] = pairs.cols[entry];
      values[at] = pairs.costs[entry];
    }
  });
  return { kind: 'sparse', rowStart, cols, values };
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
