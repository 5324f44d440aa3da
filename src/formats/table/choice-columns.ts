// Finds which columns of a form's export hold the ids and the choices. The headers must say, or the user is asked.

import { quote } from '../../model/errors.js';
import type { Choice } from '../../model/question.js';
import type { FileParameters } from '../../model/request.js';
import { capitalised } from '../../model/words.js';
import { badParameter, invalid } from '../resolve/faults.js';
import { areDistinct } from '../resolve/lists.js';
import { unclear } from '../resolve/questions.js';
import {
  areBareRankings,
  BY_COLUMN,
  countingColumns,
  filled,
  formsOf,
  isBracketed,
  itemOf,
  MOST_COLUMNS,
  placedColumns,
  separatorOf,
  splitRanking,
} from './choice-signs.js';
import {
  isSeries,
  namePartsIn,
  namesChoice,
  namesLabels,
  namesPeople,
  placeNamed,
  saysNo,
  wordsOf,
} from './names.js';
import { allBut, columnNames, findColumns, headersOf, isNamedByHeader } from './selection.js';
import { type Cell, isBlank, preview, textOf } from './sheet.js';
import { countsUp, isDateOrTime, isKey, isMostlyText, isNumber } from './spelling.js';
import { below, type Table } from './table.js';

export interface ChoiceColumns {
  header: boolean;
  /** These columns together make a row's id. */
  ids: number[];
  /** These hold the choices, best first. */
  columns: number[];
  /** These name what a row must not get. */
  vetoes: number[];
  /** This is set where one cell holds the whole ranking. */
  separator?: string;
  /** This is set where the headers name what can be chosen, and the cells hold places. */
  items?: string[];
}

/** In so few lines, a column of choices may share no name with the others by chance. */
const FEW_LINES = 8;

const bodyOf = (table: Table, column: number, header: boolean): Cell[] =>
  table.head.slice(Number(header)).map((cells) => cells[column]);

function hasHeader(table: Table, parameters: FileParameters): boolean {
  const [first, ...rest] = table.head;
  if ([parameters.id, parameters.choices, parameters.veto, parameters.ignore].some(isNamedByHeader))
    return true;
  const top = filled(first.slice(1));
  const lower = rest.flatMap((cells) => filled(cells.slice(1)));
  const pieces = (cells: Cell[]): string[] =>
    formsOf(cells.flatMap((cell) => splitRanking(textOf(cell), ';')));
  const known = new Set(pieces(lower));
  const recurs = pieces(top).some((form) => known.has(form));
  const counts = countingColumns(first).length > 1;
  // "Student" heads a column, but "Student A" is one of them.
  const isOne = /^\p{L}+ (\d+|\p{Lu})$/u.test(textOf(first[0])) || isSeries([first[0], rest[0]?.[0]]);
  const namesCorner = isBlank(first[0]) || (namesLabels(first[0]) && !isOne);
  const isOtherKind = (test: (cell: Cell) => boolean, column: number): boolean =>
    rest.length > 0 && !test(first[column]) && rest.every((cells) => test(cells[column]));
  if (namesCorner && (counts || !recurs)) return true;
  if (counts && top.some(isNumber) && isMostlyText(lower)) return true;
  if (!counts && !namesCorner && (recurs || first.some(isDateOrTime) || top.some(isNumber))) return false;
  const isCapitalised = (cell: Cell): boolean => /^\p{Lu}/u.test(textOf(cell));
  const differsInKind = first.some((_, column) =>
    [isDateOrTime, isNumber, isBracketed].some((test) => isOtherKind(test, column)),
  );
  const differsInCase = first.every(
    (_, column) => isOtherKind(isCapitalised, column) || (column > 0 && !isCapitalised(rest[0]?.[column])),
  );
  const namesPlaces = top.some(namesChoice) || placedColumns(first).length > 0;
  if (!recurs && (differsInKind || differsInCase || namesPlaces)) return true;
  const text = `${capitalised(table.sheet.place(table.firstLine))} is ${preview(first)}. What is it?`;
  throw unclear('header', table.sheet.at(table.firstLine), text, [
    { label: 'A header', set: { header: true } },
    { label: `The choices of ${quote(textOf(first[0]))}`, set: { header: false } },
    ...(parameters.transpose === undefined && !recurs && first.length > 3 ? [BY_COLUMN] : []),
  ]);
}

/**
 * Guesses the ids. A name is preferred to an email address, and that to a serial number, which would hide a person
 * who answered twice.
 */
