// Decides whether a matrix has labels in its first row and its first column.
import type { FileParameters } from '../../model/request.js';
import { areDistinct } from '../resolve/lists.js';
import { unclear } from '../resolve/questions.js';
import { isSeries, namesLabels } from './names.js';
import { type Cell, isBlank, preview, textOf } from './sheet.js';
import { countsUp, isFraction, isKey, isMostlyText, isNumber, isText, roughNumber } from './spelling.js';
import type { Table } from './table.js';

export interface LabelLines {
  header: boolean;
  index: boolean;
}

/** The first row and column, apart from the cell that they share. */
interface Border {
  corner: Cell;
  top: Cell[];
  side: Cell[];
  /** This is a sample of the cells inside the border, which are surely values. */
  inner: Cell[];
}

/** Labels are whole numbers or words, and none stands twice. */
const couldBeLabels = (cells: Cell[]): boolean =>
  cells.length > 0 && cells.every((cell) => isKey(cell) || isText(cell)) && areDistinct(cells.map(textOf));
const ascend = (cells: Cell[]): boolean =>
  cells.length > 1 && cells.every((cell, at) => at === 0 || roughNumber(cell) > roughNumber(cells[at - 1]));

/** Whether distinct whole numbers are above every value, or are the only whole ones, as room and staff numbers are. */
function standApart(cells: Cell[], inner: Cell[], ratio: number): boolean {
  const values = inner.map(roughNumber).filter(Number.isFinite);
  if (cells.length < 2 || values.length < 4 || !cells.every(isKey) || !couldBeLabels(cells)) return false;
  const highest = Math.max(...values.map(Math.abs));
  const numbers = cells.map(roughNumber);
  const areAbove =
    numbers.every((number) => number >= highest) && numbers.some((number) => number > ratio * highest);
  return (
    areAbove ||
    (cells.length > 2 &&
      numbers.every((number) => number >= 10) &&
      values.filter(isFraction).length > 0.9 * values.length)
  );
}

const isRoom = (cell: Cell): boolean => /^\d[01]\d$/.test(textOf(cell));

/**
 * Judges the first row and the first column. Each is true or false where the cells show it, and undefined where
 * they do not.
 */
function evidence({ corner, top, side, inner }: Border): Partial<LabelLines> {
  const header = top.some(isText) ? ([corner, ...top].some(isNumber) ? undefined : true) : false;
  const index = isMostlyText(isNumber(corner) ? [corner, ...side] : side);
  // In a single row or column the corner is all there is to go by.
  if (top.length === 0) return { header: isText(corner), index: false };
  if (side.length === 0 && header === false) return { header, index: isText(corner) };

  if (isBlank(corner)) {
    if (header || index) return { header: true, index: true };
    const couldBeAxis = (cells: Cell[]): boolean => couldBeLabels(cells) || ascend(cells);
    return header === undefined || (couldBeAxis(top) && couldBeAxis(side)) ? {} : { header, index };
  }
  if (header) return { header, index: index || indexUnderHeader({ corner, top, side, inner }) };
  if (header === undefined) return { index: index || undefined };
  if (index) {
    const couldBeHeader =
      couldBeLabels(top) &&
      !isSeries([corner, ...side]) &&
      (ascend(top) ||
        namesLabels(corner) ||
        standApart(top, inner, 2) ||
        (top.length > 2 && top.every(isRoom)));
    return {
      header: couldBeHeader || (namesLabels(corner) && !side.some(namesLabels)) ? undefined : false,
      index,
    };
  }
  if (isText(corner)) return couldBeLabels(top) && couldBeLabels(side) ? {} : { header, index };
  return evidenceAmongNumbers([corner, ...top], [corner, ...side], inner);
}

/**
 * pandas numbers unnamed rows and columns from 0. Other serial numbers may be labels if the rest of the table is
 * square.
 */
function evidenceAmongNumbers(row: Cell[], column: Cell[], inner: Cell[]): Partial<LabelLines> {
  const start = roughNumber(row[0]);
  const isSerial = column.length > 2 && countsUp(column) && (start === 0 || row.length === column.length + 1);
  const isTiny = row.length === 2 && column.length === 2;
  const couldBeHeader = (!isTiny && start === 0 && countsUp(row)) || standApart(row, inner, 10);
  const couldBeIndex = isSerial || standApart(column, inner, 10);
  return { header: couldBeHeader ? undefined : false, index: couldBeIndex ? undefined : false };
}

function undecided(
  { corner, top, side }: Border,
  { header, index }: Partial<LabelLines>,
  { sheet, firstLine }: Table,
): Error {
  const doubts = [
    ...(header === undefined ? [['header', `first row (${preview([corner, ...top])})`]] : []),
    ...(index === undefined ? [['index', `first column (${preview([corner, ...side])})`]] : []),
  ];
  const all = (value: boolean) => Object.fromEntries(doubts.map(([name]) => [name, value]));
  const text = `Does the table's ${doubts.map(([, what]) => what).join(' and its ')} hold names or values?`;
  return unclear('labels', sheet.at(firstLine), text, [
    { label: 'Names', set: all(true) },
    { label: 'Values', set: all(false) },
  ]);
}

export function findLabels(table: Table, parameters: FileParameters): LabelLines {
  const { head, lacksCorner } = table;
  const [[corner, ...top], ...rest] = head;
  const inner = rest.slice(0, 20).flatMap((cells) => cells.slice(1, 21));
  const border = { corner, top, side: rest.map((cells) => cells[0]), inner };
  const given = { header: parameters.header, index: parameters.index };
  // An empty corner is no label, so the row and the column that meet in it are of one kind.
  const shared = isBlank(corner) ? lacksCorner || (given.header ?? given.index) : undefined;
  const seen = evidence(border);
  const header = given.header ?? shared ?? seen.header;
  const index =
    given.index ?? shared ?? (given.header && !seen.index ? indexUnderHeader(border) : seen.index);
  if (header === undefined || index === undefined) throw undecided(border, { header, index }, table);
  return { header, index };
}

/** Under a header, whole numbers in the first column may be labels too, if none repeats or if they nearly count up. */
function indexUnderHeader({ corner, top, side }: Border): boolean | undefined {
  const cornerIsLikeTheRest = isSeries([corner, ...top]) || [corner, ...top].every(isNumber);
  const distinct = [...new Set(side.map(textOf))];
  const areNumbered =
    side.every(isKey) && 4 * distinct.length > 3 * side.length && (ascend(distinct) || namesLabels(corner));
  return top.length > 0 && (couldBeLabels(side) || areNumbered) && !cornerIsLikeTheRest ? undefined : false;
}
