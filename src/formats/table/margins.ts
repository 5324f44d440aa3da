// Finds the rows and columns of a matrix that are no vertices: sums, tallies, capacities, supply and demand.

import { quote } from '../../model/errors.js';
import type { Choice, Place } from '../../model/question.js';
import { type Fields, isRecord } from '../../model/records.js';
import { capitalised } from '../../model/words.js';
import type { FileContext } from '../file/context.js';
import { isStable } from '../resolve/goal.js';
import { indices, sumOf } from '../resolve/lists.js';
import { ask } from '../resolve/questions.js';
import { amountNamed, isSeries, namesDemand, namesLoads, namesProperty } from './names.js';
import { andAlso, ignoring } from './selection.js';
import { type Cell, isBlank, textOf } from './sheet.js';
import { isNumber } from './spelling.js';
import type { Table } from './table.js';

/** An axis is the rows of a matrix, or its columns. Both are called lines here, so that one rule serves both. */
export interface Axis {
  noun: 'row' | 'column';
  /** These lines have not been taken out yet. */
  lines: number[];
  labels?: string[];
  /** What a parameter calls a line. */
  nameOf(line: number): string | number;
  placeOf(line: number): Place;
  at(line: number, crossLine: number): number;
  /** Whether a line holds plain numbers, where the others hold words. */
  isTally(line: number): boolean;
}

/** One answer settles every total of a table, so only the first is asked about. */
function askTotals(context: FileContext, place: Place, noun: string, text: string): void {
  if (
    context.parameters.totals ||
    context.asked?.some((question) => question.about === 'totals' && !question.place.part)
  )
    return;
  ask(context, {
    about: 'totals',
    place,
    text: `${text} Does it take part?`,
    choices: [
      { label: 'No: it only sums up the others', set: { totals: 'drop' } },
      { label: `Yes: it is a ${noun} like them`, set: { totals: 'keep' } },
    ],
  });
}

/**
 * Leaves out the last rows and columns whose labels say that they sum up. This comes first, as they may hold
 * uncalculated formulas.
 */
export function withoutSummaries(
  table: Table,
  isSummary: (label: Cell) => boolean,
  context: FileContext,
): Table {
  if (context.parameters.totals === 'keep') return table;
  const { sheet, head, left, tail, rowCount } = table;
  const [header] = head;
  const rows = tail.slice(
    Math.max(tail.findLastIndex(({ cells }) => !isSummary(cells[left])) + 1, tail.length + 2 - rowCount),
  );
  const first = Math.max(2, header.findLastIndex((cell) => !isSummary(cell)) + 1);
  // Beside two columns of ids, "total" is the name of an edge list's values.
  const followNumbers =
    first < header.length &&
    head.slice(1).every((cells) => isBlank(cells[first - 1]) || isNumber(cells[first - 1]));
  const columns = followNumbers ? indices(header.length).slice(first) : [];
  if (rows.length + columns.length === 0) return table;
  const [noun, label, line, column] =
    rows.length > 0
      ? (['row', rows[0].cells[left], rows[0].line] as const)
      : (['column', header[first], table.firstLine, left + first] as const);
  askTotals(
    context,
    sheet.at(line, column),
    noun,
    `The ${noun} at ${sheet.place(line, column)} is labelled ${quote(textOf(label))}.`,
  );
  return ignoring(table, columns, rows);
}

const SAMPLE_LINES = 40;

const meanOf = (values: number[]): number => sumOf(values) / values.length;
const isWhole = (value: number): boolean => Number.isInteger(value) && value >= 0;
const valuesOf = (axis: Axis, line: number, cross: Axis): number[] =>
  cross.lines.map((at) => axis.at(line, at));

/** Returns the first and the last line, except one whose label continues its neighbour's, as T4 does T3. */
function outerLines({ lines, labels }: Axis): number[] {
  if (lines.length < 3) return [];
  const ends = [lines.slice(-2).reverse(), lines.slice(0, 2)];
  return ends.filter((pair) => !labels || !isSeries(pair.map((line) => labels[line]))).map(([line]) => line);
}

const lastDigitOf = (value: number): number => 10 ** -(String(value).split('.')[1]?.length ?? 0);

