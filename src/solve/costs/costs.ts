// The costs of the pairs that an engine may choose. Bans, subsets and rewrites are views, so none copies the values.
import type { Condition, DenseValues, PairList } from '../../model/problem.js';
import { type CompressedRows, compress, findEdge, lowerBound, rowsOf } from '../core/rows.js';
import {
  type Amount,
  amountAt,
  type Duals,
  positionsOf,
  type SideName,
  verticesWhere,
} from '../core/vertices.js';
import type { Workspace } from '../core/workspace.js';
import { conditionsAmong } from './conditions.js';
import { type Geometry, tooManyToList } from './geometry.js';

/** One row's pairs, by rising column. It is the reader's to change, until the next row is read. */
export interface Row {
  count: number;
  cols: Int32Array;
  costs: Float64Array;
}

/** A pair costs `sign` × its cell, and NaN is no pair. */
export interface CostMatrix extends DenseValues {
  sign: 1 | -1;
}

/** Which pairs a search of the costs is to find. See cheapest.ts. */
export interface Pricing {
  /** A vertex whose dual is NaN has no pairs. */
  duals: Duals;
  /** What a pair's reduced cost is above that of the duals. It is never negative, and is asked of few pairs. */
  surcharge?: (row: number, col: number) => number;
  /** `broken` wants r < 0, beyond rounding, and finds such a pair if there is one. `ray` is that with every cost at 0. */
  wants: 'any' | 'broken' | 'ray';
  /** How many pairs each vertex may bring in: at least 1, or none for a side that is absent. */
  counts: Partial<Record<SideName, Int32Array>>;
  /** Pairs to pass over. */
  known?: CompressedRows;
}

/** Changes or drops a row's pairs in place, and gives how many are left. A call for each pair would cost more than the solve. */
export type RowRewrite = (row: number, pairs: Row) => number;

export const emptyRow = (length: number): Row => ({
  count: 0,
  cols: new Int32Array(length),
  costs: new Float64Array(length),
});

const PAIRS_PER_RESERVATION = 2 ** 17;

export abstract class Costs {
  readonly rowCount: number;
  readonly colCount: number;
  /** Whether reading a row takes as long as it has columns, however few pairs it has. */
  readonly isDense: boolean;
  /** There are at most this many pairs. */
  readonly mostPairs: number;

  protected constructor(rowCount: number, colCount: number, edgeCount?: number) {
    this.rowCount = rowCount;
    this.colCount = colCount;
    this.isDense = edgeCount === undefined;
    this.mostPairs = Math.min(rowCount * colCount, edgeCount ?? Infinity);
  }

  abstract readRow(row: number): Row;

  /** Gives a pair's cost, or NaN if the pair is not allowed. */
  abstract costOf(row: number, col: number): number;

  /** The costs as a matrix, where that takes no copy. */
  get matrix(): CostMatrix | undefined {
    return undefined;
  }

  /** The points that the costs come from, if they do and but for a few pairs. */
  get geometry(): Geometry | undefined {
    return undefined;
  }

  /** Conditions that all its pairs are known to meet. */
  get conditions(): Condition[] {
    return [];
  }

  /** Gives the same costs in a form that is quick to read. Computed ones are written down, if they fit. */
  stored(_: Workspace): Costs {
    return this;
  }

  /** Reads each row, or each that `wanted` picks. */
  forEachRow(
    space: Workspace,
    visit: (row: number, pairs: Row) => void,
    wanted?: (row: number) => boolean,
  ): void {
    for (let row = 0; row < this.rowCount; row++) {
      if (wanted && !wanted(row)) continue;
      const pairs = this.readRow(row);
      space.visit(this.isDense ? this.colCount : pairs.count + 1);
      visit(row, pairs);
    }
  }

  toEdges(space: Workspace): CompressedRows {
    const costs = this.stored(space);
    if (costs.geometry) throw tooManyToList(costs.rowCount, costs.colCount);
    const rowStart = new Int32Array(this.rowCount + 1);
    // Room for all spares a pass to count them. The pages that stay untouched take no memory.
    const cols = new Int32Array(costs.mostPairs);
    const values = new Float64Array(cols.length);
    let reserved = 0;
    costs.forEachRow(space, (row, pairs) => {
      const start = rowStart[row];
      const end = start + pairs.count;
      if (end - reserved > PAIRS_PER_RESERVATION) {
        space.reserve(12 * (end - reserved));
        reserved = end;
      }
      for (let edge = start; edge < end; edge++) {
        cols[edge] = pairs.cols[edge - start];
        values[edge] = pairs.costs[edge - start];
      }
      rowStart[row + 1] = end;
    });
    const total = rowStart[this.rowCount];
    return { rowStart, cols: cols.subarray(0, total), values: values.subarray(0, total) };
  }

