import { roundingOfSum, WholeSum } from '../common/sums.js';
import {
  type Claim,
  type Duals,
  type Findings,
  isInRay,
  KEPT,
  type Limit,
  LOCKED,
  type LoadRange,
  mostUses,
  type Settled,
  type Solution,
  type SolutionFindings,
} from './claim.js';
import type { OpenPairs, Segment, Visitor } from './open-pairs.js';
import { largestSize, Pricing } from './pricing.js';
import { type Scanner, scannerFor } from './scanner.js';
import { closeness, ToleranceScan } from './tolerance.js';

/**
 * Gives the findings of `exactFindings` from float64 and one pass over the pairs, which is many times as fast. It gives
 * undefined where rounding or overflow could change the verdict.
 */
export function quickFindings(claim: Claim, pairs: OpenPairs): Findings | undefined {
  if (claim.solution?.duals.rests.length) return undefined;
  const scanner = scannerFor(claim.problem, claim.sign);
  const gap = claim.solution && new GapTally(claim, claim.solution, scanner);
  const rays = claim.rays.map((ray) => new RayTally(claim, ray, scanner));
  pairs.show(gap ? [gap.scan, gap, ...rays] : rays);
  const solution = gap?.finish(pairs);
  const rayBounds = rays.map((ray) => ray.finish());
  return (gap && !solution) || rayBounds.some(Number.isNaN) ? undefined : { solution, rayBounds };
}

/** What both tallies do with the open pairs. */
abstract class Tally implements Visitor {
  readonly limit: Limit;
  readonly pricing: Pricing;
  protected readonly claim: Claim;
  /** Whether each floor is the reduced cost and each pair can be used once, so that the scanner's own sum will do. */
  private readonly isPlain: boolean;
  protected readonly settled: Settled | undefined;
  private readonly scanner: Scanner;

  constructor(claim: Claim, duals: Duals, weight: number, scanner: Scanner, settled?: Settled) {
    const { pairLoad, rows, cols } = claim.problem;
    this.claim = claim;
    this.limit = duals.limit;
    this.scanner = scanner;
    this.settled = settled;
    this.pricing = new Pricing(duals, weight, scanner.roomForDuals(cols.count));
    this.isPlain =
      !settled &&
      !pairLoad &&
      !this.pricing.lifts &&
      !rows.maxLoad?.includes(0) &&
      !cols.maxLoad?.includes(0);
  }

  visit(segment: Segment): void {
    const { pricing, scanner } = this;
    const { row } = segment;
    pricing.moveTo(row);
    if (this.isPlain) this.addShortfall(scanner.shortfall(segment, pricing), 1);
    else
      scanner.forEachShort(segment, pricing, (col, value) => {
        if (this.settled?.isOut(row, col, value)) return;
        this.addShortfall(Math.max(0, -pricing.reducedCost(value, col)), mostUses(this.claim, row, col));
      });
  }

  protected abstract addShortfall(size: number, times: number): void;
}

/** A comparison closer than this, relatively, is left to exact arithmetic. Our errors are far smaller. */
const MARGIN = 2 ** -16;
/** Below this a tolerance would lose digits to underflow. */
const SMALLEST_SCALE = 1e-300;
/** A feasible answer's gap is known well enough if its doubt is below this share of what a stated gap may be off. */
const DOUBT_SHARE = 2 ** -9;

/**
 * The gap, rearranged into terms that are never negative: what each load, each count of a quota and each pair
 * loses by not being where its duals would have it.
 * So nothing cancels, and the float64 sum is as accurate as its terms.
 */
class GapTally extends Tally {
  readonly scan: ToleranceScan;
  private readonly solution: Solution;
  private gap = 0;
  /** The most by which `gap` is off, besides its relative error and that of the pricing. */
  private doubt = 0;

  constructor(claim: Claim, solution: Solution, scanner: Scanner) {
    super(claim, solution.duals, claim.sign, scanner, solution.settled);
    this.solution = solution;
    this.scan = new ToleranceScan(claim, solution, scanner);
    this.addListed();
    this.addSide(claim.rows, solution.rowLoads, solution.duals.rows, this.settled?.rows);
    this.addSide(claim.cols, solution.colLoads, solution.duals.cols, this.settled?.cols);
    this.addQuotas();
  }

  finish(pairs: OpenPairs): SolutionFindings | undefined {
    const { gap, scan, solution } = this;
    const { sign } = this.claim;
    const doubt = this.doubt + this.errorOfPricing();
    const scale = scan.isWhole ? 0 : scan.magnitude || scan.smallestOfAll(pairs);
    const tolerance = scale / 1e9;
    const total = scan.total.value;
    const totalError = Math.abs(sign * solution.total - total);
    if (!Number.isFinite(gap + doubt + scale + totalError) || (!scan.isWhole && scale < SMALLEST_SCALE))
      return undefined;
    const gapHolds = isWithin(gap, doubt, tolerance);
    const totalHolds = isWithin(totalError, 0, tolerance);
    const isGapClear = solution.shortOfProof
      ? doubt < DOUBT_SHARE * closeness(gap, tolerance)
      : gapHolds !== undefined;
    if (!isGapClear || totalHolds === undefined) return undefined;
    return { gap, tolerance, total: sign * total, gapHolds: gapHolds === true, totalHolds };
  }

  protected addShortfall(size: number, times: number): void {
    this.gap += size * times;
  }

