import type { PairList } from '../../model/problem.js';
import { PACE, type ReadContext, reserve } from './context.js';

/** Sorts positions by their keys, with a stable counting sort. Without `order` the positions start in sequence. */
function sortByKey(
  keys: Int32Array,
  keyCount: number,
  order: Int32Array | undefined,
  context: ReadContext,
): Int32Array {
  reserve(context, 4 * (keyCount + keys.length));
  const next = new Int32Array(keyCount + 1);
  for (let position = 0; position < keys.length; position++) next[keys[position] + 1]++;
  for (let key = 0; key < keyCount; key++) next[key + 1] += next[key];
  const sorted = new Int32Array(keys.length);
  for (let rank = 0; rank < keys.length; rank++) {
    const position = order ? order[rank] : rank;
    sorted[next[keys[position]]++] = position;
    if ((rank & PACE) === PACE) context.control.checkpoint();
  }
  return sorted;
}

export type Shape = readonly [rowCount: number, colCount: number];

/** Whether the pairs are distinct and in order already, as those of a compressed matrix are. */
export function isSorted({ rows, cols }: PairList): boolean {
  for (let at = 1; at < rows.length; at++)
    if (rows[at] < rows[at - 1] || (rows[at] === rows[at - 1] && cols[at] <= cols[at - 1])) return false;
  return true;
}

/** Sorts the positions of the pairs by row, then column, then position, in linear time. */
export function pairOrder(
  { rows, cols }: PairList,
  [rowCount, colCount]: Shape,
  context: ReadContext,
): Int32Array {
  return sortByKey(rows, rowCount, sortByKey(cols, colCount, undefined, context), context);
}

/** Within one group, a pair is held with its lower index as its row. */
export function lowerFirst({ rows, cols }: PairList, context: ReadContext): PairList {
  reserve(context, 8 * rows.length);
  return {
    rows: rows.map((row, at) => Math.min(row, cols[at])),
    cols: cols.map((col, at) => Math.max(rows[at], col)),
  };
}

export function sortedDistinct(pairs: PairList, shape: Shape, context: ReadContext): PairList {
  if (isSorted(pairs)) return pairs;
  const order = pairOrder(pairs, shape, context);
  reserve(context, 8 * order.length);
  const rows = new Int32Array(order.length);
  const cols = new Int32Array(order.length);
  let count = 0;
  for (const position of order) {
    const row = pairs.rows[position];
    const col = pairs.cols[position];
    if (count > 0 && rows[count - 1] === row && cols[count - 1] === col) continue;
    rows[count] = row;
    cols[count++] = col;
  }
  return { rows: rows.subarray(0, count), cols: cols.subarray(0, count) };
}
