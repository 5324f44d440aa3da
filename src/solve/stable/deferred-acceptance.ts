// Deferred acceptance (Gale and Shapley 1962), with groups of receivers that share a capacity (Abraham, Irving and
// Manlove 2007).
//
// Method. Each proposer with room offers its best pair that it has not yet offered. The receiver holds the offer. If it
// then holds too many, or its group does, the worst of them is dropped, and that proposer offers again.
//
// Invariant. A receiver or a group that has dropped a pair stays full of better ones, or its group does. So no pair that
// was dropped can block, and the result is the stable matching that every proposer likes best.
import type { Control } from '../../model/control.js';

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

/** Many heaps of pairs in one array, each with the room that `counts` gives it. */
class Heaps {
  readonly sizes: Int32Array;
  private readonly starts: Int32Array;
  private readonly items: Int32Array;
  private readonly ranks: Float64Array;
  private readonly other: Party;
  /** 1 keeps the best pair on top, and −1 the worst. */
  private readonly sign: number;

  constructor(counts: Int32Array, { ranks }: Party, other: Party, top: 'best' | 'worst') {
    this.starts = new Int32Array(counts.length + 1);
    for (let heap = 0; heap < counts.length; heap++) this.starts[heap + 1] = this.starts[heap] + counts[heap];
    this.sizes = new Int32Array(counts.length);
    this.items = new Int32Array(this.starts[counts.length]);
    this.ranks = ranks;
    this.other = other;
    this.sign = top === 'best' ? 1 : -1;
  }

  private isAbove(a: number, b: number): boolean {
    const { ranks, other } = this;
    const lead = ranks[b] - ranks[a] || other.lots[other.ends[b]] - other.lots[other.ends[a]];
    return this.sign * lead > 0;
  }

  push(heap: number, pair: number): void {
    const { items } = this;
    const start = this.starts[heap];
    let at = this.sizes[heap]++;
    for (; at > 0 && this.isAbove(pair, items[start + ((at - 1) >> 1)]); at = (at - 1) >> 1)
      items[start + at] = items[start + ((at - 1) >> 1)];
    items[start + at] = pair;
  }

  pop(heap: number): number {
    const { items } = this;
    const start = this.starts[heap];
    const size = --this.sizes[heap];
    const top = items[start];
    const last = items[start + size];
    let at = 0;
    for (let child = 1; child < size; at = child, child = 2 * at + 1) {
      if (child + 1 < size && this.isAbove(items[start + child + 1], items[start + child])) child++;
      if (!this.isAbove(items[start + child], last)) break;
      items[start + at] = items[start + child];
    }
    items[start + at] = last;
    return top;
  }
}

function degreesOf({ ends, lots }: Party): Int32Array {
  const degrees = new Int32Array(lots.length);
  for (let pair = 0; pair < ends.length; pair++) degrees[ends[pair]]++;
  return degrees;
}

/** For each pair, whether it is in the matching. */
export function deferredAcceptance(
  proposers: Party,
  receivers: Party,
  { groupOf, room: groupRoom }: Groups,
  control: Control,
): Uint8Array {
  const pairCount = proposers.ends.length;
  const unoffered = new Heaps(degreesOf(proposers), proposers, receivers, 'best');
  for (let pair = 0; pair < pairCount; pair++) unoffered.push(proposers.ends[pair], pair);

  const receiverDegrees = degreesOf(receivers);
  const groupDegrees = new Int32Array(groupRoom.length);
  for (const [receiver, group] of groupOf.entries())
    if (group >= 0) groupDegrees[group] += receiverDegrees[receiver];
  // A pair that is dropped from one of these two stays in the other, until it comes to the top there.
  const byReceiver = new Heaps(receiverDegrees, receivers, proposers, 'worst');
  const byGroup = new Heaps(groupDegrees, receivers, proposers, 'worst');

  const isHeld = new Uint8Array(pairCount);
  const proposerLoads = new Int32Array(proposers.lots.length);
  const receiverLoads = new Int32Array(receivers.lots.length);
  const groupLoads = new Int32Array(groupRoom.length);
  const waiting = Array.from(proposers.lots.keys());

  function count(pair: number, change: 1 | -1): void {
    const receiver = receivers.ends[pair];
    isHeld[pair] += change;
    proposerLoads[proposers.ends[pair]] += change;
    receiverLoads[receiver] += change;
    if (groupOf[receiver] >= 0) groupLoads[groupOf[receiver]] += change;
  }

  function dropWorst(heaps: Heaps, heap: number): void {
    let pair = heaps.pop(heap);
    while (!isHeld[pair]) pair = heaps.pop(heap);
    count(pair, -1);
    waiting.push(proposers.ends[pair]);
  }

  for (let offers = 0; waiting.length > 0; ) {
    const proposer = waiting.pop() as number;
    while (proposerLoads[proposer] < proposers.room[proposer] && unoffered.sizes[proposer] > 0) {
      if ((++offers & OFFERS_PER_CHECKPOINT) === 0) control.checkpoint();
      const pair = unoffered.pop(proposer);
      const receiver = receivers.ends[pair];
      const group = groupOf[receiver];
      count(pair, 1);
      byReceiver.push(receiver, pair);
      if (group >= 0) byGroup.push(group, pair);
      if (receiverLoads[receiver] > receivers.room[receiver]) dropWorst(byReceiver, receiver);
      else if (group >= 0 && groupLoads[group] > groupRoom[group]) dropWorst(byGroup, group);
    }
  }
  return isHeld;
}
