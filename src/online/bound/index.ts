import type { Control } from '../../model/control.js';
import { MILLIONTHS, type RunTable } from '../../model/session-run.js';
import { fromMillionths } from '../money.js';
import { budgetPrices } from './budget-prices.js';
import { matchingBound } from './matching-bound.js';
import { boundAt, type HindsightBound } from './price-bound.js';

/** What some run earned, and how much of each vertex it used. */
export interface KnownRun {
  total: number;
  used: readonly number[];
}

/** With capacities the bound is the offline optimum. With budgets it is within 1% of the LP optimum. */
export function hindsightBound(table: RunTable, run: KnownRun, control: Control): HindsightBound {
  const proof = proofOfOptimality(table, run);
  if (proof) return proof;
  const { offline } = table;
  if (offline.kind === 'capacities') return matchingBound(table, offline, control);
  const { total } = run;
  const prices = budgetPrices(table, offline.budgets, total * MILLIONTHS, control);
  return { bound: Math.max(total, fromMillionths(boundAt(table, prices))), prices };
}

/** A run with room to spare, or with none left, is often optimal, and then prices of 0 and 1 may show it. */
function proofOfOptimality(table: RunTable, { total, used }: KnownRun): HindsightBound | undefined {
  const { offline } = table;
  const limits = offline.kind === 'budgets' ? offline.budgets : offline.capacities;
  const guesses = [
    limits.map((limit) => +(limit === 0)),
    limits.map((limit, vertex) => +(used[vertex] === limit)),
  ];
  const prices = guesses.find((guess) => fromMillionths(boundAt(table, guess)) === total);
  return prices && { bound: total, prices };
}
