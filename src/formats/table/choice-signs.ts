import type { Choice } from '../../model/question.js';
import { typedForm } from '../file/likeness.js';
import { indices } from '../resolve/lists.js';
import { isSeries, namePartsIn, namesLabels, placeNamed } from './names.js';
import { allBut } from './selection.js';
import { type Cell, type Row, textOf } from './sheet.js';
import { isKey, isMostlyText, isNoChoice, isText, roughNumber } from './spelling.js';
import { below, type Table } from './table.js';
import { MOST_WORDS } from './values.js';

export const MOST_COLUMNS = 200;
const MOST_NUMBERED_CHOICES = 20;

export const filled = (cells: Cell[]): Cell[] => cells.filter((cell) => !isNoChoice(cell));
export const formsOf = (cells: Cell[]): string[] => filled(cells).map((cell) => typedForm(textOf(cell)));
export const isBracketed = (cell: Cell): boolean => /^\[.*\]$/.test(textOf(cell));

/** Google Forms heads a grid's columns "Question [Item]". */
export function itemOf(cell: Cell): string | undefined {
  const item = /.\[([^[\]]+)\]$/.exec(textOf(cell))?.[1].trim();
  return item !== undefined && placeNamed(item) === undefined ? item : undefined;
}

/** Returns the names in a cell such as "Kiln;Loom;" or "['Kiln', 'Loom']". */
export function splitRanking(text: string, separator: string): string[] {
  if (!isBracketed(text)) return text.split(separator).map(textOf);
  const names = text.slice(1, -1).match(/\s*("[^"]*"|'[^']*')\s*(?=,|$)|[^,]+/g) ?? [];
  return names.map((name) => name.trim().replace(/^(["'])(.*)\1$/, '$2'));
}

/**
 * Finds the mark between the choices, where each cell lists several. Titles hold commas too, so some name must
 * stand both first and later.
 */
export function separatorOf(cells: Cell[]): string | undefined {
  const texts = filled(cells).map(textOf);
  if (texts.length > 0 && texts.every(isBracketed)) return ',';
  return [';', '>', '|', ','].find((mark) => {
    const lists = texts.map((text) => formsOf(text.split(mark)));
    const later = new Set(lists.flatMap((pieces) => pieces.slice(1)));
    const moves = mark === ';' || lists.some(([first]) => later.has(first));
    return moves && 2 * lists.filter((pieces) => pieces.length > 1).length > lists.length;
  });
}

/** Returns the columns whose headers name a place, best first. "First" beside "Last" is a name, and no place. */
export function placedColumns(header: Cell[]): number[] {
  if (header.length > MOST_COLUMNS) return [];
  const names = namePartsIn(header);
  const places = header.map((cell, column) =>
    isText(cell) && !names.includes(column) ? placeNamed(cell) : undefined,
  );
  const columns = indices(header.length).filter((column) => places[column] !== undefined);
  return columns.sort((one, other) => Number(places[one]) - Number(places[other]));
}

/** Returns the columns whose headers count up from 0 or 1, as "Project 1" and "Project 2" do. */
export function countingColumns(header: Cell[]): number[] {
  const numberIn = (cell: Cell | undefined): number => Number(/\d+/.exec(textOf(cell))?.[0]);
  const goesOn = (column: number): boolean =>
    isSeries([header[column - 1], header[column]]) &&
    numberIn(header[column]) === numberIn(header[column - 1]) + 1;
  const first = header.findIndex((cell, column) => numberIn(cell) < 2 && goesOn(column + 1));
  const columns = first < 0 ? [] : [first];
  while (first >= 0 && goesOn(first + columns.length)) columns.push(first + columns.length);
  return columns;
}

export const hasRepeats = (cells: Cell[]): boolean => new Set(formsOf(cells)).size < filled(cells).length;

/** Headers such as "Option 1" are left out, as they may as well label the columns of a matrix. */
const rankedColumns = (header: Cell[]): number[] =>
  placedColumns(header).filter((column) => !/^op[ct]/i.test(textOf(header[column])));

/** Whether a sheet's first rows are plainly choices: names under headers such as "First choice", or lists in brackets. */
export function headsChoices(rows: Row[]): boolean {
  return rows.slice(0, 5).some(({ cells: header }, at) => {
    const lines = rows.slice(at + 1, at + 100);
    const lists = filled(lines.map(({ cells }) => cells.at(-1) ?? ''));
    if (header.length === 2 && lists.length > 0 && lists.every(isBracketed)) return true;
    const [ranked, counting] = [rankedColumns(header), countingColumns(header)];
    const columns = ranked.length > 1 ? ranked : counting.slice(0, 3);
    const picks = lines.map(({ cells }) => columns.map((column) => cells[column]));
    // Under headers that only count, a few distinct names could be words for values, and "12 kg" could be a bad value.
    if (ranked.length < 2 && new Set(formsOf(picks.flat())).size <= MOST_WORDS) return false;
    return (
      2 * picks.filter(hasRepeats).length < picks.length &&
      isMostlyText(filled(picks.flat())) &&
      (ranked.length > 1 || picks.flat().every((cell) => !/^\d/.test(textOf(cell))))
    );
  });
}

/** Whether each line has the same numbers or names in some order, as the preference lists of research data do. */
export function areBareRankings({ head }: Table): boolean {
  const isRanking = (cells: Cell[], first: number): boolean =>
    cells.every(
      (cell) => isKey(cell) && roughNumber(cell) >= first && roughNumber(cell) < first + cells.length,
    ) && !hasRepeats(cells);
  if (head.length < 3 || head[0].length < 3) return false;
  const namesIn = (cells: Cell[]): string => formsOf(cells).sort().join('\n');
  // Some first cell must repeat. Otherwise the lines may be the members of one group, who rank each other.
  if (head[0].every(isText))
    return (
      !hasRepeats(head[0]) &&
      hasRepeats(head.map(([first]) => first)) &&
      head.every((cells) => namesIn(cells) === namesIn(head[0]))
    );
  return [0, 1].some((first) => head.every((cells) => isRanking(cells, first)));
}

/**
 * Whether whole numbers could be the numbers of what each row chose, or the places in a form's grid. No row may
 * repeat one. Under other headers, the rows must also draw on a few numbers that are more than the columns.
 */
export function mayBeNumberedChoices(table: Table): boolean {
  const [header, ...lines] = table.head;
  if (header.filter((cell) => itemOf(cell) !== undefined).length > 1) return true;
  if (areBareRankings(table)) return true;
  const placed = rankedColumns(header);
  const columns = placed.length > 1 ? placed : allBut(table, [0]);
  if (columns.length < 2 || (placed.length < 2 && columns.length > MOST_NUMBERED_CHOICES)) return false;
  const picks = lines.map((cells) => columns.map((column) => cells[column]));
  if (!filled(picks.flat()).every(isKey)) return false;
  if (placed.length > 1) return 2 * picks.filter(hasRepeats).length < picks.length;
  const numbers = [...new Set(filled(picks.flat()).map(roughNumber))];
  if (
    picks.some(hasRepeats) ||
    numbers.length <= columns.length ||
    2 * numbers.length > filled(picks.flat()).length
  )
    return false;
  const inColumn = columns.map((_, at) => new Set(formsOf(picks.map((cells) => cells[at]))));
  if (![...inColumn[0]].some((key) => inColumn[1].has(key))) return false;
  const isNumbered =
    countingColumns(header).length > 1 && /\p{L}{3}/u.test(textOf(header[1])) && !namesLabels(header[1]);
  const areScattered =
    Math.max(...numbers) - Math.min(...numbers) + 1 >= 2 * numbers.length &&
    ![2, 5].some((step) => numbers.every((number) => number % step === 0));
  // If this were a matrix with so few distinct values, a row would repeat one about this many times.
  const expectedRepeats = (picks.length * columns.length * (columns.length - 1)) / 2 / numbers.length;
  return expectedRepeats > 8 || (isNumbered && areScattered);
}

export const BY_COLUMN = {
  label: 'Each column has a name, and below it what that one chose, best first',
  set: { layout: 'choices', transpose: true },
};

/** Offers the ways to read a table of unknown layout as ranked choices, if it could be such. */
export function choiceReadings(table: Table, texts: number[]): Choice[] {
  if (areBareRankings(table))
    return [
      {
        label: `Each line lists ${isText(table.head[0][0]) ? '' : 'the numbers of '}what it chose, best first`,
        set: { layout: 'choices', header: false, index: false },
      },
    ];
  const isRanking = texts.some((column) => column > 0 && separatorOf(below(table, column)));
  if (texts.length < 3 && !isRanking && !mayBeNumberedChoices(table)) return [];
  const isGrid = table.head[0].some((cell) => itemOf(cell) !== undefined);
  const byLine = {
    label: isGrid
      ? 'Each line ranks the columns, and 1 is best'
      : 'Each line names what one row chose, best first',
    set: { layout: 'choices' },
  };
  const repeatInColumns = allBut(table, [0])
    .slice(0, MOST_COLUMNS)
    .some((column) => hasRepeats(below(table, column)));
  if (isRanking || isGrid || repeatInColumns || texts.length < 3) return [byLine];
  return table.head.slice(1).some(hasRepeats) ? [BY_COLUMN, byLine] : [byLine, BY_COLUMN];
}
