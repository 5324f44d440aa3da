import * as z from 'zod';
import { type Content, describe } from '../openapi/describe.js';
import type { Routes } from '../services.js';

const readinessSchema = z
  .object({
    status: z.enum(['ready', 'draining', 'no_workers']),
    pool: z.object({ workers: z.int(), busy: z.int(), queued: z.int() }),
    store: z
      .object({ kind: z.enum(['sqlite', 'postgres']), available: z.boolean() })
      .describe('Solving needs no store, so one that is unavailable does not make the server unready.'),
  })
  .meta({ id: 'Readiness' });

function readiness(status: string): Content {
  const example = {
    status,
    pool: { workers: 2, busy: 0, queued: 0 },
    store: { kind: 'sqlite', available: true },
  };
  return { 'application/json': { schema: readinessSchema, examples: { [status]: example } } };
}

export const serviceRoutes: Routes = async (app, { pool, store, metrics, leaving }) => {
  const alive = describe({
    operationId: 'getHealth',
    summary: 'Say that the process is alive',
    tag: 'service',
    responses: {
      200: {
        description: 'It is.',
        content: {
          'application/json': {
            schema: z.object({ status: z.literal('ok') }),
            examples: { ok: { status: 'ok' } },
          },
        },
      },
    },
  });
  app.get('/healthz', { schema: alive }, async () => ({ status: 'ok' }));

  const ready = describe({
    operationId: 'getReadiness',
    summary: 'Say whether this server should get requests',
    tag: 'service',
    responses: {
      200: { description: 'It should.', content: readiness('ready') },
      503: { description: 'It is shutting down, or has no workers.', content: readiness('draining') },
    },
  });
  app.get('/readyz', { schema: ready }, async (_request, reply): Promise<z.infer<typeof readinessSchema>> => {
    const { kind, available } = await store.status();
    const workers = pool.status();
    const status = leaving.aborted ? 'draining' : workers.workers === 0 ? 'no_workers' : 'ready';
    if (status !== 'ready') reply.code(503).header('retry-after', 1);
    return { status, pool: workers, store: { kind, available } };
  });

  const measured = describe({
    operationId: 'getMetrics',
    summary: 'Give the metrics to Prometheus',
    tag: 'service',
    errors: ['forbidden'],
    responses: {
      200: {
        description: 'Prometheus’s text format.',
        content: {
          'text/plain': {
            schema: z.string(),
            examples: { cut: '# TYPE matchproof_queue_depth gauge\nmatchproof_queue_depth 0\n' },
          },
        },
      },
    },
  });
  app.get('/metrics', { schema: measured }, (_request, reply) => {
    reply.type(metrics.registry.contentType);
    return metrics.registry.metrics();
  });

  const specified = describe({
    operationId: 'getOpenApi',
    summary: 'Give this document',
    tag: 'service',
    errors: ['forbidden'],
    responses: {
      200: {
        description: 'OpenAPI 3.1.',
        content: {
          'application/json': { schema: z.looseObject({}), examples: { cut: { openapi: '3.1.0' } } },
        },
      },
    },
  });
  app.get('/openapi.json', { schema: specified }, async () => app.swagger());
};
