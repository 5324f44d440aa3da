// The rows and columns that parameters name, and a table without some of them.
import { faultError, quote } from '../../model/errors.js';
import type { FileParameters } from '../../model/request.js';
import { typedForm } from '../likeness.js';
import { invalid, listed, someOf } from '../resolve/faults.js';
import { indices } from '../submatrix.js';
import { type Cell, capitalised, filledIn, type Row, textOf, withColumns } from './sheet.js';
import { isText } from './spelling.js';
import { isEmptyRow, type Table } from './table.js';

type Name = string | number;
type Names = Name | Name[];

const keyOf = (cell: Cell | undefined): string => typedForm(textOf(cell));

export const badParameter = (parameter: string, text: string): Error =>
  faultError('invalid_input', { text, place: { parameter } });

function grouped<Item>(items: Item[], keyOfItem: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOfItem(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** A label may hold commas itself, so the longest run of pieces that is a label is one name. */
function split(names: Names, isLabel: (name: string) => boolean): Name[] {
  if (typeof names !== 'string') return [...new Set([names].flat())];
  const pieces = names.split(',');
  const list: string[] = [];
  for (let start = 0, end = 0; start < pieces.length; start = end) {
    end = Math.min(pieces.length, start + 8);
    while (end > start + 1 && !isLabel(pieces.slice(start, end).join(','))) end--;
    list.push(pieces.slice(start, end).join(',').trim());
  }
  return [...new Set(list)];
}

/** Whether a parameter calls a column by its header, which shows that there is one. */
export function isNamedByHeader(names: Names | undefined): boolean {
  return [names].flat().some((name) => typeof name === 'string' && /[^\d,\s]/.test(name));
}

/** Columns of `head`. Digits are a header if there is one such, but in `columns` they are first of all a position. */
export function findColumns({ head: [header], positions }: Table, names: Names, parameter: string): number[] {
  const byKey = grouped(indices(header.length), (column) => keyOf(header[column]));
  const byPosition = new Map(positions.map((position, column) => [String(position), column]));
  return split(names, (name) => byKey.has(keyOf(name))).flatMap((name) => {
    const atPosition = byPosition.get(String(name)) ?? -1;
    if (atPosition >= 0 && (typeof name === 'number' || parameter === 'columns')) return atPosition;
    const alike = byKey.get(keyOf(name)) ?? [];
    const exact = alike.filter((column) => textOf(header[column]) === name);
    if (alike.length > 0)
      return parameter === 'columns' ? (exact[0] ?? alike[0]) : exact.length > 0 ? exact : alike;
    if (atPosition >= 0) return atPosition;
    throw badParameter(
      parameter,
      `The table has no column ${quote(String(name))}. Its first row has ${someOf(header.map(textOf))}.`,
    );
  });
}

export function findColumn(table: Table, name: Names, parameter: string): number {
  const columns = findColumns(table, [name].flat(), parameter);
  if (columns.length === 1) return columns[0];
  throw faultError('invalid_input', {
    text: `${quote(String(name))} names several columns.`,
    place: { parameter },
    choices: columns.slice(0, 9).map((column) => ({
      label: capitalised(table.sheet.place(undefined, table.left + column)),
      set: { [parameter]: table.positions[column] },
    })),
  });
}

/** Rows by the label in a column of `head`, or by their only cell, or else by line number. */
export function findRows(table: Table, names: Names, column: number, parameter: string): Row[] {
  const pieces = new Set([names].flat().flatMap((name) => String(name).split(',').map(keyOf)));
  const labelOf = (row: Row): string =>
    keyOf(row.cells[table.left + column]) || (filledIn(row).length === 1 ? keyOf(filledIn(row)[0]) : '');
  const candidates: Row[] = [];
  for (const row of table.rows()) {
    const mayMatch = pieces.has(keyOf(labelOf(row).split(',', 1)[0])) || pieces.has(String(row.line));
    if (mayMatch && !isEmptyRow(row)) candidates.push(row);
  }
  const [byLabel, byLine] = [grouped(candidates, labelOf), grouped(candidates, ({ line }) => String(line))];
  return split(names, (name) => byLabel.has(keyOf(name))).flatMap((name) => {
    const [labelled, numbered] = [byLabel.get(keyOf(name)), byLine.get(String(name))];
    const rows = typeof name === 'number' ? (numbered ?? labelled) : (labelled ?? numbered);
    if (rows) return rows;
    throw badParameter(parameter, `No row of the table has the label ${quote(String(name))}.`);
  });
}

/** What a parameter calls a column: its header if that is a word that no other has, and else its position. */
export function columnName({ head: [header], positions }: Table, column: number): Name {
  const isUsable =
    /\p{L}/u.test(textOf(header[column])) &&
    header.filter((cell) => keyOf(cell) === keyOf(header[column])).length === 1;
  return isUsable ? textOf(header[column]) : positions[column];
}

/** A parameter's list with these names after those that the user gave. It is one text wherever that is clear. */
export function andAlso(given: Names | undefined, names: Name[]): Names {
  const isPlain = names.every((name) => typeof name === 'string' && !name.includes(','));
  if (isPlain && !Array.isArray(given)) return [given ?? [], ...names].flat().join(',');
  return [...(typeof given === 'string' ? given.split(',') : [given ?? []].flat()), ...names];
}

export function columnNames(table: Table, columns: number[], given?: Names): Names {
  return andAlso(
    given,
    columns.map((column) => columnName(table, column)),
  );
}

/** The headers of these columns, for a message. */
export function headersOf({ head: [header], sheet, left }: Table, columns: number[]): string {
  const names = columns
    .slice(0, 4)
    .map((column) =>
      isText(header[column]) ? quote(textOf(header[column])) : sheet.place(undefined, left + column),
    );
  return listed(columns.length > 4 ? [...names, `${columns.length - 4} more`] : names, 'and');
}

export function unusedHeaders(table: Table, used: number[], hasHeader: boolean): string[] {
  const unused = hasHeader ? allBut(table, used) : [];
  return unused.map((column) => textOf(table.head[0][column])).filter(Boolean);
}

export function allBut({ positions }: Table, columns: number[]): number[] {
  const dropped = new Set(columns);
  return indices(positions.length).filter((column) => !dropped.has(column));
}

/** The table with only these columns of `head`, in this order, and without some rows that are not empty. */
export function narrowed(table: Table, columns: number[], dropped: Row[] = []): Table {
  const { sheet, left } = table;
  const lines = new Set(dropped.map(({ line }) => line));
  const isKept = (line: number): boolean => !lines.has(line);
  const headLines = table.headLines.filter(isKept);
  if (columns.length === 0 || headLines.length === 0)
    throw invalid('The parameters leave nothing of the table.');
  const inSheet = [...indices(left), ...columns.map((column) => left + column)];
  const cut = (row: Row): Row => ({ ...row, cells: inSheet.map((column) => row.cells[column] ?? '') });
  // Without its other cells a row may be empty, and then no longer counts.
  const counts = (row: Row): boolean => isKept(row.line) && (isEmptyRow(row) || !isEmptyRow(cut(row)));
  function* rows(): Generator<Row> {
    for (const row of table.rows())
      if (counts(row))
        yield isEmptyRow(row) ? { ...row, cells: row.cells.slice(0, inSheet.length) } : cut(row);
  }
  let rowCount = 0;
  for (const row of rows()) if (!isEmptyRow(row)) rowCount++;
  return {
    ...table,
    sheet: withColumns(sheet, (column) => inSheet[column], rows),
    head: table.head
      .filter((_, at) => isKept(table.headLines[at]))
      .map((cells) => columns.map((column) => cells[column])),
    headLines,
    tail: table.tail.filter(({ line }) => isKept(line)).map(cut),
    positions: columns.map((column) => table.positions[column]),
    firstLine: headLines[0],
    isNarrowed: true,
    rowCount,
    right: inSheet.length,
    length: inSheet.length,
    rows,
  };
}

/** As `narrowed`, and the answer's `reading` tells what was left out. `labels` is the column of the rows' labels. */
export function ignoring(table: Table, columns: number[], rows: Row[], labels = 0): Table {
  if (columns.length + rows.length === 0) return table;
  const names = [
    ...columns.map((column) => table.head[0][column]),
    ...rows.map((row) => textOf(row.cells[table.left + labels]) || filledIn(row)[0]),
  ];
  const ignored = [...table.ignored, ...names.map(textOf).filter(Boolean)];
  return { ...narrowed(table, allBut(table, columns), rows), ignored };
}

/** `labels` finds the column by which `ignoreRows` goes. */
export function withoutIgnored(
  table: Table,
  { ignore, ignoreRows }: FileParameters,
  labels: (table: Table) => number,
): Table {
  const columns = ignore === undefined ? [] : findColumns(table, ignore, 'ignore');
  if (ignoreRows === undefined) return ignoring(table, columns, []);
  const column = allBut(table, columns)[labels(ignoring(table, columns, []))];
  return ignoring(table, columns, findRows(table, ignoreRows, column, 'ignoreRows'), column);
}
