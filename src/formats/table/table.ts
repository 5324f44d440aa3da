import { detached } from '../resolve/ids.js';
import { type Cell, filledIn, isBlank, nameAt, type Row, type Sheet, textOf } from './sheet.js';

export const TAIL_ROWS = 6;

/** The part of a sheet that holds the table, without titles and empty margins. */
export interface Table {
  sheet: Sheet;
  /** These are the cells of the first rows, from `left` up to `right`. The layout is judged by them. */
  head: Cell[][];
  headLines: number[];
  /** The last few rows that are not empty. */
  tail: Row[];
  titles: Row[];
  /** Each column of `head` has this position in the sheet, from 1. */
  positions: number[];
  /** The labels of the rows and columns that were left out. */
  ignored: string[];
  firstLine: number;
  /** This counts the rows that are not empty. */
  rowCount: number;
  left: number;
  right: number;
  /** This counts the cells of a row, with the empty ones at both ends. */
  length: number;
  lacksCorner: boolean;
  /** Whether some of the sheet's rows or columns were taken out. */
  isNarrowed?: boolean;
  /** Whether some row has several cells, all empty. */
  hasEmptyRows: boolean;
  /** Gives every row, empty ones included, with all its cells. */
  rows(): Iterable<Row>;
}

export const isEmptyRow = ({ cells }: Row): boolean => cells.every(isBlank);

/** Returns the titles. A row of groups whose names have gone into the header is none. */
export function titlesOf({ titles, head: [header] }: Table): string[] {
  const isUsed = (group: string): boolean => header.some((cell) => textOf(cell).startsWith(`${group} `));
  const lines = titles.map((row) => filledIn(row).map(textOf));
  return lines
    .filter((texts) => texts.length < 2 || !texts.slice(-2).every(isUsed))
    .map((texts) => texts.join(' '));
}

/** Returns the titles and the worksheet's name, which may say what the values are. */
export const captionsOf = (table: Table): string[] => [
  ...titlesOf(table),
  table.sheet.at(undefined).sheet ?? '',
];

/** Returns a column's cells below the first row, which may be a header. */
export function below({ head }: Table, column: number): Cell[] {
  return (head.length > 1 ? head.slice(1) : head).map((cells) => cells[column]);
}

/** Returns a row's id, which may be spread over several columns of `head`, as a first and a last name are. */
export function idAt({ sheet, left }: Table, row: Row, columns: number[]): string {
  const pieces = columns.map((column) => nameAt(sheet, row, left + column));
  return detached(pieces.join(' ').trim());
}

/** Returns the rows that are neither empty nor the header. */
export function* bodyRows(table: Table, header: boolean): Generator<Row> {
  for (const row of table.rows())
    if (!(header && row.line === table.firstLine) && !isEmptyRow(row)) yield row;
}
