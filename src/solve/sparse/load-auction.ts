import type { Auction, Stakes, Turn } from './auction.js';
import { LoadBidders } from './load-bidders.js';
import type { Network } from './network.js';
import { settle } from './settle.js';

/** A turn starts by going over all vertices and pairs, so it has to be this many times as long. */
const LEAST_TURN_PER_SETUP = 3;

/** The auction for any loads. It works on the network itself. */
export class LoadAuction implements Auction {
  private readonly network: Network;
  private readonly bidders: LoadBidders[];

  constructor(network: Network) {
    const { leader, meter } = network;
    this.network = network;
    this.bidders = [new LoadBidders(leader, meter), new LoadBidders(leader.other, meter)];
    this.gather();
  }

  waiting(turn: Turn): number {
    return this.bidders[turn].waiting;
  }

  bid(turn: Turn, stakes: Stakes, allowance: number): void {
    const { rows, cols, pairCount } = this.network;
    const setup = rows.count + cols.count + pairCount;
    this.bidders[turn].run(stakes, Math.max(allowance, LEAST_TURN_PER_SETUP * setup));
    this.bidders[1 - turn].gather();
  }

  tighten(epsilon: number): void {
    settle(this.network.leader, epsilon, this.network.meter);
    this.gather();
  }

  private gather(): void {
    for (const bidders of this.bidders) bidders.gather();
  }
}
