// Finds out which format a file has, and hands it to the reader of that format.
import { quote } from '../model/errors.js';
import type { FileParameters } from '../model/request.js';
import type { FileContent, FileContext } from './file/context.js';
import { checkFormat, type Format } from './file/parameters.js';
import { readForeignJson } from './json/foreign.js';
import { OPEN_OBJECT } from './json/syntax.js';
import { readNpy } from './npy/matrix.js';
import type { ReadContext } from './resolve/context.js';
import { unsupported } from './resolve/faults.js';
import { unclear } from './resolve/questions.js';
import { isComment } from './text/numbers.js';
import { fromUnicode } from './text/unicode.js';
import { checkNotEmpty, type Document, declaredCharset, mediaType } from './upload/document.js';

const FORMAT_BY_TYPE = new Map<string, Format>([
  ['application/json', 'json'],
  ['text/json', 'json'],
  ['application/x-npy', 'npy'],
  ['text/csv', 'csv'],
  ['application/csv', 'csv'],
  ['text/tab-separated-values', 'csv'],
  ['text/tsv', 'csv'],
  ['application/vnd.openxmlformats-officedocument.spreadsheetml.sheet', 'xlsx'],
  ['application/vnd.oasis.opendocument.spreadsheet', 'ods'],
]);

const SAMPLE_BYTES = 2 ** 16;
const FORM = 'application/x-www-form-urlencoded';

/**
 * Clients send these types when they do not know the format, or know only its wrapping. Windows calls every CSV an
 * Excel file.
 */
const VAGUE_TYPE = /^$|^text\/(plain$|x-)|octet-stream$|^application\/(x-.*|gzip|zip|vnd\.ms-excel)$/;

const FOREIGN_SIGNATURES: [RegExp, string][] = [
  [/^\xd0\xcf.\xe0/, 'an .xls workbook, or one with a password'],
  [/^%PDF-/, 'a PDF'],
  [/^PAR1[^ -~]/, 'a Parquet file'],
  [/^MATLAB \d\.\d MAT/, 'a MAT-file'],
  [/^(BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf)/, 'compressed, but not with gzip'],
  [/^<(\?xml|!doctype|html)/i, 'XML or HTML'],
];

const ADVICE =
  'Send JSON, CSV, xlsx, ods, npy, npz, Matrix Market, DIMACS, PrefLib, TSPLIB or OR-Library data';

/**
 * A zip is known by the name of its first file. In an OpenDocument that should be "mimetype", but not every program
 * puts it first.
 */
function kindOfZip(zip: Buffer): Format {
  const first = zip.length < 30 ? '' : zip.toString('latin1', 30, 30 + zip.readUInt16LE(26));
  if (first.endsWith('.npy')) return 'npz';
  return first === 'mimetype' || zip.subarray(-SAMPLE_BYTES).includes('content.xml') ? 'ods' : 'xlsx';
}

export function bySignature({ bytes }: Document): Format | undefined {
  if (bytes[0] === OPEN_OBJECT) return undefined;
  const start = bytes.toString('latin1', 0, 24);
  if (start.startsWith('\x93NUMPY')) return 'npy';
  if (start.startsWith('PK\x03\x04')) return kindOfZip(bytes);
  const foreign = FOREIGN_SIGNATURES.find(([signature]) => signature.test(start));
  if (foreign) throw unsupported(`The file is ${foreign[1]}. ${ADVICE}.`);
  return undefined;
}

function byContentType({ name, contentType }: Document): Format | undefined {
  const type = mediaType(contentType);
  const format = type.endsWith('+json') ? 'json' : FORMAT_BY_TYPE.get(type);
  if (format || VAGUE_TYPE.test(type)) return format;
  throw unsupported(`${name} has the content type ${quote(type)}. ${ADVICE}, or name the format.`);
}

/** The first of `lines` is a lone whole number, which may be the size of a matrix or the top of a single column. */
function isOrLibrary(lines: string[], isWholeFile: boolean): boolean {
  if (lines.some((line) => /\s/.test(line))) return true;
  const size = Number(lines[0]);
  const fits = isWholeFile ? size * size === lines.length - 1 : size * size >= lines.length - 1;
  if (!fits || size === 0) return false;
  throw unclear('format', {}, 'The file has one number on each line. What is it?', [
    { label: `A ${size} × ${size} matrix from the OR-Library`, set: { format: 'orlib' } },
    { label: 'A single column', set: { format: 'csv' } },
  ]);
}

