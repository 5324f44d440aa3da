// ε-scaling, to find duals that are nearly optimal. See assembly/auction.ts for the bids.
//
// The scale is found from below: ε rises until the rows are placed, so a sentinel that nobody needs never sets
// it. Then ε falls, until it is small beside the gaps between a row's best columns, or those are exact ties.
// Every loop has a fixed limit, so an auction makes O(n) bids, of O(n) each.
import type { Run } from './kernel.js';

/** ε is divided by this in each phase. ½: 1.12, 2×: 0.99. */
const FALL = 4;
/** This and the next two only see that an auction ends. ½ and 2×: no change. */
const MOST_PHASES = 24;
const MOST_QUANTISATIONS = 8;
const MOST_LEVEL_DROPS = 48;
/** In one phase, for each row. A phase that needs more is left unfinished. ½ and 2×: no change. */
const MOST_BIDS = 40;
/** While ε rises, it is kept at about this share of the deepest fall of a dual. ½: 0.96, 2×: 1.00. */
const RISE_SHARE = 1 / 4;
/** Quanta in the ε for which a copy is taken, which leaves room for four finer phases. ½: 0.98, 2×: 0.99. */
const QUANTA_IN_EPSILON = 512;
/** Below this share of the median gap, ε is small enough for candidates to last. ½: 1.01, 2×: 1.01. */
const FINE_SHARE = 1 / 8;
/** The auction ends below this share of the median gap. ½: 1.00, 2×: 0.99. */
const FINAL_SHARE = 1 / 60;
/**
 * A fine phase leaves its last rows to the paths. In a coarse one that would leave errors on a large scale. ½: 1.01,
 * 2×: 0.99.
 */
const FINE_LEFT_OVER = 4;

const powerOfTwoNear = (value: number): number => 2 ** Math.round(Math.log2(value));

class Auction {
  private readonly run: Run;
  private epsilon: number;
  private widest: number;
  /** Of the quantised copy, or 0 while bids go by the candidates. */
  private quantum = 0;
  private quantisations = 0;
  /** Rows that an earlier phase could not place. Later ones do not try. */
  private hopeless = 0;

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

  /** Returns whether it stopped at exact ties, which bids only blur. */
  fall(): boolean {
    const { run } = this;
    let gap = 0;
    let tiedPhases = 0;
    for (let phase = 0; phase < MOST_PHASES && tiedPhases < 2; phase++) {
      this.runPhase(gap);
      gap = medianGap(run);
      if (this.epsilon < FINAL_SHARE * gap) return false;
      if (this.quantum > 0 && this.epsilon <= 1 / 8 && run.calls.costsSeemIntegers()) return false;
      tiedPhases = tieShare(run) > 0.3 ? tiedPhases + 1 : 0;
    }
    return true;
  }

  leaveCopy(): void {
    if (this.quantum > 0) this.run.calls.readOwnCosts();
    this.quantum = 0;
  }

  private runPhase(gap: number): void {
    this.run.lastPhase = this.run.colOfRow.slice();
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
    const leftOver = Math.max(this.hopeless, this.quantum > 0 ? 0 : FINE_LEFT_OVER);
    let waiting = calls.beginBidding(slack, this.quantum > 0);
    for (let slice = 0; slice < MOST_BIDS && waiting > leftOver; slice++) {
      waiting = this.bid(task.rowCount, leftOver);
    }
    if (waiting > leftOver) this.hopeless = waiting;
  }

