// Finds which columns of a list of pairs hold the names, and what the others say.
import { quote } from '../../model/errors.js';
import { formOf, type PairPart } from '../../model/fields.js';
import type { Notes } from '../../model/problem.js';
import type { Choice } from '../../model/question.js';
import { capitalised, someOf } from '../../model/words.js';
import { typedForm } from '../file/likeness.js';
import { nearest, UNKNOWN } from '../file/names.js';
import { invalid } from '../resolve/faults.js';
import { ask } from '../resolve/questions.js';
import { exactly, isSeries, namePartsIn, namesLabels, wordsOf } from '../table/names.js';
import { findColumn, findColumns, ignoredLines, withJoined } from '../table/selection.js';
import { type Cell, isBlank, nameAt, type Row, type Sheet, textOf } from '../table/sheet.js';
import { isNumber } from '../table/spelling.js';
import { checkShown, surveyList } from '../table/survey.js';
import { bodyRows, isEmptyRow, type Table } from '../table/table.js';
import type { SidePart } from '../upload/index.js';
import { Columns, isNo } from './columns.js';
import { openPart, type PartContext, type Report } from './part.js';
import type { Roster } from './roster.js';

/** Our own answers have these headers after the two names. */
const OF_ANSWERS = /^(value|count|choice|status|(alternate|value|atleast)\d+|part: .*)$/;
const OUR_ENDS = ['row col', 'a b'];

/** A column under such a header explains its line, unless it says "no". */
const OF_REMARKS =
  exactly(`reasons? why notes? comments? remarks? explanation description details grund begrundung
  bemerkung(en)? kommentar notiz(en)? anmerkung(en)? motif raison remarques? commentaires? motivo razon notas?
  comentarios? observaciones reden opmerking(en)? powod uwagi причина примечание 理由 備考 原因 备注`);

const MOST_VALUES_OFFERED = 6;

const TITLES: Partial<Record<PairPart, string>> = { forbidden: 'the conflicts', locked: 'the fixed pairs' };

export const titleOf = ({ part }: PairSource): string => TITLES[part] ?? 'the earlier pairs';

export interface PairSource {
  part: PairPart;
  /** These are the rows and the columns. In a pairing, both are the members. */
  sides: Roster[];
  headings: NonNullable<Notes['headings']>;
}

/** Whether the list is of an earlier answer's pairs, as `keep` is. Such a list may name those who have left. */
export const isEarlier = ({ part }: PairSource): boolean => formOf(part) === 'chargedPairs';

/**
 * Returns the side's index for each name in a cell, which may hold several. A text that names nobody comes back as
 * it is.
 */
