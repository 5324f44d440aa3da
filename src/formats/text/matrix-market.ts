import { quote } from '../../model/errors.js';
import { listed } from '../../model/words.js';
import type { FileContent, FileContext } from '../file/context.js';
import { allocateMatrix, checkMatrixShape, checkShape } from '../resolve/context.js';
import { invalid, tooLarge, unsupported } from '../resolve/faults.js';
import { NumberTable } from '../resolve/table.js';
import { FileEdges } from './file-edges.js';
import { checkWordCount, type Line, valueWord, wholeWord, wordLines } from './lines.js';

const BANNER_WORDS = [
  ['matrix'],
  ['coordinate', 'array'],
  ['real', 'double', 'integer', 'unsigned-integer', 'pattern'],
  ['general', 'symmetric', 'skew-symmetric', 'hermitian'],
];

interface Header {
  sparse: boolean;
  pattern: boolean;
  /** What a value is multiplied by across the diagonal, or 0 where the file lists both sides. */
  mirror: 0 | 1 | -1;
  rowCount: number;
  colCount: number;
  entries: number;
}

function readBanner(banner: Line | undefined): Pick<Header, 'sparse' | 'pattern' | 'mirror'> {
  const [start, ...words] = banner?.words.map((word) => word.toLowerCase()) ?? [];
  if (!/^%%?matrixmarket$/.test(start) || words.length !== BANNER_WORDS.length) {
    throw invalid(
      'The first line of a Matrix Market file must be like "%%MatrixMarket matrix coordinate real general".',
    );
  }
  for (const [position, known] of BANNER_WORDS.entries()) {
    if (!known.includes(words[position]))
      throw unsupported(
        `The Matrix Market file says ${quote(words[position])} where ${listed(known)} is read.`,
      );
  }
  const [, storage, field, symmetry] = words;
  if (storage === 'array' && field === 'pattern')
    throw invalid('A Matrix Market array cannot be a pattern. Use "coordinate".');
  const mirror = symmetry === 'skew-symmetric' ? -1 : 1;
  return {
    sparse: storage === 'coordinate',
    pattern: field === 'pattern',
    mirror: symmetry === 'general' ? 0 : mirror,
  };
}

function readHeader(banner: Line | undefined, sizes: Line | undefined): Header {
  const kind = readBanner(banner);
  if (!sizes) throw invalid('The Matrix Market file ends before the line that gives its size.');
  checkWordCount(sizes, kind.sparse ? ['ROWS', 'COLUMNS', 'ENTRIES'] : ['ROWS', 'COLUMNS']);
  const [rowCount, colCount, listedEntries] = sizes.words.map((_, position) => wholeWord(sizes, position, 0));
  if (kind.mirror && rowCount !== colCount)
    throw invalid(`Line ${sizes.number} gives ${rowCount} × ${colCount}, but a symmetric matrix is square.`);
  const stored = kind.mirror ? (rowCount * (rowCount + kind.mirror)) / 2 : rowCount * colCount;
  return { ...kind, rowCount, colCount, entries: listedEntries ?? stored };
}

function* withoutComments(lines: Iterable<Line>): Generator<Line> {
  for (const line of lines) if (!line.words[0].startsWith('%')) yield line;
}

function* exactly(entries: number, lines: Iterable<Line>, form: string[]): Generator<Line> {
  let count = 0;
  for (const line of lines) {
    if (count++ === entries)
      throw invalid(
        `Line ${line.number} is past the ${entries} entries that the file's size line announces.`,
      );
    checkWordCount(line, form);
    yield line;
  }
  if (count < entries)
    throw invalid(`The file has ${count} entries, but its size line announces ${entries}. Was it cut off?`);
}

function readCoordinates(header: Header, lines: Iterable<Line>, context: FileContext): FileContent {
  const { rowCount, colCount, entries, mirror, pattern } = header;
  checkShape(rowCount, colCount, context);
  if (entries > context.limits.edges)
    throw tooLarge(`The file announces ${entries} entries, and the limit is ${context.limits.edges}.`);
  const edges = new FileEdges(context);
  edges.table.skipsLoops = true;
  edges.table.refusesRepeats = true;
  for (const line of exactly(entries, lines, pattern ? ['ROW', 'COLUMN'] : ['ROW', 'COLUMN', 'VALUE'])) {
    const row = wholeWord(line, 0, 1, rowCount) - 1;
    const col = wholeWord(line, 1, 1, colCount) - 1;
    const value = pattern ? 1 : valueWord(line, 2, context);
    edges.push(line.number, row, col, value);
    if (mirror && row !== col) edges.push(line.number, col, row, mirrored(value, line, header));
  }
  return { edges: edges.table, rows: rowCount, cols: colCount };
}

function mirrored(value: number, line: Line, { mirror }: Header): number {
  if (mirror === 1) return value;
  if (!Number.isNaN(value)) return 0 - value;
  throw invalid(
    `Line ${line.number} is not finite, so it has no negative in a skew-symmetric matrix. Save the matrix as "general".`,
  );
}

/**
 * An array is listed column by column. A symmetric one has only its lower triangle, and a skew-symmetric one no
 * diagonal.
 */
function readArray(
  header: Header,
  lines: Iterable<Line>,
  fileBytes: number,
  context: FileContext,
): FileContent {
  const { rowCount, colCount, entries, mirror } = header;
  checkMatrixShape(rowCount, colCount, context);
  if (2 * entries > fileBytes)
    throw invalid(
      `The file is too short for the ${entries} entries that its size line announces. Was it cut off?`,
    );
  const values = allocateMatrix(rowCount, colCount, context);
  const { cells } = values;
  const firstRow = (col: number): number => (mirror ? col + (mirror < 0 ? 1 : 0) : 0);
  if (mirror < 0) for (let row = 0; row < rowCount; row++) cells[row * colCount + row] = 0;
  let col = 0;
  let row = firstRow(col);
  for (const line of exactly(entries, lines, ['VALUE'])) {
    const value = valueWord(line, 0, context);
    cells[row * colCount + col] = value;
    if (mirror) cells[col * colCount + row] = mirrored(value, line, header);
    if (++row === rowCount) row = firstRow(++col);
  }
  return { matrix: new NumberTable(rowCount, colCount, values) };
}

export function readMatrixMarket(bytes: Buffer, context: FileContext): FileContent {
  const all = wordLines(bytes, context);
  const banner: Line | undefined = all.next().value;
  const lines = withoutComments(all);
  const header = readHeader(banner, lines.next().value);
  return header.sparse
    ? readCoordinates(header, lines, context)
    : readArray(header, lines, bytes.length, context);
}
