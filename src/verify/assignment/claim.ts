import type { Problem, Side } from '../../model/problem.js';
import type { Conditions } from '../common/conditions.js';
import type { Counter, QuotaDuals } from './quotas.js';

/** What an answer asserts, once its form and its pairs have been found in order. Only sums remain to check. */
export interface Claim {
  problem: Problem;
  /** Turns a value or a dual into its form under `min`. A value in that form is a *cost*. */
  sign: 1 | -1;
  rows: LoadRange;
  cols: LoadRange;
  conditions: Conditions;
  listed: ListedPairs;
  solution: Solution | undefined;
  rays: Ray[];
}

export interface ValuedPairs {
  rows: number[];
  cols: number[];
  values: number[];
}

export const PLAIN = 0;
export const LOCKED = 1;
export const KEPT = 2;

/**
 * The pairs that are chosen, locked, or charged for by `keep`, sorted by row and then column.
 * Every other allowed pair is *open*.
 */
export interface ListedPairs extends ValuedPairs {
  /** How often each is used. */
  counts: number[];
  /** PLAIN, LOCKED or KEPT. */
  roles: number[];
}

/** The highest cost that a row allows. */
export type Limit = (row: number) => number;

export interface Duals {
  rows: readonly number[];
  cols: readonly number[];
  size: number;
  quotas: QuotaDuals[];
  /** Further parts of each dual, to be added exactly. They have no rests of their own. */
  rests: Duals[];
  /** The number of pairs, which is k in the bound of docs/certificate.md. */
  pairCount: number;
  /** These duals bound only the pairs within this limit. */
  limit: Limit;
}

export interface Ray extends Duals {
  /** How a verdict begins if its bound is not above 0. */
  failure: string;
}

export interface Solution {
  rowLoads: readonly number[];
  colLoads: readonly number[];
  /** For each quota, its counts that are not 0, by key. */
  quotaCounts: Map<number, number>[];
  total: number;
  duals: Duals;
  /** What a feasible answer states. An optimal one has none. */
  shortOfProof: { gap: unknown; bound: unknown } | undefined;
  alternates: Alternates | undefined;
  /** The duals of the goals' stages, and once those are checked, what they settle. */
  stages: Duals[] | undefined;
  settled?: Settled;
}

/** The loads, counts and pairs that a stage of the goals has fixed at a bound. They add nothing to the gap of the total. */
export interface Settled {
  /** These hold 1 for each vertex, and each listed pair, that is settled. */
  rows: Uint8Array;
  cols: Uint8Array;
  listed: Uint8Array;
  counts: Map<Counter, Set<number>>;
  /** Whether a stage has ruled an open pair out. */
  isOut(row: number, col: number, value: number): boolean;
}

/** The alternates, sorted by row and then column. */
export interface Alternates extends ValuedPairs {
  atLeast: number[];
}

/** What the sums come to. The flags, and the signs of the rays' bounds, are exact; the numbers are rounded. */
export interface Findings {
  solution: SolutionFindings | undefined;
  rayBounds: number[];
}

export interface SolutionFindings {
  gap: number;
  tolerance: number;
  total: number;
  gapHolds: boolean;
  totalHolds: boolean;
}

/** One side's loads and penalties, with `size: "full"` applied. */
export class LoadRange {
  readonly side: Side;
  /** How many pairs, from the first, have a charge of their own. All later ones have `penalty`. */
  readonly stepCount: number;
  private readonly filled: boolean;

  constructor(side: Side, filled: boolean) {
    this.side = side;
    this.stepCount = side.steps ? side.steps.length - 1 : 0;
    this.filled = filled;
  }

  low(vertex: number): number {
    if (this.filled) return this.high(vertex);
    return this.side.minLoad ? this.side.minLoad[vertex] : 0;
  }

  high(vertex: number): number {
    return this.side.maxLoad ? this.side.maxLoad[vertex] : 1;
  }

  /** Gives the charge for lacking the pair that follows `load` others. */
  step(load: number): number {
    return this.side.steps ? this.side.steps[load] : 0;
  }

  penalty(vertex: number): number {
    return this.side.penalty ? this.side.penalty[vertex] : this.step(this.stepCount);
  }
}

function room({ count, maxLoad }: Side): number {
  if (!maxLoad) return count;
  let sum = 0;
  for (const load of maxLoad) sum += load;
  return sum;
}

export function loadRanges({ rows, cols, size, demands }: Problem): { rows: LoadRange; cols: LoadRange } {
  // With demands, nothing bounds how many pairs a column has.
  const unbounded = demands && { ...cols, maxLoad: new Int32Array(cols.count).fill(rows.count) };
  if (unbounded) return { rows: new LoadRange(rows, size === 'full'), cols: new LoadRange(unbounded, false) };
  const surplusOfCols = size === 'full' ? room(cols) - room(rows) : Number.NaN;
  return { rows: new LoadRange(rows, surplusOfCols >= 0), cols: new LoadRange(cols, surplusOfCols <= 0) };
}

/** Gives how often a pair can be used, which is u in the bound of docs/certificate.md. */
export function mostUses({ problem, rows, cols }: Claim, row: number, col: number): number {
  return Math.min(problem.pairLoad ?? 1, rows.high(row), cols.high(col));
}

/** Whether a listed pair is allowed in a ray, which may have a tighter limit than the answer. */
export function isInRay({ listed, sign }: Claim, at: number, ray: Duals): boolean {
  return listed.roles[at] === LOCKED || sign * listed.values[at] <= ray.limit(listed.rows[at]);
}
