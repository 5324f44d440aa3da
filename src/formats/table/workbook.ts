// xlsx and ods share these rules for which worksheet to read, and what its merged cells mean.

import { quote } from '../../model/errors.js';
import { someOf } from '../../model/words.js';
import type { FileContext } from '../file/context.js';
import { badParameter, invalid, tooLarge } from '../resolve/faults.js';
import { unclear } from '../resolve/questions.js';
import { heapAllowance } from '../upload/heap-watch.js';
import { type Cell, isBlank, type Row, type Sheet, sheetOf } from './sheet.js';

export interface Worksheet {
  name: string;
  isHidden: boolean;
  cells: Cell[][];
  /** These and the merges count from 0. */
  hiddenRows: Set<number>;
  hiddenColumns: Set<number>;
  merges: { top: number; left: number; bottom: number; right: number }[];
}

export const MOST_SHEET_COLUMNS = 16_384;
const MOST_CELLS = Math.min(10_000_000, Math.floor(heapAllowance() / 32));

export const mostXmlBytes = ({ limits }: FileContext): number =>
  Math.floor(Math.min(128 * 2 ** 20, heapAllowance() / 8, limits.bodyBytes));

export function checkCellCount(count: number): void {
  if (count <= MOST_CELLS) return;
  throw tooLarge(
    `The workbook's sheets span more than ${MOST_CELLS} cells, which is the limit. Delete stray cells far from the table, or save it as CSV.`,
  );
}

export const unreadable = (error: unknown): Error =>
  invalid(
    `The workbook cannot be read: ${quote(String((error as Error).message))}. Open it in a spreadsheet and save it again.`,
  );

const holdsSeveral = (cells: Cell[] = []): boolean => cells.filter((cell) => !isBlank(cell)).length > 1;

/** A merged cell holds for every cell that it spans. One that stands alone in its row is a title, and stays one cell. */
function spreadMerges({ cells, merges }: Worksheet): void {
  const isInTable = cells.map((row) => holdsSeveral(row));
  let count = 0;
  for (const { top, left, bottom, right } of merges) {
    const value = cells[top]?.[left];
    if (isBlank(value) || !isInTable[top]) continue;
    for (const row of cells.slice(top, bottom + 1)) {
      count += Math.max(1, right + 1 - left);
      checkCellCount(count);
      row.fill(value, left, right + 1);
    }
  }
}

/** A sheet with less than two lines of two cells is taken for notes, unless all are such. */
function chosenSheet(sheets: Worksheet[], { parameters }: FileContext, part?: string): Worksheet {
  const choicesOf = (some: Worksheet[]) =>
    some.slice(0, 30).map(({ name }) => ({ label: name, set: { sheet: name } }));
  if (parameters.sheet !== undefined) {
    const named = sheets.find(({ name }) => name === parameters.sheet);
    if (named) return named;
    throw badParameter(
      'sheet',
      `The workbook has no sheet named ${quote(parameters.sheet)}.`,
      choicesOf(sheets),
    );
  }
  const filled = sheets.filter(
    ({ isHidden, cells }) => !isHidden && cells.some((row) => !row.every(isBlank)),
  );
  if (filled.length === 0) throw invalid('Every visible sheet of the workbook is empty.');
  // In an answer's workbook, the pairs are on the sheet "Pairs".
  const ownNames = part === undefined ? [] : /^(row|col)/.test(part) ? [part] : [part, 'Pairs'];
  const [own] = ownNames.flatMap((name) =>
    filled.filter((sheet) => sheet.name.toLowerCase() === name.toLowerCase()),
  );
  const isTable = ({ cells }: Worksheet): boolean =>
    cells.some((row, at) => holdsSeveral(row) && (at > 0 || cells.length === 1));
  const tables = part === undefined && filled.some(isTable) ? filled.filter(isTable) : filled;
  if (own || tables.length === 1) return own ?? tables[0];
  throw unclear(
    'sheet',
    {},
    `The workbook has the sheets ${someOf(tables.map(({ name }) => name))}. Which one is to be read?`,
    choicesOf(tables),
  );
}

/** `part` is the name of a side table. */
export function openWorksheet(sheets: Worksheet[], context: FileContext, part?: string): Sheet {
  const sheet = chosenSheet(sheets, context, part);
  const { cells, hiddenRows, hiddenColumns } = sheet;
  spreadMerges(sheet);
  function* rows(): Generator<Row> {
    for (const [position, row] of cells.entries()) {
      if (position % 64 === 63) context.control.checkpoint();
      yield { line: position + 1, cells: row };
    }
  }
  const hides: Sheet['hides'] = ({ line, column }) =>
    hiddenRows.has(Number(line) - 1) || hiddenColumns.has(Number(column) - 1);
  return { ...sheetOf(rows, sheet.name), ...(hiddenRows.size + hiddenColumns.size > 0 && { hides }) };
}
