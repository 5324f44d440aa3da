import { quote } from '../../model/errors.js';
import type { FileContext } from '../file.js';
import { ambiguous, counted, invalid, tooLarge } from '../resolve/faults.js';
import { type Cell, capitalised, extentOf, isBlank, type Row, type Sheet, textOf } from './sheet.js';
import { isNumber } from './spelling.js';
import { findTop, type Top, usualLength } from './titles.js';

/** The part of a sheet that holds the table, without titles, margins and totals. */
export interface Table {
  sheet: Sheet;
  /** The cells of the first rows, from `left` up to `right`. The layout is judged by these. */
  head: Cell[][];
  firstLine: number;
  /** The line of the last row that is not empty. */
  lastLine: number;
  /** Rows that are not empty. */
  rowCount: number;
  left: number;
  right: number;
  /** Cells in a row, with empty ones at both ends. */
  length: number;
  lacksCorner: boolean;
  /** Whether some row has several cells, all empty. */
  hasEmptyRows: boolean;
  /** Every row, empty ones included, and with all its cells. */
  rows(): Iterable<Row>;
}

const HEAD_ROWS = 1000;
const HEAD_CELLS = 50_000;
/** However wide they are, as long as the heap has room. */
const LEAST_HEAD_ROWS = 8;
const MOST_HEAD_CELLS = 5_000_000;

export const isEmptyRow = ({ cells }: Row): boolean => cells.every(isBlank);

function readHead(sheet: Sheet, skipRows = 0): Row[] {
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
    throw invalid(
      `The table has no rows${skipRows ? ` after the ${skipRows} that skipRows passes over` : ''}.`,
    );
  return head;
}

function withCorner(row: Row, top: Top): Row {
  return top.lacksCorner && row.line === top.line ? { line: row.line, cells: ['', ...row.cells] } : row;
}

function ragged({ line, cells }: Row, length: number, sheet: Sheet): Error {
  const start = quote(cells.slice(0, 9).join(sheet.delimiter));
  return invalid(
    `${capitalised(sheet.place(line))} has ${counted(cells.length, 'cell')} (${start}), but other rows have ${length}. ` +
      'Give every row as many, and quote a cell that holds the separator. Rows above the table can be passed over with skipRows.',
  );
}

const TOTAL =
  /^((grand|row|col(umn)?)[ _])?(totals?|totale|totaal|sum|summe|suma|somme|gesamt|итого|合计|合計):?$/i;

/** Whether the last row or column, labelled so, is to be left out. */
function dropsTotals(
  label: Cell | undefined,
  place: string,
  noun: string,
  { parameters }: FileContext,
): boolean {
  if (!TOTAL.test(textOf(label))) return false;
  if (parameters.totals) return parameters.totals === 'drop';
  throw ambiguous(
    `The last ${noun} is labelled ${quote(textOf(label))}, at ${place}. If it sums the others, add totals=drop; if it is a ${noun} like them, add totals=keep.`,
  );
}

interface Bounds {
  left: number;
  right: number;
  rowCount: number;
  last: Row;
  lineBeforeLast: number;
  hasEmptyRows: boolean;
}

function measure(
  rows: Iterable<Row>,
  first: Row,
  length: number,
  sheet: Sheet,
  { limits }: FileContext,
): Bounds {
  const bounds = { left: length, right: 0, rowCount: 0, last: first, lineBeforeLast: 0, hasEmptyRows: false };
  const mostRows = Math.max(limits.vertices, limits.edges) + 2;
  let shortest = first;
  for (const row of rows) {
    const extent = extentOf(row.cells);
    bounds.hasEmptyRows ||= extent === 0 && row.cells.length > 1;
    if (extent === 0) continue;
    if (extent > length) throw ragged(row, length, sheet);
    if (row.cells.length < shortest.cells.length) shortest = row;
    if (++bounds.rowCount > mostRows)
      throw tooLarge(
        `The table has more than ${limits.vertices} rows and ${limits.edges} edges, which are the limits.`,
      );
    if (bounds.left > 0)
      bounds.left = Math.min(
        bounds.left,
        row.cells.findIndex((cell) => !isBlank(cell)),
      );
    bounds.right = Math.max(bounds.right, extent);
    bounds.lineBeforeLast = bounds.last.line;
    bounds.last = row;
  }
  if (shortest.cells.length < bounds.right) throw ragged(shortest, length, sheet);
  return bounds;
}

export function surveyTable(sheet: Sheet, context: FileContext): Table {
  const above = readHead(sheet, context.parameters.skipRows);
  const top = findTop(above, sheet, context.parameters);
  const head = above.filter(({ line }) => line >= top.line).map((row) => withCorner(row, top));
  // With only two rows, the first says how long a row is.
  const length = head.length > 2 ? usualLength(head) : head[0].cells.length;
  // Empty cells that open a CSV file may be a row of the matrix. In a workbook they are a margin.
  const opensFile = sheet.delimiter !== undefined && top.line === above[0].line;
  const from = opensFile ? (context.parameters.skipRows ?? 0) + 1 : top.line;
  function* rows(lastLine = Infinity): Generator<Row> {
    for (const row of sheet.rows()) if (row.line >= from && row.line <= lastLine) yield withCorner(row, top);
  }

  const { left, last, lineBeforeLast, ...all } = measure(rows(), head[0], length, sheet, context);
  const hasTotalRow =
    all.rowCount > 2 && dropsTotals(last.cells[left], sheet.place(last.line), 'row', context);
  // Beside two columns of ids, "total" is the name of an edge list's values.
  const mayHaveTotalColumn =
    all.right - left > 2 &&
    head.slice(1).every(({ cells }) => isBlank(cells[all.right - 2]) || isNumber(cells[all.right - 2]));
  const hasTotalColumn =
    mayHaveTotalColumn &&
    dropsTotals(head[0].cells[all.right - 1], sheet.place(top.line, all.right - 1), 'column', context);
  const lastLine = hasTotalRow ? lineBeforeLast : last.line;
  const right = all.right - Number(hasTotalColumn);
  return {
    sheet,
    head: head.filter(({ line }) => line <= lastLine).map(({ cells }) => cells.slice(left, right)),
    firstLine: top.line,
    lastLine,
    rowCount: all.rowCount - Number(hasTotalRow),
    left,
    right,
    length: hasTotalColumn ? right : length,
    lacksCorner: top.lacksCorner,
    hasEmptyRows: all.hasEmptyRows,
    rows: () => rows(hasTotalRow ? lastLine : Infinity),
  };
}
