// Large costs and penalties that the optimum avoids can still leave large duals behind. Lowering them to a ceiling
// only makes solutions cheaper, so duals of the lowered instance are duals of the true one, and an optimum of it
// that pays no lowered amount is a true optimum.
import { amountAt, amountFrom, type Bounds } from '../instance/bounds.js';
import { rewritten } from '../instance/costs.js';
import { addWork, type Instance, type Outcome, type Solution } from '../instance/instance.js';
import { loadsOn, weightOf } from './tally.js';

function paysMoreThan(ceiling: number, instance: Instance, solution: Solution): boolean {
  const isCharged = ({ count, max, penalty }: Bounds, end: 'row' | 'col'): boolean =>
    loadsOn(end, count, solution).some(
      (load, at) => load < amountAt(max, at) && amountAt(penalty, at) > ceiling,
    );
  return (
    solution.pairs.some(({ row, col }) => instance.costs.costOf(row, col) > ceiling) ||
    isCharged(instance.rows, 'row') ||
    isCharged(instance.cols, 'col')
  );
}

/** `weight` is that of `known`, a feasible solution. Where nothing is negative, no optimum pays more than that. */
export function solveUnderCeiling(
  instance: Instance,
  known: Solution,
  weight: number,
  solve: (capped: Instance) => Outcome | undefined,
): Solution | undefined {
  const ceiling = 4 * weight;
  const lowered = (side: Bounds): Bounds => ({
    ...side,
    penalty: amountFrom(side.count, (vertex) => Math.min(ceiling, amountAt(side.penalty, vertex))),
  });
  const capped: Instance = {
    ...instance,
    rows: lowered(instance.rows),
    cols: lowered(instance.cols),
    costs: rewritten(instance.costs, (_, count, { costs }) => {
      for (let entry = 0; entry < count; entry++) costs[entry] = Math.min(ceiling, costs[entry]);
      return count;
    }),
    start: undefined,
  };
  const found = ceiling < Infinity ? solve(capped) : undefined;
  if (found?.status !== 'optimal') return undefined;
  found.work = addWork(found.work, { ceilings: 1 });
  if (!paysMoreThan(ceiling, instance, found)) return found;
  // Under a ceiling of 0 the lowered pairs tie with the known ones.
  return weight === 0 && weightOf(capped, found) === 0 ? { ...found, pairs: known.pairs } : undefined;
}
