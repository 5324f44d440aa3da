import type { Duals } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import { amountAt, type Bounds, verticesWhere } from './bounds.js';
import { forEachRow, rewritten } from './costs.js';
import { dualsOf, type Instance, otherSide, type Solution } from './instance.js';

const hasIdle = ({ max }: Bounds): boolean => (typeof max === 'number' ? max === 0 : max.includes(0));

/** The same instance, without the pairs of the vertices that are out of play. */
export function withoutIdlePairs(instance: Instance): Instance {
  const { rows, cols } = instance;
  if (!hasIdle(rows) && !hasIdle(cols)) return instance;
  const costs = rewritten(instance.costs, (row, count, pairs) => {
    if (amountAt(rows.max, row) === 0) return 0;
    let kept = 0;
    for (let entry = 0; entry < count; entry++) {
      const col = pairs.cols[entry];
      pairs.cols[kept] = col;
      pairs.costs[kept] = pairs.costs[entry];
      kept += +(amountAt(cols.max, col) > 0);
    }
    return kept;
  });
  return { ...instance, costs };
}

/** cost − dual − sizeDual, or a little less, but never more: so no rounding leaves the pair negative. */
export function roomBeside(cost: number, dual: number, sizeDual: number): number {
  const room = cost - dual - sizeDual;
  const size = Math.abs(cost) + Math.abs(dual) + Math.abs(sizeDual);
  const isExact =
    size < 2 ** 53 && Number.isInteger(cost) && Number.isInteger(dual) && Number.isInteger(sizeDual);
  return isExact ? room : room - size * 2 ** -51;
}

/**
 * Gives duals to the vertices that are out of play. Such a dual adds nothing to the bound however low it is,
 * so it only has to keep all its pairs from looking like a gain.
 */
export function priceIdleVertices(instance: Instance, solution: Solution, control: Control): void {
  const { rows, cols, costs } = instance;
  if (!hasIdle(rows) && !hasIdle(cols)) return;
  const { rowDuals, colDuals, sizeDual } = solution;
  const idleCols = verticesWhere(cols.count, (col) => amountAt(cols.max, col) === 0);
  const isIdleRow = (row: number): boolean => amountAt(rows.max, row) === 0;
  for (const col of idleCols) colDuals[col] = Math.min(0, amountAt(cols.penalty, col));
  for (const row of verticesWhere(rows.count, isIdleRow))
    rowDuals[row] = Math.min(0, amountAt(rows.penalty, row));

  const lowerCol = (row: number, col: number, cost: number): void => {
    const room = roomBeside(cost, rowDuals[row], sizeDual);
    if (room < colDuals[col]) colDuals[col] = room;
  };
  // A few columns of a matrix are read where they lie. A pair that is not allowed does no harm there.
  const readsColumns = costs.source.kind === 'dense' && 8 * idleCols.length <= cols.count;
  forEachRow(
    instance,
    control,
    (row, count, pairs) => {
      for (let entry = 0; entry < count; entry++) {
        const col = pairs.cols[entry];
        const cost = pairs.costs[entry];
        if (isIdleRow(row))
          rowDuals[row] = Math.min(rowDuals[row], roomBeside(cost, colDuals[col], sizeDual));
        else if (amountAt(cols.max, col) === 0) lowerCol(row, col, cost);
      }
    },
    (row) => isIdleRow(row) || !readsColumns,
  );
  if (!readsColumns) return;
  for (let row = 0; row < rows.count; row++)
    for (const col of idleCols) lowerCol(row, col, costs.costOf(row, col));
}

/** The same for a ray, where every cost is 0. */
export function coverIdleVertices(instance: Instance, ray: Duals): Duals {
  for (const side of ['rows', 'cols'] as const) {
    const { count, max } = instance[side];
    const highest = dualsOf(ray, otherSide(side)).reduce((most, dual) => Math.max(most, dual), 0);
    for (const vertex of verticesWhere(count, (at) => amountAt(max, at) === 0)) {
      dualsOf(ray, side)[vertex] = Math.min(0, -highest - ray.sizeDual);
    }
  }
  return ray;
}
