// Finds the ids and the coordinates in a table of points, and matches the coordinates of two such tables.
import { questionError } from '../../model/errors.js';
import type { Metric } from '../../model/problem.js';
import type { Choice } from '../../model/question.js';
import { capitalised, firstFew } from '../../model/words.js';
import type { FileContext } from '../file/context.js';
import { typedForm } from '../file/likeness.js';
import { invalid } from '../resolve/faults.js';
import type { SideName } from '../resolve/ids.js';
import { indices } from '../resolve/lists.js';
import { ask, unclear } from '../resolve/questions.js';
import { amountNamed, isSeries, namesLabels } from '../table/names.js';
import { findColumns, withoutIgnored } from '../table/selection.js';
import { isBlank, type Sheet, textOf } from '../table/sheet.js';
import { countsUp, isFraction, isKey, isNumber } from '../table/spelling.js';
import { surveyTable } from '../table/survey.js';
import type { Table } from '../table/table.js';
import { axisOf, axisOrder } from './axes.js';
import { Columns } from './columns.js';
import type { PartContext } from './part.js';
import type { RuleColumn } from './rule-columns.js';
import { ruleColumns } from './rule-columns.js';

export interface PointTable {
  columns: Columns;
  idColumns: number[];
  coordinates: number[];
  /** Whether the user named the coordinates, and so their order. */
  isStated: boolean;
  ignored: string[];
  /** The columns that rules use, which are neither ids nor coordinates. */
  rules: RuleColumn[];
}

const NO_CORNERS = 'A box needs the corners x1, y1, x2 and y2, not a width and a height.';
const DIMENSIONS: Partial<Record<Metric, number>> = { haversine: 2, iou: 4 };

function hasHeader({ head: [first, ...rest], sheet, firstLine }: Table, context: FileContext): boolean {
  if (context.parameters.header !== undefined) return context.parameters.header;
  // pandas numbers unnamed columns from 0.
  const named = isBlank(first[0]) ? first.slice(1) : first;
  const isNumbered = named.every((cell, at) => textOf(cell) === String(at));
  if (!first.some(isNumber) || (isNumbered && named !== first)) return true;
  if (!isNumbered || (named.length < 2 && !rest.some((cells) => cells.some(isFraction)))) return false;
  ask(context, {
    about: 'header',
    place: sheet.at(firstLine),
    text: `${capitalised(sheet.place(firstLine))} counts from 0. Is it a header or a point?`,
    choices: [
      { label: 'A header', set: { header: true } },
      { label: 'A point', set: { header: false } },
    ],
  });
  return true;
}

function idColumnsOf(
  columns: Columns,
  named: number[] | undefined,
  metric: Metric,
  context: PartContext,
): number[] {
  const { id, index } = context.parameters;
  const filled = columns.filled();
  if (id !== undefined) return findColumns(columns.table, id, 'id');
  if (index !== undefined) return index ? filled.slice(0, 1) : [];
  const [first, ...rest] = filled;
  const lineCount = columns.table.head.length - Number(columns.hasHeader);
  const isDistinct = (column: number): boolean => new Set(columns.sample(column)).size === lineCount;
  const isAxis = (column: number): boolean =>
    named?.includes(column) ?? axisOf(columns.header(column)) !== undefined;
  const free = filled.filter((column) => !isAxis(column));
  if (rest.length === 0) return [];
  if (columns.hasHeader && !columns.header(first))
    return [rest.length > 1 && !columns.holdsNumbers(rest[0]) ? rest[0] : first];
  const isLabels = (column: number): boolean =>
    !columns.holdsNumbers(column) || namesLabels(columns.header(column));
  const labels = free.filter(isLabels);
  if (labels[0] === first) return [labels.find(isDistinct) ?? first];
  const areKeys =
    free[0] === first &&
    columns.sample(first).every(isKey) &&
    isDistinct(first) &&
    !amountNamed(columns.header(first));
  const dimensions = DIMENSIONS[metric];
  if (areKeys && (rest.length === dimensions || rest.filter(isAxis).length > (named ? 0 : 1))) return [first];
  const headers = filled.map((column) => columns.header(column));
  const looksLikeIds = columns.hasHeader
    ? lineCount > 1 && !isSeries(headers) && !headers.every((header) => /^(.|\d+)$/u.test(header))
    : lineCount > 2 &&
      (columns.isRunningNumber(first) ||
        columns.sample(rest[0]).every(isFraction) ||
        countsUp(columns.sample(first)));
  if (!areKeys || !looksLikeIds || filled.length === dimensions) return labels.filter(isDistinct).slice(0, 1);
  ask(context, {
    about: 'ids_or_coordinates',
    place: columns.table.sheet.at(undefined, columns.table.left + first),
    text: `${capitalised(columns.title(first))} has whole numbers that all differ. Are they ids, or a coordinate?`,
    choices: [
      { label: 'Ids', set: { index: true } },
      { label: 'A coordinate', set: { index: false } },
    ],
  });
  return [first];
}

