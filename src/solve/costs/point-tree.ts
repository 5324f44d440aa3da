// Costs that are a metric's, in k-d trees: what a scan of all pairs would tell, in far less time. See assembly/.

import { type KernelLoader, kernelLoader } from '../../model/kernel-loader.js';
import { METRICS, type PairList } from '../../model/problem.js';
import {
  amountAt,
  type Duals,
  dualsOf,
  highestOf,
  otherSide,
  pairsWhere,
  roundingSlack,
  SIDES,
  type SideName,
  sortedPairs,
} from '../core/instance.js';
import { type CompressedRows, EdgeList, startsOf, transpose } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';
import type { Costs, Pricing } from './costs.js';
import type { Geometry } from './geometry.js';
import { placesOf } from './metrics.js';
import { wasmBase64 } from './tree.generated.js';

/** Costs that have a geometry. */
export type Cloud = Costs & { geometry: Geometry };

export const isCloud = (costs: Costs): costs is Cloud => costs.geometry !== undefined;

type Visit = (row: number, col: number, cost: number) => void;

interface Global {
  value: number;
}

/** The exports of assembly/tree.entry.ts. A tree is an address. */
export interface TreeCalls {
  take(bytes: number): number;
  setMetric(metric: number, dimension: number, sign: number): void;
  layOutQueries(most: number): void;
  setConditions(count: number, reaches: number): void;
  plant(places: number, count: number, marks: number): number;
  indicesOf(tree: number): number;
  pricesOf(tree: number): number;
  limitsOf(tree: number): number;
  setExact(tree: number, points: number): void;
  setOverrides(tree: number, start: number, indices: number, costs: number): void;
  useSurcharge(): void;
  gatherExtremes(tree: number): void;
  refit(tree: number): void;
  reprice(tree: number, point: number, price: number): void;
  query(own: number, point: number, tree: number, count: number, ceiling: number, slack: number): number;
  matchMost(seekers: number, targets: number): number;
  foundPoints: Global;
  foundCosts: Global;
  queries: Global;
  leafVisits: Global;
  effort: Global;
  queryEffort: Global;
}

/** A tree keeps its points in an order of its own, and `indices` gives the vertex of each. */
export interface Tree {
  at: number;
  indices: Int32Array;
  /** A price is minus a dual. */
  prices: Float64Array;
}

/** Room for the kernel's static data, and for the padding of small arrays. */
const FIXED_BYTES = 2 ** 18;
/** A dual times this outweighs any cost. assembly/query.ts has the same number. */
const DROWNING = 2 ** 900;
const ALL = -1;
/** A point's mark for one condition, with its share of the nodes' ranges. */
const BYTES_PER_MARK = 16;

/** The memory of a tree, with the coordinates that it is built from. */
export const treeBytesFor = (count: number, dimension: number): number =>
  (count + 64) * (46 + 16 * dimension + 6 * Math.min(16, dimension));

const loadTrees = kernelLoader<TreeCalls>(wasmBase64);

/** A tree for each side, in a kernel whose memory lasts until the workspace's scope ends. */
export class PointTrees<Calls extends TreeCalls = TreeCalls> {
  readonly calls: Calls;
  readonly rows: Tree;
  readonly cols: Tree;
  private readonly buffer: ArrayBuffer;
  protected readonly space: Workspace;
  private surcharge: ((partner: number) => number) | undefined;

  constructor(load: KernelLoader<Calls>, costs: Cloud, extraBytes: number, space: Workspace) {
    const { points, sign, dearest, conditions } = costs.geometry;
    const exceptions = distinct(sortedPairs(...costs.geometry.exceptions));
    const { rowCount, colCount } = costs;
    const places = placesOf(points);
    const exactBytes = points.metric === 'cosine' ? points.rows.byteLength + points.cols.byteLength : 0;
    const treeBytes = treeBytesFor(rowCount + colCount, places.dimension) + 40 * (rowCount + colCount);
    const memory = space.memory(
      FIXED_BYTES +
        treeBytes +
        exactBytes +
        BYTES_PER_MARK * conditions.length * (rowCount + colCount + 64) +
        24 * exceptions.rows.length +
        extraBytes,
    );
    const calls = load(memory, {
      memory: { checkpoint: (effort: number) => space.visit(effort) },
      query: { surcharge: (partner: number) => this.surcharge?.(partner) },
    });
    this.calls = calls;
    this.buffer = memory.buffer;
    this.space = space;
    calls.setMetric(METRICS.indexOf(points.metric), places.dimension, sign);
    calls.layOutQueries(Math.max(64, rowCount, colCount));
    const reaches = Float64Array.from(conditions, ({ rule, most }) => (rule === 'different' ? -1 : most));
    calls.setConditions(conditions.length, this.copy(reaches));
    [this.rows, this.cols] = SIDES.map((side) => {
      const count = side === 'rows' ? rowCount : colCount;
      const placesAt = this.copy(places[side]);
      const marks = new Float64Array(count * conditions.length).map(
        (_, at) => conditions[at % conditions.length][side][Math.floor(at / conditions.length)],
      );
      const tree = this.treeAt(calls.plant(placesAt, count, marks.length > 0 ? this.copy(marks) : 0), count);
      if (places !== points) calls.setExact(tree.at, exactBytes ? this.copy(points[side]) : placesAt);
      if (exceptions.rows.length > 0) this.override(tree, side, exceptions, costs);
      return tree;
    });
    const limits = this.floatsAt(calls.limitsOf(this.rows.at), rowCount);
    for (let point = 0; point < rowCount; point++)
      limits[point] = amountAt(dearest, this.rows.indices[point]);
  }

