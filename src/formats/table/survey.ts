// One pass over a sheet finds the bounds of its table, and what else the sheet holds.
import { quote } from '../../model/errors.js';
import { counted, firstFew } from '../../model/words.js';
import type { FileContext } from '../file/context.js';
import { checkMatrixShape } from '../resolve/context.js';
import { invalid, tooLarge } from '../resolve/faults.js';
import { ask } from '../resolve/questions.js';
import { dividingColumn, MOST_BLOCKS, numbersIn, startsBlock, whichBlock } from './blocks.js';
import { cellFault, extentOf, filledIn, isBlank, type Row, type Sheet, textOf } from './sheet.js';
import { isText } from './spelling.js';
import { bodyRows, isEmptyRow, TAIL_ROWS, type Table } from './table.js';
import { findListTop, findTop, usualLength, withBothHeaderRows } from './titles.js';

const MOST_LIST_COLUMNS = 1000;
const HEAD_ROWS = 1000;
const HEAD_CELLS = 50_000;
/** The head has at least this many rows, unless they are so wide that they would fill the heap. */
const LEAST_HEAD_ROWS = 8;
const MOST_HEAD_CELLS = 5_000_000;

export function readHead(sheet: Sheet, skipRows = 0): Row[] {
  const head: Row[] = [];
  let cells = 0;
  for (const row of sheet.rows()) {
    if (row.line <= skipRows || isEmptyRow(row)) continue;
    head.push(row);
    cells += row.cells.length;
    if (head.length === HEAD_ROWS || cells > (head.length < LEAST_HEAD_ROWS ? MOST_HEAD_CELLS : HEAD_CELLS))
      break;
  }
  if (head.length === 0)
    throw invalid(`The table has no rows${skipRows ? ` after the ${skipRows} that are passed over` : ''}.`);
  return head;
}

interface Bounds extends Pick<Table, 'left' | 'right' | 'rowCount' | 'tail' | 'hasEmptyRows'> {
  /** The rows that open a further block. */
  starts: Row[];
  /** A row with more or fewer cells than the others. */
  ragged?: Row;
}

/** Finds the bounds of the table. `length` is the number of cells that every row must have, if there is one. */
function measure(
  rows: Iterable<Row>,
  length: number | undefined,
  { limits, parameters }: FileContext,
): Bounds {
  const bounds: Bounds = { left: Infinity, right: 0, rowCount: 0, tail: [], hasEmptyRows: false, starts: [] };
  const mostRows = Math.max(limits.vertices, limits.edges) + 2;
  let [first, before, shortest]: (Row | undefined)[] = [];
  let afterGap = false;
  for (const row of rows) {
    const { cells } = row;
    const extent = extentOf(cells);
    bounds.hasEmptyRows ||= extent === 0 && cells.length > 1;
    afterGap ||= extent === 0;
    if (extent === 0) continue;
    const isNote = length !== undefined && length > 1 && cells.length === 1 && isText(cells[0]);
    first ??= row;
    if (before && bounds.starts.length < MOST_BLOCKS && (afterGap || length !== undefined))
      if (isNote || startsBlock(row, before, first, afterGap, parameters)) bounds.starts.push(row);
    [before, afterGap] = [row, false];
    if (length !== undefined && extent > length) bounds.ragged ??= row;
    if (!isNote && cells.length < (shortest?.cells.length ?? Infinity)) shortest = row;
    if (bounds.left > 0)
      bounds.left = Math.min(
        bounds.left,
        cells.findIndex((cell) => !isBlank(cell)),
      );
    bounds.right = Math.max(bounds.right, extent);
    bounds.tail[bounds.rowCount % TAIL_ROWS] = row;
    if (++bounds.rowCount > mostRows)
      throw tooLarge(
        `The table has more than ${limits.vertices} rows and ${limits.edges} edges, which are the limits.`,
      );
  }
  if (length !== undefined && shortest && shortest.cells.length < bounds.right) bounds.ragged ??= shortest;
  bounds.tail.sort((one, other) => one.line - other.line);
  return bounds;
}

function raggedFault(
  { line, cells }: Row,
  length: number,
  sheet: Sheet,
  top: Row,
  { parameters }: FileContext,
): Error {
  const mayBeChoices =
    parameters.layout === undefined && cells.slice(1).every((cell) => !/[.,]\d/.test(textOf(cell)));
  return cellFault(
    sheet,
    line,
    undefined,
    `has ${counted(cells.length, 'cell')} (${quote(cells.slice(0, 9).join(sheet.delimiter))}), but other rows have ${length}.`,
    [
      { label: 'Give every row as many, and quote a cell that holds the separator' },
      ...(mayBeChoices ? [{ label: 'Each line lists what its row chose', set: { layout: 'choices' } }] : []),
      ...(line === top.line ? [{ label: 'It is a title', set: { skipRows: line } }] : []),
    ],
  );
}

