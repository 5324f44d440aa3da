// Reads ranked choices. Each line is a row, and its cells name columns, best first.
import { quote } from '../../model/errors.js';
import { capitalised } from '../../model/words.js';
import type { FileContent, FileContext } from '../file/context.js';
import { IdFinder } from '../file/likeness.js';
import { aliasing, aliasOf, askWho, findName, UNKNOWN } from '../file/names.js';
import { Ranking, VETO } from '../file/ranking.js';
import { checkVertexCount } from '../resolve/context.js';
import { detached, idFault } from '../resolve/ids.js';
import { areDistinct } from '../resolve/lists.js';
import { ask } from '../resolve/questions.js';
import { type ChoiceColumns, findChoiceColumns, guessIdColumns } from './choice-columns.js';
import { splitRanking } from './choice-signs.js';
import { checkFooter } from './footer.js';
import { repeatChoices } from './loads.js';
import { demandChoices } from './margins.js';
import { namesDemand, namesIds, placeNamed } from './names.js';
import { splitRowColumns } from './row-columns.js';
import {
  allBut,
  columnNames,
  headersOf,
  leavingOut,
  leavingOutColumns,
  unusedHeaders,
  withoutIgnored,
} from './selection.js';
import { cellFault, nameAt, type Row, textOf } from './sheet.js';
import { askAboutRareNames, type NameUse } from './slips.js';
import { isKey, isNoChoice, isNumber, roughNumber } from './spelling.js';
import { checkShown } from './survey.js';
import { below, bodyRows, idAt, type Table, titlesOf } from './table.js';
import { titleOrRow } from './titles.js';

/** Remarks are looked for in files of up to this many lines, as the lists take room in the heap. */
const MOST_LISTS_KEPT = 10_000;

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
  const refused = vetoes
    .map((inHead) => left + inHead)
    .flatMap((column) =>
      splitRanking(nameAt(sheet, row, column), ';').map((name) => ({ name, place: VETO, column })),
    );
  return [...chosen, ...refused];
}

type Placed = [col: number, place: number];

/** The choices after a repeat move up, so that nobody gains by naming their favourite twice. */
function withoutRepeats(chosen: Placed[]): Placed[] {
  const seen = new Set<number>();
  let repeats = 0;
  return chosen.flatMap(([col, place]): Placed[] => {
    if (place === VETO) return [[col, place]];
    const isRepeat = seen.has(col);
    seen.add(col);
    repeats += Number(isRepeat);
    return isRepeat ? [] : [[col, place - repeats]];
  });
}

/**
 * Collects the columns. Where a side table or the request lists them, each choice must be one. Otherwise the
 * choices make them up.
 */
class ChosenColumns {
  readonly finder: IdFinder;
  private readonly isListed: boolean;
  private readonly mayGrow: boolean;
  private readonly uses: Omit<NameUse, 'name'>[] = [];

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