function naming(columns: Columns, chosen: number[]): Choice {
  const label = capitalised(firstFew(chosen, 10, (column) => columns.title(column)));
  return { label, set: { columns: chosen.map((column) => columns.name(column)) } };
}

/** Every column of numbers is a coordinate, unless the headers or the metric say otherwise. Then the user is asked. */
function coordinatesOf(
  columns: Columns,
  idColumns: number[],
  metric: Metric,
  context: FileContext,
): number[] {
  const rest = columns.filled().filter((column) => !idColumns.includes(column));
  const isUnnamedIndex = (column: number): boolean =>
    !columns.header(column) && columns.isRunningNumber(column);
  const isAxis = (column: number): boolean => axisOf(columns.header(column)) !== undefined;
  if (!columns.hasHeader) return rest;
  const numeric = rest.filter(
    (column) =>
      !isUnnamedIndex(column) &&
      (isAxis(column) || columns.sample(column).some(isNumber) || columns.table.rowCount === 1),
  );
  const headers = numeric.map((column) => columns.header(column));
  const axes = numeric.filter(isAxis);
  const dimensions = DIMENSIONS[metric];
  const isNumbered = headers.every((header) => /^\d+$/.test(header));
  if (axisOrder(headers, metric) && numeric.length === (dimensions ?? numeric.length)) return numeric;
  let candidates: number[][];
  if (axes.length > 1 && !(isSeries(headers) && !dimensions)) {
    // A line with two points, such as a pickup and a drop-off, names each axis twice.
    const size = dimensions ?? new Set(axes.map((column) => axisOf(columns.header(column)))).size;
    candidates = axes.flatMap((_, at) =>
      at % size === 0 && at + size <= axes.length ? [axes.slice(at, at + size)] : [],
    );
  } else if (metric === 'haversine' && numeric.length === 2 && !isNumbered)
    candidates = [numeric, [...numeric].reverse()];
  else if (headers.some(amountNamed))
    candidates = [numeric.filter((column) => !amountNamed(columns.header(column)))];
  else return numeric;
  if (candidates.length === 0 && metric === 'iou') throw invalid(NO_CORNERS);
  candidates = candidates.filter(({ length }) => length > 0);
  const choices = candidates.map((chosen) => naming(columns, chosen));
  if (!dimensions) choices.push({ ...naming(columns, numeric), label: 'All of them' });
  if (candidates.length === 0) return numeric;
  ask(context, {
    about: 'coordinates',
    place: columns.table.sheet.at(columns.table.firstLine),
    text: `The points have numbers under ${naming(columns, numeric).label}. Which are the coordinates${metric === 'haversine' ? ', with the latitude first' : ''}?`,
    choices,
  });
  return candidates[0];
}

