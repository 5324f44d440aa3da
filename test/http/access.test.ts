import { describe, expect, it } from 'vitest';
import WebSocket from 'ws';
import { eventually } from '../support/eventually.js';
import type { TestServer } from '../support/server.js';
import { expectError, ownServer, send, useServer } from './support.js';

const problem = '{"matrix": [[1]]}';
const setUp = { algorithm: 'ranking', offline: [{ id: 'a' }], seed: 'the-private-seed' };
const bearer = (secret: string) => ({ authorization: `Bearer ${secret}` });
const statusOf = async (server: TestServer, headers: Record<string, string>) =>
  (await send(server, '/v1/assignment', headers, problem)).status;

function upgradeStatus(server: TestServer, id: string, headers: Record<string, string>) {
  const socket = new WebSocket(`${server.url.replace('http', 'ws')}/v1/sessions/${id}/stream`, { headers });
  return new Promise((resolve) => {
    socket
      .on('open', () => resolve(101))
      .on('unexpected-response', (_request, { statusCode }) => resolve(statusCode));
    socket.on('error', () => {});
  }).finally(() => socket.terminate());
}

describe('with keys', () => {
  const server = useServer({
    MATCHPROOF_API_KEYS: 'ann:secret-old,ann:secret-new,bo:secret-bo',
    MATCHPROOF_LOG_LEVEL: 'trace',
  });

  it('every /v1 route refuses a request with no key or a wrong one', async () => {
    const { paths } = await (await server.get('/openapi.json')).json();
    const routes = Object.keys(paths).filter((path) => path.startsWith('/v1/'));
    expect(routes.length).toBeGreaterThan(15);
    for (const path of routes) {
      for (const method of Object.keys(paths[path])) {
        for (const headers of [{}, bearer('secret-wrong')]) {
          const response = await fetch(server.url + path.replace('{id}', 'x'), { method, headers });
          expect(response.headers.get('www-authenticate')).toBe('Bearer');
          await expectError(response, 401, 'unauthorized');
        }
      }
    }
    await expectError(server.post('/%76%31/assignment', problem), 401, 'unauthorized');
  });

  it.each(['/healthz', '/readyz', '/metrics', '/openapi.json', '/docs', '/'])(
    '%s needs none',
    async (path) => {
      expect((await server.get(path)).status).toBe(200);
    },
  );

  it('both secrets of a name see its sessions, over a WebSocket too, and another name does not', async () => {
    const { id } = await (await server.post('/v1/sessions', setUp, bearer('secret-old'))).json();
    expect((await server.get(`/v1/sessions/${id}`, bearer('secret-new'))).status).toBe(200);
    await expectError(server.get(`/v1/sessions/${id}`, bearer('secret-bo')), 404, 'not_found');
    expect(await upgradeStatus(server, id, bearer('secret-new'))).toBe(101);
    expect(await upgradeStatus(server, id, {})).toBe(401);
  });

  it('no secret or seed reaches the log', async () => {
    await server.post('/v1/sessions?key=secret-bo', { ...setUp, typo: 1 }, bearer('secret-bo'));
    await server.post('/v1/sessions', setUp, { ...bearer('secret-bo'), 'x-request-id': 'the-last' });
    await eventually(() => expect(server.output()).toMatch(/the-last.*"owner":"bo"/));
    expect(server.output()).not.toMatch(/secret-|the-private-seed/);
  });

  it('a proxy may pass on any host name', async () => {
    expect(
      await statusOf(server, {
        ...bearer('secret-bo'),
        host: 'match.example.com',
        origin: 'https://match.example.com',
      }),
    ).toBe(200);
  });
});

it('a rate limit counts all routes and secrets of one name together', async () => {
  const server = await ownServer({
    MATCHPROOF_API_KEYS: 'ann:one,ann:two,bo:three',
    MATCHPROOF_RATE_LIMIT: '2',
  });
  expect(await statusOf(server, bearer('one'))).toBe(200);
  expect((await server.get('/v1/jobs', bearer('two'))).status).toBe(200);
  await expectError(server.post('/v1/max-weight', problem, bearer('two')), 429, 'rate_limited');
  expect(await statusOf(server, bearer('three'))).toBe(200);
  expect((await server.get('/healthz')).status).toBe(200);
});

