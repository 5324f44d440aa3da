// Which format a file has, and which parameters that format has a use for.
import { faultError, quote } from '../model/errors.js';
import { fileParameters } from '../model/file-parameters.js';
import type { FileParameters } from '../model/request.js';
import { checkNotEmpty, type Document, declaredCharset, mediaType } from './document.js';
import { type FileContext, unclear } from './file.js';
import { OPEN_OBJECT } from './json/syntax.js';
import type { ReadContext } from './resolve/context.js';
import { unsupported } from './resolve/faults.js';
import { isComment } from './text/numbers.js';
import { fromUnicode } from './text/unicode.js';

export type Layout = NonNullable<FileParameters['layout']>;
export type Format = NonNullable<FileParameters['format']>;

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

/** What clients send when they do not know, or know only the wrapping. Windows calls every CSV an Excel file. */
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

/** By the name of its first file. That of an OpenDocument should be "mimetype", but not every program puts it first. */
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

/** `lines` start with a lone whole number. */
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
  // JSON has no comments, but its reader says so better than that of tables would.
  if (
    /^(\{\s*(["'}]|\w+\s*:)|\[\s*\[)/.test(
      sample.replace(/^(?:(?:\/\/|#).*\s*|\/\*[\s\S]*?\*\/\s*){1,50}/, ''),
    )
  )
    return 'json';
  if (/^%%?MatrixMarket/i.test(sample)) return 'mtx';
  if (/^[A-Z_]+ *:/.test(sample) && /^ *(NODE_COORD|EDGE_WEIGHT)_SECTION/m.test(sample)) return 'tsplib';
  const lines = sample
    .split(/\r\n?|\n/)
    .map((line) => line.replace(/\s[#%]\s.*/, '').trim())
    .filter((line) => line !== '' && !isComment(line));
  if (/^p\s+[a-z]+\s+\d+\s+\d+$/.test(lines.find((line) => !line.startsWith('c')) ?? '')) return 'dimacs';
  if (
    /^[1-9]\d*$/.test(lines[0]) &&
    /^[01],/.test(lines[1]) &&
    /^\d+,\d+,\d+$/.test(lines[Number(lines[0]) + 1])
  )
    return 'preflib';
  if (
    /^\d+$/.test(lines[0]) &&
    !lines.some((line) => /[,;]/.test(line)) &&
    isOrLibrary(lines, bytes.length <= SAMPLE_BYTES)
  )
    return 'orlib';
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

const words = (list: string): string[] => list.split(' ');

const USED_BY_LAYOUT: Record<Layout, string[]> = {
  matrix: words('id totals blank nan decimal values repeats rowMaxFrom colMaxFrom'),
  edges: words('columns ids totals blank nan decimal values unlisted'),
  choices: words('id ids choices veto scores unlisted repeats'),
};
const OF_LAYOUTS = Object.values(USED_BY_LAYOUT).flat();
const OF_TABLES = [...words('layout header index skipRows range transpose ignore ignoreRows'), ...OF_LAYOUTS];

const USED_BY_FORMAT: Record<Format, string[]> = {
  json: words('key nan'),
  csv: [...OF_TABLES, 'delimiter', 'encoding'],
  xlsx: [...OF_TABLES, 'sheet', 'hidden'],
  ods: [...OF_TABLES, 'sheet', 'hidden'],
  npy: words('nan'),
  npz: words('nan key values unlisted'),
  preflib: words('encoding scores unlisted layout'),
  mtx: words('encoding nan unlisted'),
  dimacs: words('encoding nan unlisted'),
  orlib: words('encoding nan unlisted layout key'),
  tsplib: words('encoding'),
};

/** These hold for the side tables too. */
const OF_SIDE_TABLES = ['ids', 'decimal', 'encoding'];

/** These apply once the file is read, whatever it is. */
const OF_ANY = words('weights missing mutual together');

const LAYOUT_NAMES = { matrix: 'a matrix', edges: 'a list of pairs', choices: 'ranked choices' };

function idleParameter(usable: string[], parameters: FileParameters): string | undefined {
  const given = Object.entries(parameters).filter(
    ([name, value]) => value !== undefined && Object.hasOwn(fileParameters, name) && !OF_ANY.includes(name),
  );
  return given.find(([name]) => !usable.includes(name))?.[0];
}

const noEffect = (parameter: string, kind: string): Error =>
  faultError('invalid_input', {
    text: `The file is read as ${kind}, on which this has no effect. Leave it out.`,
    place: { parameter },
  });

/** A parameter that would do nothing is refused, as its sender expects it to do something. */
export function checkParameters(kind: string, usable: string[], parameters: FileParameters): void {
  const parameter = idleParameter(usable, parameters);
  if (parameter !== undefined) throw noEffect(parameter, kind);
}

function usedByLayout(layout: Layout, { listed, parameters }: FileContext): string[] {
  const others = Object.keys(parameters).filter((name) => !OF_LAYOUTS.includes(name));
  const usable = [...others, ...USED_BY_LAYOUT[layout], ...(listed ? OF_SIDE_TABLES : [])];
  return usable.filter(
    (name) => !(name === 'repeats' && parameters.repeats === 'load' && layout !== 'matrix'),
  );
}

export function checkLayout(layout: Layout, context: FileContext): void {
  const { parameters, listed, pairing } = context;
  checkParameters(LAYOUT_NAMES[layout], usedByLayout(layout, context), parameters);
  if (parameters.aliases && layout === 'matrix' && !listed && !pairing) throw noEffect('aliases', 'a matrix');
}

/** The layouts that have a use for all the parameters. If none has, the one that the table shows will name the idle one. */
export function layoutsFor(context: FileContext): Layout[] {
  const { parameters } = context;
  if (parameters.layout) return [parameters.layout];
  const all = Object.keys(USED_BY_LAYOUT) as Layout[];
  const fitting = all.filter((layout) => !idleParameter(usedByLayout(layout, context), parameters));
  return fitting.length > 0 ? fitting : all;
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
  const usable = USED_BY_FORMAT[format].filter(
    (name) => format !== 'json' || name === 'key' || parameters.key !== undefined,
  );
  checkParameters(format, ['format', ...usable, ...(hasSideTables ? OF_SIDE_TABLES : [])], parameters);
  return format;
}
