// What every engine takes and gives.
import type { Goal, PairList, WarmStart } from '../../model/problem.js';
import type { Costs } from '../costs/costs.js';
import {
  type Amount,
  amountAt,
  type Duals,
  dualsOf,
  SIDES,
  type SideName,
  sumOf,
  sumOver,
} from './vertices.js';
import type { Workspace } from './workspace.js';

export * from './vertices.js';

/** A least total, with `"full"` written into the loads. */
export interface Instance {
  rows: Side;
  cols: Side;
  /** The allowed pairs that are not locked. */
  costs: Costs;
  /** The locked pairs count towards the loads and the size. */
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
  /**
   * The penalty is charged for each of these pairs that is allowed and not used. No engine sees it, as it becomes a
   * discount.
   */
  keep?: { pairs: PairList; penalty: number };
  /** The dearest unlocked pair is to be as cheap as it can be. No engine sees this either. */
  tightest?: boolean;
  /** What matters more than the total. No engine sees them. */
  goals?: Goal[];
  /** How many next-best pairs the answer lists for each row. A deadline must leave time for them. */
  alternates?: number;
}

/** Bounds on the pairs that touch each group of `side`, for each vertex of the other side apart under `each`. */
export interface Quota {
  side: SideName;
  each: boolean;
  /** Each vertex's group, or −1 if it is in none. */
  groupOf: Int32Array;
  groupCount: number;
  /** The one group that it is for, if not for all. */
  only?: number;
  /** One bound for all groups, or one for each. `min` is the number 0 only if no count has a minimum. */
  min: Amount;
  max: Amount;
  /** The counts that a goal has settled, by the same keys as `taken`. They stand in the place of both bounds. */
  pins?: Map<number, number>;
  /** The locked pairs that it counts, by group + `groupCount` × the vertex of `each`. */
  taken?: Map<number, number>;
}

/** A vertex whose `max` is 0 is idle. */
export interface Side {
  count: number;
  min: Amount;
  max: Amount;
  /** A vertex is charged this for each unit of `max` that it leaves unused. */
  penalty: Amount;
  /** The charge for lacking a first pair, a second... The last repeats, and `penalty` is the next one. */
  steps?: Float64Array;
  /** The steps that locked pairs have saved already. */
  taken?: Amount;
}

export interface Locks extends PairList {
  costs: Float64Array;
}

export interface Solution extends Duals {
  status: 'optimal';
  pairs: PairList;
  /** Under `pairLoad`: how often each pair is used. */
  counts?: Float64Array;
  /** Under `"maximum"`: a ray for one more pair. */
  sizeProof?: Duals;
  /** An open solution keeps every rule, but its duals leave a gap, and it may lack its rays. */
  isOpen?: boolean;
  /** The solution is open, but a search has shown that no pairs are better. */
  isBest?: boolean;
  /** The gap of an open solution, where the engine knows it. */
  gap?: number;
  /** The engine has kept the large costs apart from the small ones, so the pairs are optimal in both. */
  isPrecise?: boolean;
  /** The size of the largest number that the engine held on its way, if the duals may not show it. */
  passing?: number;
  /** The duals of each stage of the goals. */
  stages?: Duals[];
  /** What rounding took off the duals, in parts. It is present, though maybe empty, if they may be too large to add up in float64. */
  rests?: Duals[];
  /** Under `tightest`: the cost of the dearest unlocked pair, and a ray for as many pairs that are all cheaper. */
  limit?: number;
  limitProof?: Duals;
}

export interface Infeasible {
  status: 'infeasible';
  ray: Duals;
}

/** The caller may change an outcome's lists, none of which lies in the workspace's memory. */
export type Outcome = Solution | Infeasible;

/** An engine never writes to the instance. A reduction takes an engine and gives one. */
export type Engine = (instance: Instance, space: Workspace) => Outcome;

/** An engine that may decline. */
export type Attempt = (instance: Instance, space: Workspace) => Outcome | undefined;

export const NO_LOCKS: Locks = {
  rows: new Int32Array(0),
  cols: new Int32Array(0),
  costs: new Float64Array(0),
};

export const infeasible = (ray: Duals): Infeasible => ({ status: 'infeasible', ray });

export const leastPairs = ({ min, count }: Side): number => sumOver(min, count);
export const mostPairs = ({ max, count }: Side): number => sumOver(max, count);
export const isFilled = (side: Side): boolean => leastPairs(side) === mostPairs(side);
export const hasMinimums = ({ rows, cols }: Instance): boolean => leastPairs(rows) + leastPairs(cols) > 0;

/** Whether the instance has a rule that only a flow can take. */
export const hasFlowRules = ({ rows, cols, pairLoad, quotas }: Instance): boolean =>
  Boolean(rows.steps || cols.steps || pairLoad || quotas);

/** The same loads, with no penalties and no steps. */
export const withoutCharges = ({ rows, cols }: Instance): Record<SideName, Side> => ({
  rows: { ...rows, penalty: 0, steps: undefined },
  cols: { ...cols, penalty: 0, steps: undefined },
});

/** The cost of the dearest of these pairs that is not locked, or −∞ if all are. */
export function dearestOf({ costs }: Instance, pairs: PairList): number {
  let dearest = -Infinity;
  for (let at = 0; at < pairs.rows.length; at++) {
    const cost = costs.costOf(pairs.rows[at], pairs.cols[at]);
    if (cost > dearest) dearest = cost;
  }
  return dearest;
}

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

export const sizeOf = ({ pairs, counts }: Solution): number => (counts ? sumOf(counts) : pairs.rows.length);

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
