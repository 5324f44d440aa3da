import type { Control } from '../../model/control.js';
import { hasMinimums, hasUnitLoads } from '../instance/bounds.js';
import { priceIdleVertices } from '../instance/idle.js';
import type { Instance, Outcome } from '../instance/instance.js';
import { solveExactSize } from './exact-size.js';
import { solveAsFlow } from './flow.js';
import { solveLargest } from './largest.js';
import { lineUp } from './lineup.js';
import { solveLineup, suitsSparseEngine } from './unit.js';

function solveOnUnitEngine(instance: Instance, control: Control): Outcome | undefined {
  const { rows, cols, size } = instance;
  const lineup = hasUnitLoads(rows) && hasUnitLoads(cols) ? lineUp(instance) : undefined;
  if (!lineup) return undefined;
  const isDense = instance.costs.source.kind === 'dense';
  if (size === 'any')
    return isDense || suitsSparseEngine(lineup) ? solveLineup(instance, lineup, control) : undefined;
  if (!isDense || hasMinimums(rows) || hasMinimums(cols)) return undefined;
  return size === 'maximum'
    ? solveLargest(instance, control)
    : solveExactSize(instance, lineup, size, control);
}

/** Gives an instance without locks to the engine that suits it, in float64. */
export function solveOnEngine(instance: Instance, control: Control): Outcome {
  const outcome = solveOnUnitEngine(instance, control) ?? solveAsFlow(instance, control);
  if (outcome.status === 'optimal') priceIdleVertices(instance, outcome, control);
  return outcome;
}
