// A matching of a given size uses no pair whose cost, less its two penalties, is above the size dual. Well short of
// a full matching that leaves few pairs, so a sparse solve of the cheapest is tried first. If its size dual stays
// within the cut-off, then its duals, being at most the penalties, hold for the pairs that were cut too.
import type { Control } from '../../model/control.js';
import { amountAt } from '../instance/bounds.js';
import { forEachRow, rewritten, StoredCosts } from '../instance/costs.js';
import { listPairs } from '../instance/edges.js';
import type { Instance, Solution } from '../instance/instance.js';
import { solveAsFlow } from './flow.js';

const PAIRS_PER_VERTEX = 8;
const SAMPLED_ROWS = 32;
/** Past this share of the matrix, a list of pairs is no saving. */
const LARGEST_SHARE = 1 / 8;

/** A net cost that about `PAIRS_PER_VERTEX` pairs of a vertex are within, if that is a small share of all. */
function cutOff(instance: Instance, control: Control): number | undefined {
  const { rows, cols } = instance;
  const share = PAIRS_PER_VERTEX / Math.min(rows.count, cols.count);
  if (share > LARGEST_SHARE) return undefined;
  const step = Math.floor(rows.count / SAMPLED_ROWS);
  const sample = new Float64Array(Math.ceil(rows.count / step) * cols.count).fill(Infinity);
  forEachRow(
    instance,
    control,
    (row, count, pairs) => {
      for (let entry = 0; entry < count; entry++) {
        const penalties = amountAt(rows.penalty, row) + amountAt(cols.penalty, pairs.cols[entry]);
        sample[(row / step) * cols.count + entry] = pairs.costs[entry] - penalties;
      }
    },
    (row) => row % step === 0,
  );
  const cut = sample.sort()[Math.floor(share * sample.length)];
  return cut === Infinity || cut < sample[Math.ceil(LARGEST_SHARE * sample.length)] ? cut : undefined;
}

/** The optimum of a matrix with unit loads, no minimums and a given size, if its cheapest pairs hold it. */
export function solveOnCheapPairs(instance: Instance, control: Control): Solution | undefined {
  const { rows, cols } = instance;
  const cut = cutOff(instance, control);
  if (cut === undefined) return undefined;
  const cheap = rewritten(instance.costs, (row, count, { cols: ends, costs }) => {
    const rowPenalty = amountAt(rows.penalty, row);
    let kept = 0;
    for (let entry = 0; entry < count; entry++) {
      if (costs[entry] - (rowPenalty + amountAt(cols.penalty, ends[entry])) > cut) continue;
      ends[kept] = ends[entry];
      costs[kept++] = costs[entry];
    }
    return kept;
  });
  const costs = new StoredCosts(listPairs({ ...instance, costs: cheap }, control), cols.count, 1);
  const outcome = solveAsFlow({ ...instance, costs }, control);
  return outcome.status === 'optimal' && outcome.sizeDual <= cut ? outcome : undefined;
}
