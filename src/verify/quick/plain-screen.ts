import type { Multipliers } from '../answer/claim.js';
import { roundingError } from '../compensated-sum.js';
import type { Stretch } from '../pairs/open-pairs.js';

/** The duals of a certificate or a ray, in their form under `min`, set up for one row at a time. */
export class Pricing {
  /** What a value counts for: the sign of the objective, or 0 in a ray. */
  readonly weight: number;
  readonly colDuals: Float64Array;
  /** The row's dual plus λ is exactly `high + low`, and rounds to `high`. */
  high = Number.NaN;
  low = Number.NaN;
  /** A pair's reduced cost can be negative only if its cost − column dual rounds to this or less. */
  threshold = Number.NaN;
  private readonly duals: Multipliers;

  constructor(duals: Multipliers, weight: number, colDuals: Float64Array) {
    this.duals = duals;
    this.weight = weight;
    this.colDuals = colDuals;
    const sign = weight || 1;
    for (let col = 0; col < colDuals.length; col++) colDuals[col] = sign * duals.cols[col];
  }

  /**
   * Rounding keeps order, so a difference that rounds above `high` is above `high + low`.
   * Among small integers nothing is rounded, so a tie needs no second look either.
   */
  moveTo(row: number, amongSmallIntegers: boolean): void {
    const sign = this.weight || 1;
    const rowDual = sign * this.duals.rows[row];
    const sizeDual = sign * this.duals.size;
    this.high = rowDual + sizeDual;
    this.low = roundingError(rowDual, sizeDual, this.high);
    this.threshold = amongSmallIntegers ? this.high - 0.5 : this.high;
  }

  /** Right to a few roundings of itself, give or take `doubt`. NaN or infinite on overflow. */
  reducedCost(value: number, col: number): number {
    const cost = this.weight * value;
    const difference = cost - this.colDuals[col];
    return difference - this.high + (roundingError(cost, -this.colDuals[col], difference) - this.low);
  }

  /** Only where `low` is not 0 can the two halves of a reduced cost cancel. */
  get doubt(): number {
    return this.low === 0 ? 0 : Math.abs(this.high) * 2 ** -100;
  }
}

/** The loops over the open pairs of a stretch. */
export class PlainScreen {
  protected readonly sign: number;
  protected readonly worst: number;

  constructor(sign: number, worst: number) {
    this.sign = sign;
    this.worst = worst;
  }

  roomForDuals(colCount: number): Float64Array {
    return new Float64Array(colCount);
  }

  /** The sum of −r over the negative reduced costs r. */
  shortfall(stretch: Stretch, pricing: Pricing, from = stretch.start): number {
    const { values, cols, end } = stretch;
    const { weight, colDuals, threshold } = pricing;
    const { sign, worst } = this;
    const shift = stretch.firstCol - stretch.start;
    let sum = 0;
    for (let at = from; at < end; at++) {
      const col = cols ? cols[at] : at + shift;
      if (weight * values[at] - colDuals[col] <= threshold && sign * values[at] <= worst)
        sum -= Math.min(0, pricing.reducedCost(values[at], col));
    }
    return sum;
  }

  hasFraction(stretch: Stretch, from = stretch.start): boolean {
    const { values, end } = stretch;
    for (let at = from; at < end; at++)
      if (Math.floor(values[at]) < values[at] && this.sign * values[at] <= this.worst) return true;
    return false;
  }

  /** The smallest size of a value that is not 0. */
  smallest(stretch: Stretch, from = stretch.start): number {
    const { values, end } = stretch;
    let least = Number.MAX_VALUE;
    for (let at = from; at < end; at++) {
      const size = Math.abs(values[at]);
      if (size < least && size !== 0 && this.sign * values[at] <= this.worst) least = size;
    }
    return least;
  }
}
