// Reads a request's bytes, in any format, as a problem, a batch or an answer to check.

import { type Batch, batchOfFile, batchOfFrame } from '../formats/batch/index.js';
import { checkParameters } from '../formats/file/parameters.js';
import { FRAME_TYPE, type Frame, isFrame, openFrame } from '../formats/frame/index.js';
import { readArrays, recordAt } from '../formats/frame/request.js';
import {
  PROBLEM_PARTS,
  problemOfSubmission,
  type ReadContext,
  readRequest,
  readVerification,
  type Upload,
  type Verification,
} from '../formats/index.js';
import type { NpyContext } from '../formats/npy/matrix.js';
import { checkFieldNames } from '../formats/resolve/faults.js';
import type { Rest } from '../formats/upload/byte-reader.js';
import { readBody, submissionOf, unwrap } from '../formats/upload/index.js';
import { mergeFields, readQuery } from '../formats/upload/query.js';
import type { Control } from '../model/control.js';
import { VALUE_FIELDS } from '../model/fields.js';
import type { AnyProblem } from '../model/problem.js';
import type { Fields } from '../model/records.js';
import type { AnswerParameters } from '../model/request.js';
import { checksumOfCells } from '../verify/index.js';

/** A request's bytes, and what came beside them. */
export interface Input extends Upload {
  /** The bytes of a frame or a plain npy file that are still to arrive. */
  rest?: Rest;
  /** The frame that `bytes` hold, once its head has been read. */
  frame?: Frame;
  /** Takes a valid problem as it stands, and asks no question about it. */
  asStated?: boolean;
}

export interface Asked {
  problem: AnyProblem;
  wants: AnswerParameters;
}

/** Reads the head of a frame, so that `frame` says whether the input is one. */
export async function open(input: Input, context: ReadContext): Promise<Input> {
  if (input.frame) return input;
  const mayBePacked = input.contentType === FRAME_TYPE && !isFrame(input.bytes);
  const { bytes } = mayBePacked ? await readBody(input, context) : input;
  return isFrame(bytes) ? { ...input, frame: openFrame(bytes, context.control, input.rest) } : input;
}

/** Takes the checksum of a matrix as its rows are read, which saves the checker a pass over it. */
function sealing(control: Control): NpyContext['onCells'] {
  let checksum: ReturnType<typeof checksumOfCells> | undefined;
  return (values, count) => {
    checksum ??= checksumOfCells(values);
    if (count === values.cells.length) values.checksum = checksum.finish(control);
    else checksum.advance(8 * count);
  };
}

async function readFrame(
  frame: Frame,
  root: string[],
  fields: Fields,
  context: ReadContext & NpyContext,
): Promise<Asked & { answer: unknown }> {
  const { files, answer } = readArrays(frame, root, fields, context);
  const stated: Fields = {};
  const options: Fields = {};
  for (const [name, value] of Object.entries(fields)) {
    const isValues = VALUE_FIELDS.some((field) => field === name);
    Object.defineProperty(isValues ? stated : options, name, { value, enumerable: true });
  }
  const hasValues = files.length === 0 || Object.keys(stated).length > 0;
  const submission = await submissionOf(
    files,
    options,
    {},
    PROBLEM_PARTS,
    context,
    hasValues ? stated : undefined,
  );
  if (files.length === 0) checkParameters('arrays', ['nan'], submission.parameters);
  return { problem: await problemOfSubmission(submission, context), wants: submission.wants ?? {}, answer };
}

export function readProblem({ frame, rest, asStated, ...upload }: Input, given: ReadContext): Promise<Asked> {
  const context = asStated ? { ...given, asStated } : given;
  const onCells = sealing(context.control);
  if (!frame) return readRequest(upload, rest ? ({ ...context, rest, onCells } as ReadContext) : context);
  const fields = mergeFields(recordAt(frame.head, 'body'), readQuery(upload.query));
  // A side table may give the matrix more rows, and so another checksum.
  return readFrame(frame, ['body'], fields, frame.head.files ? context : { ...context, onCells });
}

export function readClaim({ frame, ...upload }: Input, context: ReadContext): Promise<Verification> {
  if (!frame) return readVerification(upload, context);
  const body = recordAt(frame.head, 'body');
  checkFieldNames(body, ['problem', 'answer', 'version', 'createdAt'], 'The request');
  const fields = mergeFields(recordAt(body, 'problem'), readQuery(upload.query));
  return readFrame(frame, ['body', 'problem'], fields, { ...context, asStated: true });
}

export async function readBatch({ frame, ...upload }: Input, context: ReadContext): Promise<Batch> {
  if (frame) return batchOfFrame(frame, upload.query, context);
  const { data, fields, parameters, wants } = await unwrap(upload, ['data', 'options'], context);
  return batchOfFile(data, { fields, parameters, wants }, context);
}