export function namesIn(text: string, side: Roster): (number | string)[] {
  const indexOr = (name: string): number | string => (side.find(name) === UNKNOWN ? name : side.find(name));
  // A CSV answer has an apostrophe before what would be a formula.
  const whole = [text, text.replace(/(^|[;\t\r\n])'/g, '$1')].find((name) => side.find(name) !== UNKNOWN);
  if (whole !== undefined) return [side.find(whole)];
  // An answer names rows that stay together as "Ida + Kai".
  for (const separator of [/[;|\n]| \+ /, /[;|\n,/&]| \+ | and /]) {
    const pieces = text.split(separator).flatMap((piece) => piece.trim() || []);
    // "Lee, Ann" is more likely Ann Lee than two people.
    if (pieces.length === 2 && side.find(`${pieces[1]} ${pieces[0]}`) >= 0) break;
    if (pieces.some((piece) => side.find(piece) !== UNKNOWN)) return pieces.map(indexOr);
  }
  return [text];
}

export const isKnown = (text: string, side: Roster): boolean =>
  text !== '' && namesIn(text, side).some((name) => typeof name === 'number' && name >= 0);

/** Whether a cell reads as the header of a side: a word such as "name", or what the main file calls that side. */
export const isHeading = (text: string, { headings }: PairSource): boolean =>
  namesLabels(text) || [headings.row, headings.col].some((one) => one && typedForm(one) === typedForm(text));

function startsWithHeader({ head: [first], rowCount }: Table, source: PairSource): boolean {
  const texts = first.map(textOf);
  const words = texts.map(typedForm);
  if (OUR_ENDS.includes(words.slice(0, 2).join(' ')) && words[2] === 'value') return true;
  if (texts.some((text) => source.sides.some((side) => isKnown(text, side)))) return false;
  // A line whose names are both misspelt is still a pair. But "Paper" above "Paper 1" is a header, and no misspelling.
  const ends = texts.slice(0, 2);
  const isNumbered = isSeries(ends) || isSeries(texts.slice(1));
  const isSlip = (text: string): boolean =>
    (/\d/.test(text) && (isNumber(text) || !isNumbered)) ||
    source.sides.some(({ ids }) =>
      nearest(text, ids).some(
        (id) => !(isHeading(text, source) && typedForm(id).startsWith(typedForm(text))),
      ),
    );
  const isMainHeading = (text: string): boolean => Object.values(source.headings).includes(text);
  if (ends.some(isMainHeading)) return true;
  return !ends.some(isSlip) && (rowCount > 1 || ends.some((text) => isHeading(text, source)));
}

/** Returns the column of the rows' names, and then those of the columns' names. */
export function endColumns(
  columns: Columns,
  { sides, headings }: PairSource,
  context: PartContext,
): number[] {
  const { table } = columns;
  const { columns: named } = context.parameters;
  const ends = named === undefined ? columns.filled() : findColumns(table, named, 'columns');
  if (ends.length < 2) throw invalid('It has one column, but a pair needs two names.');
  if (named !== undefined) return ends;
  const pairsIn = ([row, col]: number[]): number =>
    table.head.filter(
      (cells) => isKnown(textOf(cells[row]), sides[0]) && isKnown(textOf(cells[col]), sides[1]),
    ).length;
  // pandas and R put an unnamed index first.
  const first = ends
    .slice(Number(columns.hasHeader && ends.length > 2 && !columns.header(ends[0])))
    .slice(0, 6);
  const [straight, swapped] = [first.slice(0, 2), first.slice(0, 2).reverse()];
  const headed = [headings.row, headings.col].map((heading) =>
    first.find((column) => heading && typedForm(columns.header(column)) === typedForm(heading)),
  );
  const isHeaded = (order: number[]): boolean => order.some((column, end) => column === headed[end]);
  if (isHeaded(straight) !== isHeaded(swapped)) {
    const order = isHeaded(straight) ? straight : swapped;
    if (pairsIn(order) > 0) return order;
  }
  if (pairsIn(straight) > 0 || pairsIn(swapped) > 0) {
    if (context.pairing || pairsIn(swapped) <= pairsIn(straight)) return straight;
    const shareNames = (column: number): boolean =>
      columns.sample(column).some((text) => sides.every((side) => isKnown(text, side)));
    if (pairsIn(straight) > 0 && straight.some(shareNames))
      askAboutOrder(columns, [swapped, straight], sides[0], context);
    return swapped;
  }
  const others = first.flatMap((row) => first.flatMap((col) => (row === col ? [] : [[row, col]])));
  return others.find((order) => pairsIn(order) > 0) ?? straight;
}

function askAboutOrder(columns: Columns, orders: number[][], { noun }: Roster, context: PartContext): void {
  ask(context, {
    about: 'pair_order',
    place: {},
    text: `The same names stand on both sides, and more lines make sense the other way round. Which column names the ${noun.one}?`,
    choices: orders.map((order) => ({
      label: capitalised(columns.title(order[0])),
      set: { columns: order.map((column) => columns.name(column)) },
    })),
  });
}

/** A further column may say which lines count, or hold more names. */
function askAboutColumns(
  columns: Columns,
  ends: number[],
  further: number[],
  source: PairSource,
  context: PartContext,
): void {
  const [column] = further;
  const sample = columns.sample(column);
  const holdsNames = (one: number): boolean =>
    columns.sample(one).some((text) => !isNumber(text) && isKnown(text, source.sides[1]));
  const withNames = further.filter(holdsNames);
  const values = [...new Map(sample.map((text) => [typedForm(text), text])).values()];
  const choices: Choice[] = values
    .sort((one, other) => Number(isNo(one)) - Number(isNo(other)))
    .slice(0, MOST_VALUES_OFFERED)
    .map((value) => ({
      label: `Only the lines with ${quote(value)} count`,
      set: { only: { [columns.name(column)]: value } },
    }));
  const everyLine = { label: 'Nothing: every line counts', set: columns.ignoring([column]) };
  const hasBlanks = sample.length < columns.table.head.length - Number(columns.hasHeader);
  if (values.length === 1 && !hasBlanks) choices.length = 0;
  if (values.some(isNo) || (values.length === 1 && hasBlanks)) choices.push(everyLine);
  else choices.unshift(everyLine);
  const moreNames = { columns: [...ends, ...withNames].map((one) => columns.name(one)) };
  if (withNames.length > 0)
    choices.unshift({ label: 'More names: each makes a pair with the first of its line', set: moreNames });
  ask(context, {
    about: 'unused_column',
    place: columns.table.sheet.at(undefined, columns.table.left + column),
    text: `Beside the two names, ${titleOf(source)} have ${columns.title(column)}, with ${someOf(values, 4)}. What does it say?`,
    choices,
  });
}

const hasOurEnds = (columns: Columns): boolean =>
  OUR_ENDS.includes(`${columns.header(0)} ${columns.header(1)}`);

const headsAnswer = (header: string, { headings }: PairSource): boolean =>
  OF_ANSWERS.test(typedForm(header)) || header === headings.value;

/** In a list of conflicts, a third column of yes and no, or of 0 and 1, more likely says which lines count. */
function mayBeAnswer(columns: Columns, { part }: PairSource): boolean {
  if (part !== 'forbidden' || hasOurEnds(columns)) return true;
  const values = columns.sample(2);
  const areFlags = values.some(isNo) && values.every((text) => /^-?[01](\.0)?$/.test(text));
  return values.every(isNumber) && !areFlags;
}

/**
 * Returns a test of whether a line counts, by `only` and `ignoreRows`. Every further column is explained or asked
 * about here.
 */
export function lineFilter(
  columns: Columns,
  ends: number[],
  source: PairSource,
  report: Report,
  context: PartContext,
): (row: Row) => boolean {
  const { table } = columns;
  const { only = {}, columns: named } = context.parameters;
  const tests = Object.entries(only).map(([name, values]) => ({
    column: findColumn(table, name, 'only'),
    values: [values].flat().map(typedForm),
  }));
  const others = columns
    .unused(ends, context)
    .filter((column) => !tests.some((test) => test.column === column));
  const isExplained = (column: number): boolean => {
    const header = columns.header(column);
    const isOurs = mayBeAnswer(columns, source) && headsAnswer(columns.header(column), source);
    const texts = columns.sample(column);
    const isRemark =
      wordsOf(header).some((word) => OF_REMARKS.test(word)) &&
      !texts.some((text) => text !== '-' && isNo(text));
    return isOurs || isRemark || columns.isRunningNumber(column) || texts.length === 0;
  };
  const further = named === undefined ? others.filter((column) => !isExplained(column)) : [];
  if (further.length > 0) askAboutColumns(columns, ends, further, source, context);
  report.ignored.push(...columns.leftOut(others).filter((header) => !OF_ANSWERS.test(typedForm(header))));
  const dropped = ignoredLines(table, ends[0], context.parameters);
  return ({ line, cells }) =>
    !dropped.has(line) &&
    tests.every(({ column, values }) => values.includes(typedForm(textOf(cells[table.left + column]))));
}

/** Whether the list is one of our own answers, in which a line with one name is somebody who got nothing. */
export function isAnswer(columns: Columns, source: PairSource): boolean {
  const hasValues = headsAnswer(columns.header(2), source);
  return mayBeAnswer(columns, source) && (hasValues || (hasOurEnds(columns) && source.part !== 'forbidden'));
}

/** A grid has the names of one side in its first line, and marks where a list has names. */
function isGrid({ head: [[corner, ...top], ...rest] }: Table, across: Roster, down: Roster): boolean {
  const isAcross = (cell: Cell): boolean => isKnown(textOf(cell), across);
  const hasMarks = isBlank(corner) || !rest.some((cells) => cells.slice(1).some(isAcross));
  const hasLabels = !isKnown(textOf(corner), down) && rest.some(([label]) => isKnown(textOf(label), down));
  return top.filter(isAcross).length > 1 && hasLabels && hasMarks;
}

/**
 * Turns a grid into a list, with a line for each marked cell. Marks that differ become a third column, which is
 * asked about.
 */
function gridAsList(table: Table): Sheet {
  const { sheet, left, head, firstLine } = table;
  function* marked(): Generator<Row> {
    for (const row of bodyRows(table, true)) {
      for (let at = 1; at < head[0].length; at++) {
        const mark = nameAt(sheet, row, left + at);
        if (mark !== '' && !isNo(mark)) yield { line: row.line, cells: [row.cells[left], head[0][at], mark] };
      }
    }
  }
  const marks = new Set<string>();
  for (const { cells } of marked()) if (marks.add(typedForm(textOf(cells[2]))).size > 1) break;
  const width = marks.size > 1 ? 3 : 2;
  return {
    ...sheet,
    at: (line) => sheet.at(line ?? firstLine),
    *rows() {
      yield { line: firstLine, cells: ['line', 'column', 'mark'].slice(0, width) };
      for (const { line, cells } of marked()) yield { line, cells: cells.slice(0, width) };
    },
  };
}

/**
 * Opens a list of pairs. It is opened again with commas if the delimiter was guessed from a name, as in "John,Mill;
 * Quarry".
 */
export async function openList(
  part: SidePart,
  { sides }: PairSource,
  context: PartContext,
): Promise<Sheet | undefined> {
  const sheet = await openPart(part, context);
  const [rows] = sides;
  for (const row of sheet.rows()) {
    if (isEmptyRow(row)) continue;
    const text = textOf(row.cells[0]);
    const isRunTogether =
      text.includes(',') &&
      rows.find(text) === UNKNOWN &&
      sides.some((side) => side.find(text.split(',')[0]) >= 0);
    const isTorn =
      sheet.delimiter === ' ' && row.cells.length > 2 && sides.every((side) => side.find(text) === UNKNOWN);
    if (!(isRunTogether || isTorn) || !sheet.delimiter || context.parameters.delimiter) return sheet;
    return openPart(part, { ...context, parameters: { ...context.parameters, delimiter: 'comma' } });
  }
  return undefined;
}

/** Joins a first and a last name into one cell, in the order in which the main file has them. */
function withWholeNames(table: Table, { sides }: PairSource): Table {
  const parts = namePartsIn(table.head[0]);
  const [straight, turned] = [parts, parts.toReversed()].map((order) => {
    const joined = withJoined(table, order);
    const known = joined.head.filter((cells) => sides.some((side) => isKnown(textOf(cells[order[0]]), side)));
    return { joined, known: known.length };
  });
  if (straight.known + turned.known === 0) return table;
  return turned.known > straight.known ? turned.joined : straight.joined;
}

export function surveyPairs(sheet: Sheet, source: PairSource, context: PartContext): Columns {
  const { sides } = source;
  const { parameters } = context;
  const whole = surveyList(sheet, context);
  if (isGrid(whole, sides[1], sides[0]) || isGrid(whole, sides[0], sides[1])) {
    checkShown(whole, [...whole.positions.keys()], context);
    return new Columns(surveyList(gridAsList(whole), context, 0), true, parameters);
  }
  // A line with one name looks like a title, but here it is half of a pair.
  const half = whole.titles.find(({ cells }) =>
    cells.some((cell) => sides.some((side) => isKnown(textOf(cell), side))),
  );
  const table = half ? surveyList(sheet, context, half.line - 1) : withWholeNames(whole, source);
  return new Columns(table, parameters.header ?? startsWithHeader(table, source), parameters);
}