  /** Bounds the pricing's error as if every pair were used as often as it can be. Among small integers nothing is rounded. */
  private errorOfPricing(): number {
    const { error } = this.pricing;
    if (error === 0 || (this.scan.isWhole && this.pricing.isWhole())) return 0;
    const { rows, cols, values, pairLoad } = this.claim.problem;
    const pairCount = values.kind === 'sparse' ? values.values.length : rows.count * cols.count;
    return error * pairCount * (pairLoad ? Math.min(pairLoad, largestSize(rows.maxLoad ?? [1])) : 1);
  }

  private addListed(): void {
    const { pricing, claim } = this;
    const { rows, cols, values, counts, roles } = claim.listed;
    const saving = -claim.sign * (claim.problem.keep?.penalty ?? 0);
    for (let at = 0; at < values.length; at++) {
      if (roles[at] === LOCKED || this.settled?.listed[at]) continue;
      pricing.moveTo(rows[at]);
      if (roles[at] === KEPT) {
        // A kept pair's term is that of a plain pair whose cost is lower by the penalty.
        const lost = claim.sign * roundingOfSum(values[at], saving);
        const reduced = pricing.reducedCost(values[at] + saving, cols[at]) + lost;
        this.gap += Math.max(0, counts[at] > 0 ? reduced : -reduced);
        if (Math.abs(reduced) < Math.abs(lost) * 2 ** 10) this.doubt += Math.abs(lost) / 2 ** 50;
        continue;
      }
      const reduced = pricing.reducedCost(values[at], cols[at]);
      this.gap += reduced * (reduced > 0 ? counts[at] : counts[at] - mostUses(claim, rows[at], cols[at]));
    }
  }

  private addSide(
    range: LoadRange,
    loads: readonly number[],
    duals: readonly number[],
    settled?: Uint8Array,
  ): void {
    const { stepCount } = range;
    for (let vertex = 0; vertex < loads.length; vertex++) {
      if (settled?.[vertex]) continue;
      const dual = this.claim.sign * duals[vertex];
      const load = loads[vertex];
      const low = range.low(vertex);
      const high = range.high(vertex);
      const slope = dual - range.penalty(vertex);
      const best = slope > 0 ? low : high;
      this.gap += slope * (Math.max(load, stepCount) - Math.max(best, stepCount));
      if (stepCount === 0) continue;
      // Steps do not rise, so those that the dual disagrees with are next to the load.
      for (let at = Math.min(load, stepCount) - 1; at >= low && dual > range.step(at); at--)
        this.gap += dual - range.step(at);
      for (let at = load; at < Math.min(high, stepCount) && dual < range.step(at); at++)
        this.gap += range.step(at) - dual;
    }
  }

  private addQuotas(): void {
    const { duals, quotaCounts } = this.solution;
    for (const { counter, duals: ofQuota } of duals.quotas) {
      for (const [key, stated] of ofQuota) {
        if (this.settled?.counts.get(counter)?.has(key)) continue;
        const dual = this.claim.sign * stated;
        const count = quotaCounts[counter.position].get(key) ?? 0;
        this.gap += dual * (count - (dual < 0 ? counter.most(key) : counter.least(key)));
      }
    }
  }
}

function isWithin(amount: number, doubt: number, tolerance: number): boolean | undefined {
  if (amount + doubt <= tolerance * (1 - MARGIN)) return true;
  return amount - doubt > tolerance * (1 + MARGIN) ? false : undefined;
}

/** The bound of a ray, which is a sum of integers. */
class RayTally extends Tally {
  private readonly bound = new WholeSum();
  private readonly largestColDual: number;

  constructor(claim: Claim, ray: Duals, scanner: Scanner) {
    super(claim, ray, 0, scanner);
    const { bound, pricing } = this;
    this.largestColDual = pricing.cols
      .subarray(0, ray.cols.length)
      .reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY);
    bound.add(ray.size, ray.pairCount);
    this.addSide(claim.rows, ray.rows);
    this.addSide(claim.cols, ray.cols);
    for (const { counter, duals } of ray.quotas)
      for (const [key, dual] of duals) bound.add(dual, dual < 0 ? counter.most(key) : counter.least(key));
    const { rows, cols, roles } = claim.listed;
    for (let at = 0; at < rows.length; at++) {
      pricing.moveTo(rows[at]);
      const reduced = pricing.reducedCost(0, cols[at]);
      if (roles[at] === LOCKED) bound.add(reduced, 1);
      else if (reduced < 0 && isInRay(claim, at, ray))
        bound.add(reduced, mostUses(claim, rows[at], cols[at]));
    }
  }

  override visit(segment: Segment): void {
    const { pricing } = this;
    pricing.moveTo(segment.row);
    if (pricing.head + this.largestColDual + pricing.rest > 0) super.visit(segment);
  }

  /** Gives the bound, or NaN if it is not known exactly. */
  finish(): number {
    return this.pricing.error === 0 ? this.bound.value : Number.NaN;
  }

  protected addShortfall(size: number, times: number): void {
    this.bound.add(-size, times);
  }

  private addSide(range: LoadRange, duals: readonly number[]): void {
    for (let vertex = 0; vertex < duals.length; vertex++)
      this.bound.add(duals[vertex], duals[vertex] > 0 ? range.low(vertex) : range.high(vertex));
  }
}
