// Decides whether a table is a matrix, an edge list or choices, and for an edge list which columns are which.
import type { Choice } from '../../model/question.js';
import type { FileParameters } from '../../model/request.js';
import type { FileContext } from '../file/context.js';
import type { Layout } from '../file/parameters.js';
import { badParameter } from '../resolve/faults.js';
import { areDistinct, indices } from '../resolve/lists.js';
import { unclear } from '../resolve/questions.js';
import { guessIdColumns } from './choice-columns.js';
import { choiceReadings, hasRepeats, mayBeNumberedChoices, separatorOf } from './choice-signs.js';
import { endNamed, isSeries, namesGain, namesIds, namesValue, saysNo, saysYes } from './names.js';
import { allBut, columnNames, findColumns, headersOf } from './selection.js';
import { type Cell, isBlank, preview, textOf } from './sheet.js';
import { isDateOrTime, isFraction, isKey, isMostlyText, isNumber, isText } from './spelling.js';
import { below, type Table } from './table.js';

/** The columns of row, column and value, counted from the table's left. Without the last, every value is 1. */
export type EdgeColumns = number[];

/** A list of pairs has few columns, and its ends come early. */
const MOST_EDGE_COLUMNS = 40;
const EARLY_COLUMNS = 8;
const MOST_TEXT_COLUMNS = 200;

const widthOf = ({ left, right }: Table): number => right - left;

function holdsText(table: Table, column: number): boolean {
  const top = table.head[0][column];
  return isMostlyText(isNumber(top) ? [top, ...below(table, column)] : below(table, column));
}

/** Whether a column has some text, however little, and no number. */
function holdsOnlyText(table: Table, column: number): boolean {
  const cells = below(table, column);
  return !cells.some(isNumber) && cells.some(isText) && !isNumber(table.head[0][column]);
}

export const textColumns = (table: Table): number[] =>
  indices(widthOf(table))
    .filter((column) => holdsText(table, column) || holdsOnlyText(table, column))
    .slice(0, MOST_TEXT_COLUMNS);

const headsValues = (cell: Cell): boolean =>
  namesValue(cell) || (namesGain(cell) && !/\d/.test(textOf(cell)));

/**
 * Finds two columns that could hold the ends of pairs, in any language. Either their keys repeat while no pair of
 * them does, or the header calls them ids, or they are whole numbers before a column of fractions.
 */
function findEnds(table: Table): number[] | undefined {
  const [header] = table.head;
  const hasHeader = header.slice(1).every(isText) && !isSeries(header.slice(1));
  const lines = table.head.slice(Number(hasHeader));
  const keysOf = (column: number): string[] => lines.map((cells) => textOf(cells[column]));
  const early = indices(
    header.length > MOST_EDGE_COLUMNS ? 0 : Math.min(header.length, EARLY_COLUMNS),
  ).filter((column) => keysOf(column).every((key) => isKey(key) || isText(key)));
  const named = hasHeader
    ? early.filter((column) => namesIds(header[column]) || endNamed(header[column]) >= 0)
    : [];
  if (named.length > 1) return named.slice(0, 2);
  if (keysOf(0).every(isText) && areDistinct(keysOf(0))) return undefined;
  const pairUp = (one: string[], other: string[], areFirst: boolean): boolean => {
    const [own, others] = [new Set(one), new Set(other)];
    const spare = lines.length - Math.max(own.size, others.size);
    if (!areDistinct(one.map((key, at) => `${key}\n${other[at]}`))) return false;
    // In a short matrix keys repeat by chance, so there the lines must be grouped by their first key too.
    const isGrouped = one.filter((key, at) => key !== one[at - 1]).length === own.size;
    if (lines.length >= 20) return 2 * spare >= lines.length || (isGrouped && 2 * own.size <= lines.length);
    const areApart = !one.some((key) => others.has(key));
    return (
      areFirst &&
      isGrouped &&
      spare > 0 &&
      (lines.length - own.size >= 4 || (areApart && (hasHeader || spare > 1)) || (hasHeader && spare > 1))
    );
  };
  for (const one of early) {
    const other = early.find(
      (next) => next > one && pairUp(keysOf(one), keysOf(next), one < 2 && next === one + 1),
    );
    if (other !== undefined) return [one, other];
  }
  const isFractional = (_: Cell, column: number): boolean =>
    keysOf(column).filter(isFraction).length >= Math.max(hasHeader ? 3 : 8, 0.8 * lines.length);
  return early[1] === 1 && header.some(isFractional) ? [0, 1] : undefined;
}

