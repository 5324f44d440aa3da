// Costs that are distances between points, computed when they are read.

import { DEFAULT_LIMITS } from '../../model/limits.js';
import type { PointValues } from '../../model/problem.js';
import { type Amount, amountAt, mapAmount } from '../core/instance.js';
import { allowedShare } from '../core/sample.js';
import type { Workspace } from '../core/workspace.js';
import type { Costs, Row } from './costs.js';
import type { Geometry } from './geometry.js';
import { type Measure, measureOf, scanAllPairs } from './metrics.js';
import { type Cloud, listInTrees } from './point-tree.js';
import { EdgeCosts, MatrixCosts, SourceCosts } from './stored.js';

/** Up to this many cells, the matrix is cheaper than any search for the allowed pairs. */
const SMALL_MATRIX_CELLS = 2 ** 16;
/** Past this share of allowed pairs, their lists take more memory than the matrix. */
const LARGEST_SPARSE_SHARE = 1 / 8;

export class PointCosts extends SourceCosts {
  private readonly points: PointValues;
  private readonly measure: Measure;

  constructor(points: PointValues, sign: 1 | -1, dearest: Amount) {
    super(points.rows.length / points.dimension, points.cols.length / points.dimension, sign, dearest);
    this.points = points;
    this.measure = measureOf(points);
  }

  override get geometry(): Geometry {
    return { points: this.points, sign: this.sign, dearest: this.dearest, exceptions: [], conditions: [] };
  }

  override among(rows: number[], cols: number[]): Costs {
    const { points, sign, dearest } = this;
    const { dimension } = points;
    const gather = (all: Float64Array, members: number[]): Float64Array => {
      const some = new Float64Array(members.length * dimension);
      for (let at = 0, to = 0; at < members.length; at++)
        for (let axis = 0; axis < dimension; axis++) some[to++] = all[members[at] * dimension + axis];
      return some;
    };
    return new PointCosts(
      { ...points, rows: gather(points.rows, rows), cols: gather(points.cols, cols) },
      sign,
      typeof dearest === 'number' ? dearest : Float64Array.from(rows, (row) => dearest[row]),
    );
  }

  override within(dearest: number): Costs {
    return new PointCosts(
      this.points,
      this.sign,
      mapAmount(this.dearest, (own) => Math.min(own, dearest)),
    );
  }

  /** Lists the pairs within the limit if they are few, and otherwise makes the matrix. If neither fits, they stay points. */
  override stored(space: Workspace): Costs {
    const { rowCount, colCount, sign, dearest } = this;
    const listed = dearest === Infinity ? undefined : listedIfFew(this, space);
    if (listed || this.mostPairs > DEFAULT_LIMITS.cells) return listed ?? this;
    const matrix = space.matrix(rowCount, colCount);
    scanAllPairs(this.points, space, (row, firstCol, values) => {
      const worst = amountAt(dearest, row);
      if (worst < Infinity)
        for (let at = 0; at < values.length; at++) if (sign * values[at] > worst) values[at] = Number.NaN;
      matrix.cells.set(values, row * colCount + firstCol);
    });
    return new MatrixCosts(matrix, rowCount, colCount, sign);
  }

  protected valueAt(row: number, col: number): number {
    return this.measure(row, col);
  }

  protected fillRow(row: number, dearest: number, { cols, costs }: Row): number {
    let count = 0;
    for (let col = 0; col < this.colCount; col++) {
      cols[count] = col;
      costs[count] = this.sign * this.measure(row, col);
      count += +(costs[count] <= dearest);
    }
    return count;
  }
}

/** The allowed pairs as edges, if those take less room than the matrix, or if only they fit. */
export function listedIfFew(costs: Cloud, space: Workspace): Costs | undefined {
  const cells = costs.mostPairs;
  const most = Math.min(
    DEFAULT_LIMITS.edges,
    cells <= DEFAULT_LIMITS.cells ? LARGEST_SPARSE_SHARE * cells : Infinity,
  );
  if (cells <= SMALL_MATRIX_CELLS || allowedShare(costs) * cells > most) return undefined;
  const edges = listInTrees(costs, most, space);
  return edges && new EdgeCosts(edges, costs.colCount);
}
