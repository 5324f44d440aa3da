import { abs, fromFixed, toFixed } from '../common/sums.js';
import { placeOfPair } from '../common/value-finder.js';
import { refuse } from '../common/verdict.js';
import { type Alternates, type Claim, type Duals, KEPT, type Limit } from './claim.js';
import { ExactDuals } from './exact-findings.js';
import { namePair } from './names.js';
import { colAt, type OpenPairs, type Segment, type Visitor } from './open-pairs.js';
import { Pricing } from './pricing.js';
import { type Scanner, scannerFor } from './scanner.js';
import { closeness } from './tolerance.js';

/** With duals up to this size, no reduced cost overflows. */
const LARGEST_DUAL = 1e280;
const ROWS_PER_CHECKPOINT = 1024;

/**
 * Refuses alternates whose `atLeast` is false, or that leave out a better pair. It takes one more pass over the
 * pairs. Float64 lets through what is right by a wide margin, and integers decide the rest.
 */
export class AlternateCheck implements Visitor {
  readonly limit: Limit;
  readonly pricing: Pricing;
  private readonly claim: Claim;
  private readonly duals: ExactDuals;
  private readonly alternates: Alternates;
  private readonly tolerance: number;
  private readonly scanner: Scanner;
  private readonly trustsFloats: boolean;
  /** Where each row's alternates begin. */
  private readonly starts: Int32Array;
  /** For each row, a reduced cost at or above which a pair may safely be left out of the alternates. */
  private readonly thresholds: Float64Array;

  constructor(claim: Claim, duals: Duals, alternates: Alternates, tolerance: number) {
    const { problem, sign } = claim;
    this.claim = claim;
    this.duals = new ExactDuals(duals, sign);
    this.alternates = alternates;
    this.tolerance = tolerance;
    this.limit = duals.limit;
    this.scanner = scannerFor(problem, sign);
    this.pricing = new Pricing(duals, sign, this.scanner.roomForDuals(problem.cols.count));
    this.trustsFloats =
      duals.rests.length === 0 &&
      this.pricing.error < closeness(0, tolerance) / 8 &&
      this.pricing.largest < LARGEST_DUAL;
    this.starts = new Int32Array(problem.rows.count + 1);
    for (const row of alternates.rows) this.starts[row + 1]++;
    for (let row = 0; row < problem.rows.count; row++) this.starts[row + 1] += this.starts[row];
    this.thresholds = new Float64Array(problem.rows.count);
  }

  run(pairs: OpenPairs): void {
    for (let row = 0; row < this.thresholds.length; row++) {
      if (row % ROWS_PER_CHECKPOINT === 0) pairs.control.checkpoint();
      this.checkListOf(row);
    }
    const { listed, sign } = this.claim;
    for (const [at, row] of listed.rows.entries()) {
      const value = listed.values[at];
      if (listed.counts[at] === 0 && sign * value <= this.limit(row))
        this.checkLeftOut(row, listed.cols[at], value);
    }
    pairs.show([this]);
  }

  raise(row: number): number {
    return this.thresholds[row];
  }

  visit(segment: Segment): void {
    const { pricing, starts } = this;
    const { row, values } = segment;
    if (!this.trustsFloats) {
      for (let at = segment.start; at < segment.end; at++)
        if (this.claim.sign * values[at] <= segment.worst)
          this.checkLeftOut(row, colAt(segment, at), values[at]);
      return;
    }
    // The alternates' own columns get duals of −∞ for this scan, so that it finds nothing in a row whose list is right.
    const own = this.alternates.cols.slice(starts[row], starts[row + 1]);
    const heads = own.map((col) => pricing.cols[col]);
    for (const col of own) pricing.cols[col] = Number.NEGATIVE_INFINITY;
    pricing.moveTo(row, this.thresholds[row]);
    this.scanner.forEachShort(segment, pricing, (col, value) => {
      if (!(pricing.reducedCost(value, col) >= this.thresholds[row])) this.checkLeftOut(row, col, value);
    });
    for (const [at, col] of own.entries()) pricing.cols[col] = heads[at];
  }

  private checkListOf(row: number): void {
    const { starts, tolerance } = this;
    const { cols, values, atLeast } = this.alternates;
    let highest = Number.NEGATIVE_INFINITY;
    this.pricing.moveTo(row);
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      let price = this.pricing.reducedCost(values[at], cols[at]);
      const isClear =
        Math.abs(atLeast[at] - Math.max(0, price)) < closeness(Math.max(0, price), tolerance) / 2;
      if (!isClear || !this.trustsFloats || this.savingOf(row, cols[at]) > 0)
        price = this.checkAtLeast(row, at);
      highest = Math.max(highest, price);
    }
    const threshold = highest - closeness(highest, tolerance) / 2;
    const isKnown = this.isFull(row) && this.trustsFloats && Math.abs(threshold) < Number.MAX_VALUE / 2;
    this.thresholds[row] = isKnown ? threshold : Number.POSITIVE_INFINITY;
  }

  /** Checks one alternate's `atLeast` exactly, and gives its reduced cost. */
  private checkAtLeast(row: number, at: number): number {
    const { cols, values, atLeast } = this.alternates;
    const price = this.priceOf(row, cols[at], values[at]);
    const truth = price > 0n ? price : 0n;
    if (abs(toFixed(atLeast[at]) - truth) <= this.exactCloseness(truth)) return fromFixed(price);
    const pair = namePair(this.claim.problem, row, cols[at]);
    return refuse(`atLeast is ${atLeast[at]} for the alternate of ${pair}, but must be ${fromFixed(truth)}.`);
  }

  private checkLeftOut(row: number, col: number, value: number): void {
    const { alternates, starts } = this;
    if (placeOfPair(alternates, row, col) >= 0) return;
    const price = this.priceOf(row, col, value);
    let isBetter = !this.isFull(row);
    for (let at = starts[row]; at < starts[row + 1] && !isBetter; at++) {
      const listed = this.priceOf(row, alternates.cols[at], alternates.values[at]);
      isBetter = price < listed - this.exactCloseness(listed);
    }
    if (isBetter) refuse(`alternates leaves out the pair of ${namePair(this.claim.problem, row, col)}.`);
  }

  private isFull(row: number): boolean {
    return this.starts[row + 1] - this.starts[row] === this.claim.problem.alternates;
  }

  private savingOf(row: number, col: number): number {
    const { listed, problem } = this.claim;
    return problem.keep && listed.roles[placeOfPair(listed, row, col)] === KEPT ? problem.keep.penalty : 0;
  }

  /** Gives the reduced cost, less what using the pair saves. */
  private priceOf(row: number, col: number, value: number): bigint {
    return this.duals.reducedCost(row, col, value) - toFixed(this.savingOf(row, col));
  }

  private exactCloseness(truth: bigint): bigint {
    return toFixed(closeness(0, this.tolerance)) + abs(truth) / 10n ** 9n;
  }
}