function chosenColumns(list: NonNullable<FileParameters['columns']>, table: Table): EdgeColumns {
  const columns = findColumns(table, list, 'columns');
  if ([2, 3].includes(columns.length) && areDistinct(columns)) return columns;
  throw badParameter(
    'columns',
    'It takes three different columns: the row, the column and the value. With only two, every value is 1.',
  );
}

/**
 * Finds an edge list's columns where the header names them all, or where only remarks follow them. No other column
 * may hold amounts.
 */
function namedColumns(table: Table): EdgeColumns | undefined {
  const [header] = table.head;
  const ends = [(cell: Cell) => endNamed(cell) === 0, (cell: Cell) => endNamed(cell) === 1];
  const roles = header.length === 2 ? ends : [...ends, headsValues];
  const areNamed = roles.every((role) => header.filter(role).length === 1);
  const hasRemarks =
    header.length > 3 && valueColumn(table) === 2 && holdsText(table, 1) && hasRepeats(below(table, 0));
  if (!areNamed && !hasRemarks) return undefined;
  const columns = areNamed ? roles.map((role) => header.findIndex(role)) : [0, 1, 2];
  const holdsAmounts = (column: number): boolean =>
    !isBlank(header[column]) && !namesIds(header[column]) && below(table, column).some(isNumber);
  return allBut(table, columns).some(holdsAmounts) ? undefined : columns;
}

/**
 * Takes the columns in their order, where there are no more than three, apart from the unnamed index that pandas
 * and R add.
 */
function plainColumns(table: Table, { index }: FileParameters): EdgeColumns | undefined {
  const [header] = table.head;
  if (widthOf(table) === 2) return [0, 1];
  const hasIndex = index ?? (isBlank(header[0]) && header.length === 4 && !holdsOnlyText(table, 3));
  const first = widthOf(table) === 4 && hasIndex ? 1 : 0;
  if (widthOf(table) !== first + 3) return undefined;
  const valueIsElsewhere =
    !namesValue(header[first + 2]) &&
    isMostlyText(below(table, first + 2)) &&
    [0, 1].some((end) => below(table, first + end).every(isNumber));
  const valueIsNamedElsewhere =
    header.slice(first, first + 2).some(namesValue) && !namesValue(header[first + 2]);
  return valueIsElsewhere || valueIsNamedElsewhere ? undefined : [first, first + 1, first + 2];
}

/** A few odd ids do not make an edge list a matrix. */
function couldBeEnds(cells: Cell[]): boolean {
  return 3 * cells.filter((cell) => !isKey(cell) && !isText(cell)).length <= cells.length;
}

/** Returns the one column that the header names as values, or -1. */
function valueColumn({ head: [header] }: Table): number {
  return header.filter(headsValues).length === 1 ? header.findIndex(headsValues) : -1;
}

/** Two columns are an edge list if the second holds names. A text such as "12 kg" is more likely a bad value. */
function twoColumnsAreEdges(table: Table): boolean | undefined {
  const second = below(table, 1);
  if (table.head.length < 2 || isBlank(table.head[0][0])) return false;
  const repeatsLabels = isMostlyText(below(table, 0)) && hasRepeats(below(table, 0)) && second.every(isKey);
  if (!holdsOnlyText(table, 1))
    return table.head[0].some(namesValue) || !(repeatsLabels || findEnds(table)) ? false : undefined;
  const areIds = second.every((cell) => isText(cell) && /^\p{L}/u.test(textOf(cell)));
  return areIds && !below(table, 0).some(isFraction) && !separatorOf(second) ? true : undefined;
}

