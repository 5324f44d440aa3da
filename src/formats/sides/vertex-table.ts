import { aliasing } from '../file/names.js';
import { checkVertexCount } from '../resolve/context.js';
import { invalid } from '../resolve/faults.js';
import { idFault } from '../resolve/ids.js';
import { amountNamed, namePartsIn, namesLoads } from '../table/names.js';
import { findColumns, ignoredLines } from '../table/selection.js';
import { cellFault, isBlank, type Row } from '../table/sheet.js';
import { isNumber } from '../table/spelling.js';
import { readHead, surveyList } from '../table/survey.js';
import { bodyRows, idAt, type Table } from '../table/table.js';
import type { SidePart } from '../upload/index.js';
import { Columns } from './columns.js';
import { openPart, type PartContext } from './part.js';

/** An outline is one way to read a table: with its first line as a header or not, and with its ids in these columns. */
export interface Outline {
  columns: Columns;
  idColumns: number[];
}

export interface Line {
  id: string;
  row: Row;
}

/** Spaces separate the cells only under a header such as "name max". Else they are part of a name. */
export async function openVertexTable(part: SidePart, context: PartContext): Promise<Table> {
  const { parameters } = context;
  let sheet = await openPart(part, context);
  const namesAmount = ({ cells }: Row): boolean => cells.slice(1).some(amountNamed);
  if (sheet.delimiter === ' ' && !parameters.delimiter && !readHead(sheet).slice(0, 9).some(namesAmount))
    sheet = await openPart(part, { ...context, parameters: { ...parameters, delimiter: 'comma' } });
  const from = (line: number): Table => surveyList(sheet, context, line - 1);
  const found = surveyList(sheet, context);
  // A header with nothing above the ids, as pandas writes it, has one cell and so looks like a title.
  const title = found.titles.at(-1);
  const lacksCorner =
    title?.line === found.firstLine - 1 && isBlank(title.cells[found.left]) && found.head[0].some(isNumber);
  const table = lacksCorner ? from(title.line) : found;
  // Lines that name no amount, above one that does, are titles or only group the columns.
  const at = table.head.slice(0, 9).findIndex((cells) => cells.slice(1).some((cell) => namesLoads(cell)));
  const isHeader =
    at > 0 &&
    !table.head[at].some(isNumber) &&
    !table.head[0].some(amountNamed) &&
    table.head[at + 1]?.some(isNumber);
  if (table.rowCount === 1 && table.head[0].slice(1).some(amountNamed))
    throw invalid('The table has only a header.');
  if (!isHeader || parameters.skipRows !== undefined) return table;
  const titles = [
    ...table.titles,
    ...table.head.slice(0, at).map((cells, row) => ({ line: table.headLines[row], cells })),
  ];
  return { ...from(table.headLines[at]), titles };
}

const MOST_ID_COLUMNS = 6;

/** Lists the ways to read a table, the likeliest first. The names in the main file later show which is right. */
export function outlinesOf(table: Table, { parameters }: PartContext): Outline[] {
  const [top] = table.head;
  const startsWithData = top.slice(1).some(isNumber) && !top.some(amountNamed);
  const headers =
    parameters.header === undefined ? (startsWithData ? [false, true] : [true, false]) : [parameters.header];
  const [likely, other] = headers.map((hasHeader) => new Columns(table, hasHeader, parameters));
  const mayLackHeader = other !== undefined && !top.slice(1).some(amountNamed);
  if (parameters.id !== undefined)
    return [{ columns: likely, idColumns: findColumns(table, parameters.id, 'id') }];
  const filled = likely.filled();
  const isIndex =
    filled.length > 2 &&
    !likely.header(filled[0]) &&
    likely.isRunningNumber(filled[0]) &&
    !likely.holdsNumbers(filled[1]);
  const [first = 0, ...rest] = filled.slice(Number(isIndex));
  const couldBeIds = (column: number): boolean =>
    !amountNamed(likely.header(column)) &&
    new Set(likely.sample(column)).size === table.head.length - Number(likely.hasHeader);
  const nameParts = likely.hasHeader ? namePartsIn(top) : [];
  const idColumns = [
    [first],
    ...(nameParts.length > 0 ? [nameParts, [...nameParts].reverse()] : []),
    ...[...rest.filter(couldBeIds).slice(0, MOST_ID_COLUMNS), ...(isIndex ? [filled[0]] : [])].map(
      (column) => [column],
    ),
  ];
  return [
    ...idColumns.map((ids) => ({ columns: likely, idColumns: ids })),
    ...(mayLackHeader ? [{ columns: other, idColumns: [first] }] : []),
  ];
}

export function* linesOf(
  { columns: { table, hasHeader }, idColumns }: Outline,
  context: PartContext,
): Generator<Line> {
  const dropped = ignoredLines(table, idColumns[0], context.parameters);
  let count = 0;
  for (const row of bodyRows(table, hasHeader)) {
    if (dropped.has(row.line)) continue;
    checkVertexCount(++count, 'or more vertices on a side', context);
    yield { id: idAt(table, row, idColumns), row };
  }
}

export function checkId({ id, row }: Line, { columns: { table }, idColumns }: Outline): void {
  const fault = idFault(id);
  const choices = id === '' ? [{ label: 'Leave the line out', set: aliasing([id], null) }] : undefined;
  if (fault) throw cellFault(table.sheet, row.line, table.left + idColumns[0], fault, choices);
}
