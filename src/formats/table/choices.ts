// Ranked choices: a line for each row, whose cells name columns, best first.
import { distance } from 'fastest-levenshtein';
import { quote } from '../../model/errors.js';
import type { FileContent, FileContext } from '../file.js';
import { IdFinder, typedForm } from '../likeness.js';
import { ask } from '../questions.js';
import { Ranking, VETO } from '../ranking.js';
import { checkVertexCount } from '../resolve/context.js';
import { counted } from '../resolve/faults.js';
import { detached, idFault } from '../resolve/ids.js';
import { aliasing, aliasOf, resolveName } from '../sides/names.js';
import { type ChoiceColumns, findChoiceColumns, guessIdColumns } from './choice-columns.js';
import { splitRanking } from './choice-signs.js';
import { repeatChoices } from './loads.js';
import { demandChoices } from './margins.js';
import { isSeries, namesDemand, placeNamed } from './names.js';
import { splitRowColumns } from './row-columns.js';
import { allBut, andAlso, columnNames, headersOf, unusedHeaders, withoutIgnored } from './selection.js';
import { capitalised, cellFault, nameAt, type Row, textOf } from './sheet.js';
import { isKey, isNoChoice, isNumber, roughNumber } from './spelling.js';
import { checkShown } from './survey.js';
import { below, bodyRows, type Table, titlesOf } from './table.js';
import { titleOrRow } from './titles.js';

/** Rare names are compared with the common ones up to this many times. */
const MOST_COMPARISONS = 2_000_000;

interface Pick {
  name: string;
  place: number;
  column: number;
}

function picksIn(
  row: Row,
  { left, sheet }: Table,
  { columns, vetoes, separator, items }: ChoiceColumns,
): Pick[] {
  const chosen = columns.flatMap((inHead, at): Pick[] => {
    const column = left + inHead;
    const text = nameAt(sheet, row, column);
    // pandas writes whole numbers with a point where their column has an empty cell.
    const names = separator ? splitRanking(text, separator) : [text.replace(/^(\d+)\.0$/, '$1')];
    if (!items) return names.map((name, more) => ({ name, place: at + more + 1, column }));
    if (isNoChoice(text)) return [];
    const place = isKey(text) ? roughNumber(text) : placeNamed(text);
    if (place) return [{ name: items[at], place, column }];
    throw cellFault(sheet, row.line, column, `is ${quote(text)}, but must be a place, from 1, or empty.`);
  });
  const refused = vetoes.flatMap((inHead) =>
    splitRanking(nameAt(sheet, row, left + inHead), ';').map((name) => ({
      name,
      place: VETO,
      column: left + inHead,
    })),
  );
  return [...chosen, ...refused];
}

/** Whether one name is the other but for a slip: one letter, two that are swapped, or two in a long name. */
function isSlipFor(rare: string, common: string): boolean {
  const shorter = Math.min(rare.length, common.length);
  if (shorter < 4 || Math.abs(rare.length - common.length) > 2) return false;
  const edits = distance(rare, common);
  const sorted = (name: string): string => [...name].sort().join('');
  const isNear = edits === 1 || (edits === 2 && (shorter >= 8 || sorted(rare) === sorted(common)));
  return isNear && !isSeries([rare, common]) && !/\b[ivx]+$/.test(rare);
}

/** The columns. Where a side table or the request lists them, each choice must be one; else the choices make them up. */
class Columns {
  readonly finder: IdFinder;
  private readonly isListed: boolean;
  private readonly mayGrow: boolean;
  private readonly uses: { count: number; line: number; column: number }[] = [];

  constructor(
    private readonly table: Table,
    private readonly context: FileContext,
  ) {
    const { fields, listed, parameters } = context;
    const ids = Array.isArray(fields.cols) ? fields.cols.map(String) : listed?.cols;
    this.isListed = ids !== undefined;
    this.mayGrow = fields.cols === undefined && !listed?.areFinal;
    this.finder = new IdFinder(ids ?? [], parameters.ids === 'exact');
  }

