// What a small, evenly spread sample of the rows says about the matrix under the present duals.
import { colDualsOf, type Run } from './run.js';

const SAMPLE = 31;

function sampleOf(count: number): number[] {
  const length = Math.min(SAMPLE, count);
  return Array.from({ length }, (_, at) => Math.floor(((at + 0.5) * count) / length));
}

function medianOf(values: number[]): number | undefined {
  const finite = Float64Array.from(values.filter(Number.isFinite)).sort();
  return finite[finite.length >> 1];
}

/** How far a row's bound is above its least value: the fall that its candidates can absorb. */
export function medianGap({ calls, problem }: Run): number {
  return medianOf(sampleOf(problem.rowCount).map((row) => calls.probeGap(row))) ?? Infinity;
}

/** The share of rows that could swap columns with a rival at no cost. It must follow `medianGap`. */
export function tieShare({ calls, problem }: Run): number {
  const shares = sampleOf(problem.rowCount)
    .map((row) => calls.probeTies(row))
    .filter(Number.isFinite);
  return shares.reduce((sum, share) => sum + share, 0) / Math.max(1, shares.length);
}

/** How far a cell's value is above the least of its row. */
export function medianSpread(run: Run): number {
  const { calls, cells } = run;
  const { rowCount, colCount, sign } = run.problem;
  const duals = colDualsOf(run);
  const cols = sampleOf(colCount);
  const spreads = sampleOf(rowCount).flatMap((row) => {
    const least = calls.leastOfRow(row);
    return cols.map((col) => sign * cells[row * colCount + col] - duals[col] - least);
  });
  return medianOf(spreads) ?? 0;
}