export function surveyPoints(sheet: Sheet, metric: Metric, side: SideName, context: PartContext): PointTable {
  const { parameters } = context;
  const whole = surveyTable(sheet, context, 'grid');
  const table = withoutIgnored(whole, { ignoreRows: parameters.ignoreRows }, () => 0);
  const columns = new Columns(table, hasHeader(table, context), parameters);
  const rules = ruleColumns(columns, side, context.fields, context);
  const ruled = rules.map(({ column }) => column);
  columns.setAside(ruled);
  const named =
    parameters.columns === undefined ? undefined : findColumns(table, parameters.columns, 'columns');
  const idColumns = idColumnsOf(columns, named, metric, context);
  const found = named ?? coordinatesOf(columns, idColumns, metric, context);
  const headers = found.map((column) => columns.header(column));
  if (metric === 'iou' && headers.map(axisOf).includes('x')) throw invalid(NO_CORNERS);
  const coordinates = axisOrder(headers, metric)?.map((at) => found[at]) ?? found;
  const ignored = columns.leftOut(columns.unused([...idColumns, ...coordinates, ...ruled], context));
  return { columns, idColumns, coordinates, isStated: named !== undefined, ignored, rules };
}

/** Returns the coordinates' headers, or undefined where they have none and so go by position. */
export function namesOf({ columns, coordinates }: PointTable): string[] | undefined {
  const names = coordinates.map((column) => columns.header(column));
  return names.every((name) => /\p{L}/u.test(name)) ? names : undefined;
}

/** Puts the coordinates of `cols` in the order of those of `rows`. */
export function alignCoordinates(rows: PointTable, cols: PointTable, context: FileContext): void {
  const [rowNames, colNames] = [namesOf(rows), namesOf(cols)];
  if (!rowNames || !colNames) return;
  const areAxes = [rowNames, colNames].map((names) => axisOrder(names, 'euclidean') !== undefined);
  const keysOf = (names: string[]): string[] =>
    names.map((name) => (areAxes.every(Boolean) && axisOf(name)) || typedForm(name));
  const [rowKeys, colKeys] = [keysOf(rowNames), keysOf(colNames)];
  const positions = new Map(colKeys.map((key, at) => [key, at]));
  const shared = [...new Set(rowKeys)].filter((key) => positions.has(key));
  const ofRows = shared.map((key) => rows.coordinates[rowKeys.indexOf(key)]);
  const ofCols = shared.map((key) => cols.coordinates[positions.get(key) ?? 0]);
  const isAsLong = rowKeys.length === colKeys.length;
  if (isAsLong && shared.length === rowKeys.length) cols.coordinates = ofCols;
  if (
    isAsLong &&
    (shared.length === rowKeys.length || rows.isStated || cols.isStated || `${rowKeys}` === `${colKeys}`)
  )
    return;
  // An open question about one of the files may settle this too, so only that is asked.
  if (context.asked?.length) throw questionError([]);

  const pairing = (first: number[], second: number[]): Choice => {
    const label = firstFew(
      indices(first.length),
      6,
      (at) => `${rows.columns.title(first[at])} with ${cols.columns.title(second[at])}`,
    );
    const parts = { rowPoints: naming(rows.columns, first).set, colPoints: naming(cols.columns, second).set };
    return { label, set: { parts } };
  };
  const others = (all: number[], some: number[]): number[] => all.filter((column) => !some.includes(column));
  const [restOfRows, restOfCols] = [others(rows.coordinates, ofRows), others(cols.coordinates, ofCols)];
  const [own, turned] = [rows.coordinates, cols.coordinates].map((pair) => [...pair].reverse());
  const choices = [
    ...(shared.length > 0 ? [pairing(ofRows, ofCols)] : []),
    ...(isAsLong ? [pairing([...ofRows, ...restOfRows], [...ofCols, ...restOfCols])] : []),
    // Axes are always put in their order, so the other side is the one that is turned.
    ...(isAsLong && shared.length === 0 && rowKeys.length === 2
      ? [areAxes[1] ? pairing(own, cols.coordinates) : pairing(rows.coordinates, turned)]
      : []),
    { label: 'Give the same coordinates the same headers in both files' },
  ];
  const [first, second] = [rows, cols].map(({ columns, coordinates }) => naming(columns, coordinates).label);
  const text = `One file of points has ${first}, and the other ${second}. Which coordinates go together?`;
  throw unclear('coordinates', { part: 'colPoints' }, text, choices);
}