  /** Undefined for no choice, and for one that is left out. */
  find(typed: string, line: number, column: number): number | undefined {
    const { finder, context } = this;
    const { sheet } = this.table;
    const alias = aliasOf(typed, context);
    const name = this.isListed ? typed : alias === undefined ? typed : alias;
    if (name === null || name === '') return undefined;
    let col = finder.find(name);
    if ((col < 0 || !this.isListed) && isNoChoice(name)) return undefined;
    if (col < 0 && this.isListed && (alias !== name || !this.mayGrow)) {
      const where = capitalised(sheet.place(line));
      const after = this.mayGrow
        ? [
            {
              label: context.pairing ? 'One more, who chose nobody' : 'One more, which the table lacks',
              set: aliasing([name], () => name),
            },
          ]
        : [];
      return resolveName(
        name,
        finder,
        () => ({
          place: sheet.at(line, column),
          where,
          among: 'those that can be chosen',
          entry: 'the choice',
          after,
        }),
        context,
      );
    }
    if (col < 0) {
      const fault = idFault(name);
      if (fault) throw cellFault(sheet, line, column, fault);
      checkVertexCount(finder.ids.length + 1, 'or more columns', context);
      col = finder.add(detached(name));
    }
    // Of "chess" and "Chess", the answer shows the one with the capital.
    if (!this.isListed && finder.ids[col] === name.toLowerCase()) finder.ids[col] = detached(name);
    this.uses[col] ??= { count: 0, line, column };
    this.uses[col].count++;
    return col;
  }

  /** A rare spelling beside a common one would silently become a column of its own. */
  checkSpellings(): void {
    const { uses, context } = this;
    const { ids } = this.finder;
    if (this.isListed || context.listed?.areFinal || context.parameters.ids === 'exact') return;
    const forms = ids.map(typedForm);
    const byUse = [...ids.keys()].sort((one, other) => uses[other].count - uses[one].count);
    const common = byUse.slice(0, MOST_COMPARISONS / ids.length);
    for (const [col, name] of ids.entries()) {
      const { count, line, column } = uses[col];
      const meant = common.find(
        (other) => uses[other].count >= 2 * count && isSlipFor(forms[col], forms[other]),
      );
      if (meant === undefined || aliasOf(name, context) === name) continue;
      ask(context, {
        about: 'rare_spelling',
        place: this.table.sheet.at(line, column),
        text: `${capitalised(this.table.sheet.place(line))} names ${quote(name)}, which is chosen ${counted(count, 'time')}, and ${quote(ids[meant])} ${uses[meant].count} times. Are they the same?`,
        choices: [
          { label: `Yes: both are ${quote(ids[meant])}`, set: aliasing([name], () => ids[meant]) },
          { label: 'No: they are two', set: aliasing([name], () => name) },
        ],
      });
    }
  }
}

/** One question settles all who answered twice. */
function askWhichAnswer(
  table: Table,
  found: ChoiceColumns,
  [one, other]: string[],
  lines: number[],
  context: FileContext,
): void {
  const { sheet, head } = table;
  const unique = allBut(table, [...found.columns, ...found.vetoes, ...found.ids]).filter(
    (column) => new Set(head.map((cells) => textOf(cells[column]))).size === head.length,
  );
  const ids = guessIdColumns(table, unique, found.header);
  const [last, first, rename] = repeatChoices('name');
  const byColumn =
    ids.length > 0
      ? { label: `They are two: go by ${headersOf(table, ids)}`, set: { id: columnNames(table, ids) } }
      : rename;
  ask(context, {
    about: 'repeated_label',
    place: sheet.at(lines[1]),
    text: `${quote(one)} has choices at ${sheet.place(lines[0])}, and ${quote(other)} at ${sheet.place(lines[1])}. Which count?`,
    choices: [
      last,
      first,
      one === other ? byColumn : { label: 'They are two: their spelling differs', set: { ids: 'exact' } },
    ],
  });
}

