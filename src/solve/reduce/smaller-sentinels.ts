// Sentinels that are a few multiples of one number are solved with a much smaller number in its place.
//
// Each dual is then some whole number of the small sentinel, give or take real costs. If rounding tells those whole
// numbers beyond doubt, they are optimal duals for the sentinels alone (Goldberg and Tarjan 1990). So the pairs pay as
// few sentinels as can be, and the duals hold for the true sentinel once it is put back.
import type { Attempt, Instance, Solution } from '../core/instance.js';
import type { Workspace } from '../core/workspace.js';
import { chargesOf, largestSize } from '../precision/amounts.js';

const MOST_MULTIPLES = 16;
/** A sentinel that shrinks by less than this is solved as it is. */
const LEAST_SHRINKING = 16;

/** The largest size among the real costs and the charges. Infinity unless every sentinel is a multiple of `unit`. */
function largestRealAmount(instance: Instance, unit: number, space: Workspace): number {
  let largest = Math.max(...chargesOf(instance).map((list) => largestSize(list)));
  const meet = (_: number, { count, costs }: { count: number; costs: Float64Array }): void => {
    for (let at = 0; at < count; at++) {
      const cost = costs[at];
      if (Math.abs(cost) <= largest || cost === unit) continue;
      if (cost < unit) largest = Math.abs(cost);
      else if (cost > MOST_MULTIPLES * unit || cost % unit !== 0) largest = Infinity;
    }
  };
  instance.costs.forEachRow(space, meet, () => largest < Infinity);
  return largest;
}

/** Where to round up: the middle of the widest stretch of [0, 1) that no fraction lies in, if that is above `blur`. */
function roundingPoint(fractions: Float64Array, blur: number): number | undefined {
  let [point, width] = [0, 0];
  for (const [at, fraction] of fractions.sort().entries()) {
    const next = fractions[at + 1] ?? 1;
    if (next - fraction > width) [point, width] = [(fraction + next) / 2, next - fraction];
  }
  return width > blur ? point : undefined;
}

/** Solves an instance that has no quotas. It gives undefined if the small sentinel turns out too small. */
export function withSmallerSentinels(
  solve: Attempt,
  instance: Instance,
  unit: number,
  space: Workspace,
): Solution | undefined {
  const real = largestRealAmount(instance, unit, space);
  // The real costs along a path seldom add up to more than this many times the largest.
  const pathLength = 8 * Math.sqrt(instance.rows.count + instance.cols.count);
  const small = 2 ** Math.ceil(Math.log2(pathLength * (real || 1)));
  if (!(LEAST_SHRINKING * small <= unit)) return undefined;
  const costs = instance.costs.rewritten((_, pairs) => {
    for (let at = 0; at < pairs.count; at++)
      if (pairs.costs[at] >= unit) pairs.costs[at] = (pairs.costs[at] / unit) * small;
    return pairs.count;
  });
  const found = solve({ ...instance, costs, start: undefined }, space);
  if (found?.status !== 'optimal' || found.isOpen) return undefined;
  space.count('smallerSentinels');
  const { pairs, rowDuals, colDuals, sizeDual } = found;
  if (pairs.rows.every((row, at) => instance.costs.costOf(row, pairs.cols[at]) < unit)) return found;

  // As potentials of the flow's nodes, every condition on the duals bounds the difference of two.
  const potentials = [
    0,
    sizeDual,
    ...rowDuals.map((dual) => dual + sizeDual),
    ...colDuals.map((dual) => -dual),
  ];
  const fractions = Float64Array.from(
    potentials,
    (potential) => potential / small - Math.floor(potential / small),
  );
  const point = roundingPoint(fractions, (2 * real + small / 2 ** 30) / small);
  if (point === undefined) return undefined;
  const wholeOf = (potential: number): number => Math.ceil(potential / small - point);
  const restored = (dual: number, whole: number): number => dual - small * whole + unit * whole;
  return {
    ...found,
    rowDuals: rowDuals.map((dual) => restored(dual, wholeOf(dual + sizeDual) - wholeOf(sizeDual))),
    colDuals: colDuals.map((dual) => restored(dual, -wholeOf(-dual))),
    sizeDual: restored(sizeDual, wholeOf(sizeDual)),
  };
}
