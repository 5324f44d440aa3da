import type { OutgoingHttpHeaders } from 'node:http';
import type { Socket } from 'node:net';
import type { WebSocket } from '@fastify/websocket';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { MatchproofError } from '../../model/errors.js';
import type { Decision } from '../../model/session.js';
import { MAX_ARRIVAL_BYTES } from '../../online/parse-arrival.js';
import { holdIn } from '../../sessions/hold.js';
import type { SessionKey } from '../../sessions/record.js';
import type { Sessions } from '../../sessions/sessions.js';
import { answerStream, type Send, type StreamRules } from '../../sessions/stream/answer-stream.js';
import { Inbox } from '../../sessions/stream/inbox.js';
import { LineSplitter } from '../../sessions/stream/line-splitter.js';
import { inviteBody } from '../connection.js';
import { SMALL_BODY_BYTES, withBody } from '../exchange.js';
import { type BySessionId, NDJSON_TYPE, sendArrivals, streamArrivals } from '../openapi/sessions.js';
import type { Services } from '../services.js';

const STREAM_TYPES = /^application\/(x-)?(ndjson|jsonl|jsonlines)\s*(;|$)/i;
/** At shutdown, how long a client has to read a stream's last line before its connection is cut. */
const LAST_READ_MS = 2000;
/** The header and mask of a client's ping or pong. */
const CONTROL_FRAME_BYTES = 6;
const CLOSE_CODES = { goingAway: 1001, policyViolation: 1008, internalError: 1011, tryAgainLater: 1013 };

type SessionRequest = FastifyRequest<BySessionId>;

export interface SessionServices extends Services {
  sessions: Sessions;
}

export function keyOf({ owner, params }: SessionRequest): SessionKey {
  return { owner, id: params.id };
}

export function addArrivalRoutes(app: FastifyInstance, services: SessionServices): void {
  app.post<BySessionId>('/v1/sessions/:id/arrivals', { schema: sendArrivals }, (request, reply) => {
    const { 'content-type': type = '', 'content-encoding': encoding = 'identity' } = request.headers;
    if (encoding.toLowerCase() !== 'identity') {
      throw new MatchproofError(
        'unsupported_format',
        'Arrivals cannot be compressed. Send them without Content-Encoding.',
      );
    }
    return STREAM_TYPES.test(type)
      ? answerLines(request, reply, services)
      : answerOne(request, reply, services);
  });

  app.route<BySessionId>({
    method: 'GET',
    url: '/v1/sessions/:id/stream',
    schema: streamArrivals,
    // The session is looked up before the upgrade, so that a missing one is a plain 404.
    preHandler: async (request) => {
      await services.sessions.header(keyOf(request));
    },
    handler() {
      throw new MatchproofError(
        'invalid_input',
        'This route takes a WebSocket. Over plain HTTP, POST to /arrivals.',
      );
    },
    wsHandler: (socket, request) => answerMessages(socket, request as SessionRequest, services),
  });
}

async function answerOne(
  request: SessionRequest,
  reply: FastifyReply,
  services: SessionServices,
): Promise<Decision> {
  const [outcome] = await withBody(
    reply,
    services,
    ({ parcel }) => services.sessions.arrive(keyOf(request), [Buffer.concat(parcel.chunks)]),
    { maxBytes: MAX_ARRIVAL_BYTES },
  );
  if (outcome instanceof MatchproofError) throw outcome;
  return outcome;
}

