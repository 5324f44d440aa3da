import type { Duals } from './claim.js';
import type { QuotaDuals } from './quotas.js';

const bits = new DataView(new ArrayBuffer(8));

/**
 * Gives a power of two so small that `largest` is under 2^51 times it. Three multiples of it, up to that size, add up
 * exactly.
 */
function quantumFor(largest: number): number {
  bits.setFloat64(0, largest);
  bits.setUint32(0, bits.getUint32(0) & 0x7ff00000);
  bits.setUint32(4, 0);
  return Math.max(bits.getFloat64(0) / 2 ** 50, 4 * Number.MIN_VALUE);
}

export function largestSize(duals: ArrayLike<number>): number {
  let largest = 0;
  for (let at = 0; at < duals.length; at++) largest = Math.max(largest, Math.abs(duals[at]));
  return largest;
}

/** A lift or a raise grows by this share, which is far more than its roundings can take off. */
const EXCESS = 2 ** -40;

/**
 * Reduced costs under `min`, for one row at a time. Each dual is split into a head, a multiple of one quantum,
 * and a tiny rest. Heads add up without rounding, so large duals cannot swallow a small difference:
 * a reduced cost is right to a few roundings of itself, and to `error`.
 *
 * The dual of a quota without `each` joins those of its vertices. One with `each` is looked up for a pair, which is
 * slow. So loops over many pairs take the *floor*, in which a row's *lift* stands for the most that those can come to.
 */
export class Pricing {
  /** What a value counts for: the sign of the objective, or 0 in a ray. */
  readonly weight: number;
  /** The heads of the columns' duals, and then their rests. */
  readonly cols: Float64Array;
  readonly colCount: number;
  /**
   * The head and the rest of the row's dual plus the size's. The rest includes the row's lift, and the `raise` of
   * `moveTo`.
   */
  head = Number.NaN;
  rest = Number.NaN;
  /** The largest size of any dual. */
  readonly largest: number;
  /**
   * The most that rounding the rests adds to a reduced cost. It is 0 if no dual has a rest, and Infinity if a sum of
   * duals may overflow.
   */
  readonly error: number;
  /** Each row's lift. Where there are none, the floor is the reduced cost less the raise. */
  readonly lifts: Float64Array | undefined;
  private readonly duals: Duals;
  private readonly lists: (readonly number[])[];
  private readonly ofRows: QuotaDuals[] = [];
  private readonly ofPairs: QuotaDuals[] = [];
  private readonly sign: number;
  private readonly quantum: number;
  private readonly sizeHead: number;
  private row = -1;
  private raise = 0;
  private trueRest = Number.NaN;

  constructor(duals: Duals, weight: number, room: Float64Array = new Float64Array(2 * duals.cols.length)) {
    const { rows, cols, size, quotas } = duals;
    this.weight = weight;
    this.cols = room;
    this.colCount = cols.length;
    this.duals = duals;
    this.sign = weight || 1;
    this.lists = [rows, cols, [size]];
    for (const quota of quotas) this.lists.push([...quota.duals.values()]);
    let largest = 0;
    for (const list of this.lists) largest = Math.max(largest, largestSize(list));
    this.largest = largest;
    const threes = this.lists.length / 3;
    this.quantum = quantumFor(largest * threes);
    this.sizeHead = this.headOf(size);
    for (let col = 0; col < cols.length; col++) {
      room[col] = this.headOf(cols[col]);
      room[cols.length + col] = this.sign * cols[col] - room[col];
    }
    for (const ofQuota of quotas) {
      const { each, side } = ofQuota.counter.quota;
      if (each) this.ofPairs.push(ofQuota);
      else if (side === 'rows') this.ofRows.push(ofQuota);
      else this.joinColumns(ofQuota);
    }
    this.lifts = this.ofPairs.length > 0 ? this.liftsOfRows() : undefined;
    const overflows = !Number.isFinite(3 * threes * largest) && (threes > 1 || this.someSumOverflows());
    const rests = this.largestRest() * threes * threes;
    this.error = overflows ? Number.POSITIVE_INFINITY : rests && Math.max(rests / 2 ** 48, Number.MIN_VALUE);
  }

