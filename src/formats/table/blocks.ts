// Asks about a sheet that holds more than one table, or notes beside its table.
import { quote } from '../../model/errors.js';
import type { Choice } from '../../model/question.js';
import type { FileParameters } from '../../model/request.js';
import { capitalised } from '../../model/words.js';
import type { FileContext } from '../file/context.js';
import { indices } from '../resolve/lists.js';
import { unclear } from '../resolve/questions.js';
import { andAlso } from './selection.js';
import {
  type Cell,
  columnLetters,
  filledIn,
  isBlank,
  preview,
  type Row,
  type Sheet,
  textOf,
} from './sheet.js';
import { isNumber, isText } from './spelling.js';

export const MOST_BLOCKS = 12;

export const numbersIn = ({ cells }: Row): number => cells.filter(isNumber).length;

/** Whether a row is a heading, a note or a second header, and so does not go on from the row before it. */
export function startsBlock(
  row: Row,
  before: Row,
  first: Row,
  afterGap: boolean,
  { values }: FileParameters,
): boolean {
  const last = row.cells.length - 1;
  if (!afterGap && isNumber(row.cells[last])) return false;
  const isHeaderAgain =
    last > 0 && row.cells.every((cell, at) => at === 0 || cell === first.cells[at]) && isText(row.cells[1]);
  if (afterGap)
    return (
      (isHeaderAgain && row.cells[0] === first.cells[0]) ||
      (filledIn(row).length === 1 && filledIn(before).length > 1) ||
      (values === undefined && numbersIn(row) < Math.min(2, numbersIn(before)))
    );
  const words = row.cells.slice(1);
  if (!words.every(isText)) return false;
  if (isHeaderAgain) return numbersIn(before) > numbersIn(row) && numbersIn(first) === 0;
  return values === undefined && new Set(words).size > 1 && before.cells.slice(1).every(isNumber);
}

/** Returns the first empty column that has cells to its left and words to its right, or -1. */
export function dividingColumn(head: Cell[][]): number {
  const lastText = Math.max(...head.slice(0, 30).map((cells) => cells.findLastIndex(isText)));
  return head[0].findIndex((_, column) => column < lastText && head.every((cells) => isBlank(cells[column])));
}

/** A section is the rows between two starts of a block. Its lines are counted as a spreadsheet counts them. */
interface Section {
  first: Row;
  lines: [top: number, bottom: number];
  isFilled: boolean[];
}

function sectionsOf(sheet: Sheet, starts: Row[], skipRows = 0): Section[] {
  const sections: Section[] = [];
  let extraLines = 0;
  for (const row of sheet.rows()) {
    const line = row.line - extraLines;
    extraLines += (row.lines ?? 1) - 1;
    if (row.line <= skipRows || filledIn(row).length < 2) continue;
    const at = starts.filter((start) => start.line <= row.line).length;
    sections[at] ??= { first: row, lines: [line, line], isFilled: [] };
    sections[at].lines[1] = line;
    for (const [column, cell] of row.cells.entries()) sections[at].isFilled[column] ||= !isBlank(cell);
  }
  return sections.filter(({ lines: [top, bottom] }) => bottom > top);
}

/** Returns a choice for each run of filled columns. */
function blocksIn({ first, lines: [top, bottom], isFilled }: Section, sheet: Sheet): Choice[] {
  const rangeOf = (left: number, width: number): string => {
    const places = indices(width).flatMap((at) => [sheet.at(top, left + at), sheet.at(bottom, left + at)]);
    const corner = (pick: (...numbers: number[]) => number): string =>
      columnLetters(places.map(({ column }) => Number(column)).reduce((one, other) => pick(one, other)) - 1) +
      places.map(({ line }) => Number(line)).reduce((one, other) => pick(one, other));
    return `${corner(Math.min)}:${corner(Math.max)}`;
  };
  return [...isFilled.map(Number).join('').matchAll(/11+/g)].map(({ index: left, 0: { length } }) => {
    const range = rangeOf(left, length);
    return {
      label: `Only ${range}, which starts with ${preview(first.cells.slice(left, left + length))}`,
      set: { range },
    };
  });
}

/** `starts` are the rows that open a further block. `divider` is an empty column between two blocks. */
export function whichBlock(
  sheet: Sheet,
  starts: Row[],
  divider: number | undefined,
  { parameters }: FileContext,
): Error {
  const blocks = sectionsOf(sheet, starts, parameters.skipRows)
    .flatMap((section) => blocksIn(section, sheet))
    .slice(0, MOST_BLOCKS);
  const headings = starts.filter((row) => numbersIn(row) < 2);
  const names = headings.map((row) => (filledIn(row).length === 1 ? textOf(filledIn(row)[0]) : row.line));
  const leftOut = {
    ...(headings.length > 0 && { ignoreRows: andAlso(parameters.ignoreRows, names) }),
    ...(divider !== undefined && { ignore: andAlso(parameters.ignore, [divider + 1]) }),
  };
  const without = [
    ...headings.map(({ line }) => sheet.place(line)),
    ...(divider === undefined ? [] : [sheet.place(undefined, divider)]),
  ];
  const whole: Choice[] = [
    ...(without.length > 0
      ? [{ label: `One table, without ${without.join(' and ')}`, set: { range: 'all', ...leftOut } }]
      : []),
    ...(divider === undefined ? [{ label: 'One table, with every line', set: { range: 'all' } }] : []),
  ];
  const [line, column] = starts.length > 0 ? [starts[0].line] : [undefined, divider];
  const what =
    starts.length > 0
      ? `, which starts with ${quote(textOf(filledIn(starts[0])[0]))}, may be a note or the start of another table`
      : ' is empty, and may divide two tables';
  const areNotes =
    blocks.length < 2 && without.length > 0 && headings.every((row) => filledIn(row).length === 1);
  return unclear(
    'second_block',
    sheet.at(line, column),
    `${capitalised(sheet.place(line, column))}${what}. What is to be read?`,
    areNotes ? [...whole, ...blocks] : [...blocks, ...whole],
  );
}
