// Matrix or edge list, and for an edge list which columns are which.
import { quote } from '../../model/errors.js';
import type { FileParameters } from '../../model/request.js';
import { ambiguous, counted, invalid } from '../resolve/faults.js';
import { endNamed, isSeries, namesValue } from './names.js';
import { type Cell, isBlank, textOf } from './sheet.js';
import { isKey, isNumber, isText } from './spelling.js';
import type { Table } from './survey.js';

/** The columns of row, column and value, counted from the table's left. */
export type EdgeColumns = [row: number, col: number, value: number];

const widthOf = ({ left, right }: Table): number => right - left;

/** A column's cells below the first row, which may be a header. */
function below({ head }: Table, column: number): Cell[] {
  return (head.length > 1 ? head.slice(1) : head).map((cells) => cells[column]);
}

export function isMostlyText(cells: Cell[]): boolean {
  return 2 * cells.filter(isText).length > cells.length;
}

function holdsText(table: Table, column: number): boolean {
  const top = table.head[0][column];
  return isMostlyText(isNumber(top) ? [top, ...below(table, column)] : below(table, column));
}

function chosenColumns(list: string, table: Table): EdgeColumns {
  const names = table.head[0].map((cell) => textOf(cell).toLowerCase());
  const columns = list.split(',').map((entry) => {
    const name = entry.trim();
    const column = /^\d+$/.test(name) ? Number(name) - 1 - table.left : names.indexOf(name.toLowerCase());
    if (column >= 0 && column < names.length) return column;
    throw invalid(
      `columns names ${quote(name)}, but the table has no such column. Give a name from its header, or a position from 1.`,
    );
  });
  if (columns.length === 3 && new Set(columns).size === 3) return columns as EdgeColumns;
  throw invalid(
    'columns must name three different columns: the row, the column and the value, as in columns=worker,task,cost.',
  );
}

/** The columns, where a header names all three, each once. */
function namedColumns({ head: [header] }: Table): EdgeColumns | undefined {
  const roles = [(cell: Cell) => endNamed(cell) === 0, (cell: Cell) => endNamed(cell) === 1, namesValue];
  if (!roles.every((role) => header.filter(role).length === 1)) return undefined;
  return roles.map((role) => header.findIndex(role)) as EdgeColumns;
}

/** The last three columns, where there are no more or only the unnamed index that pandas and R add. */
function plainColumns(table: Table, { index }: FileParameters): EdgeColumns | undefined {
  const [header] = table.head;
  const hasIndex = index ?? isBlank(header[0]);
  const first = widthOf(table) === 4 && hasIndex ? 1 : 0;
  if (widthOf(table) !== first + 3) return undefined;
  const valueIsElsewhere =
    isMostlyText(below(table, first + 2)) && [0, 1].some((end) => below(table, first + end).every(isNumber));
  const valueIsNamedElsewhere =
    header.slice(first, first + 2).some(namesValue) && !namesValue(header[first + 2]);
  return valueIsElsewhere || valueIsNamedElsewhere ? undefined : [first, first + 1, first + 2];
}

function edgeColumns(table: Table, parameters: FileParameters): EdgeColumns {
  if (widthOf(table) < 3)
    throw invalid(
      `An edge list has a row, a column and a value on each line, but this table has ${counted(widthOf(table), 'column')}.`,
    );
  const columns = namedColumns(table) ?? plainColumns(table, parameters);
  if (columns) return columns;
  throw ambiguous(
    'The table looks like an edge list, but it is not clear which of its columns hold the row, the column and the value. ' +
      'Name them in that order, by header or by position, as in columns=worker,task,cost or columns=1,2,4. If it is a matrix, with text only in its first row and column, add layout=matrix.',
  );
}

/** A few odd ids do not make an edge list a matrix. */
function couldBeEnds(cells: Cell[]): boolean {
  return 3 * cells.filter((cell) => !isKey(cell) && !isText(cell)).length <= cells.length;
}

/** The one column that the header names as values, or -1. */
function valueColumn({ head: [header] }: Table): number {
  return header.filter(namesValue).length === 1 ? header.findIndex(namesValue) : -1;
}

function threeColumnsAreEdges(table: Table, { index }: FileParameters): boolean | undefined {
  const [header] = table.head;
  const [first, second] = [0, 1].map((column) => below(table, column));
  if (index || isBlank(header[0])) return false;
  const hasLabels = isMostlyText(first);
  if (
    valueColumn(table) === 2 ||
    (hasLabels && new Set(first.map(textOf)).size < first.length && couldBeEnds(second))
  )
    return true;
  if (!couldBeEnds(first) || !couldBeEnds(second)) return false;
  const labelsTwoOfAKind =
    hasLabels && header.every(isText) && isSeries(header.slice(1)) && !isSeries(header);
  return labelsTwoOfAKind ? false : undefined;
}

function moreColumnsAreEdges(table: Table): boolean | undefined {
  const endsAt = (first: number): boolean =>
    couldBeEnds(below(table, first)) && couldBeEnds(below(table, first + 1));
  const value = valueColumn(table);
  if (widthOf(table) === 4 && isBlank(table.head[0][0]) && value === 3 && endsAt(1)) return true;
  return value > 0 && endsAt(0) ? undefined : false;
}

/** Whether the table is an edge list, or undefined where it could be either. */
function looksLikeEdges(table: Table, parameters: FileParameters): boolean | undefined {
  const width = widthOf(table);
  const [header] = table.head;
  if (width < 3) return false;
  if (namedColumns(table)) return true;
  const hasTextBesideLabels = header.some((_, column) => column > 0 && holdsText(table, column));
  // With few rows, or under an empty corner, one word among the numbers is more likely a bad value.
  const couldBeBadValue = width === 3 ? isBlank(header[0]) : table.head.length <= 2 && valueColumn(table) < 0;
  if (hasTextBesideLabels && !couldBeBadValue) return true;
  return width === 3 ? threeColumnsAreEdges(table, parameters) : moreColumnsAreEdges(table);
}

/** Undefined for a matrix. */
export function findEdgeColumns(table: Table, parameters: FileParameters): EdgeColumns | undefined {
  const { layout, columns } = parameters;
  if (layout === 'matrix' && columns !== undefined)
    throw invalid('columns picks the columns of an edge list, which contradicts layout=matrix.');
  if (columns !== undefined) return chosenColumns(columns, table);
  const isEdges = layout === undefined ? looksLikeEdges(table, parameters) : layout === 'edges';
  if (isEdges !== undefined) return isEdges ? edgeColumns(table, parameters) : undefined;
  throw ambiguous(
    `The table has ${widthOf(table)} columns, and could be a matrix or an edge list with a row, a column and a value on each line. Add layout=matrix or layout=edges.`,
  );
}
