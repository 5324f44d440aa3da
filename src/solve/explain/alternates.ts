// Who is next best for each row, by the duals.
import type { Instance, Solution } from '../core/instance.js';
import { pricingUnder, surchargeOf } from '../core/quotas.js';
import { EdgeList, startsOf } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';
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
  const { rows, cols, costs, quotas } = discounted(instance);
  const { pairs, rowDuals, colDuals, sizeDual } = solution;
  const surcharge = surchargeOf(quotas, solution.quotaDuals);
  const known = { rowStart: startsOf(pairs.rows, rows.count), cols: pairs.cols };
  const counts = { rows: new Int32Array(rows.count).fill(Math.max(1, Math.min(count, cols.count))) };
  const found = new EdgeList(space);
  costs.cheapest({ ...pricingUnder(instance, solution), wants: 'any', counts, known }, found, space);
  // The answer outlives the workspace's scopes, so this is held until the task ends.
  space.control.reserve(BYTES_PER_ALTERNATE * found.length);
  const alternates = new Array<Alternate>(found.length);
  const starts = startsOf(found.rows.subarray(0, found.length), rows.count);
  const next = starts.slice();
  const reducedCosts = new Float64Array(found.length);
  for (let at = 0; at < found.length; at++) {
    const row = found.rows[at];
    const col = found.cols[at];
    const reduced =
      found.values[at] - rowDuals[row] - colDuals[col] - sizeDual + (surcharge?.(row, col) ?? 0);
    // A scan finds a row's pairs nearly in order, so an insertion seldom moves any.
    let place = next[row]++;
    for (; place > starts[row] && reducedCosts[place - 1] > reduced; place--) {
      reducedCosts[place] = reducedCosts[place - 1];
      alternates[place] = alternates[place - 1];
    }
    reducedCosts[place] = reduced;
    alternates[place] = make(row, col, reduced);
    space.visit(1);
  }
  return alternates;
}

export const alternatesOf = (instance: Instance, solution: Solution, count: number, space: Workspace) =>
  listAlternates(instance, solution, count, space, (row, col, reduced) => ({ row, col, reduced }));
