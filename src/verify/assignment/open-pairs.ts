import type { Control } from '../../model/control.js';
import type { PairList, PointValues, SparseValues } from '../../model/problem.js';
import type { Conditions } from '../common/conditions.js';
import { allowanceOf, hasOnlyWholeValues, metricOf, pointsAmong } from '../common/metrics.js';
import { PointSearch, type Query } from '../common/point-search.js';
import type { Checksum } from '../common/seal.js';
import { lowerBound } from '../common/value-finder.js';
import type { Claim, Limit } from './claim.js';
import type { Pricing } from './pricing.js';

/**
 * Some pairs of one row: those of `values` from `start` up to `end`. One is open if its cost is at most `worst`.
 * A pair that is listed, is forbidden or breaks a condition is left out, or is NaN, which never passes that test.
 */
export interface Segment {
  row: number;
  worst: number;
  values: Float64Array;
  /** The column beside each value. Without it, the columns run on from that of `start`. */
  cols: Int32Array | undefined;
  start: number;
  end: number;
  firstCol: number;
}

export function colAt({ cols, firstCol, start }: Segment, at: number): number {
  return cols ? cols[at] : firstCol + at - start;
}

/**
 * Sees each open pair at most once. It sees all those of a matrix or of edges. Points may have 10^12 pairs, so among
 * them it is only sure to see those whose floor (see `Pricing`) is below 0, or without `pricing`, whose cost is below
 * `raise`.
 */
export interface Visitor {
  readonly limit: Limit;
  readonly pricing?: Pricing;
  /** Whether it only looks at values, so that a row with the same ones as an earlier row tells it nothing. */
  readonly skipsRepeats?: boolean;
  /** Pairs whose reduced cost is below this are wanted, and by default it is 0. It may be asked some rows ahead. */
  raise?(row: number): number;
  /** Whether it needs no more pairs. */
  readonly isDone?: boolean;
  /** The segment is reused from call to call. */
  visit(segment: Segment): void;
}

/** Visits the segments of `row`, given its listed and forbidden columns in rising order. Returns its work. */
type RowReader = (row: number, excluded: number[], excludedCount: number) => number;
type Visit = (segment: Segment) => void;

const WORK_PER_CHECKPOINT = 100_000;
/** A row that finds this many pairs is remembered, so that an equal row need not be searched. */
const MANY_FOUND = 200;
const NOT_OPEN = Number.NaN;

/** The open pairs of a claim, for one check. */
export class OpenPairs {
  readonly control: Control;
  private readonly claim: Claim;
  private readonly cells: Checksum | undefined;
  /** Points with no classes keep their tree from one visitor to the next. */
  private search: PointSearch | undefined;
  private work = 0;

  /** `cells` is advanced as a matrix is read. */
  constructor(claim: Claim, control: Control, cells?: Checksum) {
    this.claim = claim;
    this.control = control;
    this.cells = cells;
  }

  /** Stored values are read once for all visitors. Points are searched for one after the other. */
  show(visitors: readonly Visitor[]): void {
    const { conditions } = this.claim;
    const { values, rows, cols } = this.claim.problem;
    if (values.kind === 'points') {
      for (const visitor of visitors) if (!visitor.isDone) this.searchPoints(values, visitor);
      return;
    }
    const visitAll: Visit = (segment) => {
      for (let at = 0; at < visitors.length; at++) {
        segment.worst = visitors[at].limit(segment.row);
        visitors[at].visit(segment);
      }
    };
    const visit = conditions.isEmpty ? visitAll : underConditions(conditions, cols.count, visitAll);
    const readRow =
      values.kind === 'dense'
        ? denseReader(values.cells, cols.count, this.cells, visit)
        : sparseReader(values, visit);
    const excluded = new ExcludedColumns(this.claim);
    for (let row = 0; row < rows.count; row++) this.addWork(readRow(row, excluded.cols, excluded.of(row)));
  }

  close(): void {
    this.search?.close();
    this.search = undefined;
  }

