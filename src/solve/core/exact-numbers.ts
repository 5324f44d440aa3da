// Sums that lose nothing, or next to nothing.
const MANTISSA_BITS = 53;
const view = new DataView(new ArrayBuffer(8));

/** The power of two that one unit in the last place of `value` is worth. Leaves `value` in `view`. */
function lastPlace(value: number): number {
  view.setFloat64(0, value);
  return Math.max(1, (view.getUint32(0) >>> 20) & 0x7ff) - 1075;
}

const trailingZeros = (word: number): number => 31 - Math.clz32(word & -word);

/** The power of the lowest bit that is set in a non-zero `value`. */
function lowestBit(value: number): number {
  const place = lastPlace(value);
  const low = view.getUint32(4);
  return place + (low !== 0 ? trailingZeros(low) : 32 + trailingZeros(view.getUint32(0) | 0x10_0000));
}

export const absolute = (value: bigint): bigint => (value < 0n ? -value : value);

/** The low bits of `value` that float64 has no room for. */
function excessBits(value: bigint): number {
  const hex = absolute(value).toString(16);
  const length = 4 * hex.length + 28 - Math.clz32(Number.parseInt(hex[0], 16));
  return Math.max(0, length - MANTISSA_BITS);
}

/** The nearest number that float64 can hold: at or below `value`, at or above it, or either. */
export function roundToFloat(value: bigint, way: 'down' | 'up' | 'nearest'): bigint {
  if (way === 'up') return -roundToFloat(-value, 'down');
  const drop = BigInt(excessBits(value));
  const half = way === 'nearest' ? (1n << drop) >> 1n : 0n;
  return ((value + half) >> drop) << drop;
}

/** Floats as whole multiples of one power of two, so that their sums are exact. */
export class Scale {
  /** A unit is 2 to this power. */
  private power = 0;

  /** Makes the unit fine enough for `value`. Every value is admitted before the first is converted. */
  admit(value: number): void {
    if (!Number.isInteger(value)) this.power = Math.min(this.power, lowestBit(value));
  }

  get isWhole(): boolean {
    return this.power === 0;
  }

  toExact(value: number): bigint {
    if (Number.isInteger(value)) return BigInt(value) << BigInt(-this.power);
    const place = lastPlace(value);
    // Two steps, as 2 to the power 1074 is past float64.
    const mantissa = value * 2 ** (-place >> 1) * 2 ** (-place - (-place >> 1));
    return BigInt(mantissa) << BigInt(place - this.power);
  }

  /** Rounds to nearest, and overflows to an infinity. */
  toFloat(value: bigint): number {
    const rounded = roundToFloat(value, 'nearest');
    const drop = excessBits(rounded);
    return Number(rounded >> BigInt(drop)) * 2 ** (drop + this.power);
  }
}

/** Floats that add up to `value` exactly, the largest first. All have its sign. */
export function floatParts(value: bigint): bigint[] {
  const parts: bigint[] = [];
  for (let rest = value; rest !== 0n; rest -= parts[parts.length - 1])
    parts.push(roundToFloat(rest, rest > 0n ? 'down' : 'up'));
  return parts;
}

/** Neumaier's compensated sum. */
export class Sum {
  private rough = 0;
  private lost = 0;

  add(amount: number, times: number): void {
    const term = amount * times;
    const next = this.rough + term;
    this.lost += Math.abs(this.rough) >= Math.abs(term) ? this.rough - next + term : term - next + this.rough;
    this.rough = next;
  }

  get value(): number {
    return this.rough + this.lost;
  }
}

/** A sum with no rounding, so that terms which overflow on the way can cancel in the end. */
export class ExactSum {
  private readonly scale = new Scale();
  private readonly terms: [number, number][] = [];

  add(amount: number, times: number): void {
    this.scale.admit(amount);
    this.terms.push([amount, times]);
  }

  get value(): number {
    const { scale, terms } = this;
    return scale.toFloat(
      terms.reduce((sum, [amount, times]) => sum + scale.toExact(amount) * BigInt(times), 0n),
    );
  }
}
