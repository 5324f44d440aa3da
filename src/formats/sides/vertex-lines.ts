// Finds which vertex each line of a `rowTable` or a `colTable` is about.
import { quote } from '../../model/errors.js';
import type { Choice } from '../../model/question.js';
import { capitalised, someOf } from '../../model/words.js';
import { IdFinder } from '../file/likeness.js';
import { aliasing, aliasOf, askWho, NOBODY, nearest, UNKNOWN } from '../file/names.js';
import { invalid } from '../resolve/faults.js';
import { ask, unclear } from '../resolve/questions.js';
import { namesSummary } from '../table/names.js';
import { cellFault, textOf } from '../table/sheet.js';
import { roughNumber } from '../table/spelling.js';
import type { PartContext } from './part.js';
import type { Roster } from './roster.js';
import { checkId, type Line, linesOf, type Outline } from './vertex-table.js';

export interface Matched {
  /** The side's ids, with those that only the table has at the end. */
  ids: string[];
  /** Each id has its line here, if the table has one. */
  lines: (Line | undefined)[];
  passedOver: string[];
}

/**
 * Finds the lines that look like totals: by their label, or because the first or the last holds the sum of the
 * others.
 */
function totalsAmong(lines: Line[], { columns, idColumns }: Outline): Line[] {
  const numeric = columns
    .filled()
    .filter((column) => !idColumns.includes(column) && columns.holdsNumbers(column));
  const numberAt = ({ row }: Line, column: number): number =>
    roughNumber(row.cells[columns.table.left + column]) || 0;
  const sums = numeric.map((column) => lines.reduce((sum, line) => sum + numberAt(line, column), 0));
  const isSum = (line: Line): boolean =>
    lines.length > 2 &&
    numeric.some(
      (column, at) => sums[at] > 0 && Math.abs(2 * numberAt(line, column) - sums[at]) <= sums[at] / 1e9,
    );
  return lines.filter(
    (line, at) => namesSummary(line.id) || ((at === 0 || at === lines.length - 1) && isSum(line)),
  );
}

/** Returns the ids that choices may name, which are all but the lines that the user has called totals. */
export function listedIds(outline: Outline, context: PartContext): string[] {
  const lines = [...linesOf(outline, context)].filter(({ id }) => id !== '');
  const totals = totalsAmong(lines, outline).filter(({ id }) => aliasOf(id, context) === null);
  const finder = new IdFinder([], context.parameters.ids === 'exact');
  for (const line of lines) if (!totals.includes(line)) finder.spellingOf(line.id);
  return finder.ids;
}

/** Picks the way to read the table in which the most ids are those of the side. */
export function bestOutline(outlines: Outline[], roster: Roster): Outline {
  const matches = outlines.map(({ columns: { table, hasHeader }, idColumns }) => {
    const ids = table.head
      .slice(Number(hasHeader))
      .map((cells) => idColumns.map((column) => textOf(cells[column])).join(' '));
    return new Set(ids.map((id) => roster.find(id)).filter((index) => index >= 0)).size;
  });
  return outlines[roster.hasIds ? matches.indexOf(Math.max(...matches)) : 0];
}

const whereIs = ({ row }: Line, { columns }: Outline, { noun }: Roster): string =>
  `${capitalised(columns.table.sheet.place(row.line))} of the table of the ${noun.many}`;

function askAboutTotal(line: Line, outline: Outline, roster: Roster, context: PartContext): void {
  const { id, row } = line;
  ask(context, {
    about: 'total_line',
    place: outline.columns.table.sheet.at(row.line),
    text: `${whereIs(line, outline, roster)}, ${quote(id)}, looks like a total. Is it one?`,
    choices: [
      { label: 'A total: leave the line out', set: aliasing([id], null) },
      ...(id ? [{ label: `A ${roster.noun.one} like the others`, set: aliasing([id]) }] : []),
    ],
  });
}

/** Up to this many unknown names get a question each. Of more, those that resemble no id get one question together. */
const ASKED_ONE_BY_ONE = 3;
const MOST_COMPARISONS = 1_000_000;

function askAboutUnknownIds(
  strangers: Line[],
  free: string[],
  outline: Outline,
  roster: Roster,
  mayAdd: boolean,
  context: PartContext,
): void {
  const { sheet, left } = outline.columns.table;
  const { one, many } = roster.noun;
  const adding = (label: string, names: string[]): Choice[] =>
    mayAdd ? [{ label, set: aliasing(names) }] : [];
  const compared = Math.ceil(MOST_COMPARISONS / (free.length + 1));
  const isAlone = strangers.map(
    ({ id }, at) => strangers.length <= ASKED_ONE_BY_ONE || (at < compared && nearest(id, free).length > 0),
  );
  for (const line of strangers.filter((_, at) => isAlone[at])) {
    const place = sheet.at(line.row.line, left + outline.idColumns[0]);
    const before = adding(`Another ${one}: add them`, [line.id]);
    const where = whereIs(line, outline, roster);
    askWho(line.id, free, { place, where, among: `the ${many}`, before }, context);
  }
  const rest = strangers.filter((_, at) => !isAlone[at]);
  if (rest.length === 0) return;
  const names = rest.map(({ id }) => id);
  ask(context, {
    about: 'unknown_name',
    place: sheet.at(rest[0].row.line),
    text: `The table of the ${many} names ${someOf(names, 10)}, who ${rest.length > 1 ? 'are' : 'is'} not in the main file. Do they take part?`,
    choices: [
      { label: 'No: leave their lines out', set: aliasing(names, null) },
      ...adding('Yes: add them', names),
      { label: 'Leave out every line that names nobody here', set: { unknown: 'skip' } },
    ],
  });
}

