import { faultError, quote } from '../../model/errors.js';
import { PART_NAMES, PARTS, type PartName, VALUE_FIELDS } from '../../model/fields.js';
import type { Fields } from '../../model/records.js';
import { readObject } from '../json/request.js';
import type { ReadContext } from '../resolve/context.js';
import { invalid, tooLarge, unknownName, unsupported } from '../resolve/faults.js';
import { type Document, mediaType, parseJson } from './document.js';
import { gunzip, isGzip } from './gzip.js';
import { type Extras, mergeFields, type Query, readQuery, separateParameters } from './query.js';

export interface Upload {
  bytes: Uint8Array;
  contentType?: string;
  contentEncoding?: string;
  query: Query;
}

/** A file beside the main one, or a list of points in its place. */
export interface SidePart {
  name: PartName;
  /** Where the part is given several times, this counts its files from 1. */
  file?: number;
  document: Document;
}

/** An upload without its wrapping. */
export interface Submission extends Extras {
  /** With points, this is `rowPoints`. With `stated`, it is empty. */
  data: Document;
  /** Where the values came as arrays and not as a file, this has the field that holds them. */
  stated?: Fields;
  answer?: Document;
  sides: SidePart[];
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The first bytes of a multipart body say nothing of what it holds. */
export function mayBeMultipart(contentType = ''): boolean {
  return /^\s*multipart/i.test(contentType);
}

function declaresGzip(contentEncoding = ''): boolean {
  const name = contentEncoding.trim().toLowerCase();
  if (name === 'gzip' || name === 'x-gzip') return true;
  if (name === '' || name === 'identity') return false;
  throw unsupported(`Content-Encoding is ${quote(contentEncoding)}. Send the body plain, or with gzip.`);
}

async function unpacked(document: Document, context: ReadContext): Promise<Document> {
  return isGzip(document.bytes) ? { ...document, bytes: await gunzip(document.bytes, context) } : document;
}

export async function readBody(upload: Upload, context: ReadContext): Promise<Document> {
  const { bodyBytes } = context.limits;
  const sent = asBuffer(upload.bytes);
  if (sent.length > bodyBytes)
    throw tooLarge(`The body has ${sent.length} bytes, and the limit is ${bodyBytes}.`);
  const bytes = declaresGzip(upload.contentEncoding) ? await gunzip(sent, context) : sent;
  return unpacked({ name: 'The body', bytes, contentType: upload.contentType }, context);
}

function readOptions(document: Document, context: ReadContext): Fields {
  return parseJson(document, context, (json) =>
    readObject(json, document.name, '{"objective": "max"}', (key) => {
      if (VALUE_FIELDS.some((field) => field === key))
        throw invalid(`options has "${key}", but the values come from the part "data". Leave it out.`);
      return json.value();
    }),
  );
}

const NO_DATA: Document = { name: 'The body', bytes: Buffer.alloc(0) };

function checkPartNames(names: string[], known: readonly string[]): void {
  for (const [at, name] of names.entries()) {
    if (!known.includes(name)) throw unknownName(name, known, 'The multipart body', 'part');
    if (names.indexOf(name) < at && !PART_NAMES.some((part) => part === name && PARTS[part].repeats))
      throw faultError('invalid_input', {
        place: { part: name, file: 2 },
        text: 'This file is given twice, but only lists of pairs and added values add up. Put its lines into one file.',
      });
  }
}

/** Puts named files and options together. `partNames` are those that the route takes. */
export async function submissionOf(
  parts: [name: string, Document][],
  options: Fields,
  query: Query,
  partNames: readonly string[],
  context: ReadContext,
  stated?: Fields,
): Promise<Submission> {
  const names = parts.map(([name]) => name);
  checkPartNames(names, partNames);
  const documents = new Map<string, Document>();
  const sides: SidePart[] = [];
  for (const [name, packed] of parts) {
    const document = await unpacked(packed, context);
    documents.set(name, document);
    const side = PART_NAMES.find((part) => part === name);
    const earlier = sides.filter((part) => part.name === name).length;
    const isRepeated = names.indexOf(name) !== names.lastIndexOf(name);
    if (side) sides.push({ name: side, document, file: isRepeated ? earlier + 1 : undefined });
  }
  const hasPoints = documents.has('rowPoints') || documents.has('colPoints');
  if (Number(documents.has('data')) + Number(hasPoints) + Number(stated !== undefined) > 1)
    throw invalid('The values come from one main file, or from files of points. Leave one out.');
  const data = stated ? NO_DATA : (documents.get('data') ?? documents.get('rowPoints'));
  if (!data && hasPoints) throw invalid('The columns have a file of points, but the rows have none.');
  if (!data) throw invalid('The multipart body has no part named "data". With curl, add -F data=@FILE.');
  const inPart = documents.get('options');
  const given = mergeFields(
    inPart ? mergeFields(readOptions(inPart, context), options) : options,
    readQuery(query),
  );
  return { data, stated, answer: documents.get('answer'), sides, ...separateParameters(given) };
}

export async function unwrap(
  upload: Upload,
  partNames: readonly string[],
  context: ReadContext,
): Promise<Submission> {
  const query = readQuery(upload.query);
  const body = await readBody(upload, context);
  if (mediaType(body.contentType) !== 'multipart/form-data')
    return { data: body, sides: [], ...separateParameters(query) };
  const { readParts } = await import('./multipart.js');
  return submissionOf(
    await readParts(body.bytes, body.contentType ?? ''),
    {},
    upload.query,
    partNames,
    context,
  );
}