  toMatrix(space: Workspace): CostMatrix {
    const { matrix } = this;
    if (matrix) return matrix;
    const room = space.matrix(this.rowCount, this.colCount);
    this.writeCells(room.cells, this.colCount, space);
    return { ...room, sign: 1 };
  }

  /** Writes the costs into the first columns of a matrix that is `width` wide. */
  writeCells(cells: Float64Array, width: number, space: Workspace): void {
    this.forEachRow(space, (row, { count, cols, costs }) => {
      const start = row * width;
      if (count === this.colCount) return cells.set(costs.subarray(0, count), start);
      cells.fill(Number.NaN, start, start + this.colCount);
      for (let entry = 0; entry < count; entry++) cells[start + cols[entry]] = costs[entry];
    });
  }

  /** Each of `pairs` costs `change` more, or with NaN is gone. */
  adjusted(pairs: PairList, change: number): Costs {
    return pairs.rows.length === 0 ? this : new AdjustedCosts(this, compress(pairs, this.rowCount, change));
  }

  without(pairs: PairList): Costs {
    return this.adjusted(pairs, Number.NaN);
  }

  /** The pairs that cost at most `dearest`. */
  within(dearest: number): Costs {
    return this.rewritten((_, { count, cols, costs }) => {
      let kept = 0;
      for (let entry = 0; entry < count; entry++) {
        cols[kept] = cols[entry];
        costs[kept] = costs[entry];
        kept += +(costs[entry] <= dearest);
      }
      return kept;
    });
  }

  /** Takes each vertex's discount off the costs of all its pairs. */
  less(side: SideName, discounts: Amount): Costs {
    return discounts === 0 ? this : new DiscountedCosts(this, side, discounts);
  }

  rewritten(rewrite: RowRewrite): Costs {
    return new RewrittenCosts(this, rewrite);
  }

  /** The pairs among some rows and columns, which rise and are numbered anew. A row may be repeated. */
  among(rows: number[], cols: number[]): Costs {
    return new SubsetCosts(this, rows, cols);
  }
}

/** Other costs, seen through a change. */
export abstract class CostView extends Costs {
  protected readonly base: Costs;

  constructor(base: Costs, rowCount: number = base.rowCount, colCount: number = base.colCount) {
    super(rowCount, colCount, base.isDense ? undefined : base.mostPairs);
    this.base = base;
  }

  override get conditions(): Condition[] {
    return this.base.conditions;
  }

  /** Makes the same change to other costs. */
  protected abstract over(base: Costs): Costs;

  override stored(space: Workspace): Costs {
    const base = this.base.stored(space);
    return base === this.base ? this : this.over(base);
  }
}

/** A few pairs have an amount added to their costs. An amount of NaN bans the pair. */
class AdjustedCosts extends CostView {
  private readonly changes: CompressedRows;

  constructor(base: Costs, changes: CompressedRows) {
    super(base);
    this.changes = changes;
  }

  override get geometry(): Geometry | undefined {
    const { geometry } = this.base;
    if (!geometry) return undefined;
    const changed = { rows: rowsOf(this.changes), cols: this.changes.cols };
    return { ...geometry, exceptions: [...geometry.exceptions, changed] };
  }

  readRow(row: number): Row {
    const pairs = this.base.readRow(row);
    const { count, cols, costs } = pairs;
    const { changes } = this;
    let kept = 0;
    let from = 0;
    const keepUpTo = (end: number): void => {
      if (kept < from) {
        cols.copyWithin(kept, from, end);
        costs.copyWithin(kept, from, end);
      }
      kept += end - from;
      from = end + 1;
    };
    for (let change = changes.rowStart[row]; change < changes.rowStart[row + 1]; change++) {
      const at = lowerBound(cols, changes.cols[change], from, count);
      if (at === count || cols[at] !== changes.cols[change]) continue;
      costs[at] += changes.values[change];
      if (Number.isNaN(costs[at])) keepUpTo(at);
    }
    keepUpTo(count);
    pairs.count = kept;
    return pairs;
  }

  costOf(row: number, col: number): number {
    const change = findEdge(this.changes, row, col);
    return this.base.costOf(row, col) + (change < 0 ? 0 : this.changes.values[change]);
  }

  override writeCells(cells: Float64Array, width: number, space: Workspace): void {
    const { rowStart, cols, values } = this.changes;
    this.base.writeCells(cells, width, space);
    for (let row = 0; row < this.rowCount; row++)
      for (let change = rowStart[row]; change < rowStart[row + 1]; change++)
        cells[row * width + cols[change]] += values[change];
  }

