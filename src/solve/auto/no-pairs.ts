import type { Control } from '../../model/control.js';
import { amountAt, hasMinimums } from '../instance/bounds.js';
import { forEachRow } from '../instance/costs.js';
import { roomBeside } from '../instance/idle.js';
import type { Instance, Solution } from '../instance/instance.js';

/** The solution of size 0, if that is asked for. The size dual then counts 0 times, and may be as low as it likes. */
export function solveNoPairs(instance: Instance, control: Control): Solution | undefined {
  if (instance.size !== 0 || hasMinimums(instance.rows) || hasMinimums(instance.cols)) return undefined;
  const [rowDuals, colDuals] = [instance.rows, instance.cols].map(({ count, penalty }) =>
    Array.from({ length: count }, (_, vertex) => amountAt(penalty, vertex)),
  );
  let sizeDual = 0;
  forEachRow(instance, control, (row, count, { cols, costs }) => {
    for (let entry = 0; entry < count; entry++) {
      sizeDual = Math.min(sizeDual, roomBeside(costs[entry], rowDuals[row], colDuals[cols[entry]]));
    }
  });
  if (sizeDual === -Infinity) return undefined;
  return { status: 'optimal', pairs: [], rowDuals, colDuals, sizeDual, work: {} };
}
