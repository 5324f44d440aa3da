// ε-scaling: auctions with an ever smaller ε, whose duals leave little for the exact search. See assembly/bids.ts.
//
// The length of a typical shortest path sets the first ε, so values that no one needs have no say in it. Work is
// counted in *reads* of the whole graph. Every phase has a budget of them, and no answer rests on an auction.

import type { Duals } from '../../core/instance.js';
import { largestMatching } from '../../core/matching.js';
import type { Network, Side } from './network.js';

/** What the latest searches were like. */
export interface Pace {
  pathLength: number;
  visitsPerSearch: number;
}

/** ε is divided by this in each phase. */
const FALL = 6;
/** ε is multiplied by this while the first phase drags. */
const RISE = 8;
/** A bid raises a price by at most this many times the first phase's ε. */
const LARGEST_RAISE = 8;
/** The last ε is at least this share of the first. Costs that tie on paper differ by rounding errors that small. */
const LEAST_EPSILON = 1e-15;
/** On round costs, ε stops at this share of the last digit, as most duals then round to exact ones. */
const LEAST_ROUND_EPSILON = 1 / 100;
const MOST_READS_PER_PHASE = 60;
/** A first phase that still drags after this many reads may have no solution, or high penalties to pay. */
const READS_BEFORE_DOUBT = 14;
/** ε rises to at most this share of the costs' spread, before that doubt and after. More would leave more to repair. */
const LARGEST_EPSILON = { early: 1 / 14, late: 1 / 4 };
/** A read that leaves more than this share of the bidders waiting shows that ε is too small. */
const DRAGGING_SHARE = 0.55;
/** The last bidders, up to this share of a side, are slow at any ε, and get this many reads to halve. */
const TAIL = { share: 1 / 100, reads: 3 };
/** A read is brisk if it leaves less than this share of its bidders waiting. The last few are then left to the next phase. */
const BRISK_SHARE = 0.45;
/** The next phase gives up on those last bidders after this many reads that serve nobody. */
const READS_BEFORE_STALL = 4;
/** A side's turn is judged again after this many bids for each vertex that waits, or this many reads if that is more. */
const TURN = { bids: 3, reads: 1 / 15 };
/** A phase that frees no more than this share of a side is the last. */
const SHARE_LEFT_TO_SEARCH = 1 / 4000;
/** A cost that is this many typical paths above its vertex's cheapest is taken for a sentinel. */
const HORIZON = 1e6;
/** A penalty that is nearer than this many times ε is reached sooner by bidding than by a largest matching. */
const LEAST_LIFT = 100;
/** Short calls let the work be stopped, and let the runtime swap in optimised code. */
const VISITS_A_CALL = 2 ** 15;

/** Leaves the network valid, or gives a ray. */
export function improveDualsByAuction(network: Network, pace: Pace): Duals | undefined {
  const auction = new Auction(network, pace);
  network.space.count('auctions');
  const ray = auction.open(true) ?? auction.refine();
  if (!ray) network.adoptGuess();
  return ray;
}

class Auction {
  private readonly network: Network;
  private readonly pace: Pace;
  private epsilon: number;
  private largestRaise: number;
  private reads = 0;
  /** Whether the first phase left its last bidders to the next. */
  private hasTail = false;
  private nextLiftRead = 0;
  private spread: number | undefined;

  constructor(network: Network, pace: Pace) {
    this.network = network;
    this.pace = pace;
    this.epsilon = pace.pathLength;
    this.largestRaise = LARGEST_RAISE * pace.pathLength;
    network.queueWaiting();
  }

  /** The first phase, one side after the other. It finds out how large ε has to be. */
  open(mayLeaveTail: boolean): Duals | undefined {
    const { sides } = this.network;
    const tail = TAIL.share * sides[0].count;
    const firstRead = this.reads;
    this.hasTail = false;
    for (const side of sides) {
      while (side.waiting > 0 && this.reads < firstRead + MOST_READS_PER_PHASE) {
        const before = side.waiting;
        this.bid(side, before < tail ? TAIL.reads : 1);
        const after = side.waiting;
        // They are served far sooner where the other side has as many, which bid towards them.
        const canMeetHalfway = after > 0 && after < 2 * tail && this.waiting >= 2 * after;
        this.hasTail = mayLeaveTail && canMeetHalfway && after < BRISK_SHARE * before;
        if (this.hasTail) return undefined;
        if (after <= DRAGGING_SHARE * before) continue;
        const ray = this.relieveDrag(side, !mayLeaveTail || this.reads >= READS_BEFORE_DOUBT);
        if (ray) return ray;
      }
    }
    return undefined;
  }

  refine(): Duals | undefined {
    const { network } = this;
    const { calls, space, sides, extent } = network;
    const least = Math.max(LEAST_EPSILON * this.epsilon, LEAST_ROUND_EPSILON / network.resolution);
    const few = Math.min(SHARE_LEFT_TO_SEARCH * sides[0].count, extent / this.pace.visitsPerSearch);
    while (this.epsilon > least) {
      // The next phase frees many pairs again, so until it ends, this one's are the best.
      if (space.keptMs > 0) {
        const state = network.state();
        space.offer(() => state);
      }
      // As many as a phase could not serve may stay waiting in the next. The exact search takes them in the end.
      const stuck = this.hasTail ? 0 : this.waiting;
      this.epsilon /= FALL;
      for (const side of sides) calls.releaseOvershot(side.at, network.otherThan(side).at, this.epsilon);
      space.count('auctionPhases');
      if (this.waiting <= stuck + few) break;
      this.takeTurns(stuck);
      const ray = this.hasTail ? this.open(false) : undefined;
      if (ray) return ray;
    }
    return undefined;
  }

