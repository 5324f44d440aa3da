import type { Control } from '../../model/control.js';
import { MatchproofError } from '../../model/errors.js';
import type { DenseValues } from '../../model/problem.js';
import type { UnitOutcome, UnitProblem } from '../engine.js';

/** Shortest augmenting paths, one row at a time. */
export function solveDense(problem: UnitProblem<DenseValues>, control: Control): UnitOutcome {
  const { rowCount, colCount, sign, skipCost, transposed } = problem;
  const cost = (row: number, col: number): number =>
    sign * problem.costs.cells[transposed ? col * rowCount + row : row * colCount + col];
  const colOfRow = new Int32Array(rowCount).fill(-1);
  const rowOfCol = new Int32Array(colCount).fill(-1);
  const colDuals = new Float64Array(colCount);
  const distance = new Float64Array(colCount);
  const via = new Int32Array(colCount);
  const done = new Uint8Array(colCount);
  const work = { rowScans: 0 };
  for (let root = 0; root < rowCount; root++) {
    control.checkpoint();
    distance.fill(Infinity);
    done.fill(0);
    const rows: number[] = [];
    const cols: number[] = [];
    let [row, offset, end, endRow, endCol] = [root, 0, Infinity, -1, -1];
    for (;;) {
      rows.push(row);
      work.rowScans++;
      const skip = (skipCost?.[row] ?? Infinity) + offset;
      if (skip < end) [end, endRow] = [skip, row];
      let next = -1;
      for (let col = 0; col < colCount; col++) {
        if (done[col]) continue;
        const reach = cost(row, col) - colDuals[col] + offset;
        if (reach < distance[col]) [distance[col], via[col]] = [reach, row];
        const tie = next >= 0 && distance[col] === distance[next] && rowOfCol[next] >= 0 && rowOfCol[col] < 0;
        if (next < 0 || distance[col] < distance[next] || tie) next = col;
      }
      if (next < 0 || distance[next] > end || distance[next] === Infinity) break;
      if (rowOfCol[next] < 0) {
        [end, endRow, endCol] = [distance[next], via[next], next];
        break;
      }
      done[next] = 1;
      cols.push(next);
      row = rowOfCol[next];
      offset = distance[next] - (cost(row, next) - colDuals[next]);
      if (!Number.isFinite(offset))
        throw new MatchproofError('numeric_range', 'The values overflow float64.');
    }
    if (end === Infinity) {
      return {
        status: 'infeasible',
        rows: Int32Array.from(rows).sort(),
        cols: Int32Array.from(cols).sort(),
        work,
      };
    }
    for (const col of cols) colDuals[col] -= end - distance[col];
    for (;;) {
      const previous = colOfRow[endRow];
      colOfRow[endRow] = endCol;
      if (endCol >= 0) rowOfCol[endCol] = endRow;
      if (endRow === root) break;
      [endRow, endCol] = [via[previous], previous];
    }
  }
  const rowDuals = Float64Array.from(colOfRow, (col, row) =>
    col < 0 ? (skipCost?.[row] ?? 0) : cost(row, col) - colDuals[col],
  );
  return { status: 'optimal', colOfRow, rowDuals, colDuals, work };
}
