// Puts the arrays of a frame where they belong in its request, each in the form that the resolver takes.

import { formOf } from '../../model/fields.js';
import { type Fields, isRecord } from '../../model/records.js';
import { fileContext } from '../file/context.js';
import { isSecondValues } from '../json/request.js';
import { type Path, pathName } from '../json/syntax.js';
import { RUN, readRun } from '../npy/decode.js';
import { dataBytes, shapeName } from '../npy/header.js';
import { checkMatrix, type NpyContext, readMatrix } from '../npy/matrix.js';
import { type ReadContext, reserve } from '../resolve/context.js';
import { checkFieldNames, invalid, mismatch, tooLarge } from '../resolve/faults.js';
import { type PairField, PairTable } from '../resolve/pair-table.js';
import { NumberTable, pointList } from '../resolve/table.js';
import type { ByteReader } from '../upload/byte-reader.js';
import type { Document } from '../upload/document.js';
import { bytesOf, type Frame, type FrameArray } from './index.js';

/** `nan` carries the parameter of that name, where the request does not hold it itself. */
type Context = ReadContext & NpyContext & { nan?: unknown };

const LARGEST_INDEX = 2 ** 31 - 2;
const run = new Float64Array(RUN);

const itemCount = ({ layout }: FrameArray): number => dataBytes(layout) / layout.itemBytes;

function badShape({ path, layout }: FrameArray, expected: string): Error {
  return invalid(`${pathName(path)} has the shape ${shapeName(layout.shape)}, but must have ${expected}.`);
}

/** A number that is not finite is kept, so that the resolver can name its place. */
function readNumbers(array: FrameArray, reader: ByteReader, numbers: Float64Array, context: Context): void {
  for (let first = 0; first < numbers.length; first += RUN) {
    const part = numbers.subarray(first, first + RUN);
    if (!readRun(array.layout, reader, part) && !array.layout.type.startsWith('f'))
      throw invalid(`${pathName(array.path)} has an integer that float64 cannot hold.`);
    if (first > 0) context.control.checkpoint();
  }
}

function checkLength(array: FrameArray, length: number, { limits }: Context): void {
  const most = Math.max(limits.edges, limits.vertices + 1);
  if (length > most)
    throw tooLarge(`${pathName(array.path)} has ${length} entries, and the limit is ${most}.`);
}

function readList(array: FrameArray, reader: ByteReader, context: Context): Float64Array {
  if (array.layout.shape.length !== 1) throw badShape(array, 'one dimension');
  const count = itemCount(array);
  checkLength(array, count, context);
  reserve(context, 8 * count);
  const numbers = new Float64Array(count);
  readNumbers(array, reader, numbers, context);
  return numbers;
}

function readIndices(array: FrameArray, reader: ByteReader, context: Context): Int32Array {
  const { layout, path } = array;
  const count = itemCount(array);
  checkLength(array, layout.shape[0], context);
  reserve(context, 4 * count);
  const indices = new Int32Array(count);
  for (let first = 0; first < count; first += RUN) {
    const length = Math.min(RUN, count - first);
    readRun(layout, reader, run.subarray(0, length));
    for (let at = 0; at < length; at++) {
      const index = run[at];
      if (index >= 0 && index <= LARGEST_INDEX && (index | 0) === index) indices[first + at] = index;
      else {
        const entry = Math.floor((first + at) / (layout.shape[1] ?? 1));
        throw mismatch(
          `${pathName(path)}[${entry}]`,
          index,
          `an index: a whole number from 0 to ${LARGEST_INDEX}`,
        );
      }
    }
    context.control.checkpoint();
  }
  return indices;
}

function readPairs(array: FrameArray, reader: ByteReader, context: Context): PairTable {
  const { shape } = array.layout;
  if (shape.length !== 2 || shape[1] !== 2) throw badShape(array, 'two columns');
  const ends = readIndices(array, reader, context);
  reserve(context, ends.byteLength);
  const [rows, cols] = [new Int32Array(shape[0]), new Int32Array(shape[0])];
  for (let pair = 0; pair < rows.length; pair++) {
    rows[pair] = ends[2 * pair];
    cols[pair] = ends[2 * pair + 1];
  }
  return PairTable.ofArrays(pathName(array.path) as PairField, rows, cols, undefined, context);
}