function threeColumnsAreEdges(table: Table, { index, range, totals }: FileParameters): boolean | undefined {
  const [header] = table.head;
  const [first, second] = [0, 1].map((column) => below(table, column));
  if (index || isBlank(header[0])) return false;
  const hasLabels = isMostlyText(first);

  const repeatsLabels = hasLabels && !areDistinct(first.map(textOf)) && couldBeEnds(second);
  const repeatsRows = !areDistinct(table.head.map((cells) => cells.map(textOf).join('\n')));
  if (valueColumn(table) === 2 || (repeatsLabels && !repeatsRows)) return true;
  if (!couldBeEnds(first) || !couldBeEnds(second) || (repeatsLabels && repeatsRows)) return false;
  const areTwoOfAKind = (isSeries(header.slice(1)) && !isSeries(header)) || header[1] === header[2];
  // If the user cut the table down to this, it is a matrix. An edge list with one pair for each row would leave nothing
  // to decide.
  const wasCutDown = table.isNarrowed || (range ?? totals) !== undefined;
  return hasLabels && header.every(isText) && (areTwoOfAKind || wasCutDown) ? false : undefined;
}

function moreColumnsAreEdges(table: Table): boolean | undefined {
  const endsAt = (first: number): boolean =>
    couldBeEnds(below(table, first)) && couldBeEnds(below(table, first + 1));
  const value = valueColumn(table);
  if (widthOf(table) === 4 && isBlank(table.head[0][0]) && value === 3 && endsAt(1)) return true;
  return (value > 0 && endsAt(0)) || findEnds(table) ? undefined : false;
}

/** Whether the table is an edge list, or undefined where it could be something else too. */
function looksLikeEdges(table: Table, parameters: FileParameters): boolean | undefined {
  const width = widthOf(table);
  const [header] = table.head;
  if (width < 2) return false;
  if (namedColumns(table)) return true;
  if (width === 2) return parameters.index ? false : twoColumnsAreEdges(table);
  const hasTextBesideLabels = header.some((_, column) => column > 0 && holdsText(table, column));
  const hasOnlyText = table.head.length > 2 && !table.head.some((cells) => cells.slice(1).some(isNumber));
  // With few rows, or under an empty corner, one word among the numbers is more likely a bad value.
  const couldBeBadValue = width === 3 ? isBlank(header[0]) : table.head.length <= 2 && valueColumn(table) < 0;
  if (hasTextBesideLabels && hasOnlyText && !(width === 3 && valueColumn(table) === 2)) return undefined;
  if (hasTextBesideLabels && !couldBeBadValue) return true;
  return width === 3 ? threeColumnsAreEdges(table, parameters) : moreColumnsAreEdges(table);
}

/** Offers a choice for each column that could hold the values. */
function edgeReadings(table: Table, texts: number[]): Choice[] {
  const [header] = table.head;
  const width = widthOf(table);
  if (width === 2 || (width === 3 && texts.every((column) => column < 2) && plainColumns(table, {})))
    return [{ label: `Each line is a pair${width === 3 ? ' and its value' : ''}`, set: { layout: 'edges' } }];
  if (width > MOST_EDGE_COLUMNS) return [];
  const ends = findEnds(table) ?? [...texts, ...allBut(table, texts)].slice(0, 2).sort((a, b) => a - b);
  const merit = (column: number): number =>
    2 * Number(headsValues(header[column])) - 3 * Number(texts.includes(column)) - Number(column < ends[0]);
  const values = allBut(table, ends)
    .filter((column) => !below(table, column).some(isDateOrTime))
    .sort((one, other) => merit(other) - merit(one) || other - one);
  const pair = `Each line is a pair of ${headersOf(table, ends)}`;
  return [
    ...values.slice(0, 6).map((value) => ({
      label: `${pair}, with the value ${headersOf(table, [value])}`,
      set: { columns: columnNames(table, [...ends, value]) },
    })),
    { label: `${pair}, and all are worth the same`, set: { columns: columnNames(table, ends) } },
  ];
}

/** `words` are the columns of text that could hold values. The others are ids or remarks. */
function matrixReadings(
  table: Table,
  texts: number[],
  words: number[],
  parameters: FileParameters,
): Choice[] {
  const remarks = texts.filter((column) => !words.includes(column));
  const given = parameters.id === undefined ? undefined : findColumns(table, parameters.id, 'id');
  const ids = given ?? guessIdColumns(table, remarks, true);
  const unused = allBut(table, ids).filter(
    (column) =>
      (ids.length > 0 && column < Math.min(...ids) && !ids.includes(widthOf(table) - 1)) ||
      remarks.includes(column),
  );
  const values = allBut(table, [...ids, ...unused]);
  if (values.length === 0 || (ids.length === 0 && remarks.length > 0)) return [];
  const set = {
    layout: 'matrix',
    ...(words.length > 0 && parameters.values === undefined && { values: {} }),
    ...(!given && ids.some((id) => id > 0) && { id: columnNames(table, ids) }),
    ...(unused.length > 0 && { ignore: columnNames(table, unused, parameters.ignore) }),
  };
  const without = unused.length > 0 ? `, without ${headersOf(table, unused)}` : '';
  return [
    { label: `A matrix, with ${words.length > 0 ? 'a word' : 'a value'} for each pair${without}`, set },
  ];
}

