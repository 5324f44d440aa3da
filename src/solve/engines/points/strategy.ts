// When to bid and when to search, and at what ε. Each choice follows from the work that was observed.
import type { Workspace } from '../../core/workspace.js';
import type { Calls, Kernel, Level } from './kernel.js';
import {
  amountsAreWhole,
  isOptional,
  leastAboveFloor,
  resetPrices,
  roundPrices,
  sampledMedian,
  shiftPrices,
  unpairAll,
  weightOf,
  weightOfPairs,
  widestCut,
} from './prices.js';

/** ε falls this many times from one phase to the next, and rises this many times where a phase stalls. */
const [FALL, RISE] = [8, 4];
/** A *gap* is the usual step between the values of a seeker's best targets. A level's first ε is this many gaps. */
const FIRST_GAPS = 8;
/** Once ε is this share of a gap, paths are short enough to finish the solve. */
const LAST_GAPS = 1 / 250;
/** A coarse level gets this many phases after its first, as errors in its prices add up over long distances. */
const COARSE_PHASES = 3;
/** A level's first ε is at most this many times below that of the coarser level. */
const LEVEL_FALL = 16;
/** A level with at most this many seekers needs no coarser one. */
const COARSEST = 64;
/**
 * If no more seekers than this wait, they get a search each in the place of a higher ε. That comes only after some
 * rounds of bids for each, as a search tilts the prices and so makes later phases longer.
 */
const [FEW_WAITING, ROUNDS_A_SEARCH] = [8, 4];
/** How many rounds of bids may fail to halve the waiting seekers before the sides change, and before ε rises. */
type Patience = Record<'turn' | 'rise', number>;
const FIRST_PHASE: Patience = { turn: 1, rise: 2 };
const LATER_PHASE: Patience = { turn: 3, rise: 32 };
/** Paths give way to the auction once they take the effort of this many queries for each seeker. */
const PATH_QUERIES = { beforeAuction: 4, afterAuction: 8 };
/** A gain below this share of a usual cost is a tie. The certificate's tolerance is 34 times as much. */
const TIE = 2 ** -35;
const MOST_PHASES = 40;
/** Progress is reported as if the coarse levels took this share of the time, and each phase this share of what is left. */
const [COARSE_SHARE, PHASE_SHARE] = [0.2, 0.35];

export class Overflow extends Error {}

/** What the solver needs from its caller. */
interface Host {
  /** The metric's value of a pair, whatever the pair costs. */
  valueAt(seeker: number, target: number): number;
  /** Hears that the finest level has better prices or pairs than before. */
  onBetter(): void;
}

export class Solver {
  private readonly kernel: Kernel;
  private readonly calls: Calls;
  private readonly finest: Level;
  private readonly space: Workspace;
  private readonly host: Host;
  /** The stretch of all progress that the present phase stands for. */
  private step = { from: 0, to: 0 };
  private isTied = false;

  constructor(kernel: Kernel, finest: Level, space: Workspace, host: Host) {
    this.kernel = kernel;
    this.calls = kernel.calls;
    this.finest = finest;
    this.space = space;
    this.host = host;
  }

  /**
   * Goes on from the pairs and the targets' prices as they are. Gives false if the prices end so large that they round
   * the costs away. `isTied` says that many pairs are known to tie.
   */
  solve(mayBid: boolean, isTied: boolean): boolean {
    const { finest } = this;
    this.isTied = isTied;
    this.seek(finest);
    if (!this.matchByPaths(mayBid ? PATH_QUERIES.beforeAuction : Infinity)) {
      const isEarly = this.calls.queueWaiting(finest.seekers.at) > finest.seekers.count / 4;
      this.matchByAuction(isEarly ? this.startFromCoarser(finest) : 0);
    }
    const isProven = this.close();
    if (this.isTied) this.liftTies();
    return isProven;
  }

  private seek({ seekers, targets }: Level): void {
    this.calls.beginSeeking(seekers.at, targets.at);
  }

  /** The most that a seeker may have left to gain in the end. Penalties have no say, as they may yet be saved. */
  private tie(): number {
    const { seekers } = this.finest;
    const mean = weightOfPairs(seekers) / seekers.count;
    const usual = sampledMedian(seekers.count, (point) =>
      seekers.partners[point] < 0 ? Number.NaN : this.host.valueAt(point, seekers.partners[point]),
    );
    return TIE * Math.min(mean, usual || mean);
  }

  private gap({ seekers }: Level, slack: number): number {
    return sampledMedian(seekers.count, (seeker) => this.calls.gapOf(seeker, slack));
  }

