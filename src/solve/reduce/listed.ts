import type { Attempt, Engine } from '../core/instance.js';
import { EdgeCosts } from '../costs/stored.js';

const SAMPLED_ROWS = 32;
/** Up to this share of allowed pairs, a list of the pairs takes under half the matrix's memory. */
export const LARGEST_LISTED_SHARE = 1 / 4;

/** A matrix whose limit or gaps leave few pairs, going by a sample of its rows, is read once and solved as edges. */
export const onAllowedPairs =
  (engine: Engine): Attempt =>
  (instance, space) => {
    const { rowCount, colCount } = instance.costs;
    let [pairs, cells] = [0, 0];
    for (let row = 0; row < rowCount; row += Math.ceil(rowCount / SAMPLED_ROWS), cells += colCount)
      pairs += instance.costs.readRow(row).count;
    if (pairs > LARGEST_LISTED_SHARE * cells) return undefined;
    return space.scope(() =>
      engine({ ...instance, costs: new EdgeCosts(instance.costs.toEdges(space), colCount) }, space),
    );
  };
