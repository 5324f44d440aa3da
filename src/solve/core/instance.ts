// What every engine takes and gives.
import type { PairList, WarmStart } from '../../model/problem.js';
import type { Costs } from '../costs/costs.js';
import type { Workspace } from './workspace.js';

/** A least total, with `"full"` written into the loads. */
export interface Instance {
  rows: Side;
  cols: Side;
  /** The allowed pairs that are not locked. */
  costs: Costs;
  /** They count towards the loads and the size. */
  locked: Locks;
  size: 'any' | 'maximum' | number;
  /** The hint, with duals in the sign of the costs. Any solution will serve as one. */
  start?: WarmStart;
  /** True where the least loads are known to be within reach, which spares an engine the test. */
  isFeasible?: boolean;
  /** How often a pair may be used. Default 1. */
  pairLoad?: number;
  quotas?: Quota[];
  /** When the time runs out, an open solution will do. */
  stopsEarly?: boolean;
  /** Charged for each of these pairs that is allowed and not used. No engine sees it: it becomes a discount. */
  keep?: { pairs: PairList; penalty: number };
  /** The dearest unlocked pair is to be as cheap as it can be. No engine sees this either. */
  tightest?: boolean;
  /** How many next-best pairs the answer lists for each row. A deadline must leave time for them. */
  alternates?: number;
}

/** Bounds on the pairs that touch each group of `side`, for each vertex of the other side apart under `each`. */
export interface Quota {
  side: SideName;
  each: boolean;
  /** −1 for a vertex in no group. */
  groupOf: Int32Array;
  groupCount: number;
  /** The one group that it is for, if not for all. */
  only?: number;
  min: number;
  max: number;
  /** The locked pairs that it counts, by group + `groupCount` × the vertex of `each`. */
  taken?: Map<number, number>;
}

export interface QuotaDual {
  quota: number;
  group: number;
  vertex?: number;
  dual: number;
}

/** A vertex whose `max` is 0 is idle. */
export interface Side {
  count: number;
  min: Amount;
  max: Amount;
  /** Charged for each unit of `max` left unused. */
  penalty: Amount;
  /** The charge for lacking a first pair, a second... The last repeats, and `penalty` is the next one. */
  steps?: Float64Array;
  /** The steps that locked pairs have saved already. */
  taken?: Amount;
}

/** One number for every vertex, or one each. */
export type Amount = number | Int32Array | Float64Array;

export interface Locks extends PairList {
  costs: Float64Array;
}

/** Those of the certificate's `min` formula. In a ray they are integers. */
export interface Duals {
  rowDuals: Float64Array;
  colDuals: Float64Array;
  sizeDual: number;
  quotaDuals?: QuotaDual[];
}

export interface Solution extends Duals {
  status: 'optimal';
  pairs: PairList;
  /** Under `pairLoad`: how often each pair is used. */
  counts?: Float64Array;
  /** Under `"maximum"`: a ray for one more pair. */
  sizeProof?: Duals;
  /** It keeps every rule, but its duals leave a gap, and it may lack its rays. */
  isOpen?: boolean;
  /** Of an open solution: a search has shown that no pairs are better, though the duals do not show it. */
  isBest?: boolean;
  /** Of an open solution: the gap, where the engine knows it. */
  gap?: number;
  /** The engine has kept the large costs apart from the small ones, so the pairs are optimal in both. */
  isPrecise?: boolean;
  /** The size of the largest number that the engine held on its way, if the duals may not show it. */
  passing?: number;
  /** Only from the exact engine: what rounding took off the duals, in parts that add up to it exactly. */
  rests?: Duals[];
  /** Under `tightest`: the cost of the dearest unlocked pair, and a ray for as many pairs that are all cheaper. */
  limit?: number;
  limitProof?: Duals;
}

export interface Infeasible {
  status: 'infeasible';
  ray: Duals;
}

/** Its lists are the caller's to change, and lie in no memory of the workspace. */
export type Outcome = Solution | Infeasible;

/** It never writes to the instance. A reduction takes an engine and gives one. */
export type Engine = (instance: Instance, space: Workspace) => Outcome;

/** An engine that may decline. */
export type Attempt = (instance: Instance, space: Workspace) => Outcome | undefined;

export type SideName = 'rows' | 'cols';

export const SIDES = ['rows', 'cols'] as const;

