import { colDualsOf, type DenseProblem, type Run } from './run.js';

type Start = NonNullable<DenseProblem['start']>;

/** The dual at which the column is tight for some row that keeps its pair, and tempts none. */
function fittedDual(run: Run, col: number, rowDuals: Float64Array): number {
  const { rowCount, colCount, sign } = run.problem;
  let dual = 0;
  for (let row = 0; row < rowCount; row++) {
    if (Number.isNaN(rowDuals[row])) continue;
    const value = sign * run.cells[row * colCount + col] - rowDuals[row];
    if (value < dual) dual = value;
  }
  return dual;
}

/** Any duals are a valid start, and the search keeps only the pairs that are tight under them. */
export function loadStart(run: Run, start: Start): void {
  const { calls, cells, problem } = run;
  const { rowCount, colCount, sign } = problem;
  run.switches.warmStarts++;
  const rowDuals = new Float64Array(rowCount).fill(Number.NaN);
  for (let row = 0; row < rowCount; row++) {
    const col = start.colOfRow[row];
    if (!(col >= 0 && col < colCount)) continue;
    calls.suggestPair(row, col);
    rowDuals[row] = sign * cells[row * colCount + col] - start.colDuals[col];
  }
  const colDuals = colDualsOf(run);
  for (let col = 0; col < colCount; col++) {
    if (col % 256 === 0) run.control.checkpoint();
    const hint = start.colDuals[col];
    const dual = Number.isFinite(hint) ? hint : fittedDual(run, col, rowDuals);
    colDuals[col] = Number.isFinite(dual) ? dual : 0;
  }
  calls.setLevel(run.hasSpare ? 0 : colDuals.reduce((a, b) => Math.max(a, b), 0));
  calls.roundDualsIfIntegers();
}