  floatsAt(address: number, count: number): Float64Array {
    return new Float64Array(this.buffer, address >>> 0, count);
  }

  intsAt(address: number, count: number): Int32Array {
    return new Int32Array(this.buffer, address >>> 0, count);
  }

  treeAt(at: number, count: number): Tree {
    const { calls } = this;
    return {
      at,
      indices: this.intsAt(calls.indicesOf(at), count),
      prices: this.floatsAt(calls.pricesOf(at), count),
    };
  }

  /** Adds this to each partner's value in all later queries. It must never be negative. */
  addSurcharge(surcharge: (partner: number) => number): void {
    this.surcharge = surcharge;
    this.calls.useSurcharge();
  }

  countWork(): void {
    this.space.count('treeSearches', this.calls.queries.value);
    this.space.count('leafVisits', this.calls.leafVisits.value);
  }

  /** Gives the function that finds a vertex's `count` partners of the least cost plus price below `ceiling`. */
  finder(side: SideName, take: Visit): (point: number, count: number, ceiling: number) => void {
    const { calls } = this;
    const [own, other] = [this[side], this[otherSide(side)]];
    const points = this.intsAt(calls.foundPoints.value, other.indices.length);
    const costs = this.floatsAt(calls.foundCosts.value, other.indices.length);
    return (point, count, ceiling) => {
      const found = calls.query(own.at, point, other.at, Math.min(count, points.length), ceiling, 0);
      for (let slot = 0; slot < found; slot++) {
        if (side === 'rows') take(own.indices[point], other.indices[points[slot]], costs[slot]);
        else take(other.indices[points[slot]], own.indices[point], costs[slot]);
      }
    };
  }

  private copy(list: Float64Array | Int32Array): number {
    const address = this.calls.take(list.byteLength) >>> 0;
    new Uint8Array(this.buffer, address).set(new Uint8Array(list.buffer, list.byteOffset, list.byteLength));
    return address;
  }

  private override(tree: Tree, side: SideName, exceptions: PairList, costs: Costs): void {
    const { rows: own, cols: other } = sortedPairs({
      rows: exceptions[side],
      cols: exceptions[otherSide(side)],
    });
    const values = Float64Array.from(own, (vertex, at) =>
      side === 'rows' ? costs.costOf(vertex, other[at]) : costs.costOf(other[at], vertex),
    );
    this.calls.setOverrides(
      tree.at,
      this.copy(startsOf(own, tree.indices.length)),
      this.copy(other),
      this.copy(values),
    );
  }
}

function distinct(pairs: PairList): PairList {
  let last = [-1, -1];
  return pairsWhere(pairs, (row, col) => {
    const isNew = row !== last[0] || col !== last[1];
    last = [row, col];
    return isNew;
  });
}

function withTrees<T>(costs: Cloud, space: Workspace, work: (trees: PointTrees) => T): T {
  return space.scope(() => {
    const trees = new PointTrees(loadTrees, costs, 0, space);
    const result = work(trees);
    trees.countWork();
    return result;
  });
}

/** Lists the allowed pairs, or gives undefined if they are more than `most`. */
export function listInTrees(costs: Cloud, most: number, space: Workspace): CompressedRows | undefined {
  const edges = new EdgeList(space);
  withTrees(costs, space, (trees) => {
    const find = trees.finder('rows', (row, col, cost) => edges.add(row, col, cost));
    trees.calls.gatherExtremes(trees.cols.at);
    for (let point = 0; point < costs.rowCount && edges.length <= most; point++) find(point, ALL, Infinity);
  });
  return edges.length <= most ? edges.byRow(costs.rowCount, costs.colCount) : undefined;
}

