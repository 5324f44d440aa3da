import type { Duals } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import { amountAt, boundsAfter, countLoads, verticesWhere } from './bounds.js';
import { capDuals, capRay } from './cap.js';
import {
  byRowThenCol,
  dualsOf,
  type Instance,
  linksOf,
  NO_PAIRS,
  type Outcome,
  type Solver,
  zeroDuals,
} from './instance.js';

/** What is left to choose once the locked pairs are made. Too many locks leave a negative `max` or size. */
export function afterLocks(instance: Instance): Instance {
  const { rows, cols, locked, size } = instance;
  if (locked.rows.length === 0) return instance;
  return {
    ...instance,
    rows: boundsAfter(rows, countLoads(rows.count, locked.rows)),
    cols: boundsAfter(cols, countLoads(cols.count, locked.cols)),
    locked: NO_PAIRS,
    size: typeof size === 'number' ? size - locked.rows.length : size,
  };
}

/** The ray that shows the locks alone to be too many, for a vertex or for the size. */
export function overlockRay(rest: Instance): Duals | undefined {
  for (const side of ['rows', 'cols'] as const) {
    const [vertex] = verticesWhere(rest[side].count, (at) => amountAt(rest[side].max, at) < 0);
    if (vertex === undefined) continue;
    const ray = zeroDuals(rest);
    dualsOf(ray, side)[vertex] = -1;
    return ray;
  }
  return typeof rest.size === 'number' && rest.size < 0 ? zeroDuals(rest, -1) : undefined;
}

/** Makes the locked pairs, and gives the rest to a solver that knows no locks. Its duals serve the whole. */
export function solveAroundLocks(instance: Instance, control: Control, solve: Solver): Outcome {
  const rest = afterLocks(instance);
  if (rest === instance) return solve(instance, control);
  const ray = overlockRay(rest);
  if (ray) return { status: 'infeasible', ray, work: {} };
  const outcome = solve(rest, control);
  if (outcome.status === 'infeasible') {
    capRay(outcome.ray, rest);
    return outcome;
  }
  if (outcome.sizeProof) capRay(outcome.sizeProof, rest);
  // A vertex whose locks pass its minimum is at no bound, though it may be at one in what is left.
  capDuals(outcome, rest);
  outcome.pairs = outcome.pairs.concat(linksOf(instance.locked)).sort(byRowThenCol);
  return outcome;
}
