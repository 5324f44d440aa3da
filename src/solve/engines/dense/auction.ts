// ε-scaling, to find duals that are nearly optimal. See assembly/auction.ts for the bids.
//
// The scale is found from below: ε rises until the rows are placed, so a sentinel that nobody needs never sets
// it. Then ε falls, until it is small beside the gaps between a row's best columns, or those are exact ties.
// Every loop has a fixed limit, so an auction makes O(n) bids, of O(n) each.
import type { Run } from './kernel.js';
import { medianGap, medianSpread, tieShare } from './sample.js';

/** ε is divided by this in each phase. */
const FALL = 4;
/** These limits only see that an auction ends. A phase that needs more bids for each row is left unfinished. */
const MOST_PHASES = 24;
const MOST_QUANTISATIONS = 8;
const MOST_LEVEL_DROPS = 48;
const MOST_BIDS = 40;
/** While ε rises, it is kept at about this share of the deepest fall of a dual. */
const RISE_SHARE = 1 / 4;
/** A new copy has this many quanta in ε, which leaves room for four finer phases. */
const QUANTA_IN_EPSILON = 512;
/** Below this share of the median gap, ε is small enough for candidates to last. */
const FINE_SHARE = 1 / 8;
/** The auction ends below this share of the median gap. */
const FINAL_SHARE = 1 / 60;
/** A fine phase leaves this many rows to the paths. A coarse phase leaves none, as their errors would be large. */
const FINE_LEFT_OVER = 4;
/** If more than this share of the rows could swap at no cost, two phases running, the costs tie. */
const TIED_SHARE = 0.3;

const powerOfTwoNear = (value: number): number => 2 ** Math.round(Math.log2(value));

class Auction {
  private readonly run: Run;
  private epsilon: number;
  private widest: number;
  /** The unit of the quantised copy, or 0 while bids go by the candidates. */
  private quantum = 0;
  private quantisations = 0;
  /** How many rows an earlier phase could not place. Later phases may leave as many. */
  private unplaced = 0;

  constructor(run: Run, scale: number) {
    this.run = run;
    this.epsilon = powerOfTwoNear(scale);
    this.widest = this.epsilon;
    run.calls.beginAuction();
    this.quantise(powerOfTwoNear(Math.min(scale / 2, (medianSpread(run) || Infinity) / 8192)));
  }

  rise(): void {
    const { calls, task, space } = this.run;
    const leftOver = task.rowCount >> 7;
    calls.beginBidding(Infinity, true);
    for (let slice = 0; slice < 64 * MOST_BIDS; slice++) {
      if (this.bid(1 + (task.rowCount >> 6), leftOver) <= leftOver) return;
      const wanted = powerOfTwoNear(RISE_SHARE * calls.largestFall());
      if (wanted > this.epsilon && wanted < 1e290) {
        space.count('epsilonRises');
        this.epsilon = wanted;
        this.widest = wanted;
      }
    }
  }

  /** Lowers ε until it is fine enough, or until the costs turn out to tie, which bids only blur. */
  fall(): void {
    const { run } = this;
    let gap = 0;
    let tiedPhases = 0;
    for (let phase = 0; phase < MOST_PHASES && tiedPhases < 2; phase++) {
      this.runPhase(gap);
      gap = medianGap(run);
      if (this.epsilon < FINAL_SHARE * gap) return;
      tiedPhases = tieShare(run) > TIED_SHARE ? tiedPhases + 1 : 0;
    }
  }

  leaveCopy(): void {
    if (this.quantum > 0) this.run.calls.readOwnCosts();
    this.quantum = 0;
  }

  private runPhase(gap: number): void {
    this.run.keepPhase();
    this.run.space.count('epsilonFalls');
    this.epsilon /= FALL;
    if (this.epsilon < FINE_SHARE * gap) this.leaveCopy();
    if (this.epsilon < 2 * this.quantum) this.quantise(this.epsilon / QUANTA_IN_EPSILON);
    this.settle(this.epsilon);
    if (this.run.hasSpare) this.dropLevel();
  }

  private quantise(quantum: number): void {
    const { calls, task, space } = this.run;
    if (++this.quantisations > MOST_QUANTISATIONS) {
      this.leaveCopy();
      return;
    }
    space.count('quantisations');
    this.quantum = quantum;
    calls.beginQuantising(quantum);
    for (let row = 0; row < task.rowCount; row++) calls.quantiseRow(row);
  }

  private bid(bids: number, leftOver: number): number {
    const { calls } = this.run;
    const waiting = calls.runBids(this.epsilon, 4 * this.widest, this.quantum > 0, bids, leftOver);
    if (this.quantum === 0 || !calls.copyIsSaturated()) return waiting;
    this.quantise(Math.max(this.quantum, this.epsilon / QUANTA_IN_EPSILON));
    return calls.beginBidding(Infinity, true);
  }

  private settle(slack: number): void {
    const { calls, task } = this.run;
    const leftOver = Math.max(this.unplaced, this.quantum > 0 ? 0 : FINE_LEFT_OVER);
    let waiting = calls.beginBidding(slack, this.quantum > 0);
    for (let slice = 0; slice < MOST_BIDS && waiting > leftOver; slice++) {
      waiting = this.bid(task.rowCount, leftOver);
    }
    if (waiting > leftOver) this.unplaced = waiting;
  }

  /** The auction's form of `rescueColumn`: the level falls in growing steps until no column is stranded. */
  private dropLevel(): void {
    const { calls, space } = this.run;
    for (let drops = 0; drops < MOST_LEVEL_DROPS; drops++) {
      if (calls.listStranded() <= Math.max(this.unplaced, this.quantum > 0 ? 0 : FINE_LEFT_OVER)) return;
      space.count('levelDrops');
      calls.setLevel(calls.currentLevel() - this.epsilon * 2 ** (drops >> 2));
      if (this.quantum > 0) calls.noteAllDuals();
      this.settle(2 * this.epsilon);
    }
  }
}

/** `scale` is a difference of costs that is known to matter. */
export function improveDualsByAuction(run: Run, scale: number): void {
  run.guess('auctions');
  const auction = new Auction(run, scale);
  auction.rise();
  auction.fall();
  auction.leaveCopy();
  run.keepPhase();
  run.calls.roundDualsIfIntegers();
}