  private addWork(work: number): void {
    this.work += 1 + work;
    if (this.work < WORK_PER_CHECKPOINT) return;
    this.control.checkpoint();
    this.work = 0;
  }

  /** Each class of `same` is searched by itself, or a search would find all the near pairs across two of them. */
  private searchPoints(points: PointValues, visitor: Visitor): void {
    const { sign, problem, conditions } = this.claim;
    const classes = conditions.classes(problem.rows.count, problem.cols.count);
    const everyone = (count: number): Int32Array => new Int32Array(count).map((_, vertex) => vertex);
    const excludedInRow = new Int32Array(problem.cols.count).fill(-1);
    for (const { rows, cols } of classes ?? [
      { rows: everyone(problem.rows.count), cols: everyone(problem.cols.count) },
    ]) {
      if (visitor.isDone) return;
      this.control.checkpoint();
      const part = classes ? pointsAmong(points, rows, cols) : points;
      this.search ??= PointSearch.of(part, sign, this.control);
      this.searchClass(part, rows, cols, visitor, excludedInRow);
      if (classes) this.close();
    }
  }

  /** The search only narrows the columns down. Their values come from the plain metric. */
  private searchClass(
    points: PointValues,
    rows: Members,
    members: Members,
    visitor: Visitor,
    excludedInRow: Int32Array,
  ): void {
    const { sign, problem, conditions } = this.claim;
    const { dimension } = points;
    const measure = metricOf(points);
    const search = visitor.pricing?.error === Number.POSITIVE_INFINITY ? undefined : this.search;
    search?.begin(queryOf(visitor, points, rows, members));
    const found = new Int32Array(members.length).map((_, place) => place);
    const [cols, values] = [new Int32Array(found.length), new Float64Array(found.length)];
    const segment = segmentOver(values, cols);
    const worsening = sign * allowanceOf(points);
    const excluded = new ExcludedColumns(this.claim);
    const seen = new Set<string>();
    const mayRepeat = visitor.skipsRepeats && worsening === 0 && conditions.isEmpty;
    const keyOf = (place: number): string =>
      `${visitor.limit(rows[place])} ${points.rows.subarray(place * dimension, (place + 1) * dimension)}`;
    for (let place = 0; place < rows.length && !visitor.isDone; place++) {
      const row = rows[place];
      this.addWork(dimension);
      if (seen.size > 0 && seen.has(keyOf(place))) continue;
      for (let next = excluded.of(row) - 1; next >= 0; next--) excludedInRow[excluded.cols[next]] = row;
      const count = search ? search.find(place, found) : found.length;
      measure(place, found, count, values);
      for (let at = 0; at < count; at++) {
        cols[at] = members[found[at]];
        values[at] =
          excludedInRow[cols[at]] === row || conditions.brokenBy(row, cols[at])
            ? NOT_OPEN
            : values[at] + worsening;
      }
      segment.row = row;
      segment.worst = visitor.limit(row);
      segment.end = count;
      if (count > 0) visitor.visit(segment);
      if (mayRepeat && count > MANY_FOUND && !hasRow(problem.forbidden, row)) seen.add(keyOf(place));
      this.addWork(count * dimension);
    }
  }
}

type Members = ArrayLike<number>;

/** Lists the listed and the forbidden columns of each row, which are not open. The rows must be asked for in rising order. */
class ExcludedColumns {
  readonly cols: number[] = [];
  private readonly listed: Record<keyof PairList, Members>;
  private readonly forbidden: PairList;
  private nextListed = 0;
  private nextForbidden = 0;

  constructor({ listed, problem }: Claim) {
    this.listed = listed;
    this.forbidden = problem.forbidden;
  }

