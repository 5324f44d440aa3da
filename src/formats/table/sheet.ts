import { faultError, type MatchproofError, quote } from '../../model/errors.js';
import type { Choice, Place } from '../../model/question.js';
import { capitalised } from '../../model/words.js';

/** A CSV file has only text, where its place alone tells a number from a label. A workbook also has true numbers. */
export type Cell = string | number;

export interface Row {
  /** Lines count from 1, as an editor or a spreadsheet shows them. */
  line: number;
  cells: Cell[];
  /** How many lines it takes, where a cell has line breaks. */
  lines?: number;
}

/** A CSV file or a worksheet, as the rules for tables see it. */
export interface Sheet {
  /** Each call starts again from the top. */
  rows(): Iterable<Row>;
  /** Tells where in the file a row, a column or a cell is. The given column counts from 0. */
  at(line: number | undefined, column?: number): Place;
  /** Tells the same in words. */
  place(line: number | undefined, column?: number): string;
  /** A workbook has no delimiter. */
  delimiter?: string;
  /** Whether a line starts with a quotation mark. This is known for the first lines only. */
  startsQuoted?(line: number): boolean;
  /** Whether the spreadsheet hides this row or column. */
  hides?(place: Place): boolean;
  /** These are the labels of the hidden lines and the titles that were left out. */
  ignored?: string[];
}

/** `name` is that of a worksheet. `place` calls `at`, so a sheet that is made from another needs to replace only that. */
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

/** Makes a sheet with these rows. `source` maps its columns to those of the original, for messages. */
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

/** Returns the position after the last cell that is not blank. */
export function extentOf(cells: Cell[]): number {
  let extent = cells.length;
  while (extent > 0 && isBlank(cells[extent - 1])) extent--;
  return extent;
}

/** Quotes the first few cells, for a message. */
export function preview(cells: Cell[]): string {
  return quote(cells.slice(0, 5).map(textOf).join(', ') + (cells.length > 5 ? ', …' : ''));
}

/** Makes an error about a row or a cell. `text` follows the name of its place. */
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

/** The column 0 is A. */
export function columnLetters(column: number): string {
  return (
    (column < 26 ? '' : columnLetters(Math.floor(column / 26) - 1)) + String.fromCharCode(65 + (column % 26))
  );
}

/** The column A is 1. */
export function columnNumber(letters: string): number {
  let number = 0;
  for (let at = 0; at < letters.length; at++) number = 26 * number + letters.charCodeAt(at) - 64;
  return number;
}