export function guessIdColumns(table: Table, candidates: number[], header: boolean): number[] {
  const parts = header ? namePartsIn(table.head[0]) : [];
  if (parts.length > 0 && parts.every((column) => candidates.includes(column))) return parts;
  const merit = (column: number): number => {
    const cells = bodyOf(table, column, header);
    const distinct = new Set(formsOf(cells)).size;
    if (2 * distinct <= cells.length || cells.every(isDateOrTime)) return 0;
    const isPeople = header && namesPeople(table.head[0][column]);
    const isAddress = cells.some((cell) => textOf(cell).includes('@'));
    const kind = !isMostlyText(cells) ? 2 : isAddress ? 4 : 6;
    return kind + (isPeople ? 6 : 0) + Number(distinct === cells.length) - (cells.some(isBlank) ? 1.5 : 0);
  };
  const merits = candidates.map(merit);
  const best = Math.max(0, ...merits);
  return best > 0 ? [candidates[merits.indexOf(best)]] : [];
}

/** Returns the columns whose headers name what can be chosen, and whose cells hold places. */
function gridColumns(table: Table, candidates: number[]): number[] {
  const [header] = table.head;
  const isInGrid = (column: number): boolean => {
    const cells = filled(below(table, column));
    if (itemOf(header[column]) !== undefined) return cells.every((cell) => isKey(cell) || placeNamed(cell));
    return (
      !namesChoice(header[column]) &&
      !placeNamed(header[column]) &&
      cells.length > 0 &&
      cells.every((cell) => !isKey(cell) && placeNamed(cell))
    );
  };
  const columns = candidates.filter(isInGrid);
  return columns.length > 1 ? columns : [];
}

/** Whether a column draws on the same names as these others. Remarks and timestamps do not. */
function drawsOn(table: Table, column: number, others: number[], listed: string[] = []): boolean {
  const cells = [...others.flatMap((other) => (other === column ? [] : below(table, other))), ...listed];
  const names = new Set(cells.flatMap((cell) => formsOf(splitRanking(textOf(cell), ';'))));
  const forms = formsOf(below(table, column));
  return 4 * forms.filter((form) => names.has(form)).length > forms.length;
}

/**
 * Returns the rankings that the headers mark. A form may have several, which differ in their question or repeat a
 * place.
 */
function markedRankings(table: Table, candidates: number[]): number[][] {
  const [header] = table.head;
  const marks = [gridColumns(table, candidates), placedColumns(header), countingColumns(header)];
  const columns =
    marks
      .map((some) => some.filter((column) => candidates.includes(column)))
      .find((some) => some.length > 1) ?? [];
  const questionOf = (column: number): string | number =>
    /^(.*)\[[^[\]]*\]$/.exec(textOf(header[column]))?.[1] ??
    columns.filter(
      (other) => other < column && placeNamed(header[other]) === (placeNamed(header[column]) ?? 0),
    ).length;
  const questions = columns.map(questionOf);
  return [...new Set(questions)].map((question) => columns.filter((_, at) => questions[at] === question));
}

/** `doubtful` are those of the choices that may as well be vetoes, and `further` are other columns that may be. */
function whichColumns(table: Table, rankings: number[][], doubtful: number[], further: number[] = []): Error {
  const reading = (columns: number[], veto: number[] = []): Choice => ({
    label:
      headersOf(table, columns) +
      (veto.length > 0 ? `, and nobody gets what they put under ${headersOf(table, veto)}` : ''),
    set: { choices: columnNames(table, columns), ...(veto.length > 0 && { veto: columnNames(table, veto) }) },
  });
  const wanted = rankings[0].filter((column) => !doubtful.includes(column));
  const all = rankings.map((columns) => reading(columns));
  const fewer = doubtful.length > 0 && wanted.length > 0 ? [reading(wanted, doubtful), reading(wanted)] : [];
  if (further.length > 0) all.push(reading(rankings[0], further));
  const isVeto = doubtful.some((column) => saysNo(table.head[0][column]));
  const text =
    rankings.length > 1
      ? 'The table holds several rankings. Which one is to be solved?'
      : 'Which columns hold the choices, best first?';
  return unclear(
    'choice_columns',
    table.sheet.at(table.firstLine),
    text,
    isVeto ? [...fewer, ...all] : [...all, ...fewer],
  );
}