async function answerLines(
  request: SessionRequest,
  reply: FastifyReply,
  services: SessionServices,
): Promise<void> {
  await services.sessions.header(keyOf(request));
  const [upload, response] = [request.raw, reply.raw];
  reply.type(NDJSON_TYPE).headers({ 'cache-control': 'no-store', 'x-accel-buffering': 'no' }).hijack();
  if (upload.socket.destroyed) return;
  inviteBody(response);
  response.writeHead(200, reply.getHeaders() as OutgoingHttpHeaders).flushHeaders();

  const inbox = new Inbox(upload, holdIn(services.pool.memory, SMALL_BODY_BYTES));
  const lines = new LineSplitter(inbox, MAX_ARRIVAL_BYTES);
  upload.on('data', (chunk: Buffer) => lines.write(chunk));
  upload.on('end', () => {
    lines.flush();
    inbox.end();
  });
  response.on('close', () => inbox.discard());
  // A space before the next line is still JSON, where a blank line would trip a simple reader.
  const heartbeat = setInterval(
    () => response.writableLength === 0 && response.write(' '),
    services.settings.heartbeatMs,
  );
  const send: Send = (replies, done) => {
    heartbeat.refresh();
    response.write(`${replies.join('\n')}\n`, done);
  };
  const failure = await answerStream(inbox, send, rulesOf(request, services));
  clearInterval(heartbeat);
  response.end();
  if (!failure) return;
  const isOver = (): boolean => upload.complete && response.writableFinished;
  cutOffLater(() => {
    if (!isOver()) upload.socket.destroy();
  }, services);
}

async function answerMessages(
  socket: WebSocket,
  request: SessionRequest,
  services: SessionServices,
): Promise<void> {
  const inbox = new Inbox(socket, holdIn(services.pool.memory, SMALL_BODY_BYTES));
  chargeUnfinishedMessages(socket, request.raw.socket, inbox);
  socket.on('message', (message: Buffer) => inbox.push(message));
  socket.on('close', () => inbox.discard());
  const heartbeat = setInterval(
    () => socket.bufferedAmount === 0 && socket.ping(),
    services.settings.heartbeatMs,
  );
  const send: Send = (replies, done) => {
    request.raw.socket.cork();
    for (const [position, text] of replies.entries())
      socket.send(text, position === replies.length - 1 ? done : undefined);
    request.raw.socket.uncork();
  };
  const failure = await answerStream(inbox, send, rulesOf(request, services));
  clearInterval(heartbeat);
  if (!failure) return;
  socket.close(services.draining.aborted ? CLOSE_CODES.goingAway : closeCodeOf(failure), failure.code);
  cutOffLater(() => socket.terminate(), services);
}

function closeCodeOf({ status }: MatchproofError): number {
  if (status < 500) return CLOSE_CODES.policyViolation;
  return status === 503 ? CLOSE_CODES.tryAgainLater : CLOSE_CODES.internalError;
}

/** The WebSocket library keeps a message's parts out of sight, so they are counted as they come off the wire. */
function chargeUnfinishedMessages(socket: WebSocket, connection: Socket, inbox: Inbox): void {
  let bytes = 0;
  const count = (more: number): void => {
    bytes = Math.max(0, bytes + more);
    inbox.holdUnfinished(bytes);
  };
  connection.prependListener('data', (chunk: Buffer) => count(chunk.length));
  for (const frame of ['ping', 'pong'])
    socket.on(frame, (payload: Buffer) => count(-CONTROL_FRAME_BYTES - payload.length));
  socket.on('message', () => {
    bytes = 0;
  });
}

/** Closing a connection that has unread input resets it, and the client would lose the last replies. */
function cutOffLater(cutOff: () => void, { settings, draining }: Services): void {
  const run = (): void => {
    draining.removeEventListener('abort', hurry);
    cutOff();
  };
  const hurry = (): void => void setTimeout(run, LAST_READ_MS).unref();
  setTimeout(run, Math.max(LAST_READ_MS, settings.stallTimeoutMs)).unref();
  if (draining.aborted) hurry();
  else draining.addEventListener('abort', hurry);
}

function rulesOf(request: SessionRequest, { sessions, settings, draining }: SessionServices): StreamRules {
  const key = keyOf(request);
  return {
    arrive: (arrivals) => sessions.arrive(key, arrivals),
    explain(error) {
      if (error instanceof MatchproofError) return error;
      request.log.error({ err: error }, 'a stream of arrivals failed');
      return new MatchproofError('internal', 'The stream failed unexpectedly. See the server’s log.');
    },
    requestId: request.id,
    stallTimeoutMs: settings.stallTimeoutMs,
    draining,
  };
}
