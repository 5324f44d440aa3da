// Finds prices for the Adwords LP by pacing: stochastic descent on the dual, one arrival at a time. On a long day
// it takes less than half the time of proportional allocation.
//
// The arrivals are replayed in a mixed order, each going to its largest bids × β, where β = 1 − price.
// A vertex's β rises steadily, and falls with each match, by amounts that cancel if a pass spends just
// its budget. So every β moves many times in a pass, and settles in a few of them. That needs bids
// that are small against budgets: with others it only hovers, and its passes run out.
import type { Control } from '../../model/control.js';
import { MOST_SLOTS } from '../../model/session-run.js';
import { boundAt, type Estimate, type OfferTable, withinBudgets } from './price-bound.js';

/** For each pass, how far log β falls when a whole budget is spent. */
const RATES = [16, 5, 4, 3, 2, 2, 1, 1];
/** The share of its budget that a vertex at β = 1 may catch up on before its β falls. */
const CREDIT = 0.02;
const COMMON_STEP = { rate: 50, leastFactor: 0.25 };

/** Arrivals are mixed in blocks, which keeps reading them sequential. */
const BLOCK = 16;
const GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;

/** For each vertex, the sums of the bids that it won, and of those bids × β. */
interface Pass {
  spending: Float64Array;
  discounted: Float64Array;
}

/** Gives one estimate for each pass but the first, in which β is still far off. */
export function* pace(table: OfferTable, control: Control): Generator<Estimate> {
  const { budgets } = table;
  // Each vertex has its β here, or more than 1 where it has credit.
  const shares = budgets.map(() => 1);
  const meanSpending = budgets.map(() => 0);
  for (const [round, rate] of RATES.entries()) {
    const { spending, discounted } = replay(table, shares, rate, control);
    if (round === 0) continue;
    const prices = shares.map((share, vertex) =>
      Math.max(0, 1 - (spending[vertex] > 0 ? discounted[vertex] / spending[vertex] : share)),
    );
    for (const [vertex, spent] of spending.entries())
      meanSpending[vertex] += (spent - meanSpending[vertex]) / round;
    const lower = Math.max(withinBudgets(spending, budgets), withinBudgets(meanSpending, budgets));
    yield { prices, upper: boundAt(table, prices), lower, work: 2 * table.vertices.length };
    lowerTogether(shares, prices, spending, budgets);
  }
}

function replay(table: OfferTable, shares: Float64Array, rate: number, control: Control): Pass {
  const { slots, arrivalStart, vertices, offers, budgets } = table;
  const [spending, discounted] = [budgets.map(() => 0), budgets.map(() => 0)];
  const [largest, entries] = [new Float64Array(MOST_SLOTS), new Int32Array(MOST_SLOTS)];
  const blocks = Math.ceil(slots.length / BLOCK);
  const stride = strideThrough(blocks);
  const mostShare = Math.exp(rate * CREDIT);
  for (let step = 0, block = 0; step < blocks; step++, block = (block + stride) % blocks) {
    if (step % 1024 === 0) control.checkpoint();
    // The steady rise is the same for all, so it stays out of `shares` until the end.
    const rise = Math.exp((rate * (step + 1)) / blocks);
    for (let arrival = block * BLOCK; arrival < Math.min(slots.length, (block + 1) * BLOCK); arrival++) {
      const count = slots[arrival];
      for (let entry = arrivalStart[arrival], end = arrivalStart[arrival + 1]; entry < end; entry++) {
        const value = offers[entry] * Math.min(1, shares[vertices[entry]] * rise);
        let place = count - 1;
        if (value <= largest[place]) continue;
        for (; place > 0 && largest[place - 1] < value; place--) {
          largest[place] = largest[place - 1];
          entries[place] = entries[place - 1];
        }
        largest[place] = value;
        entries[place] = entry;
      }
      for (let place = 0; place < count && largest[place] > 0; place++) {
        const vertex = vertices[entries[place]];
        const offer = offers[entries[place]];
        spending[vertex] += offer;
        discounted[vertex] += largest[place];
        shares[vertex] =
          Math.min(shares[vertex], mostShare / rise) * Math.exp((-rate * offer) / budgets[vertex]);
        largest[place] = 0;
      }
    }
  }
  for (const [vertex, share] of shares.entries())
    shares[vertex] = Math.min(mostShare, share * Math.exp(rate));
  return { spending, discounted };
}

/** Steps of this length visit every block once, and spread evenly over the day. */
function strideThrough(blocks: number): number {
  const divisorOf = (a: number, b: number): number => (b === 0 ? a : divisorOf(b, a % b));
  let stride = Math.ceil(GOLDEN_SECTION * blocks);
  while (divisorOf(stride, blocks) > 1) stride++;
  return stride;
}

/** Where all bidders overspend a little, their β must fall far, and together, which single steps do slowly. */
function lowerTogether(
  shares: Float64Array,
  prices: Float64Array,
  spending: Float64Array,
  budgets: Float64Array,
): void {
  let [excess, whole] = [0, 0];
  for (const [vertex, budget] of budgets.entries()) {
    if (shares[vertex] >= 1) continue;
    excess += (1 - prices[vertex]) * (spending[vertex] - budget);
    whole += (1 - prices[vertex]) * budget;
  }
  if (excess <= 0) return;
  const factor = Math.max(COMMON_STEP.leastFactor, Math.exp((-COMMON_STEP.rate * excess) / whole));
  for (const [vertex, share] of shares.entries()) if (share < 1) shares[vertex] *= factor;
}
