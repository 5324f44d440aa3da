// Every allowed pair of a problem, by column, with what the branches so far say of it.
import type { Control } from '../../model/control.js';
import type { PairList, Problem } from '../../model/problem.js';
import type { Limit } from '../assignment/claim.js';
import { Conditions } from '../common/conditions.js';
import { signOf } from '../common/handled.js';
import { allowanceOf } from '../common/metrics.js';
import { lowerBound, placeOfPair, valueFinder } from '../common/value-finder.js';
import { refuse } from '../common/verdict.js';

export const FREE = 0;
export const TAKEN = 1;
export const BARRED = 2;

/** Demands and loads are whole thousandths. */
export const ONE = 1000;

const MOST_PAIRS = 50_000_000;
const BYTES_PER_PAIR = 22;

type Visit = (row: number, col: number, value: number) => void;

function forEachValue(problem: Problem, control: Control, visit: Visit): void {
  const { values, rows, cols } = problem;
  const valueAt = valueFinder(problem);
  if (values.kind !== 'sparse' && rows.count * cols.count > MOST_PAIRS)
    refuse(`Branches and knapsacks are checked for at most ${MOST_PAIRS} pairs.`);
  for (let row = 0; row < rows.count; row++) {
    if (row % 64 === 0) control.checkpoint();
    if (values.kind === 'sparse')
      for (let at = values.rowStart[row]; at < values.rowStart[row + 1]; at++)
        visit(row, values.cols[at], values.values[at]);
    else for (let col = 0; col < cols.count; col++) visit(row, col, valueAt(row, col));
  }
}

/** Gives a function that finds the demand of a pair, in thousandths. */
export function demandFinder({ demands, cols }: Problem): (row: number, col: number) => number {
  if (!demands) return () => ONE;
  const { sizes } = demands;
  return sizes.kind === 'rows' ? (row) => sizes.amounts[row] : valueFinder({ values: sizes, cols });
}

export class AllowedPairs {
  /** Column j has the pairs from `starts[j]` up to `starts[j + 1]`, by rising row. */
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  /** Each pair's value under `min`, lowered by what a metric's rounding allows. */
  readonly costs: Float64Array;
  readonly demands: Float64Array;
  /** FREE, TAKEN or BARRED. */
  readonly states: Uint8Array;
  readonly isKept: Uint8Array;

  constructor(problem: Problem, limit: Limit, control: Control) {
    const { locked, forbidden, keep, cols } = problem;
    const sign = signOf(problem.objective);
    const allowance = allowanceOf(problem.values);
    const conditions = new Conditions(problem.conditions);
    const has = (pairs: PairList, row: number, col: number): boolean =>
      pairs.rows.length > 0 && placeOfPair(pairs, row, col) >= 0;
    const forEachAllowed = (visit: Visit): void =>
      forEachValue(problem, control, (row, col, value) => {
        const cost = sign * value - allowance;
        if (
          (cost <= limit(row) && !has(forbidden, row, col) && !conditions.brokenBy(row, col)) ||
          has(locked, row, col)
        )
          visit(row, col, cost);
      });

    this.starts = new Int32Array(cols.count + 1);
    forEachAllowed((_, col) => this.starts[col + 1]++);
    for (let col = 0; col < cols.count; col++) this.starts[col + 1] += this.starts[col];
    const count = this.starts[cols.count];
    control.reserve(BYTES_PER_PAIR * count);
    this.rows = new Int32Array(count);
    this.costs = new Float64Array(count);
    this.demands = new Float64Array(count);
    this.states = new Uint8Array(count);
    this.isKept = new Uint8Array(count);

    const next = this.starts.slice();
    const demandOf = demandFinder(problem);
    forEachAllowed((row, col, cost) => {
      const at = next[col]++;
      this.rows[at] = row;
      this.costs[at] = cost;
      this.demands[at] = demandOf(row, col);
      if (!(Number.isSafeInteger(this.demands[at]) && this.demands[at] >= 0))
        refuse(`The pair of row ${row} and column ${col} has no demand in whole thousandths.`);
      if (has(locked, row, col)) this.states[at] = TAKEN;
      if (keep && has(keep.pairs, row, col)) this.isKept[at] = 1;
    });
  }

  /** Gives the pair's place in the lists, or −1 if it is not allowed. */
  placeOf(row: number, col: number): number {
    const at = lowerBound(this.rows, this.starts[col], this.starts[col + 1], row);
    return at < this.starts[col + 1] && this.rows[at] === row ? at : -1;
  }
}
