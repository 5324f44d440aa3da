import { simulationRequestSchema, simulationSchema } from '../../model/session-simulation.js';
import { JSON_TYPE } from '../exchange.js';
import { describe } from '../openapi/describe.js';
import { noQuery } from '../openapi/sessions.js';
import type { Routes } from '../services.js';
import { withJsonBody } from './session-bodies.js';

const trap = {
  offline: [{ id: 'a' }, { id: 'b' }],
  arrivals: [
    { id: 'q1', candidates: ['a', 'b'] },
    { id: 'q2', candidates: ['a'] },
  ],
  algorithms: ['ranking', 'greedy'],
  runs: 1000,
  seed: 'demo',
};

const trapResults = {
  runs: 1000,
  seed: 'demo',
  order: 'given',
  bound: 2,
  exact: true,
  results: [
    {
      algorithm: 'ranking',
      mean: 1.491,
      confidenceInterval: [1.459962160973972, 1.5220378390260283],
      worst: 1,
      best: 2,
      ratio: 0.7455,
    },
    { algorithm: 'greedy', mean: 1, confidenceInterval: [1, 1], worst: 1, best: 1, ratio: 0.5 },
  ],
};

const schema = describe({
  operationId: 'simulate',
  summary: 'Compare online algorithms on one list of arrivals',
  description: 'Many seeded runs of each algorithm, against what hindsight could earn. Nothing is stored.',
  tag: 'online',
  querystring: noQuery,
  body: { 'application/json': { schema: simulationRequestSchema, examples: { trap } } },
  responses: {
    200: {
      description: 'How each algorithm did.',
      content: { 'application/json': { schema: simulationSchema, examples: { trap: trapResults } } },
    },
  },
  errors: ['unsupported_format', 'time_limit'],
});

export const simulationRoutes: Routes = async (app, services) => {
  app.post('/v1/simulations', { schema }, async (_request, reply) => {
    const results = await withJsonBody(reply, services, (input, options) =>
      services.pool.run('simulation', input, options),
    );
    return reply.type(JSON_TYPE).send(results);
  });
};
