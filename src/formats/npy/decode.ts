// Converts the items of an array, of any dtype, to float64.
import { UNCONTROLLED } from '../../model/control.js';
import { kernelLoader, oncePerMemory } from '../../model/kernel-loader.js';
import type { Scratch } from '../../model/problem.js';
import { ByteReader } from '../upload/byte-reader.js';
import type { ItemType, NpyLayout } from './header.js';
import { wasmBase64 } from './items.generated.js';

/** Items are converted this many at a time, so that they are still in the cache when they are checked. */
export const RUN = 8192;

interface Kernel {
  areFinite(cells: number, count: number): number;
  forbid(cells: number, count: number, worst: number, takesNan: boolean): number;
  fromSmallI8(from: number, to: number, count: number): number;
}

type View = new (buffer: ArrayBufferLike, byteOffset: number, length: number) => ArrayLike<number>;

const VIEWS: Partial<Record<ItemType, View>> = {
  f4: Float32Array,
  i1: Int8Array,
  i2: Int16Array,
  i4: Int32Array,
  u1: Uint8Array,
  u2: Uint16Array,
  u4: Uint32Array,
};

/** These numbers stand for a pair that is not allowed. */
interface Gaps {
  worst: number;
  takesNan: boolean;
}

const kernelOn = oncePerMemory(kernelLoader<Kernel>(wasmBase64));

/**
 * Items are converted here when the target is outside WebAssembly's memory. It holds a run of float64, and then a
 * run of items.
 */
const staging = new WebAssembly.Memory({ initial: (16 * RUN) / 65_536 });

const HALF_SCALES = Float64Array.from({ length: 32 }, (_, exponent) => 2 ** (Math.max(exponent, 1) - 25));

function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? 1024 + fraction : fraction) * HALF_SCALES[exponent];
}

/** An integer that float64 cannot hold becomes NaN. */
function widen(type: ItemType, { buffer, byteOffset }: Uint8Array, cells: Float64Array): void {
  const { length } = cells;
  const View = VIEWS[type];
  if (View) cells.set(new View(buffer, byteOffset, length));
  else if (type === 'b1') cells.set(new Uint8Array(buffer, byteOffset, length).map((item) => (item ? 1 : 0)));
  else if (type === 'f2') {
    const halves = new Uint16Array(buffer, byteOffset, length);
    for (let item = 0; item < length; item++) cells[item] = fromHalf(halves[item]);
  } else {
    const words = new Uint32Array(buffer, byteOffset, 2 * length);
    for (let item = 0; item < length; item++) {
      const high = (type === 'i8' ? words[2 * item + 1] | 0 : words[2 * item + 1]) * 2 ** 32;
      const low = words[2 * item];
      cells[item] = high + low - high === low ? high + low : Number.NaN;
    }
  }
}

/**
 * Fills `target`, which holds at most RUN numbers, with the next items. Returns whether all are finite or `gaps`,
 * and only then have the gaps become NaN. With the `scratch` of the target's memory, the items are converted in
 * place.
 */
export function readRun(
  { type, itemBytes, bigEndian }: NpyLayout,
  reader: ByteReader,
  target: Float64Array,
  gaps?: Gaps,
  scratch?: Scratch,
): boolean {
  const { length } = target;
  // The kernel widens four items at a time.
  const isInPlace = scratch !== undefined && (type !== 'i8' || length % 4 === 0);
  const { memory, offset } = isInPlace ? scratch : { memory: staging, offset: 8 * RUN };
  const cells = isInPlace ? target : new Float64Array(staging.buffer, 0, length);
  const kernel = kernelOn(memory);
  const at = cells.byteOffset;

  const items = Buffer.from(cells.buffer, type === 'f8' ? at : offset, length * itemBytes);
  reader.readInto(items);
  if (bigEndian && itemBytes > 1) items[`swap${(8 * itemBytes) as 16 | 32 | 64}`]();
  const isWide = type === 'f8' || (type === 'i8' && kernel.fromSmallI8(offset, at, (length + 3) & ~3) !== 0);
  if (!isWide) widen(type, items, cells);

  const isValid =
    kernel.areFinite(at, length) !== 0 ||
    (gaps !== undefined && type[0] === 'f' && kernel.forbid(at, length, gaps.worst, gaps.takesNan) !== 0);
  if (!isInPlace) target.set(cells);
  return isValid;
}

/** Reads a run from `data`, starting at the item `first`. */
export function decodeRun(layout: NpyLayout, data: Buffer, first: number, target: Float64Array): boolean {
  return readRun(layout, new ByteReader(data.subarray(first * layout.itemBytes), UNCONTROLLED), target);
}