  /** The auction's form of `rescueColumn`: the level falls in growing steps until no column is stranded. */
  private dropLevel(): void {
    const { calls, space } = this.run;
    for (let drops = 0; drops < MOST_LEVEL_DROPS; drops++) {
      if (calls.listStranded() <= Math.max(this.hopeless, this.quantum > 0 ? 0 : FINE_LEFT_OVER)) return;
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
  const endedAtTies = auction.fall();
  auction.leaveCopy();
  run.lastPhase = run.colOfRow.slice();
  if (!run.calls.roundDualsIfIntegers() && endedAtTies) reduceColumns(run, 1);
}

// What a small, evenly spread sample of the rows says about the matrix under the present duals.

/** Rows. It is odd, so that it has a median. */
const SAMPLE = 31;

function sampleOf(count: number): number[] {
  const length = Math.min(SAMPLE, count);
  return Array.from({ length }, (_, at) => Math.floor(((at + 0.5) * count) / length));
}

function medianOf(values: number[]): number | undefined {
  const finite = Float64Array.from(values.filter(Number.isFinite)).sort();
  return finite[finite.length >> 1];
}

/** Among no more different costs than this, a few rows show the least cost of nearly every column. */
const FEW_COSTS = 16;
/** Columns count as unlike once their means explain this share of how a row's costs vary. */
const POPULAR_SHARE = 0.3;

/** Whether the costs are a few grades, such as stars, and some columns get far better ones than others. */
export function hasPopularColumns({ cells, task }: Run): boolean {
  const [rows, cols] = [sampleOf(task.rowCount), sampleOf(task.colCount)];
  const grades = new Set<number>();
  const colSums = new Float64Array(cols.length);
  let squares = 0;
  for (const row of rows) {
    const costs = cols.map((col) => cells[row * task.colCount + col]);
    const mean = costs.reduce((sum, cost) => sum + cost) / costs.length;
    for (const [at, cost] of costs.entries()) {
      colSums[at] += cost - mean;
      squares += (cost - mean) ** 2;
      if (grades.add(cost).size > FEW_COSTS) return false;
    }
  }
  return colSums.reduce((sum, colSum) => sum + colSum ** 2, 0) / rows.length > POPULAR_SHARE * squares;
}

/** How far a row's bound is above its least value: the fall that its candidates can absorb. */
export function medianGap({ calls, task }: Run): number {
  return medianOf(sampleOf(task.rowCount).map((row) => calls.probeGap(row))) ?? Infinity;
}

/** The share of rows that could swap columns with a rival at no cost. It must follow `medianGap`. */
export function tieShare({ calls, task }: Run): number {
  const shares = sampleOf(task.rowCount)
    .map((row) => calls.probeTies(row))
    .filter(Number.isFinite);
  return shares.reduce((sum, share) => sum + share, 0) / Math.max(1, shares.length);
}

/** How far a cell's value is above the least of its row. */
export function medianSpread(run: Run): number {
  const { calls, cells } = run;
  const { rowCount, colCount, sign } = run.task;
  const duals = run.colDuals;
  const cols = sampleOf(colCount);
  const spreads = sampleOf(rowCount).flatMap((row) => {
    const least = calls.leastOfRow(row);
    return cols.map((col) => sign * cells[row * colCount + col] - duals[col] - least);
  });
  return medianOf(spreads) ?? 0;
}

/**
 * The level at which as many columns are below it as rows prefer a column to their skip.
 * Any level is correct; this one leaves the least to repair.
 */
function balancedLevel(run: Run, step: number): number {
  const { rowCount, colCount, skipCosts } = run.task;
  const turningPoints = new Float64Array(colCount + rowCount).fill(Infinity);
  turningPoints.set(run.colDuals);
  const rowDuals = run.rowDuals;
  skipCosts?.forEach((cost, row) => {
    turningPoints[colCount + row] = cost - rowDuals[row - (row % step) + (step >> 1)];
  });
  const finite = turningPoints.sort().filter(Number.isFinite);
  return finite[Math.min(rowCount, finite.length) - 1] ?? 0;
}

/** Column reduction by one row in every `step`: see assembly/reduction.ts. */
export function reduceColumns(run: Run, step: number): void {
  const { calls, task } = run;
  run.guess('reductions');
  calls.beginReduction();
  run.rowDuals.fill(Number.NaN);
  for (let row = step >> 1; row < task.rowCount; row += step) calls.reduceByRow(row);
  calls.endReduction();
  calls.setLevel(balancedLevel(run, step));
  calls.forgetCandidates();
}
