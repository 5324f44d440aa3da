import type { Meter } from './meter.js';
import type { Shore } from './shore.js';

/** Unused edges of one vertex in order of price: cost − the partner's dual. */
export interface Choices {
  /** The next price, or ∞ if no edge is left. */
  peek(): number;
  /** The edge of the last `peek`. */
  take(): number;
}

/** The few cheapest choices of a vertex, from one read of its edges. */
export class Shortlist implements Choices {
  private size = 0;
  private taken = 0;
  private prices = new Float64Array(8);
  private edges = new Int32Array(8);
  private readonly own: Shore;
  private readonly meter: Meter;

  constructor(own: Shore, meter: Meter) {
    this.own = own;
    this.meter = meter;
  }

  /** Lists up to `wanted` edges, cheapest first. In a tie a partner with room goes first, then the lower index. */
  fill(vertex: number, wanted: number): void {
    const { own } = this;
    const { start } = own.edges;
    this.taken = 0;
    own.hidePartners(vertex);
    if (wanted === 1) this.findCheapest(vertex);
    else this.findSeveral(vertex, wanted);
    own.revealPartners(vertex);
    this.meter.visit(start[vertex + 1] - start[vertex] + 1);
  }

  peek(): number {
    return this.taken < this.size ? this.prices[this.taken] : Infinity;
  }

  take(): number {
    return this.edges[this.taken++];
  }

  private findCheapest(vertex: number): void {
    const { start, target, cost } = this.own.edges;
    const { dual, floor } = this.own.other;
    let best = Infinity;
    let bestEdge = -1;
    for (let edge = start[vertex], end = start[vertex + 1]; edge < end; edge++) {
      const price = cost[edge] - dual[target[edge]];
      if (price > best || price === Infinity) continue;
      if (price === best && (floor[target[bestEdge]] > -Infinity || floor[target[edge]] === -Infinity))
        continue;
      best = price;
      bestEdge = edge;
    }
    this.size = bestEdge < 0 ? 0 : 1;
    this.prices[0] = best;
    this.edges[0] = bestEdge;
  }

  private findSeveral(vertex: number, wanted: number): void {
    const { start, target, cost } = this.own.edges;
    const { dual, floor } = this.own.other;
    const end = start[vertex + 1];
    const capacity = Math.min(wanted, end - start[vertex]);
    if (capacity > this.prices.length) {
      this.prices = new Float64Array(2 * capacity);
      this.edges = new Int32Array(2 * capacity);
    }
    this.size = 0;
    let worst = Infinity;
    for (let edge = start[vertex]; edge < end; edge++) {
      const price = cost[edge] - dual[target[edge]];
      if (price > worst || price === Infinity) continue;
      if (this.size < capacity) this.siftUp(this.size++, price, edge);
      else if (price < worst || (floor[target[edge]] > -Infinity && this.follows(0, price, edge))) {
        this.siftDown(this.size, price, edge);
      }
      if (this.size === capacity) worst = this.prices[0];
    }
    this.sort();
  }

  /** Whether the entry at `place` ranks after the given edge. */
  private follows(place: number, price: number, edge: number): boolean {
    if (this.prices[place] !== price) return this.prices[place] > price;
    const { target } = this.own.edges;
    const { floor } = this.own.other;
    const isFull = floor[target[this.edges[place]]] === -Infinity;
    return isFull === (floor[target[edge]] === -Infinity) ? this.edges[place] > edge : isFull;
  }

  // While it fills, the list is a heap with the last-ranked entry on top.
  private siftUp(from: number, price: number, edge: number): void {
    let hole = from;
    while (hole > 0 && !this.follows((hole - 1) >> 1, price, edge)) hole = this.move((hole - 1) >> 1, hole);
    this.prices[hole] = price;
    this.edges[hole] = edge;
  }

  private siftDown(size: number, price: number, edge: number): void {
    let hole = 0;
    for (let child = 1; child < size; child = 2 * hole + 1) {
      if (child + 1 < size && this.follows(child + 1, this.prices[child], this.edges[child])) child++;
      if (!this.follows(child, price, edge)) break;
      hole = this.move(child, hole);
    }
    this.prices[hole] = price;
    this.edges[hole] = edge;
  }

  private sort(): void {
    for (let last = this.size - 1; last > 0; last--) {
      const price = this.prices[last];
      const edge = this.edges[last];
      this.move(0, last);
      this.siftDown(last, price, edge);
    }
  }

  private move(from: number, to: number): number {
    this.prices[to] = this.prices[from];
    this.edges[to] = this.edges[from];
    return from;
  }
}
