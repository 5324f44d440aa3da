// Which pairs are arcs of the network: a few good ones of each vertex at first, and then those that break the duals.
import { MatchproofError } from '../../../model/errors.js';
import { DEFAULT_LIMITS } from '../../../model/limits.js';
import type { WarmStart } from '../../../model/problem.js';
import { Candidates } from '../../core/candidates.js';
import {
  amountAt,
  bySide,
  type Duals,
  dualsOf,
  highestOf,
  type Instance,
  leastPairs,
  mostPairs,
  otherSide,
  type SideName,
  zeroDuals,
} from '../../core/instance.js';
import { EdgeList } from '../../core/rows.js';
import type { Workspace } from '../../core/workspace.js';
import { findCheapest } from '../../costs/cheapest.js';
import type { Pricing } from '../../costs/costs.js';
import type { Network } from './network.js';

/** A solution may use at most this many pairs of a matrix, as each brings several candidates with it. */
const MOST_PAIRS = DEFAULT_LIMITS.edges / 4;
/** A greatest load may be far out of reach, so it earns no more candidates than this at first. */
const MOST_HOPED_FOR = 16;
/** A scan finds this many candidates beyond a vertex's need. In a long instance the prices are close, and few will do. */
const SPARE = { square: 8, long: 2 };
/** An instance counts as long once one side is this many times the other. */
const LONG = { matrix: 3, edges: 16 };

/** The side with more vertices, and so with the smaller loads. Its vertices choose, and the other's set prices. */
export const choosingSide = ({ rows, cols }: Instance): SideName =>
  rows.count >= cols.count ? 'rows' : 'cols';

export const isLong = ({ rows, cols, costs }: Instance): boolean =>
  Math.max(rows.count, cols.count) >=
  LONG[costs.isDense && !costs.geometry ? 'matrix' : 'edges'] * Math.min(rows.count, cols.count);

/** How many partners each vertex of the choosing side is likely to have. */
function needsOf(instance: Instance): Int32Array {
  const name = choosingSide(instance);
  const { count, min, max } = instance[name];
  const other = instance[otherSide(name)];
  const { pairLoad = 1, size } = instance;
  const least = Math.max(leastPairs(instance[name]), leastPairs(other), Number(size) || 0) / pairLoad;
  if (least > MOST_PAIRS && instance.costs.isDense) {
    throw new MatchproofError(
      'too_large',
      `These loads put ${Math.ceil(least)} or more pairs of the matrix to use, and the most is ${MOST_PAIRS}. Lower the loads, or split the problem.`,
    );
  }
  const hoped = Math.max(least / count, Math.min(MOST_HOPED_FOR, mostPairs(other) / count / pairLoad));
  const needs = new Int32Array(count);
  for (let vertex = 0; vertex < count; vertex++) {
    const need = Math.max(
      amountAt(min, vertex) / pairLoad,
      Math.min(amountAt(max, vertex) / pairLoad, hoped),
    );
    needs[vertex] = Math.max(1, Math.min(other.count, Math.ceil(need)));
  }
  return needs;
}

export class Pricer {
  readonly candidates: Candidates;
  private readonly instance: Instance;
  private readonly network: Network;
  private readonly space: Workspace;
  private readonly side: SideName;
  private readonly needs: Int32Array;
  private readonly found: EdgeList;

  constructor(instance: Instance, network: Network, space: Workspace) {
    this.instance = instance;
    this.network = network;
    this.space = space;
    this.side = choosingSide(instance);
    this.needs = needsOf(instance);
    this.candidates = new Candidates(instance.costs, space, (added) => network.addPairs(added));
    this.found = new EdgeList(space);
  }

  /** The start's pairs enter the basis, and each chooser's best at the start's prices. The next best wait in the pool. */
  seed(start: WarmStart | undefined, offers: boolean): void {
    const { instance, side, network } = this;
    const duals = zeroDuals(instance, Number.isFinite(start?.sizeDual) ? start?.sizeDual : 0);
    if (start) this.fillPrices(start, dualsOf(duals, otherSide(side)));
    if (start && offers) this.space.offer(() => ({ ...duals, pairs: start.pairs }));
    if (start) network.flow.enterEach(() => this.candidates.addPairs(start.pairs));
    this.scan({ duals, wants: 'any', counts: { [side]: this.needs } });
    dualsOf(duals, side).set(this.dearestFound(side, duals));
    network.flow.enterEach(() => this.candidates.add(this.found));
    this.candidates.addCheapest({ duals, wants: 'any', counts: this.counts(1) });
  }

  /** A pair breaks a ray only if its duals have a positive sum. */
  mayBreak(ray: Float64Array): boolean {
    const { rowDuals, colDuals } = this.network.pricingOf(ray).duals;
    return highestOf(rowDuals) + highestOf(colDuals) > 0;
  }

  /** Adds pairs that break the potentials, and gives their number. */
  addBreaking(potentials: Float64Array, wants: 'broken' | 'ray', growth: number): number {
    const counts = this.counts(growth);
    return this.candidates.addCheapest({ ...this.network.pricingOf(potentials), wants, counts });
  }

  /** Where the start has no price for a vertex, it gets the highest that the choosers' duals allow. */
  private fillPrices(start: WarmStart, prices: Float64Array): void {
    const name = otherSide(this.side);
    const { count, min, penalty } = this.instance[name];
    const given = dualsOf(start, name);
    let highest = given;
    if (!given.every(Number.isFinite)) {
      const { rows: rowDuals, cols: colDuals } = bySide(name, prices, dualsOf(start, this.side));
      const duals = { rowDuals, colDuals, sizeDual: start.sizeDual };
      this.scan({ duals, wants: 'any', counts: { [name]: new Int32Array(count).fill(1) } });
      highest = this.dearestFound(name, duals);
    }
    for (let vertex = 0; vertex < count; vertex++) {
      const ceiling = amountAt(min, vertex) > 0 ? Infinity : amountAt(penalty, vertex);
      const price = Number.isFinite(given[vertex]) ? given[vertex] : Math.min(ceiling, highest[vertex]);
      prices[vertex] = Number.isFinite(price) ? price : 0;
    }
  }

  /** For each vertex of a side, the greatest reduced cost among the pairs that the last scan found for it. */
  private dearestFound(side: SideName, { rowDuals, colDuals, sizeDual }: Duals): Float64Array {
    const { rows, cols, values, length, [side]: ends } = this.found;
    const dearest = new Float64Array(this.instance[side].count).fill(-Infinity);
    for (let at = 0; at < length; at++) {
      const reduced = values[at] - rowDuals[rows[at]] - colDuals[cols[at]] - sizeDual;
      if (reduced > dearest[ends[at]]) dearest[ends[at]] = reduced;
    }
    return dearest;
  }

  private counts(factor: number): Pricing['counts'] {
    const { instance, side, needs } = this;
    const { count } = instance[otherSide(side)];
    const spare = isLong(instance) ? SPARE.long : SPARE.square;
    const own = new Int32Array(needs.length);
    for (let vertex = 0; vertex < needs.length; vertex++)
      own[vertex] = Math.min(count, factor * (spare + (needs[vertex] >> 1)));
    return bySide(side, own, new Int32Array(count).fill(Math.min(needs.length, factor * SPARE.square)));
  }

  private scan(pricing: Pricing): void {
    this.found.length = 0;
    findCheapest(this.instance.costs, pricing, this.found, this.space);
  }
}
