import type { DenseValues, SparseValues } from '../model/problem.js';

/** What the fast engines solve: give every row a column of its own, or skip it, at the least total cost. */
export interface UnitProblem<Costs extends DenseValues | SparseValues> {
  rowCount: number;
  colCount: number;
  costs: Costs;
  /** The cost of a pair is `sign` × its stored value. */
  sign: 1 | -1;
  /** Dense only: the cells are stored column by column. */
  transposed?: boolean;
  /** What it costs to leave each row unmatched. Infinity, the default, where it must be matched. */
  skipCost?: Float64Array;
  /** A hint that may be stale or absurd, with -1 and NaN where it says nothing. */
  start?: { colOfRow: Int32Array; colDuals: Float64Array };
}

export type WorkCounters = Record<string, number>;

export interface UnitSolution {
  status: 'optimal';
  /** -1 for a skipped row. */
  colOfRow: Int32Array;
  /** Each is the least of its row's skip cost and cost − column dual, which its own choice attains. */
  rowDuals: Float64Array;
  /** At most 0, and 0 on every unmatched column. */
  colDuals: Float64Array;
  work: WorkCounters;
}

/** Rows that must be matched, and all the columns that they can use, which are fewer. */
export interface HallViolator {
  status: 'infeasible';
  rows: Int32Array;
  cols: Int32Array;
  work: WorkCounters;
}

export type UnitOutcome = UnitSolution | HallViolator;
