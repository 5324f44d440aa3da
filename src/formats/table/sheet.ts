import { faultError, type MatchproofError, quote } from '../../model/errors.js';
import type { Choice, Place } from '../../model/question.js';
import { capitalised } from '../../model/words.js';

/** Text from a CSV file, where only its place tells a number from a label; a workbook also has true numbers. */
export type Cell = string | number;

export interface Row {
  /** Counted from 1, as an editor or a spreadsheet shows it. */
  line: number;
  cells: Cell[];
  /** How many lines it takes, where a cell has line breaks. */
  lines?: number;
}

/** A CSV file or a worksheet, as the rules for tables see it. */
export interface Sheet {
  /** From the top, afresh at each call. */
  rows(): Iterable<Row>;
  /** Where in the file a row, a column or a cell is. The given column counts from 0. */
  at(line: number | undefined, column?: number): Place;
  /** The same in words. */
  place(line: number | undefined, column?: number): string;
  /** Absent for a workbook. */
  delimiter?: string;
  /** Whether a line starts with a quotation mark. Known for the first lines only. */
  startsQuoted?(line: number): boolean;
  /** Whether the spreadsheet hides this row or column. */
  hides?(place: Place): boolean;
  /** The names of the other sheets and of the hidden lines that were left out. */
  ignored?: string[];
}

/** `name` is that of a worksheet. A sheet that is made from another one needs only its own `at`. */
export function sheetOf(rows: Sheet['rows'], name?: string): Sheet {
  return {
    rows,
    at: (line, column) => ({ sheet: name, line, column: column === undefined ? column : column + 1 }),
    place(...cell) {
      const { line, column } = this.at(...cell);
      if (name === undefined)
        return [line && `line ${line}`, column && `column ${column}`].filter(Boolean).join(', ');
      const letters = column && columnLetters(Number(column) - 1);
      return line && letters ? `cell ${letters}${line}` : line ? `row ${line}` : `column ${letters}`;
    },
  };
}

/** The sheet with these rows, whose columns stand at `source` in the sheet. */
export function withColumns(sheet: Sheet, source: (column: number) => number, rows = sheet.rows): Sheet {
  return {
    ...sheet,
    rows,
    at: (line, column) => sheet.at(line, column === undefined ? column : source(column)),
  };
}

export function textOf(cell: Cell | undefined): string {
  if (typeof cell !== 'string') return cell === undefined ? '' : String(cell);
  const text = cell.trim();
  // After a space, the CSV parser takes quotation marks for text.
  const paddedQuotes = text.length > 1 && cell[0] !== '"' && text[0] === '"' && text.endsWith('"');
  return paddedQuotes ? text.slice(1, -1).replaceAll('""', '"').trim() : text;
}

export const isBlank = (cell: Cell | undefined): boolean => textOf(cell) === '';
export const filledIn = ({ cells }: Row): Cell[] => cells.filter((cell) => !isBlank(cell));

/** One past the last cell that is not blank. */
export function extentOf(cells: Cell[]): number {
  let extent = cells.length;
  while (extent > 0 && isBlank(cells[extent - 1])) extent--;
  return extent;
}

/** The first few cells, for a message. */
export function preview(cells: Cell[]): string {
  return quote(cells.slice(0, 5).map(textOf).join(', ') + (cells.length > 5 ? ', …' : ''));
}

/** An error about a row or a cell. `text` follows the name of its place. */
export function cellFault(
  sheet: Sheet,
  line: number,
  column: number | undefined,
  text: string,
  choices?: Choice[],
): MatchproofError {
  const place = sheet.at(line, column);
  return faultError('invalid_input', {
    text: `${capitalised(sheet.place(line, column))} ${text}`,
    place,
    choices,
  });
}

/** Stands in a workbook's cell for a formula with no result. */
export const UNCALCULATED = '=(formula that was never calculated)';

export const isSpreadsheetError = (text: string): boolean =>
  text === UNCALCULATED || (text[0] === '#' && /^#[A-Z/0]+[!?]$/.test(text));

/** Refuses the text of a formula that failed or has no result. */
export function checkCalculated(sheet: Sheet, line: number, column: number, text: string): void {
  if (!isSpreadsheetError(text)) return;
  const remedy =
    text === UNCALCULATED ? 'Open the workbook in a spreadsheet and save it' : 'Mend its formula';
  throw cellFault(sheet, line, column, `is ${quote(text)}, so what it holds is not known. ${remedy}.`);
}

export function nameAt(sheet: Sheet, { line, cells }: Row, column: number): string {
  const text = textOf(cells[column]);
  checkCalculated(sheet, line, column, text);
  return text;
}

/** Columns count from 0. */
export function columnLetters(column: number): string {
  return (
    (column < 26 ? '' : columnLetters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26))
  );
}

/** Counts from 1, for A. */
export function columnNumber(letters: string): number {
  let number = 0;
  for (let at = 0; at < letters.length; at++) number = 26 * number + letters.charCodeAt(at) - 64;
  return number;
}
