import type { Sheet, Cell as SheetCell } from 'write-excel-file/node';
import type { SolvedAnswer } from '../../model/answer.js';
import type { AnyAnswer } from '../../model/pairing.js';
import { heapAllowance } from '../heap-watch.js';
import { tooLarge } from '../resolve/faults.js';
import { FORMULA } from './csv.js';
import type { Legend } from './legend.js';
import { alternateLines, type Cell, pairHeader, pairLines, type Solution, sidesOf } from './lines.js';

export { WORKBOOK_TYPE } from './lines.js';

const MOST_LINES = 1_048_576;
const LONGEST_TEXT = 32_767;
/** A column with more members goes on in the next line, well within a sheet's 16,384 cells. */
const MEMBERS_IN_A_LINE = 1000;
/** The writer holds every cell as XML until the file is complete. */
const HEAP_BYTES_PER_CELL = 350;
const WIDEST_COLUMN = 60;

/** The first line is the header. */
type Tables = Record<string, Cell[][]>;

function pairTable(answer: Solution, { headings, places }: Legend): Cell[][] {
  const header = pairHeader(answer, headings);
  const lines = pairLines(answer).map(({ cells }, at) =>
    places ? [...cells, places[at] || undefined] : cells,
  );
  return [places ? [...header, 'choice'] : header, ...lines];
}

/** Counts with decimals add up to a number that is off in its last bits. */
const withoutNoise = (sum: number): number => (Number.isInteger(sum) ? sum : Number(sum.toPrecision(13)));

function columnTable(answer: SolvedAnswer, { headings }: Legend): Cell[][] {
  const [rows, cols] = sidesOf(answer);
  const [rowHeading, colHeading] = pairHeader(answer, headings);
  const groups = Array.from({ length: answer.shape[1] }, () => ({ load: 0, members: [] as Cell[] }));
  for (const { row, col, count = 1 } of answer.pairs) {
    groups[col].load += count;
    groups[col].members.push(rows.label(row));
  }
  const table: Cell[][] = [[colHeading, 'count', rowHeading]];
  for (const [col, { load, members }] of groups.entries()) {
    for (let at = 0; at === 0 || at < members.length; at += MEMBERS_IN_A_LINE)
      table.push([
        cols.label(col),
        at === 0 ? withoutNoise(load) : undefined,
        ...members.slice(at, at + MEMBERS_IN_A_LINE),
      ]);
  }
  return table;
}

function unmatchedTable(answer: Solution, { headings = {} }: Legend): Cell[][] {
  const kinds = { row: headings.row, column: headings.col, member: undefined };
  const lines = sidesOf(answer).flatMap(({ noun, label, unmatched }) =>
    unmatched.map((index) => [label(index), kinds[noun] || noun]),
  );
  return [['without a pair', 'kind'], ...lines];
}

function placeLines(places: number[]): Cell[][] {
  const counts = Array<number>(places.reduce((last, place) => Math.max(last, place), 0) + 1).fill(0);
  for (const place of places) counts[place]++;
  const [unlisted, ...listed] = counts;
  return [
    ...listed.map((count, at) => [`Got choice ${at + 1}`, count]),
    ...(unlisted > 0 ? [['Got none of their choices', unlisted]] : []),
  ];
}

function solutionLines(answer: Solution, { places }: Legend): Cell[][] {
  const best = answer.objective === 'min' ? 'lower' : 'higher';
  const verdict =
    answer.status === 'optimal'
      ? `No solution has a ${best} total. The proof was checked.`
      : `It keeps every rule. A solution with as many pairs may have a ${best} total, but by no more than the gap. That bound was checked.`;
  return [
    ['Verdict', verdict],
    ['Total', answer.total],
    ...(answer.status === 'feasible'
      ? [
          ['Bound', answer.bound],
          ['Gap', answer.gap],
        ]
      : []),
    ...('limit' in answer ? [['Worst value', answer.limit]] : []),
    ['Pairs', answer.pairs.length],
    ...sidesOf(answer).map(({ noun, unmatched }) => [`Unmatched ${noun}s`, unmatched.length]),
    ...(places ? placeLines(places) : []),
  ];
}

