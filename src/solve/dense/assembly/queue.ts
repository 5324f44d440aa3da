// The priority queue of a path search: a key for each slot, under two levels of minima over 16 entries.
// Lowering a key takes constant time, so a search that relaxes every cell stays O(n²), and taking the least
// key is a few SIMD steps with no branch to mispredict.
import { bitsOf, leastLane, lesser, packFour } from './lanes';
import { fillFloats, getFloat, setFloat, take } from './state';

let keys: usize = 0;
let middle: usize = 0;
let upper: usize = 0;
let upperGroups: i32 = 0;

export let leastKey: f64 = 0;

export function layOutQueue(slots: i32): void {
  const upperCount = (slots + 255) >> 8;
  upperGroups = (upperCount + 15) >> 4;
  keys = take(8 * (slots + 16));
  middle = take(128 * upperCount);
  upper = take(128 * upperGroups);
  fillFloats(keys, (slots + 15) & ~15, Infinity);
  fillFloats(middle, 16 * upperCount, Infinity);
  fillFloats(upper, 16 * upperGroups, Infinity);
  leastKey = Infinity;
}

function groupAt(array: usize, group: i32): usize {
  return array + ((group as usize) << 7);
}

function leastOfGroup(at: usize): f64 {
  const low = f64x2.pmin(
    f64x2.pmin(v128.load(at, 0), v128.load(at, 16)),
    f64x2.pmin(v128.load(at, 32), v128.load(at, 48)),
  );
  const high = f64x2.pmin(
    f64x2.pmin(v128.load(at, 64), v128.load(at, 80)),
    f64x2.pmin(v128.load(at, 96), v128.load(at, 112)),
  );
  return leastLane(f64x2.pmin(low, high));
}

function eightUpTo(at: usize, key: v128): v128 {
  return packFour(
    f64x2.le(v128.load(at, 0), key),
    f64x2.le(v128.load(at, 16), key),
    f64x2.le(v128.load(at, 32), key),
    f64x2.le(v128.load(at, 48), key),
  );
}

/** One bit for each entry of a group that is at most `key`. */
export function entriesUpTo(at: usize, key: v128): i32 {
  return bitsOf(inline.always(eightUpTo(at, key)), inline.always(eightUpTo(at + 64, key)));
}

export function lowerKey(slot: i32, key: f64): void {
  setFloat(keys, slot, key);
  setFloat(middle, slot >> 4, lesser(getFloat(middle, slot >> 4), key));
  setFloat(upper, slot >> 8, lesser(getFloat(upper, slot >> 8), key));
  leastKey = lesser(leastKey, key);
}

/** Removes a slot whose key is `leastKey`, which must be finite. */
export function popLeast(): i32 {
  const key = f64x2.splat(leastKey);
  let group = -1;
  let bits = 0;
  while (bits == 0) bits = inline.always(entriesUpTo(groupAt(upper, ++group), key));
  const high = (group << 4) + ctz(bits);
  const low = (high << 4) + ctz(inline.always(entriesUpTo(groupAt(middle, high), key)));
  const slot = (low << 4) + ctz(inline.always(entriesUpTo(groupAt(keys, low), key)));
  setFloat(keys, slot, Infinity);
  setFloat(middle, low, inline.always(leastOfGroup(groupAt(keys, low))));
  setFloat(upper, high, inline.always(leastOfGroup(groupAt(middle, high))));
  let least: f64 = Infinity;
  for (group = 0; group < upperGroups; group++) {
    least = lesser(least, inline.always(leastOfGroup(groupAt(upper, group))));
  }
  leastKey = least;
  return slot;
}

/** Empties the queue, once it is called for every slot that was given a key. */
export function wipeSlot(slot: i32): void {
  setFloat(keys, slot, Infinity);
  setFloat(middle, slot >> 4, Infinity);
  setFloat(upper, slot >> 8, Infinity);
  leastKey = Infinity;
}
