import type { Claim, LoadRange, Multipliers } from '../answer/claim.js';
import type { Stretch } from '../pairs/open-pairs.js';
import type { PlainScreen } from './plain-screen.js';
import { Pricing } from './pricing.js';

/** The bound of a ray. It is a sum of integers, so it is exact while their sizes add up to less than 2^53. */
export class RayTally {
  private readonly screen: PlainScreen;
  private readonly pricing: Pricing;
  private readonly largestColDual: number;
  private bound = 0;
  private magnitude: number;

  constructor(claim: Claim, ray: Multipliers, screen: PlainScreen) {
    this.screen = screen;
    this.pricing = new Pricing(ray, 0, screen.roomForDuals(ray.cols.length));
    this.largestColDual = ray.cols.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY);
    this.magnitude = this.pricing.largest < 2 ** 50 ? 0 : Number.POSITIVE_INFINITY;
    this.addTerm(ray.size * ray.pairCount);
    this.addSide(claim.rows, ray.rows);
    this.addSide(claim.cols, ray.cols);
    const { rows, cols, locked } = claim.taken;
    for (let at = 0; at < rows.length; at++) {
      const reduced = -(ray.rows[rows[at]] + ray.cols[cols[at]] + ray.size);
      this.addTerm(locked[at] ? reduced : Math.min(0, reduced));
    }
  }

  add(stretch: Stretch): void {
    const { pricing } = this;
    pricing.moveTo(stretch.row);
    if (pricing.head + this.largestColDual > 0) this.addTerm(-this.screen.shortfall(stretch, pricing));
  }

  finish(): number | undefined {
    return this.magnitude < 2 ** 53 ? this.bound : undefined;
  }

  private addSide(range: LoadRange, duals: readonly number[]): void {
    for (let vertex = 0; vertex < duals.length; vertex++)
      this.addTerm(duals[vertex] * (duals[vertex] > 0 ? range.low(vertex) : range.high(vertex)));
  }

  private addTerm(term: number): void {
    this.bound += term;
    this.magnitude += Math.abs(term);
  }
}
