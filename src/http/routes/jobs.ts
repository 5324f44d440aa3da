import { Readable } from 'node:stream';
import { Gauge } from 'prom-client';
import { discard } from '../../engine/bytes.js';
import { FORMATS } from '../../engine/write.js';
import { eventsOf } from '../../jobs/events.js';
import { Jobs } from '../../jobs/index.js';
import type { AnswerParameters } from '../../model/request.js';
import type { JobStore } from '../../store/job-store.js';
import type { PageRequest } from '../../store/paging.js';
import { pause } from '../../store/pause.js';
import { describeAnswer, negotiateFormat } from '../accept.js';
import { assertWithin, declaredLength } from '../body.js';
import { cutOffIfUnread } from '../connection.js';
import { disconnection, holdUntilSent, withBody } from '../exchange.js';
import { JOB_OPERATIONS as operations } from '../openapi/jobs.js';
import type { Routes } from '../services.js';

interface OneJob {
  Params: { id: string };
}

const SCRAPE_PATIENCE_MS = 250;

/** While the store is slow or down, the gauge keeps its last value and does not hold up the scrape. */
function openJobsGauge(jobs: JobStore): Gauge {
  let reading: Promise<void> | undefined;
  const gauge: Gauge = new Gauge({
    name: 'matchproof_open_jobs',
    help: 'Jobs that are queued or running, on all replicas together.',
    registers: [],
    collect() {
      reading ??= jobs
        .countOpen()
        .then((count) => gauge.set(count))
        .catch(() => {})
        .finally(() => {
          reading = undefined;
        });
      return Promise.race([reading, pause(SCRAPE_PATIENCE_MS)]);
    },
  });
  return gauge;
}

export const jobRoutes: Routes = async (app, services) => {
  const { settings, store, pool, log, metrics, draining } = services;
  const jobs = new Jobs(store, { settings: settings.jobs, pool, log, draining });
  app.addHook('onListen', async () => jobs.start());
  app.addHook('preClose', () => jobs.stop());
  metrics.registry.registerMetric(openJobsGauge(store.jobs));
  app.addHook<Partial<OneJob>>('onRequest', (request, _reply, done) => {
    // Other text in a path is the caller's own, and stays out of the log.
    request.job = /^[\da-f-]{36}$/.exec(request.params?.id ?? '')?.[0];
    done();
  });

  app.post<{ Headers: { 'idempotency-key'?: string } }>(
    '/v1/jobs',
    { schema: operations.create },
    async ({ raw, owner, headers: { 'idempotency-key': key } }, reply) => {
      const length = declaredLength(raw) ?? 0;
      assertWithin(length, settings.limits.bodyBytes);
      await jobs.assertRoom(owner, key, length);
      const job = await withBody(
        reply,
        services,
        ({ parcel }) => jobs.submit(owner, key, parcel).finally(() => discard(parcel.chunks)),
        { bytesPerBodyByte: 1 },
      );
      reply.request.job = job.id;
      reply.code(202).header('location', `/v1/jobs/${job.id}`);
      return job;
    },
  );

  app.get<{ Querystring: PageRequest }>('/v1/jobs', { schema: operations.list }, ({ owner, query }) =>
    jobs.list(owner, query),
  );

  app.get<OneJob>('/v1/jobs/:id', { schema: operations.get }, ({ owner, params }) =>
    jobs.get(owner, params.id),
  );

  app.get<OneJob & { Querystring: AnswerParameters }>(
    '/v1/jobs/:id/answer',
    { schema: operations.answer },
    async ({ owner, params, query, method }, reply) => {
      const format = negotiateFormat(reply, FORMATS);
      const reservation = pool.memory.open();
      let unsentBytes = 0;
      try {
        const work = { signal: disconnection(reply), reservation };
        const answer = await jobs.answer(owner, params.id, format, query, work);
        unsentBytes = answer.length;
        describeAnswer(reply, format, answer).header('content-length', answer.length);
        cutOffIfUnread(reply.raw, settings);
        return Readable.from(method === 'HEAD' ? [] : jobs.deliver(params.id, answer), { objectMode: false });
      } finally {
        holdUntilSent(reservation, unsentBytes, reply);
      }
    },
  );

  app.get<OneJob>(
    '/v1/jobs/:id/events',
    { schema: operations.events, exposeHeadRoute: false },
    async ({ owner, params }, reply) => {
      const job = await jobs.get(owner, params.id);
      reply.type('text/event-stream').headers({ 'cache-control': 'no-store', 'x-accel-buffering': 'no' });
      return eventsOf(jobs, job, settings.heartbeatMs, draining);
    },
  );

  app.post<OneJob>('/v1/jobs/:id/cancel', { schema: operations.cancel }, ({ owner, params }) =>
    jobs.cancel(owner, params.id),
  );

  app.delete<OneJob>('/v1/jobs/:id', { schema: operations.delete }, async ({ owner, params }, reply) => {
    await jobs.delete(owner, params.id);
    return reply.code(204).send();
  });
};