function byText(document: Document, { encoding }: FileParameters, context: ReadContext): Format {
  const { bytes, contentType } = document;
  if (bytes[0] === OPEN_OBJECT) return 'json';
  const sample = fromUnicode(bytes.subarray(0, SAMPLE_BYTES), context, encoding ?? declaredCharset(document))
    .toString('latin1')
    .trimStart();
  if (/^[^,;\t]{0,300}?(```|~~~)\w*\s+(\{|\[\s*\[)/.test(sample)) return 'json';
  if (/^($|\{|\[\s*([[\]{"\d-]|null))/.test(sample)) return 'json';
  if (/^# (DATA TYPE|NUMBER ALTERNATIVES|ALTERNATIVE NAME \d+):/m.test(sample)) return 'preflib';
  // JSON with comments is invalid, but the JSON reader explains that better than the reader of tables would.
  const uncommented = sample.replace(/^(?:(?:\/\/|#).*\s*|\/\*[\s\S]*?\*\/\s*){1,50}/, '');
  if (/^(\{\s*(["'}]|\w+\s*:)|\[\s*\[)/.test(uncommented)) return 'json';
  if (/^%%?MatrixMarket/i.test(sample)) return 'mtx';
  if (/^[A-Z_]+ *:/.test(sample) && /^ *(NODE_COORD|EDGE_WEIGHT)_SECTION/m.test(sample)) return 'tsplib';
  const lines = sample
    .split(/\r\n?|\n/)
    .map((line) => line.replace(/\s[#%]\s.*/, '').trim())
    .filter((line) => line !== '' && !isComment(line));
  if (/^p\s+[a-z]+\s+\d+\s+\d+$/.test(lines.find((line) => !line.startsWith('c')) ?? '')) return 'dimacs';
  const startsWithCount = /^\d+$/.test(lines[0]);
  // PrefLib's older form lists that many alternatives, and then three counts.
  const hasOldHeader = /^[01],/.test(lines[1]) && /^\d+,\d+,\d+$/.test(lines[Number(lines[0]) + 1]);
  if (startsWithCount && Number(lines[0]) > 0 && hasOldHeader) return 'preflib';
  const hasCells = lines.some((line) => /[,;]/.test(line));
  if (startsWithCount && !hasCells && isOrLibrary(lines, bytes.length <= SAMPLE_BYTES)) return 'orlib';
  // One problem of generalised assignment starts with its two sizes, and its lines are longer.
  if (/^\d+\s+\d+$/.test(lines[0]) && /^\d+(\s+\d+){2}/.test(lines[1]) && !/[^\d\s]/.test(lines.join(' ')))
    return 'orlib';
  if (mediaType(contentType) === FORM && !/[\r\n]/.test(sample) && !bytes.includes(0x0a)) {
    throw unclear('format', {}, 'The body is one line that is not JSON. What is it?', [
      { label: 'A file that has lost its line breaks: curl -d drops them, so use --data-binary' },
      { label: 'A table of one row', set: { format: 'csv' } },
    ]);
  }
  return 'csv';
}

export function detectFormat(
  document: Document,
  parameters: FileParameters,
  context: ReadContext,
  hasSideTables = false,
): Format {
  checkNotEmpty(document);
  const format =
    parameters.format ??
    bySignature(document) ??
    byContentType(document) ??
    byText(document, parameters, context);
  checkFormat(format, parameters, hasSideTables);
  return format;
}

/** Most readers load on first use, so that a thread starts fast. */
export async function readFile(format: Format, data: Document, context: FileContext): Promise<FileContent> {
  switch (format) {
    case 'json':
      return readForeignJson(data, context);
    case 'npy':
      return readNpy(data.bytes, context);
    case 'npz':
      return (await import('./npy/npz.js')).readNpz(data.bytes, context);
    case 'mtx':
      return (await import('./text/matrix-market.js')).readMatrixMarket(data.bytes, context);
    case 'dimacs':
      return (await import('./text/dimacs.js')).readDimacs(data.bytes, context);
    case 'orlib':
      return (await import('./text/or-library.js')).readOrLibrary(data.bytes, context);
    case 'preflib':
      return (await import('./text/preflib.js')).readPreflib(data.bytes, context);
    case 'tsplib':
      return (await import('./text/tsplib.js')).readTsplib(data.bytes, context);
    default: {
      const { openSheet, readSheet } = await import('./table/index.js');
      return readSheet(await openSheet(format, data, context), context);
    }
  }
}