  /** Lets the targets seek. */
  private turned(level: Level): Level {
    const { seekers, targets } = level;
    const excess = seekers.floors.some(isOptional) ? 0 : leastAboveFloor(targets);
    if (excess > 0 && excess < Infinity) shiftPrices(level, excess);
    const turned = { seekers: targets, targets: seekers };
    this.seek(turned);
    return turned;
  }

  private search(slack: number, allowance: number): number {
    const waiting = this.calls.runSearches(slack, allowance);
    if (waiting < 0) throw new Overflow();
    return waiting;
  }

  /** Gives false if that would take more than `patience` queries for each seeker. */
  private matchByPaths(patience: number): boolean {
    const { calls, finest } = this;
    const isWhole = this.costsSeemWhole();
    if (isWhole && !finest.targets.prices.every(Number.isInteger)) {
      roundPrices(finest.targets, widestCut(finest.targets).at);
      this.seek(finest);
    }
    const slack = Math.min(this.tie(), isWhole ? 0.1 : Infinity);
    const searchAll = ({ seekers: { at, count } }: Level): boolean => {
      const before = calls.effort.value;
      for (let waiting = calls.queueWaiting(at); waiting > 0; ) {
        const query = calls.queryEffort.value / (calls.queries.value || 1);
        if (calls.effort.value - before > patience * query * (count - waiting + count / 32)) return false;
        waiting = this.search(slack, 1 + (query * count) / 64);
        this.space.control.progress(COARSE_SHARE * (1 - waiting / count));
      }
      return true;
    };
    calls.release(4 * slack, slack);
    if (!searchAll(finest)) return false;
    if (!calls.anyWaits(finest.targets.at)) return true;
    const isDone = searchAll(this.turned(finest));
    this.seek(finest);
    return isDone;
  }

  private costsSeemWhole(): boolean {
    return amountsAreWhole(this.finest) && this.calls.candidatesAreWhole() === 1;
  }

  /** Gives the targets their prices from a level of centroids, and returns the first ε that this level needed. */
  private startFromCoarser(level: Level): number {
    const { seekers, targets } = level;
    unpairAll(level);
    resetPrices(level);
    let first = 0;
    if (seekers.count > COARSEST) {
      // Centroids may be beyond limits that their points are within.
      const keepsLimits = seekers.floors.every(isOptional) && targets.floors.every(isOptional);
      const [coarseSeekers, coarseTargets] = [seekers, targets].map((side) =>
        this.kernel.coarsen(side, keepsLimits),
      );
      const coarse = { seekers: coarseSeekers, targets: coarseTargets };
      first = this.firstPhase(coarse, this.startFromCoarser(coarse));
      for (let phase = 1; phase <= COARSE_PHASES; phase++)
        this.phase(coarse, first / FALL ** phase, LATER_PHASE);
      this.space.control.progress((COARSE_SHARE * seekers.count) / this.finest.seekers.count);
      targets.prices.fill(Number.NaN);
      this.calls.fitPrices(targets.at, coarse.seekers.at);
    }
    this.seek(level);
    return first;
  }

  private firstPhase(level: Level, coarserFirst: number): number {
    this.space.count('auctions');
    const { seekers, targets } = level;
    const usual = (): number =>
      sampledMedian(seekers.count, (point) => this.host.valueAt(point, point % targets.count));
    const epsilon = Math.max(
      FIRST_GAPS * this.gap(level, coarserFirst / LEVEL_FALL ** 2),
      coarserFirst / LEVEL_FALL,
    );
    return this.phase(
      level,
      Math.max(epsilon, coarserFirst ? 0 : usual() / seekers.count ** 2) || 1,
      FIRST_PHASE,
    );
  }

