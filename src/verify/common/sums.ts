/** Gives exactly what a + b loses in float64, or NaN on overflow. This is Knuth's two-sum. */
export function roundingOfSum(a: number, b: number): number {
  const sum = a + b;
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

/** A sum whose error stays near one rounding of its terms' sizes, however many terms it has. */
export class CompensatedSum {
  private sum = 0;
  private lost = 0;

  add(term: number): void {
    this.lost += roundingOfSum(this.sum, term);
    this.sum += term;
  }

  get value(): number {
    return this.sum + this.lost;
  }
}

/** An exact sum of products of integers. It is NaN after a factor from 2^53 on, which may have been rounded. */
export class WholeSum {
  private small = 0;
  private large = 0n;

  add(amount: number, times: number): void {
    const product = amount * times;
    if (!Number.isSafeInteger(amount)) this.small = Number.NaN;
    else if (Math.abs(product) + Math.abs(this.small) < 2 ** 52) this.small += product;
    else this.large += BigInt(amount) * BigInt(times);
  }

  get value(): number {
    return this.large === 0n || Number.isNaN(this.small)
      ? this.small
      : Number(this.large + BigInt(this.small));
  }
}

// Every float64 is a whole multiple of 2^-1074, so sums of them are sums of integers.

const bits = new DataView(new ArrayBuffer(8));

export function toFixed(value: number): bigint {
  bits.setFloat64(0, Math.abs(value));
  const exponent = bits.getUint16(0) >>> 4;
  const fraction = (bits.getUint32(0) & 0xfffff) * 2 ** 32 + bits.getUint32(4);
  const size = exponent === 0 ? BigInt(fraction) : BigInt(2 ** 52 + fraction) << BigInt(exponent - 1);
  return value < 0 ? -size : size;
}

/** The result is only for messages and reports. It is right to a unit in the last place, and never above the largest float64. */
export function fromFixed(fixed: bigint): number {
  const dropped = Math.max(0, 4 * abs(fixed).toString(16).length - 64);
  const exponent = dropped - 1074;
  const half = exponent >> 1;
  const size = Number(abs(fixed) >> BigInt(dropped)) * powerOfTwo(half) * powerOfTwo(exponent - half);
  return Math.min(size, Number.MAX_VALUE) * (fixed < 0n ? -1 : 1);
}

/** Gives the largest float64 below a finite one. */
export function justBelow(value: number): number {
  if (value === 0) return -Number.MIN_VALUE;
  bits.setFloat64(0, value);
  bits.setBigUint64(0, bits.getBigUint64(0) + (value > 0 ? -1n : 1n));
  return bits.getFloat64(0);
}

function powerOfTwo(exponent: number): number {
  bits.setBigUint64(0, BigInt(exponent + 1023) << 52n);
  return bits.getFloat64(0);
}

export function abs(fixed: bigint): bigint {
  return fixed < 0n ? -fixed : fixed;
}

export function min(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
