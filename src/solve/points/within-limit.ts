import type { PointValues, Problem, SparseValues } from '../../model/problem.js';
import { EdgeList } from '../sparse/edge-list.js';
import type { Meter } from '../sparse/meter.js';
import { BoxTree } from './box-tree.js';
import { type Measure, measureOf } from './metrics.js';
import { regionsOf } from './regions.js';
import { scanAllPairs } from './scan.js';

/** In more dimensions a tree rules out too little to repay building it. */
const LARGEST_TREE_DIMENSION = 16;
const TRIAL_ROWS = 32;
/** A step in the tree costs about as much as this many pairs of a scan. */
const SCANNED_PAIRS_PER_TREE_STEP = 6;
const SAMPLED_PAIRS = 2048;

class TooManyPairs extends Error {}

/** The pairs of points that a `limit` allows. */
export class PairsWithinLimit {
  private readonly problem: Problem;
  private readonly points: PointValues;
  private readonly limit: number;
  private readonly sign: number;
  private readonly measure: Measure;
  private readonly meter: Meter;

  constructor(problem: Problem, points: PointValues, limit: number, meter: Meter) {
    this.problem = problem;
    this.points = points;
    this.limit = limit;
    this.sign = problem.objective === 'min' ? 1 : -1;
    this.measure = measureOf(points);
    this.meter = meter;
  }

  /** Their share of all pairs, from an evenly spread sample. */
  estimateShare(): number {
    const { rows, cols } = this.problem;
    let allowed = 0;
    for (let sample = 0; sample < SAMPLED_PAIRS; sample++) {
      const row = Math.floor((sample * rows.count) / SAMPLED_PAIRS);
      const col = Math.floor((((sample + 1) * Math.SQRT2) % 1) * cols.count);
      if (this.allows(this.measure(row, col))) allowed++;
      this.meter.visit(this.points.dimension);
    }
    return allowed / SAMPLED_PAIRS;
  }

  /** Lists them and the locked pairs, or gives up as soon as they are more than `most`. */
  list(most: number): SparseValues | undefined {
    const { rows, cols, locked } = this.problem;
    const edges = new EdgeList(this.meter);
    const add = (row: number, col: number, value: number): void => {
      if (edges.length >= most) throw new TooManyPairs();
      edges.add(row, col, value);
    };
    try {
      const tree = this.usefulTree();
      if (tree) this.searchTree(tree, add);
      else this.scan(add);
    } catch (error) {
      if (error instanceof TooManyPairs) return undefined;
      throw error;
    }
    locked.rows.forEach((row, index) => {
      const value = this.measure(row, locked.cols[index]);
      if (!this.allows(value)) edges.add(row, locked.cols[index], value);
    });
    const { start, target, cost } = edges.byRow(rows.count, cols.count);
    return { kind: 'sparse', rowStart: start, cols: target, values: cost };
  }

  private allows(value: number): boolean {
    return this.sign * value <= this.sign * this.limit;
  }

  private usefulTree(): BoxTree | undefined {
    const { rows, cols, objective } = this.problem;
    if (this.points.dimension > LARGEST_TREE_DIMENSION || rows.count < TRIAL_ROWS) return undefined;
    this.meter.control.reserve(16 * (this.points.rows.length + this.points.cols.length + cols.count));
    const regions = regionsOf(this.points, objective, this.limit);
    if (!regions) return undefined;
    const tree = new BoxTree(regions, this.meter);
    for (let trial = 0; trial < TRIAL_ROWS; trial++) {
      this.meter.visit(tree.collect(Math.floor((trial * rows.count) / TRIAL_ROWS)));
    }
    return tree.effort * SCANNED_PAIRS_PER_TREE_STEP < TRIAL_ROWS * cols.count ? tree : undefined;
  }

  private searchTree(tree: BoxTree, add: EdgeList['add']): void {
    this.meter.count('treeSearches');
    for (let row = 0; row < this.problem.rows.count; row++) {
      const before = tree.effort;
      for (let index = tree.collect(row) - 1; index >= 0; index--) {
        const value = this.measure(row, tree.found[index]);
        if (this.allows(value)) add(row, tree.found[index], value);
      }
      this.meter.visit((tree.effort - before) * this.points.dimension);
    }
  }

  private scan(add: EdgeList['add']): void {
    const { sign } = this;
    const worst = sign * this.limit;
    scanAllPairs(this.points, this.meter, (row, firstCol, values) => {
      for (let index = 0; index < values.length; index++) {
        if (sign * values[index] <= worst) add(row, firstCol + index, values[index]);
      }
    });
  }
}
