// A batch is cut into parts, so that several threads can solve it.

import { type ErrorCode, MatchproofError } from '../../model/errors.js';
import type { AnyProblem, Problem } from '../../model/problem.js';
import { type Fields, isRecord } from '../../model/records.js';
import { fileContext, requestOfFile } from '../file/context.js';
import type { FrameArray } from '../frame/index.js';
import { withArrays } from '../frame/request.js';
import { JsonReader } from '../json/reader.js';
import { readProblemFields } from '../json/request.js';
import type { NpyLayout } from '../npy/header.js';
import { readMatrix } from '../npy/matrix.js';
import type { ReadContext } from '../resolve/context.js';
import { mismatch } from '../resolve/faults.js';
import { resolveAny } from '../resolve/index.js';
import { problemFromObject } from '../schema.js';
import { ByteReader } from '../upload/byte-reader.js';
import { type Extras, mergeFields } from '../upload/query.js';

/** What holds for every problem of a batch. */
export interface Common extends Extras {
  /** The arrays of a frame that belong in `fields`. */
  arrays?: { list: FrameArray[]; bytes: Uint8Array };
}

/** One problem, and where its text or its arrays lie in the bytes of its part. */
export interface Entry {
  start: number;
  end: number;
  /** In a frame, this is what the head says of the problem. */
  head?: { fields: unknown; arrays: FrameArray[] };
}

/** Some consecutive problems of a batch. It survives structured cloning, and `bytes` can be transferred. */
export interface BatchPart {
  count: number;
  /** How many problems of the batch come after these. */
  later: number;
  bytes: Uint8Array<ArrayBuffer>;
  common: Common;
  /** This lists the problems. For a stack of matrices, it is the layout of each. */
  content: Entry[] | NpyLayout;
}

export function emptyPart(
  part: Omit<BatchPart, 'bytes'>,
  length: number,
  { control }: ReadContext,
): BatchPart {
  control.checkpoint();
  control.reserve(length);
  return { ...part, bytes: Buffer.allocUnsafeSlow(length) };
}

/** A list of pairs can be resolved only once, so each problem reads the common arrays for itself. */
function commonFields({ fields, arrays }: Common, context: ReadContext): Fields {
  if (!arrays) return fields;
  return withArrays(
    structuredClone(fields),
    arrays.list,
    new ByteReader(arrays.bytes, context.control),
    context,
  );
}

function readEntry(
  { start, end, head }: Entry,
  { bytes, common }: BatchPart,
  context: ReadContext,
): AnyProblem {
  const own = Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start);
  const shared = commonFields(common, context);
  if (!head) {
    const json = new JsonReader(own, 'The problem', context.control);
    const fields = json.whole(() => readProblemFields(json, context));
    return problemFromObject(mergeFields(fields, shared), context);
  }
  if (!isRecord(head.fields)) throw mismatch('The problem', head.fields, 'an object');
  const reader = new ByteReader(own, context.control);
  const fields = mergeFields(head.fields, shared);
  return problemFromObject(
    withArrays(fields, head.arrays, reader, { ...context, nan: common.parameters.nan }),
    context,
  );
}

/**
 * With only these fields, the problems of a stack differ in nothing but their values, so the first is resolved for
 * all.
 */
const BLIND_TO_VALUES = ['type', 'objective', 'size', 'timeLimitMs'];

function problemReader(part: BatchPart, context: ReadContext): (index: number) => AnyProblem {
  const { bytes, common, content, count } = part;
  if (Array.isArray(content)) return (index) => readEntry(content[index], part, context);
  const size = bytes.length / count;
  const fileOf = () => fileContext({ ...common, fields: commonFields(common, context) }, context);
  const first = fileOf();
  const isBare = !common.arrays && Object.keys(common.fields).every((name) => BLIND_TO_VALUES.includes(name));
  let model: Problem | undefined;
  return (index) => {
    const file = common.arrays ? fileOf() : first;
    const reader = new ByteReader(bytes.subarray(index * size, (index + 1) * size), context.control);
    const matrix = readMatrix(content, reader, file);
    if (model) return { ...model, values: matrix.values };
    // `fileContext` has checked the outline, which is the same for all.
    const problem = resolveAny(requestOfFile({ matrix }, file), file);
    if (isBare && !('members' in problem)) model = problem;
    return problem;
  };
}

/** Any other error, such as a time limit, ends the whole batch. */
const FAULTS_OF_ONE_PROBLEM: ErrorCode[] = ['invalid_input', 'ambiguous_input', 'too_large', 'numeric_range'];

/** Reads each problem only when it is asked for, as `allocate` may reuse the room of the one before. */
export function* readBatchPart(
  part: BatchPart,
  context: ReadContext,
): Iterable<AnyProblem | MatchproofError> {
  const read = problemReader(part, context);
  const attempt = (index: number): AnyProblem | MatchproofError => {
    try {
      return read(index);
    } catch (error) {
      if (error instanceof MatchproofError && FAULTS_OF_ONE_PROBLEM.includes(error.code)) return error;
      throw error;
    }
  };
  for (let index = 0; index < part.count; index++) yield attempt(index);
}
