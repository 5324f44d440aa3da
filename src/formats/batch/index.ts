// Cuts a batch into parts. Where the cuts fall is planned from the start of the body, or from its outline, and the
// parts are then filled in order, so that the first can be solved while the rest arrives.

import { detectFormat } from '../detect.js';
import { bytesOf, type Frame, type FrameArray } from '../frame/index.js';
import { recordAt, strayArray, within } from '../frame/request.js';
import { checkDataLength, dataBytes, type NpyLayout, readHeader, shapeName } from '../npy/header.js';
import { checkBatchLength, checkMatrixShape, PACE, type ReadContext } from '../resolve/context.js';
import { invalid, mismatch, unsupported } from '../resolve/faults.js';
import { checkOutline } from '../schema.js';
import { ByteReader } from '../upload/byte-reader.js';
import { type Document, parseJson } from '../upload/document.js';
import { type Extras, mergeFields, type Query, readQuery, separateParameters } from '../upload/query.js';
import { findProblems } from './json.js';
import { type BatchPart, type Common, type Entry, emptyPart } from './part.js';

/** A batch whose problems come next in `reader`. */
export interface Batch {
  count: number;
  common: Common;
  /**
   * This lists the problems, with their offsets from the reader's position. For a stack of matrices, it is the
   * layout of each.
   */
  content: Entry[] | NpyLayout;
  reader: ByteReader;
}

/** A part is small enough for the allocator to reuse its memory, which spares the next part its page faults. */
const PART_BYTES = 4 * 2 ** 20;

function stackOf(stack: NpyLayout, common: Common, reader: ByteReader, context: ReadContext): Batch {
  const [count, ...shape] = stack.shape;
  if (shape.length !== 2) {
    throw invalid(
      `The array has the shape ${shapeName(stack.shape)}, but a batch has three dimensions: problems, rows and columns.`,
    );
  }
  checkMatrixShape(shape[0], shape[1], context);
  checkBatchLength(count, context);
  return { count, common, content: { ...stack, shape }, reader };
}

/** Opens a batch in JSON or npy. `arriving` more bytes of an npy file may follow those of `data`. */
export function batchOfFile(data: Document, extras: Extras, context: ReadContext, arriving = 0): Batch {
  const format = detectFormat(data, extras.parameters, context);
  checkOutline(extras.fields);
  if (format === 'json') {
    return parseJson(data, context, (json) => {
      const content = findProblems(json, context);
      return {
        count: content.length,
        common: extras,
        content,
        reader: new ByteReader(json.bytes, context.control),
      };
    });
  }
  if (format !== 'npy')
    throw unsupported(
      `A batch is {"problems": [...]} in JSON, an npy array of three dimensions, or a frame, but this is ${format}.`,
    );
  const { layout, data: items } = readHeader(data.bytes);
  const reader = new ByteReader(data.bytes, context.control);
  reader.take(data.bytes.length - items.length);
  const batch = stackOf(layout, extras, reader, context);
  checkDataLength(layout, items.length + arriving);
  return batch;
}

const OUT_OF_ORDER =
  'In a batch, the arrays that hold for all come first, and then those of each problem in turn.';

function entriesOf(problems: unknown[], arrays: FrameArray[]): Entry[] {
  let [next, end] = [0, 0];
  const entries = problems.map((fields, index) => {
    const start = end;
    const own: FrameArray[] = [];
    for (; next < arrays.length; next++) {
      const array = within(arrays[next], 'body', 'problems', index);
      if (!array) break;
      own.push(array);
      end += bytesOf(array);
    }
    return { start, end, head: { fields, arrays: own } };
  });
  if (next < arrays.length) throw invalid(OUT_OF_ORDER);
  return entries;
}

export function batchOfFrame({ head, arrays, reader }: Frame, query: Query, context: ReadContext): Batch {
  if (head.files) throw invalid('A batch in a frame has its problems in the body, and takes no files.');
  const { problems, ...options } = recordAt(head, 'body');
  const common: Common = separateParameters(mergeFields(options, readQuery(query)));
  const idle = Object.keys(common.parameters).find((name) => name !== 'nan');
  if (idle) throw invalid(`A batch in a frame has no use for ${idle}. Leave it out.`);
  checkOutline(common.fields);

  const first = arrays.findIndex(({ path }) => path[1] === 'problems' || path[1] === 'matrix');
  const list = arrays.slice(0, first < 0 ? undefined : first).map((array) => {
    const inner = within(array, 'body');
    if (!inner) throw strayArray(array);
    return inner;
  });
  const length = list.reduce((sum, array) => sum + bytesOf(array), 0);
  if (list.length > 0) common.arrays = { list, bytes: new Uint8Array(reader.take(length)) };
  const own = arrays.slice(list.length);
  if (problems === undefined && own[0]?.path.join() === 'body,matrix') {
    if (own.length > 1) throw invalid(OUT_OF_ORDER);
    return stackOf(own[0].layout, common, reader, context);
  }
  if (!Array.isArray(problems)) throw mismatch('problems', problems, 'a list of problems');
  checkBatchLength(problems.length, context);
  return { count: problems.length, common, content: entriesOf(problems, own), reader };
}

/**
 * Plans the parts of a batch, with their bytes yet to be filled. There are at most `partCount`, or more where they
 * would be large.
 */
export function* emptyParts(
  { count, common, content }: Omit<Batch, 'reader'>,
  partCount: number,
  context: ReadContext,
): Generator<BatchPart, undefined> {
  const size = Array.isArray(content) ? 0 : dataBytes(content);
  const endOf = (index: number): number => (Array.isArray(content) ? content[index].end : (index + 1) * size);
  const share = count > 0 ? Math.min(PART_BYTES, endOf(count - 1) / partCount) : 0;
  for (let first = 0, offset = 0; first < count; ) {
    let end = first + 1;
    while (end < count && (share === 0 ? end - first < count / partCount : endOf(end - 1) - offset < share))
      end++;
    const own = Array.isArray(content)
      ? content
          .slice(first, end)
          .map((entry) => ({ ...entry, start: entry.start - offset, end: entry.end - offset }))
      : content;
    yield emptyPart(
      { count: end - first, later: count - end, common, content: own },
      endOf(end - 1) - offset,
      context,
    );
    [first, offset] = [end, endOf(end - 1)];
  }
}

/** Copies a part's matrices out of a stack in Fortran order, where they are interleaved item by item. */
function gather(
  part: BatchPart,
  stack: Buffer,
  count: number,
  layout: NpyLayout,
  context: ReadContext,
): void {
  const { itemBytes } = layout;
  const size = dataBytes(layout);
  const first = count - part.later - part.count;
  for (let offset = 0, copied = 0; offset < size; offset += itemBytes) {
    let from = offset * count + first * itemBytes;
    for (let to = offset; to < part.bytes.length; to += size) {
      for (let byte = 0; byte < itemBytes; byte++) part.bytes[to + byte] = stack[from++];
      if ((++copied & PACE) === PACE) context.control.checkpoint();
    }
  }
}

/** Reads each part when it is asked for. */
export function* readParts(batch: Batch, partCount: number, context: ReadContext): Generator<BatchPart> {
  const { count, content, reader } = batch;
  const layout = Array.isArray(content) || !content.fortranOrder ? undefined : content;
  const stack = layout && reader.take(count * dataBytes(layout));
  for (const part of emptyParts(batch, partCount, context)) {
    if (layout && stack) gather(part, stack, count, layout, context);
    else reader.readInto(part.bytes);
    yield part;
  }
}
