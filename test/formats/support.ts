import { expect } from 'vitest';
import {
  PROBLEM_PARTS,
  problemOfSubmission,
  type ReadContext,
  readRequest,
  type Upload,
} from '../../src/formats/index.js';
import type { Document } from '../../src/formats/upload/document.js';
import { submissionOf } from '../../src/formats/upload/index.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { MatchproofError } from '../../src/model/errors.js';
import { DEFAULT_LIMITS, type ProblemLimits } from '../../src/model/limits.js';
import type { Problem } from '../../src/model/problem.js';

export const context: ReadContext = { limits: DEFAULT_LIMITS, control: UNCONTROLLED };

export const limited = (limits: Partial<ProblemLimits>): ReadContext => ({
  ...context,
  limits: { ...DEFAULT_LIMITS, ...limits },
});

export function upload(body: unknown, query = '', more: Partial<Upload> = {}): Upload {
  const bytes =
    body instanceof Uint8Array ? body : Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
  return { bytes, query: Object.fromEntries(new URLSearchParams(query)), ...more };
}

export async function multipart(parts: [string, unknown][], query = ''): Promise<Upload> {
  const form = new FormData();
  for (const [name, body] of parts) {
    if (typeof body === 'string') form.append(name, body);
    else form.append(name, new Blob([upload(body).bytes]), 'file');
  }
  const encoded = new Response(form);
  return upload(new Uint8Array(await encoded.arrayBuffer()), query, {
    contentType: encoded.headers.get('content-type'),
  });
}

/** Reads files and options as a multipart body would give them, without the cost of encoding one. */
export async function readFiles(parts: [name: string, body: unknown][], options: object) {
  const documents = [...parts, ['options', options] as const].map(([name, body]): [string, Document] => [
    name,
    { name: `The part "${name}"`, bytes: Buffer.from(upload(body).bytes) },
  ]);
  return problemOfSubmission(await submissionOf(documents, {}, {}, PROBLEM_PARTS, context), context);
}

export const readProblem = async (sent: Upload, within: ReadContext) =>
  (await readRequest(sent, within)).problem as Problem;

export const read = (body: unknown, query = '', more: Partial<Upload> = {}) =>
  readProblem(upload(body, query, more), context);

/** The values as rows, with null for a pair that is not allowed, whether they are held dense or sparse. */
export function gridOf({ rows, cols, values }: Problem): (number | null)[][] {
  const grid = Array.from({ length: rows.count }, () => Array(cols.count).fill(null));
  for (const [row, cells] of grid.entries()) {
    if (values.kind === 'sparse') {
      for (let at = values.rowStart[row]; at < values.rowStart[row + 1]; at++)
        cells[values.cols[at]] = values.values[at];
    } else if (values.kind === 'dense') {
      const source = values.cells.subarray(row * cols.count, (row + 1) * cols.count);
      for (const [col, value] of source.entries()) if (!Number.isNaN(value)) cells[col] = value;
    }
  }
  return grid;
}

export const tableOf = (problem: Problem) => ({
  rows: problem.rows.ids,
  cols: problem.cols.ids,
  grid: gridOf(problem),
});

/** The refusal as "code: detail". Anything else, success included, fails the test. */
export async function refusal(attempt: Promise<unknown> | (() => unknown)): Promise<string> {
  const outcome = await Promise.resolve(
    typeof attempt === 'function' ? Promise.resolve().then(attempt) : attempt,
  ).catch((error) => error);
  expect(outcome).toBeInstanceOf(MatchproofError);
  return `${outcome.code}: ${outcome.message}`;
}

export function npy(descr: string, shape: number[], data: ArrayBufferView, fortran = false): Buffer {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape.join(', ')},), }`;
  const start = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header.padEnd(117)}\n`, 'latin1');
  return Buffer.concat([start, Buffer.from(data.buffer, data.byteOffset, data.byteLength)]);
}

export const lines = (cells: unknown[][]) => `${cells.map((line) => line.join(',')).join('\n')}\n`;

/** A problem in one line: the columns' ids, and then each row, with "≤" before a max load and "-" for no pair. */
export function sketch(problem: Problem): string {
  const [rows, cols] = [problem.rows, problem.cols].map(({ ids, maxLoad }) =>
    ids?.map((id, at) => (maxLoad ? `${id}≤${maxLoad[at]}` : id)),
  );
  const body = gridOf(problem).map((cells, row) => [
    ...(rows ? [rows[row]] : []),
    ...cells.map((cell) => cell ?? '-'),
  ]);
  return [...(cols ? [cols] : []), ...body].map((cells) => cells.join(' ')).join('|');
}

/** The settings that a refusal offers, each as a query string. */
export const adviceIn = (message: string) => message.match(/\b\w+=[^\s)]*[^\s.,;)]/g) ?? [];
