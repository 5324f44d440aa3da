// Large numbers that a solver may hold on its way, and that leave no sign in its last duals.
import type { Control } from '../../model/control.js';
import { type Amount, amountAt } from '../instance/bounds.js';
import { forEachRow } from '../instance/costs.js';
import type { Instance } from '../instance/instance.js';

/** A solver's duals may start at the penalties, the least cost or a hint, and may end far smaller. */
export function startingSize(instance: Instance, control: Control): number {
  let size = 0;
  for (const { count, penalty } of [instance.rows, instance.cols]) {
    for (let vertex = 0; vertex < count; vertex++) size = Math.max(size, Math.abs(amountAt(penalty, vertex)));
  }
  forEachRow(instance, control, (_, count, { costs }) => {
    let least = 0;
    for (let entry = 0; entry < count; entry++) if (costs[entry] < least) least = costs[entry];
    size = Math.max(size, -least);
  });
  for (const duals of instance.start ? [instance.start.rowDuals, instance.start.colDuals] : []) {
    for (const dual of duals) if (Number.isFinite(dual)) size = Math.max(size, Math.abs(dual));
  }
  return size;
}

/** Penalties that differ are taken off the costs on the way, however small the duals are in the end. */
export function penaltySpread({ rows, cols }: Instance): number {
  return Math.max(largestVarying(rows.penalty), largestVarying(cols.penalty));
}

function largestVarying(penalty: Amount): number {
  let largest = 0;
  if (typeof penalty !== 'number')
    for (const amount of penalty) largest = Math.max(largest, Math.abs(amount));
  return largest;
}
