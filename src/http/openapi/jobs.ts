import * as z from 'zod';
import { jobPageSchema, jobSchema } from '../../model/job.js';
import { fileQuerySchema } from '../../model/request.js';
import {
  answerResponse,
  anyAnswerSchema,
  anyProblemSchema,
  bundleSchema,
  PROBLEM_ERRORS,
  problemContent,
} from './bodies.js';
import { describe } from './describe.js';
import { ASSIGNMENT_EXAMPLES, SQUARE_ANSWER } from './examples.js';

const tag = 'jobs';
const params = z.object({ id: z.string().describe('The job’s id.') });
const job = { 'application/json': { schema: jobSchema } };

const [RUNNING] = (jobSchema.meta()?.examples ?? []) as unknown[];

const flag = (description: string): z.ZodType =>
  z
    .stringbool({ truthy: ['true'], falsy: ['false'] })
    .optional()
    .describe(description);

export const JOB_OPERATIONS = {
  create: describe({
    operationId: 'createJob',
    summary: 'Solve a problem in the background',
    description:
      'Takes any body that a solving route takes, with `type` to pick one, and stores it before it answers. A fault in a small body is ' +
      'refused here. Any other fails the job, with the error that /v1/assignment would give. ' +
      'A job whose answer would go past the limit on space fails with `too_large`.',
    tag,
    headers: z.looseObject({
      'idempotency-key': z
        .string()
        .min(1)
        .max(255)
        .optional()
        .describe('Makes a retry safe: the same request under the same key gives the same job.'),
    }),
    fileQuery: fileQuerySchema,
    body: problemContent(ASSIGNMENT_EXAMPLES, anyProblemSchema),
    responses: {
      202: { description: 'The job is stored.', content: job, headers: { Location: 'The job’s path.' } },
    },
    errors: ['ambiguous_input', 'unsupported_format', 'numeric_range', 'conflict'],
  }),
  list: describe({
    operationId: 'listJobs',
    summary: 'List your jobs, newest first',
    tag,
    querystring: z.strictObject({
      cursor: z.string().optional().describe('The `next` of the page before.'),
      limit: z.coerce.number().int().min(1).max(1000).default(100).describe('The most jobs on a page.'),
    }),
    responses: {
      200: {
        description: 'A page.',
        content: {
          'application/json': { schema: jobPageSchema, examples: { one: { items: [RUNNING], next: null } } },
        },
      },
    },
    errors: ['invalid_input'],
  }),
  get: describe({
    operationId: 'getJob',
    summary: 'Give a job’s state and progress',
    tag,
    params,
    responses: { 200: { description: 'The job.', content: job } },
    errors: ['not_found'],
  }),
  answer: describe({
    operationId: 'getJobAnswer',
    summary: 'Give a job’s answer',
    description:
      'What the solving route would give. A failed job gives its error. One that has not ended, or was cancelled, gives `conflict`.',
    tag,
    params,
    querystring: z.object({
      unmatched: flag(
        'Whether a CSV also has a line for each row and column that is in no pair. By default, as submitted.',
      ),
      bundle: flag('`false` gives only the answer of a job that was submitted with `bundle=true`.'),
    }),
    responses: { 200: answerResponse(z.union([anyAnswerSchema, bundleSchema]), { square: SQUARE_ANSWER }) },
    errors: ['not_found', 'conflict', 'invalid_input', 'too_large', 'overloaded', ...PROBLEM_ERRORS],
  }),
  events: describe({
    operationId: 'followJob',
    summary: 'Follow a job as server-sent events',
    description:
      'Every event’s data is the job. Events are named `progress` until the last, which is `succeeded`, ' +
      '`failed` or `cancelled`, and is also sent after the job has ended. Reopen a stream that ends without it.',
    tag,
    params,
    responses: {
      200: {
        description: 'The events.',
        content: {
          'text/event-stream': {
            schema: z.string(),
            examples: { first: `event: progress\ndata: ${JSON.stringify(RUNNING)}\n\n` },
          },
        },
      },
    },
    errors: ['not_found'],
  }),
  cancel: describe({
    operationId: 'cancelJob',
    summary: 'Cancel a job',
    description: 'A job that has ended stays as it is.',
    tag,
    params,
    responses: { 200: { description: 'The job, which has now ended.', content: job } },
    errors: ['not_found'],
  }),
  delete: describe({
    operationId: 'deleteJob',
    summary: 'Remove an ended job and its answer',
    tag,
    params,
    responses: { 204: { description: 'It is gone.' } },
    errors: ['not_found', 'conflict'],
  }),
};
