// A large value or charge leaves a bound too coarse to tell the small ones apart. Where the large amounts are multiples
// of one unit, a far smaller unit ranks all solutions alike, as long as it outweighs any difference in the small ones.
import { mapAmount } from '../core/instance.js';
import { greatestCommonDivisor, type Model, placesOf } from './model.js';

/** An amount is large if it is at least this, and this many times every small one. */
const LARGE = 2 ** 20;
const MOST_MULTIPLES = 1000;

/** The model's costs with no discount for the pairs to keep, and the places of those. */
function plainCosts(model: Model): { costs: Float64Array; kept: Int32Array } {
  const { instance, rows, cols, isLocked } = model;
  const { keep, locked } = instance;
  const kept = keep ? placesOf(model, keep.pairs).filter((at) => at >= 0) : new Int32Array(0);
  const costs = model.costs.slice();
  for (const at of kept) if (!isLocked[at]) costs[at] = instance.costs.costOf(rows[at], cols[at]);
  for (const [lock, at] of placesOf(model, locked).entries()) costs[at] = locked.costs[lock];
  return { costs, kept };
}

/** The size of the largest small amount, or undefined where no wide gap parts the amounts. */
function largestSmall(lists: ArrayLike<number>[]): number | undefined {
  const largestByPower = new Map<number, number>();
  for (const list of lists) {
    for (let at = 0; at < list.length; at++) {
      const size = Math.abs(list[at]);
      const power = Math.floor(Math.log2(size));
      if (size > (largestByPower.get(power) ?? 0)) largestByPower.set(power, size);
    }
  }
  const sizes = [...largestByPower.values()].sort((a, b) => a - b);
  return sizes.find((size, at) => sizes[at + 1] >= LARGE * Math.max(1, size));
}

/** Gives undefined if no amount is large. `smaller` is the model with a smaller unit, if the large amounts share one. */
export function splitAmounts(model: Model): { small: number; smaller: Model | undefined } | undefined {
  const { instance, columns, links } = model;
  const { costs, kept } = plainCosts(model);
  const keepPenalty = instance.keep?.penalty ?? 0;
  const lists = [
    costs,
    columns.map(({ openCost }) => openCost),
    links.map(({ penalty }) => penalty),
    [keepPenalty, ...(instance.rows.steps ?? []), ...(instance.cols.steps ?? [])],
  ];
  const small = largestSmall(lists);
  if (small === undefined) return undefined;
  let [unit, largest] = [0, 0];
  for (const list of lists) {
    for (const amount of list) {
      if (Math.abs(amount) <= small) continue;
      unit = greatestCommonDivisor(unit, Math.abs(amount));
      largest = Math.max(largest, Math.abs(amount));
    }
  }
  // A pair brings its value, two savings and a pair kept, and a column its opening cost.
  const mostPairs = links
    .slice(0, model.sizeLink)
    .reduce((sum, { most }) => sum + Math.min(most, columns.length), 0);
  const outweighing = 2 ** Math.ceil(Math.log2(2 * small * (4 * mostPairs + columns.length) + 1));
  if (largest > MOST_MULTIPLES * unit || unit < outweighing) return { small, smaller: undefined };

  const shrunk = (amount: number): number =>
    Math.abs(amount) <= small ? amount : (amount / unit) * outweighing;
  const smallerCosts = costs.map(shrunk);
  for (const at of kept) smallerCosts[at] -= shrunk(keepPenalty);
  const smaller: Model = {
    ...model,
    instance: {
      ...instance,
      costs: instance.costs.rewritten((_, pairs) => {
        for (let at = 0; at < pairs.count; at++) pairs.costs[at] = shrunk(pairs.costs[at]);
        return pairs.count;
      }),
      rows: {
        ...instance.rows,
        penalty: mapAmount(instance.rows.penalty, shrunk),
        steps: instance.rows.steps?.map(shrunk),
      },
      locked: { ...instance.locked, costs: instance.locked.costs.map(shrunk) },
      keep: instance.keep && { ...instance.keep, penalty: shrunk(keepPenalty) },
    },
    costs: smallerCosts,
    constant: kept.length * shrunk(keepPenalty),
    columns: columns.map((column) => ({ ...column, openCost: shrunk(column.openCost) })),
    links: links.map((link) => ({ ...link, penalty: shrunk(link.penalty), steps: link.steps?.map(shrunk) })),
  };
  return { small, smaller };
}
