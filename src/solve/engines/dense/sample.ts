// What a small, evenly spread sample of the rows says about the matrix, and the duals that it suggests.
import { evenlySpaced, medianOf } from '../../core/sample.js';
import type { Run } from './kernel.js';

/** A sample has this many rows or columns. It is odd, so that it has a median. */
const SAMPLE = 31;
/** Columns are reduced by about this many rows. */
const REDUCING_ROWS = 64;

const sampleOf = (count: number): number[] => evenlySpaced(count, SAMPLE);

/** Costs count as grades if there are at most this many different ones. A few rows then show each column's least cost. */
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
    const mean = costs.reduce((sum, cost) => sum + cost, 0) / costs.length;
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

/** Column reduction by a sample of the rows: see assembly/reduction.ts. */
export function reduceColumns(run: Run): void {
  const { calls, task } = run;
  const step = Math.ceil(task.rowCount / REDUCING_ROWS);
  run.guess('reductions');
  calls.beginReduction();
  run.rowDuals.fill(Number.NaN);
  for (let row = step >> 1; row < task.rowCount; row += step) calls.reduceByRow(row);
  calls.endReduction();
  calls.setLevel(balancedLevel(run, step));
  calls.forgetCandidates();
}
