// Takes pairs one by one, for as long as they break no maximum, and never gives one back.
import {
  type Amount,
  amountAt,
  type Duals,
  dualsOf,
  type Instance,
  leastPairs,
  otherSide,
  type Quota,
  SIDES,
  type SideName,
  type Solution,
  stepOf,
  verticesWhere,
} from '../core/instance.js';
import { groupsOf, keyOfPair, rangeOf } from '../core/quotas.js';
import { EdgeList, rowsOf } from '../core/rows.js';
import type { Offer, Workspace } from '../core/workspace.js';
import type { Ranking } from '../costs/cheapest.js';
import { type Cloud, fillInTrees, isCloud } from '../costs/point-tree.js';

/** Looking for open partners reads about this share of a matrix, and at least so many pairs for each one it takes. */
const OPEN_SEARCH = { share: 1 / 16, least: 16 };

type Bound = 'min' | 'max';

export class Greedy {
  private readonly instance: Instance;
  private readonly side: SideName;
  private readonly space: Workspace;
  private readonly loads: Record<SideName, Float64Array>;
  /** For each quota, its counts by key. */
  private readonly counted: Map<number, number>[];
  /** Its values say how often a pair is used. */
  private readonly chosen: EdgeList;
  /** The place of each chosen pair. Where one side has loads of 1, no pair can be taken twice, and none is noted. */
  private readonly places: Map<number, number> | undefined;
  /** The loads up to which vertices take pairs at present. */
  private caps: Record<SideName, Amount>;
  private sizeLeft: number;
  /** Under `"any"`, a pair that no minimum needs must lower the total. */
  private mustPay = false;

  /** The vertices of `side` choose. */
  constructor(instance: Instance, side: SideName, space: Workspace) {
    const { rows, cols, size, quotas = [] } = instance;
    this.instance = instance;
    this.side = side;
    this.space = space;
    this.loads = { rows: new Float64Array(rows.count), cols: new Float64Array(cols.count) };
    this.counted = quotas.map(() => new Map());
    this.chosen = new EdgeList(space);
    this.places = rows.max === 1 || cols.max === 1 ? undefined : new Map();
    this.caps = { rows: rows.max, cols: cols.max };
    this.sizeLeft = typeof size === 'number' ? size : Infinity;
  }

  keep({ pairs: { rows, cols }, counts }: Offer): void {
    for (let at = 0; at < rows.length; at++)
      this.take(rows[at], cols[at], this.instance.costs.costOf(rows[at], cols[at]), counts?.[at]);
  }

  /** Minimums come first. Ranked pairs that save the chooser at least `worth` go before those that do not. */
  fill(ranking: Ranking, worth: number, prices: Duals): void {
    const stages: [Bound, Bound][] = [
      ['min', 'min'],
      ['min', 'max'],
      ['max', 'min'],
      ['max', 'max'],
    ];
    const { rows, cols, size, costs } = this.instance;
    for (const [rowBound, colBound] of stages) {
      this.caps = { rows: rows[rowBound], cols: cols[colBound] };
      this.mustPay = size === 'any' && rowBound === 'max' && colBound === 'max';
      if (!this.hasRoom()) continue;
      if (worth < Infinity) this.takeRanked(ranking, worth);
      this.takeRanked(ranking, Infinity);
      if (!this.hasRoom()) continue;
      if (isCloud(costs)) this.takeInTrees(costs, prices);
      else if (costs.isDense) this.takeOpenPartners(prices);
      else this.takeOpenEdges(prices);
    }
  }

  isSolution(): boolean {
    const { instance, loads, counted } = this;
    const meetsLoads = SIDES.every(
      (side) =>
        leastPairs(instance[side]) === 0 ||
        loads[side].every((load, vertex) => load >= amountAt(instance[side].min, vertex)),
    );
    const meetsQuotas = (instance.quotas ?? []).every((quota, at) =>
      meetsMinimum(quota, instance, counted[at]),
    );
    return meetsLoads && meetsQuotas && (this.sizeLeft === 0 || this.sizeLeft === Infinity);
  }

  pairs(): Pick<Solution, 'pairs' | 'counts'> {
    const { rows, cols, pairLoad } = this.instance;
    const edges = this.chosen.byRow(rows.count, cols.count);
    const pairs = { rows: rowsOf(edges), cols: edges.cols };
    return pairLoad ? { pairs, counts: edges.values } : { pairs };
  }

  private roomOf(side: SideName, vertex: number): number {
    return side === 'rows'
      ? amountAt(this.caps.rows, vertex) - this.loads.rows[vertex]
      : amountAt(this.caps.cols, vertex) - this.loads.cols[vertex];
  }

  private hasRoom(): boolean {
    const hasRoom = (side: SideName): boolean =>
      this.loads[side].some((_, vertex) => this.roomOf(side, vertex) > 0);
    return this.sizeLeft > 0 && SIDES.every(hasRoom);
  }

  private isWanted(row: number, col: number, cost: number): boolean {
    const { rows, cols } = this.instance;
    if (!this.mustPay) return !Number.isNaN(cost);
    return cost < stepOf(rows, row, this.loads.rows[row]) + stepOf(cols, col, this.loads.cols[col]);
  }

