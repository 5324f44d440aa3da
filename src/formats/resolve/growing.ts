import { type ReadContext, reserve } from './context.js';

/** A copy of a full array with twice the room. */
export function doubled<Numbers extends Int32Array | Float64Array>(
  full: Numbers,
  context: ReadContext,
): Numbers {
  // The old array is garbage from here on, so only the growth is reserved.
  reserve(context, full.byteLength);
  const larger = new (full.constructor as new (length: number) => Numbers)(Math.max(8, 2 * full.length));
  larger.set(full);
  return larger;
}