  /** Puts the row's columns into `cols`, in rising order, and gives their number. */
  of(row: number): number {
    const { listed, forbidden, cols } = this;
    const skip = ({ rows }: { rows: Members }, from: number): number =>
      from < rows.length && rows[from] < row ? lowerBound(rows, from, rows.length, row) : from;
    let [nextListed, nextForbidden, count] = [
      skip(listed, this.nextListed),
      skip(forbidden, this.nextForbidden),
      0,
    ];
    for (;;) {
      const hasListed = nextListed < listed.rows.length && listed.rows[nextListed] === row;
      const hasForbidden = nextForbidden < forbidden.rows.length && forbidden.rows[nextForbidden] === row;
      if (hasListed && !(hasForbidden && forbidden.cols[nextForbidden] < listed.cols[nextListed]))
        cols[count++] = listed.cols[nextListed++];
      else if (hasForbidden) cols[count++] = forbidden.cols[nextForbidden++];
      else break;
    }
    this.nextListed = nextListed;
    this.nextForbidden = nextForbidden;
    return count;
  }
}

/** Shows a copy of each segment, without the pairs that break a condition. */
function underConditions(conditions: Conditions, colCount: number, visit: Visit): Visit {
  const copy = segmentOver(new Float64Array(colCount), new Int32Array(colCount));
  return (segment) => {
    const { row, values, end } = segment;
    let count = 0;
    for (let at = segment.start; at < end; at++) {
      const col = colAt(segment, at);
      if (conditions.brokenBy(row, col)) continue;
      (copy.cols as Int32Array)[count] = col;
      copy.values[count++] = values[at];
    }
    copy.row = row;
    copy.end = count;
    if (count > 0) visit(copy);
  };
}

function hasRow({ rows }: PairList, row: number): boolean {
  return rows[lowerBound(rows, 0, rows.length, row)] === row;
}

function queryOf(visitor: Visitor, points: PointValues, rows: Members, cols: Members): Query {
  const { pricing, limit } = visitor;
  const colDuals = pricing && new Float64Array(2 * cols.length);
  for (let place = 0; pricing && colDuals && place < cols.length; place++) {
    colDuals[place] = pricing.cols[cols[place]];
    colDuals[cols.length + place] = pricing.cols[pricing.colCount + cols[place]];
  }
  // Among integers, a floor below 0 is also below -0.5. Asking for that spares the search all the ties.
  const margin = !visitor.raise && pricing?.isWhole() && hasOnlyWholeValues(points) ? 0.5 : 0;
  return {
    weight: Math.abs(pricing?.weight ?? 1),
    colDuals,
    aim(place, target) {
      const row = rows[place];
      const raise = visitor.raise?.(row) ?? 0;
      pricing?.moveTo(row, raise);
      target.worst = limit(row);
      target.head = pricing ? pricing.head : 0;
      target.rest = pricing ? pricing.rest - margin : raise;
    },
  };
}

function segmentOver(values: Float64Array, cols?: Int32Array): Segment {
  return { row: 0, worst: Number.NaN, values, cols, start: 0, end: 0, firstCol: 0 };
}

function sparseReader(values: SparseValues, visit: Visit): RowReader {
  const segment = segmentOver(values.values, values.cols);
  return (row, excluded, excludedCount) => {
    const end = values.rowStart[row + 1];
    segment.row = row;
    segment.start = values.rowStart[row];
    for (let next = 0; next <= excludedCount; next++) {
      segment.end = next < excludedCount ? lowerBound(values.cols, segment.start, end, excluded[next]) : end;
      if (segment.end > segment.start) visit(segment);
      if (segment.end === end) break;
      segment.start = segment.end + (values.cols[segment.end] === excluded[next] ? 1 : 0);
    }
    return end - values.rowStart[row];
  };
}

function denseReader(
  cells: Float64Array,
  colCount: number,
  checksum: Checksum | undefined,
  visit: Visit,
): RowReader {
  const segment = segmentOver(cells);
  return (row, excluded, excludedCount) => {
    segment.row = row;
    segment.firstCol = 0;
    for (let next = 0; next <= excludedCount; next++) {
      const endCol = next < excludedCount ? excluded[next] : colCount;
      segment.start = row * colCount + segment.firstCol;
      segment.end = row * colCount + endCol;
      if (segment.end > segment.start) visit(segment);
      segment.firstCol = endCol + 1;
    }
    checksum?.advance(8 * (row + 1) * colCount);
    return colCount;
  };
}