  /** How often the pair may still be used. */
  private usesLeft(row: number, col: number, cost: number): number {
    const { cols, pairLoad = 1, quotas } = this.instance;
    let uses = Math.min(this.roomOf('rows', row), this.roomOf('cols', col), this.sizeLeft);
    if (uses <= 0 || !this.isWanted(row, col, cost)) return 0;
    const place = this.places?.get(row * cols.count + col);
    uses = Math.min(uses, pairLoad - (place === undefined ? 0 : this.chosen.values[place]));
    for (let at = 0; quotas && at < quotas.length; at++) {
      const key = keyOfPair(quotas[at], row, col);
      if (key >= 0) uses = Math.min(uses, rangeOf(quotas[at], key)[1] - (this.counted[at].get(key) ?? 0));
    }
    return uses;
  }

  /** Uses the pair as often as it may be, up to `most`. */
  private take(row: number, col: number, cost: number, most = Infinity): void {
    const { chosen, places, counted } = this;
    const { cols, quotas } = this.instance;
    const uses = Math.min(most, this.usesLeft(row, col, cost));
    if (uses <= 0) return;
    this.loads.rows[row] += uses;
    this.loads.cols[col] += uses;
    this.sizeLeft -= uses;
    for (let at = 0; quotas && at < quotas.length; at++) {
      const key = keyOfPair(quotas[at], row, col);
      if (key >= 0) counted[at].set(key, (counted[at].get(key) ?? 0) + uses);
    }
    const place = places?.get(row * cols.count + col);
    if (place !== undefined) chosen.values[place] += uses;
    else {
      places?.set(row * cols.count + col, chosen.length);
      chosen.add(row, col, uses);
    }
  }

  private takeRanked({ starts, partners, costs, reduced }: Ranking, worth: number): void {
    const { side } = this;
    const { count, penalty } = this.instance[side];
    for (let vertex = 0; vertex < count; vertex++) {
      for (let at = starts[vertex]; at < starts[vertex + 1] && this.roomOf(side, vertex) > 0; at++) {
        if (reduced[at] - amountAt(penalty, vertex) > worth) break;
        if (side === 'rows') this.take(vertex, partners[at], costs[at]);
        else this.take(partners[at], vertex, costs[at]);
      }
    }
    this.space.visit(partners.length);
  }

  private takeInTrees(costs: Cloud, prices: Duals): void {
    const [rows, cols] = SIDES.map((side) => this.loads[side].map((_, vertex) => this.roomOf(side, vertex)));
    const take = (row: number, col: number, cost: number): void => {
      this.take(row, col, cost);
      // If the best open column does not pay, the others hardly will.
      const isDone = !this.isWanted(row, col, cost);
      rows[row] = isDone ? 0 : this.roomOf('rows', row);
      cols[col] = this.roomOf('cols', col);
      if (this.sizeLeft === 0) rows.fill(0);
    };
    fillInTrees(costs, prices, { rows, cols }, take, this.space);
  }

  /** Each row with room takes the best of its edges that are still open. */
  private takeOpenEdges({ colDuals }: Duals): void {
    const hasRoom = (row: number): boolean => this.sizeLeft > 0 && this.roomOf('rows', row) > 0;
    this.instance.costs.forEachRow(
      this.space,
      (row, { count, cols, costs }) => {
        const open = verticesWhere(count, (at) => this.roomOf('cols', cols[at]) > 0);
        open.sort((a, b) => costs[a] - colDuals[cols[a]] - (costs[b] - colDuals[cols[b]]));
        for (const at of open) this.take(row, cols[at], costs[at]);
      },
      hasRoom,
    );
  }

  /** Each chooser with room takes the best in a window of the partners with room, and the window moves on. */
  private takeOpenPartners(prices: Duals): void {
    const { instance, side, space } = this;
    const { costs } = instance;
    const other = otherSide(side);
    const duals = dualsOf(prices, other);
    const [waiting, open] = [side, other].map((name) =>
      verticesWhere(instance[name].count, (vertex) => this.roomOf(name, vertex) > 0),
    );
    const isByRow = side === 'rows';
    const window = Math.max(OPEN_SEARCH.least, (OPEN_SEARCH.share * costs.mostPairs) / waiting.length);
    let [place, budget] = [0, 0];
    for (const vertex of waiting) {
      while (this.sizeLeft > 0 && this.roomOf(side, vertex) > 0) {
        let [best, bestCost, least] = [-1, 0, Infinity];
        let read = 0;
        // A pair that need not be made is not worth a search of all partners.
        for (
          budget = this.mustPay ? window : Infinity;
          read < open.length && read < (best < 0 ? budget : window);
          read++
        ) {
          place = place + 1 < open.length ? place + 1 : 0;
          const partner = open[place];
          const cost = isByRow ? costs.costOf(vertex, partner) : costs.costOf(partner, vertex);
          if (!(cost - duals[partner] < least)) continue;
          if ((isByRow ? this.usesLeft(vertex, partner, cost) : this.usesLeft(partner, vertex, cost)) <= 0)
            continue;
          [best, bestCost, least] = [place, cost, cost - duals[partner]];
        }
        space.visit(read);
        if (best < 0) break;
        if (isByRow) this.take(vertex, open[best], bestCost);
        else this.take(open[best], vertex, bestCost);
        if (this.roomOf(other, open[best]) > 0) continue;
        open[best] = open[open.length - 1];
        open.pop();
      }
    }
  }
}

function meetsMinimum(quota: Quota, instance: Instance, counted: Map<number, number>): boolean {
  const vertices = quota.each ? instance[otherSide(quota.side)].count : 1;
  for (const group of quota.min > 0 ? groupsOf(quota) : []) {
    for (let key = group; key < vertices * quota.groupCount; key += quota.groupCount)
      if ((counted.get(key) ?? 0) < rangeOf(quota, key)[0]) return false;
  }
  return true;
}