/** `listed` are the ids of the columns' side table. */
function findChoices(table: Table, candidates: number[], header: boolean, listed?: string[]): number[] {
  const [first] = table.head;
  const cellsOf = (column: number): Cell[] => filled(bodyOf(table, column, header));
  // Dates and times can be chosen too. Unlike a timestamp, they then recur in other columns.
  const dated = candidates.filter((column) => cellsOf(column).every(isDateOrTime));
  const isChosen = (column: number): boolean =>
    cellsOf(column).length > 0 &&
    ((header && placeNamed(first[column]) !== undefined) ||
      (drawsOn(table, column, dated) &&
        !cellsOf(column).some((cell) => /\d\s+\d+:\d\d:/.test(textOf(cell)))));
  const usable = candidates.filter((column) => !dated.includes(column) || isChosen(column));
  if (usable.length > MOST_COLUMNS && !header) return usable;
  if (usable.length === 0) throw invalid('The table has no column of choices beside its ids.');
  if ((usable.length === 1 && !header) || areBareRankings(table)) return usable;
  const marked = header ? markedRankings(table, candidates) : [];
  const rankings =
    marked.length > 0
      ? marked
      : usable.filter((column) => separatorOf(cellsOf(column))).map((column) => [column]);
  if (rankings.length > 1) throw whichColumns(table, rankings, []);
  const isRefusal = (column: number): boolean =>
    header && itemOf(first[column]) === undefined && saysNo(first[column]);
  const isProse = (column: number): boolean => cellsOf(column).some((cell) => /\s.*\s/.test(textOf(cell)));
  const namesOthers = (column: number): boolean =>
    isRefusal(column) &&
    wordsOf(first[column]).join() !== 'no' &&
    !isProse(column) &&
    isMostlyText(cellsOf(column));
  if (rankings.length === 1) {
    const [ranked] = rankings;
    const others = usable.filter(
      (column) =>
        !ranked.includes(column) &&
        (drawsOn(table, column, ranked, listed) || namesOthers(column)) &&
        itemOf(first[ranked[0]]) === undefined,
    );
    const doubtful = [...(isRefusal(ranked[0]) ? [] : ranked.filter(isRefusal)), ...others];
    if (doubtful.length === 0) return ranked;
    throw whichColumns(table, [[...ranked, ...others]], doubtful);
  }

  // No header marks the choices, so they start at the first column that shares names with another. Sentences are
  // remarks.
  const alike = usable.filter((column) => drawsOn(table, column, usable));
  const second = alike.findIndex((column, at) => at > 1 && !drawsOn(table, column, alike.slice(0, at)));
  const halves = [alike.slice(0, second), alike.slice(second)];
  if (header && second > 0 && !halves[1].some((column) => drawsOn(table, column, halves[0])))
    throw whichColumns(table, [...halves, alike], []);
  const isSmall = table.head.length <= FEW_LINES;
  const run = usable.filter(
    (column) => alike.includes(column) || !header || (column > (alike[0] ?? -1) && !isProse(column)),
  );
  const isOtherKind = (column: number): boolean =>
    cellsOf(column).every(isNumber) && run.slice(0, FEW_LINES).some((other) => isMostlyText(cellsOf(other)));
  if (usable.length === 1) return usable;
  if (run.some(isOtherKind)) throw whichColumns(table, [run.filter((column) => !isOtherKind(column))], []);
  if (!header && (isSmall || alike.length === run.length)) return run;
  // Under a header that is not understood, a column of vetoes looks just like a last choice.
  const likely = [isSmall ? run : alike, usable].find((columns) => columns.length > 0) ?? [];
  const refusals = run.filter(isRefusal);
  throw whichColumns(
    table,
    [likely],
    refusals.length > 0 ? refusals : likely.slice(-1),
    run.slice(-1).filter((column) => !likely.includes(column)),
  );
}

export function findChoiceColumns(
  table: Table,
  parameters: FileParameters,
  listed?: string[],
): ChoiceColumns {
  const [first] = table.head;
  const isBare = areBareRankings(table);
  const header = parameters.header ?? (!isBare && hasHeader(table, parameters));
  const [named, given, vetoes = []] = (['id', 'choices', 'veto'] as const).map((name) =>
    parameters[name] === undefined ? undefined : findColumns(table, parameters[name], name),
  );
  // Where one group ranks its own members, each line starts with the next number.
  const hasIds = parameters.index ?? (!isBare || countsUp(table.head.map(([cell]) => cell)));
  const opensWithIds = hasIds && !(header && placedColumns(first).includes(0));
  const taken = [...(named ?? (opensWithIds ? [0, ...(header ? namePartsIn(first) : [])] : [])), ...vetoes];
  const columns = given ?? findChoices(table, allBut(table, taken), header, listed);
  const roles = [...(named ?? []), ...columns, ...vetoes];
  if (!areDistinct(roles))
    throw badParameter('choices', 'A column is named twice. Give each column one part.');
  const before = allBut(table, roles).filter(
    (column) => column < Math.min(...columns) || (header && namesPeople(first[column])),
  );
  const guessed = hasIds && !named ? guessIdColumns(table, before, header) : [];
  const ids = named ?? (guessed.length > 0 || !hasIds ? guessed : before.slice(0, 1));
  const separator = columns.length === 1 ? separatorOf(bodyOf(table, columns[0], header)) : undefined;
  const isGrid = header && gridColumns(table, columns).length === columns.length;
  const items = isGrid ? columns.map((column) => itemOf(first[column]) ?? textOf(first[column])) : undefined;
  return { header, ids, columns, vetoes, separator, items };
}