function readPoints(array: FrameArray, reader: ByteReader, context: Context): NumberTable {
  const { shape } = array.layout;
  if (shape.length !== 1 && shape.length !== 2) throw badShape(array, 'one or two dimensions');
  const [count, dimension = Math.min(count, 1)] = shape;
  const values = pointList(array.path[1] as 'rows').allocate(count, dimension, context);
  readNumbers(array, reader, values.cells, context);
  return new NumberTable(count, dimension, values);
}

function readValues(array: FrameArray, reader: ByteReader, request: Fields, context: Context): NumberTable {
  const { type, objective, nan = context.nan } = request;
  checkMatrix(array.layout, context);
  const extras = { fields: { type, objective }, parameters: nan === 'forbid' ? ({ nan } as const) : {} };
  return readMatrix(array.layout, reader, fileContext(extras, context));
}

/** Reads a second number for each pair. It gets plain memory, and takes no part in the checksum of the values. */
function readSecondValues(
  array: FrameArray,
  reader: ByteReader,
  request: Fields,
  context: Context,
): NumberTable {
  const objective = array.path[0] === 'colValues' && request.colObjective === 'max' ? 'max' : 'min';
  const plain = { ...context, route: undefined, allocate: undefined, onCells: undefined };
  return readValues(array, reader, { objective, nan: request.nan }, plain);
}

function readArray(array: FrameArray, reader: ByteReader, request: Fields, context: Context): unknown {
  const { path, layout } = array;
  const form = formOf(String(path[0]));
  if (form === 'matrix' && path.length === 1) return readValues(array, reader, request, context);
  if (isSecondValues(form) && path.length === 1) return readSecondValues(array, reader, request, context);
  if (form === 'points' && path.length === 2) return readPoints(array, reader, context);
  if ((form === 'pairs' && path.length === 1) || (form === 'chargedPairs' && path[1] === 'pairs'))
    return readPairs(array, reader, context);
  if ((form === 'edges' || isSecondValues(form)) && path[1] !== 'value' && layout.shape.length === 1)
    return readIndices(array, reader, context);
  const list = readList(array, reader, context);
  return path.at(-1) === 'orNone' && layout.type === 'b1' ? Array.from(list, Boolean) : list;
}

function rowsOfEntries(name: string, rowStart: Int32Array, count: number, context: Context): Int32Array {
  const fault = rowStart.findIndex((start, row) => (row === 0 ? start !== 0 : start < rowStart[row - 1]));
  if (fault >= 0 || rowStart.at(-1) !== count)
    throw invalid(`${name}.rowStart must rise from 0 to ${count}, which is the length of ${name}.col.`);
  reserve(context, 4 * count);
  const rows = new Int32Array(count);
  for (let row = 0, at = 0; at < count; row++) while (at < rowStart[row + 1]) rows[at++] = row;
  return rows;
}

function tableOfEdges(name: string, edges: Fields, context: Context): PairTable {
  checkFieldNames(edges, [edges.rowStart ? 'rowStart' : 'row', 'col', 'value'], name);
  const { rowStart, col, value } = edges;
  const row =
    rowStart instanceof Int32Array && col instanceof Int32Array
      ? rowsOfEntries(name, rowStart, col.length, context)
      : edges.row;
  if (!(row instanceof Int32Array && col instanceof Int32Array && value instanceof Float64Array))
    throw invalid(`${name} must be a list, or the arrays {row, col, value} or {rowStart, col, value}.`);
  return PairTable.ofArrays(name as PairField, row, col, value, context);
}

/** Turns the arrays of an answer back into the lists of JSON, in which the checker and a warm start read it. */
function listed(part: unknown, name?: string): unknown {
  if (part instanceof Float64Array) return Array.from(part);
  if (!isRecord(part)) return part;
  const members = Object.entries(part).map(([key, member]) => [key, listed(member, key)] as const);
  if (name !== 'pairs' && name !== 'alternates') return Object.fromEntries(members);
  const [[, first] = []] = members;
  if (
    !Array.isArray(first) ||
    !members.every(([, list]) => Array.isArray(list) && list.length === first.length)
  )
    throw invalid(`The arrays of ${name} must be equally long.`);
  return first.map((_, at) =>
    Object.fromEntries(members.map(([key, list]) => [key, (list as unknown[])[at]])),
  );
}

