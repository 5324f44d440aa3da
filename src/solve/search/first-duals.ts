// Duals for the search to start from. The columns are far fewer than the rows, so it is quicker to price their demand
// first, and to let each row's dual follow from its best pairs at those prices.
import { medianOf } from '../core/sample.js';
import type { Workspace } from '../core/workspace.js';
import { ascend, type Concave } from './ascent.js';
import type { Bound } from './bound.js';
import { type Model, savingOf } from './model.js';

/** The prices get at most this share of the time that is left. */
const TIME_SHARE = 1 / 4;
const EFFORT = { first: 1, last: 1 / 2000, patience: 6, steps: 250 };

/** The bound in which each row takes its best pairs, and a column's `most` has a price. It heeds no other rule. */
class PricedColumns implements Concave {
  readonly gradient: Float64Array;
  /** For each row, a dual between the last pair that it takes and the first that it leaves. */
  readonly rowDuals: Float64Array;
  private readonly model: Model;
  private readonly space: Workspace;
  /** The pairs by row, so that they are read in order. */
  private readonly cols: Int32Array;
  private readonly costs: Float32Array;
  private readonly demands: Float32Array;

  constructor(model: Model, space: Workspace) {
    const { rowPairs } = model;
    this.model = model;
    this.space = space;
    this.gradient = new Float64Array(model.columns.length);
    this.rowDuals = new Float64Array(model.sizeLink);
    this.cols = rowPairs.map((pair) => model.cols[pair]);
    this.demands = new Float32Array(rowPairs.length).map((_, at) => model.demands[rowPairs[at]]);
    this.costs = this.demands.map((demand, at) =>
      demand > model.columns[this.cols[at]].most ? Infinity : model.weight * model.costs[rowPairs[at]],
    );
  }

  evaluate(prices: Float64Array): number {
    const { columns, links, rowStarts, weight } = this.model;
    const { cols, costs, demands, gradient } = this;
    let bound = 0;
    for (const [col, { most }] of columns.entries()) {
      gradient[col] = most < Infinity ? -most : 0;
      bound += prices[col] * gradient[col];
    }
    for (let row = 0; row < this.rowDuals.length; row++) {
      let best = Infinity;
      let second = Infinity;
      let bestAt = -1;
      for (let at = rowStarts[row], end = rowStarts[row + 1]; at < end; at++) {
        const value = costs[at] + prices[cols[at]] * demands[at];
        if (!(value < second)) continue;
        second = Math.max(best, value);
        if (value < best) bestAt = at;
        best = Math.min(best, value);
      }
      const { least, most } = links[row];
      const single = least > 0 ? Infinity : weight * savingOf(links[row], 0);
      const dual = best >= single ? single : (best + Math.min(single, second < Infinity ? second : best)) / 2;
      this.rowDuals[row] = Number.isFinite(dual) ? dual : 0;
      if (!(best < single) || most === 0) continue;
      // A row with a larger load is taken to have all its pairs like its best.
      const load = Math.max(1, least);
      bound += load * (best - (least > 0 ? 0 : single));
      gradient[cols[bestAt]] += load * demands[bestAt];
    }
    for (let col = 0; col < columns.length; col++)
      if (columns[col].most === Infinity || (prices[col] === 0 && gradient[col] < 0)) gradient[col] = 0;
    this.space.visit(cols.length);
    return bound;
  }

  project(prices: Float64Array): void {
    for (let col = 0; col < prices.length; col++) prices[col] = Math.max(0, prices[col]);
  }
}

/** The median distance between a row's cheapest and dearest pair, or 1 if no row has two costs. */
export function spreadOf({ rowStarts, rowPairs, costs, sizeLink: rowCount }: Model): number {
  const spreads = new Float64Array(rowCount).map((_, row) => {
    let [least, most] = [Infinity, -Infinity];
    for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
      least = Math.min(least, costs[rowPairs[at]]);
      most = Math.max(most, costs[rowPairs[at]]);
    }
    return Math.max(0, most - least);
  });
  return medianOf(spreads.filter((spread) => spread > 0)) ?? 1;
}

function byPrices(model: Model, bound: Bound, space: Workspace): Float64Array {
  const { columns, links, weight, sizeLink: rowCount } = model;
  const priced = new PricedColumns(model, space);
  const prices = Float64Array.from(columns, ({ most }) =>
    weight === 0 && most < Infinity ? 1 / (most || 1) : 0,
  );
  const reach = weight === 0 ? columns.length / 50 : spreadOf(model) * rowCount * 0.2;
  const stopAt = (1 - TIME_SHARE) * space.control.timeLeftMs();
  const goal = {
    enough: () => (space.control.timeLeftMs() < stopAt ? -Infinity : Infinity),
    target: (best: number) => best + reach,
    isScaleFree: weight === 0,
  };
  ascend(priced, prices, goal, EFFORT);
  priced.evaluate(prices);
  const duals = new Float64Array(links.length);
  duals.set(priced.rowDuals);
  bound.project(duals, duals);
  return duals;
}

/** Gives duals for the root. Where only feasibility counts, a few that state simple counts are tried too, all at length 1. */
export function firstDuals(model: Model, bound: Bound, space: Workspace): Float64Array {
  const priced = byPrices(model, bound, space);
  if (model.weight > 0) return priced;
  const { links, sizeLink, rowStarts, rowPairs, demands } = model;
  const byRow = (dualOf: (own: Float64Array) => number, sizeDual = 0): Float64Array =>
    new Float64Array(links.length).map((_, at) => {
      if (at >= sizeLink) return at === sizeLink ? sizeDual : 0;
      const own = Float64Array.from(
        rowPairs.subarray(rowStarts[at], rowStarts[at + 1]),
        (pair) => demands[pair],
      );
      return dualOf(own);
    });
  const trials = [priced, byRow(() => 1), byRow(() => -1, 1)];
  if (model.columns.some(({ least }) => least > 0))
    trials.push(byRow((own) => -own.reduce((most, demand) => Math.max(most, demand), 0)));
  let best = { value: -Infinity, duals: priced };
  for (const trial of trials) {
    bound.project(trial, trial);
    const length = Math.sqrt(trial.reduce((sum, dual) => sum + dual * dual, 0));
    if (length === 0) continue;
    const duals = trial.map((dual) => dual / length);
    const value = bound.evaluate(duals);
    // A count that proves nothing says less of where the pairs are than the prices do.
    if (best.value === -Infinity || (value > 0 && best.value <= 0)) best = { value, duals };
  }
  return best.duals;
}
