import { quote } from '../../model/errors.js';
import type { FileContent, FileContext } from '../file.js';
import { allocateMatrix } from '../resolve/context.js';
import { ambiguous, invalid } from '../resolve/faults.js';
import { detached, idFault } from '../resolve/ids.js';
import { NumberTable } from '../resolve/table.js';
import { findLabels, type Labels } from './labels.js';
import { type Cell, capitalised, type Row, type Sheet, textOf } from './sheet.js';
import { isEmptyRow, type Table } from './survey.js';
import { ValueReader } from './values.js';

class LabelList {
  private readonly placeOfLabel = new Map<string, [line: number, column: number]>();

  constructor(
    private readonly sheet: Sheet,
    private readonly noun: string,
  ) {}

  get labels(): string[] {
    return [...this.placeOfLabel.keys()];
  }

  add(cell: Cell, line: number, column: number): void {
    const label = textOf(cell);
    const earlier = this.placeOfLabel.get(label);
    const fault = earlier
      ? `repeats ${quote(label)} from ${this.sheet.place(...earlier)}. Give each its own label.`
      : idFault(label);
    if (fault) throw invalid(`The ${this.noun} label at ${this.sheet.place(line, column)} ${fault}`);
    this.placeOfLabel.set(detached(label), [line, column]);
  }
}

function countIn(side: unknown): unknown {
  return Array.isArray(side) ? side.length : side;
}

/**
 * With no labels, empty cells across a whole row are either spacing or a row with no allowed pair, which shifts every
 * index after it. `rows` settles it. Returns the lines of the empty rows that count.
 */
function emptyRowsToKeep(table: Table, labels: Labels, context: FileContext): Set<number> {
  const filledRows = table.rowCount - Number(labels.header);
  const wanted = countIn(context.fields.rows);
  if (labels.index || !table.hasEmptyRows || wanted === filledRows) return new Set();
  const lines: number[] = [];
  for (const row of table.rows()) {
    if (labels.header && row.line < table.firstLine) continue;
    const looksLikeARow = row.cells.length >= Math.max(2, table.right) && isEmptyRow(row);
    if (looksLikeARow && lines.length <= context.limits.vertices) lines.push(row.line);
  }
  const inside = lines.filter((line) => line < table.lastLine);
  if (typeof wanted === 'number')
    return new Set(lines.slice(0, Math.max(inside.length, wanted - filledRows)));
  if (inside.length === 0) return new Set();
  throw ambiguous(
    `${capitalised(table.sheet.place(inside[0]))} has only empty cells, and the rows have no labels. To pass over such rows, add rows=${filledRows}; to read each as a row with no allowed pair, add rows=${filledRows + inside.length}.`,
  );
}

/** The same for empty columns: at the end they are a trailing separator unless `cols` counts them. */
function valueColumns(
  { left, right, length, sheet }: Table,
  labels: Labels,
  context: FileContext,
): [start: number, end: number] {
  if (labels.header) return [left + Number(labels.index), right];
  const wanted = countIn(context.fields.cols);
  if (!labels.index && wanted === right - left) return [left, right];
  if (!labels.index && wanted === undefined && left > 0 && sheet.delimiter) {
    throw ambiguous(
      `The first column is empty, and the columns have no labels. To pass over it, add cols=${right - left}; to read it as a column with no allowed pair, add cols=${right}.`,
    );
  }
  const margin = wanted === undefined ? left : 0;
  const start = labels.index ? left + 1 : margin;
  return [start, typeof wanted === 'number' ? Math.min(length, Math.max(right, start + wanted)) : right];
}

export function readTableMatrix(table: Table, context: FileContext): FileContent {
  const { sheet, left, firstLine } = table;
  const labels = findLabels(table, context.parameters);
  const filledRows = table.rowCount - Number(labels.header);
  if (filledRows === 0)
    throw invalid(`The table has only a header, at ${sheet.place(firstLine)}, and no values.`);
  const kept = emptyRowsToKeep(table, labels, context);
  const [start, end] = valueColumns(table, labels, context);
  const values = allocateMatrix(filledRows + kept.size, end - start, context);

  const isHeader = ({ line }: Row): boolean => labels.header && line === firstLine;
  function* valueCells(): Generator<Cell[]> {
    for (const row of table.rows()) if (!isHeader(row)) yield row.cells.slice(start, end);
  }
  const reader = new ValueReader(sheet, valueCells, context);
  const rowLabels = new LabelList(sheet, 'row');
  const colLabels = new LabelList(sheet, 'column');
  const firstColumnAdvice = labels.index ? '' : ' If the first column holds labels, add index=true.';
  let filled = 0;
  for (const row of table.rows()) {
    const { line, cells } = row;
    if (isHeader(row))
      for (let column = start; column < end; column++) colLabels.add(cells[column], line, column);
    if (isHeader(row) || (isEmptyRow(row) && !kept.has(line))) continue;
    if (labels.index) rowLabels.add(cells[left], line, left);
    for (let column = start; column < end; column++) {
      values.cells[filled++] = reader.read(
        cells[column],
        line,
        column,
        column === start ? firstColumnAdvice : '',
      );
    }
  }
  return {
    matrix: new NumberTable(filledRows + kept.size, end - start, values),
    rows: labels.index ? rowLabels.labels : undefined,
    cols: labels.header ? colLabels.labels : undefined,
  };
}
