import type { PairList, SparseValues } from '../../model/problem.js';
import type { Choice } from '../../model/question.js';
import { PACE, type ReadContext, reserve } from './context.js';
import { invalid } from './faults.js';
import { type Vertices, vertexLabel } from './ids.js';
import { isSorted, lowerFirst, pairOrder } from './pair-order.js';
import type { PairTable } from './pair-table.js';
import { unclear } from './questions.js';
import { areAlike } from './table.js';

export function loopFault(place: string, members: Vertices, index: number): Error {
  return invalid(`${place} pairs ${vertexLabel(members, index)} with itself. Leave it out.`);
}

export const MUTUAL_CHOICES: Choice[] = [
  { label: 'The sum of the two', set: { mutual: 'sum' } },
  { label: 'The worse of the two', set: { mutual: 'worst' } },
];

type Placed = [value: number, place: string];

export function twoValues(pair: string, one: Placed, other: Placed, isQuestion = false): Error {
  const [first, second] = [one, other].map(
    ([value, place]) => `${Number.isNaN(value) ? 'not allowed' : value} at ${place}`,
  );
  const text = `${pair} is ${first}, but ${second}. A pair has one value. Which is it?`;
  const choices = [...MUTUAL_CHOICES, { label: 'Give it in one direction only, or the same in both' }];
  return isQuestion ? unclear('two_directions', {}, text, choices) : invalid(text, choices);
}

/** Edges that are in order and need no change keep their arrays. */
function asTheyStand(
  ends: PairList,
  values: Float64Array,
  rowCount: number,
  isOneGroup: boolean,
): SparseValues | undefined {
  if (!isSorted(ends)) return undefined;
  const { rows, cols } = ends;
  const rowStart = new Int32Array(rowCount + 1);
  for (let at = 0; at < rows.length; at++) {
    if (Number.isNaN(values[at]) || (isOneGroup && rows[at] >= cols[at])) return undefined;
    rowStart[rows[at] + 1]++;
  }
  for (let row = 0; row < rowCount; row++) rowStart[row + 1] += rowStart[row];
  return { kind: 'sparse', rowStart, cols, values: values.subarray(0, rows.length) };
}

/** Where both sides are the same members, each pair is held once, in the row of its lower index. */
export function compressEdges(
  table: PairTable,
  rowSide: Vertices,
  colSide: Vertices,
  context: ReadContext,
): SparseValues {
  const given = table.resolve(rowSide, colSide, context);
  const isOneGroup = rowSide === colSide;
  const rowCount = rowSide.side.count;
  reserve(context, 4 * rowCount);
  const unchanged = asTheyStand(given, table.values, rowCount, isOneGroup);
  if (unchanged) return unchanged;
  const ends = isOneGroup ? lowerFirst(given, context) : given;
  const order = pairOrder(ends, [rowCount, colSide.side.count], context);
  reserve(context, 12 * order.length);
  const rowStart = new Int32Array(rowCount + 1);
  const cols = new Int32Array(order.length);
  const values = new Float64Array(order.length);

  /** A pair may stand again with the same value, and within one group also the other way round. */
  const checkRepeat = (position: number, first: number, previous: number): void => {
    const [value, earlier] = [table.values[position], table.values[first]];
    const twin = [first, previous].find((other) => given.rows[other] === given.rows[position]);
    const isSame = isOneGroup ? areAlike(value, earlier) : value === earlier || Object.is(value, earlier);
    if (isSame && (twin === undefined || !table.refusesRepeats)) return;
    const pair = `The pair of ${vertexLabel(rowSide, ends.rows[position])} and ${vertexLabel(colSide, ends.cols[position])}`;
    const [here, there] = [table.placeOf(position), table.placeOf(twin ?? first)];
    if (twin === undefined) throw twoValues(pair, [earlier, there], [value, here], context.isTable);
    throw invalid(`${pair} is listed twice: at ${there} and at ${here}. Keep one.`);
  };

  let count = 0;
  for (let rank = 0, firstRank = 0, lastRow = -1, lastCol = -1; rank < order.length; rank++) {
    const position = order[rank];
    const row = ends.rows[position];
    const col = ends.cols[position];
    if ((rank & PACE) === PACE) context.control.checkpoint();
    if (isOneGroup && row === col) {
      if (table.skipsLoops) continue;
      throw loopFault(table.placeOf(position), rowSide, row);
    }
    if (row === lastRow && col === lastCol) {
      checkRepeat(position, order[firstRank], order[rank - 1]);
      continue;
    }
    lastRow = row;
    lastCol = col;
    firstRank = rank;
    if (Number.isNaN(table.values[position])) continue;
    rowStart[row + 1]++;
    cols[count] = col;
    values[count++] = table.values[position];
  }
  for (let row = 0; row < rowCount; row++) rowStart[row + 1] += rowStart[row];
  return { kind: 'sparse', rowStart, cols: cols.subarray(0, count), values: values.subarray(0, count) };
}
