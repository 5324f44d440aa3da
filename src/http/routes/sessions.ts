import type { FastifyInstance, FastifyReply } from 'fastify';
import { holdIn } from '../../sessions/hold.js';
import type { SessionKey } from '../../sessions/record.js';
import { Sessions } from '../../sessions/sessions.js';
import { MEBIBYTE } from '../../settings/index.js';
import { disconnection, JSON_TYPE, payloadOf } from '../exchange.js';
import * as operations from '../openapi/sessions.js';
import { type BySessionId, type ListQuery, type LogQuery, NDJSON_TYPE } from '../openapi/sessions.js';
import type { Routes, Services } from '../services.js';
import { addArrivalRoutes, keyOf, type SessionServices } from './session-arrivals.js';
import { sendDocument, withJsonBody } from './session-bodies.js';

/** Sessions get a share of the memory for requests, up to what the index of one session's arrivals can address. */
const CACHE = { share: 0.25, mostBytes: 2 ** 31 };

export const sessionRoutes: Routes = async (app, common) => {
  const services = { ...common, sessions: createSessions(common) };
  app.addHook('onClose', async () => services.sessions.stop());
  addLifeCycleRoutes(app, services);
  addArrivalRoutes(app, services);
  addReadingRoutes(app, services);
};

function createSessions({ settings, store, pool, metrics, log }: Services): Sessions {
  const { maxArrivals, maxOffline, ...rules } = settings.sessions;
  const memoryBytes = Math.floor(Math.min(CACHE.share * pool.memory.capacityBytes, CACHE.mostBytes));
  const sessions = new Sessions({
    ...rules,
    store: store.sessions,
    limits: { events: maxArrivals, vertices: maxOffline, memoryBytes },
    hold: holdIn(pool.memory, MEBIBYTE),
    onDecided: (count) => metrics.arrivals.inc(count),
    onSweepError: (err) => log.warn({ err }, 'expired sessions could not be removed'),
  });
  pool.memory.evictCaches = () => sessions.cache.evictUnused();
  metrics.gauge('sessions_in_memory', 'Online sessions that are in memory.', () => sessions.cache.size);
  metrics.gauge('sessions_memory_bytes', 'Memory that those sessions hold.', () => sessions.cache.bytes);
  return sessions;
}

async function sendSession(
  reply: FastifyReply,
  services: SessionServices,
  key: SessionKey,
): Promise<FastifyReply> {
  return sendDocument(reply, services, JSON_TYPE, await services.sessions.describe(key));
}

function addLifeCycleRoutes(app: FastifyInstance, services: SessionServices): void {
  const { sessions, pool } = services;

  app.post<{ Headers: { 'idempotency-key'?: string } }>(
    '/v1/sessions',
    { schema: operations.openSession },
    async ({ owner, headers }, reply) => {
      const id = await withJsonBody(reply, services, async (input, options) =>
        sessions.open(owner, await pool.run('sessionSetup', input, options), headers['idempotency-key']),
      );
      return sendSession(reply.code(201).header('location', `/v1/sessions/${id}`), services, { owner, id });
    },
  );

  app.post<BySessionId>(
    '/v1/sessions/:id/offline',
    { schema: operations.changeOffline },
    async (request, reply) => {
      const key = keyOf(request);
      const { terms } = await sessions.header(key);
      return withJsonBody(reply, services, async (input, options) =>
        sessions.change(key, await pool.run('sessionChange', { ...input, terms }, options)),
      );
    },
  );

  app.post<BySessionId>(
    '/v1/sessions/:id/close',
    { schema: operations.closeSession },
    async (request, reply) => {
      await sessions.close(keyOf(request));
      return sendSession(reply, services, keyOf(request));
    },
  );

  app.delete<BySessionId>(
    '/v1/sessions/:id',
    { schema: operations.deleteSession },
    async (request, reply) => {
      await sessions.delete(keyOf(request));
      return reply.code(204).send();
    },
  );
}

function addReadingRoutes(app: FastifyInstance, services: SessionServices): void {
  const { sessions } = services;

  app.get<{ Querystring: ListQuery }>(
    '/v1/sessions',
    { schema: operations.listSessions },
    ({ owner, query }) => sessions.list(owner, query),
  );

  app.get<BySessionId>('/v1/sessions/:id', { schema: operations.getSession }, (request, reply) =>
    sendSession(reply, services, keyOf(request)),
  );

  app.get<BySessionId & { Querystring: LogQuery }>(
    '/v1/sessions/:id/log',
    { schema: operations.getSessionLog },
    async (request, reply) =>
      sendDocument(reply, services, NDJSON_TYPE, await sessions.log(keyOf(request), request.query.after)),
  );

  app.get<BySessionId>(
    '/v1/sessions/:id/certificate',
    { schema: operations.getSessionCertificate },
    async (request, reply) =>
      payloadOf(reply, services, JSON_TYPE, [await certify(keyOf(request), services, disconnection(reply))]),
  );
}

async function certify(
  key: SessionKey,
  { sessions, pool }: SessionServices,
  signal: AbortSignal,
): Promise<Uint8Array> {
  pool.assertRoom();
  const history = await sessions.history(key);
  const reservation = pool.memory.open();
  try {
    const texts: Uint8Array[] = [];
    for await (const text of history.texts) {
      signal.throwIfAborted();
      const bytes = new TextEncoder().encode(text);
      reservation.use(bytes.length);
      texts.push(bytes);
    }
    const { terms, seed } = history.header;
    return await pool.run(
      'sessionCertificate',
      { terms, seed, texts },
      { signal, reservation, transfer: texts },
    );
  } finally {
    reservation.release();
  }
}
