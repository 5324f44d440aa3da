// Turns the parts of an upload into one request, as JSON would state it.

import { MatchproofError } from '../model/errors.js';
import type { Question } from '../model/question.js';
import type { Fields } from '../model/records.js';
import { someOf } from '../model/words.js';
import { detectFormat, readFile } from './detect.js';
import { type FileContext, fileContext, requestOfFile, type Stated } from './file/context.js';
import { withUnlisted } from './file/unlisted.js';
import { checkNotForeign } from './json/foreign.js';
import { readProblemFields } from './json/request.js';
import { OPEN_OBJECT } from './json/syntax.js';
import type { ReadContext } from './resolve/context.js';
import { packPairs } from './resolve/pair-table.js';
import { MATRIX, packTable } from './resolve/table.js';
import { fromUnicode } from './text/unicode.js';
import { type Document, parseJson } from './upload/document.js';
import type { Submission } from './upload/index.js';
import { mergeFields } from './upload/query.js';

function isBareList({ bytes }: Document, context: ReadContext): boolean {
  return (
    bytes[0] !== OPEN_OBJECT &&
    /^\s*\[/.test(fromUnicode(bytes.subarray(0, 1024), context).toString('latin1'))
  );
}

function readOwnJson({ data, fields }: Submission, context: ReadContext): Fields {
  const body = parseJson(data, context, (json) => readProblemFields(json, context));
  checkNotForeign(body);
  return mergeFields(body, fields);
}

/** Side parts look into the values, so those that came as plain lists are packed first. */
function packed(request: Fields, { sides }: Submission, context: ReadContext): Fields {
  const { matrix, edges, objective } = request;
  if (sides.length === 0) return request;
  if (Array.isArray(edges)) return { ...request, edges: packPairs(edges, 'edges', context) };
  if (!Array.isArray(matrix)) return request;
  return { ...request, matrix: packTable(matrix, MATRIX, objective === 'max' ? 'max' : 'min', context) };
}

async function readData(
  submission: Submission,
  context: ReadContext,
  listed?: FileContext['listed'],
): Promise<Stated> {
  const { data, stated, parameters } = submission;
  if (stated) return { request: packed(mergeFields(stated, submission.fields), submission, context) };
  const format = detectFormat(data, parameters, context, listed !== undefined);
  if (format === 'json' && parameters.key === undefined && !isBareList(data, context))
    return { request: readOwnJson(submission, context) };
  const file = { ...fileContext(submission, context), listed };
  const content = await readFile(format, data, file);
  const { ignored = [], titles = [], ...notes } = content.notes ?? {};
  const layout = notes.places ? 'choices' : 'matrix' in content ? 'matrix' : 'edges';
  const remarks = titles.length > 0 ? [`Passed over as a title: ${someOf(titles, 3)}.`] : [];
  return {
    request: requestOfFile(withUnlisted(content, file), file),
    notes: { ...notes, remarks, reading: { format, layout, ignored } },
  };
}

/** The questions about the main file name it as their part. */
async function readMain(
  submission: Submission,
  context: ReadContext,
  listed?: FileContext['listed'],
): Promise<Stated> {
  const earlier = context.asked?.length ?? 0;
  const name = (questions: Question[] = []): void => {
    for (const question of questions) question.place = { part: 'data', ...question.place };
  };
  try {
    return await readData(submission, context, listed);
  } catch (error) {
    if (error instanceof MatchproofError) name(error.questions);
    throw error;
  } finally {
    name(context.asked?.slice(earlier));
  }
}

export async function readSubmission(
  submission: Submission,
  context: ReadContext,
): Promise<Stated & Pick<ReadContext, 'findUnknownId'>> {
  const { sides, parameters, fields } = submission;
  const isAlone = sides.length === 0 && Object.keys(parameters).length === 0;
  if (isAlone && !Object.values(fields).some((field) => typeof field === 'object'))
    return readMain(submission, context);
  return (await import('./sides/index.js')).readWithSides(submission, context, readMain);
}
