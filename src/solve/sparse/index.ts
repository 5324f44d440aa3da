import type { Control } from '../../model/control.js';
import type { SparseValues } from '../../model/problem.js';
import type { UnitOutcome, UnitProblem, UnitSolution } from '../engine.js';
import { adjacencyOf } from './adjacency.js';
import { type Hint, solveWithSmallDuals } from './attempts.js';
import { balance } from './balance.js';
import { Meter, TYPICAL_READS } from './meter.js';
import { type Graph, type Network, reserveNetwork } from './network.js';

type SparseProblem = UnitProblem<SparseValues>;

export function solveSparse(problem: SparseProblem, control: Control): UnitOutcome {
  reserveNetwork(control, problem.rowCount + problem.colCount, problem.costs.cols.length);
  const meter = new Meter(control, TYPICAL_READS * problem.costs.cols.length);
  const { network, failure } = solveWithSmallDuals(graphOf(problem), hintOf(problem), meter, balance);
  // Rows are served first, and no column is in need once they are.
  if (failure)
    return { status: 'infeasible', rows: failure.needy, cols: failure.contested, work: meter.work };
  return solutionOf(network);
}

function graphOf({ rowCount, colCount, costs, sign, skipCost }: SparseProblem): Graph {
  const minLoad = new Int32Array(rowCount);
  const penalty = new Float64Array(rowCount);
  for (let row = 0; row < rowCount; row++) {
    if (skipCost && skipCost[row] < Infinity) penalty[row] = skipCost[row];
    else minLoad[row] = 1;
  }
  // Columns that know they will be matched can bid too.
  const isPerfect = rowCount === colCount && !minLoad.includes(0);
  return {
    rows: { minLoad, maxLoad: new Int32Array(rowCount).fill(1), penalty },
    cols: {
      minLoad: new Int32Array(colCount).fill(isPerfect ? 1 : 0),
      maxLoad: new Int32Array(colCount).fill(1),
      penalty: new Float64Array(colCount),
    },
    edges: adjacencyOf(costs, sign),
  };
}

function solutionOf({ rows, cols, meter }: Network): UnitSolution {
  const colDuals = cols.dual;
  // The duals of a perfect matching may be shifted at will.
  if (cols.minLoad[0] === 1) {
    let highest = -Infinity;
    for (let col = 0; col < cols.count; col++) highest = Math.max(highest, colDuals[col]);
    for (let col = 0; col < cols.count; col++) colDuals[col] -= highest;
  }
  const colOfRow = new Int32Array(rows.count).fill(-1);
  const rowDuals = rows.penalty;
  for (let row = 0; row < rows.count; row++) {
    if (rows.load[row] === 0) continue;
    colOfRow[row] = rows.partner[row];
    rowDuals[row] = rows.partnerCost[row] - colDuals[colOfRow[row]];
  }
  return { status: 'optimal', colOfRow, rowDuals, colDuals, work: meter.work };
}

function hintOf({ start }: SparseProblem): Hint | undefined {
  if (!start) return undefined;
  const { colOfRow } = start;
  const rows = colOfRow.map((_, row) => row).filter((row) => colOfRow[row] >= 0);
  const colDuals = start.colDuals.map((dual) => Math.min(0, dual));
  const pairs = { rows, cols: rows.map((row) => colOfRow[row]) };
  return { pairs, rowDuals: new Float64Array(colOfRow.length), colDuals, sizeDual: 0 };
}
