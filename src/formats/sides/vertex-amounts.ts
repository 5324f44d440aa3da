// Finds the min, the max and the penalty among a side table's columns of numbers, and asks about the rest.

import { quote } from '../../model/errors.js';
import type { Noun } from '../../model/nouns.js';
import type { Fields } from '../../model/records.js';
import { capitalised, listed, someOf } from '../../model/words.js';
import { typedForm } from '../file/likeness.js';
import { ANY_AMOUNT } from '../resolve/doubts.js';
import { isCount } from '../resolve/faults.js';
import { ask } from '../resolve/questions.js';
import { type Amount, amountNamed, namesIds, namesMeasure, wordsOf } from '../table/names.js';
import { findColumn } from '../table/selection.js';
import { type Cell, cellFault, isBlank, type Row, textOf } from '../table/sheet.js';
import { isText } from '../table/spelling.js';
import { readerOf } from '../table/values.js';
import type { Columns } from './columns.js';
import type { PartContext } from './part.js';
import type { Outline } from './vertex-table.js';

export const AMOUNTS = ['min', 'max', 'penalty'] as const;

/** Reads a load as people write it: "3-5", or with what it counts, as "4 people". */
function spanIn(cell: Cell | undefined): { min?: number; max: number } | undefined {
  const [whole, low, high, noun] =
    /^(?:(\d{1,4}) ?(?:[-–]|to) ?)?(\d{1,9})(?: (\p{L}+))?$/u.exec(textOf(cell)) ?? [];
  if (!whole || Number(low) > Number(high) || (noun ? !amountNamed(`max ${noun}`) : !low)) return undefined;
  return { min: low ? Number(low) : undefined, max: Number(high) };
}

/** Finds the column of each amount. Where two name the same amount, a bare `max` wins over "Max Size". */
export function amountColumns(
  { columns, idColumns }: Outline,
  { parameters }: PartContext,
  ruled: number[] = [],
): Map<Amount, number> {
  const columnOf = new Map<Amount, number>();
  for (const amount of AMOUNTS) {
    const name = parameters[amount];
    if (name !== undefined) columnOf.set(amount, findColumn(columns.table, name, amount));
  }
  const taken = [...idColumns, ...ruled, ...columnOf.values()];
  for (const amount of AMOUNTS.filter((one) => !columnOf.has(one))) {
    const named = columns
      .filled()
      .filter((column) => !taken.includes(column) && amountNamed(columns.header(column)) === amount);
    const plain = named.filter((one) => typedForm(columns.header(one)) === amount);
    const [column, rival] = plain.length > 0 ? plain : named;
    if (column !== undefined && rival === undefined) columnOf.set(amount, column);
  }
  const max = columnOf.get('max');
  const hasBothEnds =
    max !== undefined && columns.sample(max).some((text) => spanIn(text)?.min !== undefined);
  if (hasBothEnds && !columnOf.has('min')) columnOf.set('min', max);
  return columnOf;
}

const MOST_COLUMNS_OFFERED = 8;

/** This only orders the choices of a question. "Group size" and "Trips" may well be the max, but "Max km" is not. */
function soundsLikeMax(header: string): boolean {
  const words = wordsOf(header);
  const couldCount = (word: string): boolean =>
    amountNamed(word) === 'max' || /^(size|count|load|anzahl|.{3,}s)$/.test(word);
  return words.some(couldCount) && !namesMeasure(header);
}

/** This is one thing that a column of numbers may mean, offered as a choice. */
export interface Meaning {
  says: string;
  set(name: string | number): Fields;
  /** This is set where the parameter can name a column only by its header. */
  needsHeader?: boolean;
  /** This is set for a min or a max, which may be written as "3-5". */
  isLoad?: boolean;
  isLikely?(header: string): boolean;
}

