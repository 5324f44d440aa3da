import * as z from 'zod';
import { answerSchema, verdictSchema } from '../../model/answer.js';
import { errorSchema } from '../../model/error-schema.js';
import { pairingAnswerSchema } from '../../model/pairing.js';
import { batchSchema, fileQuerySchema, stableSchema, verifyRequestSchema } from '../../model/request.js';
import {
  answerResponse,
  anyAnswerSchema,
  anyProblemSchema,
  bundleSchema,
  FRAME_CONTENT,
  formSchema,
  PAIRING_CONTENT,
  PROBLEM_ERRORS,
  problemContent,
  sideTablesSchema,
} from './bodies.js';
import { binarySchema, describe } from './describe.js';
import {
  ASSIGNMENT_EXAMPLES,
  MARKS_ANSWER,
  MAX_WEIGHT_EXAMPLES,
  REVIEWERS_ANSWER,
  ROOMMATES_ANSWER,
  SQUARE,
  SQUARE_ANSWER,
  STABLE_EXAMPLES,
} from './examples.js';

const tag = 'solve';
const fileQuery = fileQuerySchema;

const batchAnswersSchema = z
  .object({
    answers: z.array(
      z.union([answerSchema, pairingAnswerSchema, bundleSchema, z.object({ error: errorSchema })]),
    ),
  })
  .meta({ id: 'BatchAnswers' });

export const SOLVE_OPERATIONS = {
  assignment: describe({
    operationId: 'solveAssignment',
    summary: 'Solve an assignment problem',
    description:
      'By default, the least total that fills the smaller side. A file takes its scalar fields from the query.',
    tag,
    fileQuery,
    body: problemContent(ASSIGNMENT_EXAMPLES),
    responses: { 200: answerResponse(answerSchema, { square: SQUARE_ANSWER }) },
    errors: PROBLEM_ERRORS,
  }),
  'max-weight': describe({
    operationId: 'solveMaxWeight',
    summary: 'Find a matching of the greatest weight',
    description: 'The same as /v1/assignment, but by default the greatest total, of any number of pairs.',
    tag,
    fileQuery,
    body: problemContent(MAX_WEIGHT_EXAMPLES),
    responses: { 200: answerResponse(answerSchema, { reviewers: REVIEWERS_ANSWER }) },
    errors: PROBLEM_ERRORS,
  }),
  pairing: describe({
    operationId: 'solvePairing',
    summary: 'Pair the members of one group',
    description:
      'Matching in a general graph. By default as many pairs as possible, and then the least total.',
    tag,
    fileQuery,
    body: PAIRING_CONTENT,
    responses: { 200: answerResponse(pairingAnswerSchema, { roommates: ROOMMATES_ANSWER }) },
    errors: PROBLEM_ERRORS,
  }),
  stable: describe({
    operationId: 'solveStable',
    summary: 'Find a stable matching',
    description:
      'Each row gets at most one column, and no row and column would both rather have each other. ' +
      'As files, send the rows’ choices as `data`, with the part `colChoices` or a column of `priority`.',
    tag,
    fileQuery,
    body: problemContent(STABLE_EXAMPLES, stableSchema, null),
    responses: { 200: answerResponse(answerSchema, { marks: MARKS_ANSWER }) },
    errors: PROBLEM_ERRORS,
  }),
  solve: describe({
    operationId: 'solve',
    summary: 'Solve a problem of any type',
    description: 'The problem’s `type` picks one of the routes above. Without it, this is /v1/assignment.',
    tag,
    fileQuery,
    body: problemContent(ASSIGNMENT_EXAMPLES, anyProblemSchema),
    responses: { 200: answerResponse(anyAnswerSchema, { square: SQUARE_ANSWER }) },
    errors: PROBLEM_ERRORS,
  }),
  batch: describe({
    operationId: 'solveBatch',
    summary: 'Solve many problems in one request',
    description:
      'They are spread over the workers. A problem that fails has `{error}` in the place of its answer.',
    tag,
    fileQuery,
    body: {
      'application/json': {
        schema: batchSchema,
        examples: { two: { problems: [SQUARE, { type: 'max-weight', ...MAX_WEIGHT_EXAMPLES.reviewers }] } },
      },
      'application/x-npy': { schema: binarySchema.describe('A 3-D array: problem, row, column.') },
      'multipart/form-data': { schema: formSchema },
      ...FRAME_CONTENT,
    },
    responses: {
      200: {
        description: 'The answers, in order.',
        content: {
          'application/json': {
            schema: batchAnswersSchema,
            examples: { two: { answers: [SQUARE_ANSWER, REVIEWERS_ANSWER] } },
          },
          ...FRAME_CONTENT,
        },
      },
    },
    errors: ['ambiguous_input', 'unsupported_format', 'time_limit'],
  }),
  read: describe({
    operationId: 'readProblem',
    summary: 'Show how a request is understood',
    description:
      'Takes what the solving routes take, and solves nothing. `type` picks the defaults, which are those of ' +
      '/v1/assignment without it.',
    tag,
    fileQuery,
    body: problemContent(ASSIGNMENT_EXAMPLES, anyProblemSchema),
    responses: {
      200: {
        description: 'The problem, complete in itself: solving it gives the same total.',
        content: {
          'application/json': {
            schema: anyProblemSchema,
            examples: {
              square: { type: 'assignment', objective: 'min', size: 'full', rows: 2, cols: 2, ...SQUARE },
            },
          },
        },
      },
    },
    errors: ['ambiguous_input', 'unsupported_format', 'time_limit', 'numeric_range'],
  }),
  verify: describe({
    operationId: 'verify',
    summary: 'Check an answer, a bundle, or an online run',
    description:
      'The verdict is that of exact arithmetic. A faulty answer is no error: it is a 200 with `valid: false`.',
    tag,
    fileQuery,
    body: {
      'application/json': {
        schema: verifyRequestSchema,
        examples: { square: { problem: SQUARE, answer: SQUARE_ANSWER } },
      },
      'multipart/form-data': {
        schema: sideTablesSchema.extend({ answer: binarySchema.describe('The answer, as JSON.') }),
      },
      ...FRAME_CONTENT,
    },
    responses: {
      200: {
        description: 'The verdict.',
        content: {
          'application/json': {
            schema: verdictSchema,
            examples: { square: { valid: true, gap: 0, tolerance: 0 } },
          },
        },
      },
    },
    errors: ['ambiguous_input', 'unsupported_format', 'time_limit'],
  }),
};
