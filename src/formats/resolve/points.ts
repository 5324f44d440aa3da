import { MatchproofError } from '../../model/errors.js';
import { METRICS, type Metric, type PointValues } from '../../model/problem.js';
import { isRecord } from '../../model/records.js';
import { counted } from '../../model/words.js';
import type { ReadContext } from './context.js';
import { checkFieldNames, invalid, isFiniteNumber, isList, mismatch, oneOf } from './faults.js';
import type { SideName } from './ids.js';
import { badCell, NumberTable, packTable, pointList, type TableKind } from './table.js';

const FIXED_FORMS: Partial<Record<Metric, string[]>> = {
  iou: ['x1', 'y1', 'x2', 'y2'],
  haversine: ['lat', 'lon'],
};

/** Below this, no square, sum of squares or product of two squared lengths leaves float64. */
const LARGEST_MAGNITUDE = 1e150;

function outOfRange(place: string, what: string): MatchproofError {
  return new MatchproofError(
    'numeric_range',
    `${place} has ${what}, so float64 cannot hold its distances. Rescale the points.`,
  );
}

function checkDirection(point: Float64Array, place: () => string): void {
  let squaredLength = 0;
  for (const coordinate of point) squaredLength += coordinate * coordinate;
  if (squaredLength >= 1 / LARGEST_MAGNITUDE && squaredLength <= LARGEST_MAGNITUDE) return;
  if (point.some((coordinate) => coordinate !== 0))
    throw outOfRange(place(), `the squared length ${squaredLength}`);
  throw invalid(
    `${place()} is a zero vector, which has no cosine with any other. Remove it, or use another metric.`,
  );
}

function checkBox([x1, y1, x2, y2]: Float64Array, place: () => string): void {
  if (x1 <= x2 && y1 <= y2) return;
  throw invalid(
    `${place()} is an inverted box: [${x1}, ${y1}, ${x2}, ${y2}]. Send [x1, y1, x2, y2] with x1 ≤ x2 and y1 ≤ y2, not a width and a height.`,
  );
}

function checkPosition([lat, lon]: Float64Array, place: () => string): void {
  if (Math.abs(lat) <= 90 && Math.abs(lon) <= 360) return;
  throw invalid(
    `${place()} is [${lat}, ${lon}]. Send [lat, lon] in degrees, with the latitude first and within ±90, and the longitude within ±360.`,
  );
}

const POINT_CHECKS: Partial<Record<Metric, (point: Float64Array, place: () => string) => void>> = {
  cosine: checkDirection,
  iou: checkBox,
  haversine: checkPosition,
};

/** A list of numbers is a list of points in one dimension. */
function packPoints(given: unknown, kind: TableKind, context: ReadContext): NumberTable {
  if (!isList(given) || isList(given[0])) return packTable(given, kind, 'min', context);
  const dimension = Math.min(given.length, 1);
  const values = kind.allocate(given.length, dimension, context);
  for (let index = 0; index < given.length; index++) {
    const value = given[index];
    if (!isFiniteNumber(value)) throw mismatch(`${kind.name}[${index}]`, value, 'a finite number');
    values.cells[index] = value;
  }
  return new NumberTable(given.length, dimension, values);
}

function readSide(
  given: unknown,
  side: SideName['field'],
  metric: Metric,
  context: ReadContext,
): NumberTable {
  const kind = pointList(side);
  const table = packPoints(given, kind, context);
  const { rowCount: count, colCount: dimension } = table;
  const { cells } = table.values;
  const form = FIXED_FORMS[metric];
  if (count > 0 && (form ? dimension !== form.length : dimension === 0)) {
    const needs = form ? `[${form.join(', ')}]` : 'at least one';
    throw invalid(`${kind.name}[0] has ${counted(dimension, 'coordinate')}, but ${metric} needs ${needs}.`);
  }
  const check = POINT_CHECKS[metric];
  for (let index = 0, cell = 0; index < count; index++) {
    for (let axis = 0; axis < dimension; axis++, cell++) {
      if (Math.abs(cells[cell]) <= LARGEST_MAGNITUDE) continue;
      if (!Number.isFinite(cells[cell])) throw badCell(kind, index, axis, cells[cell]);
      throw outOfRange(`${kind.name}[${index}]`, `the coordinate ${cells[cell]}`);
    }
    check?.(cells.subarray(cell - dimension, cell), () => `${kind.name}[${index}]`);
    if (index % 1024 === 1023) context.control.checkpoint();
  }
  return table;
}

/** With one side, its points are both the rows and the columns. */
export function resolvePoints(
  given: unknown,
  sides: SideName['field'][],
  context: ReadContext,
): { values: PointValues; rowCount: number; colCount: number } {
  if (!isRecord(given)) throw mismatch('points', given, `{${sides.join(', ')}, metric}`);
  checkFieldNames(given, [...sides, 'metric'], 'points');
  const metric = oneOf(given.metric, METRICS, 'points.metric');
  const [rows, cols = rows] = sides.map((side) => readSide(given[side], side, metric, context));
  if (rows.rowCount > 0 && cols.rowCount > 0 && rows.colCount !== cols.colCount) {
    throw invalid(
      `points.rows have ${counted(rows.colCount, 'coordinate')} each, but points.cols have ${cols.colCount}. Give both sides the same number.`,
    );
  }
  const dimension = rows.colCount || cols.colCount || (FIXED_FORMS[metric]?.length ?? 1);
  return {
    values: { kind: 'points', metric, dimension, rows: rows.values.cells, cols: cols.values.cells },
    rowCount: rows.rowCount,
    colCount: cols.rowCount,
  };
}
