import type { Auction, Stakes, Turn } from './auction.js';
import { Holders } from './holders.js';
import type { Meter } from './meter.js';
import type { Network } from './network.js';
import { settle } from './settle.js';
import type { Shore } from './shore.js';
import { Shortlist } from './shortlist.js';

/** The auction for any loads. */
export class LoadAuction implements Auction {
  private readonly network: Network;
  private readonly bidders: LoadBidders[];

  constructor(network: Network) {
    const { leader, meter } = network;
    this.network = network;
    this.bidders = [new LoadBidders(leader, meter), new LoadBidders(leader.other, meter)];
  }

  waiting(turn: Turn): number {
    return this.bidders[turn].gather();
  }

  bid(turn: Turn, stakes: Stakes, allowance: number): void {
    this.bidders[turn].run(stakes, allowance);
  }

  tighten(epsilon: number): void {
    settle(this.network.leader, epsilon, this.network.meter);
  }

  close(): void {
    // It works on the network itself.
  }
}

class LoadBidders {
  private readonly own: Shore;
  private readonly meter: Meter;
  private readonly list: Shortlist;
  private readonly holders: Holders;
  /** A ring of the short vertices, first in, first out. */
  private readonly queue: Int32Array;
  private readonly queued: Uint8Array;
  private head = 0;
  private waiting = 0;

  constructor(own: Shore, meter: Meter) {
    this.own = own;
    this.meter = meter;
    this.list = new Shortlist(own, meter);
    this.holders = new Holders(own.other);
    this.queue = new Int32Array(own.count);
    this.queued = new Uint8Array(own.count);
  }

  gather(): number {
    this.head = this.waiting = 0;
    this.queued.fill(0);
    for (let vertex = 0; vertex < this.own.count; vertex++) this.enqueue(vertex);
    return this.waiting;
  }

  run(stakes: Stakes, allowance: number): void {
    const lastVisit = this.meter.visits + allowance;
    this.gather();
    this.holders.rebuild();
    while (this.waiting > 0 && this.meter.visits < lastVisit) {
      const bidder = this.queue[this.head];
      this.head = (this.head + 1) % this.queue.length;
      this.waiting--;
      this.queued[bidder] = 0;
      this.bid(bidder, stakes);
    }
  }

  /** The bidder takes all the pairs that it wants at once, and raises its dual to its next best choice. */
  private bid(bidder: number, { epsilon, largestRaise }: Stakes): void {
    const { own, list } = this;
    const room = own.maxLoad[bidder] - own.load[bidder];
    const needed = own.minLoad[bidder] - own.load[bidder];
    const penalty = own.penalty[bidder];
    list.fill(bidder, room + 1);
    let taken = 0;
    while (taken < Math.min(room, list.size) && (taken < needed || list.prices[taken] < penalty)) taken++;
    if (taken === 0 && needed > 0) return;
    const next = taken < list.size ? list.prices[taken] : Infinity;
    const dearest = taken > 0 ? list.prices[taken - 1] : penalty;
    let offer = Math.max(Math.min(next, dearest + largestRaise), dearest + epsilon);
    if (taken > needed) offer = Math.min(offer, penalty);
    if (taken >= needed && taken < room) offer = Math.max(offer, penalty);
    own.dual[bidder] = Math.max(own.dual[bidder], offer);
    const { target, cost } = own.edges;
    for (let place = 0; place < taken; place++) {
      this.offerPair(bidder, target[list.edges[place]], cost[list.edges[place]]);
    }
  }

  /** The partner keeps its keenest bidders, and lowers its dual as far as they and its penalty allow. */
  private offerPair(bidder: number, partner: number, cost: number): void {
    const { own, holders } = this;
    const { other } = own;
    const threshold = cost - own.dual[bidder];
    const leastKeen = Math.max(threshold, holders.topThreshold(partner));
    if (leastKeen <= other.floor[partner]) {
      own.addPartner(bidder, partner, cost);
      holders.add(partner, bidder, cost);
    } else {
      other.dual[partner] = Math.min(other.dual[partner], leastKeen);
      let loser = bidder;
      if (threshold < leastKeen) {
        own.addPartner(bidder, partner, cost);
        loser = holders.replaceTop(partner, bidder, cost);
        own.removePartner(loser, partner);
      }
      this.enqueue(loser);
    }
    const lowest = Math.max(holders.topThreshold(partner), other.floor[partner]);
    if (lowest > -Infinity) other.dual[partner] = Math.min(other.dual[partner], lowest);
  }

  private enqueue(vertex: number): void {
    if (this.queued[vertex] || !this.own.isShort(vertex)) return;
    this.queued[vertex] = 1;
    this.queue[(this.head + this.waiting++) % this.queue.length] = vertex;
  }
}
