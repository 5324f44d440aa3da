import type { Choice } from '../../model/question.js';
import { type Fields, isRecord } from '../../model/records.js';
import { capitalised, counted } from '../../model/words.js';
import { askWho } from '../file/names.js';
import { idFault } from '../resolve/ids.js';
import { PairTable, packPairs } from '../resolve/pair-table.js';
import { ask } from '../resolve/questions.js';
import { isBlank, nameAt, preview, type Row, type Sheet, textOf } from '../table/sheet.js';
import { bodyRows } from '../table/table.js';
import type { Columns } from './columns.js';
import {
  endColumns,
  isAnswer,
  isEarlier,
  isHeading,
  isKnown,
  lineFilter,
  namesIn,
  type PairSource,
  surveyPairs,
  titleOf,
} from './pair-columns.js';
import type { PartContext, Report } from './part.js';
import type { Roster } from './roster.js';

/** Reads the lines of one file, and counts those that give no pair. */
class LineReader {
  passedOver = 0;
  /** This counts the pairs of which both names are known. */
  found = 0;
  private readonly title: string;
  private readonly above: string[] = [];
  private strangers = 0;
  private hasAskedAboutBlanks = false;

  constructor(
    private readonly columns: Columns,
    private readonly ends: number[],
    private readonly source: PairSource,
    private readonly pairs: PairTable,
    private readonly context: PartContext,
  ) {
    this.title = titleOf(source);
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
    const before = this.found;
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
      for (const one of ofRows) {
        for (const other of ofCols) {
          this.pairs.push(
            typeof one === 'string' ? one : rows.endOf(one),
            typeof other === 'string' ? other : cols.endOf(other),
          );
          this.found += Number(typeof one === 'number' && typeof other === 'number');
        }
      }
    }
    if (this.found === before) this.passedOver++;
  }

  private where({ line }: Row): string {
    return `${capitalised(this.columns.table.sheet.place(line))} of ${this.title}`;
  }

  /**
   * Returns the indices that a cell names. Among earlier pairs, the names of those who have left stay, to be listed
   * as changes.
   */
  private resolve(text: string, side: Roster, row: Row, column: number): (number | string)[] {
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
      const place = table.sheet.at(row.line, column);
      const mention = { place, where: this.where(row), among: `the ${side.noun.many}`, after };
      askWho(name, side.ids, mention, this.context);
    }
    return names.filter((name) =>
      typeof name === 'number' ? name >= 0 : isEarlier(this.source) && side.hasIds && !idFault(name),
    );
  }

  private readHalf(row: Row, emptyEnd: number): void {
    const { columns, context } = this;
    if (isAnswer(columns, this.source) || (isEarlier(this.source) && emptyEnd === 1)) return;
    this.passedOver++;
    if (context.parameters.blanks !== undefined || this.hasAskedAboutBlanks) return;
    this.hasAskedAboutBlanks = true;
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

function readList(
  sheet: Sheet,
  source: PairSource,
  pairs: PairTable,
  report: Report,
  context: PartContext,
): void {
  const columns = surveyPairs(sheet, source, context);
  const { table, hasHeader } = columns;
  const title = titleOf(source);
  const [top] = table.head;
  const isKnownHeader = context.parameters.header || top.some((cell) => isHeading(textOf(cell), source));
  if (hasHeader && !isKnownHeader)
    report.remarks.push(`The line ${preview(top)} of ${title} is read as a header.`);
  if (hasHeader && table.rowCount === 1 && top.length > 1) return;
  const ends = endColumns(columns, source, context);

  const counts = lineFilter(columns, ends, source, report, context);
  const reader = new LineReader(columns, ends, source, pairs, context);
  for (const row of bodyRows(table, hasHeader)) {
    if (counts(row)) reader.read(row);
    else reader.passedOver++;
  }
  const { passedOver } = reader;
  if (isEarlier(source) && reader.found === 0 && passedOver > 0 && !context.parameters.unknown)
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
    report.remarks.push(
      `${counted(passedOver, 'line')} of ${title} ${isEarlier(source) ? 'cannot be kept' : `${passedOver === 1 ? 'is' : 'are'} left out`}.`,
    );
}

/** Returns the new value of the part's field, with the sheet's pairs after any that the request has. */
export function pairsOfSheet(
  sheet: Sheet | undefined,
  source: PairSource,
  request: Fields,
  report: Report,
  context: PartContext,
): unknown {
  const { part } = source;
  const charged = isEarlier(source) ? (isRecord(request[part]) ? request[part] : {}) : undefined;
  const [field, given] = charged ? ([`${part}.pairs`, charged.pairs] as const) : [part, request[part]];
  const pairs =
    given === undefined
      ? new PairTable(field, context, () => `A line of ${titleOf(source)}`)
      : packPairs(given, field, context);
  const before = pairs.length;
  if (sheet) readList(sheet, source, pairs, report, context);
  if (pairs.length === before) report.remarks.push(`A file of ${titleOf(source)} gives no pair.`);
  return charged ? { ...charged, pairs } : pairs;
}
