// Finds the rows and columns that parameters name, and makes tables without some of them.
import { quote } from '../../model/errors.js';
import type { Choice } from '../../model/question.js';
import type { FileParameters } from '../../model/request.js';
import { capitalised, firstFew, someOf } from '../../model/words.js';
import { typedForm } from '../file/likeness.js';
import { badParameter, invalid } from '../resolve/faults.js';
import { groupBy, indices } from '../resolve/lists.js';
import { type Cell, filledIn, type Row, textOf, withColumns } from './sheet.js';
import { isNumber, isText } from './spelling.js';
import { isEmptyRow, TAIL_ROWS, type Table } from './table.js';

type Name = string | number;
type Names = Name | Name[];

const NOTHING_LEFT = 'The parameters leave nothing of the table.';

const keyOf = (cell: Cell | undefined): string => typedForm(textOf(cell));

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

/**
 * Finds columns of `head` by header or position. Digits in a text are first tried as a header, but in `columns` as
 * a position.
 */
export function findColumns({ head: [header], positions }: Table, names: Names, parameter: string): number[] {
  const byKey = groupBy(indices(header.length), (column) => keyOf(header[column]));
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
  throw badParameter(
    parameter,
    `${quote(String(name))} names several columns.`,
    columns.slice(0, 9).map((column) => ({
      label: capitalised(table.sheet.place(undefined, table.left + column)),
      set: { [parameter]: table.positions[column] },
    })),
  );
}

/** Finds rows by the label in a column of `head`, or by their only cell, or else by line number. */
export function findRows(table: Table, names: Names, column: number, parameter: string): Row[] {
  const pieces = new Set([names].flat().flatMap((name) => String(name).split(',').map(keyOf)));
  const labelOf = (row: Row): string =>
    keyOf(row.cells[table.left + column]) || (filledIn(row).length === 1 ? keyOf(filledIn(row)[0]) : '');
  const candidates: Row[] = [];
  for (const row of table.rows()) {
    const mayMatch = pieces.has(keyOf(labelOf(row).split(',', 1)[0])) || pieces.has(String(row.line));
    if (mayMatch && !isEmptyRow(row)) candidates.push(row);
  }
  const [byLabel, byLine] = [groupBy(candidates, labelOf), groupBy(candidates, ({ line }) => String(line))];
  return split(names, (name) => byLabel.has(keyOf(name))).flatMap((name) => {
    const [labelled, numbered] = [byLabel.get(keyOf(name)), byLine.get(String(name))];
    const rows = typeof name === 'number' ? (numbered ?? labelled) : (labelled ?? numbered);
    if (rows) return rows;
    throw badParameter(parameter, `No row of the table has the label ${quote(String(name))}.`);
  });
}

/** Names a column in a parameter: by its header if that is a word that no other has, and else by its position. */
export function columnName({ head: [header], positions }: Table, column: number): Name {
  const isUsable =
    /\p{L}/u.test(textOf(header[column])) &&
    header.filter((cell) => keyOf(cell) === keyOf(header[column])).length === 1;
  return isUsable ? textOf(header[column]) : positions[column];
}

/** Adds names to a parameter's list. The list is one comma-separated text wherever that is unambiguous. */
export function andAlso(given: Names | undefined, names: Name[]): Names {
  const isPlain = names.every((name) => typeof name === 'string' && !name.includes(','));
  if (isPlain && !Array.isArray(given)) return [given ?? [], ...names].flat().join(',');
  return [...(typeof given === 'string' ? given.split(',') : [given ?? []].flat()), ...names];
}

export function leavingOut(label: string, lines: number[], { ignoreRows }: FileParameters): Choice {
  return { label, set: { ignoreRows: andAlso(ignoreRows, lines) } };
}

/** Returns the lines that `ignoreRows` names, by the labels in this column. */
export function ignoredLines(table: Table, column: number, { ignoreRows }: FileParameters): Set<number> {
  const rows = ignoreRows === undefined ? [] : findRows(table, ignoreRows, column, 'ignoreRows');
  return new Set(rows.map(({ line }) => line));
}

