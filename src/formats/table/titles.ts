// Finds where a table starts, below its titles, and reads a header that takes two rows.
import type { FileParameters } from '../../model/request.js';
import { capitalised } from '../../model/words.js';
import { areDistinct } from '../resolve/lists.js';
import { unclear } from '../resolve/questions.js';
import { placeNamed } from './names.js';
import { type Cell, extentOf, filledIn, isBlank, preview, type Row, type Sheet, textOf } from './sheet.js';
import { isNumber, isText } from './spelling.js';

const MOST_TITLES = 30;
const MOST_GROUPED_COLUMNS = 5000;

const isWordy = (row: Row): boolean => row.cells.some(isText) && !row.cells.some(isNumber);
const startsWithText = (row: Row): boolean => isText(filledIn(row)[0]);

/** Returns the most frequent length of a row. Of several, the later wins, as titles come first. */
export function usualLength(rows: Row[]): number {
  const counts = new Map<number, number>();
  let usual = 0;
  for (const { cells } of rows) {
    const count = (counts.get(cells.length) ?? 0) + 1;
    counts.set(cells.length, count);
    if (count >= (counts.get(usual) ?? 0)) usual = cells.length;
  }
  return usual;
}

/** Whatever stands above a header of words that spans the table, and is narrower than it, is a title. */
function spanningHeader(rows: Row[]): Row | undefined {
  const widest = (from: number): number =>
    Math.max(0, ...rows.slice(from, from + MOST_TITLES).map(({ cells }) => extentOf(cells)));
  const position = rows
    .slice(0, MOST_TITLES)
    .findIndex(
      (row, at) =>
        filledIn(row).every(isText) && filledIn(row).length > 1 && extentOf(row.cells) >= widest(at + 1),
    );
  const header: Row | undefined = rows[position];
  const isTitle = (row: Row): boolean =>
    startsWithText(row) &&
    extentOf(row.cells) < extentOf(rows[position].cells) &&
    filledIn(row).length <= filledIn(rows[position]).length;
  return header && rows.slice(0, position).every(isTitle) ? header : undefined;
}

/** R writes a header with no cell above the row labels. */
function lacksCorner(row: Row, next: Row, sheet: Sheet, { header }: FileParameters): boolean {
  if (row.cells.length !== next.cells.length - 1 || row.cells.some(isBlank) || header === false) return false;
  if (header) return true;
  if (next.line > row.line + 1) return false;
  const quoted = sheet.startsQuoted?.(row.line) && sheet.startsQuoted(next.line);
  return row.cells.length > 1 && (quoted || (isWordy(row) && isText(next.cells[0])));
}

/** Asks whether the lines from `first` to `last` are titles. */
export function titleOrRow(sheet: Sheet, first: Row, last: Row, isShortHeader = false): Error {
  const text = `${capitalised(sheet.place(last.line))} holds only ${preview(filledIn(last))}. What is it?`;
  return unclear('title', sheet.at(last.line), text, [
    { label: 'A title', set: { skipRows: last.line } },
    isShortHeader
      ? {
          label: 'The header, with no cell above the names of the rows',
          set: { header: true, skipRows: last.line - 1 },
        }
      : { label: 'A row of the table, with nothing filled in', set: { skipRows: first.line - 1 } },
  ]);
}

function isTitle(row: Row, next: Row, length: number, sheet: Sheet): boolean {
  if (!startsWithText(row)) return false;
  const isPhrase = sheet.delimiter === ' ' && row.cells.filter(isText).length > 1;
  const standsApart = next.line > row.line + 1;
  const isSingle = filledIn(row).length === 1 && length > 1;
  if (row.cells.length !== length) {
    if (standsApart || isSingle || row.cells.length !== length - 1) return isWordy(row) || isPhrase;
    if (!isWordy(row)) return false;
    throw titleOrRow(sheet, row, row, true);
  }
  if (!isSingle || extentOf(row.cells) === length) return false;
  if (standsApart || !startsWithText(next)) return true;
  throw titleOrRow(sheet, row, row);
}

/** Returns the table's first row, with a corner added if it lacks one. `rows` are the first that are not empty. */
export function findTop(rows: Row[], sheet: Sheet, parameters: FileParameters): Row {
  const mayHaveTitles = parameters.skipRows === undefined;
  const header = mayHaveTitles ? spanningHeader(rows) : undefined;
  const length = usualLength(rows);
  if (header && (sheet.delimiter !== ' ' || header.cells.length === length)) return header;
  for (let position = 0; ; position++) {
    const [row, next] = [rows[position], rows.at(position + 1)];
    if (next?.cells.length === length && lacksCorner(row, next, sheet, parameters))
      return { line: row.line, cells: ['', ...row.cells] };
    if (!next || !mayHaveTitles || position === MOST_TITLES || !isTitle(row, next, length, sheet)) return row;
  }
}

export function findListTop(rows: Row[], { skipRows }: FileParameters): Row {
  return (
    (skipRows === undefined && rows.slice(0, MOST_TITLES).find((row) => filledIn(row).length > 1)) || rows[0]
  );
}

/**
 * Where one row groups the columns and the next names them, the lower one is the header. It takes from the upper one
 * what it leaves empty, and the groups' names if it needs them to tell its columns apart.
 */
export function withBothHeaderRows(top: Row, rows: Row[], form: 'grid' | 'list'): Row {
  const at = rows.findIndex(({ line }) => line === top.line);
  const [next, third] = [rows[at + 1], rows[at + 2]];
  const left = Math.min(
    ...rows.slice(at, at + 3).map(({ cells }) => cells.findIndex((cell) => !isBlank(cell))),
  );
  const groups = top.cells.slice(left + 1, next && extentOf(next.cells));
  const isNames = (row: Row): boolean =>
    form === 'list' ? row.cells.slice(0, 200).filter(placeNamed).length > 1 : isWordy(row);
  // Numbers, such as hours or rooms, are names too in a row that has no label of its own.
  const isUnlabelled = (): boolean =>
    form === 'grid' && isBlank(next.cells[left]) && isText(third.cells[left]);
  const isUpper =
    third !== undefined &&
    isWordy(top) &&
    (groups.some(isBlank) || !areDistinct(groups.map(textOf))) &&
    ((next.cells.slice(left + 1).filter(isText).length > 1 && isNames(next)) || isUnlabelled()) &&
    !isNames(third);
  const [upper, lower] = isUpper ? [top, next] : [rows[at - 1], top];
  if (!upper || !isWordy(upper) || filledIn(upper).length < 2) return lower;
  const names = lower.cells.map((cell, column) =>
    isBlank(cell) && (isUpper || column > left) ? (upper.cells[column] ?? '') : cell,
  );
  const isClear = (cells: Cell[]): boolean => areDistinct(cells.map(textOf).filter(Boolean));
  if (isClear(names) || names.length > MOST_GROUPED_COLUMNS)
    return { ...lower, cells: isUpper ? names : lower.cells };
  let group = '';
  const joined = names.map((name, column) => {
    group = textOf(upper.cells[column]) || group;
    const isAlone = names.indexOf(name) === names.lastIndexOf(name);
    return column <= left || isBlank(name) || isAlone || group === textOf(name)
      ? name
      : `${group} ${textOf(name)}`.trim();
  });
  return { ...lower, cells: isClear(joined) ? joined : isUpper ? names : lower.cells };
}
