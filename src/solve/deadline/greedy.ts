// Takes pairs one by one, for as long as they break no maximum, and never gives one back.
import {
  amountAt,
  type Duals,
  dualsOf,
  highestOf,
  type Instance,
  leastPairs,
  otherSide,
  SIDES,
  type SideName,
  type Solution,
  spread,
  stepOf,
  verticesWhere,
} from '../core/instance.js';
import { keepsQuota, keyOfPair, rangeOf } from '../core/quotas.js';
import { EdgeList, rowsOf } from '../core/rows.js';
import type { Offer, Workspace } from '../core/workspace.js';
import type { Ranking } from '../costs/cheapest.js';
import type { Row } from '../costs/costs.js';
import { type Cloud, fillInTrees, isCloud } from '../costs/point-tree.js';

/** Looking for open partners reads about this share of a matrix, and at least this many pairs for each one it takes. */
const OPEN_SEARCH = { share: 1 / 64, least: 16 };

type Bound = 'min' | 'max';

export class Greedy {
  private readonly instance: Instance;
  private readonly side: SideName;
  private readonly space: Workspace;
  private readonly loads: Record<SideName, Float64Array>;
  /** For each quota, its counts by key. */
  private readonly counted: Map<number, number>[];
  /** The chosen pairs, each with how often it is used as its value. */
  private readonly chosen: EdgeList;
  /** The place of each chosen pair. Where one side has loads of 1, no pair can be taken twice, and none is noted. */
  private readonly places: Map<number, number> | undefined;
  /** How many more pairs each vertex may take in the present stage. */
  private readonly room: Record<SideName, Float64Array>;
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
    this.room = {
      rows: spread(rows.max, this.loads.rows.slice()),
      cols: spread(cols.max, this.loads.cols.slice()),
    };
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
    const { size, costs } = this.instance;
    for (const [rowBound, colBound] of stages) {
      this.allowUpTo('rows', rowBound);
      this.allowUpTo('cols', colBound);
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
      keepsQuota(quota, instance, counted[at]),
    );
    return meetsLoads && meetsQuotas && (this.sizeLeft === 0 || this.sizeLeft === Infinity);
  }

  pairs(): Pick<Solution, 'pairs' | 'counts'> {
    const { rows, cols, pairLoad } = this.instance;
    const edges = this.chosen.byRow(rows.count, cols.count);
    const pairs = { rows: rowsOf(edges), cols: edges.cols };
    return pairLoad ? { pairs, counts: edges.values } : { pairs };
  }

  private allowUpTo(side: SideName, bound: Bound): void {
    const [room, loads] = [spread(this.instance[side][bound], this.room[side]), this.loads[side]];
    for (let vertex = 0; vertex < room.length; vertex++) room[vertex] -= loads[vertex];
  }

  private hasRoom(): boolean {
    return this.sizeLeft > 0 && SIDES.every((side) => highestOf(this.room[side]) > 0);
  }

  private isWanted(row: number, col: number, cost: number): boolean {
    const { rows, cols } = this.instance;
    if (!this.mustPay) return !Number.isNaN(cost);
    return cost < stepOf(rows, row, this.loads.rows[row]) + stepOf(cols, col, this.loads.cols[col]);
  }

  /** How often the pair may still be used. */
  private usesLeft(row: number, col: number, cost: number): number {
    const { cols, pairLoad = 1, quotas } = this.instance;
    let uses = Math.min(this.room.rows[row], this.room.cols[col], this.sizeLeft);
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
    this.room.rows[row] -= uses;
    this.room.cols[col] -= uses;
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
    const room = this.room[side];
    for (let vertex = 0; vertex < count; vertex++) {
      for (let at = starts[vertex]; at < starts[vertex + 1] && room[vertex] > 0; at++) {
        if (reduced[at] - amountAt(penalty, vertex) > worth) break;
        if (side === 'rows') this.take(vertex, partners[at], costs[at]);
        else this.take(partners[at], vertex, costs[at]);
      }
    }
    this.space.visit(partners.length);
  }

  private takeInTrees(costs: Cloud, prices: Duals): void {
    const { room } = this;
    const take = (row: number, col: number, cost: number): void => {
      this.take(row, col, cost);
      // If the best open column does not pay, the others hardly will.
      if (!this.isWanted(row, col, cost)) room.rows[row] = 0;
      if (this.sizeLeft === 0) room.rows.fill(0);
    };
    fillInTrees(costs, prices, room, take, this.space);
  }

  /** Each row with room takes the best of its edges that are still open. */
  private takeOpenEdges({ colDuals }: Duals): void {
    const hasRoom = (row: number): boolean => this.sizeLeft > 0 && this.room.rows[row] > 0;
    const takeOpen = (row: number, { count, cols, costs }: Row): void => {
      for (let best = 0; best >= 0 && hasRoom(row); ) {
        best = -1;
        for (let at = 0, least = Infinity; at < count; at++) {
          if (this.room.cols[cols[at]] <= 0 || !(costs[at] - colDuals[cols[at]] < least)) continue;
          least = costs[at] - colDuals[cols[at]];
          best = at;
        }
        this.space.visit(count);
        if (best < 0) return;
        this.take(row, cols[best], costs[best]);
        costs[best] = Number.NaN;
      }
    };
    this.instance.costs.forEachRow(this.space, takeOpen, hasRoom);
  }

  /** Each chooser with room takes the best in a window of the partners with room, and the window moves on. */
  private takeOpenPartners(prices: Duals): void {
    const { instance, side, space } = this;
    const { costs } = instance;
    const duals = dualsOf(prices, otherSide(side));
    const [ownRoom, otherRoom] = [this.room[side], this.room[otherSide(side)]];
    const [waiting, open] = [ownRoom, otherRoom].map((room) =>
      verticesWhere(room.length, (at) => room[at] > 0),
    );
    const isByRow = side === 'rows';
    const window = Math.max(OPEN_SEARCH.least, (OPEN_SEARCH.share * costs.mostPairs) / waiting.length);
    // A pair that need not be made is not worth a search of all partners.
    const widest = this.mustPay ? window : Infinity;
    let place = 0;
    for (const vertex of waiting) {
      while (this.sizeLeft > 0 && ownRoom[vertex] > 0) {
        let best = -1;
        let least = Infinity;
        let read = 0;
        for (; read < open.length && read < (best < 0 ? widest : window); read++) {
          place = place + 1 < open.length ? place + 1 : 0;
          const row = isByRow ? vertex : open[place];
          const col = isByRow ? open[place] : vertex;
          const cost = costs.costOf(row, col);
          if (!(cost - duals[open[place]] < least) || this.usesLeft(row, col, cost) <= 0) continue;
          best = place;
          least = cost - duals[open[place]];
        }
        space.visit(read);
        if (best < 0) break;
        const [row, col] = isByRow ? [vertex, open[best]] : [open[best], vertex];
        this.take(row, col, costs.costOf(row, col));
        if (otherRoom[open[best]] <= 0) open.splice(best, 1);
      }
    }
  }
}
