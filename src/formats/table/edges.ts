import { quote } from '../../model/errors.js';
import type { FileContent, FileContext } from '../file.js';
import { ambiguous, invalid } from '../resolve/faults.js';
import { FileEdges } from '../text/file-edges.js';
import type { EdgeColumns } from './layout.js';
import { namesValue } from './names.js';
import { type Cell, capitalised, type Row, textOf } from './sheet.js';
import { isNumber, isText, roughNumber } from './spelling.js';
import { isEmptyRow, type Table } from './survey.js';
import { ValueReader } from './values.js';

/** A first line with a word for its value is a header, unless it is an edge with a bad value. */
function hasHeader({ head, sheet, firstLine }: Table, columns: EdgeColumns): boolean {
  const [first, ...rest] = head;
  const ends = columns.slice(0, 2);
  const value = first[columns[2]];
  if (namesValue(value)) return true;
  const endsRecur = ends.some((end) => rest.some((cells) => textOf(cells[end]) === textOf(first[end])));
  // pandas calls unnamed columns 0, 1 and 2.
  const isNumbered = columns.every((column, position) => roughNumber(first[column]) === position);
  if (!isText(value) && !isNumbered) return false;
  if (
    isText(value) &&
    !endsRecur &&
    !ends.some((end) => isNumber(first[end])) &&
    /^\p{L}[^\d]*$|^\p{L}+\.?\d$/u.test(textOf(value))
  )
    return true;
  throw ambiguous(
    `${capitalised(sheet.place(firstLine))} (${quote(columns.map((column) => textOf(first[column])).join(', '))}) could be a header or an edge. Add header=true or header=false.`,
  );
}

/** The same for ids that a person would take for one. Case counts only in words, as it is often all that tells keys apart. */
function likeness(id: string): string {
  const plain = /^[!-~]*$/.test(id)
    ? id
    : id
        .normalize('NFKC')
        .replace(/\s+/g, ' ')
        .replace(/\p{Cf}/gu, '');
  if (/^\d+\.0+$/.test(plain)) return plain.slice(0, plain.indexOf('.'));
  const isWords = plain.length > 2 && /^(?:(?:\p{Lu}+|\p{Lu}?\p{Ll}+)(?:[ .-]+|$))+$/u.test(plain);
  return isWords ? plain.toLowerCase().replace(/\.$/, '') : plain;
}

/** A slip in one line of a typed list would silently add a vertex. */
function checkLookAlikes(ids: Iterable<string>, noun: string, { control }: FileContext): void {
  const idByLikeness = new Map<string, string>();
  for (const id of ids) {
    const key = likeness(id);
    const other = idByLikeness.get(key);
    if (other !== undefined) {
      throw ambiguous(
        `The ${noun} ids ${quote(other)} and ${quote(id)} differ only in case, spacing, a final point or Unicode form. If they are one ${noun}, spell them alike; if they are two, add ids=exact.`,
      );
    }
    if (idByLikeness.set(key, id).size % 4096 === 0) control.checkpoint();
  }
}

export function readTableEdges(table: Table, columns: EdgeColumns, context: FileContext): FileContent {
  const { sheet, firstLine } = table;
  const { parameters, fields } = context;
  const header = parameters.header ?? hasHeader(table, columns);
  if (header && table.rowCount === 1)
    throw invalid(`The table has only a header, at ${sheet.place(firstLine)}, and no edges.`);
  const inSheet = columns.map((column) => table.left + column);
  const [rowColumn, colColumn, valueColumn] = inSheet;
  const isEdge = (row: Row): boolean => !(header && row.line === firstLine) && !isEmptyRow(row);
  function* valueCells(): Generator<Cell[]> {
    for (const row of table.rows()) if (isEdge(row)) yield [row.cells[valueColumn]];
  }

  const reader = new ValueReader(sheet, valueCells, context);
  const edges = new FileEdges(context, (line, part) =>
    part === undefined ? sheet.place(line) : `The id at ${sheet.place(line, inSheet[part])}`,
  );
  for (const row of table.rows()) {
    if (!isEdge(row)) continue;
    const { line, cells } = row;
    const rowId = textOf(cells[rowColumn]);
    const colId = textOf(cells[colColumn]);
    edges.push(line, rowId, colId, reader.read(cells[valueColumn], line, valueColumn));
  }
  if (parameters.ids === undefined && fields.rows === undefined)
    checkLookAlikes(edges.table.rows.ids(), 'row', context);
  if (parameters.ids === undefined && fields.cols === undefined)
    checkLookAlikes(edges.table.cols.ids(), 'column', context);
  return { edges: edges.table };
}
