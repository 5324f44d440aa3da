import { z } from 'zod';
import { answerSchema } from '../../model/answer.js';
import { batchSchema, fileQuerySchema } from '../../model/request.js';
import { Batch } from '../../pool/batch.js';
import { assertRoomFor, disconnection, JSON_TYPE, payloadOf, withBody } from '../exchange.js';
import { multipartSchema } from '../openapi/bodies.js';
import { binarySchema, describe, errorSchema } from '../openapi/describe.js';
import { MAX_WEIGHT_EXAMPLES, SQUARE } from '../openapi/examples.js';
import type { Routes } from '../services.js';

const answersSchema = z
  .object({ answers: z.array(z.union([answerSchema, z.object({ error: errorSchema })])) })
  .meta({ id: 'BatchAnswers' });

const schema = describe({
  operationId: 'solveBatch',
  summary: 'Solve many problems in one request',
  description:
    'They are spread over the workers. A problem that fails has `{error}` in the place of its answer.',
  tag: 'solve',
  fileQuery: fileQuerySchema,
  body: {
    'application/json': {
      schema: batchSchema,
      examples: { two: { problems: [SQUARE, { type: 'max-weight', ...MAX_WEIGHT_EXAMPLES.reviewers }] } },
    },
    'application/x-npy': { schema: binarySchema.describe('A 3-D array: problem, row, column.') },
    'multipart/form-data': { schema: multipartSchema },
  },
  responses: {
    200: {
      description: 'The answers, in order.',
      content: { 'application/json': { schema: answersSchema } },
    },
  },
  errors: ['unsupported_format', 'time_limit'],
});

export const batchRoutes: Routes = async (app, services) => {
  app.post('/v1/batch', { schema }, (request, reply) => {
    assertRoomFor(request, services);
    const batch = new Batch(services.pool, services.settings.limits, disconnection(reply));
    return withBody(
      reply,
      services,
      async ({ parcel, reservation }) =>
        payloadOf(reply, services, JSON_TYPE, await batch.answer(parcel, reservation())),
      { divert: ({ parcel, reservation }, length) => batch.startEarly(parcel, length, reservation()) },
    );
  });
};
