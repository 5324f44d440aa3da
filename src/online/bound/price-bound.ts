import type { RunTable } from '../../model/session-run.js';

/** The most that hindsight could earn, and the prices that prove it. */
export interface HindsightBound {
  bound: number;
  prices: Float64Array;
}

/** What each offline vertex can earn at most, in millionths. */
function worthsOf({ offline }: RunTable): Float64Array {
  if (offline.kind === 'budgets') return offline.budgets;
  return offline.capacities.map((capacity, vertex) => capacity * offline.weights[vertex]);
}

/** What an entry of `vertices` offers its vertex, in millionths. */
export function offerAt({ offline, vertices, bids }: RunTable, entry: number): number {
  if (offline.kind === 'capacities') return offline.weights[vertices[entry]];
  const budget = offline.budgets[vertices[entry]];
  if (bids[entry] <= budget) return bids[entry];
  return offline.overBudget === 'clip' ? budget : 0;
}

/** Σ worth × price + Σ over arrivals of the largest offer × (1 − price), in millionths. */
export function boundAt(table: RunTable, prices: Float64Array): number {
  const { arrivalStart, vertices } = table;
  let sum = 0;
  let lost = 0;
  const add = (term: number): void => {
    const next = sum + term;
    lost += sum >= term ? sum - next + term : term - next + sum;
    sum = next;
  };
  for (const [vertex, worth] of worthsOf(table).entries()) add(worth * prices[vertex]);
  for (let arrival = 0; arrival + 1 < arrivalStart.length; arrival++) {
    let largest = 0;
    for (let entry = arrivalStart[arrival]; entry < arrivalStart[arrival + 1]; entry++) {
      largest = Math.max(largest, offerAt(table, entry) * (1 - prices[vertices[entry]]));
    }
    add(largest);
  }
  return sum + lost;
}
