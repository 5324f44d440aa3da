// Reads the columns of the main table that the request names as being about its rows, such as marks, hours or a group.

import { quote } from '../../model/errors.js';
import { type Fields, isRecord } from '../../model/records.js';
import type { FileContext } from '../file/context.js';
import { IdFinder, typedForm } from '../file/likeness.js';
import { detached } from '../resolve/ids.js';
import { allBut, narrowed } from './selection.js';
import { type Cell, cellFault, isBlank, nameAt, type Row, textOf } from './sheet.js';
import { isText } from './spelling.js';
import { bodyRows, type Table } from './table.js';
import { readerOf } from './values.js';

const AMOUNT_FIELDS = ['priority', 'rowDemand'];

/** The row that a line of the table is about: its id, or its index where rows have none. */
type RowOfLine = (line: number, cells: Cell[]) => string | number | undefined;

interface Wanted {
  header: string;
  isNumber: boolean;
  /** An attribute has no field. */
  field?: string;
}

function wantedBy({ fields, parameters, maxHeader }: FileContext): Wanted[] {
  const listIn = (names: unknown): string[] =>
    (typeof names === 'string' ? names.split(',') : Array.isArray(names) ? names : []).map(String);
  const texts = [
    ...listIn(fields.same),
    ...listIn(fields.different),
    ...listIn(parameters.together && [parameters.together]),
  ];
  return [
    ...AMOUNT_FIELDS.flatMap((field) =>
      typeof fields[field] === 'string' ? { header: fields[field], isNumber: true, field } : [],
    ),
    ...Object.keys(isRecord(fields.within) ? fields.within : {}).map((header) => ({
      header,
      isNumber: true,
    })),
    ...(maxHeader === undefined ? [] : [{ header: maxHeader, isNumber: true, field: 'max' }]),
    ...texts.map((header) => ({ header, isNumber: false })),
  ];
}

export interface RowColumns {
  /** This is the table without those columns. */
  table: Table;
  /** Whether there are any, which shows that the table has a header. */
  areNamed: boolean;
  fieldsFor(rowOfLine: RowOfLine): Fields;
}

/** Takes the named columns out of the table. A header that it lacks is left for `rowTable`. */
export function splitRowColumns(whole: Table, context: FileContext): RowColumns {
  const { sheet, left, head } = whole;
  const found = wantedBy(context).flatMap((wanted) => {
    const column = head[0].findIndex((cell) => typedForm(textOf(cell)) === typedForm(wanted.header));
    return column < 0 ? [] : { ...wanted, column };
  });
  if (found.length === 0) return { table: whole, areNamed: false, fieldsFor: () => ({}) };
  const taken = found.map(({ column }) => column);
  const table = narrowed(whole, allBut(whole, taken));

  function valuesOf(
    { column: inHead, isNumber }: (typeof found)[number],
    rowOfLine: RowOfLine,
  ): unknown[] | Fields {
    const column = left + inHead;
    const reader = readerOf(whole, true, [inHead], context);
    // "North" and "north" are one group.
    const groups = new IdFinder([], context.parameters.ids === 'exact');
    const numberIn = ({ line, cells }: Row): number =>
      isText(cells[column]) ? Number.NaN : reader.read(cells[column], line, column);
    const valueOfRow = new Map<string | number, string | number | null>();
    for (const row of bodyRows(whole, true)) {
      const key = rowOfLine(row.line, row.cells);
      if (key === undefined) continue;
      const cell = row.cells[column];
      const value = isBlank(cell)
        ? null
        : isNumber
          ? numberIn(row)
          : groups.spellingOf(detached(nameAt(sheet, row, column)));
      const earlier = valueOfRow.get(key) ?? null;
      if (Number.isNaN(value) || (earlier !== null && value !== null && earlier !== value))
        throw cellFault(
          sheet,
          row.line,
          column,
          `is ${quote(textOf(cell))}, but ${earlier === null ? 'must be a finite number' : `an earlier line of ${quote(String(key))} has ${earlier}`}.`,
        );
      valueOfRow.set(key, value ?? earlier);
    }
    return typeof valueOfRow.keys().next().value === 'number'
      ? [...valueOfRow.values()]
      : Object.fromEntries(valueOfRow);
  }

  function fieldsFor(rowOfLine: RowOfLine): Fields {
    const [amounts, attributes] = [true, false].map((isAmount) =>
      found
        .filter(({ field }) => (field !== undefined) === isAmount)
        .map((one) => [one.field ?? one.header, valuesOf(one, rowOfLine)] as const),
    );
    const asAmount = (values: unknown[] | Fields): unknown =>
      Array.isArray(values)
        ? values
        : { byId: Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null)) };
    const field = context.pairing ? 'memberAttributes' : 'rowAttributes';
    return {
      ...Object.fromEntries(amounts.map(([name, values]) => [name, asAmount(values)])),
      ...(attributes.length > 0 && {
        [field]: { ...(context.fields[field] as Fields), ...Object.fromEntries(attributes) },
      }),
    };
  }
  return { table, areNamed: true, fieldsFor };
}
