import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import type { FastifyError, FastifyReply, FastifyRequest, FastifySchemaCompiler } from 'fastify';
import * as z from 'zod';
import { unknownName } from '../../formats/resolve/faults.js';
import { type ErrorCode, MatchproofError, quote } from '../../model/errors.js';
import { listed } from '../../model/words.js';
import { declaredLength, dropBody } from '../body.js';
import { RETRY_STATUSES } from '../openapi/errors.js';

const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';
/** How long the rest of a refused upload is read and dropped. */
const LINGER_MS = 10_000;

const CODE_BY_STATUS: Record<number, ErrorCode> = {
  404: 'not_found',
  413: 'too_large',
  415: 'unsupported_format',
};

function explain(error: unknown): MatchproofError {
  if (error instanceof MatchproofError) return error;
  const { statusCode = 500, message } = (error ?? {}) as FastifyError;
  if (statusCode < 500) return new MatchproofError(CODE_BY_STATUS[statusCode] ?? 'invalid_input', message);
  return new MatchproofError('internal', 'The request failed unexpectedly. See the server’s log.', {
    cause: error,
  });
}

export function sendError(thrown: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const error = explain(thrown);
  if (error.code === 'internal') request.log.error({ err: error.cause ?? error }, error.message);
  if (RETRY_STATUSES.includes(error.status) && !reply.hasHeader('retry-after'))
    reply.header('retry-after', 1);
  if (error.code === 'unauthorized') reply.header('www-authenticate', 'Bearer');

  const body = Buffer.from(JSON.stringify({ ...error.toBody(), requestId: request.id }));
  reply
    .code(error.status)
    .type(PROBLEM_TYPE)
    .headers({ 'content-length': body.length, 'x-request-id': request.id });
  const { raw } = request;
  if (raw.complete || raw.destroyed || declaredLength(raw) === 0) reply.send(body);
  else if (error.code === 'request_timeout') reply.header('connection', 'close').send(body);
  else reply.send(Readable.from(thenLinger(body, raw)));
}

/**
 * Closing a socket that has unread data resets it, and a client that is still sending would lose the refusal.
 * So the whole refusal goes out at once, but the response ends only with the upload.
 */
async function* thenLinger(body: Buffer, upload: IncomingMessage): AsyncGenerator<Buffer> {
  yield body;
  if (upload.readableEnded || upload.destroyed) return;
  const timer = setTimeout(() => upload.socket.destroy(), LINGER_MS).unref();
  await new Promise((resolve) => {
    const { socket } = upload;
    socket.once('close', resolve);
    upload.once('end', () => resolve(socket.off('close', resolve)));
    dropBody(upload);
  });
  clearTimeout(timer);
}

const PART_NAMES: Record<string, string> = {
  params: 'The path',
  querystring: 'The query string',
  headers: 'The headers',
};

/** Validates the path, the query and the headers. Bodies are checked where they are parsed. */
export const validateWithZod: FastifySchemaCompiler<z.ZodType> =
  ({ schema, httpPart = '' }) =>
  (data) => {
    const result = schema.safeParse(data);
    // Returning the headers would replace them with only those that the schema names.
    if (result.success) return httpPart === 'headers' ? true : { value: result.data };
    return { error: explainIssue(result.error.issues[0], schema, PART_NAMES[httpPart]) };
  };

function explainIssue(issue: z.core.$ZodIssue, schema: z.ZodType, part: string): MatchproofError {
  const known = schema instanceof z.ZodObject ? Object.keys(schema.shape) : [];
  if (issue.code === 'unrecognized_keys' && known.length > 0)
    return unknownName(issue.keys[0], known, part, 'parameter');
  const place = issue.path.length > 0 ? `, at ${issue.path.join('.')}` : '';
  return new MatchproofError('invalid_input', `${part}${place}: ${issue.message.slice(0, 300)}`);
}

const METHODS = ['GET', 'HEAD', 'POST', 'DELETE'] as const;

export function refuseUnknownRoute({ method, url, server }: FastifyRequest, reply: FastifyReply): never {
  const [path] = url.split('?');
  const allowed: string[] = METHODS.filter((other) => server.findRoute({ method: other, url: path }));
  if (allowed.length === 0 || allowed.includes(method))
    throw new MatchproofError(
      'not_found',
      `There is no route ${method} ${quote(path)}. /docs lists the routes.`,
    );
  reply.header('allow', allowed.join(', '));
  const hint = method === 'GET' ? ' If you sent a POST, a redirect has changed it: use the final URL.' : '';
  throw new MatchproofError(
    'method_not_allowed',
    `${quote(path)} takes ${listed(allowed, 'or')}, and not ${method}.${hint}`,
  );
}

/** Answers a request that Node could not parse, so that Fastify never saw it. */
export function refuseMalformedHttp(cause: NodeJS.ErrnoException, socket: Socket): void {
  const error =
    cause.code === 'ERR_HTTP_REQUEST_TIMEOUT'
      ? new MatchproofError('request_timeout', 'The request’s headers did not arrive in time.')
      : cause.code === 'HPE_HEADER_OVERFLOW'
        ? new MatchproofError('too_large', 'The request’s URL and headers are too large.')
        : new MatchproofError('invalid_input', 'The request is not valid HTTP, or was cut off.');
  const midResponse = (socket as { _httpMessage?: { headersSent: boolean } })._httpMessage?.headersSent;
  if (socket.writable && !midResponse) {
    const problem = error.toBody();
    const body = JSON.stringify(problem);
    const headers = `Content-Type: ${PROBLEM_TYPE}\r\nContent-Length: ${Buffer.byteLength(body)}\r\nConnection: close`;
    socket.write(`HTTP/1.1 ${problem.status} ${problem.title}\r\n${headers}\r\n\r\n${body}`);
  }
  socket.destroy();
}
