import { type Attempt, NO_LOCKS, spread } from '../core/instance.js';
import { forEachCheapest, isCloud } from '../costs/point-tree.js';
import { roomBeside } from './idle.js';

/** With no pair, the size dual counts 0 times, and may be as low as it likes. */
export const solveNoPairs: Attempt = ({ rows, cols, costs }, space) => {
  const [rowDuals, colDuals] = [rows, cols].map(({ count, penalty }) =>
    spread(penalty, new Float64Array(count)),
  );
  let sizeDual = 0;
  const lower = (row: number, col: number, cost: number): void => {
    sizeDual = Math.min(sizeDual, roomBeside(cost, rowDuals[row], colDuals[col]));
  };
  if (isCloud(costs))
    forEachCheapest(costs, { rowDuals, colDuals, sizeDual }, 'rows', () => true, space, lower);
  else {
    costs.forEachRow(space, (row, pairs) => {
      for (let entry = 0; entry < pairs.count; entry++) lower(row, pairs.cols[entry], pairs.costs[entry]);
    });
  }
  return sizeDual > -Infinity
    ? { status: 'optimal', pairs: NO_LOCKS, rowDuals, colDuals, sizeDual }
    : undefined;
};
