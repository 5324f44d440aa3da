import type { Control } from '../../model/control.js';
import { adjacencyOf } from '../sparse/adjacency.js';
import { Meter } from '../sparse/meter.js';
import { reserveNetwork } from '../sparse/network.js';
import type { Loads } from '../sparse/shore.js';
import { solveMatrix } from './matrix.js';
import { solveGraph } from './sizes.js';
import type { FlowOutcome, FlowProblem, FlowSide } from './types.js';

export function solveFlow(problem: FlowProblem, control: Control): FlowOutcome {
  const { costs, sign, size, start } = problem;
  const meter = new Meter(control);
  const rows = loadsOf(problem.rows);
  const cols = loadsOf(problem.cols);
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
