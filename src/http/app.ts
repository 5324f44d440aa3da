import cors from '@fastify/cors';
import websocket from '@fastify/websocket';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from 'fastify';
import { MatchproofError } from '../model/errors.js';
import { STATUS_HEADER, WARNINGS_HEADER } from './accept.js';
import { manageConnections, WebSocketOnlyUpgrade } from './connection.js';
import { registerOpenApi } from './openapi/document.js';
import { restrictAccess } from './plugins/access.js';
import { refuseMalformedHttp, refuseUnknownRoute, sendError, validateWithZod } from './plugins/errors.js';
import { observeRequests, requestIdOf } from './plugins/observe.js';
import { guardOrigin } from './plugins/origin-guard.js';
import { jobRoutes } from './routes/jobs.js';
import { playgroundApiRoutes, playgroundRoutes } from './routes/playground.js';
import { serviceRoutes } from './routes/service.js';
import { sessionRoutes } from './routes/sessions.js';
import { simulationRoutes } from './routes/simulations.js';
import { solveRoutes } from './routes/solve.js';
import type { Routes, Services } from './services.js';

const KEYED_ROUTES: Routes[] = [solveRoutes, jobRoutes, sessionRoutes, simulationRoutes, playgroundApiRoutes];
const WEBSOCKET_MESSAGE_BYTES = 2 ** 20;

export async function buildApp(services: Services): Promise<FastifyInstance> {
  const { settings } = services;
  const app = createServer(services);
  app.setErrorHandler(sendError);
  app.setNotFoundHandler(refuseUnknownRoute);
  app.setValidatorCompiler(validateWithZod);
  // Bodies stay unread until a handler has admitted them.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_request, _stream, done) => done(null));

  // This plugin comes first, as its hooks close the socket of a refused upgrade. Streams end themselves when draining
  // begins.
  await app.register(websocket, {
    options: { maxPayload: WEBSOCKET_MESSAGE_BYTES },
    preClose: (done) => done(),
  });
  observeRequests(app, services);
  guardOrigin(app, settings);
  await allowOrigins(app, settings.access.corsOrigins);
  await registerOpenApi(app);

  await app.register(serviceRoutes, services);
  await app.register(playgroundRoutes, services);
  await app.register(async (keyed) => {
    refuseWhileDraining(keyed, services.draining);
    await restrictAccess(keyed, settings.access);
    for (const routes of KEYED_ROUTES) await keyed.register(routes, services);
  });
  return app;
}

/** Stands in for Fastify's compilers of JSON Schema, which are slow to load. The routes' schemas are zod's. */
function noCompiler(): never {
  throw new Error('No route may have a JSON Schema.');
}

function createServer({ settings, log }: Services): FastifyInstance {
  const app = Fastify({
    loggerInstance: log as FastifyBaseLogger,
    logController: new LogController({ disableRequestLogging: true }),
    genReqId: requestIdOf,
    keepAliveTimeout: settings.keepAliveMs,
    return503OnClosing: false,
    // A store that is slow to open must not fail the start.
    pluginTimeout: 0,
    schemaController: { compilersFactory: { buildValidator: noCompiler, buildSerializer: noCompiler } },
    frameworkErrors: sendError,
    clientErrorHandler: refuseMalformedHttp,
    http: {
      IncomingMessage: WebSocketOnlyUpgrade,
      connectionsCheckingInterval: Math.min(settings.stallTimeoutMs, 5000),
    },
  });
  app.server.headersTimeout = settings.stallTimeoutMs;
  app.server.maxConnections = settings.maxConnections;
  manageConnections(app.server);
  return app;
}

async function allowOrigins(app: FastifyInstance, origins: string[]): Promise<void> {
  if (origins.length === 0) return;
  await app.register(cors, {
    origin: origins.includes('*') ? '*' : origins,
    methods: ['GET', 'POST', 'DELETE'],
    exposedHeaders: ['Location', 'Retry-After', 'X-Request-Id', STATUS_HEADER, WARNINGS_HEADER],
    maxAge: 600,
  });
}

function refuseWhileDraining(app: FastifyInstance, draining: AbortSignal): void {
  app.addHook('onRequest', (_request, reply, done) => {
    if (!draining.aborted) return done();
    reply.header('connection', 'close');
    done(new MatchproofError('unavailable', 'The server is shutting down. Try again.'));
  });
}