/** Offers each reading that the table and the parameters allow, the likeliest first. */
function undecided(table: Table, layouts: Layout[], { parameters }: FileContext): Error {
  const texts = textColumns(table);
  const textsOf = texts.map((column) => new Set(below(table, column).filter(isText)));
  const sharing = (first: number): number[] =>
    texts.filter(
      (column, at) =>
        column >= first &&
        textsOf.some(
          (others, other) =>
            other !== at && texts[other] >= first && [...textsOf[at]].some((text) => others.has(text)),
        ),
    );
  const [shared, words] = [sharing(0), sharing(1)];
  const repeating = table.head.filter((cells) => hasRepeats(shared.map((column) => cells[column])));
  const readings = {
    edges: words.length > 2 && layouts.length > 1 && !findEnds(table) ? [] : edgeReadings(table, texts),
    matrix: matrixReadings(table, texts, words, parameters),
    choices: choiceReadings(table, texts),
  };
  const cells = words.flatMap((column) => below(table, column).slice(0, 20));
  const areWords =
    (3 * repeating.length >= table.head.length && !shared.includes(0)) ||
    (cells.some(saysYes) && cells.some(saysNo));
  const hasRowLabels = guessIdColumns(table, texts, true).some((column) => !hasRepeats(below(table, column)));
  const isSquare =
    texts.length === 0 && table.head.length === widthOf(table) && table.head[0].every(isNumber);
  const likelihood = {
    choices:
      areWords || (shared.length === 0 && texts.length > 1 && !hasRowLabels && !mayBeNumberedChoices(table))
        ? 0
        : 3,
    matrix: hasRowLabels || isSquare || areWords ? 2 : 0,
    edges: findEnds(table) ? 2.5 : 1,
  };
  const order = layouts.toSorted((one, other) => likelihood[other] - likelihood[one]);
  const choices = order.flatMap((layout) => readings[layout]);
  return unclear(
    'layout',
    table.sheet.at(table.firstLine),
    `The table starts with ${preview(table.head[0])}. What does it hold?`,
    choices.length > 0
      ? choices
      : [{ label: 'Something else: give it a header, and a line for each row or each pair' }],
  );
}

/** Whether each cell equals its mirror image across the diagonal, or one of the two is empty. */
function isSymmetric({ head, positions }: Table): boolean {
  const mirrors = (cell: Cell, other: Cell): boolean =>
    isBlank(cell) || isBlank(other) || textOf(cell) === textOf(other);
  return (
    head.length === positions.length &&
    head.every((cells, row) => cells.every((cell, col) => mirrors(cell, head[col][row])))
  );
}

/** `layouts` are those that have a use for the parameters. */
export function findLayout(table: Table, layouts: Layout[], context: FileContext): 'matrix' | EdgeColumns {
  const { parameters, pairing } = context;
  const { columns, id, values } = parameters;
  const only = layouts.length === 1 ? layouts[0] : undefined;
  if (columns !== undefined) return chosenColumns(columns, table);
  if (only === 'matrix' || (!only && pairing && isSymmetric(table))) return 'matrix';
  if (only === 'edges' && widthOf(table) < 2)
    throw badParameter(
      'layout',
      'A list of pairs has a row, a column and a value on each line, but this table has one column.',
    );
  if (layouts.includes('choices') && values === undefined && !pairing && mayBeNumberedChoices(table))
    throw undecided(table, layouts, context);
  if (id !== undefined) {
    const ids = findColumns(table, id, 'id');
    if (textColumns(table).every((column) => ids.includes(column))) return 'matrix';
    throw undecided(table, layouts, context);
  }
  const isEdges = only === 'edges' || looksLikeEdges(table, parameters);
  if (isEdges === false) return 'matrix';
  const found = isEdges && (namedColumns(table) ?? plainColumns(table, parameters));
  if (found) return found;
  throw undecided(table, layouts, context);
}
