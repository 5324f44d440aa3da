import type { DenseValues, PairList, SparseValues } from '../../model/problem.js';
import type { WorkCounters } from '../engine.js';

/** An absent list means the default for every vertex. `"full"` has already raised `minLoad`. */
export interface FlowSide {
  count: number;
  /** Default 0. Never above `maxLoad`. */
  minLoad?: Int32Array;
  /** Default 1. */
  maxLoad?: Int32Array;
  /** Charged for each unit of `maxLoad` left unused. Default 0. */
  penalty?: Float64Array;
}

/** Choose pairs, each at most once and within the loads, at the least total of costs and penalties. */
export interface FlowProblem<Costs extends DenseValues | SparseValues = DenseValues | SparseValues> {
  rows: FlowSide;
  cols: FlowSide;
  /** Never written to. */
  costs: Costs;
  /** The cost of a pair is `sign` × its stored value. Penalties are costs as they stand. */
  sign: 1 | -1;
  size: 'any' | 'maximum' | number;
  /** A hint that may be stale or absurd: duals of the `min` formula, NaN where there is none. */
  start?: { pairs: PairList; rowDuals: Float64Array; colDuals: Float64Array; sizeDual: number };
}

/** The terms of the certificate's `min` formula. In a ray they are all integers. */
export interface FlowDuals {
  rowDuals: Float64Array;
  colDuals: Float64Array;
  sizeDual: number;
}

export interface FlowSolution {
  status: 'optimal';
  pairs: PairList;
  /** `sizeDual` is 0 under size `"any"`. */
  duals: FlowDuals;
  /** Under size `"maximum"`: a ray for one more pair. */
  sizeProof?: FlowDuals;
  work: WorkCounters;
}

export interface FlowInfeasible {
  status: 'infeasible';
  /** Its entries are −1, 0 or 1, and `sizeDual` is 0 unless the size is a number. */
  ray: FlowDuals;
  work: WorkCounters;
}

export type FlowOutcome = FlowSolution | FlowInfeasible;