  override within(dearest: number): Costs {
    return this.changes.values.every(Number.isNaN)
      ? this.over(this.base.within(dearest))
      : super.within(dearest);
  }

  /** The subset is taken of the base, so that storing a part of some points does not store them all. */
  override among(rows: number[], cols: number[]): Costs {
    const { changes } = this;
    const places = positionsOf(cols, this.colCount);
    const rowStart = new Int32Array(rows.length + 1);
    const kept: number[] = [];
    for (const [at, row] of rows.entries()) {
      for (let change = changes.rowStart[row]; change < changes.rowStart[row + 1]; change++)
        if (places[changes.cols[change]] >= 0) kept.push(change);
      rowStart[at + 1] = kept.length;
    }
    const base = this.base.among(rows, cols);
    if (kept.length === 0) return base;
    const ends = Int32Array.from(kept, (change) => places[changes.cols[change]]);
    return new AdjustedCosts(base, {
      rowStart,
      cols: ends,
      values: Float64Array.from(kept, (change) => changes.values[change]),
    });
  }

  protected over(base: Costs): Costs {
    return new AdjustedCosts(base, this.changes);
  }
}

class DiscountedCosts extends CostView {
  private readonly side: SideName;
  private readonly discounts: Amount;

  constructor(base: Costs, side: SideName, discounts: Amount) {
    super(base);
    this.side = side;
    this.discounts = discounts;
  }

  readRow(row: number): Row {
    const pairs = this.base.readRow(row);
    for (let entry = 0; entry < pairs.count; entry++)
      pairs.costs[entry] -= this.discountOf(row, pairs.cols[entry]);
    return pairs;
  }

  costOf(row: number, col: number): number {
    return this.base.costOf(row, col) - this.discountOf(row, col);
  }

  override writeCells(cells: Float64Array, width: number, space: Workspace): void {
    this.base.writeCells(cells, width, space);
    const cols = verticesWhere(
      this.colCount,
      (col) => this.side === 'rows' || amountAt(this.discounts, col) !== 0,
    );
    for (let row = 0; row < this.rowCount; row++) {
      if (this.side === 'rows' && amountAt(this.discounts, row) === 0) continue;
      for (const col of cols) cells[row * width + col] -= this.discountOf(row, col);
      space.visit(cols.length);
    }
  }

  private discountOf(row: number, col: number): number {
    return amountAt(this.discounts, this.side === 'rows' ? row : col);
  }

  protected over(base: Costs): Costs {
    return new DiscountedCosts(base, this.side, this.discounts);
  }
}

class RewrittenCosts extends CostView {
  private readonly rewrite: RowRewrite;
  private readonly single = emptyRow(1);

  constructor(base: Costs, rewrite: RowRewrite) {
    super(base);
    this.rewrite = rewrite;
  }

  readRow(row: number): Row {
    const pairs = this.base.readRow(row);
    pairs.count = this.rewrite(row, pairs);
    return pairs;
  }

  costOf(row: number, col: number): number {
    const { single } = this;
    single.count = 1;
    single.cols[0] = col;
    single.costs[0] = this.base.costOf(row, col);
    return !Number.isNaN(single.costs[0]) && this.rewrite(row, single) > 0 ? single.costs[0] : Number.NaN;
  }

  protected over(base: Costs): Costs {
    return new RewrittenCosts(base, this.rewrite);
  }
}

class SubsetCosts extends CostView {
  private readonly rows: number[];
  private readonly cols: number[];
  private readonly places: Int32Array;

  constructor(base: Costs, rows: number[], cols: number[]) {
    super(base, rows.length, cols.length);
    this.rows = rows;
    this.cols = cols;
    this.places = positionsOf(cols, base.colCount);
  }

  override get conditions(): Condition[] {
    return conditionsAmong(this.base.conditions, this.rows, this.cols);
  }

  readRow(row: number): Row {
    const pairs = this.base.readRow(this.rows[row]);
    if (this.colCount === this.base.colCount) return pairs;
    const { count, cols, costs } = pairs;
    const { places } = this;
    let kept = 0;
    for (let entry = 0; entry < count; entry++) {
      const place = places[cols[entry]];
      cols[kept] = place;
      costs[kept] = costs[entry];
      kept += +(place >= 0);
    }
    pairs.count = kept;
    return pairs;
  }

  costOf(row: number, col: number): number {
    return this.base.costOf(this.rows[row], this.cols[col]);
  }

  override within(dearest: number): Costs {
    return this.over(this.base.within(dearest));
  }

  protected over(base: Costs): Costs {
    return new SubsetCosts(base, this.rows, this.cols);
  }
}
