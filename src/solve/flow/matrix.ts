import type { Meter } from '../sparse/meter.js';
import type { Loads } from '../sparse/shore.js';
import type { Finding, FlowStart } from './outcome.js';
import { solveGraph } from './sizes.js';
import type { FlowProblem } from './types.js';

export interface Matrix {
  rows: Loads;
  cols: Loads;
  cells: Float64Array;
  sign: 1 | -1;
}

export function solveMatrix(
  matrix: Matrix,
  size: FlowProblem['size'],
  hint: FlowStart | undefined,
  meter: Meter,
): Finding {
  const { rows, cols, cells, sign } = matrix;
  const n = rows.maxLoad.length;
  const m = cols.maxLoad.length;
  const start = new Int32Array(n + 1);
  const target = new Int32Array(n * m);
  const cost = new Float64Array(n * m);
  let count = 0;
  for (let row = 0; row < n; row++) {
    for (let col = 0; col < m; col++) {
      if (Number.isNaN(cells[row * m + col])) continue;
      target[count] = col;
      cost[count++] = sign * cells[row * m + col];
    }
    start[row + 1] = count;
  }
  const edges = { start, target: target.subarray(0, count), cost: cost.subarray(0, count) };
  return solveGraph({ rows, cols, edges }, size, hint, meter);
}
