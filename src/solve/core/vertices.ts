// The two sides, and lists by vertex: amounts, duals and pairs. They know nothing of costs or instances.
import type { PairList } from '../../model/problem.js';

export type SideName = 'rows' | 'cols';

export const SIDES = ['rows', 'cols'] as const;

/** One number for every vertex, or one each. */
export type Amount = number | Int32Array | Float64Array;

export interface QuotaDual {
  quota: number;
  group: number;
  vertex?: number;
  dual: number;
}

/** The duals of the certificate's formula for a least total. In a ray they are integers. */
export interface Duals {
  rowDuals: Float64Array;
  colDuals: Float64Array;
  sizeDual: number;
  quotaDuals?: QuotaDual[];
}

export const otherSide = (side: SideName): SideName => (side === 'rows' ? 'cols' : 'rows');

/** What belongs to `side` and to the other, by name. */
export const bySide = <T>(side: SideName, own: T, other: T): Record<SideName, T> =>
  side === 'rows' ? { rows: own, cols: other } : { rows: other, cols: own };

export const dualsOf = (duals: Duals, side: SideName): Float64Array =>
  side === 'rows' ? duals.rowDuals : duals.colDuals;

export const zeroDuals = ({ rows, cols }: Record<SideName, { count: number }>, sizeDual = 0): Duals => ({
  rowDuals: new Float64Array(rows.count),
  colDuals: new Float64Array(cols.count),
  sizeDual,
});

export const amountAt = (amount: Amount, index: number): number =>
  typeof amount === 'number' ? amount : amount[index];

export function sumOf(numbers: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < numbers.length; index++) sum += numbers[index];
  return sum;
}

/** The amounts of `count` vertices together. */
export const sumOver = (amount: Amount, count: number): number =>
  typeof amount === 'number' ? amount * count : sumOf(amount);

/** A single number where all are equal, which spares later steps a list. */
export function simplest(list: Int32Array | Float64Array): Amount {
  for (let index = 1; index < list.length; index++) if (list[index] !== list[0]) return list;
  return list.length > 0 ? list[0] : list;
}

export function amountFrom(count: number, valueAt: (index: number) => number): Amount {
  const list = new Float64Array(count);
  for (let index = 0; index < count; index++) list[index] = valueAt(index);
  return simplest(list);
}

export const mapAmount = (amount: Amount, change: (value: number) => number): Amount =>
  typeof amount === 'number' ? change(amount) : amountFrom(amount.length, (at) => change(amount[at]));

/** Writes the amount of each vertex into `list`. */
export function spread<List extends Int32Array | Float64Array>(amount: Amount, list: List): List {
  if (typeof amount === 'number') list.fill(amount);
  else list.set(amount);
  return list;
}

export function verticesWhere(count: number, test: (vertex: number) => boolean): number[] {
  const vertices: number[] = [];
  for (let vertex = 0; vertex < count; vertex++) if (test(vertex)) vertices.push(vertex);
  return vertices;
}

export const allVertices = (count: number): number[] => verticesWhere(count, () => true);

/** The indices from 0 up to `count`. */
export const indices = (count: number): Int32Array => new Int32Array(count).map((_, at) => at);

/** For each of `count` vertices, its position among `members`, or −1. */
export function positionsOf(members: number[], count: number): Int32Array {
  const positions = new Int32Array(count).fill(-1);
  for (let position = 0; position < members.length; position++) positions[members[position]] = position;
  return positions;
}

/** How often each of `count` vertices is among `ends`, each of which counts once or `times`. */
export function loadsOf(ends: Int32Array, count: number): Int32Array;
export function loadsOf(
  ends: Int32Array,
  count: number,
  times: Float64Array | undefined,
): Int32Array | Float64Array;
export function loadsOf(ends: Int32Array, count: number, times?: Float64Array): Int32Array | Float64Array {
  const loads = times ? new Float64Array(count) : new Int32Array(count);
  for (let at = 0; at < ends.length; at++) loads[ends[at]] += times ? times[at] : 1;
  return loads;
}

export function pairsWhere({ rows, cols }: PairList, test: (row: number, col: number) => boolean): PairList {
  const kept = { rows: new Int32Array(rows.length), cols: new Int32Array(rows.length) };
  let count = 0;
  for (let at = 0; at < rows.length; at++) {
    if (!test(rows[at], cols[at])) continue;
    kept.rows[count] = rows[at];
    kept.cols[count++] = cols[at];
  }
  return { rows: kept.rows.subarray(0, count), cols: kept.cols.subarray(0, count) };
}

/** The pairs of the rows that have a mate. A row with none has a negative number. */
export function pairsOfMates(mates: Int32Array): PairList {
  const pairs = { rows: new Int32Array(mates.length), cols: new Int32Array(mates.length) };
  let count = 0;
  for (let row = 0; row < mates.length; row++) {
    pairs.rows[count] = row;
    pairs.cols[count] = mates[row];
    count += +(mates[row] >= 0);
  }
  return { rows: pairs.rows.subarray(0, count), cols: pairs.cols.subarray(0, count) };
}

/** A pair is sorted as one float64: its row times this, which is above any number of vertices, plus its column. */
const ROW_STEP = 2 ** 26;

/** The pairs of all the lists, each in any order, sorted by row and then column. */
export function sortedPairs(...lists: Record<SideName, ArrayLike<number>>[]): PairList {
  const keys = new Float64Array(lists.reduce((count, { rows }) => count + rows.length, 0));
  let count = 0;
  for (const { rows, cols } of lists)
    for (let at = 0; at < rows.length; at++) keys[count++] = rows[at] * ROW_STEP + cols[at];
  keys.sort();
  const pairs = { rows: new Int32Array(count), cols: new Int32Array(count) };
  for (let at = 0; at < count; at++) {
    pairs.rows[at] = keys[at] / ROW_STEP;
    pairs.cols[at] = keys[at] - pairs.rows[at] * ROW_STEP;
  }
  return pairs;
}

/** What rounding may leave in a difference of these two. Below 1 wherever integers are exact. */
export function roundingSlack(first: number, second: number): number {
  const magnitude = Math.abs(first) + Math.abs(second);
  return magnitude < 2 ** 55 ? Math.min(0.5, magnitude * 2 ** -48) : Math.min(1e300, magnitude * 2 ** -48);
}

/** The highest of the duals that are not NaN. */
export function highestOf(duals: ArrayLike<number>): number {
  let highest = -Infinity;
  for (let at = 0; at < duals.length; at++) if (duals[at] > highest) highest = duals[at];
  return highest;
}
