import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import type { Parcel } from '../../pool/parcel.js';
import type { RunOptions } from '../../pool/pool.js';
import type { Document } from '../../sessions/documents.js';
import { cutOffIfUnread } from '../connection.js';
import { withTask } from '../exchange.js';
import type { Services } from '../services.js';

/** The largest body of a set-up, a change or a simulation. */
const MAX_BODY_BYTES = 256 * 2 ** 20;
/** These bodies are parsed into objects, which take more room than a problem's numbers. */
const LIKELY_BYTES_PER_BODY_BYTE = 10;

/** Reads a JSON body that may be large, and gives `run` what a task needs to take it over. */
export function withJsonBody<Result>(
  reply: FastifyReply,
  services: Services,
  run: (input: { parcel: Parcel; mostVertices: number }, options: RunOptions) => Promise<Result>,
): Promise<Result> {
  const { limits, sessions } = services.settings;
  return withTask(
    reply,
    services,
    (parcel, options) => run({ parcel, mostVertices: sessions.maxOffline }, options),
    { maxBytes: Math.min(MAX_BODY_BYTES, limits.bodyBytes), bytesPerBodyByte: LIKELY_BYTES_PER_BODY_BYTE },
  );
}

/** Each part is made when the client has taken the one before. A client that stops reading is cut off. */
export function sendDocument(
  reply: FastifyReply,
  { settings }: Services,
  type: string,
  document: Document,
): FastifyReply {
  cutOffIfUnread(reply.raw, settings);
  return reply.type(type).send(Readable.from(document, { objectMode: false }));
}
