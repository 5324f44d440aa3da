// Who is next best for each row, by the duals.
import type { Instance, Solution } from '../core/instance.js';
import { pricingUnder } from '../core/quotas.js';
import { compress } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';
import { rankCheapest } from '../costs/cheapest.js';
import { discounted } from '../reduce/keep.js';

/** An alternate in the answer is an object of up to six members, two of which are boxed numbers, and a place in a list. */
const BYTES_PER_ALTERNATE = 112;

/** Each row's `count` unused pairs of the least reduced cost, by row and then best first, as `make` gives them. */
export function listAlternates<Alternate>(
  instance: Instance,
  solution: Solution,
  count: number,
  space: Workspace,
  make: (row: number, col: number, reduced: number) => Alternate,
): Alternate[] {
  const { rows, cols, costs } = discounted(instance);
  const known = compress(solution.pairs, rows.count, 0);
  const counts = new Int32Array(rows.count).fill(Math.max(1, Math.min(count, cols.count)));
  const pricing = { ...pricingUnder(instance, solution), known };
  const { starts, partners, reduced } = rankCheapest(costs, 'rows', counts, pricing, space);
  // The answer outlives the workspace's scopes, so this is held until the task ends.
  space.control.reserve(BYTES_PER_ALTERNATE * partners.length);
  const alternates = new Array<Alternate>(partners.length);
  for (let row = 0; row < rows.count; row++) {
    for (let at = starts[row]; at < starts[row + 1]; at++)
      alternates[at] = make(row, partners[at], reduced[at]);
    space.visit(count);
  }
  return alternates;
}
