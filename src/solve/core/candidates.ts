// Solving on a few candidate pairs, and pricing the rest (column generation; Gilmore and Gomory 1961).
//
// A solution over the candidates is optimal for all pairs if no other pair breaks its duals, and a ray holds for all
// if none breaks the ray. So each round solves, adds some of the pairs that break the proof, and ends if there are none.
import type { PairList } from '../../model/problem.js';
import { findCheapest } from '../costs/cheapest.js';
import type { Costs, Pricing } from '../costs/costs.js';
import { type CompressedRows, EdgeList } from './rows.js';
import type { Workspace } from './workspace.js';

/** Pricing takes twice as many pairs after this many rounds, so the rounds are few even if every pair is needed. */
const ROUNDS_PER_DOUBLING = 4;
/** A candidate has a column and a cost, and both are copied when more are added. */
const BYTES_PER_CANDIDATE = 24;

/** A set of pairs that only grows. */
export class Candidates {
  edges: CompressedRows;
  private readonly costs: Costs;
  private readonly space: Workspace;
  private readonly onAdded: ((added: CompressedRows) => void) | undefined;
  private readonly found: EdgeList;

  /** `onAdded` hears of each pair once, for a solver that keeps its state from round to round. */
  constructor(costs: Costs, space: Workspace, onAdded?: (added: CompressedRows) => void) {
    this.costs = costs;
    this.space = space;
    this.onAdded = onAdded;
    this.found = new EdgeList(space);
    this.edges = this.found.byRow(costs.rowCount, costs.colCount);
  }

  get count(): number {
    return this.edges.cols.length;
  }

  /** Adds the pairs that the pricing asks for among those that are no candidates yet, and gives their number. */
  addCheapest(pricing: Omit<Pricing, 'known'>): number {
    this.found.length = 0;
    findCheapest(this.costs, { ...pricing, known: this.edges }, this.found, this.space);
    return this.add(this.found);
  }

  /** Adds those of the pairs that are allowed and new. */
  addPairs({ rows, cols }: PairList): void {
    this.found.length = 0;
    for (let at = 0; at < rows.length; at++) {
      const cost = this.costs.costOf(rows[at], cols[at]);
      if (!Number.isNaN(cost)) this.found.add(rows[at], cols[at], cost);
    }
    this.add(this.found);
  }

  /** Adds those of the pairs that are new, and gives their number. */
  add(pairs: EdgeList): number {
    if (pairs.length === 0) return 0;
    const { rowCount, colCount } = this.costs;
    const [all, added] = merge(this.edges, pairs.byRow(rowCount, colCount));
    this.space.reserve(BYTES_PER_CANDIDATE * added.cols.length);
    this.space.visit(all.cols.length);
    this.edges = all;
    this.onAdded?.(added);
    return added.cols.length;
  }

  /**
   * Solves and prices in turn, until a round adds no more than `leftover` pairs. Only at 0 is the result proven.
   * `price` adds pairs that break what was found: `growth` times as many as in the first round.
   */
  solve<Found>(solve: () => Found, price: (found: Found, growth: number) => void, leftover = 0): Found {
    for (let round = 0; ; round++) {
      const found = solve();
      const before = this.count;
      this.space.count('pricingRounds');
      price(found, 2 ** Math.floor(round / ROUNDS_PER_DOUBLING));
      if (this.count - before <= leftover) return found;
    }
  }
}

/** Gives the pairs of both, and those that only `fresh` has. The second takes the place of `fresh`. */
function merge(old: CompressedRows, fresh: CompressedRows): [all: CompressedRows, added: CompressedRows] {
  if (old.cols.length === 0) return [fresh, fresh];
  const rowStart = new Int32Array(old.rowStart.length);
  const cols = new Int32Array(old.cols.length + fresh.cols.length);
  const values = new Float64Array(cols.length);
  let [count, added, oldEdge, freshEdge] = [0, 0, 0, 0];
  for (let row = 1; row < rowStart.length; row++) {
    const oldEnd = old.rowStart[row];
    const freshEnd = fresh.rowStart[row];
    while (oldEdge < oldEnd || freshEdge < freshEnd) {
      if (freshEdge === freshEnd || (oldEdge < oldEnd && old.cols[oldEdge] <= fresh.cols[freshEdge])) {
        if (freshEdge < freshEnd && old.cols[oldEdge] === fresh.cols[freshEdge]) freshEdge++;
        cols[count] = old.cols[oldEdge];
        values[count++] = old.values[oldEdge++];
      } else {
        cols[count] = fresh.cols[added] = fresh.cols[freshEdge];
        values[count++] = fresh.values[added++] = fresh.values[freshEdge++];
      }
    }
    rowStart[row] = count;
    fresh.rowStart[row] = added;
  }
  return [
    { rowStart, cols: cols.subarray(0, count), values: values.subarray(0, count) },
    { ...fresh, cols: fresh.cols.subarray(0, added), values: fresh.values.subarray(0, added) },
  ];
}