/** A side with no ids takes the table's, line by line. */
function adopted(lines: Line[], outline: Outline, { count, noun }: Roster): Matched {
  for (const line of lines) checkId(line, outline);
  const ids = lines.map(({ id }) => id);
  const isShuffled =
    ids.every((id) => /^\d+$/.test(id)) && ids.some((id, at) => at > 0 && Number(id) < Number(ids[at - 1]));
  if ((count ?? ids.length) === ids.length && !isShuffled) return { ids, lines, passedOver: [] };
  const all = count === undefined ? 'them all' : `all ${count} ${count === 1 ? noun.one : noun.many}`;
  throw invalid(`The ${noun.many} have no ids of their own, so the table must list ${all}, in their order.`);
}

const saysTheSame = (line: Line, other: Line, { columns, idColumns }: Outline): boolean =>
  [...columns.table.positions.keys()].every((column) => {
    const [one, two] = [line, other].map(({ row }) => textOf(row.cells[columns.table.left + column]));
    return one === two || idColumns.includes(column) || columns.ignored.includes(column);
  });

export interface TableRole {
  /** Whether anybody chose this vertex. It is set where the side's ids came from this very table. */
  isNamed?: (index: number) => boolean;
  mayAdd: boolean;
  otherSide(): Roster;
  /** Whether other parts are yet to give the columns' rankings, or the pairs' demands. */
  hasRankings?: boolean;
  hasSizes?: boolean;
}

export function matchLines(
  outline: Outline,
  roster: Roster,
  { isNamed, mayAdd, otherSide }: TableRole,
  context: PartContext,
): Matched {
  const all = [...linesOf(outline, context)];
  const totals = new Set(totalsAmong(all, outline));
  const isOpenTotal = (line: Line): boolean => totals.has(line) && aliasOf(line.id, context) === undefined;
  if (!roster.hasIds) {
    const isSurplus = all.length !== roster.count;
    if (isSurplus) for (const line of all.filter(isOpenTotal)) askAboutTotal(line, outline, roster, context);
    const kept = all.filter(
      (line) => aliasOf(line.id, context) !== null && !(isSurplus && isOpenTotal(line)),
    );
    return adopted(kept, outline, roster);
  }
  const matched: Matched = { ids: [...roster.ids], lines: roster.ids.map(() => undefined), passedOver: [] };
  const added = new IdFinder([], true);
  const exact = new Set(all.map(({ id }) => id));
  const strangers: Line[] = [];
  for (const line of all) {
    const { id } = line;
    let index = roster.find(id);
    // If another line has the exact id, this line only looks like it, and is about another vertex.
    if (
      index >= 0 &&
      roster.ids[index] !== id &&
      exact.has(roster.ids[index]) &&
      aliasOf(id, context) !== roster.ids[index]
    )
      index = aliasOf(id, context) === null ? NOBODY : UNKNOWN;
    if (index === UNKNOWN && mayAdd && aliasOf(id, context) === id) {
      checkId(line, outline);
      if (added.find(id) < 0) matched.ids.push(added.ids[added.add(id)]);
      index = roster.ids.length + added.find(id);
    }
    const isSkipped = index === NOBODY || (index === UNKNOWN && context.parameters.unknown === 'skip');
    if (isSkipped) matched.passedOver.push(id);
    else if (isOpenTotal(line) && (index < 0 || isNamed?.(index) === false))
      askAboutTotal(line, outline, roster, context);
    else if (index < 0) {
      checkId(line, outline);
      strangers.push(line);
    }
    if (index < 0) continue;
    const earlier = matched.lines[index];
    if (earlier && !saysTheSame(line, earlier, outline)) {
      const { sheet, left } = outline.columns.table;
      const text = `repeats the id ${quote(earlier.id)} of ${sheet.place(earlier.row.line)}. Keep one line for it.`;
      throw cellFault(sheet, line.row.line, left + outline.idColumns[0], text);
    }
    matched.lines[index] = line;
  }
  const free = roster.ids.filter((_, index) => !matched.lines[index]);
  const [first] = all;
  const isWide =
    !context.parameters.transpose &&
    outline.columns.table.head[0].some((cell) => roster.find(textOf(cell)) >= 0);
  const isOfOthers =
    first &&
    free.length > 0 &&
    matched.lines.every((line) => !line) &&
    aliasOf(first.id, context) === undefined;
  const isMisspelt = (): boolean =>
    otherSide().find(first.id) < 0 && strangers.slice(0, 3).some(({ id }) => nearest(id, free).length > 0);
  if (isOfOthers && !isMisspelt())
    throw unclear(
      'no_known_name',
      {},
      `None of the table's ids, such as ${quote(first.id)}, is that of a ${roster.noun.one}, such as ${quote(free[0])}. Is it the table of the other side?`,
      [
        ...(isWide
          ? [{ label: `It has a column for each ${roster.noun.one}`, set: { transpose: true } }]
          : []),
        { label: "Send it as the other side's table, or mend its ids" },
      ],
    );
  askAboutUnknownIds(strangers, free, outline, roster, mayAdd, context);
  return matched;
}
