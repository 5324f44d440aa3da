import Papa from 'papaparse';
import { faultError } from '../../model/errors.js';
import type { FileParameters } from '../../model/request.js';
import type { FileContext } from '../file/context.js';
import { tooLarge } from '../resolve/faults.js';
import { unclear } from '../resolve/questions.js';
import { blockAt } from '../text/lines.js';
import { readText } from '../text/unicode.js';
import { type Document, declaredCharset, mediaType } from '../upload/document.js';
import { HeapWatch } from '../upload/heap-watch.js';
import { type Row, type Sheet, sheetOf } from './sheet.js';
import { isNumber } from './spelling.js';

/** Where spaces separate cells, a run of them is one separator, and those at the ends of a line are none. */
function singleSpaced(text: string): string {
  return text
    .replace(/"[^"]*"|[ \t]{2,}|\t/g, (found) => (found[0] === '"' ? found : ' '))
    .replace(/^ | $/gm, '');
}

function linesTaken(cells: string[]): number {
  return cells.reduce((lines, cell) => lines + (cell.includes('\n') ? cell.split('\n').length - 1 : 0), 1);
}

/** A row may go on over several lines, inside quotes, for this many characters. */
const LONGEST_OPEN_ROW = 2 ** 20;

function badQuote(line: number): Error {
  return faultError('invalid_input', {
    text: `Line ${line} has a quoted cell that does not end at its closing quote. Close it, and write a quote inside it as two.`,
    place: { line },
  });
}

/** Parses the whole rows of a block. `open` is the text of a last row that is still inside quotes. */
function parseBlock(block: string, firstLine: number, delimiter: string): { rows: string[][]; open: string } {
  const text = delimiter === ' ' ? singleSpaced(block) : block;
  const { data, errors, meta }: Papa.ParseResult<string[]> = new Papa.Parser({
    delimiter,
    newline: '\n',
  }).parse(text, 0, true);
  if (errors.length === 0) return { rows: data, open: text.slice(meta.cursor) };
  throw badQuote(data.slice(0, errors[0].row).reduce((line, cells) => line + linesTaken(cells), firstLine));
}

/**
 * NumPy starts comments with "# ", and a table pasted from Markdown has a fence. But "#", "#1" and "# of hours,4,7"
 * are labels.
 */
function isComment(cells: string[], delimiter: string): boolean {
  if (cells.length === 1 && /^```\w*$/.test(cells[0])) return true;
  return delimiter === ' ' ? cells[0] === '#' : cells[0].startsWith('# ') && !cells.some(isNumber);
}

function* csvRows(
  bytes: Buffer,
  delimiter: string,
  skipsFirstLine: boolean,
  context: FileContext,
): Generator<Row> {
  const heap = new HeapWatch(context.control);
  const mostCells = 2 * context.limits.vertices + 16;
  for (let start = 0, line = 1, carried = ''; start < bytes.length; ) {
    const { text, end } = blockAt(bytes, start);
    const { rows, open } = parseBlock(carried + text, line, delimiter);
    const hasQuotes = carried !== '' || text.includes('"');
    for (const cells of rows) {
      if (cells.length > mostCells)
        throw tooLarge(
          `Line ${line} has ${cells.length} cells, and the limit is ${context.limits.vertices} columns.`,
        );
      const lines = hasQuotes ? linesTaken(cells) : 1;
      if (!(line === 1 && skipsFirstLine) && !isComment(cells, delimiter)) yield { line, cells, lines };
      line += lines;
    }
    if (open.length > (end < bytes.length ? LONGEST_OPEN_ROW : 0)) throw badQuote(line);
    carried = open;
    // A cell that the reader keeps can hold the whole block in the heap.
    heap.step(end - start);
    context.control.checkpoint();
    start = end;
  }
}

export function openCsv(document: Document, context: FileContext): Sheet {
  const bytes = readText(document.bytes, context, context.parameters.encoding ?? declaredCharset(document));
  const sample = blockAt(bytes, 0).text;
  const byType = /tab-separated|tsv/.test(mediaType(document.contentType)) ? 'tab' : undefined;
  const delimiter = findDelimiter(sample, context.parameters.delimiter ?? byType);
  return {
    ...sheetOf(() => csvRows(bytes, delimiter, DELIMITER_LINE.test(sample), context)),
    delimiter,
    startsQuoted: (line) => sample.split('\n', line)[line - 1]?.startsWith('"') ?? false,
  };
}

const DELIMITERS = { tab: '\t', semicolon: ';', pipe: '|', comma: ',', space: ' ' } as const;

/** A file may tell Excel its delimiter in a first line of this form. */
const DELIMITER_LINE = /^"?sep=([^\n"])"?[\t;,]*\n/i;

/**
 * Spaces that align columns look like spaces around an empty cell. The user is asked where the lines suggest the
 * latter.
 */
function checkNoEmptyCells(lines: string[]): void {
  const allEqual = (counts: number[]): boolean => counts.every((count) => count === counts[0]);
  const gaps = lines.map((line) => line.split(' ').map((cell, column) => (cell ? '' : `${column},`)));
  const looksAligned =
    allEqual(lines.map((line) => line.length)) && lines.every((line) => !line.endsWith(' '));
  if (
    looksAligned ||
    !allEqual(gaps.map((cells) => cells.length)) ||
    new Set(gaps.map((cells) => cells.join(''))).size <= 1
  )
    return;
  throw unclear(
    'empty_cells',
    {},
    'The cells are separated by single spaces, and some seem to be empty. Are they?',
    [
      { label: 'Yes: save the table with commas or tabs' },
      { label: 'No: the spaces only align the columns', set: { delimiter: 'space' } },
    ],
  );
}

/**
 * Picks the first delimiter, in the order above, that is in most lines or in the last two. The comma comes late
 * because it may be a decimal mark, and the last lines count because a short table may have more titles than rows.
 */
function findDelimiter(sample: string, delimiter: FileParameters['delimiter']): string {
  const declared = delimiter ? DELIMITERS[delimiter] : DELIMITER_LINE.exec(sample)?.[1];
  if (declared) return declared;
  const lines = sample
    .replace(/"[^"]*"/g, 'x')
    .split('\n')
    .filter((line) => line.trim() !== '' && !line.startsWith('# '));
  // A tab after a comma, or at the end of a line, only pads.
  const bare = lines.map((line) => line.replace(/([,;])\t+/g, '$1').trim());
  const found = Object.values(DELIMITERS).find((candidate) => {
    const has = (line: string): boolean => line.includes(candidate);
    return 2 * bare.filter(has).length > bare.length || bare.slice(-2).every(has);
  });
  // A form's export may have a ranking in one cell. Its semicolons are then no delimiter, which shows in a header with
  // none.
  const commas = (line: string): number => line.split(',').length - 1;
  const isRanking = found === ';' && lines.length > 1 && !lines[0].includes(';') && commas(lines[0]) > 0;
  if (
    isRanking &&
    lines.slice(0, -1).every((line) => commas(line) === commas(lines[0])) &&
    /\p{L};/u.test(lines[1])
  )
    return ',';
  if (found === ' ') checkNoEmptyCells(lines.filter((line) => /(^| )[-+]?[\d.]/.test(line)));
  return (
    found ??
    Object.values(DELIMITERS).find((candidate) => candidate !== ' ' && sample.includes(candidate)) ??
    ','
  );
}
