// A part that lists pairs by name. Each line gives its pairs, or the user is asked about it.
import { faultError, quote } from '../../model/errors.js';
import { formOf, type PairPart } from '../../model/fields.js';
import type { Notes } from '../../model/problem.js';
import type { Choice } from '../../model/question.js';
import { typedForm } from '../likeness.js';
import { ask } from '../questions.js';
import { counted, type Fields, isRecord, someOf } from '../resolve/faults.js';
import { type PairTable, packPairs } from '../resolve/pair-table.js';
import { exactly, namesLabels, saysNo, wordsOf } from '../table/names.js';
import { findColumn, findColumns, findRows } from '../table/selection.js';
import { capitalised, isBlank, nameAt, type Row, type Sheet, textOf } from '../table/sheet.js';
import { isNumber } from '../table/spelling.js';
import { surveyTable } from '../table/survey.js';
import { bodyRows, isEmptyRow, type Table } from '../table/table.js';
import { Columns } from './columns.js';
import { askWho, nearest, UNKNOWN } from './names.js';
import type { PartContext, Told } from './part.js';
import type { Roster } from './roster.js';

/** The headers of our own answers, after the two names. */
const OF_ANSWERS = /^(value|count|choice|status|(alternate|value|atleast)\d+)$/;
const OUR_ENDS = ['row col', 'a b'];

/** A column under such a header explains its line, and cannot take it back. */
const OF_REMARKS =
  exactly(`reasons? why notes? comments? remarks? explanation description details grund begrundung
  bemerkung(en)? kommentar notiz(en)? anmerkung(en)? motif raison remarques? commentaires? motivo razon notas?
  comentarios? observaciones reden opmerking(en)? powod uwagi причина примечание 理由 備考 原因 备注`);

const MOST_VALUES_OFFERED = 6;

const TITLES: Partial<Record<PairPart, string>> = { forbidden: 'the conflicts', locked: 'the fixed pairs' };

export interface PairSource {
  part: PairPart;
  /** The rows and the columns. In a pairing, both are the members. */
  sides: Roster[];
  headings: NonNullable<Notes['headings']>;
}

/** Pairs with a penalty are those of an earlier answer, which may name those who have left. */
const isEarlier = ({ part }: PairSource): boolean => formOf(part) === 'chargedPairs';

