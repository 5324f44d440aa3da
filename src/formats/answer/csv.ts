import type { AnyAnswer } from '../../model/pairing.js';
import type { Notes } from '../../model/problem.js';
import type { AnswerParameters } from '../../model/request.js';
import {
  alternateLines,
  type Cell,
  type PairLine,
  pairHeader,
  pairLines,
  type Solution,
  sidesOf,
} from './lines.js';

type CsvOptions = Pick<AnswerParameters, 'unmatched'> & Pick<Notes, 'headings'>;

/** A spreadsheet runs a cell that starts with one of these as a formula, even after spaces or in full-width form. */
export const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/;

/** Semicolons and tabs are quoted too, as other locales split on them and part of an id could then start a cell. */
const NEEDS_QUOTES = /[",;\t\r\n]|^\s|\s$/;

/** A formula may also follow a separator that only the reader's locale knows, where quotes do not protect it. */
const FORMULA_AFTER_SEPARATOR = /([;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

function textCell(text: string): string {
  const inert = (FORMULA.test(text) ? `'${text}` : text).replace(FORMULA_AFTER_SEPARATOR, "$1'");
  return NEEDS_QUOTES.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function cellText(cell: Cell): string {
  return typeof cell === 'string' ? textCell(cell) : `${cell ?? ''}`;
}

/** Alternates stand beside the pairs of their row. Lines of their own would be read back as pairs. */
function withAlternates(answer: Solution, header: string[], lines: PairLine[]): Cell[][] {
  const cellsOfRow = new Map<number, Cell[]>();
  let most = 0;
  for (const { index, cells } of alternateLines(answer)) {
    const beside = cellsOfRow.get(index) ?? [];
    most = Math.max(most, beside.push(...cells.slice(1)));
    cellsOfRow.set(index, beside);
  }
  const titles = Array.from({ length: most / 3 }, (_, at) =>
    ['alternate', 'value', 'atLeast'].map((name) => `${name}${at + 1}`),
  );
  const fullHeader = [...header, ...titles.flat()];
  const filled = (cells: Cell[], width: number): Cell[] =>
    cells.length < width ? [...cells, ...Array(width - cells.length)] : cells;
  return [
    fullHeader,
    ...lines.map(({ index, cells }) => {
      const own = filled(cells, header.length);
      return most > 0 ? filled([...own, ...(cellsOfRow.get(index) ?? [])], fullHeader.length) : own;
    }),
  ];
}

/** A row with no pair stands in its place among the rows, and the columns with none come last. */
function unmatchedLines(answer: Solution): PairLine[] {
  const [rows, cols] = sidesOf(answer);
  return [
    ...rows.unmatched.map((index) => ({ index, cells: [rows.label(index)] })),
    ...(cols?.unmatched ?? []).map((col) => ({
      index: Number.MAX_SAFE_INTEGER,
      cells: [undefined, cols.label(col)],
    })),
  ];
}

function solutionTable(answer: Solution, { unmatched = true, headings }: CsvOptions): Cell[][] {
  const lines = [...pairLines(answer), ...(unmatched ? unmatchedLines(answer) : [])];
  const table = withAlternates(
    answer,
    pairHeader(answer, headings),
    lines.sort((one, other) => one.index - other.index),
  );
  // A CSV file is passed on without its HTTP headers or exit code, so it must say itself that it may not be the best.
  return answer.status === 'feasible'
    ? table.map((cells, at) => [...cells, at === 0 ? 'status' : 'feasible'])
    : table;
}

/** Writes the pairs by id, or why there are none, to open in a spreadsheet. */
export function answerToCsv(answer: AnyAnswer, options: CsvOptions = {}): string {
  const table =
    answer.status === 'infeasible'
      ? [
          ['status', 'message'],
          ['infeasible', answer.conflict.message],
        ]
      : solutionTable(answer, options);
  const text = `${table.map((cells) => cells.map(cellText).join(',')).join('\r\n')}\r\n`;
  // Excel reads UTF-8 only after a byte-order mark. Plain ASCII goes without, as scripts trip over one.
  return /\P{ASCII}/u.test(text) ? `\uFEFF${text}` : text;
}
