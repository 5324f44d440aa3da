import type { Auction, Stakes, Turn } from './auction.js';
import { liftCrowdedRegion } from './crowding.js';
import { findShortage, lacksEdges } from './feasibility.js';
import { LoadAuction } from './load-auction.js';
import type { Network } from './network.js';
import type { Shortage } from './path-search.js';
import type { SearchPace } from './search-pace.js';
import { settle } from './settle.js';
import { spreadOf } from './spread.js';
import { UnitAuction } from './unit-auction.js';

// Lengths are in typical shortest paths, and work is in reads of the graph.
const LARGEST_RAISE = 8;
/** Of the first ε. As small as rounding errors, since costs that tie on paper differ by those. Most solves end far sooner. */
const LEAST_EPSILON = 1e-15;
/** A cost this far above its row's cheapest is taken for a sentinel. */
const HORIZON = 1e6;
const MOST_READS_PER_PHASE = 60;
const READS_BEFORE_DOUBT = 14;

/** In ε. A penalty nearer than this is reached sooner by bidding than by a largest matching. */
const LEAST_LIFT = 100;
const SHRINK = 6;
const GROWTH = 8;
const EARLY_SHARE_OF_SPREAD = 1 / 14;
const LATE_SHARE_OF_SPREAD = 1 / 4;
/** A read that leaves more than this share of the bidders waiting shows that ε is too small. */
const DRAGGING_SHARE = 0.55;
/** The last few bidders are slow at any ε, and get more patience. */
const TAIL_SHARE = 1 / 100;
const READS_PER_TAIL_TRIAL = 3;
/** After a read that leaves less than this share waiting, the tail is likely to be easy. */
const BRISK_SHARE = 0.45;
const READS_BEFORE_STALL = 4;
const BIDS_PER_TURN = 3;
const LEAST_READS_PER_TURN = 1 / 15;
const SHARE_LEFT_TO_SEARCH = 1 / 4000;
/** On round costs, duals this near in units of the last digit mostly round to exact ones. */
const LEAST_ROUND_EPSILON = 1 / 100;

/**
 * ε-scaling: auctions with an ever smaller ε, whose duals leave little for the exact search. The length of
 * a typical shortest path so far sets the scale, so values that no one needs have no say in it.
 * Every phase has a budget, so it adds at most a fixed number of reads to the search. The network is left valid.
 */
export function guessByScaling(network: Network, pace: SearchPace): Shortage | undefined {
  const { leader, meter } = network;
  const plainShortage = lacksEdges(network) ? findShortage(network) : undefined;
  if (plainShortage) return plainShortage;
  const scaling = new Scaling(network, pace.typicalLength);
  const shortage = scaling.open() ?? scaling.refine(pace.visitsPerSearch);
  if (shortage) return shortage;
  const { dual } = leader.other;
  network.noteGuess(dual);
  for (let vertex = 0; vertex < dual.length; vertex++) dual[vertex] = network.round(dual[vertex]);
  settle(leader, 0, meter);
  return undefined;
}

function auctionFor(network: Network, slack: number): Auction {
  const isUnit = [network.rows, network.cols].every((shore) => shore.maxLoad.every((load) => load === 1));
  network.meter.count(isUnit ? 'unitAuctions' : 'loadAuctions');
  return isUnit ? new UnitAuction(network, slack) : new LoadAuction(network);
}

class Scaling {
  private readonly network: Network;
  private auction: Auction;
  private readonly pathLength: number;
  private readonly stakes: Stakes;
  /** Whether the first phase left its last few bidders to the next. */
  private hasTail = false;
  private nextLiftRead = 0;
  private spread: number | undefined;

  constructor(network: Network, pathLength: number) {
    this.network = network;
    this.auction = auctionFor(network, 0);
    this.pathLength = pathLength;
    this.stakes = { epsilon: pathLength, largestRaise: LARGEST_RAISE * pathLength };
  }

