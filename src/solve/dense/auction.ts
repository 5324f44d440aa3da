// ε-scaling, to find duals that are nearly optimal. See assembly/auction.ts for the bids.
//
// The scale is found from below: ε rises until the rows are placed, so a sentinel that nobody needs never sets
// it. Then ε falls, until it is small beside the gaps between a row's best columns, or those are exact ties.
// Every loop has a fixed limit, so an auction makes O(n) bids, of O(n) each.
import { medianGap, medianSpread, tieShare } from './probes.js';
import { reduceColumns } from './reduction.js';
import type { Run } from './run.js';

const FALL = 4;
const MOST_PHASES = 24;
const MOST_PICTURES = 8;
const MOST_LEVEL_DROPS = 48;
/** In one phase, for each row. A phase that needs more is left unfinished. */
const MOST_BIDS = 40;
/** While ε rises, it is kept at about this share of the deepest fall of a dual. */
const RISE_SHARE = 1 / 4;
/** Grains in the ε for which a picture is taken, which leaves room for four finer phases. */
const GRAINS_IN_EPSILON = 512;
/** Below this share of the median gap, ε is small enough for candidates to last. */
const FINE_SHARE = 1 / 8;
const FINAL_SHARE = 1 / 60;
/** A fine phase leaves its last rows to the paths. In a coarse one that would leave errors on a large scale. */
const FINE_LEFT_OVER = 4;

const powerOfTwoNear = (value: number): number => 2 ** Math.round(Math.log2(value));

class Auction {
  private readonly run: Run;
  private epsilon: number;
  private widest: number;
  /** Of the screen, or 0 while bids go by the candidates. */
  private grain = 0;
  private pictures = 0;
  /** Rows that an earlier phase could not place. Later ones do not try. */
  private hopeless = 0;

  constructor(run: Run, scale: number) {
    this.run = run;
    this.epsilon = powerOfTwoNear(scale);
    this.widest = this.epsilon;
    run.calls.beginAuction();
    this.takePicture(powerOfTwoNear(Math.min(scale / 2, (medianSpread(run) || Infinity) / 8192)));
  }

  rise(): void {
    const { calls, problem, switches } = this.run;
    const leftOver = problem.rowCount >> 7;
    calls.beginBidding(Infinity, true);
    for (let slice = 0; slice < 64 * MOST_BIDS; slice++) {
      if (this.bid(1 + (problem.rowCount >> 6), leftOver) <= leftOver) return;
      const wanted = powerOfTwoNear(RISE_SHARE * calls.largestFall());
      if (wanted > this.epsilon && wanted < 1e290) {
        switches.epsilonRises++;
        this.epsilon = wanted;
        this.widest = wanted;
      }
    }
  }

  /** Returns whether it stopped at exact ties, which bids only blur. */
  fall(): boolean {
    const { run } = this;
    let gap = 0;
    let tiedPhases = 0;
    for (let phase = 0; phase < MOST_PHASES && tiedPhases < 2; phase++) {
      this.runPhase(gap);
      gap = medianGap(run);
      if (this.epsilon < FINAL_SHARE * gap) return false;
      if (this.grain > 0 && this.epsilon <= 1 / 8 && run.calls.costsSeemIntegers()) return false;
      tiedPhases = tieShare(run) > 0.3 ? tiedPhases + 1 : 0;
    }
    return true;
  }

  leaveScreen(): void {
    if (this.grain > 0) this.run.calls.readOwnCosts();
    this.grain = 0;
  }

  private runPhase(gap: number): void {
    this.run.switches.epsilonFalls++;
    this.epsilon /= FALL;
    if (this.epsilon < FINE_SHARE * gap) this.leaveScreen();
    if (this.epsilon < 2 * this.grain) this.takePicture(this.epsilon / GRAINS_IN_EPSILON);
    this.settle(this.epsilon);
    if (this.run.hasSpare) this.dropLevel();
  }

  private takePicture(grain: number): void {
    const { calls, problem, switches } = this.run;
    if (++this.pictures > MOST_PICTURES) {
      this.leaveScreen();
      return;
    }
    switches.pictures++;
    this.grain = grain;
    calls.beginScreen(grain);
    for (let row = 0; row < problem.rowCount; row++) calls.pictureRow(row);
  }

  private bid(bids: number, leftOver: number): number {
    const { calls } = this.run;
    const waiting = calls.runBids(this.epsilon, 4 * this.widest, this.grain > 0, bids, leftOver);
    if (this.grain === 0 || !calls.screenIsWorn()) return waiting;
    this.takePicture(Math.max(this.grain, this.epsilon / GRAINS_IN_EPSILON));
    return calls.beginBidding(Infinity, true);
  }

  private settle(slack: number): void {
    const { calls, problem } = this.run;
    const leftOver = Math.max(this.hopeless, this.grain > 0 ? 0 : FINE_LEFT_OVER);
    let waiting = calls.beginBidding(slack, this.grain > 0);
    for (let slice = 0; slice < MOST_BIDS && waiting > leftOver; slice++) {
      waiting = this.bid(problem.rowCount, leftOver);
    }
    if (waiting > leftOver) this.hopeless = waiting;
  }

  /** The auction's form of assembly/level.ts: the level falls in growing steps until no column is stranded. */
  private dropLevel(): void {
    const { calls, switches } = this.run;
    for (let drops = 0; drops < MOST_LEVEL_DROPS; drops++) {
      if (calls.listStranded() <= Math.max(this.hopeless, this.grain > 0 ? 0 : FINE_LEFT_OVER)) return;
      switches.levelDrops++;
      calls.setLevel(calls.currentLevel() - this.epsilon * 2 ** (drops >> 2));
      if (this.grain > 0) calls.noteAllDuals();
      this.settle(2 * this.epsilon);
    }
  }
}

/** `scale` is a difference of costs that is known to matter. */
export function improveDualsByAuction(run: Run, scale: number): void {
  run.switches.auctions++;
  const auction = new Auction(run, scale);
  auction.rise();
  const endedAtTies = auction.fall();
  auction.leaveScreen();
  if (!run.calls.roundDualsIfIntegers() && endedAtTies) reduceColumns(run, 1);
}