  /** Returns undefined for a cell with no choice, and for a choice that is left out. */
  find(typed: string, line: number, column: number): number | undefined {
    const { finder, context } = this;
    const { sheet } = this.table;
    const alias = aliasOf(typed, context);
    const name = this.isListed || alias === undefined ? typed : alias;
    if (name === null || name === '') return undefined;
    let col = finder.find(name);
    if ((col < 0 || !this.isListed) && isNoChoice(name)) return undefined;
    if (col < 0 && this.isListed && (alias !== name || !this.mayGrow)) {
      const label = context.pairing ? 'One more, who chose nobody' : 'One more, which the table lacks';
      const after = this.mayGrow ? [{ label, set: aliasing([name]) }] : [];
      const [place, where] = [sheet.at(line, column), capitalised(sheet.place(line))];
      const mention = { place, where, among: 'those that can be chosen', entry: 'the choice', after };
      col = findName(name, finder, context);
      if (col === UNKNOWN) askWho(name, finder.ids, mention, context);
      return col < 0 ? undefined : col;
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

  /**
   * Where most people rank several of the same few names, a word that only ever stands alone may be a remark, such
   * as "anything".
   */
  private askAboutRemarks(lists: Placed[][]): void {
    const { uses, context, finder } = this;
    const { sheet } = this.table;
    const alone = lists.filter((list) => list.length === 1).map(([[col]]) => col);
    const ranked = new Set(lists.flatMap((list) => (list.length > 1 ? list.map(([col]) => col) : [])));
    const shared = uses.filter(({ count }) => count > 1);
    if (3 * alone.length > lists.length || 3 * shared.length < 2 * ranked.size) return;
    for (const col of new Set(alone)) {
      const name = finder.ids[col];
      if (ranked.has(col) || !/^\D+$/.test(name) || aliasOf(name, context) === name) continue;
      const { line, column } = uses[col];
      ask(context, {
        about: 'rare_spelling',
        place: sheet.at(line, column),
        text: `${capitalised(sheet.place(line))} has only ${quote(name)}, which nobody ranks beside another choice. Can it be chosen?`,
        choices: [
          { label: 'No: it is a remark', set: aliasing([name], null) },
          { label: 'Yes: it is a choice like the others', set: aliasing([name]) },
        ],
      });
    }
  }

  checkSpellings(lists: Placed[][]): void {
    const { uses, context, finder } = this;
    if (this.isListed || context.listed?.areFinal || context.parameters.ids === 'exact') return;
    const earlier = context.asked?.length;
    askAboutRareNames(
      finder.ids.map((name, col) => ({ ...uses[col], name })),
      this.table.sheet,
      context,
    );
    if (context.asked?.length === earlier) this.askAboutRemarks(lists);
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
  const unique = allBut(table, [...found.columns, ...found.vetoes, ...found.ids]).filter((column) =>
    areDistinct(head.map((cells) => textOf(cells[column]))),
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

/** Returns the rows' ids, and for each the line that counts. */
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
    const name = idAt(table, row, found.ids);
    const fault = found.ids.length > 0 && idFault(name);
    if (fault)
      throw cellFault(sheet, row.line, left + found.ids[0], fault, [
        leavingOut('Leave the line out', [row.line], parameters),
      ]);
    const earlier = found.ids.length > 0 ? rows.find(name) : -1;
    if (earlier < 0) checkVertexCount(lines.push(row.line), 'or more rows', context);
    if (earlier < 0 && found.ids.length > 0) rows.add(name);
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
    choices: [...choices, leavingOutColumns('Leave the column out', table, [column], context.parameters)],
  });
}

export function readChoices(whole: Table, context: FileContext): FileContent {
  const { parameters, listed } = context;
  const own = splitRowColumns(whole, context);
  const reading = { ...parameters, ...(own.areNamed && { header: true }) };
  const table = withoutIgnored(own.table, parameters, (rest) => findChoiceColumns(rest, reading).ids[0] ?? 0);
  const { sheet, titles, firstLine } = table;
  const found = findChoiceColumns(table, reading, listed?.cols);
  const { header, ids, columns, vetoes, items } = found;
  if (!header && titles.at(-1)?.line === firstLine - 1)
    throw titleOrRow(sheet, titles[0], titles[titles.length - 1]);
  const used = [...ids, ...columns, ...vetoes];
  checkShown(table, used, context);
  if (ids.length > 0) checkFooter(table, header, ids[0], columns, 'choices', context);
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
  const cols = new ChosenColumns(table, context.pairing ? { ...context, listed: { cols: rowIds } } : context);
  for (const [at, item] of items?.entries() ?? []) cols.find(item, firstLine, table.left + columns[at]);
  const lists: Placed[][] = [];
  for (const row of bodyRows(table, header)) {
    if (!rowOfLine.has(row.line)) continue;
    const chosen = picksIn(row, table, found).flatMap(({ name, place, column }): Placed[] => {
      const col = cols.find(name, row.line, column);
      return col === undefined ? [] : [[col, place]];
    });
    if (lines.length <= MOST_LISTS_KEPT) lists.push(chosen);
    ranking.addRow(items ? chosen : withoutRepeats(chosen));
  }
  if (!items) cols.checkSpellings(lists);
  if (header) askAboutDemands(table, used, context);
  const allRows = context.pairing ? cols.finder.ids : rowIds;
  while (ranking.rowCount < (allRows?.length ?? 0)) ranking.addRow([]);
  const content = ranking.content(allRows, cols.finder.ids, {
    ignored: [...table.ignored, ...unusedHeaders(table, used, header)],
    titles: titlesOf(table),
    headings: { row: (header && ids.length === 1 && textOf(table.head[0][ids[0]])) || undefined },
  });
  const areCounts = (column: number): boolean =>
    below(table, column).every(isKey) && !namesIds(table.head[0][column]);
  const counts = header
    ? allBut(table, used)
        .filter(areCounts)
        .map((column) => textOf(table.head[0][column]))
    : [];
  return {
    ...content,
    ...(listed?.areFinal && { counts: counts.filter(Boolean) }),
    named: own.fieldsFor((line) => rowOfLine.get(line)),
  };
}
