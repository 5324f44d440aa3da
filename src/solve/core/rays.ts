// Rays: proofs that no solution exists.

import { findCheapest } from '../costs/cheapest.js';
import {
  type Amount,
  type Attempt,
  amountAt,
  type Duals,
  dualsOf,
  highestOf,
  type Instance,
  infeasible,
  leastPairs,
  otherSide,
  SIDES,
  type SideName,
  verticesWhere,
  zeroDuals,
} from './instance.js';
import { keyOfDual, mostOfQuotaDuals, rangeOf, surchargeOf } from './quotas.js';
import { EdgeList } from './rows.js';
import type { Workspace } from './workspace.js';

/** The certificate's bound with all costs at 0. Above 0, it shows that no solution exists. */
export function rayBound(instance: Instance, ray: Duals, space: Workspace): number {
  const { rowDuals, colDuals, sizeDual, quotaDuals = [] } = ray;
  const { rows, cols, locked, size, costs, pairLoad, quotas = [] } = instance;
  const surcharge = surchargeOf(quotas, quotaDuals);
  const gainOf = (row: number, col: number): number =>
    rowDuals[row] + sizeDual + colDuals[col] - (surcharge?.(row, col) ?? 0);
  let bound = typeof size === 'number' ? sizeDual * size : 0;
  for (const side of SIDES) {
    const { min, max } = instance[side];
    for (const [vertex, dual] of dualsOf(ray, side).entries())
      bound += dual * amountAt(dual > 0 ? min : max, vertex);
  }
  for (const entry of quotaDuals)
    bound += entry.dual * rangeOf(quotas[entry.quota], keyOfDual(quotas, entry))[entry.dual > 0 ? 0 : 1];
  for (const [at, row] of locked.rows.entries()) bound -= gainOf(row, locked.cols[at]);
  const charge = (row: number, col: number): void => {
    const uses = pairLoad ? Math.min(pairLoad, amountAt(rows.max, row), amountAt(cols.max, col)) : 1;
    bound -= Math.max(0, gainOf(row, col)) * uses;
  };
  if (costs.geometry) {
    const broken = new EdgeList(space);
    const counts = { rows: new Int32Array(rows.count).fill(cols.count) };
    const raised = { ...ray, sizeDual: sizeDual + mostOfQuotaDuals(quotaDuals) };
    findCheapest(costs, { duals: raised, wants: 'ray', counts }, broken, space);
    const edges = broken.byRow(rows.count, cols.count);
    for (let row = 0; row < rows.count; row++)
      for (let edge = edges.rowStart[row]; edge < edges.rowStart[row + 1]; edge++)
        charge(row, edges.cols[edge]);
    return bound;
  }
  const highest = highestOf(colDuals) + sizeDual + mostOfQuotaDuals(quotaDuals);
  costs.forEachRow(
    space,
    (row, pairs) => {
      for (let entry = 0; entry < pairs.count; entry++) charge(row, pairs.cols[entry]);
    },
    (row) => rowDuals[row] + highest > 0,
  );
  return bound;
}

/** Hall's ray. Its bound is what the needy of `side` need, less all that the full vertices and the rest can give them. */
export function hallRay(
  sides: Record<SideName, { count: number }>,
  side: SideName,
  needy: Iterable<number>,
  full: Iterable<number>,
): Duals {
  const ray = zeroDuals(sides);
  for (const vertex of needy) dualsOf(ray, side)[vertex] = 1;
  for (const vertex of full) dualsOf(ray, otherSide(side))[vertex] = -1;
  return ray;
}

/** The commonest reason for having no solution, and the quickest to see: a vertex with too few partners. */
export function starvedVertex(
  instance: Instance,
  degreesOf: (side: SideName) => Amount,
): { side: SideName; vertex: number } | undefined {
  for (const side of SIDES) {
    if (leastPairs(instance[side]) === 0) continue;
    const { count, min } = instance[side];
    const degrees = degreesOf(side);
    for (let vertex = 0; vertex < count; vertex++)
      if (amountAt(min, vertex) > amountAt(degrees, vertex)) return { side, vertex };
  }
  return undefined;
}

/** Refutes loads that the shape or the size rules out. A search would too, but only after much work on the costs. */
export const refuteByCounting: Attempt = (instance) => {
  const starved = starvedVertex(
    instance,
    (side) => instance[otherSide(side)].count * (instance.pairLoad ?? 1),
  );
  if (starved) return infeasible(hallRay(instance, starved.side, [starved.vertex], []));
  const { size } = instance;
  const side = SIDES.find((name) => typeof size === 'number' && leastPairs(instance[name]) > size);
  if (!side) return undefined;
  const needy = verticesWhere(instance[side].count, (vertex) => amountAt(instance[side].min, vertex) > 0);
  return infeasible({ ...hallRay(instance, side, needy, []), sizeDual: -1 });
};
