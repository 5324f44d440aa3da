import type { Control } from '../../model/control.js';
import type { ProblemLimits } from '../../model/limits.js';
import type { AllocateMatrix, DenseValues, Route, Side } from '../../model/problem.js';
import type { Question } from '../../model/question.js';
import type { PairingRequest, ProblemRequest, StableRequest } from '../../model/request.js';
import { tooLarge } from './faults.js';

export interface ReadContext {
  /** Set on the routes that fix a problem's type. */
  route?: Route;
  limits: ProblemLimits;
  control: Control;
  /** This is called at most once for a problem. Without it, a matrix is a plain Float64Array. */
  allocate?: AllocateMatrix;
  /** The questions so far, while `withQuestions` gathers them. */
  asked?: Question[];
  /** Set where a problem is read only to check an answer to it. What is valid then raises no question. */
  asStated?: boolean;
  /** Whether the values came from a sheet, which people type. Some doubts apply to sheets and never to arrays. */
  isTable?: boolean;
  /** The request's own `ends`, while it is resolved. */
  ends?: 'indices' | 'ids';
  /** Gives the index for an id that a side lacks, -1 to leave out what names it, or undefined for an error. */
  findUnknownId?: (id: string, side: Side, parameter: string) => number | undefined;
}

/** A loop calls `checkpoint` when `(step & PACE) === PACE`. */
export const PACE = 0xffff;

/** Smaller allocations are not reserved. They are soon garbage, and over a batch they would wrongly add up. */
const SMALLEST_RESERVATION = 2 ** 20;

export function reserve(context: ReadContext, bytes: number): void {
  if (bytes >= SMALLEST_RESERVATION) context.control.reserve(bytes);
}

export function checkVertexCount(count: number, noun: string, { limits }: ReadContext): void {
  if (count > limits.vertices)
    throw tooLarge(`The problem has ${count} ${noun}, and the limit is ${limits.vertices}.`);
}

export function checkShape(rowCount: number, colCount: number, context: ReadContext): void {
  checkVertexCount(rowCount, 'rows', context);
  checkVertexCount(colCount, 'columns', context);
}

export function checkMatrixShape(rowCount: number, colCount: number, context: ReadContext): void {
  checkShape(rowCount, colCount, context);
  if (rowCount * colCount <= context.limits.cells) return;
  throw tooLarge(
    `A ${rowCount} × ${colCount} matrix has ${rowCount * colCount} cells, and the limit is ${context.limits.cells}. ` +
      'Send only the pairs that matter, as edges, or as points with a limit.',
  );
}

export function checkBatchLength(count: number, { limits }: ReadContext): void {
  if (count > limits.batchProblems)
    throw tooLarge(
      `The batch has more than ${limits.batchProblems} problems, which is the limit. Send it in parts.`,
    );
}

/** The solver's memory has room for only one matrix. Any other, and one that may yet be copied, needs this context. */
export function withPlainMemory<Context extends ReadContext>(context: Context): Context {
  return { ...context, allocate: undefined };
}

export function allocatePlain(rowCount: number, colCount: number, context: ReadContext): DenseValues {
  reserve(context, 8 * rowCount * colCount);
  return { kind: 'dense', cells: new Float64Array(rowCount * colCount) };
}

export function allocateMatrix(rowCount: number, colCount: number, context: ReadContext): DenseValues {
  checkMatrixShape(rowCount, colCount, context);
  return context.allocate?.(rowCount, colCount) ?? allocatePlain(rowCount, colCount, context);
}

/** A request whose values are yet to be checked. A reader may have packed its bulk into tables already. */
export type Draft = { [Field in keyof ProblemRequest | keyof StableRequest]?: unknown };

export type PairingDraft = { [Field in keyof PairingRequest]?: unknown };

/** Copies a full array into one with twice the room. */
export function doubled<Numbers extends Int32Array | Float64Array>(
  full: Numbers,
  context: ReadContext,
): Numbers {
  // The old array is garbage from here on, so only the growth is reserved.
  reserve(context, full.byteLength);
  const larger = new (full.constructor as new (length: number) => Numbers)(Math.max(8, 2 * full.length));
  larger.set(full);
  return larger;
}
