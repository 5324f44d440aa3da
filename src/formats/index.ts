import { MatchproofError } from '../model/errors.js';
import type { Problem } from '../model/problem.js';
import { problemFromObject } from './from-object.js';
import { invalid } from './resolve/faults.js';
import type { ReadContext } from './resolve/index.js';

export { answerToCsv } from './answer-csv.js';
export type { ReadContext } from './resolve/index.js';

export interface Upload {
  bytes: Uint8Array;
  contentType?: string;
  contentEncoding?: string;
  query: Record<string, string | string[]>;
}

export type Verification = { problem: Problem; answer: unknown } | { log: unknown; certificate: unknown };

export interface BatchPart {
  count: number;
  bytes: Uint8Array<ArrayBuffer>;
}

function parse(bytes: Uint8Array): Record<string, unknown> {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    throw invalid('The body is not valid JSON.');
  }
}

export async function readProblem(upload: Upload, context: ReadContext): Promise<Problem> {
  return problemFromObject(parse(upload.bytes), context);
}

export async function readVerification(upload: Upload, context: ReadContext): Promise<Verification> {
  const { problem, answer, log, certificate } = parse(upload.bytes);
  return log === undefined ? { problem: problemFromObject(problem, context), answer } : { log, certificate };
}

export async function splitBatch(
  upload: Upload,
  _context: ReadContext,
  _maxParts: number,
): Promise<BatchPart[]> {
  return [{ count: (parse(upload.bytes).problems as unknown[]).length, bytes: new Uint8Array(upload.bytes) }];
}

export function* readBatchPart(part: BatchPart, context: ReadContext): Iterable<Problem | MatchproofError> {
  for (const request of parse(part.bytes).problems as unknown[]) {
    try {
      yield problemFromObject(request, context);
    } catch (error) {
      if (!(error instanceof MatchproofError)) throw error;
      yield error;
    }
  }
}
