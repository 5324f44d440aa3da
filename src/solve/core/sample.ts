// Samples, by which a solve judges an instance without reading all of it. They are fixed, so that a solve can be repeated.
import type { Costs } from '../costs/costs.js';

/** Up to `most` evenly spaced positions below `count`. */
export function evenlySpaced(count: number, most: number): number[] {
  const length = Math.min(most, count);
  return Array.from({ length }, (_, at) => Math.floor(((at + 0.5) * count) / length));
}

/** Positions below `count`, one for each `turn`, that follow no pattern which an input is likely to have. */
export const scattered = (turn: number, count: number): number =>
  Math.floor(((turn * Math.SQRT2) % 1) * count);

/** The costs of `count` scattered cells, from rows all down the matrix. A pair that is not allowed has NaN. */
export function scatteredCosts(costs: Costs, count: number): number[] {
  return Array.from({ length: count }, (_, turn) =>
    costs.costOf(Math.floor((turn * costs.rowCount) / count), scattered(turn, costs.colCount)),
  );
}

/** The share of the cells that are allowed pairs. The sample is large enough to show even one pair for each vertex. */
export function allowedShare(costs: Costs): number {
  const sample = scatteredCosts(costs, Math.max(2048, Math.min(costs.rowCount, costs.colCount)));
  return sample.filter((cost) => !Number.isNaN(cost)).length / sample.length;
}

/** The median of the finite values, if there are any. */
export function medianOf(values: Iterable<number>): number | undefined {
  const finite = Float64Array.from(values).filter(Number.isFinite).sort();
  return finite[finite.length >> 1];
}
