import type { Choice } from '../../model/question.js';
import { capitalised } from '../../model/words.js';
import { type FileContent, type FileContext, LACKING, submatrix } from '../file/context.js';
import { allocateMatrix, withPlainMemory } from '../resolve/context.js';
import { invalid } from '../resolve/faults.js';
import { countOf } from '../resolve/ids.js';
import { areDistinct, indices } from '../resolve/lists.js';
import { unclear } from '../resolve/questions.js';
import { NumberTable } from '../resolve/table.js';
import { MOST_BLOCKS, whichBlock } from './blocks.js';
import { checkFooter } from './footer.js';
import { findLabels, type LabelLines } from './labels.js';
import { textColumns } from './layout.js';
import { LabelList, loadFields, splitLoads } from './loads.js';
import { type Axis, checkNoLoadLines, dropComputedLines, withoutSummaries } from './margins.js';
import { namesSummary } from './names.js';
import type { RowColumns } from './row-columns.js';
import {
  allBut,
  columnName,
  findColumns,
  headersOf,
  isNamedByHeader,
  leavingOut,
  leavingOutColumns,
  narrowed,
  withJoined,
} from './selection.js';
import { type Cell, extentOf, isBlank, type Row, textOf } from './sheet.js';
import { isKey, isNumber, isText } from './spelling.js';
import { checkShown } from './survey.js';
import { below, captionsOf, isEmptyRow, type Table, titlesOf } from './table.js';
import { ValueReader } from './values.js';

/**
 * With no labels, empty cells across a whole row are either spacing or a row with no allowed pair, which shifts every
 * index after it. `rows` settles it. Returns the lines of the empty rows that count.
 */
function emptyRowsToKeep(table: Table, labels: LabelLines, context: FileContext): Set<number> {
  const filledRows = table.rowCount - Number(labels.header);
  const wanted = context.pairing ? table.length : countOf(context.fields.rows);
  if (labels.index || !table.hasEmptyRows || wanted === filledRows) return new Set();
  const lines: number[] = [];
  for (const row of table.rows()) {
    if (labels.header && row.line < table.firstLine) continue;
    const looksLikeARow = row.cells.length >= Math.max(2, table.right) && isEmptyRow(row);
    if (looksLikeARow && lines.length <= context.limits.vertices) lines.push(row.line);
  }
  const inside = lines.filter((line) => line < table.tail[table.tail.length - 1].line);
  if (typeof wanted === 'number')
    return new Set(lines.slice(0, Math.max(inside.length, wanted - filledRows)));
  if (inside.length === 0) return new Set();
  const text = `${capitalised(table.sheet.place(inside[0]))} has only empty cells, and the rows have no labels. What is it?`;
  throw unclear('empty_line', table.sheet.at(inside[0]), text, [
    { label: 'Only a gap', set: { rows: filledRows } },
    { label: 'A row with no allowed pair', set: { rows: filledRows + inside.length } },
  ]);
}

/**
 * Finds the columns that hold values. Empty ones at the end come from a trailing separator, unless `cols` counts
 * them.
 */
function valueColumns(
  { left, right, length, sheet, hasEmptyRows }: Table,
  labels: LabelLines,
  context: FileContext,
): [start: number, end: number] {
  if (labels.header) return [left + Number(labels.index), right];
  if (context.pairing && !labels.index)
    return sheet.delimiter ? [0, hasEmptyRows ? length : right] : [left, right];
  const wanted = countOf(context.fields.cols);
  if (!labels.index && wanted === right - left) return [left, right];
  if (!labels.index && wanted === undefined && left > 0 && sheet.delimiter) {
    throw unclear(
      'empty_line',
      { column: 1 },
      'The first column is empty, and the columns have no labels. What is it?',
      [
        { label: 'Only a margin', set: { cols: right - left } },
        { label: 'A column with no allowed pair', set: { cols: right } },
      ],
    );
  }
  const margin = wanted === undefined ? left : 0;
  const start = labels.index ? left + 1 : margin;
  return [start, typeof wanted === 'number' ? Math.min(length, Math.max(right, start + wanted)) : right];
}

