import type { SimulationResult } from '../../model/session-simulation.js';

type Summary = Pick<SimulationResult, 'mean' | 'confidenceInterval' | 'worst' | 'best'>;

/** `totals` are samples of a quantity between 0 and `bound`. If `varies` is false, that quantity is constant. */
export function summarize(totals: Float64Array, bound: number, varies: boolean): Summary {
  const count = totals.length;
  const worst = totals.reduce((least, total) => Math.min(least, total));
  const best = totals.reduce((most, total) => Math.max(most, total));
  const mean = worst + totals.reduce((sum, total) => sum + (total - worst), 0) / count;
  if (count === 1) return { mean, confidenceInterval: varies ? [0, bound] : [mean, mean], worst, best };
  const variance = totals.reduce((sum, total) => sum + (total - mean) ** 2, 0) / (count - 1);
  const margin = studentQuantile(count - 1) * Math.sqrt(variance / count);
  return {
    mean,
    confidenceInterval: [Math.max(0, mean - margin), Math.min(Math.max(bound, best), mean + margin)],
    worst,
    best,
  };
}

/** Gives the 97.5% point of Student's t. A table takes over where the Cornish-Fisher series is poor. */
function studentQuantile(degrees: number): number {
  const series =
    1.959964 + (2.372271 + (2.822499 + (2.55585 + 1.589534 / degrees) / degrees) / degrees) / degrees;
  return [12.7062, 4.3027, 3.1824][degrees - 1] ?? series;
}