/** Whether each row is one cell longer than the one before, but for a header. */
function isTriangle(head: Row[]): boolean {
  const [{ cells: first }] = head;
  const rows = head.slice(Number(isBlank(first[0]) || first.every(isText)));
  return rows.length > 1 && rows.every(({ cells }, at) => cells.length === rows[0].cells.length + at);
}

/** In a `list`, a row may end early, and only lines of one cell are titles. */
export function surveyTable(sheet: Sheet, context: FileContext, form: 'grid' | 'list'): Table {
  const { parameters } = context;
  const above = readHead(sheet, parameters.skipRows);
  const found = form === 'list' ? findListTop(above, parameters) : findTop(above, sheet, parameters);
  const top = parameters.header === false ? found : withBothHeaderRows(found, above, form);
  const titles = above.filter(({ line }) => line < top.line);
  const headRows = [top, ...above.slice(titles.length + 1)];
  // With only two rows, the first says how long a row is.
  const usual = headRows.length > 2 ? usualLength(headRows) : top.cells.length;
  // Empty cells that open a CSV file may be a row of the matrix. In a workbook they are a margin.
  const from =
    sheet.delimiter !== undefined && titles.length === 0 ? (parameters.skipRows ?? 0) + 1 : top.line;
  function* rows(): Generator<Row> {
    for (const row of sheet.rows()) if (row.line >= from) yield row.line === top.line ? top : row;
  }

  const mayEndEarly = form === 'list' || (context.pairing && isTriangle(headRows));
  const { starts, ragged, ...bounds } = measure(rows(), mayEndEarly ? undefined : usual, context);
  const { left, right } = bounds;
  if (form === 'list' && right > MOST_LIST_COLUMNS)
    throw tooLarge(`The table has ${right} columns, and the limit for a list is ${MOST_LIST_COLUMNS}.`);
  if (form === 'grid' && mayEndEarly) checkMatrixShape(right - 1, right - 1, context);
  if (titles.some((row) => numbersIn(row) > 1)) starts.unshift(top);
  const asksBlock = parameters.range === undefined;
  if (
    ragged &&
    !(asksBlock && starts.some(({ line }) => line <= ragged.line) && numbersIn(top) + numbersIn(ragged) > 0)
  )
    throw raggedFault(ragged, usual, sheet, top, context);
  const positions = Array.from({ length: ragged ? 0 : right - left }, (_, column) => left + column + 1);
  const head = headRows.map(({ cells }) => positions.map((position) => cells[position - 1] ?? ''));
  const divider = parameters.ignore === undefined ? dividingColumn(head) : -1;
  if (asksBlock && (starts.length > 0 || divider >= 0))
    throw whichBlock(sheet, starts, divider < 0 ? undefined : left + divider, context);
  return {
    ...bounds,
    sheet,
    head,
    headLines: headRows.map(({ line }) => line),
    titles,
    positions,
    firstLine: top.line,
    length: mayEndEarly ? right : usual,
    lacksCorner: !above.includes(found),
    ignored: sheet.ignored ?? [],
    rows,
  };
}

/** Surveys a list that starts after line `skipRows`. */
export function surveyList(
  sheet: Sheet,
  context: FileContext,
  skipRows = context.parameters.skipRows,
): Table {
  return surveyTable(sheet, { ...context, parameters: { ...context.parameters, skipRows } }, 'list');
}

/** Asks about the table's hidden rows, and about the hidden ones among these columns of `head`. */
export function checkShown(table: Table, columns: number[], context: FileContext): void {
  const { sheet, left, head } = table;
  if (!sheet.hides) return;
  const hidden: { line?: number; column?: number; label: string }[] = [];
  for (const row of bodyRows(table, false))
    if (sheet.hides(sheet.at(row.line))) hidden.push({ line: row.line, label: textOf(filledIn(row)[0]) });
  for (const column of columns)
    if (sheet.hides(sheet.at(undefined, left + column)))
      hidden.push({ column: left + column, label: textOf(head[0][column]) });
  if (hidden.length === 0) return;
  const some = firstFew(
    hidden,
    5,
    ({ line, column, label }) => `${sheet.place(line, column)} (${quote(label)})`,
  );
  ask(context, {
    about: 'hidden',
    place: sheet.at(hidden[0].line, hidden[0].column),
    text: `The sheet has hidden cells: ${some}. Do they take part?`,
    choices: [
      { label: 'No: read only what is shown', set: { hidden: 'skip' } },
      { label: 'Yes: read them too', set: { hidden: 'read' } },
    ],
  });
}