  /** Whether the reduced cost of an integer is an integer, and has no `error`. */
  isWhole(): boolean {
    return this.error < 4 && this.lists.every((duals) => duals.every(Number.isInteger));
  }

  /** Turns to a row. The floor of each of its pairs is then below 0 if the pair's reduced cost is below `raise`. */
  moveTo(row: number, raise = 0): void {
    if (row === this.row && raise === this.raise) return;
    const { rows, size } = this.duals;
    const head = this.headOf(rows[row]);
    this.row = row;
    this.raise = raise;
    this.head = head + this.sizeHead;
    this.trueRest = this.sign * rows[row] - head + (this.sign * size - this.sizeHead);
    for (let at = 0; at < this.ofRows.length; at++) {
      const dual = dualOf(this.ofRows[at], row, 0);
      this.head += this.headOf(dual);
      this.trueRest += this.restOf(dual);
    }
    const lift = this.lifts ? this.lifts[row] : 0;
    this.rest = this.trueRest + (lift + raise + (lift + Math.abs(raise)) * EXCESS);
  }

  /**
   * Gives a lower bound on the reduced cost less the raise. It is NaN for a NaN, and infinite, with the right sign, on
   * overflow.
   */
  floor(value: number, col: number): number {
    const { cols } = this;
    return this.weight * value - (cols[col] + this.head) - (cols[this.colCount + col] + this.rest);
  }

  reducedCost(value: number, col: number): number {
    let head = this.cols[col] + this.head;
    let rest = this.cols[this.colCount + col] + this.trueRest;
    for (let at = 0; at < this.ofPairs.length; at++) {
      const dual = dualOf(this.ofPairs[at], this.row, col);
      head += this.headOf(dual);
      rest += this.restOf(dual);
    }
    return this.weight * value - head - rest;
  }

  private headOf(dual: number): number {
    return Math.trunc((this.sign * dual) / this.quantum) * this.quantum;
  }

  private restOf(dual: number): number {
    return this.sign * dual - this.headOf(dual);
  }

  private largestRest(): number {
    let largest = 0;
    for (const duals of this.lists)
      for (let at = 0; at < duals.length; at++) largest = Math.max(largest, Math.abs(this.restOf(duals[at])));
    return largest;
  }

  private joinColumns(quota: QuotaDuals): void {
    for (let col = 0; col < this.colCount; col++) {
      const dual = dualOf(quota, 0, col);
      this.cols[col] += this.headOf(dual);
      this.cols[this.colCount + col] += this.restOf(dual);
    }
  }

  private liftsOfRows(): Float64Array {
    const lifts = new Float64Array(this.duals.rows.length);
    for (const { counter, duals } of this.ofPairs) {
      // A row is the vertex of such a count, or is in its group.
      const isVertex = counter.quota.side === 'cols';
      const highest = new Map<number, number>();
      for (const [key, dual] of duals) {
        const owner = isVertex ? key % counter.width : Math.floor(key / counter.width);
        highest.set(owner, Math.max(highest.get(owner) ?? 0, this.sign * dual));
      }
      for (let row = 0; row < lifts.length; row++)
        lifts[row] += highest.get(isVertex ? row : counter.groupOf(row)) ?? 0;
    }
    return lifts;
  }

  private someSumOverflows(): boolean {
    const heads = this.cols.subarray(0, this.colCount);
    const extremes = [Math.min, Math.max].map((pick) => heads.reduce((a, b) => pick(a, b), 0));
    return this.duals.rows.some((dual) =>
      extremes.some((head) => !Number.isFinite(this.headOf(dual) + this.sizeHead + head)),
    );
  }
}

export function dualOf({ counter, duals }: QuotaDuals, row: number, col: number): number {
  const key = counter.keyOf(row, col);
  return key < 0 ? 0 : (duals.get(key) ?? 0);
}
