// ε-scaling, to find duals that are nearly optimal. See assembly/auction.ts for the bids.
//
// The scale is found from below: ε rises until the rows are placed. So a sentinel that nobody needs never sets
// it. Then ε falls, until it is small beside the gaps between a row's best columns, or those are exact ties.
import { medianGap, medianSpread, tieShare } from './probes.js';
import { reduceColumns } from './reduction.js';
import type { Run } from './run.js';

const T = (globalThis as any).T ?? {};
const FALL = 4;
const MOST_PHASES = 24;
const MOST_PICTURES = 8;
/** Of a phase, for each row. A phase that needs more is left unfinished. */
const MOST_BIDS = 40;
/** While ε rises, it is kept at this share of the deepest fall of a dual. */
const RISE_SHARE = 1 / 8;
/** Grains in the ε for which a picture is taken, which leaves room for four finer phases. */
const GRAINS_IN_EPSILON = 512;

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
    this.takePicture(powerOfTwoNear(Math.min(scale / 4, (medianSpread(run) || Infinity) / 8192)));
  }

  rise(): void {
    const { calls, problem, switches } = this.run;
    const leftOver = problem.rowCount >> 7;
    calls.beginBidding(Infinity, true);
    for (let slice = 0; slice < 64 * MOST_BIDS; slice++) {
      if (this.bid(1 + (problem.rowCount >> 6), leftOver) <= leftOver) return;
      const wanted = powerOfTwoNear(RISE_SHARE * Math.SQRT2 * calls.largestFall());
      if (wanted > this.epsilon && wanted < 1e290) {
        switches.epsilonRises++;
        this.epsilon = this.widest = wanted;
      }
    }
  }

  /** Returns whether it stopped at exact ties, which bids only blur. */
  fall(): boolean {
    const { run } = this;
    let gap = 0;
    let tiedPhases = 0;
    for (let phase = 0; phase < MOST_PHASES && tiedPhases < (T.tp ?? 2); phase++) {
      run.switches.epsilonFalls++;
      this.epsilon /= T.fall ?? FALL;
      if (this.epsilon < gap / (T.fine ?? 8)) this.leaveScreen();
      if (this.epsilon < (T.g ?? 2) * this.grain) this.takePicture(this.epsilon / GRAINS_IN_EPSILON);
      this.hopeless = Math.max(this.hopeless, this.settle(this.epsilon, this.hopeless + (this.grain > 0 ? 0 : T.fl ?? 2)));
      if (run.hasSpare) this.dropLevel();
      gap = medianGap(run);
      T.log?.('phase', this.epsilon, gap, tieShare(run), this.hopeless, run.kernel.counters());
      if (this.epsilon < gap / (T.end ?? 30) || (this.epsilon <= (T.ie ?? 1 / 8) && run.calls.costsSeemIntegers())) return false;
      tiedPhases = tieShare(run) > 0.3 ? tiedPhases + 1 : 0;
    }
    return true;
  }

  leaveScreen(): void {
    if (this.grain > 0) this.run.calls.readOwnCosts();
    this.grain = 0;
  }

  private takePicture(grain: number): void {
    const { calls, problem, switches } = this.run;
    if (++this.pictures > MOST_PICTURES) return this.leaveScreen();
    switches.pictures++;
    this.grain = grain;
    calls.beginScreen(grain);
    for (let row = 0; row < problem.rowCount; row++) calls.pictureRow(row);
    T.log?.('picture', grain);
  }

  private bid(bids: number, leftOver: number): number {
    const { calls } = this.run;
    const waiting = calls.runBids(this.epsilon, 4 * this.widest, this.grain > 0, bids, leftOver);
    if (this.grain === 0 || !calls.screenIsWorn()) return waiting;
    this.takePicture(Math.max(this.grain, this.epsilon / GRAINS_IN_EPSILON));
    return calls.beginBidding(Infinity, true);
  }

  /** Returns how many rows it gave up on. */
  private settle(slack: number, leftOver: number): number {
    const { calls, problem } = this.run;
    let waiting = calls.beginBidding(slack, this.grain > 0);
    for (let slice = 0; slice < MOST_BIDS && waiting > leftOver; slice++) {
      waiting = this.bid(problem.rowCount, leftOver);
    }
    return waiting > leftOver && waiting > (T.h ?? 0) ? waiting : 0;
  }

  /** The auction's form of assembly/level.ts: the level falls by ε until few columns are stranded. */
  private dropLevel(): void {
    const { calls, problem, switches } = this.run;
    const few = this.hopeless + (problem.rowCount >> 9);
    for (let drops = 0; drops < 64 && calls.listStranded() > few; drops++) {
      switches.levelDrops++;
      calls.setLevel(calls.currentLevel() - this.epsilon);
      if (this.grain > 0) calls.noteAllDuals();
      this.settle(2 * this.epsilon, this.hopeless);
    }
  }
}

/** `scale` is a difference of costs that is known to matter. */
export function improveDualsByAuction(run: Run, scale: number): void {
  run.switches.auctions++;
  const auction = new Auction(run, scale);
  auction.rise();
  T.log?.('risen', run.kernel.counters());
  const endedAtTies = auction.fall();
  auction.leaveScreen();
  if (run.calls.roundDualsIfIntegers() || !endedAtTies) return;
  reduceColumns(run, 1);
}