export const NO_LOCKS: Locks = {
  rows: new Int32Array(0),
  cols: new Int32Array(0),
  costs: new Float64Array(0),
};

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

export const infeasible = (ray: Duals): Infeasible => ({ status: 'infeasible', ray });

export const amountAt = (amount: Amount, index: number): number =>
  typeof amount === 'number' ? amount : amount[index];

export function sumOf(amount: Amount, count: number): number {
  if (typeof amount === 'number') return amount * count;
  let sum = 0;
  for (let index = 0; index < count; index++) sum += amount[index];
  return sum;
}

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

export const leastPairs = ({ min, count }: Side): number => sumOf(min, count);
export const mostPairs = ({ max, count }: Side): number => sumOf(max, count);
export const isFilled = (side: Side): boolean => leastPairs(side) === mostPairs(side);
export const hasMinimums = ({ rows, cols }: Instance): boolean => leastPairs(rows) + leastPairs(cols) > 0;

/** Whether it has a rule that only a flow can take. */
export const hasFlowRules = ({ rows, cols, pairLoad, quotas }: Instance): boolean =>
  Boolean(rows.steps || cols.steps || pairLoad || quotas);

/** What a vertex that has `load` pairs saves by one more. */
export function stepOf({ penalty, steps, taken = 0 }: Side, vertex: number, load: number): number {
  return steps
    ? steps[Math.min(steps.length - 1, amountAt(taken, vertex) + load)]
    : amountAt(penalty, vertex);
}

/** Visits what a vertex with `load` pairs is charged: each amount, and how often. */
export function forEachCharge(
  side: Side,
  vertex: number,
  load: number,
  charge: (amount: number, times: number) => void,
): void {
  const most = amountAt(side.max, vertex);
  let lacking = load;
  for (; side.steps && lacking < Math.min(most, side.steps.length); lacking++)
    charge(stepOf(side, vertex, lacking), 1);
  if (lacking < most) charge(stepOf(side, vertex, lacking), most - lacking);
}

export function verticesWhere(count: number, test: (vertex: number) => boolean): number[] {
  const vertices: number[] = [];
  for (let vertex = 0; vertex < count; vertex++) if (test(vertex)) vertices.push(vertex);
  return vertices;
}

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

export const sizeOf = ({ pairs, counts }: Solution): number =>
  counts ? sumOf(counts, counts.length) : pairs.rows.length;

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

/** Above any number of vertices, and small enough for a pair to be one float64. */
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

/**
 * Under loads of 1: the side whose vertices choose partners, while the other's only wait, or undefined where both
 * have vertices that must be matched. It is the smaller where it can be: searches are short while partners are
 * left over, and a large penalty on those is then really charged, so its rounding is small beside the total.
 */
export function leadingSide({ rows, cols }: Instance): SideName | undefined {
  const mayLead = (own: Side, other: Side): boolean =>
    leastPairs(other) === 0 || leastPairs(own) >= other.count;
  const varies = (side: Side): boolean => typeof side.penalty !== 'number' && !isFilled(side);
  const prefersCols = rows.count === cols.count ? varies(cols) && !varies(rows) : cols.count < rows.count;
  if (mayLead(cols, rows) && (prefersCols || !mayLead(rows, cols))) return 'cols';
  return mayLead(rows, cols) ? 'rows' : undefined;
}

/** A vertex with no minimum gains nothing from a dual above its penalty, or in a ray above 0: it has no pairs then. */
export function capDuals(duals: Duals, instance: Instance, kind: 'duals' | 'ray' = 'duals'): void {
  for (const side of SIDES) {
    const { count, min, penalty } = instance[side];
    const own = dualsOf(duals, side);
    const ceiling = kind === 'ray' ? 0 : penalty;
    for (let vertex = 0; vertex < count; vertex++)
      if (amountAt(min, vertex) === 0) own[vertex] = Math.min(own[vertex], amountAt(ceiling, vertex));
  }
}

/** What rounding may leave in a difference of these two. Below 1 wherever integers are exact. */
export function roundingSlack(first: number, second: number): number {
  const magnitude = Math.abs(first) + Math.abs(second);
  return magnitude < 2 ** 55 ? Math.min(0.5, magnitude * 2 ** -48) : Math.min(1e300, magnitude * 2 ** -48);
}
