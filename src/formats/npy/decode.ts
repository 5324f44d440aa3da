import type { ItemType, NpyLayout } from './header.js';

/** Items converted at a time: few enough to stay in the cache for the look at their values that follows. */
export const RUN = 16_384;

// Typed arrays need aligned, little-endian items, which a multipart body or a big-endian file does not give.
const staging = Buffer.allocUnsafeSlow(8 * RUN);

const VIEWS = {
  f8: new Float64Array(staging.buffer),
  f4: new Float32Array(staging.buffer),
  i4: new Int32Array(staging.buffer),
  u4: new Uint32Array(staging.buffer),
  i2: new Int16Array(staging.buffer),
  u2: new Uint16Array(staging.buffer),
  i1: new Int8Array(staging.buffer),
  u1: new Uint8Array(staging.buffer),
};

const HALF_SCALES = Float64Array.from({ length: 32 }, (_, exponent) => 2 ** (Math.max(exponent, 1) - 25));

function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? 1024 + fraction : fraction) * HALF_SCALES[exponent];
}

/** An integer that float64 cannot hold becomes NaN, which no integer is otherwise. */
function convertLongs(highWords: Int32Array | Uint32Array, target: Float64Array): void {
  const lowWords = VIEWS.u4;
  for (let item = 0; item < target.length; item++) {
    const high = highWords[2 * item + 1] * 2 ** 32;
    const low = lowWords[2 * item];
    target[item] = high + low - high === low ? high + low : Number.NaN;
  }
}

function convert(type: ItemType, target: Float64Array): void {
  if (type === 'i8') convertLongs(VIEWS.i4, target);
  else if (type === 'u8') convertLongs(VIEWS.u4, target);
  else if (type === 'f2')
    for (let item = 0; item < target.length; item++) target[item] = fromHalf(VIEWS.u2[item]);
  else if (type === 'b1')
    for (let item = 0; item < target.length; item++) target[item] = VIEWS.u1[item] ? 1 : 0;
  else target.set(VIEWS[type].subarray(0, target.length));
}

/** Fills `target`, which holds at most RUN numbers, with the items from the one at `first`. */
export function decodeRun(
  { type, itemBytes, bigEndian }: NpyLayout,
  data: Buffer,
  first: number,
  target: Float64Array,
): void {
  const source = new Uint8Array(data.buffer, data.byteOffset + first * itemBytes, target.length * itemBytes);
  if (type === 'f8' && !bigEndian) {
    new Uint8Array(target.buffer, target.byteOffset, target.byteLength).set(source);
    return;
  }
  staging.set(source);
  if (bigEndian && itemBytes > 1)
    staging.subarray(0, source.length)[`swap${(8 * itemBytes) as 16 | 32 | 64}`]();
  convert(type, target);
}
