import type { Stakes } from './auction.js';
import { Holders } from './holders.js';
import type { Meter } from './meter.js';
import { RankedEdges } from './ranked-edges.js';
import type { Shore } from './shore.js';
import { type Choices, Shortlist } from './shortlist.js';

/** A vertex with more edges than this ranks them once, when it has to bid again within a turn. */
const MOST_REREAD_EDGES = 128;
/** A smaller step would be rounded away. */
const LEAST_RELATIVE_STEP = 1e-15;

/** One shore's part in an auction with loads. */
export class LoadBidders {
  waiting = 0;
  private readonly own: Shore;
  private readonly meter: Meter;
  private readonly list: Shortlist;
  private readonly holders: Holders;
  /** A ring of the short vertices, first in, first out. */
  private readonly queue: Int32Array;
  private readonly queued: Uint8Array;
  private head = 0;
  /** The vertices with many edges that have bid in this turn. */
  private readonly ranked = new Map<number, RankedEdges | undefined>();
  private readonly wonEdges: number[] = [];

  constructor(own: Shore, meter: Meter) {
    this.own = own;
    this.meter = meter;
    this.list = new Shortlist(own, meter);
    this.holders = new Holders(own.other);
    this.queue = new Int32Array(own.count);
    this.queued = new Uint8Array(own.count);
  }

  gather(): void {
    this.head = this.waiting = 0;
    this.queued.fill(0);
    for (let vertex = 0; vertex < this.own.count; vertex++) this.enqueue(vertex);
  }

  run(stakes: Stakes, allowance: number): void {
    const lastVisit = this.meter.visits + allowance;
    this.ranked.clear();
    this.holders.rebuild();
    while (this.waiting > 0 && this.meter.visits < lastVisit) {
      const bidder = this.queue[this.head];
      this.head = (this.head + 1) % this.queue.length;
      this.waiting--;
      this.queued[bidder] = 0;
      this.bid(bidder, stakes);
      this.meter.visit(1);
    }
  }

  /** The bidder takes all the pairs that it wants at once, and raises its dual to its next best choice. */
  private bid(bidder: number, { epsilon, largestRaise }: Stakes): void {
    const { own, wonEdges } = this;
    const room = own.maxLoad[bidder] - own.load[bidder];
    const needed = own.minLoad[bidder] - own.load[bidder];
    const penalty = own.penalty[bidder];
    const choices = this.choicesOf(bidder, room + 1);
    let taken = 0;
    let dearest = penalty;
    let next = choices.peek();
    for (; taken < room && next < (taken < needed ? Infinity : penalty); next = choices.peek()) {
      dearest = next;
      wonEdges[taken++] = choices.take();
    }
    if (taken === 0 && needed > 0) return;
    const step = epsilon + Math.abs(dearest) * LEAST_RELATIVE_STEP;
    let offer = Math.max(Math.min(next, dearest + largestRaise), dearest + step);
    if (taken > needed) offer = Math.min(offer, penalty);
    if (taken >= needed && taken < room) offer = Math.max(offer, penalty);
    own.dual[bidder] = Math.max(own.dual[bidder], offer);
    const { target, cost } = own.edges;
    for (let index = 0; index < taken; index++)
      this.offerPair(bidder, target[wonEdges[index]], cost[wonEdges[index]]);
  }

  private choicesOf(bidder: number, wanted: number): Choices {
    const { own, ranked, list } = this;
    const { start } = own.edges;
    if (start[bidder + 1] - start[bidder] > MOST_REREAD_EDGES) {
      const edges = ranked.has(bidder)
        ? (ranked.get(bidder) ?? new RankedEdges(own, bidder, this.holders, this.meter))
        : undefined;
      ranked.set(bidder, edges);
      if (edges) return edges;
    }
    list.fill(bidder, wanted);
    return list;
  }

  /** The partner keeps its keenest bidders, and lowers its dual as far as they and its penalty allow. */
  private offerPair(bidder: number, partner: number, cost: number): void {
    const { own, holders } = this;
    const { other } = own;
    const threshold = cost - own.dual[bidder];
    const leastKeen = Math.max(threshold, holders.topThreshold(partner));
    if (leastKeen <= other.floor[partner]) holders.link(partner, bidder, cost);
    else {
      other.dual[partner] = Math.min(other.dual[partner], leastKeen);
      const loser = threshold < leastKeen ? holders.unlinkTop(partner) : bidder;
      if (loser !== bidder) holders.link(partner, bidder, cost);
      if (this.ranked.size > 0) this.ranked.get(loser)?.putBack(partner);
      this.enqueue(loser);
    }
    other.dual[partner] = holders.lowestDual(partner);
  }

  private enqueue(vertex: number): void {
    if (this.queued[vertex] || !this.own.isShort(vertex)) return;
    this.queued[vertex] = 1;
    this.queue[(this.head + this.waiting++) % this.queue.length] = vertex;
  }
}
