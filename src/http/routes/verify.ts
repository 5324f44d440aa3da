import { z } from 'zod';
import { verdictSchema } from '../../model/answer.js';
import { fileQuerySchema, verifyRequestSchema } from '../../model/request.js';
import { assertRoomFor, disconnection, JSON_TYPE, withBody } from '../exchange.js';
import { multipartSchema } from '../openapi/bodies.js';
import { describe } from '../openapi/describe.js';
import { SQUARE, SQUARE_ANSWER } from '../openapi/examples.js';
import type { Routes } from '../services.js';

const schema = describe({
  operationId: 'verify',
  summary: 'Check an answer, or an online run',
  description:
    'The verdict is that of exact arithmetic. A faulty answer is no error: it is a 200 with `valid: false`.',
  tag: 'solve',
  fileQuery: fileQuerySchema,
  body: {
    'application/json': {
      schema: verifyRequestSchema,
      examples: { square: { problem: SQUARE, answer: SQUARE_ANSWER } },
    },
    'multipart/form-data': {
      schema: multipartSchema.extend({ answer: z.string().describe('The answer, as JSON.') }),
    },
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
});

export const verifyRoutes: Routes = async (app, services) => {
  app.post('/v1/verify', { schema }, (request, reply) => {
    assertRoomFor(request, services);
    return withBody(reply, services, async ({ parcel, reservation }) => {
      const options = { signal: disconnection(reply), reservation: reservation(), transfer: parcel.chunks };
      const verdict = await services.pool.run('verify', parcel, options);
      reply.type(JSON_TYPE);
      return verdict;
    });
  });
};