/** Whether a number is the sum of these, to within the rounding of each. */
function isSumOf(stated: number, values: number[]): boolean {
  const miss = Math.abs(stated - sumOf(values));
  if (!(miss <= 0.02 * Math.abs(stated))) return false;
  const digit = values.reduce((least, value) => Math.min(least, lastDigitOf(value)), 1);
  return (
    miss <= (values.length * digit + (digit < 1 ? lastDigitOf(stated) : digit)) / 2 + 1e-9 * Math.abs(stated)
  );
}

const SUMMARIES: Record<string, (stated: number, values: number[]) => boolean> = {
  sums: isSumOf,
  means: (stated, values) =>
    Math.abs(stated - meanOf(values)) <= (Number.isInteger(stated) ? 1e-9 : 0.51 * lastDigitOf(stated)),
  counts: (stated, values) => stated === values.filter(Boolean).length,
  lowest: (stated, values) => stated === values.reduce((one, other) => Math.min(one, other), Infinity),
  highest: (stated, values) => stated === values.reduce((one, other) => Math.max(one, other), -Infinity),
};

/** Up to this many lines at the end of a table may all be summaries, such as a sum above a mean. */
const MOST_SUMMARIES = 4;

/** Whether every cell of a line follows from the `others`, and in more cells than chance explains. */
function summarises(axis: Axis, line: number, others: number[], cross: Axis, kind: string): boolean {
  const follows = SUMMARIES[kind];
  // In a table of products one line may be the sum of two by chance, as 1 + 2 is 3. The first line's share is then
  // always the same.
  const shares = new Set<number>();
  const figures = new Set<number>();
  for (const at of cross.lines) {
    const stated = axis.at(line, at);
    if (Number.isNaN(stated) && at === cross.lines.at(-1)) continue;
    const values = others.map((other) => axis.at(other, at)).filter((value) => !Number.isNaN(value));
    if (!follows(stated, values)) return false;
    figures.add(stated);
    if (values.filter(Boolean).length > 1 && values[0] !== stated) shares.add(values[0] / stated);
  }
  if (kind === 'lowest' || kind === 'highest') {
    // Among few distinct values, as ratings are, some line is the best everywhere by chance.
    const isCopy = (other: number): boolean =>
      cross.lines.every((at) => axis.at(other, at) === axis.at(line, at));
    const hasManyValues = new Set(restOf(axis, line, cross.lines)).size > 7;
    return Boolean(axis.labels) && figures.size > 2 && hasManyValues && !others.some(isCopy);
  }
  const isVaried = kind !== 'counts' || figures.size > 1;
  return isVaried && shares.size > 1 && shares.size + Math.min(others.length, 3) - Number(!axis.labels) >= 5;
}

/** Takes out of the axes each line that sums up the others, by its label or its numbers. Returns their labels. */
export function dropComputedLines(rows: Axis, cols: Axis, context: FileContext): string[] {
  const dropped: string[] = [];
  const drop = (axis: Axis, line: number, reason: string): void => {
    const label = axis.labels?.[line];
    const name =
      label === undefined ? `${line === 0 ? 'first' : 'last'} ${axis.noun}` : `${axis.noun} ${quote(label)}`;
    askTotals(context, axis.placeOf(line), axis.noun, `The ${name} ${reason}.`);
    axis.lines = axis.lines.filter((other) => other !== line);
    if (label !== undefined) dropped.push(label);
  };
  for (const axis of [cols, rows])
    for (const line of axis.lines)
      if (/^(sub|grand )?-?totals?\b| (sub)?total$/i.test(axis.labels?.[line] ?? '') && axis.lines.length > 2)
        drop(axis, line, 'is labelled as a total');
  const dropOuter = (axis: Axis, cross: Axis, lines: number[]): boolean =>
    outerLines({ ...axis, lines }).some((line) => {
      const others = lines.filter((other) => other !== line);
      const kind = Object.keys(SUMMARIES).find((name) => summarises(axis, line, others, cross, name));
      if (kind) drop(axis, line, `holds the ${kind} of the others`);
      return kind !== undefined;
    });
  const dropNext = (axis: Axis, cross: Axis): boolean =>
    indices(axis.labels ? MOST_SUMMARIES : 1).some((later) =>
      dropOuter(axis, cross, axis.lines.slice(0, axis.lines.length - later)),
    );
  while (dropNext(cols, rows) || dropNext(rows, cols)) context.control.checkpoint();
  return dropped;
}

