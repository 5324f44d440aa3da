import { MOST_SLOTS, type RunTable } from '../../model/session-run.js';
import { Sum } from '../../solve/core/exact-numbers.js';

/** The most that hindsight could earn, and the prices that prove it. */
export interface HindsightBound {
  bound: number;
  prices: Float64Array;
}

/** What one round of a search for prices has found. The LP optimum lies between its two ends, in millionths. */
export interface Estimate {
  prices: Float64Array;
  /** The bound at those prices. */
  upper: number;
  lower: number;
  /** How many offers the round looked at. */
  work: number;
}

/** What an allocation earns once each vertex's part of it is cut to the budget. */
export function withinBudgets(spending: Float64Array, budgets: Float64Array): number {
  return budgets.reduce((sum, budget, vertex) => sum + Math.min(budget, spending[vertex]), 0);
}

/** A run with budgets as hindsight sees it, in millionths. */
export interface OfferTable extends Pick<RunTable, 'slots' | 'arrivalStart' | 'vertices'> {
  /** What each entry of `vertices` offers its vertex. */
  offers: Float64Array;
  budgets: Float64Array;
}

export function offerTableOf(
  { slots, arrivalStart, vertices, bids }: RunTable,
  { budgets, overBudget }: Extract<RunTable['offline'], { kind: 'budgets' }>,
): OfferTable {
  const offers = new Float64Array(vertices.length);
  for (let entry = 0; entry < offers.length; entry++) {
    const budget = budgets[vertices[entry]];
    if (bids[entry] <= budget) offers[entry] = bids[entry];
    else if (overBudget === 'clip') offers[entry] = budget;
  }
  return { slots, arrivalStart, vertices, offers, budgets };
}

/** Keeps the `count` largest values so far in `largest`, in falling order. */
export function keepLargest(largest: Float64Array, count: number, value: number): void {
  let place = count - 1;
  if (value <= largest[place]) return;
  for (; place > 0 && largest[place - 1] < value; place--) largest[place] = largest[place - 1];
  largest[place] = value;
}

/** Gives Σ budget × price + Σ over arrivals of their `slots` largest offer × (1 − price), in millionths. */
export function boundAt(table: OfferTable, prices: Float64Array): number {
  const { slots, arrivalStart, vertices, offers, budgets } = table;
  const largest = new Float64Array(MOST_SLOTS);
  const bound = new Sum();
  for (let vertex = 0; vertex < budgets.length; vertex++) bound.add(budgets[vertex], prices[vertex]);
  for (let arrival = 0; arrival < slots.length; arrival++) {
    const count = slots[arrival];
    for (let entry = arrivalStart[arrival], end = arrivalStart[arrival + 1]; entry < end; entry++)
      keepLargest(largest, count, offers[entry] * (1 - prices[vertices[entry]]));
    for (let place = 0; place < count; place++) {
      bound.add(largest[place], 1);
      largest[place] = 0;
    }
  }
  return bound.value;
}