/** Does the work of `findCheapest` by one query for each vertex. */
export function cheapestInTrees(costs: Cloud, pricing: Pricing, take: Visit, space: Workspace): void {
  const { duals, wants, counts, known, surcharge } = pricing;
  withTrees(costs, space, (trees) => {
    for (const side of SIDES) {
      const wanted = counts[side];
      if (!wanted) continue;
      const [ownDuals, otherDuals] = [dualsOf(duals, side), dualsOf(duals, otherSide(side))];
      const other = trees[otherSide(side)];
      // In a ray, costs only choose among the partners of the highest dual.
      const [scale, shift] = wants === 'ray' ? [DROWNING, highestOf(otherDuals)] : [1, 0];
      other.indices.forEach((partner, point) => {
        other.prices[point] = Number.isNaN(otherDuals[partner])
          ? Infinity
          : scale * (shift - otherDuals[partner]);
      });
      trees.calls[wants === 'ray' ? 'gatherExtremes' : 'refit'](other.at);
      let vertex = 0;
      const passedOver = known && (side === 'rows' ? known : transpose(known, costs.colCount, space));
      const knownTo = new Int32Array(otherDuals.length).fill(-1);
      if (known || surcharge) {
        trees.addSurcharge((partner) => {
          if (knownTo[partner] === vertex) return Infinity;
          return surcharge
            ? scale * (side === 'rows' ? surcharge(vertex, partner) : surcharge(partner, vertex))
            : 0;
        });
      }
      const find = trees.finder(side, take);
      for (let point = 0; point < wanted.length; point++) {
        vertex = trees[side].indices[point];
        for (
          let edge = passedOver?.rowStart[vertex] ?? 0;
          passedOver && edge < passedOver.rowStart[vertex + 1];
          edge++
        )
          knownTo[passedOver.cols[edge]] = vertex;
        const dual = ownDuals[vertex] + duals.sizeDual;
        const ceiling = wants === 'ray' ? scale * (dual + shift - 0.5) : dual - roundingSlack(dual, dual);
        if (wanted[vertex] > 0 && !Number.isNaN(dual))
          find(point, wanted[vertex], wants === 'any' ? Infinity : ceiling);
      }
    }
  });
}

/** Visits the pair of the least reduced cost of each vertex of `side` that is `wanted`. */
export function forEachCheapest(
  costs: Cloud,
  duals: Duals,
  side: SideName,
  wanted: (vertex: number) => boolean,
  space: Workspace,
  visit: Visit,
): void {
  const counts = new Int32Array(dualsOf(duals, side).length).map((_, vertex) => +wanted(vertex));
  if (counts.includes(1))
    cheapestInTrees(costs, { duals, wants: 'any', counts: { [side]: counts } }, visit, space);
}

/**
 * Offers each row in turn the columns that have room, cheapest first by reduced cost, for as long as the row has room.
 * `take` lowers the room of both by as much as it uses the pair. A column whose dual is NaN is left out.
 */
export function fillInTrees(
  costs: Cloud,
  { colDuals }: Duals,
  room: Record<SideName, Float64Array>,
  take: Visit,
  space: Workspace,
): void {
  withTrees(costs, space, (trees) => {
    const { calls, rows, cols } = trees;
    const priceOf = (col: number): number =>
      room.cols[col] > 0 && !Number.isNaN(colDuals[col]) ? -colDuals[col] : Infinity;
    for (const [point, col] of cols.indices.entries()) cols.prices[point] = priceOf(col);
    calls.refit(cols.at);
    const found = trees.intsAt(calls.foundPoints.value, 1);
    const cost = trees.floatsAt(calls.foundCosts.value, 1);
    const offered: number[] = [];
    for (const [point, row] of rows.indices.entries()) {
      while (room.rows[row] > 0 && calls.query(rows.at, point, cols.at, 1, Infinity, 0) > 0) {
        offered.push(found[0]);
        calls.reprice(cols.at, found[0], Infinity);
        take(row, cols.indices[found[0]], cost[0]);
      }
      for (const hidden of offered.splice(0)) calls.reprice(cols.at, hidden, priceOf(cols.indices[hidden]));
    }
  });
}

/**
 * Under loads of 1, finds the largest size, and a smallest cover as the ray against one more pair.
 * The cover leaves out just those vertices of `side` that some largest solution leaves unmatched.
 */
export function coverInTrees(
  costs: Cloud,
  side: SideName,
  space: Workspace,
): { largest: number; cover: Duals } {
  return withTrees(costs, space, (trees) => {
    const largest = trees.calls.matchMost(trees[otherSide(side)].at, trees[side].at);
    const [rowDuals, colDuals] = [trees.rows, trees.cols].map(({ indices, prices }) => {
      const duals = new Float64Array(indices.length);
      for (const [point, vertex] of indices.entries()) if (prices[point] === Infinity) duals[vertex] = -1;
      return duals;
    });
    return { largest, cover: { rowDuals, colDuals, sizeDual: 1 } };
  });
}
