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

/** Reads the trace id from the W3C's header `traceparent`, where an id of zeros stands for none. */
function traceIdOf({ headers }: IncomingMessage): string | undefined {
  return /^(?!ff)[\da-f]{2}-(?!0{32})([\da-f]{32})-[\da-f]{16}-[\da-f]{2}(-|$)/.exec(
    String(headers.traceparent),
  )?.[1];
}

/** Logs and measures each request. Nothing of its headers, query or body is recorded, except ids. */
export function observeRequests(app: FastifyInstance, { metrics, log }: Services): void {
  app.decorateRequest('job', undefined);
  app.addHook('onRequest', (request, reply, done) => {
    const startedAt = performance.now();
    // The header goes on the raw response, so that streams which bypass Fastify carry it too.
    reply.raw.setHeader('x-request-id', request.id);
    reply.raw.once('close', () => {
      const ms = performance.now() - startedAt;
      const { method, id: reqId, owner, job } = request;
      const route = request.routeOptions.url ?? 'unknown';
      const status = reply.raw.headersSent ? reply.raw.statusCode : request.ws ? 101 : CLIENT_GONE;
      metrics.requestSeconds.observe({ method, route, status }, ms / 1000);
      const traceId = traceIdOf(request.raw);
      const line = { reqId, traceId, method, route, status, owner, job, ms: Math.round(ms * 100) / 100 };
      log[POLLED_ROUTES.has(route) ? 'debug' : 'info'](line, 'request');
    });
    done();
  });
}
