// A frame is a JSON head and the arrays that belong in it. docs/frames.md has the format.

import type { Control } from '../../model/control.js';
import { formOf } from '../../model/fields.js';
import { type Fields, isRecord } from '../../model/records.js';
import { JsonReader } from '../json/reader.js';
import { isSecondValues, readObject } from '../json/request.js';
import type { Path } from '../json/syntax.js';
import { dataBytes, ITEM_TYPES, type NpyLayout } from '../npy/header.js';
import { checkFieldNames, invalid, isCount, mismatch } from '../resolve/faults.js';
import { ByteReader, type Rest } from '../upload/byte-reader.js';

export const FRAME_TYPE = 'application/vnd.matchproof.frame';
export const PREFIX_BYTES = 16;

const MAGIC = Buffer.from('\x89MPF', 'latin1');
const SPACE = 0x20;
const HEAD_FIELDS = ['body', 'arrays', 'files', 'task', 'accept', 'threads'];

export interface FrameArray {
  path: Path;
  layout: NpyLayout;
}

/** A frame whose head has been read. Its arrays come next in `reader`. */
export interface Frame {
  head: Fields;
  arrays: FrameArray[];
  reader: ByteReader;
}

export const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

/** The length includes the array's padding. */
export const bytesOf = ({ layout }: FrameArray): number => padded(dataBytes(layout));

export function isFrame(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, at) => bytes[at] === byte);
}

/** Returns the length of the whole frame that starts with this prefix. */
export function frameLength(prefix: Buffer): number {
  const arrayBytes = prefix.readUInt32LE(8) + 2 ** 32 * prefix.readUInt32LE(12);
  return PREFIX_BYTES + prefix.readUInt32LE(4) + arrayBytes;
}

function readEntry(entry: unknown, position: number): FrameArray {
  const place = `arrays[${position}]`;
  if (!isRecord(entry)) throw mismatch(place, entry, '{path, dtype, shape}');
  checkFieldNames(entry, ['path', 'dtype', 'shape', 'order'], place);
  const { path, dtype, shape, order = 'C' } = entry;
  if (!Array.isArray(path) || !path.every((step) => typeof step === 'string' || isCount(step)))
    throw mismatch(`${place}.path`, path, 'a list of names and positions');
  const type = ITEM_TYPES.find((name) => dtype === `<${name}` || (dtype === `|${name}` && name[1] === '1'));
  if (!type)
    throw mismatch(`${place}.dtype`, dtype, 'a little-endian float, integer or boolean, such as "<f8"');
  if (!Array.isArray(shape) || shape.length > 3 || !shape.every(isCount))
    throw mismatch(`${place}.shape`, shape, 'a list of up to three lengths');
  const name = String(path.at(-1));
  if (order !== 'C' && (order !== 'F' || !(formOf(name) === 'matrix' || isSecondValues(formOf(name)))))
    throw mismatch(`${place}.order`, order, '"C", or "F" for a matrix');
  const layout = { type, itemBytes: Number(type[1]), bigEndian: false, fortranOrder: order === 'F', shape };
  return { path, layout };
}

/** Reads the head of a frame that begins with `start`, and checks that its arrays fill the rest. */
export function openFrame(start: Uint8Array, control: Control, rest?: Rest): Frame {
  const reader = new ByteReader(start, control, rest);
  const length = reader.left;
  if (length < PREFIX_BYTES) throw invalid(`The frame is cut off after ${length} bytes.`);
  const prefix = reader.take(PREFIX_BYTES);
  if (frameLength(prefix) !== length)
    throw invalid(`The frame has ${length} bytes, but its first 16 say that it has ${frameLength(prefix)}.`);
  const name = 'The head of the frame';
  const head = new JsonReader(reader.take(prefix.readUInt32LE(4)), name, control).whole((json) =>
    readObject(json, name, '{"body": {...}}', () => json.value()),
  );
  checkFieldNames(head, HEAD_FIELDS, name);
  const { arrays: entries = [] } = head;
  if (!Array.isArray(entries)) throw mismatch('arrays', entries, 'a list');
  const arrays = entries.map(readEntry);
  const listed = arrays.reduce((sum, array) => sum + bytesOf(array), 0);
  if (listed !== reader.left)
    throw invalid(`The arrays of the frame have ${reader.left} bytes, but their shapes need ${listed}.`);
  return { head, arrays, reader };
}

/** An array to write. A list of numbers is in one dimension, unless it has a `shape`. */
export interface Column {
  path: Path;
  dtype: '<i4' | '<f8';
  items: ArrayLike<number>;
  shape?: number[];
}

/** Returns the chunks of a frame. `bytes` are passed on without a copy, as the array at the head's `bytes`. */
export function writeFrame(head: Fields, columns: Column[] = [], bytes?: Uint8Array[]): Uint8Array[] {
  const byteCount = bytes?.reduce((sum, { length }) => sum + length, 0) ?? 0;
  const arrays: Fields[] = columns.map(({ path, dtype, items, shape = [items.length] }) => ({
    path,
    dtype,
    shape,
  }));
  if (bytes) arrays.push({ path: ['bytes'], dtype: '|u1', shape: [byteCount] });
  const text = JSON.stringify({ ...head, arrays });
  const headEnd = PREFIX_BYTES + padded(Buffer.byteLength(text));
  const sizeOf = ({ dtype, items }: Column): number => padded(items.length * (dtype === '<i4' ? 4 : 8));
  const columnBytes = columns.reduce((sum, column) => sum + sizeOf(column), 0);

  const frame = Buffer.alloc(headEnd + columnBytes);
  frame.set(MAGIC);
  frame.writeUInt32LE(headEnd - PREFIX_BYTES, 4);
  frame.writeUIntLE(columnBytes + padded(byteCount), 8, 6);
  frame.fill(SPACE, PREFIX_BYTES + frame.write(text, PREFIX_BYTES), headEnd);
  let at = headEnd;
  for (const column of columns) {
    const { dtype, items } = column;
    new (dtype === '<i4' ? Int32Array : Float64Array)(frame.buffer, at, items.length).set(items);
    at += sizeOf(column);
  }
  return bytes ? [frame, ...bytes, new Uint8Array(padded(byteCount) - byteCount)] : [frame];
}
