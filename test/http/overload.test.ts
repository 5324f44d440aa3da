import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { eventually } from '../support/eventually.js';
import {
  expectError,
  npyOf,
  openSocket,
  postHead,
  productMatrix,
  send,
  untilMetric,
  useServer,
} from './support.js';

const MB = 2 ** 20;
const padded = (bytes: number) => '{"matrix": [[1]]}'.padEnd(bytes);

describe('a body past the limit', () => {
  const server = useServer({ MATCHPROOF_MAX_BODY_MB: '1' });

  it('is refused on its headers alone', async () => {
    const { received } = openSocket(server, postHead(2 * MB));
    await eventually(() => expect(received()).toMatch(/^HTTP\/1.1 413 .*1048576 bytes/s));
  });

  it('is refused readably to a client that sends it all, then closes', async () => {
    await expectError(
      send(server, '/v1/assignment', { connection: 'close' }, padded(30 * MB)),
      413,
      'too_large',
    );
  });

  it('is refused when chunked, and when it only inflates past the limit', async () => {
    const body = Readable.toWeb(Readable.from([Buffer.from(padded(2 * MB))]));
    await expectError(
      fetch(`${server.url}/v1/assignment`, { method: 'POST', body, duplex: 'half' }),
      413,
      'too_large',
    );
    await expectError(server.post('/v1/assignment', gzipSync(padded(2 * MB))), 413, 'too_large');
    expect((await server.post('/v1/assignment', padded(MB))).status).toBe(200);
    await untilMetric(server, 'memory_reserved_bytes', 0);
  });
});

describe('a small memory budget', () => {
  const server = useServer({ MATCHPROOF_MEMORY_MB: '400', MATCHPROOF_WORKERS: '1' });

  it('refuses for good what can never fit: a large body, or a small one that asks for much', async () => {
    const { received } = openSocket(server, postHead(500 * MB));
    await eventually(() => expect(received()).toMatch(/^HTTP\/1.1 413 .*MATCHPROOF_MEMORY_MB/s));
    const points = Array.from({ length: 10_000 }, (_, index) => [index]);
    const problem = { points: { rows: points, cols: points, metric: 'euclidean' }, algorithm: 'hungarian' };
    expect(await expectError(server.post('/v1/assignment', problem), 413, 'too_large')).toContain(
      'MATCHPROOF_MEMORY_MB',
    );
  });

  it('has an idle session make room for a request that grows, which is then refused for good', async () => {
    const offline = Array.from({ length: 100_000 }, (_, index) => ({ id: `c${index}`, budget: 1 }));
    const { id } = await (await server.post('/v1/sessions', { algorithm: 'adwords', offline })).json();
    const arrive = (name: string) =>
      server.post(`/v1/sessions/${id}/arrivals`, { id: name, bids: { c0: 0.5 } });
    await arrive('first');
    expect(await server.metric('memory_reserved_bytes')).toBeGreaterThan(
      (await server.metric('memory_budget_bytes')) / 16,
    );
    await expectError(server.post('/v1/assignment', gzipSync(padded(200 * MB))), 413, 'too_large');
    expect(await (await arrive('second')).json()).toMatchObject({ seq: 2, match: 'c0' });
    await fetch(`${server.url}/v1/sessions/${id}`, { method: 'DELETE' });
    await untilMetric(server, 'memory_reserved_bytes', 0);
  });

  it('refuses for now what does not fit beside an upload, but never a small request', async () => {
    const { socket } = openSocket(server, postHead(100 * MB));
    await eventually(async () => expect(await server.metric('memory_reserved_bytes')).toBeGreaterThan(0));
    await expectError(server.post('/v1/assignment', padded(20 * MB)), 503, 'overloaded');
    expect((await server.post('/v1/assignment', { matrix: [[1]], algorithm: 'hungarian' })).status).toBe(200);
    socket.destroy();
    await untilMetric(server, 'memory_reserved_bytes', 0);
    expect((await server.post('/v1/assignment', padded(20 * MB))).status).toBe(200);
  });

  it('ends each request of a flood in the right answer or a clean refusal', async () => {
    const { matrix, total } = productMatrix(1000);
    const npy = npyOf([1000, 1000], matrix.flat());
    const responses = await Promise.all(Array.from({ length: 24 }, () => server.post('/v1/assignment', npy)));
    for (const response of responses) {
      if (response.ok) expect((await response.json()).total).toBe(total);
      else await expectError(response, 503, 'overloaded');
    }
    expect(responses.some((response) => response.ok)).toBe(true);
    await untilMetric(server, 'memory_reserved_bytes', 0);
  });
});

describe('a slow client', () => {
  const server = useServer({ MATCHPROOF_STALL_TIMEOUT_MS: '500' });

  it.each([
    ['its headers', 'POST /v1/assignment HTTP/1.1\r\nHost: local'],
    ['its body', `${postHead(MB)}{"matrix"`],
  ])('is cut off when it stalls in %s', async (_where, start) => {
    const { received, closed } = openSocket(server, start);
    await closed;
    expect(received()).toMatch(/^HTTP\/1.1 408 .*"code":"request_timeout"/s);
    await untilMetric(server, 'memory_reserved_bytes', 0);
  });

  it('is cut off when it trickles', async () => {
    const { socket, closed } = openSocket(server, postHead(MB));
    const drip = setInterval(() => socket.write(' '), 50);
    await closed;
    clearInterval(drip);
    await eventually(() => expect(server.output().match(/"status":408/g)?.length).toBeGreaterThan(1));
  });

  it('loses a large answer that it does not read', async () => {
    const body = JSON.stringify({ rows: 1_000_000, cols: 1_000_000, edges: [], size: 'any' });
    const answered = await server.metric('solve_duration_seconds_count');
    openSocket(server, postHead(body.length) + body).socket.pause();
    await untilMetric(server, 'solve_duration_seconds_count', answered + 1);
    await untilMetric(server, 'memory_reserved_bytes', 0);
  });

  it('may keep an idle connection for longer than a load balancer does', async () => {
    expect((await server.get('/healthz')).headers.get('keep-alive')).toBe('timeout=620');
  });
});
