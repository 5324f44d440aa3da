// A start for a square matrix that has Monge's property once its rows and columns are in the right order: no two pairs
// gain by crossing. Then the diagonal is optimal, and the duals are running sums (Hoffman 1963). Products of a row's
// number and a column's are such a matrix, and so is any convex function of their difference, such as distance on a line.

import { highestOf, indices, roundingSlack } from '../../core/instance.js';
import { evenlySpaced, scattered } from '../../core/sample.js';
import type { Run } from './kernel.js';

type CostAt = (row: number, col: number) => number;

interface Order {
  rows: Int32Array;
  cols: Int32Array;
}

/** The property is first tested on this many rows and columns, which quickly rules out nearly every other matrix. */
const SAMPLE = 10;

/** Gives the kernel those pairs and duals, if the matrix seems to have the property. The paths confirm or repair them. */
export function startFromSortedOrder(run: Run): boolean {
  const { cells, calls, colDuals } = run;
  const { colCount: count, sign } = run.task;
  if (run.hasSpare || run.task.rowCount !== count || count < SAMPLE) return false;
  const costAt: CostAt = (row, col) => sign * cells[row * count + col];
  const sample = orderOf(Int32Array.from(evenlySpaced(count, SAMPLE)), costAt);
  for (let row = 1; row < SAMPLE; row++)
    for (let col = 1; col < SAMPLE; col++) if (Number.isNaN(stepAt(sample, row, col, costAt))) return false;

  const order = orderOf(indices(count), costAt);
  const duals = new Float64Array(count);
  for (let at = 1; at < count; at++)
    duals[order.cols[at]] = duals[order.cols[at - 1]] + stepAt(order, at, at, costAt);
  if (!duals.every(Number.isFinite)) return false;
  run.guess('sortedStarts');
  colDuals.set(duals);
  calls.setLevel(highestOf(duals));
  for (let at = 0; at < count; at++) calls.suggestPair(order.rows[at], order.cols[at]);
  return true;
}

/**
 * A rise of the dual from the column before this place to the one at it, at which the row before and the row at this
 * place each prefer their own. NaN if they would rather cross.
 */
function stepAt({ rows, cols }: Order, row: number, col: number, costAt: CostAt): number {
  const [before, own] = [costAt(rows[row - 1], cols[col - 1]), costAt(rows[row], cols[col])];
  const most = costAt(rows[row - 1], cols[col]) - before;
  const least = own - costAt(rows[row], cols[col - 1]);
  if (!(least - most <= 4 * roundingSlack(before, own))) return Number.NaN;
  const middle = least / 2 + most / 2;
  return Number.isInteger(least) && Number.isInteger(most) ? Math.floor(middle) : middle;
}

/**
 * The difference between two rows orders the columns, and that between two columns the rows. It may be level beyond
 * the two, so they are swapped for ones further out, until the ends are found.
 */
function orderOf(members: Int32Array, costAt: CostAt): Order {
  const [rowKeys, colKeys] = [new Float64Array(members.length), new Float64Array(members.length)];
  let [firstRow, lastRow] = [members[0], members[members.length - 1]];
  for (let sweep = 0; sweep < 2 * Math.log2(members.length); sweep++) {
    for (let at = 0; at < members.length; at++)
      colKeys[at] = costAt(firstRow, members[at]) - costAt(lastRow, members[at]);
    const [firstCol, lastCol] = endsOf(colKeys, sweep).map((at) => members[at]);
    for (let at = 0; at < members.length; at++)
      rowKeys[at] = costAt(members[at], firstCol) - costAt(members[at], lastCol);
    const [first, last] = endsOf(rowKeys, sweep).map((at) => members[at]);
    if (first === firstRow && last === lastRow) break;
    [firstRow, lastRow] = [first, last];
  }
  const sortedBy = (keys: Float64Array): Int32Array =>
    indices(members.length)
      .sort((a, b) => keys[a] - keys[b] || a - b)
      .map((at) => members[at]);
  return { rows: sortedBy(rowKeys), cols: sortedBy(colKeys) };
}

/** The places of a least key and of a greatest. Each sweep breaks ties in another way. */
function endsOf(keys: Float64Array, sweep: number): [number, number] {
  const offset = scattered(sweep + 1, keys.length);
  let [least, greatest] = [offset, offset];
  for (let step = 1; step < keys.length; step++) {
    const at = (offset + step) % keys.length;
    if (keys[at] < keys[least]) least = at;
    if (keys[at] >= keys[greatest]) greatest = at;
  }
  return [least, greatest];
}