function put(root: unknown, path: Path, value: unknown): void {
  const isMember = (holder: unknown, step: string | number): holder is Fields =>
    Array.isArray(holder)
      ? typeof step === 'number' && step < holder.length
      : isRecord(holder) && step !== '__proto__';
  let holder = root;
  for (const step of path.slice(0, -1))
    holder = isMember(holder, step) && Object.hasOwn(holder, step) ? holder[step] : undefined;
  const last = path.at(-1) ?? '__proto__';
  if (!isMember(holder, last))
    throw invalid(`The frame has an array for ${pathName(path)}, but its head has nothing to hold it.`);
  if (Object.hasOwn(holder, last) && holder[last] !== null)
    throw invalid(`${pathName(path)} is given twice, once as an array. Keep one.`);
  holder[last] = value;
}

function skipPadding(array: FrameArray, reader: ByteReader): void {
  reader.take(bytesOf(array) - dataBytes(array.layout));
}

function place(array: FrameArray, reader: ByteReader, request: Fields, context: Context): void {
  put(request, array.path, readArray(array, reader, request, context));
  skipPadding(array, reader);
}

/** Joins the arrays that together make one field. */
function assemble(request: Fields, context: Context): Fields {
  for (const name of Object.keys(request)) {
    const [form, value] = [formOf(name), request[name]];
    if (form === 'answer') request[name] = listed(value);
    else if ((form === 'edges' || isSecondValues(form)) && isRecord(value) && !(value instanceof NumberTable))
      request[name] = tableOfEdges(name, value, context);
  }
  return request;
}

/** Completes `request` with `arrays`, whose paths start in it. */
export function withArrays(
  request: Fields,
  arrays: FrameArray[],
  reader: ByteReader,
  context: Context,
): Fields {
  for (const array of arrays) place(array, reader, request, context);
  return assemble(request, context);
}

/** If the array's path begins with `start`, returns the array with the rest of its path. */
export function within({ path, layout }: FrameArray, ...start: Path): FrameArray | undefined {
  const isInside = path.length > start.length && start.every((step, at) => path[at] === step);
  return isInside ? { path: path.slice(start.length), layout } : undefined;
}

export function strayArray({ path }: FrameArray): Error {
  return invalid(`The frame has an array for ${pathName(path)}, where none belongs.`);
}

export function recordAt(holder: Fields, name: string): Fields {
  const { [name]: value = {} } = holder;
  if (isRecord(value)) return value;
  throw mismatch(name, value, 'an object');
}

function documentOf(file: unknown, position: number): [part: string, Document] {
  const place = `files[${position}]`;
  if (!isRecord(file)) throw mismatch(place, file, '{part, contentType}');
  checkFieldNames(file, ['part', 'contentType', 'bytes'], place);
  const { part, contentType = '', bytes } = file;
  if (typeof part !== 'string') throw mismatch(`${place}.part`, part, 'the name of a part');
  if (typeof contentType !== 'string') throw mismatch(`${place}.contentType`, contentType, 'a string');
  if (!Buffer.isBuffer(bytes)) throw mismatch(`${place}.bytes`, bytes, 'an array of the frame');
  return [part, { name: `The part "${part}"`, bytes, contentType }];
}

/**
 * Reads all the arrays of a frame. Those under `root` complete `request`, which holds the fields at `root` and
 * those of the query string. `answer` is what a verification is to check.
 */
export function readArrays(
  { head, arrays, reader }: Frame,
  root: Path,
  request: Fields,
  context: Context,
): { files: [part: string, Document][]; answer: unknown } {
  for (const array of arrays) {
    const own = within(array, ...root);
    if (own) place(own, reader, request, context);
    else {
      const isFile = within(array, 'files') && array.layout.type === 'u1';
      if (!isFile && !within(array, 'body', 'answer')) throw strayArray(array);
      put(head, array.path, isFile ? reader.take(dataBytes(array.layout)) : readList(array, reader, context));
      skipPadding(array, reader);
    }
  }
  assemble(request, context);
  const { files = [] } = head;
  if (!Array.isArray(files)) throw mismatch('files', files, 'a list');
  return { files: files.map(documentOf), answer: listed(recordAt(head, 'body').answer) };
}
