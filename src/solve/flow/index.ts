import type { Control } from '../../model/control.js';
import { adjacencyOf } from '../sparse/adjacency.js';
import { Meter, TYPICAL_READS } from '../sparse/meter.js';
import { reserveNetwork } from '../sparse/network.js';
import type { Loads } from '../sparse/shore.js';
import { rayOfCounts } from './counting.js';
import { solveMatrix } from './matrix.js';
import { solveGraph } from './sizes.js';
import type { FlowOutcome, FlowProblem, FlowSide } from './types.js';

const TYPICAL_MATRIX_READS = 6;

export function solveFlow(problem: FlowProblem, control: Control): FlowOutcome {
  const { costs, sign, size, start } = problem;
  const expectedVisits =
    costs.kind === 'dense' ? TYPICAL_MATRIX_READS * costs.cells.length : TYPICAL_READS * costs.cols.length;
  const meter = new Meter(control, expectedVisits);
  const rows = loadsOf(problem.rows);
  const cols = loadsOf(problem.cols);
  const ray = rayOfCounts(rows, cols, size);
  if (ray) return { status: 'infeasible', ray, work: meter.work };
  if (costs.kind === 'dense') {
    return { ...solveMatrix({ rows, cols, cells: costs.cells, sign }, size, start, meter), work: meter.work };
  }
  reserveNetwork(control, problem.rows.count + problem.cols.count, costs.cols.length);
  return {
    ...solveGraph({ rows, cols, edges: adjacencyOf(costs, sign) }, size, start, meter),
    work: meter.work,
  };
}

function loadsOf({ count, minLoad, maxLoad, penalty }: FlowSide): Loads {
  return {
    minLoad: minLoad ?? new Int32Array(count),
    maxLoad: maxLoad ?? new Int32Array(count).fill(1),
    penalty: penalty ?? new Float64Array(count),
  };
}