/** The rows' ids, and for each the line that counts. */
function readRowIds(
  table: Table,
  found: ChoiceColumns,
  context: FileContext,
): { rows: IdFinder; lines: number[] } {
  const { sheet, left } = table;
  const { parameters } = context;
  const rows = new IdFinder([], parameters.ids === 'exact');
  const lines: number[] = [];
  let isSettled = parameters.repeats === 'first' || parameters.repeats === 'last';
  for (const row of bodyRows(table, found.header)) {
    // Files that were joined repeat their header.
    if (found.header && table.head[0].every((cell, column) => cell === (row.cells[left + column] ?? '')))
      continue;
    const name = found.ids
      .map((column) => nameAt(sheet, row, left + column))
      .join(' ')
      .trim();
    const fault = found.ids.length > 0 && idFault(name);
    const leaveOut = {
      label: 'Leave the line out',
      set: { ignoreRows: andAlso(parameters.ignoreRows, [row.line]) },
    };
    if (fault) throw cellFault(sheet, row.line, left + found.ids[0], fault, [leaveOut]);
    const earlier = found.ids.length > 0 ? rows.find(name) : -1;
    if (earlier < 0) checkVertexCount(lines.push(row.line), 'or more rows', context);
    if (earlier < 0 && found.ids.length > 0) rows.add(detached(name));
    if (earlier < 0) continue;
    if (!isSettled)
      askWhichAnswer(table, found, [rows.ids[earlier], name], [lines[earlier], row.line], context);
    isSettled = true;
    if (parameters.repeats !== 'first') lines[earlier] = row.line;
  }
  return { rows, lines };
}

/** A column such as "Party size" would silently count as one place for each row. */
function askAboutDemands(table: Table, used: number[], context: FileContext): void {
  const column = allBut(table, used).find(
    (one) => namesDemand(table.head[0][one]) && below(table, one).some(isNumber),
  );
  if (column === undefined || context.pairing) return;
  const header = textOf(table.head[0][column]);
  const choices = demandChoices(header, context);
  if (choices.length === 0) return;
  ask(context, {
    about: 'margin',
    place: table.sheet.at(undefined, table.left + column),
    text: `The column ${quote(header)} holds numbers that nothing uses. What are they?`,
    choices: [
      ...choices,
      {
        label: 'Leave the column out',
        set: { ignore: columnNames(table, [column], context.parameters.ignore) },
      },
    ],
  });
}

export function readChoices(whole: Table, context: FileContext): FileContent {
  const { parameters, listed } = context;
  const own = splitRowColumns(whole, context);
  const reading = { ...parameters, ...(own.areNamed && { header: true }) };
  const table = withoutIgnored(own.table, parameters, (rest) => findChoiceColumns(rest, reading).ids[0] ?? 0);
  const { sheet, titles, firstLine } = table;
  const found = findChoiceColumns(table, reading);
  const { header, ids, columns, vetoes, items } = found;
  if (!header && titles.at(-1)?.line === firstLine - 1)
    throw titleOrRow(sheet, titles[0], titles[titles.length - 1]);
  const used = [...ids, ...columns, ...vetoes];
  checkShown(table, used, context);
  const { rows, lines } = readRowIds(table, found, context);
  if (lines.length === 0)
    throw cellFault(sheet, firstLine, undefined, 'is only a header, and no choices follow it.');

  const byLine = [...lines.keys()].sort((one, other) => lines[one] - lines[other]);
  const rowOfLine = new Map(byLine.map((row, at) => [lines[row], rows.ids[row] ?? at]));
  // Those who did not answer take part too, and `unlisted` holds for them.
  const rowIds =
    ids.length > 0 ? [...byLine.map((row) => rows.ids[row]), ...rows.lacking(listed?.rows)] : undefined;
  const ranking = new Ranking(context, rowIds !== undefined);
  // In a pairing, people choose each other.
  const cols = new Columns(table, context.pairing ? { ...context, listed: { cols: rowIds } } : context);
  for (const [at, item] of items?.entries() ?? []) cols.find(item, firstLine, table.left + columns[at]);
  for (const row of bodyRows(table, header)) {
    if (!rowOfLine.has(row.line)) continue;
    ranking.addRow(
      picksIn(row, table, found).flatMap(({ name, place, column }): [number, number][] => {
        const col = cols.find(name, row.line, column);
        return col === undefined ? [] : [[col, place]];
      }),
    );
  }
  if (!items) cols.checkSpellings();
  if (header) askAboutDemands(table, used, context);
  const allRows = context.pairing ? cols.finder.ids : rowIds;
  while (ranking.rowCount < (allRows?.length ?? 0)) ranking.addRow([]);
  const content = ranking.content(allRows, cols.finder.ids, {
    ignored: [...table.ignored, ...unusedHeaders(table, used, header)],
    titles: titlesOf(table),
    headings: { row: (header && ids.length === 1 && textOf(table.head[0][ids[0]])) || undefined },
  });
  return { ...content, named: own.fieldsFor((line) => rowOfLine.get(line)) };
}