  private get waiting(): number {
    return this.network.sides[0].waiting + this.network.sides[1].waiting;
  }

  /** Lets a side bid, until none of it waits or `reads` reads are spent. */
  private bid(side: Side, reads: number): void {
    const { network } = this;
    const { calls, space, extent } = network;
    const other = network.otherThan(side);
    network.edgesOf(side);
    for (const last = this.reads + reads; this.reads < last && side.waiting > 0; ) {
      const allowance = Math.min(Math.ceil((last - this.reads) * extent), VISITS_A_CALL);
      const visits = calls.bid(side.at, other.at, this.epsilon, this.largestRaise, allowance);
      this.reads += visits / extent;
      space.visit(visits);
    }
    calls.dropMatched(other.at);
  }

  private relieveDrag(side: Side, isLate: boolean): Duals | undefined {
    const { network } = this;
    this.spread ??= spreadOf(network, HORIZON * this.pace.pathLength);
    const largest = this.spread * LARGEST_EPSILON[isLate ? 'late' : 'early'];
    this.epsilon = Math.max(this.epsilon, Math.min(RISE * this.epsilon, largest));
    this.largestRaise = LARGEST_RAISE * this.epsilon;
    if (!isLate) return undefined;
    const ray = network.refute();
    if (ray || this.reads < this.nextLiftRead) return ray;
    const isLifted = liftCrowdedRegion(network, side, this.epsilon);
    this.nextLiftRead = isLifted ? this.reads + 2 * READS_BEFORE_DOUBT : Infinity;
    return undefined;
  }

  /**
   * Turns cut price wars short. One passes only when half of its bidders are served, so that the sides cannot undo
   * each other: among ties, shorter turns never build the slope of prices that leads to a free partner.
   */
  private takeTurns(stuck: number): void {
    const lastRead = this.reads + MOST_READS_PER_PHASE;
    let stallRead = this.reads + READS_BEFORE_STALL;
    const mayGoOn = (): boolean => this.waiting > stuck && this.reads < (this.hasTail ? stallRead : lastRead);
    for (let side = this.network.sides[0]; mayGoOn(); side = this.network.otherThan(side)) {
      for (const half = side.waiting / 2; side.waiting > half && mayGoOn(); ) {
        const before = side.waiting;
        this.bid(side, Math.max((TURN.bids * before) / side.count, TURN.reads));
        if (side.waiting < before) stallRead = Math.min(lastRead, this.reads + READS_BEFORE_STALL);
      }
    }
  }
}

/** The spread is judged by about this many vertices of each side. */
const SAMPLE = 1000;
/** This share at each end of a sample is left out, so that a few extreme penalties set no scale. */
const OUTLYING_SHARE = 0.1;

/**
 * How far duals may have to move: the largest difference between two costs of one vertex, leaving out those beyond
 * `horizon`, or between what vertices stand to gain. The second is all there is when only the vertices have weights.
 */
function spreadOf({ sides: [own, other] }: Network, horizon: number): number {
  const { rowStart, values } = own.edges;
  const gains: number[] = [];
  let spread = 0;
  for (let vertex = 0; vertex < own.count; vertex += Math.ceil(own.count / SAMPLE)) {
    const costs = values.subarray(rowStart[vertex], rowStart[vertex + 1]);
    const least = costs.reduce((a, b) => Math.min(a, b), Infinity);
    for (const cost of costs) if (cost - least < horizon) spread = Math.max(spread, cost - least);
    if (own.penalties[vertex] > least) gains.push(own.penalties[vertex] - least);
  }
  const otherGains = other.penalties.filter((_, vertex) => vertex % Math.ceil(other.count / SAMPLE) === 0);
  return Math.max(spread, usualRange(Float64Array.from(gains)), usualRange(otherGains));
}

function usualRange(values: Float64Array): number {
  const sorted = values.filter(Number.isFinite).sort();
  const outlying = Math.floor(OUTLYING_SHARE * sorted.length);
  return sorted.length === 0 ? 0 : sorted[sorted.length - 1 - outlying] - sorted[outlying];
}

/**
 * Where vertices with a high penalty cannot all be served, an auction has to bid their whole region up to that
 * penalty, ε by ε. A largest matching finds the region, and its duals can make the same move in one step.
 * Returns whether anything moved.
 */
function liftCrowdedRegion(network: Network, own: Side, epsilon: number): boolean {
  const { space } = network;
  const other = network.otherThan(own);
  const gapOf = (vertex: number): number => own.penalties[vertex] - own.duals[vertex];
  const rowCap = new Int32Array(own.count).map((_, vertex) => +(gapOf(vertex) > LEAST_LIFT * epsilon));
  if (!rowCap.some((cap, vertex) => cap > 0 && gapOf(vertex) < Infinity)) return false;
  const colCap = new Int32Array(other.count).fill(1);
  const { rowReached, colReached } = largestMatching({ ...own.edges, rowCap, colCap }, space);
  let lift = Infinity;
  for (let vertex = 0; vertex < own.count; vertex++)
    if (rowReached[vertex]) lift = Math.min(lift, gapOf(vertex));
  if (lift === Infinity || !colReached.includes(1)) return false;
  for (let vertex = 0; vertex < other.count; vertex++) if (colReached[vertex]) other.duals[vertex] -= lift;
  network.makeValid(own, epsilon);
  space.count('lifts');
  return true;
}
