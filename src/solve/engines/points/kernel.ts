// The kernel in assembly/, with an instance laid out in it.
import { kernelLoader } from '../../../model/kernel-loader.js';
import { amountAt, type Instance, type SideName } from '../../core/instance.js';
import type { Workspace } from '../../core/workspace.js';
import { type Cloud, PointTrees, type Tree, type TreeCalls, treeBytesFor } from '../../costs/point-tree.js';
import { wasmBase64 } from './points.generated.js';

/** The exports of assembly/points.entry.ts. A side is an address. */
export interface Calls extends TreeCalls, Record<'bids' | 'searches' | 'visits', { value: number }> {
  layOutCandidates(most: number, perSeeker: number): void;
  layOutAuction(most: number): void;
  layOutPaths(most: number): void;
  openSide(tree: number): number;
  coarsen(side: number, keepsLimits: boolean): number;
  treeOf(side: number): number;
  countOf(side: number): number;
  floorsOf(side: number): number;
  partnersOf(side: number): number;
  pairCostsOf(side: number): number;
  fitPrices(side: number, others: number): void;
  beginSeeking(seekers: number, targets: number): void;
  queueWaiting(side: number): number;
  priceWaiting(slack: number): void;
  anyWaits(side: number): number;
  release(gain: number, slack: number): number;
  runBids(epsilon: number, count: number): number;
  runSearches(slack: number, allowance: number): number;
  gapOf(seeker: number, slack: number): number;
  candidatesAreWhole(): number;
  closePrices(slack: number, isWhole: boolean): void;
}

/** One side in the kernel, in its tree's order. See assembly/side.ts. */
export interface Points extends Tree {
  count: number;
  floors: Float64Array;
  /** A point with no partner has −1. */
  partners: Int32Array;
  pairCosts: Float64Array;
}

/** The two sides, or their centroids. Between two steps of the solve, it is the first that seeks. */
export interface Level {
  seekers: Points;
  targets: Points;
}

const load = kernelLoader<Calls>(wasmBase64);

/** More candidates spare queries, and slow each bid. Queries are dearer in more dimensions. */
const candidatesFor = (dimension: number): number => (dimension <= 4 ? 12 : 32);

export class Kernel extends PointTrees<Calls> {
  constructor(costs: Cloud, space: Workspace) {
    const { rowCount, colCount } = costs;
    const most = Math.max(rowCount, colCount);
    const { dimension } = costs.geometry.points;
    const perSeeker = candidatesFor(dimension);
    const coarseBytes = treeBytesFor((rowCount + colCount) / 3 + 1024, dimension + 1);
    super(
      load,
      costs,
      Math.ceil(coarseBytes + 28 * (rowCount + colCount) + (12 * perSeeker + 96) * most),
      space,
    );
    this.calls.layOutCandidates(most, perSeeker);
    this.calls.layOutAuction(most);
    this.calls.layOutPaths(most);
  }

  open(instance: Instance, side: SideName): Points {
    const points = this.pointsAt(this.calls.openSide(this[side].at));
    const { min, penalty } = instance[side];
    for (const [point, vertex] of points.indices.entries())
      if (amountAt(min, vertex) === 0) points.floors[point] = 0 - amountAt(penalty, vertex);
    return points;
  }

  override countWork(): void {
    super.countWork();
    for (const name of ['bids', 'searches'] as const) this.space.count(name, this.calls[name].value);
    this.space.count('rowVisits', this.calls.visits.value);
  }

  coarsen(fine: Points, keepsLimits: boolean): Points {
    return this.pointsAt(this.calls.coarsen(fine.at, keepsLimits));
  }

  private pointsAt(at: number): Points {
    const { calls } = this;
    const count = calls.countOf(at);
    return {
      ...this.treeAt(calls.treeOf(at), count),
      at,
      count,
      floors: this.floatsAt(calls.floorsOf(at), count),
      partners: this.intsAt(calls.partnersOf(at), count),
      pairCosts: this.floatsAt(calls.pairCostsOf(at), count),
    };
  }
}
