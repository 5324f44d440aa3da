// A solution near some given pairs, whatever it costs.
import type { PairList } from '../../../model/problem.js';
import { Candidates } from '../../core/candidates.js';
import { type Instance, type Solution, withoutCharges, zeroDuals } from '../../core/instance.js';
import type { Workspace } from '../../core/workspace.js';
import { Network } from './network.js';

/** Each vertex brings in this many of the pairs that break a ray, in the first round. */
const PAIRS_A_RAY = 4;

/** Gives a solution that keeps many of the given pairs, or undefined if there is no solution at all. */
export function repairBySimplex(
  instance: Instance,
  pairs: PairList,
  space: Workspace,
): Pick<Solution, 'pairs' | 'counts'> | undefined {
  const { rows, cols } = withoutCharges(instance);
  const size = instance.size === 'maximum' ? 'any' : instance.size;
  const network = new Network({ ...instance, rows, cols, size }, space);
  const { flow } = network;
  let arcCost = -1;
  const candidates = new Candidates(instance.costs, space, (added) =>
    network.addPairs({ ...added, values: added.values.map(() => arcCost) }),
  );
  flow.enterEach(() => candidates.addPairs(pairs));
  arcCost = 1;
  const optimise = (): Float64Array | undefined => {
    flow.optimise();
    return flow.state().ray(false);
  };
  const price = (ray: Float64Array | undefined, growth: number): void => {
    if (!ray) return;
    const counts = {
      rows: new Int32Array(rows.count).fill(Math.min(cols.count, PAIRS_A_RAY * growth)),
      cols: new Int32Array(cols.count).fill(Math.min(rows.count, PAIRS_A_RAY * growth)),
    };
    const added = candidates.addCheapest({ ...network.pricingOf(ray), wants: 'ray', counts });
    // Where each ray shows only the next step of a long path, other pairs keep the rounds few.
    if (added > 0 && growth > 1) candidates.addCheapest({ duals: zeroDuals(instance), wants: 'any', counts });
  };
  return candidates.solve(optimise, price) ? undefined : network.pairs();
}
