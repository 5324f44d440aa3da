import type { Duals } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import type { DenseValues, PairList, Problem, SparseValues, WarmStart } from '../../model/problem.js';
import type { TraceStep } from '../../model/trace.js';
import type { WorkCounters } from '../engine.js';
import { type Bounds, boundsOf, sumOf } from './bounds.js';
import { type Costs, StoredCosts, withoutPairs } from './costs.js';

/** A problem in the one form that every solver takes: a least total, with `"full"` written into the bounds. */
export interface Instance {
  rows: Bounds;
  cols: Bounds;
  /** The allowed pairs that are not locked. */
  costs: Costs;
  /** They count towards the bounds and the size. */
  locked: PairList;
  size: 'any' | 'maximum' | number;
  /** With duals in the sign of the costs. */
  start?: WarmStart;
}

export interface Link {
  row: number;
  col: number;
}

/** Its duals are those of the certificate's `min` formula. */
export interface Solution extends Duals {
  status: 'optimal';
  /** Sorted by row, then column. */
  pairs: Link[];
  sizeProof?: Duals;
  work: WorkCounters;
}

export interface Infeasible {
  status: 'infeasible';
  ray: Duals;
  work: WorkCounters;
}

export type Outcome = (Solution | Infeasible) & { trace?: TraceStep[] };
export type Solver = (instance: Instance, control: Control) => Outcome;

export type SideName = 'rows' | 'cols';

export const otherSide = (side: SideName): SideName => (side === 'rows' ? 'cols' : 'rows');

export const dualsOf = (duals: Duals, side: SideName): number[] =>
  side === 'rows' ? duals.rowDuals : duals.colDuals;

export const NO_PAIRS: PairList = { rows: new Int32Array(0), cols: new Int32Array(0) };

export const byRowThenCol = (a: Link, b: Link): number => a.row - b.row || a.col - b.col;

export function linksOf({ rows, cols }: PairList): Link[] {
  const links: Link[] = [];
  for (let index = 0; index < rows.length; index++) links.push({ row: rows[index], col: cols[index] });
  return links;
}

/** By a loop, as a call of `fill` takes longer than solving a row of a small matrix. */
export function zeros(count: number): number[] {
  const list = new Array<number>(count);
  for (let at = 0; at < count; at++) list[at] = 0;
  return list;
}

export const zeroDuals = ({ rows, cols }: Instance, sizeDual = 0): Duals => ({
  rowDuals: zeros(rows.count),
  colDuals: zeros(cols.count),
  sizeDual,
});

export function addWork(first: WorkCounters, second: WorkCounters): WorkCounters {
  const sum = { ...first };
  for (const [name, count] of Object.entries(second)) sum[name] = (sum[name] ?? 0) + count;
  return sum;
}

export const signOf = (problem: Problem): 1 | -1 => (problem.objective === 'min' ? 1 : -1);

function negated({ pairs, rowDuals, colDuals, sizeDual }: WarmStart): WarmStart {
  return {
    pairs,
    rowDuals: rowDuals.map((dual) => -dual),
    colDuals: colDuals.map((dual) => -dual),
    sizeDual: -sizeDual,
  };
}

export function instanceOf(problem: Problem, values: DenseValues | SparseValues): Instance {
  const { size, limit, locked, warmStart } = problem;
  const sign = signOf(problem);
  const rows = boundsOf(problem.rows);
  const cols = boundsOf(problem.cols);
  if (size === 'full') {
    const surplus = sumOf(cols.max, cols.count) - sumOf(rows.max, rows.count);
    if (surplus >= 0) rows.min = rows.max;
    if (surplus <= 0) cols.min = cols.max;
  }
  const stored = new StoredCosts(values, cols.count, sign, limit === undefined ? Infinity : sign * limit);
  return {
    rows,
    cols,
    costs: withoutPairs(withoutPairs(stored, problem.forbidden), locked),
    locked,
    size: size === 'full' ? 'any' : size,
    start: warmStart && sign < 0 ? negated(warmStart) : warmStart,
  };
}
