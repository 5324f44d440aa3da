import { invalid, mismatch } from '../formats/resolve/faults.js';
import { resolveAny } from '../formats/resolve/index.js';
import { UNCONTROLLED } from '../model/control.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import type { AnyProblem, Side } from '../model/problem.js';
import { isRecord } from '../model/records.js';
import { encodeFrame, FRAME_TYPE, type FrameArray } from './frame.js';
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

export function readInput(input: AnyInput): ReadProblem {
  return { input, problem: resolveAny(input, { limits: DEFAULT_LIMITS, control: UNCONTROLLED }) };
}

/** Reads a problem that has been solved, only to check its answer, and so asks no question about it. */
export function statedProblem(input: AnyInput): AnyProblem {
  return resolveAny(input, { limits: DEFAULT_LIMITS, control: UNCONTROLLED, asStated: true });
}

/** Gives the input its `type`, in a call that takes only that type of problem. */
export function withType<Input extends object, Type extends string>(
  input: Input,
  type: Type,
): Input & { type: Type } {
  if (!isRecord(input)) throw mismatch('The problem', input, 'an object');
  if ((input.type ?? type) !== type) throw mismatch('type', input.type, `"${type}" in this call`);
  return { ...input, type };
}

export function areFiles(input: AnyInput | Files): input is Files {
  return typeof input === 'object' && input !== null && ('data' in input || 'rowPoints' in input);
}

function blobOf(file: FileData, name: string): Blob {
  if (file instanceof Blob) return file;
  if (typeof file === 'string' || ArrayBuffer.isView(file))
    return new Blob([file as Uint8Array<ArrayBuffer>]);
  throw invalid(`${name} must be a Blob, a Uint8Array or a string. Fields of the problem go in options.`);
}

/** Makes a form of files, each under the name of its part, with the other fields as JSON. */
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

/** A problem as a frame holds it: its values as arrays, and its other fields as they were given. */
interface Framed {
  fields: object;
  arrays: FrameArray[];
}

const list = (path: string[], numbers: Float64Array | Int32Array): FrameArray => ({
  path,
  shape: [numbers.length],
  pieces: [numbers],
});

const verticesOf = ({ ids, count }: Pick<Side, 'ids' | 'count'>): string[] | number => ids ?? count;

/** No field but the values is named here, so none can be lost. */
function framed({ input, problem }: ReadProblem): Framed {
  const { matrix, edges, points, ...fields }: Record<string, unknown> = input;
  const { values } = problem;
  const named: [string, Pick<Side, 'ids' | 'count'>][] =
    'members' in problem
      ? [['members', problem.members]]
      : [
          ['rows', problem.rows],
          ['cols', problem.cols],
        ];
  if (values.kind === 'dense') {
    const [rowCount, colCount = rowCount] = named.map(([, side]) => side.count);
    return {
      fields,
      arrays: [{ path: ['matrix'], shape: [rowCount, colCount], pieces: [values.cells] }],
    };
  }
  if (values.kind === 'points')
    return {
      fields: { ...fields, points: { metric: values.metric } },
      arrays: named.map(([name, { count }]) => ({
        path: ['points', name],
        shape: [count, values.dimension],
        pieces: [name === 'cols' ? values.cols : values.rows],
      })),
    };
  // Arrays hold indices, so the ids that the edges named stand beside them.
  return {
    fields: {
      ...fields,
      ...Object.fromEntries(named.map(([name, side]) => [name, verticesOf(side)])),
      edges: {},
    },
    arrays: [
      list(['edges', 'rowStart'], values.rowStart),
      list(['edges', 'col'], values.cols),
      list(['edges', 'value'], values.values),
    ],
  };
}

const listForTypedArray = (_key: string, value: unknown): unknown =>
  ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value;

const jsonOf = (fields: object): string => JSON.stringify(fields, listForTypedArray);

function payloadOf({ fields, arrays }: Framed): Payload {
  // The resolver marks a pair that is not allowed with NaN, and has refused the caller's own.
  const nan = arrays.some(({ path }) => path.at(-1) === 'matrix') ? 'forbid' : undefined;
  return { body: encodeFrame(jsonOf({ ...fields, nan }), arrays), headers: { 'content-type': FRAME_TYPE } };
}

export const encodeProblem = (read: ReadProblem): Payload => payloadOf(framed(read));

/** Matrices that differ only in their cells travel as one array of three dimensions. */
export function encodeBatch(batch: ReadProblem[]): Payload {
  const problems = batch.map(framed);
  const outlines = new Set(
    problems.map(({ fields, arrays: [{ path, shape }] }) => `${path} ${shape} ${jsonOf(fields)}`),
  );
  const [
    {
      fields,
      arrays: [first],
    },
  ] = problems;
  if (outlines.size === 1 && first.path[0] === 'matrix') {
    const pieces = problems.map(({ arrays }) => arrays[0].pieces[0]);
    return payloadOf({ fields, arrays: [{ ...first, shape: [batch.length, ...first.shape], pieces }] });
  }
  return payloadOf({
    fields: { problems: problems.map((problem) => problem.fields) },
    arrays: problems.flatMap(({ arrays }, at) =>
      arrays.map((array) => ({ ...array, path: ['problems', at, ...array.path] })),
    ),
  });
}

export function encodeSource(source: AnyInput | Files): { payload: Payload; problem?: AnyProblem } {
  if (areFiles(source)) return { payload: encodeFiles(source) };
  const read = readInput(source);
  return { payload: encodeProblem(read), problem: read.problem };
}

/** Gives a request's body as the service would receive it. */
export async function uploadOf({
  body,
}: Payload): Promise<{ bytes: Uint8Array<ArrayBuffer>; contentType?: string }> {
  const encoded = new Response(body);
  const contentType = encoded.headers.get('content-type') || undefined;
  return { bytes: new Uint8Array(await encoded.arrayBuffer()), contentType };
}
