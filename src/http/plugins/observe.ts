import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import type { Services } from '../services.js';

const POLLED_ROUTES = new Set(['/healthz', '/readyz', '/metrics']);
/** What proxies log for a client that left before its response. */
const CLIENT_GONE = 499;

/** A proxy's id is kept if it is plainly an id. */
export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:=-]{1,128}$/.test(given) ? given : randomUUID();
}

/** One log line and one measurement for each request. Neither holds its headers, query or body. */
export function observeRequests(app: FastifyInstance, { metrics, log }: Services): void {
  app.addHook('onRequest', (request, reply, done) => {
    const startedAt = performance.now();
    // On the raw response, so that streams which bypass Fastify carry it too.
    reply.raw.setHeader('x-request-id', request.id);
    reply.raw.once('close', () => {
      const ms = performance.now() - startedAt;
      const { method, id: reqId, owner } = request;
      const route = request.routeOptions.url ?? 'unknown';
      const status = reply.raw.headersSent ? reply.raw.statusCode : request.ws ? 101 : CLIENT_GONE;
      metrics.requestSeconds.observe({ method, route, status }, ms / 1000);
      const line = { reqId, method, route, status, owner, ms: Math.round(ms * 100) / 100 };
      log[POLLED_ROUTES.has(route) ? 'debug' : 'info'](line, 'request');
    });
    done();
  });
}