  /** The first phase, one shore after the other. It finds out how large ε has to be. */
  open(mayLeaveTail = true): Shortage | undefined {
    const tail = TAIL_SHARE * this.network.leader.count;
    let reads = 0;
    this.hasTail = false;
    for (const turn of [0, 1] as const) {
      while (this.auction.waiting(turn) > 0 && reads < MOST_READS_PER_PHASE) {
        const before = this.auction.waiting(turn);
        const trial = before < tail ? READS_PER_TAIL_TRIAL : 1;
        this.auction.bid(turn, this.stakes, trial * this.network.extent);
        reads += trial;
        const after = this.auction.waiting(turn);
        const canMeetHalfway = after > 0 && after < 2 * tail && this.waiting >= 2 * after;
        this.hasTail = mayLeaveTail && canMeetHalfway && after < BRISK_SHARE * before;
        if (this.hasTail) return undefined;
        if (after <= DRAGGING_SHARE * before) continue;
        const shortage = this.relieveDrag(turn, reads >= READS_BEFORE_DOUBT || !mayLeaveTail);
        if (shortage) return shortage;
      }
    }
    return undefined;
  }

  refine(visitsPerSearch: number): Shortage | undefined {
    const { network, stakes } = this;
    const least = Math.max(LEAST_EPSILON * stakes.epsilon, LEAST_ROUND_EPSILON / network.resolution);
    const few = Math.min(SHARE_LEFT_TO_SEARCH * network.leader.count, network.extent / visitsPerSearch);
    while (stakes.epsilon > least) {
      // As many as a phase could not serve may stay waiting in the next. The exact search takes them in the end.
      const stuck = this.hasTail ? 0 : this.waiting;
      stakes.epsilon /= SHRINK;
      this.auction.tighten(stakes.epsilon);
      network.meter.count('auctionPhases');
      if (this.waiting <= stuck + few) break;
      this.takeTurns(stuck);
      const shortage = this.hasTail ? this.open(false) : undefined;
      if (shortage) return shortage;
    }
    this.auction.close?.();
    return undefined;
  }

  private get reads(): number {
    return this.network.meter.visits / this.network.extent;
  }

  private get waiting(): number {
    return this.auction.waiting(0) + this.auction.waiting(1);
  }

  /**
   * Bidding drags if ε is too small, though near the spread of the costs a larger one only leaves more for the
   * next phases to repair. If it still drags late, there may be no solution, or high penalties have to be paid.
   */
  private relieveDrag(turn: Turn, isLate: boolean): Shortage | undefined {
    const { network, stakes } = this;
    this.spread ??= spreadOf(network, HORIZON * this.pathLength);
    const cap = this.spread * (isLate ? LATE_SHARE_OF_SPREAD : EARLY_SHARE_OF_SPREAD);
    stakes.epsilon = Math.max(stakes.epsilon, Math.min(GROWTH * stakes.epsilon, cap));
    stakes.largestRaise = LARGEST_RAISE * stakes.epsilon;
    if (!isLate) return undefined;
    const shortage = findShortage(network);
    if (shortage || this.reads < this.nextLiftRead) return shortage;
    this.auction.close?.();
    const shore = turn === 0 ? network.leader : network.leader.other;
    const lifted = liftCrowdedRegion(shore, LEAST_LIFT * stakes.epsilon, stakes.epsilon, network.meter);
    this.nextLiftRead = lifted ? this.reads + 2 * READS_BEFORE_DOUBT : Infinity;
    if (lifted) this.auction = auctionFor(network, stakes.epsilon);
    return undefined;
  }

  /**
   * Turns cut price wars short. One passes only when half of its bidders are served, so that the shores cannot undo
   * each other: among ties, shorter turns never build the slope of prices that leads to a free partner.
   */
  private takeTurns(stuck: number): void {
    const { auction, network } = this;
    const { leader, extent } = network;
    const lastRead = this.reads + MOST_READS_PER_PHASE;
    let progressRead = this.reads;
    const mayGoOn = (): boolean =>
      this.waiting > stuck &&
      this.reads < lastRead &&
      !(this.hasTail && this.reads > progressRead + READS_BEFORE_STALL);
    for (let turn: Turn = 0; mayGoOn(); turn = turn === 0 ? 1 : 0) {
      const half = auction.waiting(turn) / 2;
      while (auction.waiting(turn) > half && mayGoOn()) {
        const before = auction.waiting(turn);
        const share = Math.min(1, before / (turn === 0 ? leader : leader.other).count);
        auction.bid(turn, this.stakes, Math.max(BIDS_PER_TURN * share, LEAST_READS_PER_TURN) * extent);
        if (auction.waiting(turn) < before) progressRead = this.reads;
      }
    }
  }
}