  /**
   * Bids until nobody waits, and returns the last ε. Bids stall where all prices of a large region must rise against
   * those of a small one. The other side need raise only the small region's, so it has its turn before ε rises.
   */
  private phase(level: Level, from: number, patience: Patience): number {
    const { calls, space, step } = this;
    let [epsilon, turn, hasTurned] = [from, level, false];
    this.recentre(level, epsilon);
    let waiting = calls.release(epsilon, epsilon / 2);
    for (let mark = waiting, idleRounds = 0; waiting > 0 || calls.anyWaits(turn.targets.at); ) {
      const { count } = turn.seekers;
      const mayTurn = !hasTurned && idleRounds >= patience.turn && calls.anyWaits(turn.targets.at);
      const isFew = waiting <= FEW_WAITING;
      if (waiting === 0 || mayTurn) {
        calls.priceWaiting(epsilon / 2);
        turn = this.turned(turn);
        waiting = calls.queueWaiting(turn.seekers.at);
        [mark, idleRounds, hasTurned] = [waiting, 0, true];
      } else if (isFew && idleRounds >= ROUNDS_A_SEARCH * waiting) {
        waiting = this.search(epsilon / 2, Infinity);
      } else if (!isFew && idleRounds >= patience.rise) {
        space.count('epsilonRises');
        [epsilon, mark, idleRounds, hasTurned] = [epsilon * RISE, waiting, 0, false];
        if (!(epsilon < 1e290)) throw new Overflow();
      } else {
        waiting = calls.runBids(epsilon, count);
        if (2 * waiting <= mark) [mark, idleRounds] = [waiting, 0];
        else idleRounds++;
      }
      const left = Math.log1p(waiting) / Math.log1p(count);
      if (level === this.finest) space.control.progress(step.to - (step.to - step.from) * left);
    }
    if (turn.seekers !== level.seekers) this.seek(level);
    return epsilon;
  }

  /** Where nothing anchors the prices, one outlier can drive all the others up until they lose their last bits. */
  private recentre(level: Level, epsilon: number): void {
    const { seekers, targets } = level;
    const usual = sampledMedian(targets.count, (point) => targets.prices[point]);
    if (
      Math.abs(usual) < 2 ** 30 * epsilon ||
      seekers.floors.some(isOptional) ||
      targets.floors.some(isOptional)
    )
      return;
    shiftPrices(level, usual);
    this.seek(level);
  }

  /** Lowers ε until paths can finish quickly. Among ties they never can, so ε then falls until it is itself a tie. */
  private matchByAuction(coarserFirst: number): void {
    const { finest } = this;
    let hasStalled = false;
    this.step = { from: COARSE_SHARE, to: COARSE_SHARE + PHASE_SHARE * (1 - COARSE_SHARE) };
    if (coarserFirst > 0) this.host.onBetter();
    let epsilon = this.firstPhase(finest, coarserFirst);
    for (let phase = 0; phase < MOST_PHASES; phase++) {
      this.host.onBetter();
      const tie = this.tie();
      if (epsilon <= 2 * tie || tie === 0) break;
      const isCut = epsilon < 1 / 8 && this.costsSeemWhole() && widestCut(finest.targets).width > 2 * epsilon;
      if (isCut || (!hasStalled && epsilon < LAST_GAPS * this.gap(finest, epsilon))) {
        if (this.matchByPaths(PATH_QUERIES.afterAuction)) return;
        hasStalled = true;
      }
      this.step = { from: this.step.to, to: this.step.to + PHASE_SHARE * (1 - this.step.to) };
      epsilon = this.phase(finest, Math.max(tie, epsilon / FALL), LATER_PHASE);
    }
    this.isTied = true;
    // If nothing is paid, the least prices will most likely prove it.
    if (this.tie() === 0) {
      resetPrices(finest);
      this.seek(finest);
    }
    this.matchByPaths(Infinity);
  }

  /** Settles the seekers' prices, and tells whether they prove the pairs with room for rounding. */
  private close(): boolean {
    const { seekers, targets } = this.finest;
    const isWhole = this.costsSeemWhole() && targets.prices.every(Number.isSafeInteger);
    this.calls.closePrices(Math.min(this.tie(), isWhole ? 0.1 : Infinity), isWhole);
    let gap = 0;
    for (let point = 0; point < seekers.count; point++) {
      const [price, target] = [seekers.prices[point], seekers.partners[point]];
      gap +=
        price + (target < 0 ? -seekers.floors[point] : seekers.pairCosts[point] + targets.prices[target]);
      if (!isWhole || Math.abs(price) > 2 ** 52) gap += Math.abs(price) * 2 ** -53;
    }
    return gap <= 2 ** -31 * weightOf(this.finest);
  }

  /**
   * A checker must visit every pair whose reduced cost is about 0, and on a line or among equal points that is most of
   * them. Slightly higher prices lift those pairs clear of 0, at a gap of an eighth of the tolerance. Integers allow none.
   */
  private liftTies(): void {
    const { prices, partners, pairCosts } = this.finest.seekers;
    if (!pairCosts.some((cost, point) => partners[point] >= 0 && cost % 1 > 0)) return;
    const lift = 4 * this.tie();
    for (let point = 0; point < prices.length; point++) prices[point] += lift;
  }
}