/** Joins the texts of these columns into the first of them, as for a first and a last name, and empties the others. */
export function withJoined(table: Table, columns: number[]): Table {
  const joined = (cells: Cell[], left = 0): Cell[] => {
    const name = columns.map((column) => textOf(cells[left + column])).join(' ');
    return cells.map((cell, at) =>
      at - left === columns[0] ? name.trim() : columns.includes(at - left) ? '' : cell,
    );
  };
  function* rows(): Generator<Row> {
    for (const row of table.rows()) yield { ...row, cells: joined(row.cells, table.left) };
  }
  return { ...table, head: table.head.map((cells) => joined(cells)), rows };
}

/** Whether the first row may be a line like the others, as one of its names or numbers has a match further down. */
function mayLackHeader({ head: [top, ...rest] }: Table): boolean {
  const lower = new Set(rest.flatMap((cells) => cells.slice(1)));
  return top.some((cell, column) =>
    isText(cell)
      ? column > 0 && lower.has(cell)
      : isNumber(cell) && rest.every((cells) => !isText(cells[column])),
  );
}

/** To name a column by its first cell would make that row a header, so in doubt the columns go by position. */
export function columnNames(table: Table, columns: number[], given?: Names): Names {
  const byPosition = mayLackHeader(table);
  return andAlso(
    given,
    columns.map((column) => (byPosition ? table.positions[column] : columnName(table, column))),
  );
}

export function leavingOutColumns(
  label: string,
  table: Table,
  columns: number[],
  { ignore }: FileParameters,
): Choice {
  return { label, set: { ignore: columnNames(table, columns, ignore) } };
}

/** Lists the headers of these columns, for a message. */
export function headersOf({ head: [header], sheet, left }: Table, columns: number[]): string {
  return firstFew(columns, 4, (column) =>
    isText(header[column]) ? quote(textOf(header[column])) : sheet.place(undefined, left + column),
  );
}

export function unusedHeaders(table: Table, used: number[], hasHeader: boolean): string[] {
  return hasHeader ? allBut(table, used).flatMap((column) => textOf(table.head[0][column]) || []) : [];
}

export function allBut({ positions }: Table, columns: number[]): number[] {
  const dropped = new Set(columns);
  return indices(positions.length).filter((column) => !dropped.has(column));
}

/** Keeps only these columns of `head`, in this order, and leaves out the `dropped` rows. */
export function narrowed(table: Table, columns: number[], dropped: Row[] = []): Table {
  const { sheet, left } = table;
  const lines = new Set(dropped.map(({ line }) => line));
  const isKept = (line: number): boolean => !lines.has(line);
  const headLines = table.headLines.filter(isKept);
  if (columns.length === 0 || headLines.length === 0) throw invalid(NOTHING_LEFT);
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
  const tail: Row[] = [];
  for (const row of rows()) if (!isEmptyRow(row)) tail[rowCount++ % TAIL_ROWS] = row;
  if (rowCount === 0) throw invalid(NOTHING_LEFT);
  return {
    ...table,
    sheet: withColumns(sheet, (column) => inSheet[column], rows),
    head: table.head
      .filter((_, at) => isKept(table.headLines[at]))
      .map((cells) => columns.map((column) => cells[column])),
    headLines,
    tail: tail.sort((one, other) => one.line - other.line),
    positions: columns.map((column) => table.positions[column]),
    firstLine: headLines[0],
    isNarrowed: true,
    rowCount,
    right: inSheet.length,
    length: inSheet.length,
    rows,
  };
}

/**
 * Leaves out columns and rows, and notes their names for the answer's `reading`. `labels` is the column of the
 * rows' labels.
 */
export function ignoring(table: Table, columns: number[], rows: Row[], labels = 0): Table {
  if (columns.length + rows.length === 0) return table;
  const names = [
    ...columns.map((column) => table.head[0][column]),
    ...rows.map((row) => textOf(row.cells[table.left + labels]) || filledIn(row)[0]),
  ];
  const ignored = [...table.ignored, ...names.map(textOf).filter(Boolean)];
  return { ...narrowed(table, allBut(table, columns), rows), ignored };
}

/** Applies `ignore` and `ignoreRows`. `labels` finds the column whose labels `ignoreRows` names. */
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
