import { colDualsOf, type Run, rowDualsOf } from './run.js';

/**
 * The level at which as many columns are below it as rows prefer a column to their skip.
 * Any level is correct; this one leaves the least to repair.
 */
function balancedLevel(run: Run, step: number): number {
  const { rowCount, colCount, skipCost } = run.problem;
  const turningPoints = new Float64Array(colCount + rowCount).fill(Infinity);
  turningPoints.set(colDualsOf(run));
  const rowDuals = rowDualsOf(run);
  skipCost?.forEach((cost, row) => {
    turningPoints[colCount + row] = cost - rowDuals[row - (row % step) + (step >> 1)];
  });
  const finite = turningPoints.sort().filter(Number.isFinite);
  return finite[Math.min(rowCount, finite.length) - 1] ?? 0;
}

/** Column reduction by one row in every `step`: see assembly/reduction.ts. */
export function reduceColumns(run: Run, step: number): void {
  const { calls, problem } = run;
  run.switches.reductions++;
  calls.beginReduction();
  rowDualsOf(run).fill(Number.NaN);
  for (let row = step >> 1; row < problem.rowCount; row += step) calls.reduceByRow(row);
  calls.endReduction();
  calls.setLevel(balancedLevel(run, step));
  calls.forgetCandidates();
}
