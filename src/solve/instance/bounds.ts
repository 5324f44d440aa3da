import type { Side } from '../../model/problem.js';

/** One number for every vertex, or one each. */
export type Amount = number | Int32Array | Float64Array;

/** What one side's vertices may take. A vertex whose `max` is 0 is out of play. */
export interface Bounds {
  count: number;
  min: Amount;
  max: Amount;
  penalty: Amount;
}

export const amountAt = (amount: Amount, index: number): number =>
  typeof amount === 'number' ? amount : amount[index];

export function sumOf(amount: Amount, count: number): number {
  if (typeof amount === 'number') return amount * count;
  let sum = 0;
  for (let index = 0; index < count; index++) sum += amount[index];
  return sum;
}

/** A single number where all are equal, which spares later steps a list. */
function simplest(list: Int32Array | Float64Array): Amount {
  for (let index = 1; index < list.length; index++) if (list[index] !== list[0]) return list;
  return list.length > 0 ? list[0] : list;
}

export function boundsOf({ count, minLoad, maxLoad, penalty }: Side): Bounds {
  return {
    count,
    min: minLoad ? simplest(minLoad) : 0,
    max: maxLoad ? simplest(maxLoad) : 1,
    penalty: penalty ? simplest(penalty) : 0,
  };
}

/** The amount that `valueAt` describes. */
export function amountFrom(count: number, valueAt: (index: number) => number): Amount {
  const list = new Float64Array(count);
  for (let index = 0; index < count; index++) list[index] = valueAt(index);
  return simplest(list);
}

export function hasUnitLoads({ max }: Bounds): boolean {
  return typeof max === 'number' ? max <= 1 : max.every((load) => load <= 1);
}

/** How often each vertex occurs in `ends`. */
export function countLoads(count: number, ends: Iterable<number>): Int32Array {
  const loads = new Int32Array(count);
  for (const vertex of ends) loads[vertex]++;
  return loads;
}

/** What is left of the bounds once each vertex has `taken` pairs. An overdrawn `max` is negative. */
export function boundsAfter(side: Bounds, taken: Int32Array): Bounds {
  return {
    ...side,
    min: amountFrom(side.count, (vertex) => Math.max(0, amountAt(side.min, vertex) - taken[vertex])),
    max: amountFrom(side.count, (vertex) => amountAt(side.max, vertex) - taken[vertex]),
  };
}

export function verticesWhere(count: number, test: (vertex: number) => boolean): number[] {
  const vertices: number[] = [];
  for (let vertex = 0; vertex < count; vertex++) if (test(vertex)) vertices.push(vertex);
  return vertices;
}

export const hasMinimums = ({ min, count }: Bounds): boolean => sumOf(min, count) > 0;
