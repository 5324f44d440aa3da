import type { Stretch } from '../pairs/open-pairs.js';
import type { Pricing } from './pricing.js';

/** The loops over the open pairs of a stretch. */
export class PlainScreen {
  protected readonly sign: number;
  protected readonly worst: number;

  constructor(sign: number, worst: number) {
    this.sign = sign;
    this.worst = worst;
  }

  roomForDuals(colCount: number): Float64Array {
    return new Float64Array(2 * colCount);
  }

  /** The sum of −r over the negative reduced costs r. */
  shortfall(stretch: Stretch, pricing: Pricing): number {
    const { values, cols, start, end } = stretch;
    const { sign, worst } = this;
    const shift = stretch.firstCol - start;
    let sum = 0;
    for (let at = start; at < end; at++) {
      const reduced = pricing.reducedCost(values[at], cols ? cols[at] : at + shift);
      if (reduced < 0 && sign * values[at] <= worst) sum -= reduced;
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
