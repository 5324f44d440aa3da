import { type Hint, solveWithSmallDuals } from '../sparse/attempts.js';
import { balance } from '../sparse/balance.js';
import type { Meter } from '../sparse/meter.js';
import type { Graph } from '../sparse/network.js';
import { type Finding, rayOfShortage, solutionOf } from './outcome.js';

export function solveAnySize(graph: Graph, hint: Hint | undefined, meter: Meter): Finding {
  const { network, failure } = solveWithSmallDuals(graph, hint && { ...hint, sizeDual: 0 }, meter, balance);
  return failure ? { status: 'infeasible', ray: rayOfShortage(network, failure) } : solutionOf(network);
}
