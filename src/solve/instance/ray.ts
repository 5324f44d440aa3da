import type { Duals } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import { amountAt } from './bounds.js';
import { forEachRow } from './costs.js';
import { dualsOf, type Instance, linksOf } from './instance.js';

/** The certificate's bound with all costs at 0. Above 0, it shows that no solution exists. */
export function rayBound(instance: Instance, ray: Duals, control: Control): number {
  const { rowDuals, colDuals, sizeDual } = ray;
  let bound = typeof instance.size === 'number' ? sizeDual * instance.size : 0;
  for (const side of ['rows', 'cols'] as const) {
    const { min, max } = instance[side];
    for (const [vertex, dual] of dualsOf(ray, side).entries())
      bound += dual * amountAt(dual > 0 ? min : max, vertex);
  }
  for (const { row, col } of linksOf(instance.locked)) bound -= rowDuals[row] + colDuals[col] + sizeDual;
  const highestCol = colDuals.reduce((most, dual) => Math.max(most, dual), -Infinity);
  forEachRow(
    instance,
    control,
    (row, count, { cols }) => {
      const base = rowDuals[row] + sizeDual;
      for (let entry = 0; entry < count; entry++) bound -= Math.max(0, base + colDuals[cols[entry]]);
    },
    (row) => rowDuals[row] + sizeDual + highestCol > 0,
  );
  return bound;
}