/** Samples the values outside a line. */
function restOf(axis: Axis, line: number, crossLines: number[]): number[] {
  const others = axis.lines.filter((other) => other !== line).slice(0, SAMPLE_LINES);
  const values = others.flatMap((other) => crossLines.slice(0, SAMPLE_LINES).map((at) => axis.at(other, at)));
  return values.filter((value) => !Number.isNaN(value));
}

/**
 * Whether a line has whole numbers of another kind than the values: outside their range, the only whole ones, or
 * beside a series of labels.
 */
function standsApart(axis: Axis, line: number, cross: Axis): boolean {
  const values = valuesOf(axis, line, cross);
  const rest = restOf(axis, line, cross.lines);
  if (values.length < 3 || rest.length < 6 || !values.every(isWhole)) return false;
  const distinct = [...new Set(values)].sort((one, other) => one - other);
  const [low, high] = [distinct[0], distinct[distinct.length - 1]];
  // A dummy row or column has only zeros, or only one large value, and is no capacity.
  if (low === high && (low === 0 || low >= 99)) return false;
  const others = axis.lines.filter((other) => other !== line).slice(0, SAMPLE_LINES);
  const ratio = meanOf(values) / meanOf(rest);
  const share = (test: (value: number) => boolean): number => rest.filter(test).length / rest.length;
  return (
    (high <= 50 &&
      distinct.length < values.length &&
      rest.every((value) => value >= 2 * high || (high <= 3 && value > high && rest.length > 8))) ||
    (high <= 20 && values.length >= 10 && share((value) => value <= high) < 0.15) ||
    (low < high && rest.every((value) => 4 * Math.abs(value) <= low)) ||
    (high > 1 && share(Number.isInteger) <= 0.1) ||
    (isSeries(others.map((other) => axis.labels?.[other] ?? '')) && (ratio < 0.5 || ratio > 2))
  );
}

/** A transport table has supply on the right and demand below, and where they meet, nothing or the sum of both. */
function hasSupplyAndDemand(rows: Axis, cols: Axis): boolean {
  const [lastRow, lastCol] = [rows, cols].map(({ lines }) => lines[lines.length - 1]);
  if (!outerLines(rows).includes(lastRow) || !outerLines(cols).includes(lastCol)) return false;
  const [supply, demand] = [valuesOf(cols, lastCol, rows), valuesOf(rows, lastRow, cols)].map((values) =>
    values.slice(0, -1),
  );
  const corner = rows.at(lastRow, lastCol);
  const first = rows.at(rows.lines[0], cols.lines[0]);
  const hasEmptyDiagonal = Number.isNaN(first) || (first === 0 && corner === 0);
  if (hasEmptyDiagonal || ![...supply, ...demand].every((amount) => amount >= 0)) return false;
  const isBalanced =
    sumOf(supply) === sumOf(demand) && sumOf(supply) > 2 * supply.length && `${supply}` !== `${demand}`;
  const costs = restOf(cols, lastCol, rows.lines.slice(0, -1));
  const areLarger = [supply, demand].every((amounts) => meanOf(amounts) > 2 * meanOf(costs));
  if (corner > 0) return isBalanced && corner === sumOf(supply) && corner > 9;
  return Number.isNaN(corner) && rows.labels ? isBalanced || areLarger : isBalanced && areLarger;
}

/**
 * Offers to read a column as the rows' demands, where they can have any. The choice asks for the capacity if none
 * is given.
 */
export function demandChoices(header: string, context: FileContext, capacities?: Fields): Choice[] {
  const { fields, parameters, listed, route, marksBlanks } = context;
  if (marksBlanks || isStable(fields, route) || (fields.rowDemand ?? fields.pairDemand) !== undefined)
    return [];
  const hasCapacities = (capacities ?? fields.colLoad ?? parameters.colMaxFrom ?? listed?.cols) !== undefined;
  const label = `${quote(header)} says how much of a column's capacity each row takes`;
  const set = { rowDemand: header, ...capacities };
  return [hasCapacities ? { label, set } : { label: `${label}, and that capacity is`, set, ask: 'colMax' }];
}

