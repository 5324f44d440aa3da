import type { Control } from '../../model/control.js';
import type { Claim, LoadRange, Optimum, OptimumFindings } from '../answer/claim.js';
import { CompensatedSum } from '../compensated-sum.js';
import { forEachStretch, type Stretch } from '../pairs/open-pairs.js';
import type { PlainScreen } from './plain-screen.js';
import { Pricing } from './pricing.js';

/** A comparison closer than this, relatively, is left to exact arithmetic. Our errors are far smaller. */
const MARGIN = 2 ** -16;
/** Below this a tolerance would lose digits to underflow. */
const SMALLEST_SCALE = 1e-300;

/**
 * The gap, rearranged into terms that are never negative: what each vertex loses by not being at the end of
 * its range that its dual prefers, r for each chosen pair with r > 0, and −r for each open pair with r < 0.
 * So nothing cancels, and the float64 sum is as accurate as its terms.
 */
export class GapTally {
  private readonly claim: Claim;
  private readonly optimum: Optimum;
  private readonly screen: PlainScreen;
  private readonly pricing: Pricing;
  private readonly total = new CompensatedSum();
  private gap = 0;
  private pairsSeen = 0;
  /** The S of the tolerance. */
  private magnitude = 0;
  /** Whether all that has been seen leaves the tolerance at 0. */
  private isWhole = true;
  private skippedWholeValues = false;
  private smallest = Number.MAX_VALUE;

  constructor(claim: Claim, optimum: Optimum, screen: PlainScreen) {
    const { duals } = optimum;
    this.claim = claim;
    this.optimum = optimum;
    this.screen = screen;
    this.pricing = new Pricing(duals, claim.sign, screen.roomForDuals(duals.cols.length));
    this.addChosen(optimum.values);
    this.addSide(claim.rows, optimum.rowLoads, duals.rows);
    this.addSide(claim.cols, optimum.colLoads, duals.cols);
    this.isWhole &&= this.magnitude < 2 ** 53;
  }

  add(stretch: Stretch): void {
    const { screen, pricing } = this;
    this.isWhole &&= !screen.hasFraction(stretch);
    // Any S above 0 is at least the smallest value, so only an S of 0 needs it.
    if (this.isWhole) this.skippedWholeValues = true;
    else if (this.magnitude === 0) this.noteSmallest(stretch);
    pricing.moveTo(stretch.row);
    this.gap += screen.shortfall(stretch, pricing);
    this.pairsSeen += stretch.end - stretch.start;
  }

  finish(control: Control): OptimumFindings | undefined {
    const { gap, isWhole, claim } = this;
    const doubt = this.doubt();
    const scale = isWhole ? 0 : this.magnitude || this.smallestOfAll(control);
    const tolerance = scale / 1e9;
    const total = this.total.value;
    const totalError = Math.abs(claim.sign * this.optimum.total - total);
    if (!Number.isFinite(gap + doubt + scale + totalError) || (!isWhole && scale < SMALLEST_SCALE))
      return undefined;
    const gapHolds = isWithin(gap, doubt, tolerance);
    const totalHolds = isWithin(totalError, 0, tolerance);
    if (gapHolds === undefined || totalHolds === undefined) return undefined;
    return { gap, tolerance, total: claim.sign * total, gapHolds, totalHolds };
  }

  /** The most by which the rests can have moved the gap. Among small integers nothing is rounded. */
  private doubt(): number {
    const { largestRest, overflows } = this.pricing;
    if (overflows) return Number.POSITIVE_INFINITY;
    if (largestRest === 0) return 0;
    const { rows, cols, size } = this.optimum.duals;
    if (
      this.isWhole &&
      largestRest < 2 ** 50 &&
      [rows, cols, [size]].every((duals) => duals.every(Number.isInteger))
    )
      return 0;
    return largestRest * (this.pairsSeen / 2 ** 48);
  }

  private addChosen(values: readonly number[]): void {
    const { pricing } = this;
    const { rows, cols, locked } = this.claim.taken;
    for (let at = 0; at < values.length; at++) {
      this.charge(this.claim.sign * values[at], 1);
      if (locked[at]) continue;
      pricing.moveTo(rows[at]);
      this.gap += Math.max(0, pricing.reducedCost(values[at], cols[at]));
      this.pairsSeen++;
    }
  }

  private addSide(range: LoadRange, loads: readonly number[], duals: readonly number[]): void {
    const { sign } = this.claim;
    for (let vertex = 0; vertex < loads.length; vertex++) {
      const penalty = range.penalty(vertex);
      if (penalty !== 0) this.charge(penalty, range.high(vertex) - loads[vertex]);
      const slope = sign * duals[vertex] - penalty;
      this.gap += slope * (loads[vertex] - (slope > 0 ? range.low(vertex) : range.high(vertex)));
    }
  }

  private charge(amount: number, times: number): void {
    const size = Math.abs(amount);
    this.total.add(amount * times);
    this.magnitude += size * times;
    if (Math.floor(size) !== size) this.isWhole = false;
    if (size !== 0 && size < this.smallest) this.smallest = size;
  }

  private noteSmallest(stretch: Stretch): void {
    this.smallest = Math.min(this.smallest, this.screen.smallest(stretch));
  }

  /** The values before the first fraction were integers, so they matter only if nothing up to 1 has come since. */
  private smallestOfAll(control: Control): number {
    if (this.skippedWholeValues && this.smallest > 1)
      forEachStretch(this.claim, control, (stretch) => this.noteSmallest(stretch));
    return this.smallest;
  }
}

function isWithin(amount: number, doubt: number, tolerance: number): boolean | undefined {
  if (amount + doubt <= tolerance * (1 - MARGIN)) return true;
  return amount - doubt > tolerance * (1 + MARGIN) ? false : undefined;
}