describe('a local service without keys', () => {
  const server = useServer();

  it.each(['https://evil.example', 'http://127.0.0.1:1', 'null'])(
    'refuses a form post from %s',
    async (origin) => {
      const response = await server.post('/v1/assignment', problem, { origin, 'content-type': 'text/plain' });
      expect(response.headers.has('access-control-allow-origin')).toBe(false);
      await expectError(response, 403, 'forbidden');
    },
  );

  it('refuses a WebSocket from another origin, and takes one from its own', async () => {
    const { id } = await (await server.post('/v1/sessions', setUp)).json();
    expect(await upgradeStatus(server, id, { origin: 'https://evil.example' })).toBe(403);
    expect(await upgradeStatus(server, id, { origin: server.url })).toBe(101);
  });

  it.each(['evil.example:8080', 'localhost.evil.example', '127.0.0.1.evil.example'])(
    'refuses the rebound name %s',
    async (host) => {
      await expectError(send(server, '/v1/sessions', { host }), 403, 'forbidden');
      expect(await statusOf(server, { host, origin: `http://${host}` })).toBe(403);
      expect((await send(server, '/healthz', { host })).status).toBe(200);
    },
  );

  it.each(['localhost:8080', 'LOCALHOST', '[::1]:8080', '127.0.0.1:9'])(
    'serves curl and its own pages at %s',
    async (host) => {
      expect(await statusOf(server, { host, 'content-type': 'application/x-www-form-urlencoded' })).toBe(200);
      expect(await statusOf(server, { host, origin: `http://${host.toLowerCase()}` })).toBe(200);
    },
  );
});

it('a service that is open beyond loopback answers only to addresses and listed names', async () => {
  const open = { MATCHPROOF_HOST: '0.0.0.0', MATCHPROOF_OPEN: 'true' };
  const [bare, listing] = await Promise.all([
    ownServer(open),
    ownServer({ ...open, MATCHPROOF_ALLOWED_HOSTS: 'matchproof', MATCHPROOF_CORS_ORIGINS: '*' }),
  ]);
  for (const server of [bare, listing]) {
    await expectError(send(server, '/v1/jobs', { host: 'evil.example:8080' }), 403, 'forbidden');
    expect((await send(server, '/v1/jobs', { host: '10.0.0.7:8080' })).status).toBe(200);
  }
  const headers = { host: 'matchproof:8080', origin: 'https://app.example.com', accept: 'text/csv' };
  const table = await send(listing, '/v1/assignment', headers, '{"matrix": [[null]]}');
  expect(table.headers.get('matchproof-status')).toBe('infeasible');
  expect(table.headers.get('access-control-expose-headers')).toContain('Matchproof-Status');
});

it('listed origins and hosts are let in, and no others', async () => {
  const origin = 'https://app.example.com';
  const server = await ownServer({
    MATCHPROOF_CORS_ORIGINS: origin,
    MATCHPROOF_ALLOWED_HOSTS: 'Match.example.com',
    MATCHPROOF_API_KEYS: 'ann:one',
  });
  const preflight = await fetch(`${server.url}/v1/assignment`, {
    method: 'OPTIONS',
    headers: {
      origin,
      'access-control-request-method': 'POST',
      'access-control-request-headers': 'authorization',
    },
  });
  expect([preflight.status, preflight.headers.get('access-control-allow-origin')]).toEqual([204, origin]);
  const refused = await server.post('/v1/assignment', problem, { origin });
  expect([refused.status, refused.headers.get('access-control-allow-origin')]).toEqual([401, origin]);
  expect(await statusOf(server, { ...bearer('one'), origin, host: 'match.example.com' })).toBe(200);
  expect(await statusOf(server, { ...bearer('one'), origin: 'https://evil.example' })).toBe(403);
  expect(await statusOf(server, { ...bearer('one'), host: 'other.example.com' })).toBe(403);
});
