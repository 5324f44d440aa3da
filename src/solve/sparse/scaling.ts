import type { Auction, Stakes, Turn } from './auction.js';
import { findShortage } from './feasibility.js';
import { LoadAuction } from './load-auction.js';
import type { Network } from './network.js';
import type { Shortage } from './path-search.js';
import { settle } from './settle.js';
import { UnitAuction } from './unit-auction.js';

// Lengths are in typical shortest paths, and work is in reads of the graph.
const LARGEST_RAISE = 1000;
const LEAST_EPSILON = 1e-7;
/** A cost this far above its row's cheapest is taken for a sentinel. */
const HORIZON = 1e6;
const MOST_READS_PER_PHASE = 60;
const READS_BEFORE_DOUBT = 10;

const SHRINK = 5;
const GROWTH = 8;
/** A read that leaves more than this share of the bidders waiting shows that ε is too small. */
const DRAGGING_SHARE = 0.55;
/** The last few bidders are slow at any ε, and get more patience. */
const TAIL_SHARE = 1 / 100;
const READS_PER_TAIL_TRIAL = 3;
const BIDS_PER_TURN = 2;
const LEAST_READS_PER_TURN = 1 / 15;
const SHARE_LEFT_TO_SEARCH = 1 / 500;
/** On round costs, duals this near in units of the last digit mostly round to exact ones. */
const LEAST_ROUND_EPSILON = 1 / 100;

/**
 * ε-scaling: auctions with an ever smaller ε, whose duals leave little for the exact search. `pathLength`, the
 * length of a typical shortest path so far, sets the scale, so values that no one needs have no say in it.
 * Every phase has a budget, so it adds at most a fixed number of reads to the search. The network is left valid.
 */
export function guessByScaling(network: Network, pathLength: number): Shortage | undefined {
  const { leader, meter } = network;
  const isUnit = [leader, leader.other].every((shore) => shore.maxLoad.every((load) => load === 1));
  meter.count(isUnit ? 'unitAuctions' : 'loadAuctions');
  const auction = isUnit ? new UnitAuction(network) : new LoadAuction(network);
  const scaling = new Scaling(network, auction, pathLength);
  const shortage = scaling.open(0) ?? scaling.open(1);
  if (shortage) return shortage;
  scaling.refine();
  auction.close();
  const { dual } = leader.other;
  network.noteGuess(dual);
  for (let vertex = 0; vertex < dual.length; vertex++) dual[vertex] = network.round(dual[vertex]);
  settle(leader, 0, meter);
  return undefined;
}

class Scaling {
  private readonly network: Network;
  private readonly auction: Auction;
  private readonly pathLength: number;
  private readonly stakes: Stakes;
  private readonly firstVisit: number;
  private spread: number | undefined;
  private isKnownFeasible = false;

  constructor(network: Network, auction: Auction, pathLength: number) {
    this.network = network;
    this.auction = auction;
    this.pathLength = pathLength;
    this.stakes = { epsilon: pathLength, largestRaise: LARGEST_RAISE * pathLength };
    this.firstVisit = network.meter.visits;
  }

  /** The first phase, for one shore. If the bidding drags, ε is too small, or there is no solution. */
  open(turn: Turn): Shortage | undefined {
    const { auction, network } = this;
    let waiting = auction.waiting(turn);
    while (waiting > 0 && this.reads < MOST_READS_PER_PHASE) {
      const before = waiting;
      const reads = before < TAIL_SHARE * network.leader.count ? READS_PER_TAIL_TRIAL : 1;
      auction.bid(turn, this.stakes, reads * network.extent);
      waiting = auction.waiting(turn);
      if (waiting <= DRAGGING_SHARE * before) continue;
      this.raiseEpsilon();
      if (this.isKnownFeasible || this.reads < READS_BEFORE_DOUBT) continue;
      const shortage = findShortage(network);
      if (shortage) return shortage;
      this.isKnownFeasible = true;
    }
    return undefined;
  }

  refine(): void {
    const { network, stakes } = this;
    const least = Math.max(LEAST_EPSILON * this.pathLength, LEAST_ROUND_EPSILON / network.resolution);
    const few = SHARE_LEFT_TO_SEARCH * network.leader.count;
    // As many as a phase could not serve may stay waiting in the next. The exact search takes them in the end.
    for (let stuck = this.waiting; stakes.epsilon > least; stuck = this.waiting) {
      stakes.epsilon /= SHRINK;
      this.auction.tighten(stakes.epsilon);
      network.meter.count('auctionPhases');
      if (this.waiting <= stuck + few) return;
      this.takeTurns(stuck);
    }
  }

  private get reads(): number {
    return (this.network.meter.visits - this.firstVisit) / this.network.extent;
  }

  private get waiting(): number {
    return this.auction.waiting(0) + this.auction.waiting(1);
  }

  /** Past the spread of the costs, a larger ε only makes more phases. */
  private raiseEpsilon(): void {
    const { stakes } = this;
    this.spread ??= spreadOf(this.network, HORIZON * this.pathLength);
    stakes.epsilon = Math.max(stakes.epsilon, Math.min(GROWTH * stakes.epsilon, this.spread / 4));
    stakes.largestRaise = Math.max(stakes.largestRaise, stakes.epsilon);
  }

  /** Turns cut price wars short. A turn passes only after progress, so that the shores cannot undo each other. */
  private takeTurns(stuck: number): void {
    const { auction, network } = this;
    const { leader, extent } = network;
    const lastRead = this.reads + MOST_READS_PER_PHASE;
    for (let turn: Turn = 0; this.waiting > stuck && this.reads < lastRead; ) {
      const before = auction.waiting(turn);
      const share = Math.min(1, before / (turn === 0 ? leader : leader.other).count);
      const reads = Math.max(BIDS_PER_TURN * share, LEAST_READS_PER_TURN);
      if (before > 0) auction.bid(turn, this.stakes, reads * extent);
      if (before === 0 || auction.waiting(turn) < before) turn = turn === 0 ? 1 : 0;
    }
  }
}

/** The largest difference between two costs of one vertex, leaving out those beyond `horizon`. */
function spreadOf({ leader, meter }: Network, horizon: number): number {
  const { start, cost } = leader.edges;
  let spread = 0;
  for (let vertex = 0; vertex < leader.count; vertex++) {
    const end = start[vertex + 1];
    let least = Infinity;
    for (let edge = start[vertex]; edge < end; edge++) if (cost[edge] < least) least = cost[edge];
    for (let edge = start[vertex]; edge < end; edge++) {
      if (cost[edge] - least > spread && cost[edge] - least < horizon) spread = cost[edge] - least;
    }
    meter.visit(end - start[vertex]);
  }
  return spread;
}
