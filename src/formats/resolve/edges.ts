import type { SparseValues } from '../../model/problem.js';
import { PACE, type ReadContext, reserve } from './context.js';
import { invalid } from './faults.js';
import { type Vertices, vertexLabel } from './ids.js';
import { pairOrder } from './pair-order.js';
import type { PairTable } from './pair-table.js';

export function compressEdges(
  table: PairTable,
  rowSide: Vertices,
  colSide: Vertices,
  context: ReadContext,
): SparseValues {
  const ends = { rows: table.rows.resolve(rowSide), cols: table.cols.resolve(colSide) };
  const rowCount = rowSide.side.count;
  const order = pairOrder(ends, [rowCount, colSide.side.count], context);
  reserve(context, 4 * rowCount + 12 * order.length);
  const rowStart = new Int32Array(rowCount + 1);
  const cols = new Int32Array(order.length);
  const values = new Float64Array(order.length);

  let count = 0;
  for (let rank = 0, lastRow = -1, lastCol = -1; rank < order.length; rank++) {
    const position = order[rank];
    const row = ends.rows[position];
    const col = ends.cols[position];
    if (row === lastRow && col === lastCol) {
      throw invalid(
        `The pair of ${vertexLabel(rowSide, row)} and ${vertexLabel(colSide, col)} is listed twice: at ${table.placeOf(order[rank - 1])} and at ${table.placeOf(position)}. Keep one.`,
      );
    }
    lastRow = row;
    lastCol = col;
    if ((rank & PACE) === PACE) context.control.checkpoint();
    if (Number.isNaN(table.values[position])) continue;
    rowStart[row + 1]++;
    cols[count] = col;
    values[count++] = table.values[position];
  }
  for (let row = 0; row < rowCount; row++) rowStart[row + 1] += rowStart[row];
  return { kind: 'sparse', rowStart, cols: cols.subarray(0, count), values: values.subarray(0, count) };
}
