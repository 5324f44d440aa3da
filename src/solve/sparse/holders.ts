import type { Shore } from './shore.js';

/**
 * Keeps each vertex's partners as a heap, with the least keen on top. A partner's threshold, cost − its own
 * dual, is the dual below which it would rather leave. While the partners bid, thresholds only fall, so a
 * stale one is corrected when it comes to the top.
 */
export class Holders {
  private readonly shore: Shore;
  private readonly thresholds: Float64Array;

  constructor(shore: Shore) {
    this.shore = shore;
    this.thresholds = new Float64Array(shore.partner.length);
  }

  rebuild(): void {
    const { count, slotStart, load } = this.shore;
    for (let vertex = 0; vertex < count; vertex++) {
      const top = slotStart[vertex];
      for (let slot = top; slot < top + load[vertex]; slot++) this.siftUp(top, slot);
    }
  }

  /** −∞ for a vertex with no partner. */
  topThreshold(vertex: number): number {
    if (this.shore.load[vertex] === 0) return -Infinity;
    const top = this.shore.slotStart[vertex];
    for (let now = this.thresholdAt(top); now < this.thresholds[top]; now = this.thresholdAt(top)) {
      this.thresholds[top] = now;
      this.siftDown(vertex);
    }
    return this.thresholds[top];
  }

  /** The vertex's dual, lowered as far as its partners and its penalty allow. */
  lowestDual(vertex: number): number {
    const { dual, floor } = this.shore;
    const lowest = Math.max(this.topThreshold(vertex), floor[vertex]);
    return lowest > -Infinity && lowest < dual[vertex] ? lowest : dual[vertex];
  }

  link(vertex: number, partner: number, cost: number): void {
    const { shore } = this;
    shore.link(vertex, partner, cost);
    this.siftUp(shore.slotStart[vertex], shore.slotStart[vertex] + shore.load[vertex] - 1);
  }

  /** Returns the partner that lost its place. Call `topThreshold` first. */
  unlinkTop(vertex: number): number {
    const { shore } = this;
    const top = shore.slotStart[vertex];
    const loser = shore.partner[top];
    shore.unlinkSlot(vertex, top);
    this.thresholds[top] = this.thresholds[top + shore.load[vertex]];
    this.siftDown(vertex);
    return loser;
  }

  private thresholdAt(slot: number): number {
    const { partner, partnerCost, other } = this.shore;
    return partnerCost[slot] - other.dual[partner[slot]];
  }

  private siftUp(top: number, from: number): void {
    const { thresholds } = this;
    thresholds[from] = this.thresholdAt(from);
    for (let slot = from; slot > top; ) {
      const parent = top + ((slot - top - 1) >> 1);
      if (thresholds[parent] >= thresholds[slot]) break;
      this.swap(parent, slot);
      slot = parent;
    }
  }

  private siftDown(vertex: number): void {
    const { shore, thresholds } = this;
    const top = shore.slotStart[vertex];
    const end = top + shore.load[vertex];
    for (let slot = top, child = top + 1; child < end; child = 2 * slot - top + 1) {
      if (child + 1 < end && thresholds[child + 1] > thresholds[child]) child++;
      if (!(thresholds[child] > thresholds[slot])) break;
      this.swap(child, slot);
      slot = child;
    }
  }

  private swap(first: number, second: number): void {
    const threshold = this.thresholds[first];
    this.thresholds[first] = this.thresholds[second];
    this.thresholds[second] = threshold;
    this.shore.swapSlots(first, second);
  }
}