/** Moves the ids that `id` names to the table's first column. */
function withIdsFirst(table: Table, { parameters }: FileContext): Table {
  const ids = parameters.id === undefined ? [0] : findColumns(table, parameters.id, 'id');
  if (ids.length === 1 && ids[0] === 0) return table;
  const before = indices(Math.min(...ids));
  const isNumbering = (column: number): boolean =>
    below(table, column).every(isKey) && areDistinct(below(table, column).map(textOf));
  if (
    parameters.layout === undefined &&
    before.length > 0 &&
    !ids.includes(table.positions.length - 1) &&
    before.every(isNumbering)
  )
    throw unclear(
      'margin',
      table.sheet.at(undefined, table.left),
      `What do the numbers under ${headersOf(table, before)} mean?`,
      [
        leavingOutColumns('They only number the rows', table, before, parameters),
        { label: 'They are values', set: { layout: 'matrix' } },
      ],
    );
  return narrowed(withJoined(table, ids), [ids[0], ...allBut(table, ids)]);
}

/**
 * Offers what else a word among the values could be: a label, a remark in a column of its own, or part of a second
 * header.
 */
function otherReadings(
  table: Table,
  labels: LabelLines,
  line: number,
  column: number,
  { parameters }: FileContext,
): Choice[] {
  const { head, headLines, left, sheet } = table;
  if (column === left && parameters.index === undefined)
    return [{ label: 'The first column holds names', set: { index: true } }];
  if (parameters.values !== undefined) return [];
  const texts = textColumns(table).filter((other) => other >= Number(labels.index));
  if (texts.includes(column - left) && texts.length < head[0].length - Number(labels.index))
    return [leavingOutColumns(`Leave out ${headersOf(table, texts)}`, table, texts, parameters)];
  const isWordy =
    texts.length === 0 && head[headLines.indexOf(line)]?.slice(1).every(isText) && head[0].length > 2;
  return isWordy && line === headLines[1]
    ? [leavingOut(`Leave out ${sheet.place(line)}`, [line], parameters)]
    : [];
}

interface Grid {
  matrix: NumberTable;
  reader: ValueReader;
  /** Each row came from this line of the file. */
  lines: number[];
  rows?: LabelList;
  cols?: LabelList;
}

function readGrid(table: Table, labels: LabelLines, context: FileContext): Grid {
  const { sheet, left, firstLine } = table;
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
  reader.otherwise = (line, column) => otherReadings(table, labels, line, column, context);
  const rows = labels.index ? new LabelList(sheet, 'row') : undefined;
  const cols = labels.header ? new LabelList(sheet, 'column') : undefined;
  const lines: number[] = [];
  const loneLabels: Row[] = [];
  let filled = 0;
  for (const row of table.rows()) {
    const { line, cells } = row;
    if (isHeader(row)) for (let column = start; column < end; column++) cols?.add(row, column, context);
    if (isHeader(row) || (isEmptyRow(row) && !kept.has(line))) continue;
    lines.push(line);
    rows?.add(row, left, context);
    if (rows && extentOf(cells) === start && loneLabels.length < MOST_BLOCKS) loneLabels.push(row);
    for (let column = start; column < end; column++)
      values.cells[filled++] = reader.read(cells[column], line, column);
  }
  // In a table with no other empty cell, a label with no values is more likely a heading than a row.
  const areHeadings =
    loneLabels.length > 0 && end - start > 1 && reader.blanks === loneLabels.length * (end - start);
  if (
    areHeadings &&
    !context.marksBlanks &&
    !context.pairing &&
    (context.parameters.range ?? context.parameters.skipRows ?? context.parameters.blank) === undefined
  )
    throw whichBlock(sheet, loneLabels, undefined, context);
  return { matrix: new NumberTable(filledRows + kept.size, end - start, values), reader, lines, rows, cols };
}

/** A triangle that was saved without its diagonal would lose a member, and the pairs next to the diagonal. */
function checkHasDiagonal({ rowCount: size, colCount, values: { cells } }: NumberTable): void {
  const isTriangle =
    size === colCount && (Number.isNaN(cells[size - 1]) || Number.isNaN(cells[size * (size - 1)]));
  const diagonal = isTriangle ? indices(size).map((at) => cells[at * (size + 1)]) : [];
  if (new Set(diagonal).size < 2 || diagonal.some(Number.isNaN)) return;
  throw unclear('diagonal', {}, 'The triangle has no labels. Does it include the diagonal?', [
    { label: 'No: label its rows and columns' },
    { label: `Yes: there are ${size} members`, set: { members: size } },
  ]);
}