function summaryTable(answer: AnyAnswer, legend: Legend): Cell[][] {
  const { summary, leftOut = legend.leftOut ?? [] } = answer.reading ?? {};
  return [
    ['item', 'value'],
    ...(summary ? [['Problem', summary]] : []),
    ['Status', answer.status],
    ...(answer.status === 'infeasible'
      ? [['Verdict', answer.conflict.message]]
      : solutionLines(answer, legend)),
    ...leftOut.map((sentence) => ['Left out', sentence]),
    ['Objective', answer.objective],
    ['Size', answer.size],
    ...(answer.warnings ?? []).map(({ code, message }) => [`Warning (${code})`, message]),
    ...(answer.reading?.ignored ?? []).map((header) => ['Not used', header]),
  ];
}

function tablesOf(answer: AnyAnswer, legend: Legend): Tables {
  const Summary = summaryTable(answer, legend);
  if (answer.status === 'infeasible') return { Summary };
  const alternates = alternateLines(answer).map(({ cells }) => cells);
  const alternateHeader = [...pairHeader(answer, legend.headings).slice(0, 3), 'worse by at least'];
  return {
    Pairs: pairTable(answer, legend),
    ...('shape' in answer && { 'By column': columnTable(answer, legend) }),
    Unmatched: unmatchedTable(answer, legend),
    ...(alternates.length > 0 && { Alternates: [alternateHeader, ...alternates] }),
    Summary,
  };
}

function checkLines(name: string, lineCount: number): void {
  if (lineCount > MOST_LINES)
    throw tooLarge(
      `The sheet "${name}" would have ${lineCount} rows, and a sheet holds ${MOST_LINES}. Ask for CSV or JSON.`,
    );
}

function checkFits(tables: Tables): void {
  let cells = 0;
  for (const [name, table] of Object.entries(tables)) {
    checkLines(name, table.length);
    for (const line of table) cells += line.length;
  }
  const most = Math.floor((2 * heapAllowance()) / HEAP_BYTES_PER_CELL);
  if (cells > most)
    throw tooLarge(
      `The workbook would have ${cells} cells, and there is memory for ${most}. Ask for CSV or JSON.`,
    );
}

/** What XML or the writer would drop, and text that looks like the escape for it. */
const NEEDS_ESCAPE = /(?![\t\n])[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}\uFFFD]|_(?=x[\dA-Fa-f]{4}_)/gu;

const escaped = (character: string): string =>
  character.replace(
    /[\s\S]/g,
    (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );

function sheetCell(cell: Cell, isHeader: boolean): SheetCell {
  if (typeof cell !== 'string') return cell;
  const text = cell.slice(0, LONGEST_TEXT).replace(NEEDS_ESCAPE, escaped);
  // The writer looks texts up in a plain object, where "constructor" is taken. It drops the NUL afterwards.
  const value = text in Object.prototype ? `${text}\0` : text;
  // Text is never a formula, and the format "@" keeps it so when somebody edits the cell.
  const format = FORMULA.test(cell) ? '@' : undefined;
  const wrap = cell.length > WIDEST_COLUMN;
  return isHeader || format || wrap
    ? { value, type: String, format, wrap, fontWeight: isHeader ? 'bold' : undefined }
    : value;
}

function sheetOf(name: string, table: Cell[][]): Sheet<never> {
  const widths: number[] = [];
  for (const line of table.slice(0, 200)) {
    for (const [at, cell] of line.entries())
      widths[at] = Math.max(widths[at] ?? 10, Math.min(WIDEST_COLUMN, `${cell ?? ''}`.length + 2));
  }
  return {
    sheet: name,
    data: table.map((line, at) => line.map((cell) => sheetCell(cell, at === 0))),
    columns: widths.map((width) => ({ width })),
    stickyRowsCount: 1,
  };
}

/** The writer leaves out the style "Normal", which makes openpyxl, and so pandas, print a warning. */
function withNormalStyle(styles: string): string {
  return styles
    .replace('<cellXfs', '<cellStyleXfs count="1"><xf/></cellStyleXfs>$&')
    .replace(
      '</cellXfs>',
      '$&<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>',
    );
}

export async function answerToWorkbook(answer: AnyAnswer, legend: Legend = {}): Promise<Uint8Array> {
  if ('pairs' in answer) checkLines('Pairs', answer.pairs.length + 1);
  const tables = tablesOf(answer, legend);
  checkFits(tables);
  const { default: writeWorkbook } = await import('write-excel-file/node');
  const sheets = Object.entries(tables).map(([name, table]) => sheetOf(name, table));
  const features = [{ files: { transform: { 'xl/styles.xml': { transform: withNormalStyle } } } }];
  return writeWorkbook(sheets, { features }).toBuffer();
}
