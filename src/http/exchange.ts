import { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { byteLengthOf, discard } from '../engine/bytes.js';
import type { Reply } from '../engine/index.js';
import type { Format } from '../engine/write.js';
import { readQuery } from '../formats/upload/query.js';
import { MatchproofError } from '../model/errors.js';
import type { Reservation } from '../pool/memory.js';
import type { BodySink, Parcel } from '../pool/parcel.js';
import type { RunOptions } from '../pool/pool.js';
import { CONTENT_TYPE_OF, describeAnswer } from './accept.js';
import { assertWithin, declaredLength, readBody } from './body.js';
import { cutOffIfUnread, inviteBody } from './connection.js';
import type { Services } from './services.js';

/** Bodies up to this size are bounded by the limits on connections and the queue, so memory never refuses them. */
export const SMALL_BODY_BYTES = 32 * 1024;
/**
 * This estimate covers a body, the numbers that are read from it, and the solver's memory. The worker asks for more if
 * it must.
 */
const LIKELY_BYTES_PER_BODY_BYTE = 2.6;

export const JSON_TYPE = CONTENT_TYPE_OF.json;

export interface Received {
  parcel: Parcel;
  /** Gives the body's share of memory, which is held until `use` has settled. */
  reservation(): Reservation;
}

interface BodyOptions {
  maxBytes?: number;
  bytesPerBodyByte?: number;
  /** Sees how a body of known length starts. If it returns a sink, that takes all of it. */
  divert?: (start: Received, length: number) => BodySink | undefined;
}

/**
 * Admits a body by the memory that it will need, reads it, and lends it to `use`.
 * A result that is large stays charged until the response has ended.
 */
export async function withBody<Result>(
  reply: FastifyReply,
  { settings, pool }: Services,
  use: (received: Received) => Promise<Result>,
  {
    maxBytes = settings.limits.bodyBytes,
    bytesPerBodyByte = LIKELY_BYTES_PER_BODY_BYTE,
    divert,
  }: BodyOptions = {},
): Promise<Result> {
  const { raw, headers, query } = reply.request;
  const length = declaredLength(raw) ?? 0;
  assertWithin(length, maxBytes);
  // A typo in the query is refused before a long upload starts.
  if (
    (length > SMALL_BODY_BYTES || headers.expect) &&
    reply.request.routeOptions.schema?.operation?.fileQuery
  )
    readQuery(query as Parcel['query']);
  let held = length > SMALL_BODY_BYTES ? pool.memory.admit(length, bytesPerBodyByte * length) : undefined;
  const reservation = (): Reservation => {
    held ??= pool.memory.open();
    return held;
  };
  let grown = 0;
  const onGrowth = (bytes: number): void => {
    grown += bytes;
    if (grown <= SMALL_BODY_BYTES) return;
    pool.memory.makeRoomFor(bytes);
    reservation().use(bytes);
  };
  const receivedOf = (chunks: Uint8Array[]): Received => ({
    parcel: {
      chunks,
      contentType: headers['content-type'],
      contentEncoding: headers['content-encoding'],
      query: query as Parcel['query'],
    },
    reservation,
  });
  let unsentBytes = 0;
  let chunks: Uint8Array[] = [];
  try {
    inviteBody(reply.raw);
    chunks = await readBody(raw, {
      maxBytes,
      stallTimeoutMs: settings.stallTimeoutMs,
      onGrowth,
      divert: divert && ((first) => divert(receivedOf([first]), length)),
    });
    // From here on, the task that takes the body accounts for it.
    held?.free(grown);
    const result = await use(receivedOf(chunks));
    unsentBytes = Number(reply.getHeader('content-length') ?? 0);
    return result;
  } finally {
    discard(chunks);
    if (held) holdUntilSent(held, unsentBytes, reply);
  }
}

/** Reads a body, and gives `run` what a task needs to take it over. */
export function withTask<Result>(
  reply: FastifyReply,
  services: Services,
  run: (parcel: Parcel, options: RunOptions) => Promise<Result>,
  bodyOptions?: BodyOptions,
): Promise<Result> {
  assertRoomFor(reply.request, services);
  return withBody(
    reply,
    services,
    ({ parcel, reservation }) =>
      run(parcel, { signal: disconnection(reply), reservation: reservation(), transfer: parcel.chunks }),
    bodyOptions,
  );
}

/** Gives back all but `unsentBytes` now, and those when the response has ended. */
export function holdUntilSent(reservation: Reservation, unsentBytes: number, { raw }: FastifyReply): void {
  const keptBytes = raw.closed || raw.destroyed ? 0 : unsentBytes;
  reservation.release(keptBytes);
  if (keptBytes > 0) raw.once('close', () => reservation.release());
}

/** Aborts if the client leaves before its response has ended. Fastify's `request.signal` fires on every POST. */
export function disconnection({ raw }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  const onClose = (): void => {
    if (!raw.writableFinished)
      controller.abort(new MatchproofError('request_timeout', 'The client closed the connection.'));
  };
  if (raw.destroyed) onClose();
  else raw.once('close', onClose);
  return controller.signal;
}

/** Sets the headers for `chunks` and returns the payload. A client that stops reading it is cut off. */
export function payloadOf(
  reply: FastifyReply,
  { settings }: Services,
  type: string,
  chunks: Uint8Array[],
): Buffer | Readable {
  const length = byteLengthOf(chunks);
  reply.type(type).header('content-length', length);
  if (length > SMALL_BODY_BYTES) cutOffIfUnread(reply.raw, settings);
  // Left to the collector, large answers cost the event loop a full collection every 64 MB.
  if (chunks.length > 1) reply.raw.once('finish', () => discard(chunks));
  const buffers = chunks.map((chunk) => Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length));
  return buffers.length === 1 ? buffers[0] : Readable.from(buffers);
}

export function answerPayload(
  reply: FastifyReply,
  services: Services,
  format: Format,
  { chunks, status }: Reply,
): Buffer | Readable {
  return payloadOf(describeAnswer(reply, format, { status }), services, CONTENT_TYPE_OF[format], chunks);
}

/** Refuses a large body before it is read, if the pool could not take it. */
export function assertRoomFor({ raw }: FastifyRequest, { pool }: Services): void {
  if ((declaredLength(raw) ?? 0) > SMALL_BODY_BYTES) pool.assertRoom();
}
