import { type Reply, solveRequest } from '../../engine/index.js';
import { open, readProblem } from '../../engine/read.js';
import { answerOrBundle, bytesToWrite, type Format, writeJson, writeTable } from '../../engine/write.js';
import { legendOf } from '../../formats/answer/legend.js';
import { answerToFrame } from '../../formats/frame/answer.js';
import { readJson } from '../../formats/index.js';
import type { AnyAnswer } from '../../model/pairing.js';
import type { AnswerParameters } from '../../model/request.js';
import type { Parcel } from '../parcel.js';
import type { TaskContext } from '../task-context.js';

/** A small body may unpack to a large one. The precheck stops at this size, and leaves the rest to the job. */
const UNPACKED_BYTES = 8 * 2 ** 20;

/** Reads a problem only to find its faults. */
async function precheck(parcel: Parcel, context: TaskContext): Promise<null> {
  const limits = { ...context.limits, bodyBytes: Math.min(context.limits.bodyBytes, UNPACKED_BYTES) };
  const reading = { ...context.reading(), limits };
  await context.withBody(parcel, async (input) => readProblem(await open(input, reading), reading));
  return null;
}

/** All that must be kept of a job once its body is gone. */
export interface SolvedJob {
  files: { json: Uint8Array[]; csv: Uint8Array[]; bundle?: Uint8Array[]; legend?: Uint8Array[] };
  unmatched: boolean;
}

async function solveJob(parcel: Parcel, context: TaskContext): Promise<SolvedJob> {
  const solved = await context.withBody(parcel, (input, onRead) =>
    solveRequest({ input, format: 'json', onRead }, context),
  );
  const { problem, wants, answer } = solved;
  const legend = legendOf(problem, answer);
  const files: SolvedJob['files'] = {
    json: writeJson(answer, context),
    csv: await writeTable(answer, 'csv', wants),
    ...(wants.bundle && { bundle: writeJson(answerOrBundle(solved), context) }),
    ...(Object.keys(legend).length > 0 && { legend: writeJson(legend, context) }),
  };
  context.send(Object.values(files).flat());
  context.checkpoint();
  return { files, unmatched: wants.unmatched ?? true };
}

/** Writes a stored answer in another format. Few are ever asked for, and a workbook takes longer than most solves. */
async function convertAnswer(
  input: { json: Uint8Array; legend?: Uint8Array; format: Exclude<Format, 'json'>; wants: AnswerParameters },
  context: TaskContext,
): Promise<Reply> {
  const { format, wants } = input;
  const reading = { limits: { ...context.limits, bodyBytes: Number.POSITIVE_INFINITY }, control: context };
  const parse = (bytes: Uint8Array): Promise<unknown> =>
    context.withBody({ chunks: [bytes], query: {} }, (upload) => readJson(upload, reading));
  const answer = (await parse(input.json)) as AnyAnswer;
  const legend = input.legend && ((await parse(input.legend)) as object);
  const vertices = 'shape' in answer ? answer.shape[0] + answer.shape[1] : answer.certificate.duals.length;
  context.reserve(bytesToWrite(vertices, format));
  const chunks = format === 'frame' ? answerToFrame(answer) : await writeTable(answer, format, wants, legend);
  return { chunks: context.send(chunks), status: answer.status };
}

export const jobTasks = { precheck, solveJob, convertAnswer };
