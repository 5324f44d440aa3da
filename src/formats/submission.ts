// From the parts of an upload to one request, as JSON would state it.
import { detectFormat, type Format } from './detect.js';
import { type Document, parseJson } from './document.js';
import { type FileContent, type FileContext, fileContext, requestOfFile, type Stated } from './file.js';
import { checkNotForeign, readForeignJson } from './foreign-json.js';
import { readProblemFields } from './json/request.js';
import { readNpy } from './npy/matrix.js';
import { mergeFields } from './query.js';
import type { ReadContext } from './resolve/context.js';
import type { Fields } from './resolve/faults.js';
import { forDraft } from './submatrix.js';
import { fromUnicode } from './text/unicode.js';
import type { Submission } from './upload.js';

/** Most readers load on first use, so that a thread starts fast. */
async function readFile(format: Format, data: Document, context: FileContext): Promise<FileContent> {
  switch (format) {
    case 'json':
      return readForeignJson(data, context);
    case 'npy':
      return readNpy(data.bytes, context);
    case 'npz':
      return (await import('./npz.js')).readNpz(data.bytes, context);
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

function isBareList({ bytes }: Document, context: ReadContext): boolean {
  return bytes[0] !== 0x7b && /^\s*\[/.test(fromUnicode(bytes.subarray(0, 1024), context).toString('latin1'));
}

function readOwnJson({ data, fields }: Submission, context: ReadContext): Fields {
  const body = parseJson(data, context, (json) => readProblemFields(json, context));
  checkNotForeign(body);
  return mergeFields(body, fields);
}

async function readData(
  submission: Submission,
  context: ReadContext,
  listed?: FileContext['listed'],
): Promise<Stated> {
  const { data, parameters } = submission;
  const format = detectFormat(data, parameters, context, listed !== undefined);
  if (format === 'json' && parameters.key === undefined && !isBareList(data, context))
    return { request: readOwnJson(submission, context) };
  const file = { ...fileContext(submission, context), listed };
  const content = await readFile(format, data, file);
  const { ignored = [], ...notes } = content.notes ?? {};
  const layout = notes.places ? 'choices' : 'matrix' in content ? 'matrix' : 'edges';
  return { request: requestOfFile(content, file), notes: { ...notes, reading: { format, layout, ignored } } };
}

export async function readSubmission(submission: Submission, context: ReadContext): Promise<Stated> {
  const { sides, parameters } = submission;
  if (Object.keys(sides).length === 0 && parameters.metric === undefined)
    return readData(submission, context);
  const { readPoints, readSides } = await import('./sides/index.js');
  const { listed, addTo } = await readSides(submission, context);
  const mayGrow = sides.rowTable ?? sides.colTable;
  return addTo(
    sides.rowPoints || parameters.metric
      ? await readPoints(submission, context)
      : await readData(submission, mayGrow ? forDraft(context) : context, listed),
  );
}
