import type { Control } from '../../model/control.js';
import { MILLIONTHS, type RunTable } from '../../model/session-run.js';
import { fromMillionths } from '../money.js';
import { matchingBound } from './matching-bound.js';
import { pace } from './pacing.js';
import { boundAt, type Estimate, type HindsightBound, type OfferTable, offerTableOf } from './price-bound.js';
import { allocateProportionally } from './proportional.js';

/** The search for prices aims for this gap. Once `PATIENCE` is used up, it settles for the gap that the manual promises. */
const WANTED_GAP = 0.001;
const PROMISED_GAP = 0.0095;
const PATIENCE = { rounds: 500, work: 2e7 };
/** Below this many offers, a round of proportional allocation takes only a few milliseconds. */
const FEWEST_OFFERS_TO_PACE = 100_000;

/**
 * With capacities the bound is the offline optimum. With budgets it is within 1% of the LP optimum.
 * Some run earned `total`, and took `used` of each vertex.
 */
export function hindsightBound(
  table: RunTable,
  { total, used }: { total: number; used: readonly number[] },
  control: Control,
): HindsightBound {
  const { offline } = table;
  if (offline.kind === 'capacities') return matchingBound(table, offline, control);
  control.reserve(8 * table.vertices.length);
  const offers = offerTableOf(table, offline);
  const prices = bestPrices(estimatesOf(offers, used, control), total * MILLIONTHS);
  return { bound: Math.max(total, fromMillionths(boundAt(offers, prices))), prices };
}

/** Tries ever slower ways to find prices for the Adwords LP. The last one always converges. */
function* estimatesOf(
  table: OfferTable,
  used: readonly number[],
  control: Control,
): Generator<Estimate, never> {
  // A run that spent every budget, or none, may be optimal, and then prices of 1 and 0 prove it exactly.
  const prices = table.budgets.map((budget, vertex) => +(used[vertex] === budget));
  yield { prices, upper: boundAt(table, prices), lower: 0, work: 0 };
  if (table.offers.length >= FEWEST_OFFERS_TO_PACE) yield* pace(table, control);
  return yield* allocateProportionally(table, control);
}

/** Takes estimates until their bounds are close. `earned` is a total that some allocation reaches, in millionths. */
function bestPrices(estimates: Generator<Estimate, never>, earned: number): Float64Array {
  let best: Estimate | undefined;
  for (let rounds = 1, work = 0, lower = earned; ; rounds++) {
    const estimate = estimates.next().value;
    if (!best || estimate.upper < best.upper) best = estimate;
    lower = Math.max(lower, estimate.lower);
    work += estimate.work;
    const gap = rounds <= PATIENCE.rounds && work < PATIENCE.work ? WANTED_GAP : PROMISED_GAP;
    if (best.upper <= lower * (1 + gap)) return best.prices;
  }
}
