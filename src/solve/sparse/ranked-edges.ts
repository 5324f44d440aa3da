import { findEdge } from './adjacency.js';
import { MinHeap } from './heap.js';
import type { Holders } from './holders.js';
import type { Meter } from './meter.js';
import type { Shore } from './shore.js';
import type { Choices } from './shortlist.js';

/** A step in the heap takes about as long as reading this many edges. */
const HEAP_STEP_VISITS = 8;

/**
 * One vertex's unused edges by price, for a vertex with so many that it cannot read them all for every bid.
 * While its shore bids, prices only rise, so a stale one is corrected when it comes to the top. A price
 * allows for what the partner's holder has bid since, or each of its many pairs would take a bid to find that out.
 */
export class RankedEdges implements Choices {
  private readonly own: Shore;
  private readonly vertex: number;
  private readonly holders: Holders;
  private readonly meter: Meter;
  private readonly heap = new MinHeap();

  constructor(own: Shore, vertex: number, holders: Holders, meter: Meter) {
    this.own = own;
    this.vertex = vertex;
    this.holders = holders;
    this.meter = meter;
    const { start } = own.edges;
    own.hidePartners(vertex);
    for (let edge = start[vertex]; edge < start[vertex + 1]; edge++) this.push(edge);
    own.revealPartners(vertex);
    meter.visit(start[vertex + 1] - start[vertex]);
  }

  peek(): number {
    const { heap } = this;
    while (heap.size > 0 && this.priceOf(heap.leastItem) > heap.leastKey) {
      this.push(heap.pop());
      this.meter.visit(HEAP_STEP_VISITS);
    }
    return heap.size > 0 ? heap.leastKey : Infinity;
  }

  take(): number {
    this.meter.visit(HEAP_STEP_VISITS);
    return this.heap.pop();
  }

  putBack(partner: number): void {
    this.push(findEdge(this.own.edges, this.vertex, partner));
  }

  private push(edge: number): void {
    const price = this.priceOf(edge);
    if (price < Infinity) this.heap.push(price, edge);
  }

  private priceOf(edge: number): number {
    const { target, cost } = this.own.edges;
    return cost[edge] - this.holders.lowestDual(target[edge]);
  }
}