function axesOf(
  { matrix, rows, cols, lines }: Grid,
  table: Table,
  { parameters }: FileContext,
): [rows: Axis, cols: Axis] {
  const { rowCount, colCount, values } = matrix;
  const { sheet, left, tail } = table;
  const first = Number(rows !== undefined);
  const valueAt = (row: number, col: number): number =>
    values.cells[row * colCount + col] === LACKING ? Number.NaN : values.cells[row * colCount + col];
  // In the head, `withWordsAsNumbers` has replaced the words, so the cells are taken from the tail.
  const sample =
    parameters.values === undefined ? [] : tail.filter(({ line }) => !cols || line !== table.firstLine);
  const onlyNumbersAre = (isInLine: (row: Row, column: number) => boolean): boolean =>
    sample.some(({ cells }) => cells.slice(left + first).some(isText)) &&
    sample.every((row) =>
      row.cells.every(
        (cell, column) => column < left + first || isBlank(cell) || isNumber(cell) === isInLine(row, column),
      ),
    );
  return [
    {
      noun: 'row',
      lines: indices(rowCount),
      labels: rows?.labels,
      nameOf: (row) =>
        rows?.labels.filter((label) => label === rows.labels[row]).length === 1
          ? rows.labels[row]
          : lines[row],
      placeOf: (row) => sheet.at(lines[row]),
      at: valueAt,
      isTally: (row) =>
        sample.some(({ line }) => line === lines[row]) && onlyNumbersAre(({ line }) => line === lines[row]),
    },
    {
      noun: 'column',
      lines: indices(colCount),
      labels: cols?.labels,
      nameOf: (col) => columnName(table, first + col),
      placeOf: (col) => sheet.at(undefined, left + first + col),
      at: (col, row) => valueAt(row, col),
      isTally: (col) => onlyNumbersAre((_, column) => column === left + first + col),
    },
  ];
}

export function readTableMatrix(whole: Table, own: RowColumns, context: FileContext): FileContent {
  const { parameters } = context;
  const { id, rowMaxFrom, colMaxFrom, totals, repeats } = parameters;
  checkShown(whole, allBut(whole, []), context);
  const { table, loads } = splitLoads(
    withoutSummaries(withIdsFirst(whole, context), namesSummary, context),
    context,
  );
  const labels = findLabels(table, {
    header: parameters.header ?? (own.areNamed || [id, rowMaxFrom].some(isNamedByHeader) || undefined),
    index: parameters.index ?? (id !== undefined || isNamedByHeader(colMaxFrom) || undefined),
  });
  const grid = readGrid(table, labels, totals === 'drop' || repeats ? withPlainMemory(context) : context);
  if (context.pairing && !labels.index && context.fields.members === undefined) checkHasDiagonal(grid.matrix);
  const [rows, cols] = axesOf(grid, table, context);
  const maxLoads = [grid.rows?.merge(rows, cols, context), grid.cols?.merge(cols, rows, context)];
  const looksForMargins = totals !== 'keep' && !context.pairing;
  const dropped = looksForMargins ? dropComputedLines(rows, cols, context) : [];
  if (looksForMargins) checkNoLoadLines(rows, cols, context);
  if (looksForMargins && labels.index && rows.lines.includes(grid.matrix.rowCount - 1))
    checkFooter(table, labels.header, 0, allBut(table, [0]), 'matrix', context);

  const { matrix } = grid;
  const isWhole = rows.lines.length === matrix.rowCount && cols.lines.length === matrix.colCount;
  // The solver's memory has room for one matrix. After a question nothing is solved, so plain memory will do.
  const kept = isWhole
    ? matrix
    : submatrix(matrix, rows.lines, cols.lines, context.asked?.length ? withPlainMemory(context) : context);
  const [rowIds, colIds] = [rows, cols].map(
    ({ lines, labels }) => labels && lines.map((line) => labels[line]),
  );
  const corner = labels.header && labels.index ? textOf(table.head[0][0]) : '';
  const [row, col] = corner.split(/\s*\\\s*/);
  // A form repeats its question in every column's header.
  const question = /^(.*)\[[^[\]]*\]$/.exec(colIds?.at(-1) ?? '')?.[1] ?? '';
  grid.reader.finish(kept.values.cells, [corner, question, ...captionsOf(table)]);
  const rowOfLine = new Map(rows.lines.map((row, at) => [grid.lines[row], rowIds?.[at] ?? at]));
  return {
    named: own.fieldsFor((line) => rowOfLine.get(line)),
    matrix: kept,
    rows: rowIds,
    cols: colIds,
    fields: loadFields([rows, cols], loads(labels), maxLoads),
    notes: {
      ignored: [...table.ignored, ...dropped],
      titles: titlesOf(table),
      headings: { row: row || undefined, col },
    },
  };
}
