// The amounts of an instance are its pairs' costs and its *charges*: the penalties, the steps and the penalty of keep.

import { type Instance, type Side, simplest } from '../core/instance.js';
import { scatteredCosts } from '../core/sample.js';
import type { Workspace } from '../core/workspace.js';

/** The lists of the rows, of the columns and of keep. A side has its steps, one penalty for all, or one for each. */
export type Charges = Float64Array[];

const SAMPLED_PAIRS = 2048;

function chargesOfSide({ penalty, steps }: Side): Float64Array {
  return steps?.slice() ?? Float64Array.from(typeof penalty === 'number' ? [penalty] : penalty);
}

export function chargesOf({ rows, cols, keep }: Instance): Charges {
  return [chargesOfSide(rows), chargesOfSide(cols), Float64Array.from(keep ? [keep.penalty] : [])];
}

/** The same rules with other charges. The hint is dropped, as its duals are for other amounts. */
export function withCharges(instance: Instance, [ofRows, ofCols, ofKeep]: Charges): Instance {
  const charged = (side: Side, list: Float64Array): Side =>
    side.steps ? { ...side, steps: list, penalty: list[0] } : { ...side, penalty: simplest(list) };
  return {
    ...instance,
    rows: charged(instance.rows, ofRows),
    cols: charged(instance.cols, ofCols),
    keep: instance.keep && { pairs: instance.keep.pairs, penalty: ofKeep[0] },
    start: undefined,
  };
}

export function withChangedCharges(instance: Instance, change: (amount: number) => number): Instance {
  return withCharges(
    instance,
    chargesOf(instance).map((list) => list.map(change)),
  );
}

export function withChangedAmounts(instance: Instance, change: (amount: number) => number): Instance {
  return {
    ...withChangedCharges(instance, change),
    costs: instance.costs.rewritten((_, { count, costs }) => {
      for (let entry = 0; entry < count; entry++) costs[entry] = change(costs[entry]);
      return count;
    }),
  };
}

export function largestSize(amounts: ArrayLike<number>, count: number = amounts.length): number {
  let largest = 0;
  for (let at = 0; at < count; at++) {
    const size = Math.abs(amounts[at]);
    if (size > largest) largest = size;
  }
  return largest;
}

/** Up to `SAMPLED_PAIRS` evenly spaced entries of a list, and the largest one. */
export function sampleOfList(amounts: ArrayLike<number>): number[] {
  const sample = [largestSize(amounts)];
  const stride = Math.ceil(amounts.length / SAMPLED_PAIRS);
  for (let at = 0; at < amounts.length; at += stride) sample.push(amounts[at]);
  return sample;
}

/** The costs of some scattered pairs, or of all pairs if they are few. */
export function sampleOfCosts({ costs }: Instance, space: Workspace): number[] {
  const stride = Math.ceil(costs.mostPairs / SAMPLED_PAIRS);
  if (costs.isDense && stride > 1) return scatteredCosts(costs, SAMPLED_PAIRS);
  const sample: number[] = [];
  costs.forEachRow(
    space,
    (_, pairs) => {
      for (let entry = 0; entry < Math.min(pairs.count, SAMPLED_PAIRS); entry++)
        sample.push(pairs.costs[entry]);
    },
    (row) => row % stride === 0,
  );
  return sample;
}
