import Papa from 'papaparse';
import type { Document } from '../document.js';
import type { FileContent, FileContext } from '../file.js';
import { HeapWatch } from '../heap-watch.js';
import { invalid, tooLarge } from '../resolve/faults.js';
import { BLOCK_BYTES, blockAt, LONGEST_LINE } from '../text/lines.js';
import { DELIMITER_LINE, findDelimiter } from './delimiter.js';
import { tableInUtf8 } from './encoding.js';
import { readTable } from './index.js';
import type { Row, Sheet } from './sheet.js';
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

interface ParsedBlock {
  rows: string[][];
  hasQuotes: boolean;
  end: number;
}

/** A block that ends inside a quoted cell is read again at twice the size. */
function parseBlock(bytes: Buffer, start: number, firstLine: number, delimiter: string): ParsedBlock {
  for (let size = BLOCK_BYTES; ; size *= 2) {
    const { text, end } = blockAt(bytes, start, size);
    const { data, errors } = Papa.parse<string[]>(delimiter === ' ' ? singleSpaced(text) : text, {
      delimiter,
      newline: '\n',
    });
    if (errors.length === 0) return { rows: data.slice(0, -1), hasQuotes: text.includes('"'), end };
    if (errors[0].code === 'MissingQuotes' && end < bytes.length && size < LONGEST_LINE) continue;
    const line = data.slice(0, errors[0].row).reduce((sum, cells) => sum + linesTaken(cells), firstLine);
    throw invalid(
      `Line ${line} has a quoted cell that does not end at its closing quote. Close it, and write a quote inside it as two.`,
    );
  }
}

/** As NumPy writes a header or a footer. "#" alone, "#1" and "# of hours,4,7" are labels. */
function isComment(cells: string[], delimiter: string): boolean {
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
  for (let start = 0, line = 1; start < bytes.length; ) {
    const { rows, hasQuotes, end } = parseBlock(bytes, start, line, delimiter);
    for (const cells of rows) {
      if (cells.length > mostCells)
        throw tooLarge(
          `Line ${line} has ${cells.length} cells, and the limit is ${context.limits.vertices} columns.`,
        );
      if (!(line === 1 && skipsFirstLine) && !isComment(cells, delimiter)) yield { line, cells };
      line += hasQuotes ? linesTaken(cells) : 1;
    }
    // What the reader keeps of these rows can hold on to the whole block.
    heap.step(end - start);
    context.control.checkpoint();
    start = end;
  }
}

function openCsv(document: Document, context: FileContext): Sheet {
  const bytes = tableInUtf8(document, context);
  const sample = blockAt(bytes, 0).text;
  const delimiter = findDelimiter(sample, context.parameters);
  return {
    delimiter,
    rows: () => csvRows(bytes, delimiter, DELIMITER_LINE.test(sample), context),
    place: (line, column) => `line ${line}${column === undefined ? '' : `, column ${column + 1}`}`,
    startsQuoted: (line) => sample.split('\n', line)[line - 1]?.startsWith('"') ?? false,
  };
}

export function readCsv(document: Document, context: FileContext): FileContent {
  return readTable(openCsv(document, context), context);
}
