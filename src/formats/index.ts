import { PART_NAMES } from '../model/fields.js';
import type { AnyProblem } from '../model/problem.js';
import type { Fields } from '../model/records.js';
import type { AnswerParameters } from '../model/request.js';
import { listed } from '../model/words.js';
import { summaryOf } from './answer/summary.js';
import { detectFormat } from './detect.js';
import type { JsonReader } from './json/reader.js';
import { readObject, readProblemFields } from './json/request.js';
import type { ReadContext } from './resolve/context.js';
import { doubtDistances } from './resolve/doubts.js';
import { drawOfContent } from './resolve/draw.js';
import { invalid, unknownName } from './resolve/faults.js';
import { withQuestions } from './resolve/questions.js';
import { problemFromObject } from './schema.js';
import { readSubmission } from './submission.js';
import { parseJson } from './upload/document.js';
import { readBody, type Submission, type Upload, unwrap } from './upload/index.js';
import { mergeFields } from './upload/query.js';

export { answerToCsv } from './answer/csv.js';
export { JsonWriter } from './json/writer.js';
export { mayBeMultipart } from './upload/index.js';
export type { ReadContext, Upload };

export type Verification = { problem: AnyProblem; answer: unknown } | { log: unknown; certificate: unknown };

export const PROBLEM_PARTS = ['data', 'options', ...PART_NAMES];

export function problemOfSubmission(submission: Submission, given: ReadContext): Promise<AnyProblem> {
  return withQuestions(async (asked) => {
    const context = { ...given, asked };
    const { request, notes, afterResolve = [], findUnknownId } = await readSubmission(submission, context);
    const isTable = ['csv', 'xlsx', 'ods'].includes(notes?.reading?.format ?? '');
    let problem = problemFromObject(request, { ...context, findUnknownId, isTable });
    if (notes) problem.notes = { ...problem.notes, ...notes };
    for (const finish of afterResolve) problem = finish(problem);
    if (!notes) return problem;
    if (notes.places && 'rows' in problem && !problem.trace && !problem.warmStart)
      problem.draw ??= drawOfContent(problem, context);
    const { scores, unlisted, together } = submission.parameters;
    const areValuesPlaces = !notes.parts && (scores ?? unlisted ?? together) === undefined;
    if (notes.places && problem.notes && areValuesPlaces)
      problem.notes.headings = { ...notes.headings, value: 'Choice' };
    doubtDistances(request, problem, { ...context, isTable });
    if (notes.reading) notes.reading.summary = summaryOf(problem);
    return problem;
  });
}

export async function readRequest(
  upload: Upload,
  context: ReadContext,
): Promise<{ problem: AnyProblem; wants: AnswerParameters }> {
  const submission = await unwrap(upload, PROBLEM_PARTS, context);
  return { problem: await problemOfSubmission(submission, context), wants: submission.wants ?? {} };
}

/** What a bundle has beside its problem and answer. */
const BUNDLE_FIELDS = ['version', 'createdAt'];

const anyValue = (json: JsonReader): unknown => json.value();

function verificationFromJson({ data, fields }: Submission, context: ReadContext): Verification {
  const body = parseJson(data, context, (json) =>
    readObject(json, data.name, '{"problem": ..., "answer": ...}', (key) => {
      const known = ['problem', 'answer', 'log', 'certificate', ...BUNDLE_FIELDS];
      if (!known.includes(key)) throw unknownName(key, known, 'The request');
      return key === 'problem' ? readProblemFields(json, context) : json.value();
    }),
  );
  const names = Object.keys(body).filter((key) => !BUNDLE_FIELDS.includes(key));
  const given = listed(names.sort(), 'and');
  if (given === 'answer and problem')
    return {
      problem: problemFromObject(mergeFields(body.problem as Fields, fields), context),
      answer: body.answer,
    };
  if (given !== 'certificate and log')
    throw invalid(
      `Send problem and answer, or log and certificate. This request has ${given || 'none of them'}.`,
    );
  const [idle] = Object.keys(fields);
  if (idle) throw invalid(`${idle} is a field of a problem, and has no use beside a log. Leave it out.`);
  return { log: body.log, certificate: body.certificate };
}

export async function readVerification(upload: Upload, given: ReadContext): Promise<Verification> {
  const context = { ...given, asStated: true };
  const submission = await unwrap(upload, [...PROBLEM_PARTS, 'answer'], context);
  if (submission.answer) {
    const answer = parseJson(submission.answer, context, anyValue);
    return { problem: await problemOfSubmission(submission, context), answer };
  }
  if (
    submission.sides.length === 0 &&
    detectFormat(submission.data, submission.parameters, context) === 'json'
  )
    return verificationFromJson(submission, context);
  throw invalid(
    'A file holds no answer to check. Send multipart/form-data, with the file in "data" and the answer as JSON in "answer".',
  );
}

/** Reads any JSON body, plain or gzip, without the risk that it fills the heap. */
export async function readJson(upload: Upload, context: ReadContext): Promise<unknown> {
  return parseJson(await readBody(upload, context), context, anyValue);
}
