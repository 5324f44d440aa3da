// Writes a checked answer in each of the formats.
import { bundleOf } from '../formats/answer/complete.js';
import { answerToCsv } from '../formats/answer/csv.js';
import { type Legend, legendOf } from '../formats/answer/legend.js';
import { answerToFrame, bundleToFrame } from '../formats/frame/answer.js';
import { JsonWriter } from '../formats/json/writer.js';
import type { Control } from '../model/control.js';
import { faultError } from '../model/errors.js';
import type { AnyAnswer } from '../model/pairing.js';
import type { AnyProblem } from '../model/problem.js';
import type { AnswerParameters } from '../model/request.js';
import type { Asked } from './read.js';

export const FORMATS = ['json', 'csv', 'xlsx', 'frame'] as const;
export type Format = (typeof FORMATS)[number];
type TableFormat = 'csv' | 'xlsx';

export interface Solved extends Asked {
  answer: AnyAnswer;
}

/**
 * Upper estimates of what writing costs. `bytes` and `ms` are for each vertex, and include the checker's lists.
 * `leastMs` covers sending the answer, and for a workbook the loading of its writer.
 */
const WRITING: Record<Format, { bytes: number; ms: number; leastMs: number }> = {
  json: { bytes: 400, ms: 0.001, leastMs: 15 },
  frame: { bytes: 400, ms: 0.001, leastMs: 15 },
  csv: { bytes: 400, ms: 0.002, leastMs: 15 },
  xlsx: { bytes: 3000, ms: 0.05, leastMs: 200 },
};
const BUNDLE_MS_PER_VALUE = 0.0002;

export function vertexCount(problem: AnyProblem): number {
  return 'members' in problem ? problem.members.count : problem.rows.count + problem.cols.count;
}

export function valueCount({ values }: AnyProblem): number {
  return values.kind === 'dense' ? values.cells.length : values.cols.length;
}

export function bytesToWrite(vertices: number, format: Format): number {
  return vertices * WRITING[format].bytes;
}

/** How long before the time limit a solution must be ready, if its answer is to arrive within it. */
export function msToSend({ problem, wants }: Asked, format: Format): number {
  const { ms, leastMs } = WRITING[format];
  return leastMs + vertexCount(problem) * ms + (wants.bundle ? valueCount(problem) * BUNDLE_MS_PER_VALUE : 0);
}

export function assertWritable(format: Format, { bundle }: AnswerParameters): void {
  if (!bundle || format === 'json' || format === 'frame') return;
  throw faultError('invalid_input', {
    text: `A bundle is JSON, but the answer is asked for as ${format}.`,
    place: { parameter: 'bundle' },
    choices: [{ label: 'Answer without the problem', set: { bundle: false } }, { label: 'Ask for JSON' }],
  });
}

export function answerOrBundle({ problem, answer, wants }: Solved): object {
  return wants.bundle ? bundleOf(problem, answer) : answer;
}

/** A whole problem is larger as text than any answer, so `control` is asked for each piece. */
export function writeJson(value: unknown, control: Control): Uint8Array[] {
  const json = new JsonWriter((bytes) => {
    control.checkpoint();
    control.reserve(bytes);
  });
  json.write(value);
  return json.finish();
}

export async function writeTable(
  answer: AnyAnswer,
  format: TableFormat,
  { unmatched }: AnswerParameters,
  legend?: Legend,
): Promise<Uint8Array[]> {
  if (format === 'csv') return [Buffer.from(answerToCsv(answer, { unmatched }))];
  const { answerToWorkbook } = await import('../formats/answer/workbook.js');
  return [await answerToWorkbook(answer, legend)];
}

export function writeAnswer(
  solved: Solved,
  format: Format,
  control: Control,
): Uint8Array[] | Promise<Uint8Array[]> {
  const { problem, answer, wants } = solved;
  if (format === 'json') return writeJson(answerOrBundle(solved), control);
  if (format !== 'frame') return writeTable(answer, format, wants, legendOf(problem, answer));
  if (!wants.bundle) return answerToFrame(answer);
  control.reserve(16 * valueCount(problem));
  return bundleToFrame(problem, answer);
}
