import { resolveRequest } from '../formats/resolve/index.js';
import { UNCONTROLLED } from '../model/control.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import type { Problem } from '../model/problem.js';
import type { ProblemInput } from '../model/problem-input.js';
import { encodeNpy } from './npy.js';
import type { Payload } from './transport.js';

/**
 * A problem as the caller gave it, and as the checker reads it. Reading it first refuses what JSON would
 * change in silence, such as NaN, and takes a copy, so the caller may reuse the arrays at once.
 */
export interface ReadProblem {
  input: ProblemInput;
  problem: Problem;
}

export function readInput(input: ProblemInput): ReadProblem {
  return { input, problem: resolveRequest(input, { limits: DEFAULT_LIMITS, control: UNCONTROLLED }) };
}

const listForTypedArray = (_key: string, value: unknown): unknown =>
  ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;

/** The fields but `matrix` and `edges`, as JSON. */
function otherFields({ matrix, edges, ...fields }: ProblemInput): string {
  return JSON.stringify(fields, listForTypedArray);
}

function rowsOf({ input: { matrix }, problem: { rows, cols } }: ReadProblem): unknown[] | undefined {
  if (!ArrayBuffer.isView(matrix)) return matrix?.map((row) => listForTypedArray('', row));
  const rowAt = (row: number): number[] =>
    Array.from(matrix.subarray(row * cols.count, (row + 1) * cols.count));
  return Array.from({ length: rows.count }, (_, row) => rowAt(row));
}

/** The bulk goes through `JSON.stringify` without a replacer, which is several times faster. */
function toJson(read: ReadProblem): string {
  const parts = [JSON.stringify({ matrix: rowsOf(read), edges: read.input.edges }), otherFields(read.input)];
  const members = parts.map((part) => part.slice(1, -1)).filter((part) => part !== '');
  return `{${members.join(',')}}`;
}

const piecesOf = ({ matrix = [] }: ProblemInput): readonly unknown[] =>
  ArrayBuffer.isView(matrix) ? [matrix] : matrix;

const shapeOf = ({ rows, cols }: Problem): number[] => [rows.count, cols.count];

/** A file, alone or with other fields as JSON. */
export function filePayload(file: Blob, options?: string): Payload {
  if (options === undefined || options === '{}') return { body: file };
  const body = new FormData();
  body.set('options', new Blob([options], { type: 'application/json' }), 'options.json');
  body.set('data', file, 'data');
  return { body };
}

function payloadOf(
  npy: Uint8Array<ArrayBuffer> | undefined,
  options: () => string,
  json: () => string,
): Payload {
  if (npy) return filePayload(new Blob([npy], { type: 'application/x-npy' }), options());
  return { body: json(), headers: { 'content-type': 'application/json' } };
}

export function encodeProblem(read: ReadProblem): Payload {
  const npy = encodeNpy(piecesOf(read.input), shapeOf(read.problem));
  return payloadOf(
    npy,
    () => otherFields(read.input),
    () => toJson(read),
  );
}

/** Typed matrices that differ only in their cells travel as one three-dimensional npy. */
export function encodeBatch(batch: ReadProblem[]): Payload {
  const outline = ({ input, problem }: ReadProblem): string => shapeOf(problem) + otherFields(input);
  const first = outline(batch[0]);
  const isUniform = batch.every((read) => piecesOf(read.input).length > 0 && outline(read) === first);
  const pieces = isUniform ? batch.flatMap((read) => piecesOf(read.input)) : [];
  return payloadOf(
    encodeNpy(pieces, [batch.length, ...shapeOf(batch[0].problem)]),
    () => otherFields(batch[0].input),
    () => `{"problems":[${batch.map(toJson).join(',')}]}`,
  );
}
