import type { Control } from '../../model/control.js';
import { amountAt } from '../instance/bounds.js';
import { forEachRow } from '../instance/costs.js';
import { roomBeside } from '../instance/idle.js';
import type { Instance, Solution } from '../instance/instance.js';

/** Size 0 without minimums. The size dual counts 0 times, so it may be as low as it takes for no pair to pay. */
export function solveNoPairs(instance: Instance, control: Control): Solution {
  const [rowDuals, colDuals] = [instance.rows, instance.cols].map(({ count, penalty }) =>
    Array.from({ length: count }, (_, vertex) => amountAt(penalty, vertex)),
  );
  let sizeDual = 0;
  forEachRow(instance, control, (row, count, { cols, costs }) => {
    for (let entry = 0; entry < count; entry++) {
      sizeDual = Math.min(sizeDual, roomBeside(costs[entry], rowDuals[row], colDuals[cols[entry]]));
    }
  });
  return { status: 'optimal', pairs: [], rowDuals, colDuals, sizeDual, work: {} };
}
