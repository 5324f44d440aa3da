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
    const { count, slotStart, load, partner, partnerCost } = this.shore;
    for (let vertex = 0; vertex < count; vertex++) {
      for (let slot = slotStart[vertex]; slot < slotStart[vertex] + load[vertex]; slot++) {
        this.siftUp(vertex, slot, partner[slot], partnerCost[slot]);
      }
    }
  }

  /** −∞ for a vertex with no partner. */
  topThreshold(vertex: number): number {
    const { slotStart, load, partner, partnerCost, other } = this.shore;
    if (load[vertex] === 0) return -Infinity;
    const top = slotStart[vertex];
    while (partnerCost[top] - other.dual[partner[top]] < this.thresholds[top]) {
      this.siftDown(vertex, partner[top], partnerCost[top]);
    }
    return this.thresholds[top];
  }

  /** The vertex's dual, lowered as far as its partners and its penalty allow. */
  lowestDual(vertex: number): number {
    const { dual, floor } = this.shore;
    const lowest = Math.max(this.topThreshold(vertex), floor[vertex]);
    return lowest > -Infinity && lowest < dual[vertex] ? lowest : dual[vertex];
  }

  add(vertex: number, partner: number, cost: number): void {
    const { shore } = this;
    this.siftUp(vertex, shore.slotStart[vertex] + shore.load[vertex], partner, cost);
    shore.setLoad(vertex, shore.load[vertex] + 1);
  }

  /** Returns the partner that lost its place. Call `topThreshold` first. */
  replaceTop(vertex: number, partner: number, cost: number): number {
    const loser = this.shore.partner[this.shore.slotStart[vertex]];
    this.siftDown(vertex, partner, cost);
    return loser;
  }

  private siftUp(vertex: number, from: number, partner: number, cost: number): void {
    const top = this.shore.slotStart[vertex];
    const threshold = cost - this.shore.other.dual[partner];
    let hole = from;
    while (hole > top) {
      const parent = top + ((hole - top - 1) >> 1);
      if (this.thresholds[parent] >= threshold) break;
      this.move(parent, hole);
      hole = parent;
    }
    this.place(hole, partner, cost, threshold);
  }

  private siftDown(vertex: number, partner: number, cost: number): void {
    const { shore, thresholds } = this;
    const top = shore.slotStart[vertex];
    const end = top + shore.load[vertex];
    const threshold = cost - shore.other.dual[partner];
    let hole = top;
    for (let child = top + 1; child < end; child = 2 * hole - top + 1) {
      if (child + 1 < end && thresholds[child + 1] > thresholds[child]) child++;
      if (thresholds[child] <= threshold) break;
      this.move(child, hole);
      hole = child;
    }
    this.place(hole, partner, cost, threshold);
  }

  private move(from: number, to: number): void {
    this.place(to, this.shore.partner[from], this.shore.partnerCost[from], this.thresholds[from]);
  }

  private place(slot: number, partner: number, cost: number, threshold: number): void {
    this.shore.partner[slot] = partner;
    this.shore.partnerCost[slot] = cost;
    this.thresholds[slot] = threshold;
  }
}
