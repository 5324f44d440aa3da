import type { WarmStart } from '../../model/problem.js';
import { isRecord } from '../../model/records.js';
import { type ReadContext, reserve } from './context.js';
import { isCount, isFiniteNumber, isList, mismatch } from './faults.js';
import type { Vertices } from './ids.js';
import { sortedDistinct } from './pair-order.js';

/** The present index of a vertex of the earlier answer, or -1. */
type Align = (index: unknown, id?: unknown) => number;

function alignment(earlierIds: unknown, { side, indexOfId }: Vertices): Align {
  return (index, id = Array.isArray(earlierIds) && isCount(index) ? earlierIds[index] : undefined) => {
    if (indexOfId && typeof id === 'string') return indexOfId.get(id) ?? -1;
    return isCount(index) && index < side.count ? index : -1;
  };
}

function alignDuals(earlier: unknown, align: Align, count: number): Float64Array {
  const duals = new Float64Array(count).fill(Number.NaN);
  if (!isList(earlier)) return duals;
  for (let before = 0; before < earlier.length; before++) {
    const index = align(before);
    const dual = earlier[before];
    if (index >= 0 && isFiniteNumber(dual)) duals[index] = dual;
  }
  return duals;
}

export function resolveWarmStart(
  answer: unknown,
  rows: Vertices,
  cols: Vertices,
  context: ReadContext,
): WarmStart | undefined {
  if (answer === undefined) return undefined;
  if (!isRecord(answer)) throw mismatch('warmStart', answer, 'an earlier answer');
  // The certificate of an infeasible answer says nothing about values, so it is no use as a start.
  if (answer.status === 'infeasible') return undefined;

  const shape = [rows.side.count, cols.side.count] as const;
  const alignRow = alignment(answer.rows, rows);
  const alignCol = alignment(answer.cols, cols);
  const pairRows: number[] = [];
  const pairCols: number[] = [];
  for (const pair of Array.isArray(answer.pairs) ? answer.pairs : []) {
    if (!isRecord(pair)) continue;
    const row = alignRow(pair.row, pair.rowId);
    const col = alignCol(pair.col, pair.colId);
    if (row < 0 || col < 0) continue;
    pairRows.push(row);
    pairCols.push(col);
  }
  const certificate = isRecord(answer.certificate) ? answer.certificate : {};
  reserve(context, 8 * (shape[0] + shape[1]));
  const pairs = { rows: Int32Array.from(pairRows), cols: Int32Array.from(pairCols) };
  return {
    pairs: sortedDistinct(pairs, shape, context),
    rowDuals: alignDuals(certificate.rowDuals, alignRow, shape[0]),
    colDuals: alignDuals(certificate.colDuals, alignCol, shape[1]),
    sizeDual: isFiniteNumber(certificate.sizeDual) ? certificate.sizeDual : 0,
  };
}
