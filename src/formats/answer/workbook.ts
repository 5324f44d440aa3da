import type { Sheet, Cell as SheetCell } from 'write-excel-file/node';
import type { OptimalAnswer, SolvedAnswer } from '../../model/answer.js';
import type { AnyAnswer } from '../../model/pairing.js';
import { tooLarge } from '../resolve/faults.js';
import { heapAllowance } from '../upload/heap-watch.js';
import { FORMULA } from './csv.js';
import type { Legend } from './legend.js';
import { alternateLines, type Cell, pairHeader, pairLines, type Solution, sidesOf } from './lines.js';
import { placeCounts, totalInParts } from './words.js';

export { WORKBOOK_TYPE } from './lines.js';

const MOST_LINES = 1_048_576;
const LONGEST_TEXT = 32_767;
/** A column with more members goes on in the next line, well within a sheet's 16,384 cells. */
const MEMBERS_IN_A_LINE = 1000;
/** The writer holds every cell as XML until the file is complete. */
const HEAP_BYTES_PER_CELL = 350;
const WIDEST_COLUMN = 60;
const LONGEST_BAR = 40;

/** The first line is the header. */
type Tables = Record<string, Cell[][]>;

function pairTable(answer: Solution, { headings, places, parts = [] }: Legend): Cell[][] {
  const lines = pairLines(answer).map(({ cells }, at) => [
    ...cells,
    ...(places ? [places[at] || undefined] : []),
    ...parts.map(({ values }) => values[at] ?? undefined),
  ]);
  return [
    [
      ...pairHeader(answer, places ? { ...headings, value: undefined } : headings),
      ...(places ? ['choice'] : []),
      ...parts.map(({ name }) => `part: ${name}`),
    ],
    ...lines,
  ];
}

/** Counts with decimals add up to a number that is off in its last bits. */
const withoutNoise = (sum: number): number => (Number.isInteger(sum) ? sum : Number(sum.toPrecision(13)));

function columnTable(answer: SolvedAnswer, { headings, loads }: Legend): Cell[][] {
  const [rows, cols] = sidesOf(answer);
  const [rowHeading, colHeading] = pairHeader(answer, headings);
  const groups = Array.from({ length: answer.shape[1] }, () => ({ load: 0, members: [] as Cell[] }));
  for (const { row, col, count = 1 } of answer.pairs) {
    groups[col].load += count;
    groups[col].members.push(rows.label(row));
  }
  const cutoffs = answer.status === 'stable' ? answer.certificate.cutoffs : undefined;
  const factsOf = (col: number, count: number): Cell[] => [
    withoutNoise(count),
    ...(cutoffs ? [cutoffs[col] ?? undefined] : []),
    ...(loads ? [...loads[col].map((amount) => amount ?? undefined), count > 0 ? 'open' : 'closed'] : []),
  ];
  const titles = ['count', ...(cutoffs ? ['cutoff'] : []), ...(loads ? ['load', 'min', 'max', 'state'] : [])];
  const table: Cell[][] = [[colHeading, ...titles, rowHeading]];
  for (const [col, { load, members }] of groups.entries()) {
    for (let at = 0; at === 0 || at < members.length; at += MEMBERS_IN_A_LINE) {
      const facts = at === 0 ? factsOf(col, load) : titles.map(() => undefined);
      table.push([cols.label(col), ...facts, ...members.slice(at, at + MEMBERS_IN_A_LINE)]);
    }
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
  return placeCounts(places).map(([place, count]) => [
    place > 0 ? `Got choice ${place}` : 'Got none of their choices',
    count,
  ]);
}

/** The writer draws no charts, so the bars are text. */
function placeTable(places: number[], unmatched: number): Cell[][] {
  const lines = [...placeLines(places), ...(unmatched > 0 ? [['Got nothing', unmatched]] : [])];
  const counts = lines.map(([, count]) => Number(count));
  const longest = counts.reduce((most, count) => Math.max(most, count), 1);
  const bars = counts.map((count) => '█'.repeat(Math.ceil((LONGEST_BAR * count) / longest)) || undefined);
  const all = places.length + unmatched;
  return [
    ['place', 'count', 'percent', 'chart'],
    ...lines.map((line, at) => [...line, Math.round((1000 * counts[at]) / all) / 10, bars[at]]),
  ];
}

function changeTable(
  { added, dropped }: NonNullable<OptimalAnswer['changes']>,
  [row, col]: string[],
): Cell[][] {
  const lines = [...dropped.map((pair) => [...pair, 'dropped']), ...added.map((pair) => [...pair, 'added'])];
  // The changes of one row stand together, with what it lost first.
  const firstOfRow = new Map(lines.map(([end], at) => [end, at] as const).reverse());
  return [
    [row, col, 'change'],
    ...lines.sort(([one], [other]) => Number(firstOfRow.get(one)) - Number(firstOfRow.get(other))),
  ];
}

function verdictOf(answer: Solution): string {
  const best = answer.objective === 'min' ? 'lower' : 'higher';
  if (answer.status === 'stable')
    return 'No two would both rather have each other than what they got. That was checked.';
  if (answer.status === 'feasible')
    return `It keeps every rule. A solution with as many pairs may have a ${best} total, but by no more than the gap. That bound was checked.`;
  const hasGoals = 'shape' in answer && answer.certificate?.stages !== undefined;
  if (hasGoals)
    return `No solution does better on the goals, and none that does as well has a ${best} total. The proof was checked.`;
  return `No solution ${'colMax' in answer ? 'has a lower greatest load, and none with that load ' : ''}has a ${best} total. The proof was checked.`;
}

function solutionLines(answer: Solution, { places }: Legend): Cell[][] {
  return [
    ['Verdict', verdictOf(answer)],
    ['Total', answer.total],
    ...('breakdown' in answer && answer.breakdown ? [['Its parts', totalInParts(answer.breakdown)]] : []),
    ...('colMax' in answer
      ? [
          ['Greatest load', answer.colMax],
          ['Least that it could be', answer.colMaxBound],
        ]
      : []),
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
    ...('draw' in answer ? [['Draw', answer.draw]] : []),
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
  const header = pairHeader(answer, legend.headings);
  const alternateHeader = [...header.slice(0, 3), 'worse by at least'];
  return {
    Pairs: pairTable(answer, legend),
    ...('shape' in answer && { 'By column': columnTable(answer, legend) }),
    Unmatched: unmatchedTable(answer, legend),
    ...(legend.places &&
      'shape' in answer && { Places: placeTable(legend.places, answer.unmatchedRows.length) }),
    ...('changes' in answer && answer.changes && { Changes: changeTable(answer.changes, header) }),
    ...('whyNot' in answer &&
      answer.whyNot && {
        'Why not': [
          [header[0], header[1], 'cost', 'why not'],
          ...answer.whyNot.map(({ row, col, cost, message }) => [row, col, cost, message]),
        ],
      }),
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

/** This matches what XML or the writer would drop, and text that looks like the escape for it. */
const NEEDS_ESCAPE = /(?![\t\n])[\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}\uFFFD]|_(?=x[\dA-Fa-f]{4}_)/gu;

const escaped = (character: string): string =>
  character.replace(
    /[\s\S]/g,
    (unit) => `_x${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );

function sheetCell(cell: Cell, isHeader: boolean): SheetCell {
  if (typeof cell !== 'string') return cell;
  const text = cell.slice(0, LONGEST_TEXT).replace(NEEDS_ESCAPE, escaped);
  // The writer looks texts up in a plain object, where "constructor" is taken. A NUL avoids that, and the writer drops
  // it later.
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