/** With `bySize`, loads count the rows' demands and not pairs. */
export function loadMeanings(
  amounts: readonly Amount[],
  { one }: Noun,
  columns: Columns,
  bySize = false,
): Meaning[] {
  const says = {
    max: `the most ${bySize ? '' : 'pairs '}that each ${one} takes`,
    min: `the ${bySize ? 'least' : 'fewest pairs'} that each ${one} takes`,
    penalty: `the charge for each pair that a ${one} lacks`,
  };
  const isMax = (header: string): boolean =>
    !columns.hasHeader || soundsLikeMax(header) || (bySize && namesMeasure(header));
  return amounts.map((amount) => ({
    says: says[amount],
    set: (name) => ({ [amount]: name }),
    isLoad: amount !== 'penalty',
    isLikely: amount === 'max' ? isMax : undefined,
  }));
}

/** Asks about the columns of numbers among `unused`, and tells whether there are any. */
export function askAboutNumbers(
  columns: Columns,
  unused: number[],
  meanings: Meaning[],
  noun: Noun,
  context: PartContext,
): boolean {
  const numeric = unused.filter(
    (column) =>
      (columns.holdsNumbers(column) || columns.sample(column).some(spanIn)) &&
      !columns.isRunningNumber(column) &&
      !namesIds(columns.header(column)),
  );
  if (numeric.length === 0) return false;
  const uses = meanings.flatMap(({ says, set, isLikely, needsHeader, isLoad }) =>
    numeric
      .filter((column) => !needsHeader || typeof columns.name(column) === 'string')
      .filter((column) => isLoad || columns.holdsNumbers(column))
      .slice(0, MOST_COLUMNS_OFFERED)
      .map((column) => ({
        choice: { label: `${capitalised(columns.title(column))} is ${says}`, set: set(columns.name(column)) },
        isLikely: isLikely?.(columns.header(column)) ?? false,
      })),
  );
  const [likely, unlikely] = [true, false].map((which) =>
    uses.filter(({ isLikely }) => isLikely === which).map(({ choice }) => choice),
  );
  const [one] = numeric;
  const nothing = {
    label: `Nothing here: leave ${numeric.length > 1 ? 'them' : 'it'} out`,
    set: columns.ignoring(numeric),
  };
  const titles = listed(
    numeric.slice(0, MOST_COLUMNS_OFFERED).map((column) => columns.title(column)),
    'and',
  );
  ask(context, {
    about: 'unused_column',
    place: columns.table.sheet.at(undefined, columns.table.left + one),
    text: `The table of the ${noun.many} has numbers that nothing uses, such as ${someOf(columns.sample(one).slice(0, 2))}, under ${titles}. What do they say?`,
    choices: [...likely, nothing, ...unlikely],
  });
  return true;
}

/** Returns a function that reads one amount of a line, and gives NaN for an empty cell. */
export function amountsReader(
  { table, hasHeader }: Columns,
  columnOf: Map<Amount, number>,
  /** Whether loads may have decimals. It is undefined where no other field could allow them. */
  isDivisible: boolean | undefined,
  context: PartContext,
): (row: Row, amount: Amount) => number {
  const { sheet, left } = table;
  const reader = readerOf(table, hasHeader, [...columnOf.values()], context);
  return ({ line, cells }, amount) => {
    const column = left + (columnOf.get(amount) ?? 0);
    const isLoad = amount !== 'penalty';
    const span = isLoad && isText(cells[column]) ? spanIn(cells[column]) : undefined;
    if (span) return amount === 'min' ? (span.min ?? span.max) : span.max;
    const value = reader.read(cells[column], line, column);
    if (
      isBlank(cells[column]) ||
      (isLoad ? isCount(value) || (isDivisible && value > 0) : Number.isFinite(value))
    )
      return value;
    const text = `is ${quote(textOf(cells[column]))}, but a ${amount} must be ${isLoad ? 'a whole number from 0' : 'finite'}.`;
    throw cellFault(
      sheet,
      line,
      column,
      text,
      isLoad && value > 0 && isDivisible === false ? [ANY_AMOUNT] : undefined,
    );
  };
}
