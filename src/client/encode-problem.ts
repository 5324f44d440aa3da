import { invalid, isRecord, mismatch } from '../formats/resolve/faults.js';
import { resolveAny } from '../formats/resolve/index.js';
import { UNCONTROLLED } from '../model/control.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import type { AnyProblem } from '../model/problem.js';
import type { PairingInput } from '../model/problem-input.js';
import { encodeNpy } from './npy.js';
import { exactJson, type Payload } from './transport.js';
import type { AnyInput, FileData, Files } from './types.js';

/**
 * A problem as the caller gave it, and as the checker reads it. Reading it first refuses unknown fields and what
 * JSON would change in silence, such as NaN, and takes a copy, so the caller may reuse the arrays at once.
 */
export interface ReadProblem {
  input: AnyInput;
  problem: AnyProblem;
}

/** Fewer numbers than this go as JSON, which spares both ends the work of a multipart body. */
const SMALLEST_NPY = 1024;
const NPY_TYPE = { 'content-type': 'application/x-npy' };
const JSON_TYPE = { 'content-type': 'application/json' };

export function readInput(input: AnyInput): ReadProblem {
  return { input, problem: resolveAny(input, { limits: DEFAULT_LIMITS, control: UNCONTROLLED }) };
}

/** A problem that has been solved, read only to check its answer. It raises no question. */
export function statedProblem(input: AnyInput): AnyProblem {
  return resolveAny(input, { limits: DEFAULT_LIMITS, control: UNCONTROLLED, asStated: true });
}

export function asPairing(input: PairingInput): PairingInput & { type: 'pairing' } {
  if (!isRecord(input)) throw mismatch('The problem', input, 'an object');
  if ((input.type ?? 'pairing') !== 'pairing')
    throw mismatch('type', input.type, '"pairing" in a call of pair');
  return { ...input, type: 'pairing' };
}

export function areFiles(input: AnyInput | Files): input is Files {
  return typeof input === 'object' && input !== null && ('data' in input || 'rowPoints' in input);
}

const listForTypedArray = (_key: string, value: unknown): unknown =>
  ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;

/** Whatever is not the values, known here or not: no field is listed, so none can be lost. */
function otherFields({ matrix, edges, points, ...fields }: AnyInput, more: object = {}): string {
  return JSON.stringify({ ...fields, ...more }, listForTypedArray);
}

function shapeOf(problem: AnyProblem): number[] {
  return 'members' in problem
    ? [problem.members.count, problem.members.count]
    : [problem.rows.count, problem.cols.count];
}

function rowsOf(cells: Float64Array, count: number, width: number): number[][] {
  return Array.from({ length: count }, (_, row) =>
    Array.from(cells.subarray(row * width, (row + 1) * width)),
  );
}

function valueFields({ input, problem }: ReadProblem): object {
  const { values } = problem;
  const [rowCount, colCount] = shapeOf(problem);
  if (values.kind === 'sparse')
    return { edges: input.edges?.map((edge) => (Array.isArray(edge) ? edge : Array.from(edge))) };
  if (values.kind === 'dense') return { matrix: rowsOf(values.cells, rowCount, colCount) };
  const { metric, dimension } = values;
  const rows = rowsOf(values.rows, rowCount, dimension);
  return {
    points:
      'members' in problem
        ? { metric, members: rows }
        : { metric, rows, cols: rowsOf(values.cols, colCount, dimension) },
  };
}

/** The bulk goes through `JSON.stringify` without a replacer, which is several times faster, and writes NaN as null. */
function toJson(read: ReadProblem): string {
  const parts = [JSON.stringify(valueFields(read)), otherFields(read.input)];
  const members = parts.map((part) => part.slice(1, -1)).filter((part) => part !== '');
  return `{${members.join(',')}}`;
}

function blobOf(file: FileData, name: string): Blob {
  if (file instanceof Blob) return file;
  if (typeof file === 'string' || ArrayBuffer.isView(file))
    return new Blob([file as Uint8Array<ArrayBuffer>]);
  throw invalid(`${name} must be a Blob, a Uint8Array or a string. Fields of the problem go in options.`);
}

/** Files by the names of their parts, and other fields as JSON. */
export function partsPayload(parts: [name: string, file: FileData][], options = '{}'): Payload {
  const given = parts.map(([name, file]) => [name, blobOf(file, name)] as const);
  if (options === '{}' && given.length === 1 && given[0][0] === 'data') return { body: given[0][1] };
  const body = new FormData();
  body.set('options', new Blob([options], { type: 'application/json' }), 'options.json');
  for (const [name, blob] of given) body.append(name, blob, name);
  return { body };
}

export function encodeFiles({ options, ...files }: Files): Payload {
  const parts = Object.entries(files).flatMap(([name, given]) =>
    (given === undefined ? [] : [given].flat()).map((file): [string, FileData] => [name, file]),
  );
  return partsPayload(parts, exactJson(options));
}

/** Single values go in the query string, as the service reads a bare npy while it arrives. */
function matrixPayload(data: Uint8Array<ArrayBuffer>, input: AnyInput): Payload {
  const { matrix, ...fields } = input;
  // The resolver marks a pair that is not allowed with NaN, and has refused the caller's own.
  const nan = 'forbid';
  if (Object.values(fields).every((value) => typeof value !== 'object'))
    return { body: data, headers: NPY_TYPE, query: { ...(fields as Payload['query']), nan } };
  return { ...partsPayload([['data', data]], otherFields(input)), query: { nan } };
}

export function encodeProblem(read: ReadProblem): Payload {
  const { input, problem } = read;
  const { values } = problem;
  const [rowCount, colCount] = shapeOf(problem);
  if (values.kind === 'dense' && values.cells.length >= SMALLEST_NPY)
    return matrixPayload(encodeNpy([values.cells], [rowCount, colCount]), input);
  if (
    values.kind === 'points' &&
    values.rows.length + values.cols.length >= SMALLEST_NPY &&
    rowCount * colCount > 0
  ) {
    const { metric, dimension } = values;
    const parts: [string, FileData][] = [['rowPoints', encodeNpy([values.rows], [rowCount, dimension])]];
    if ('cols' in problem) parts.push(['colPoints', encodeNpy([values.cols], [colCount, dimension])]);
    return partsPayload(parts, otherFields(input, { metric }));
  }
  return { body: toJson(read), headers: JSON_TYPE };
}

/** Matrices that differ only in their cells travel as one three-dimensional npy. */
export function encodeBatch(batch: ReadProblem[]): Payload {
  const outline = ({ input, problem }: ReadProblem): string => shapeOf(problem) + otherFields(input);
  const first = outline(batch[0]);
  const matrices = batch.flatMap(({ problem: { values } }) =>
    values.kind === 'dense' ? [values.cells] : [],
  );
  const isStack =
    matrices.length === batch.length &&
    batch.length * matrices[0].length >= SMALLEST_NPY &&
    batch.every((read) => outline(read) === first);
  if (!isStack) return { body: `{"problems":[${batch.map(toJson).join(',')}]}`, headers: JSON_TYPE };
  return matrixPayload(encodeNpy(matrices, [batch.length, ...shapeOf(batch[0].problem)]), batch[0].input);
}

/** A request's body as the service would receive it. */
export async function uploadOf({
  body,
}: Payload): Promise<{ bytes: Uint8Array<ArrayBuffer>; contentType?: string }> {
  const encoded = new Response(body);
  const contentType = encoded.headers.get('content-type') || undefined;
  return { bytes: new Uint8Array(await encoded.arrayBuffer()), contentType };
}