/** The side's index for each name in a cell, which may hold several. Text that names nobody comes back as it is. */
function namesIn(text: string, side: Roster): (number | string)[] {
  const indexOr = (name: string): number | string => (side.find(name) === UNKNOWN ? name : side.find(name));
  // A CSV answer has an apostrophe before what would be a formula.
  const whole = [text, text.replace(/(^|[;\t\r\n])'/g, '$1')].find((name) => side.find(name) !== UNKNOWN);
  if (whole !== undefined) return [side.find(whole)];
  for (const separator of [/[;|\n]/, /[;|\n,/&]| and /]) {
    const pieces = text.split(separator).flatMap((piece) => piece.trim() || []);
    // "Lee, Ann" is more likely Ann Lee than two people.
    if (pieces.length === 2 && side.find(`${pieces[1]} ${pieces[0]}`) >= 0) break;
    if (pieces.some((piece) => side.find(piece) !== UNKNOWN)) return pieces.map(indexOr);
  }
  return [text];
}

const isKnown = (text: string, side: Roster): boolean =>
  text !== '' && namesIn(text, side).some((name) => typeof name === 'number' && name >= 0);

function startsWithHeader({ head: [first] }: Table, { sides, headings }: PairSource): boolean {
  const texts = first.map(textOf);
  const words = texts.map(typedForm);
  if (OUR_ENDS.includes(words.slice(0, 2).join(' ')) && words[2] === 'value') return true;
  if (texts.some((text) => sides.some((side) => isKnown(text, side)))) return false;
  const isHeading = (word: string): boolean =>
    [headings.row, headings.col].some((one) => one && typedForm(one) === word);
  if (words.some((word) => isHeading(word) || (namesLabels(word) && !/\d/.test(word)))) return true;
  // A pair whose names are both misspelt is no header.
  return !texts
    .slice(0, 2)
    .some((text) => isNumber(text) || sides.some(({ ids }) => nearest(text, ids).length > 0));
}

/** The column of the rows' names, and then those of the columns' names. */
function endColumns(columns: Columns, { sides, headings }: PairSource, context: PartContext): number[] {
  const { table } = columns;
  const { columns: named } = context.parameters;
  const ends = named === undefined ? columns.filled() : findColumns(table, named, 'columns');
  if (ends.length < 2)
    throw faultError('invalid_input', { text: 'It has one column, but a pair needs two names.' });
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
      askOfOrder(columns, [swapped, straight], sides[0], context);
    return swapped;
  }
  const others = first.flatMap((row) => first.flatMap((col) => (row === col ? [] : [[row, col]])));
  return others.find((order) => pairsIn(order) > 0) ?? straight;
}

function askOfOrder(columns: Columns, orders: number[][], { noun }: Roster, context: PartContext): void {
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
function askOfColumns(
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
  const isNo = (text: string): number => Number(saysNo(text) || text === '0');
  const choices: Choice[] = values
    .sort((one, other) => isNo(one) - isNo(other))
    .slice(0, MOST_VALUES_OFFERED)
    .map((value) => ({
      label: `Only the lines with ${quote(value)} count`,
      set: { only: { [columns.name(column)]: value } },
    }));
  const everyLine = { label: 'Nothing: every line counts', set: columns.ignoring([column]) };
  const isFlag =
    values.length === 2 || (values.length === 1 && sample.length < columns.table.head.length - 1);
  if (isFlag) choices.push(everyLine);
  else choices.unshift(everyLine);
  const moreNames = { columns: [...ends, ...withNames].map((one) => columns.name(one)) };
  if (withNames.length > 0)
    choices.unshift({ label: 'More names: each makes a pair with the first of its line', set: moreNames });
  ask(context, {
    about: 'unused_column',
    place: columns.table.sheet.at(undefined, columns.table.left + column),
    text: `Beside the two names, ${TITLES[source.part] ?? 'the earlier pairs'} have ${columns.title(column)}, with ${someOf(values, 4)}. What does it say?`,
    choices,
  });
}

/** Whether a line counts, by `only` and `ignoreRows`. Every other column is accounted for here. */
function lineFilter(
  columns: Columns,
  ends: number[],
  source: PairSource,
  told: Told,
  context: PartContext,
): (row: Row) => boolean {
  const { table } = columns;
  const { only = {}, ignoreRows, columns: named } = context.parameters;
  const tests = Object.entries(only).map(([name, values]) => ({
    column: findColumn(table, name, 'only'),
    values: [values].flat().map(typedForm),
  }));
  const others = columns
    .filled()
    .filter((column) => !ends.includes(column) && !tests.some((test) => test.column === column));
  const isExplained = (column: number): boolean => {
    const header = typedForm(columns.header(column));
    const isOurs =
      source.part !== 'forbidden' &&
      (OF_ANSWERS.test(header) || columns.header(column) === source.headings.value);
    return (
      isOurs ||
      wordsOf(header).some((word) => OF_REMARKS.test(word)) ||
      columns.isRunningNumber(column) ||
      columns.sample(column).length === 0
    );
  };
  const further = named === undefined ? others.filter((column) => !isExplained(column)) : [];
  if (further.length > 0) askOfColumns(columns, ends, further, source, context);
  const unused = [...columns.ignored, ...others].map((column) => columns.header(column));
  told.ignored.push(...unused.filter((header) => header && !OF_ANSWERS.test(typedForm(header))));
  const dropped = new Set(
    ignoreRows === undefined
      ? []
      : findRows(table, ignoreRows, ends[0], 'ignoreRows').map(({ line }) => line),
  );
  return ({ line, cells }) =>
    !dropped.has(line) &&
    tests.every(({ column, values }) => values.includes(typedForm(textOf(cells[table.left + column]))));
}

/** Reads the lines of one file, and counts those that give no pair. */
class LineReader {
  passedOver = 0;
  private readonly title: string;
  private readonly above: string[] = [];
  private strangers = 0;
  private hasAskedOfBlanks = false;

  constructor(
    private readonly columns: Columns,
    private readonly ends: number[],
    private readonly source: PairSource,
    private readonly pairs: PairTable,
    private readonly context: PartContext,
  ) {
    this.title = TITLES[source.part] ?? 'the earlier pairs';
  }

  read(row: Row): void {
    const { sheet, left } = this.columns.table;
    const [rows, cols] = this.source.sides;
    const [first, ...partners] = this.ends.map((column, end) => {
      const name = nameAt(sheet, row, left + column);
      const isDitto = name === '' && end < 2 && this.context.parameters.blanks === 'above';
      this.above[end] = isDitto ? (this.above[end] ?? '') : name;
      return this.above[end];
    });
    const before = this.pairs.length;
    if (first === '' || partners.every(isBlank)) {
      this.readHalf(row, first === '' ? 0 : 1);
      return;
    }
    for (const [at, partner] of partners.entries()) {
      if (partner === '') continue;
      // A line is turned only where neither name could be meant as it stands.
      const isTurned =
        !isKnown(first, rows) && !isKnown(partner, cols) && (isKnown(first, cols) || isKnown(partner, rows));
      const cells = [[first, this.ends[0]] as const, [partner, this.ends[at + 1]] as const];
      const [ofRows, ofCols] = (isTurned ? cells.reverse() : cells).map(([text, column], end) =>
        this.resolve(text, this.source.sides[end], row, left + column),
      );
      for (const one of ofRows)
        for (const other of ofCols) this.pairs.push(rows.endOf(one), cols.endOf(other));
    }
    if (this.pairs.length === before) this.passedOver++;
  }

  private where({ line }: Row): string {
    return `${capitalised(this.columns.table.sheet.place(line))} of ${this.title}`;
  }

  private resolve(text: string, side: Roster, row: Row, column: number): number[] {
    const names = namesIn(text, side);
    const { table, hasHeader } = this.columns;
    const mayHaveLeft = isEarlier(this.source) || this.context.parameters.unknown === 'skip';
    for (const name of names) {
      if (typeof name !== 'string' || mayHaveLeft) continue;
      const after: Choice[] = [];
      if (!hasHeader && row.line === table.firstLine)
        after.push({ label: 'The line is a header', set: { header: true } });
      if (this.strangers++ > 0)
        after.push({ label: 'Leave out every line that names nobody here', set: { unknown: 'skip' } });
      const mention = {
        place: table.sheet.at(row.line, column),
        where: this.where(row),
        among: `the ${side.noun.many}`,
        after,
      };
      askWho(name, side.ids, mention, this.context);
    }
    return names.filter((name): name is number => typeof name === 'number' && name >= 0);
  }

  /** In an answer, a line with one name is of somebody who got nothing. */
  private readHalf(row: Row, emptyEnd: number): void {
    const { columns, context } = this;
    const isAnswer =
      this.source.part !== 'forbidden' &&
      (OF_ANSWERS.test(columns.header(2)) || OUR_ENDS.includes(`${columns.header(0)} ${columns.header(1)}`));
    if (isAnswer || (isEarlier(this.source) && emptyEnd === 1)) return;
    this.passedOver++;
    if (context.parameters.blanks !== undefined || this.hasAskedOfBlanks) return;
    this.hasAskedOfBlanks = true;
    const choices = [
      { label: 'An empty cell repeats the name above it', set: { blanks: 'above' } },
      { label: 'No pair: leave such lines out', set: { blanks: 'skip' } },
    ];
    ask(context, {
      about: 'half_a_pair',
      place: columns.table.sheet.at(row.line, columns.table.left + this.ends[emptyEnd]),
      text: `${this.where(row)} lacks one of its two names. What does it mean?`,
      choices: emptyEnd === 0 ? choices : choices.reverse(),
    });
  }
}

function isEmpty(sheet: Sheet): boolean {
  for (const row of sheet.rows()) if (!isEmptyRow(row)) return false;
  return true;
}

/** A line with one name looks like a title, but here it is half of a pair. */
function surveyList(sheet: Sheet, { sides }: PairSource, context: PartContext): Table {
  const table = surveyTable(sheet, context, 'list');
  const half = table.titles.find(({ cells }) =>
    cells.some((cell) => sides.some((side) => isKnown(textOf(cell), side))),
  );
  return half
    ? surveyTable(
        sheet,
        { ...context, parameters: { ...context.parameters, skipRows: half.line - 1 } },
        'list',
      )
    : table;
}

/** A grid has the names of one side in its first line, where a list has one pair or a header. */
function checkIsList({ head: [first, ...rest] }: Table, { sides }: PairSource): void {
  const isGrid = (across: Roster, down: Roster): boolean =>
    !isKnown(textOf(first[0]), down) &&
    first.slice(1).filter((cell) => !isNumber(cell) && isKnown(textOf(cell), across)).length > 1 &&
    rest.some(([label]) => isKnown(textOf(label), down));
  if (isGrid(sides[1], sides[0]) || isGrid(sides[0], sides[1]))
    throw faultError('invalid_input', {
      text: 'It is a grid that names several columns in its first line, but must be a list. Give each pair its own line.',
    });
}

function readList(
  sheet: Sheet,
  source: PairSource,
  pairs: PairTable,
  told: Told,
  context: PartContext,
): void {
  const table = surveyList(sheet, source, context);
  checkIsList(table, source);
  const hasHeader = context.parameters.header ?? startsWithHeader(table, source);
  const columns = new Columns(table, hasHeader, context.parameters);
  if (hasHeader && table.rowCount === 1) return;
  const ends = endColumns(columns, source, context);
  columns.checkShown(ends, context);
  const counts = lineFilter(columns, ends, source, told, context);
  const reader = new LineReader(columns, ends, source, pairs, context);
  const before = pairs.length;
  for (const row of bodyRows(table, hasHeader)) {
    if (counts(row)) reader.read(row);
    else reader.passedOver++;
  }
  const { passedOver } = reader;
  const title = TITLES[source.part] ?? 'the earlier pairs';
  if (isEarlier(source) && pairs.length === before && passedOver > 0 && !context.parameters.unknown)
    ask(context, {
      about: 'no_known_pair',
      place: {},
      text: `No line of ${title} names a pair of this problem. Is it the right file?`,
      choices: [
        { label: 'Send another file' },
        { label: 'It is: they have all left', set: { unknown: 'skip' } },
      ],
    });
  if (passedOver > 0)
    told.remarks.push(
      `${counted(passedOver, 'line')} of ${title} ${passedOver === 1 ? 'is' : 'are'} left out.`,
    );
  told.ignored.push(...columns.leftOut());
}

/** The field of the part's name, with the sheet's pairs after any that the request has. */
export function pairsOfSheet(
  sheet: Sheet,
  source: PairSource,
  request: Fields,
  told: Told,
  context: PartContext,
): unknown {
  const { part } = source;
  const charged = isEarlier(source) ? (isRecord(request[part]) ? request[part] : {}) : undefined;
  if (charged && charged.penalty === undefined)
    ask(context, {
      about: 'change_penalty',
      place: {},
      text: 'What does it cost to give up one of the earlier pairs, in the units of the values?',
      choices: [{ label: 'The cost of one change', ask: `${part}Penalty` }],
    });
  const pairs = charged
    ? packPairs(charged.pairs ?? [], `${part}.pairs`, context)
    : packPairs(request[part] ?? [], part, context);
  if (!isEmpty(sheet)) readList(sheet, source, pairs, told, context);
  return charged ? { penalty: 0, ...charged, pairs } : pairs;
}
