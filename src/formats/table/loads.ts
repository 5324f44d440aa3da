// Reads the loads that a matrix itself gives: a column or a row of capacities, or a label that stands once for each
// place.

import { quote } from '../../model/errors.js';
import type { Fields } from '../../model/records.js';
import type { FileContext } from '../file/context.js';
import { badParameter, invalid } from '../resolve/faults.js';
import { detached, idFault } from '../resolve/ids.js';
import { ask } from '../resolve/questions.js';
import type { LabelLines } from './labels.js';
import type { Axis } from './margins.js';
import { allBut, andAlso, findColumn, findRows, narrowed } from './selection.js';
import { cellFault, isBlank, nameAt, type Row, type Sheet, textOf } from './sheet.js';
import { isText } from './spelling.js';
import { bodyRows, type Table } from './table.js';
import { readerOf } from './values.js';

/** The `max` load of each line of a matrix, as it stands in the file. */
type MaxLoads = number[] | undefined;

export class LabelList {
  readonly labels: string[] = [];
  readonly lines: number[] = [];
  private readonly columns: number[] = [];

  constructor(
    private readonly sheet: Sheet,
    private readonly noun: 'row' | 'column',
  ) {}

  private place(at: number): string {
    return this.sheet.place(this.lines[at], this.columns[at]);
  }

  add(row: Row, column: number, { parameters }: FileContext): void {
    const label = nameAt(this.sheet, row, column);
    const fault = idFault(label);
    const set =
      this.noun === 'row'
        ? { ignoreRows: andAlso(parameters.ignoreRows, [row.line]) }
        : { ignore: andAlso(parameters.ignore, [Number(this.sheet.at(row.line, column).column)]) };
    if (fault)
      throw cellFault(this.sheet, row.line, column, fault, [{ label: `Leave the ${this.noun} out`, set }]);
    this.labels.push(detached(label));
    this.lines.push(row.line);
    this.columns.push(column);
  }

  /** Takes the repeats of a label out of the axis. With `repeats=load`, gives how often each one stands. */
  merge(axis: Axis, cross: Axis, context: FileContext): MaxLoads {
    const { repeats } = context.parameters;
    const keptOfLabel = new Map<string, number>();
    const counts = this.labels.map(() => 1);
    const twins: [number, number][] = [];
    for (const [at, label] of this.labels.entries()) {
      const earlier = keptOfLabel.get(label);
      if (earlier === undefined || repeats === 'last') keptOfLabel.set(label, at);
      if (earlier !== undefined) counts[twins[twins.push([earlier, at]) - 1][0]]++;
    }
    axis.lines = [...keptOfLabel.values()];
    if (twins.length === 0 || repeats === 'first' || repeats === 'last') return undefined;
    const unlike = twins.find(
      ([one, other]) => !cross.lines.every((line) => Object.is(axis.at(one, line), axis.at(other, line))),
    );
    if (repeats === 'load' && !unlike) return counts;
    const [earlier, later] = unlike ?? twins[0];
    ask(context, {
      about: 'repeated_label',
      place: this.sheet.at(this.lines[later], this.columns[later]),
      text: `The ${this.noun} ${quote(this.labels[later])} stands at ${this.place(earlier)} and again at ${this.place(later)}, with ${unlike ? 'other' : 'the same'} values. What does that mean?`,
      choices: [
        ...(unlike
          ? []
          : [{ label: 'It has a place for each time that it stands', set: { repeats: 'load' } }]),
        ...repeatChoices(this.noun),
      ],
    });
    return undefined;
  }
}

export const repeatChoices = (noun: string) => [
  { label: `Of a ${noun} that stands twice, the last counts`, set: { repeats: 'last' } },
  { label: `Of a ${noun} that stands twice, the first counts`, set: { repeats: 'first' } },
  { label: 'They are two: give each its own name' },
];

/**
 * Takes the lines that `rowMaxFrom` and `colMaxFrom` name out of the table. `loads` reads them once the labels are
 * known.
 */
export function splitLoads(
  whole: Table,
  context: FileContext,
): { table: Table; loads(labels: LabelLines): MaxLoads[] } {
  const { rowMaxFrom, colMaxFrom } = context.parameters;
  if (rowMaxFrom === undefined && colMaxFrom === undefined) return { table: whole, loads: () => [] };
  const { sheet, left } = whole;
  const column = rowMaxFrom === undefined ? undefined : findColumn(whole, rowMaxFrom, 'rowMaxFrom');
  const named = colMaxFrom === undefined ? [] : findRows(whole, [colMaxFrom], 0, 'colMaxFrom');
  if (named.length > 1) throw badParameter('colMaxFrom', `${quote(String(colMaxFrom))} labels several rows.`);
  const [row] = named as (Row | undefined)[];
  const others = allBut(whole, column === undefined ? [] : [column]);

  const reader = readerOf(whole, false, allBut(whole, [0]), context);
  const load = ({ line, cells }: Row, inHead: number): number => {
    const cell = cells[left + inHead];
    const value = isText(cell) ? Number.NaN : reader.read(cell, line, left + inHead);
    if (value >= 0) return value;
    const isDemand = isBlank(cell) && !row && line === whole.tail[whole.tail.length - 1].line;
    const demand = {
      label: 'That row says how many each column takes',
      set: { colMaxFrom: textOf(cells[left]) || line },
    };
    const text = `is ${isBlank(cell) ? 'empty' : quote(textOf(cell))}, but a load must be a number from 0.`;
    throw cellFault(sheet, line, left + inHead, text, isDemand ? [demand] : undefined);
  };
  const ofRows = (inHead: number, header: boolean): number[] => {
    const loads: number[] = [];
    for (const one of bodyRows(whole, header)) if (one.line !== row?.line) loads.push(load(one, inHead));
    return loads;
  };
  return {
    table: narrowed(whole, others, named),
    loads: ({ header, index }) => [
      column === undefined ? undefined : ofRows(column, header),
      row && others.slice(Number(index)).map((other) => load(row, other)),
    ],
  };
}

/** Builds `rowLoad` and `colLoad` from stated loads or from repeated labels. Each list has the rows first. */
export function loadFields(axes: Axis[], stated: MaxLoads[], repeated: MaxLoads[]): Fields {
  const fields: Fields = {};
  for (const [side, field] of ['rowLoad', 'colLoad'].entries()) {
    if (stated[side] && repeated[side])
      throw invalid(
        `The ${axes[side].noun}s have both repeated labels and stated loads. Give their loads in one way.`,
      );
    const loads = stated[side] ?? repeated[side];
    if (loads) fields[field] = { max: axes[side].lines.map((line) => loads[line]) };
  }
  return fields;
}