/** Asks about a row and a column that may hold loads or tallies, and reads on without them. */
export function checkNoLoadLines(rows: Axis, cols: Axis, context: FileContext): void {
  const { parameters } = context;
  const isTransport = hasSupplyAndDemand(rows, cols);
  const sides = [
    { axis: cols, cross: rows, load: 'rowMaxFrom', skip: 'ignore' },
    { axis: rows, cross: cols, load: 'colMaxFrom', skip: 'ignoreRows' },
  ] as const;
  const found = sides.flatMap(({ axis, cross, load, skip }) => {
    const { labels = [], lines } = axis;
    if (!(axis.labels || isTransport) || lines.length < 2) return [];
    const near = lines.length > 200 ? [...lines.slice(0, 5), ...lines.slice(-5)] : lines;
    const line = isTransport
      ? lines.at(-1)
      : (near.find(
          (one) =>
            namesLoads(labels[one]) ||
            namesProperty(labels[one]) ||
            (axis === cols && namesDemand(labels[one])),
        ) ?? outerLines(axis).find((one) => axis.isTally(one) || standsApart(axis, one, cross)));
    if (line === undefined) return [];
    const areAmounts = valuesOf(axis, line, cross)
      .slice(0, -1)
      .every((value) => value >= 0);
    const position = typeof axis.nameOf(line) === 'number' ? ` (number ${axis.nameOf(line)})` : '';
    const given = context.fields[load === 'rowMaxFrom' ? 'rowLoad' : 'colLoad'];
    const isOpen = parameters[load] === undefined && (isRecord(given) ? given.max : given) === undefined;
    const mayBeLoad = areAmounts && isOpen && (amountNamed(labels[line]) ?? 'max') === 'max';
    return {
      axis,
      cross,
      line,
      load,
      skip,
      areAmounts,
      mayBeLoad,
      name: axis.nameOf(line),
      what: axis.labels ? `${axis.noun} ${quote(labels[line])}${position}` : `last ${axis.noun}`,
    };
  });
  if (found.length === 0) return;
  const choiceOf = (loads: typeof found): Choice => {
    const ways = found.map((one) =>
      loads.includes(one)
        ? [`the ${one.what} says how many each ${one.cross.noun} takes`, one.load, one.name]
        : [`leave the ${one.what} out`, one.skip, andAlso(parameters[one.skip], [one.name])],
    );
    return {
      label: capitalised(ways.map(([label]) => label).join(', and ')),
      set: Object.fromEntries(ways.map(([, name, value]) => [name, value])),
    };
  };
  const loads = found.filter(({ mayBeLoad }) => mayBeLoad);
  const subsets = [
    ...(loads.length > 0 ? [loads] : []),
    ...(loads.length > 1 ? loads.map((one) => [one]) : []),
    [],
  ];
  const isNoLoad = ({ axis: { isTally, labels }, line }: (typeof found)[0]): boolean =>
    (isTally(line) || namesProperty(labels?.[line])) && !namesLoads(labels?.[line]);
  if (found.some(isNoLoad)) subsets.reverse();
  const choices = subsets.map(choiceOf);
  const [{ axis, line, name }, capacities] = found;
  if (axis === cols && found[0].areAmounts && typeof name === 'string') {
    const set = capacities?.mayBeLoad ? { colMaxFrom: capacities.name } : undefined;
    choices.splice(
      namesDemand(axis.labels?.[line]) ? 0 : choices.length,
      0,
      ...demandChoices(name, context, set),
    );
  }
  ask(context, {
    about: 'margin',
    place: found[0].axis.placeOf(found[0].line),
    text: `The ${found.map(({ what }) => what).join(' and the ')} may hold something other than values. What is it?`,
    choices: [...choices, { label: 'Every row and column holds values', set: { totals: 'keep' } }],
  });
  for (const { axis, line } of found) axis.lines = axis.lines.filter((other) => other !== line);
}
