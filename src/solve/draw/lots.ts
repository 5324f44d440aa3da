// The order into which a draw puts one side. It depends on the draw and the ids alone.
import type { Side } from '../../model/problem.js';

/** A vertex's index fits in these low bits of its sort key, under 43 bits of hash. */
const INDEX_BITS = 21;

/** The multipliers are those of Chris Wellons's `lowbias32`. */
function scrambled(word: number): number {
  const half = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  const whole = Math.imul(half ^ (half >>> 15), 0x846ca68b);
  return whole ^ (whole >>> 16);
}

/** Two words of state, each of which takes in the other at every step. */
class Hash {
  high = 0x243f6a88;
  low = 0x13198a2e;

  add(word: number): void {
    this.low = scrambled(this.low + word) + this.high;
    this.high = scrambled(this.high ^ this.low);
  }

  addText(text: string): void {
    for (let at = 0; at < text.length; at++) this.add(text.charCodeAt(at));
    this.add(~text.length);
  }
}

/** The vertices, from the first drawn to the last. `name` gives the two sides different lots for the same ids. */
export function drawnOrder(draw: string, name: string, { count, ids }: Side): Int32Array {
  const hash = new Hash();
  hash.addText(draw);
  hash.addText(name);
  const { high, low } = hash;
  const keys = new BigUint64Array(count);
  const words = new Uint32Array(keys.buffer);
  for (let vertex = 0; vertex < count; vertex++) {
    hash.high = high;
    hash.low = low;
    if (ids) hash.addText(ids[vertex]);
    else hash.add(vertex);
    words[2 * vertex] = (scrambled(hash.low) << INDEX_BITS) | vertex;
    words[2 * vertex + 1] = hash.high;
  }
  keys.sort();
  const order = new Int32Array(count);
  const isSameLot = (a: number, b: number): boolean =>
    words[2 * a + 1] === words[2 * b + 1] && words[2 * a] >>> INDEX_BITS === words[2 * b] >>> INDEX_BITS;
  for (let place = 0; place < count; place++) {
    const vertex = words[2 * place] & (2 ** INDEX_BITS - 1);
    // Equal lots go by id, since the index would bring the input's order back.
    let at = place;
    for (; ids && at > 0 && isSameLot(at - 1, place) && ids[order[at - 1]] > ids[vertex]; at--)
      order[at] = order[at - 1];
    order[at] = vertex;
  }
  return order;
}

/** Each vertex's place in an order. */
export function placesIn(order: Int32Array): Int32Array {
  const places = new Int32Array(order.length);
  for (let place = 0; place < order.length; place++) places[order[place]] = place;
  return places;
}
