// Deferred acceptance (Gale and Shapley 1962), with groups of receivers that share a capacity (Abraham, Irving and
// Manlove 2007).
//
// Method. Each proposer with room offers its best pair that it has not yet offered. The receiver holds the offer. If it
// then holds too many, or its group does, the worst of them is dropped, and that proposer offers again.
//
// Invariant. A receiver or a group that has dropped a pair stays full of better ones, or its group does. So no pair that
// was dropped can block, and the result is the stable matching that every proposer likes best.
import type { Control } from '../../model/control.js';
import { startsOf } from '../core/rows.js';

/** One side's view of the acceptable pairs. */
export interface Party {
  /** For each pair, its vertex on this side, and how that vertex ranks it: lower is better. */
  ends: Int32Array;
  ranks: Float64Array;
  /** For each vertex, how many pairs it takes, and its place in the draw, by which the other side breaks ties. */
  room: ArrayLike<number>;
  lots: Int32Array;
}

export interface Groups {
  /** For each receiver its group, or −1. */
  groupOf: Int32Array;
  room: ArrayLike<number>;
}

const OFFERS_PER_CHECKPOINT = 0xffff;

/** Many heaps of pairs in one array. The least key is on top, and among equal keys the least `tieOf`. */
class Heaps {
  readonly sizes: Int32Array;
  private readonly starts: Int32Array;
  private readonly pairs: Int32Array;
  private readonly keys: Float64Array;
  private readonly tieOf: (pair: number) => number;

  constructor(starts: Int32Array, tieOf: (pair: number) => number) {
    this.starts = starts;
    this.sizes = new Int32Array(starts.length - 1);
    this.pairs = new Int32Array(starts[starts.length - 1]);
    this.keys = new Float64Array(this.pairs.length);
    this.tieOf = tieOf;
  }

  push(heap: number, pair: number, key: number): void {
    const { pairs, keys, tieOf } = this;
    const start = this.starts[heap];
    let at = start + this.sizes[heap]++;
    while (at > start) {
      const parent = start + ((at - start - 1) >> 1);
      if (keys[parent] < key || (keys[parent] === key && tieOf(pairs[parent]) < tieOf(pair))) break;
      pairs[at] = pairs[parent];
      keys[at] = keys[parent];
      at = parent;
    }
    pairs[at] = pair;
    keys[at] = key;
  }

  private isAbove(a: number, b: number): boolean {
    const { pairs, keys, tieOf } = this;
    return keys[a] < keys[b] || (keys[a] === keys[b] && tieOf(pairs[a]) < tieOf(pairs[b]));
  }

  pop(heap: number): number {
    const { pairs, keys } = this;
    const start = this.starts[heap];
    const last = start + --this.sizes[heap];
    const top = pairs[start];
    let at = start;
    for (let child = start + 1; child < last; at = child, child = 2 * at - start + 1) {
      if (child + 1 < last && this.isAbove(child + 1, child)) child++;
      if (!this.isAbove(child, last)) break;
      pairs[at] = pairs[child];
      keys[at] = keys[child];
    }
    pairs[at] = pairs[last];
    keys[at] = keys[last];
    return top;
  }
}

/** The positions of `ends`, in the order of what they hold. */
function byEnd(ends: Int32Array, starts: Int32Array): Int32Array {
  const [next, pairs] = [starts.slice(), new Int32Array(ends.length)];
  for (let pair = 0; pair < ends.length; pair++) pairs[next[ends[pair]]++] = pair;
  return pairs;
}

/** For each pair, whether it is in the matching. */
export function deferredAcceptance(
  proposers: Party,
  receivers: Party,
  { groupOf, room: groupRoom }: Groups,
  control: Control,
): Uint8Array {
  const { ends: proposerOf, ranks: wishes } = proposers;
  const { ends: receiverOf, ranks } = receivers;
  const starts = startsOf(proposerOf, proposers.lots.length);
  const listed = byEnd(proposerOf, starts);
  const unoffered = new Heaps(starts, (pair) => receivers.lots[receiverOf[pair]]);

  const receiverStarts = startsOf(receiverOf, receivers.lots.length);
  const groupStarts = new Int32Array(groupRoom.length + 1);
  for (const [receiver, group] of groupOf.entries())
    if (group >= 0) groupStarts[group + 1] += receiverStarts[receiver + 1] - receiverStarts[receiver];
  for (let group = 0; group < groupRoom.length; group++) groupStarts[group + 1] += groupStarts[group];
  // These have the worst on top. A pair that is dropped from one stays in the other, until it comes to the top there.
  const [byReceiver, byGroup] = [receiverStarts, groupStarts].map(
    (own) => new Heaps(own, (pair) => -proposers.lots[proposerOf[pair]]),
  );

  const isHeld = new Uint8Array(proposerOf.length);
  const proposerLoads = new Int32Array(proposers.lots.length);
  const receiverLoads = new Int32Array(receivers.lots.length);
  const groupLoads = new Int32Array(groupRoom.length);
  /** The best rank that each receiver has dropped. By the invariant, a worse one need not be offered. */
  const dropped = new Float64Array(receivers.lots.length).fill(Infinity);
  const waiting: number[] = [];
  let offers = 0;

  function count(pair: number, change: 1 | -1): void {
    const receiver = receiverOf[pair];
    isHeld[pair] += change;
    proposerLoads[proposerOf[pair]] += change;
    receiverLoads[receiver] += change;
    if (groupOf[receiver] >= 0) groupLoads[groupOf[receiver]] += change;
  }

  function dropWorst(heaps: Heaps, heap: number): void {
    let pair = heaps.pop(heap);
    while (!isHeld[pair]) pair = heaps.pop(heap);
    count(pair, -1);
    dropped[receiverOf[pair]] = ranks[pair];
    waiting.push(proposerOf[pair]);
  }

  function offer(proposer: number): void {
    while (proposerLoads[proposer] < proposers.room[proposer] && unoffered.sizes[proposer] > 0) {
      if ((++offers & OFFERS_PER_CHECKPOINT) === 0) control.checkpoint();
      const pair = unoffered.pop(proposer);
      const receiver = receiverOf[pair];
      if (ranks[pair] > dropped[receiver]) continue;
      const group = groupOf[receiver];
      count(pair, 1);
      byReceiver.push(receiver, pair, -ranks[pair]);
      if (group >= 0) byGroup.push(group, pair, -ranks[pair]);
      if (receiverLoads[receiver] > receivers.room[receiver]) dropWorst(byReceiver, receiver);
      else if (group >= 0 && groupLoads[group] > groupRoom[group]) dropWorst(byGroup, group);
    }
  }

  for (let proposer = 0; proposer < proposerLoads.length; proposer++) {
    for (let at = starts[proposer]; at < starts[proposer + 1]; at++) {
      const pair = listed[at];
      if (ranks[pair] <= dropped[receiverOf[pair]]) unoffered.push(proposer, pair, wishes[pair]);
    }
    for (waiting.push(proposer); waiting.length > 0; ) offer(waiting.pop() as number);
  }
  return isHeld;
}
