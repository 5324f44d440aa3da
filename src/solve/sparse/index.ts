import type { Control } from '../../model/control.js';
import type { SparseValues } from '../../model/problem.js';
import type { UnitOutcome, UnitProblem } from '../engine.js';
import { adjacencyOf } from './adjacency.js';
import { type Hint, solveWithSmallDuals } from './attempts.js';
import { balance } from './balance.js';
import { Meter } from './meter.js';
import { type Graph, type Network, reserveNetwork } from './network.js';

type SparseProblem = UnitProblem<SparseValues>;

export function solveSparse(problem: SparseProblem, control: Control): UnitOutcome {
  reserveNetwork(control, problem.rowCount + problem.colCount, problem.costs.cols.length);
  const meter = new Meter(control);
  const { network, failure } = solveWithSmallDuals(graphOf(problem), hintOf(problem), meter, balance);
  // No column has a least load, so only rows can be in need.
  if (failure)
    return { status: 'infeasible', rows: failure.needy, cols: failure.contested, work: meter.work };
  const { rows, cols } = network;
  const colOfRow = new Int32Array(rows.count);
  for (let row = 0; row < rows.count; row++) colOfRow[row] = rows.load[row] > 0 ? rows.partner[row] : -1;
  const rowDuals = cheapestChoices(network, problem.skipCost);
  return { status: 'optimal', colOfRow, rowDuals, colDuals: cols.dual, work: meter.work };
}

function graphOf({ rowCount, colCount, costs, sign, skipCost }: SparseProblem): Graph {
  const minLoad = new Int32Array(rowCount);
  const penalty = new Float64Array(rowCount);
  for (let row = 0; row < rowCount; row++) {
    if (skipCost && skipCost[row] < Infinity) penalty[row] = skipCost[row];
    else minLoad[row] = 1;
  }
  return {
    rows: { minLoad, maxLoad: new Int32Array(rowCount).fill(1), penalty },
    cols: {
      minLoad: new Int32Array(colCount),
      maxLoad: new Int32Array(colCount).fill(1),
      penalty: new Float64Array(colCount),
    },
    edges: adjacencyOf(costs, sign),
  };
}

function hintOf({ start }: SparseProblem): Hint | undefined {
  if (!start) return undefined;
  const { colOfRow } = start;
  const rows = colOfRow.map((_, row) => row).filter((row) => colOfRow[row] >= 0);
  const colDuals = start.colDuals.map((dual) => Math.min(0, dual));
  return { pairs: { rows, cols: rows.map((row) => colOfRow[row]) }, colDuals };
}

/** Setting the row duals last leaves no rounding on the unused pairs. */
function cheapestChoices({ rows, cols, meter }: Network, skipCost: Float64Array | undefined): Float64Array {
  const { start, target, cost } = rows.edges;
  const duals = new Float64Array(rows.count);
  for (let row = 0; row < rows.count; row++) {
    let least = skipCost ? skipCost[row] : Infinity;
    for (let edge = start[row]; edge < start[row + 1]; edge++) {
      const price = cost[edge] - cols.dual[target[edge]];
      if (price < least) least = price;
    }
    duals[row] = least;
    meter.visit(start[row + 1] - start[row]);
  }
  return duals;
}
