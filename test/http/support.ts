import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { eventually } from '../support/eventually.js';
import { faultyProblem, startServer, type TestServer } from '../support/server.js';

/** One server for the enclosing `describe`. */
export function useServer(env: Record<string, string> = {}): TestServer {
  const server = {} as TestServer;
  beforeAll(async () => {
    Object.assign(server, await startServer(env));
  });
  afterAll(() => server.stop('SIGKILL'));
  return server;
}

/** One server for the running test, by default with one worker. */
export async function ownServer(env: Record<string, string> = {}): Promise<TestServer> {
  const server = await startServer({ MATCHPROOF_WORKERS: '1', ...env });
  onTestFinished(async () => {
    await server.stop('SIGKILL');
  });
  return server;
}

export function untilMetric(server: TestServer, name: string, value: number) {
  return eventually(async () => expect(await server.metric(name)).toBe(value));
}

/** Checks all that every error has, and returns its detail. */
export async function expectError(pending: Response | Promise<Response>, status: number, code: string) {
  const response = await pending;
  const body = await response.json();
  expect(body).toMatchObject({
    status,
    code,
    title: expect.any(String),
    requestId: response.headers.get('x-request-id'),
  });
  expect(response.status).toBe(status);
  expect(response.headers.get('content-type')).toContain('application/problem+json');
  if (status === 429 || status === 503)
    expect(Number(response.headers.get('retry-after'))).toBeGreaterThan(0);
  return body.detail as string;
}

/** Occupies a worker of a server that runs WITH_FAULTS until `release` is called. */
export async function holdWorker(server: TestServer) {
  const file = join(server.dataDir, `release-${Math.random()}`);
  const busy = await server.metric('busy_workers');
  const response = server.post('/v1/assignment', faultyProblem(`hold-the-worker:${file}`));
  response.catch(() => {});
  await untilMetric(server, 'busy_workers', busy + 1);
  return { response, release: () => writeFileSync(file, '') };
}

/** For the headers that fetch will not send. */
export async function send(server: TestServer, path: string, headers: Record<string, string>, body?: string) {
  const outgoing = request(server.url + path, {
    method: body === undefined ? 'GET' : 'POST',
    headers,
    agent: false,
  });
  const [incoming] = await once(outgoing.end(body), 'response');
  return new Response(await text(incoming), { status: incoming.statusCode, headers: incoming.headers });
}

/** A bare connection that has sent `start`. */
export function openSocket(server: TestServer, start: string) {
  const socket = connect(Number(new URL(server.url).port), '127.0.0.1');
  let received = '';
  socket
    .on('error', () => {})
    .on('data', (bytes) => {
      received += bytes;
    });
  socket.write(start);
  onTestFinished(() => {
    socket.destroy();
  });
  return {
    socket,
    received: () => received,
    closed: new Promise((resolve) => socket.once('close', resolve)),
  };
}

export function postHead(length: number, more = '') {
  return `POST /v1/assignment HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${length}\r\n${more}\r\n`;
}

/** i × j, whose least total is that of the anti-diagonal. */
export function productMatrix(n: number) {
  const matrix = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => i * j));
  return { matrix, total: (n * (n - 1) * (n - 2)) / 6 };
}

export function npyOf(shape: number[], cells: ArrayLike<number>) {
  const header = `{'descr': '<f8', 'fortran_order': False, 'shape': (${shape.join(', ')}), }`.padEnd(117);
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, 'latin1'),
    Buffer.from(Float64Array.from(cells).buffer),
  ]);
}
