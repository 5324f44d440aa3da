import { allowanceOf, hasOnlyWholeValues } from '../common/metrics.js';
import { CompensatedSum } from '../common/sums.js';
import { type Claim, KEPT, type Limit, type LoadRange, type Solution } from './claim.js';
import type { OpenPairs, Segment, Visitor } from './open-pairs.js';
import type { Scanner } from './scanner.js';

type Charge = (amount: number, times: number) => void;

/** Visits the terms of a solution's cost. Costs and penalties that it does not pay are visited too, with a count of 0. */
export function forEachCharge(
  claim: Pick<Claim, 'problem' | 'sign' | 'rows' | 'cols' | 'listed'>,
  solution: Pick<Solution, 'rowLoads' | 'colLoads'>,
  charge: Charge,
): void {
  const { values, counts, roles } = claim.listed;
  let dropped = 0;
  for (let at = 0; at < values.length; at++) {
    charge(claim.sign * values[at], counts[at]);
    if (roles[at] === KEPT && counts[at] === 0) dropped++;
  }
  const { keep } = claim.problem;
  if (keep?.pairs.rows.length) charge(keep.penalty, dropped);
  chargeSide(claim.rows, solution.rowLoads, charge);
  chargeSide(claim.cols, solution.colLoads, charge);
}

function chargeSide(range: LoadRange, loads: readonly number[], charge: Charge): void {
  const { stepCount, side } = range;
  if (side.count === 0 || (!side.penalty && !side.steps)) return;
  // At each load, how many more vertices lack the next pair than at the load before.
  const changes = new Array<number>(stepCount + 1).fill(0);
  for (let vertex = 0; vertex < loads.length; vertex++) {
    const high = range.high(vertex);
    charge(range.penalty(vertex), Math.max(0, high - Math.max(loads[vertex], stepCount)));
    changes[Math.min(loads[vertex], stepCount)]++;
    changes[Math.min(high, stepCount)]--;
  }
  for (let load = 0, lacking = 0; load < stepCount; load++) {
    lacking += changes[load];
    charge(range.step(load), lacking);
  }
}

/** Gives how far a number that follows from the duals may be off. */
export function closeness(truth: number, tolerance: number): number {
  return (tolerance || 1e-6) + Math.abs(truth) / 1e9;
}

/** Finds what the tolerance depends on. But for `total` and the size of `magnitude`, nothing here is rounded. */
export class ToleranceScan implements Visitor {
  readonly limit: Limit;
  readonly skipsRepeats = true;
  readonly total = new CompensatedSum();
  /** The sum of the sizes of the cost's terms, which is S in the tolerance of docs/certificate.md. */
  magnitude = 0;
  /** Whether all that has been seen leaves the tolerance at 0. */
  isWhole = true;
  private smallest = Number.MAX_VALUE;
  private skippedWholeValues = false;
  private readonly hasNoFraction: boolean;
  /** No open pair has a smaller size. */
  private readonly leastPossible: number;
  private readonly sign: number;
  private readonly scanner: Scanner;

  constructor(claim: Claim, solution: Solution, scanner: Scanner) {
    const { values } = claim.problem;
    this.limit = solution.duals.limit;
    this.sign = claim.sign;
    this.leastPossible = claim.sign * allowanceOf(values);
    this.scanner = scanner;
    forEachCharge(claim, solution, (amount, times) => {
      const size = Math.abs(amount);
      this.total.add(amount * times);
      this.magnitude += size * times;
      if (Math.floor(size) !== size) this.isWhole = false;
      if (size !== 0 && size < this.smallest) this.smallest = size;
    });
    this.isWhole &&= this.magnitude < 2 ** 53;
    this.hasNoFraction = this.isWhole && values.kind === 'points' && hasOnlyWholeValues(values);
  }

  /** Any S above 0 is at least the smallest value, so only an S of 0 needs that. */
  get isDone(): boolean {
    return this.isWhole ? this.hasNoFraction : this.magnitude > 0 || this.smallest <= this.leastPossible;
  }

  raise(): number {
    return this.isWhole || this.sign < 0 ? Number.POSITIVE_INFINITY : this.smallest;
  }

  visit(segment: Segment): void {
    this.isWhole &&= !this.scanner.hasFraction(segment);
    if (this.isWhole) this.skippedWholeValues = true;
    else if (this.magnitude === 0) this.smallest = Math.min(this.smallest, this.scanner.smallest(segment));
  }

  /**
   * Gives the smallest size of any value or penalty, which the tolerance uses where S is 0. The open pairs must have
   * been shown.
   */
  smallestOfAll(pairs: OpenPairs): number {
    // The values before the first fraction were integers, so they matter only if nothing up to 1 has come since.
    if (this.skippedWholeValues && this.smallest > 1) pairs.show([this]);
    return this.smallest;
  }
}
