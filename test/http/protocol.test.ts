import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { MatchproofClient } from '../../src/client/index.js';
import { eventually } from '../support/eventually.js';
import { openSession } from '../support/sessions.js';
import { expectError, openSocket, ownServer, postHead, useServer } from './support.js';

const PROBLEM = { matrix: [[7]] };
const BODY = JSON.stringify(PROBLEM);
const EXPECT = 'Expect: 100-continue\r\n';
const SETUP = { algorithm: 'greedy', offline: [{ id: 'a' }] };
const PAGE = 'https://app.example';
const server = useServer({
  MATCHPROOF_MAX_BODY_MB: '1',
  MATCHPROOF_CORS_ORIGINS: PAGE,
  MATCHPROOF_WORKERS: '1',
});

describe('Expect: 100-continue', () => {
  it.each([
    [413, postHead(2 ** 21, EXPECT)],
    [403, postHead(10, `${EXPECT}Origin: https://other.example\r\n`)],
    [404, postHead(10, EXPECT).replace('assignment', 'sessions/none/offline')],
    [400, postHead(10, EXPECT).replace('assignment', 'jobs?objectiv=max')],
  ])('gets a %i with no invitation before it', async (status, head) => {
    const { received } = openSocket(server, head);
    await eventually(() => expect(received()).toContain('"requestId"'));
    expect(received()).toMatch(new RegExp(`^HTTP/1.1 ${status} .*connection: close`, 'is'));
  });

  it('is invited once to send a problem, or a stream of arrivals', async () => {
    const { id } = await (await server.post('/v1/sessions', SETUP)).json();
    const arrival = '{"id": "q", "candidates": ["a"]}\n';
    const stream = postHead(arrival.length, `${EXPECT}Content-Type: application/x-ndjson\r\n`);
    for (const [head, body, result] of [
      [postHead(BODY.length, EXPECT), BODY, '"total":7'],
      [stream.replace('assignment', `sessions/${id}/arrivals`), arrival, '"match":"a"'],
    ]) {
      const { socket, received } = openSocket(server, head);
      await eventually(() => expect(received()).toMatch(/^HTTP\/1.1 100 /));
      socket.write(body);
      await eventually(() => expect(received()).toContain(result));
      expect(received().match(/HTTP\/1.1 \d+/g)).toEqual(['HTTP/1.1 100', 'HTTP/1.1 200']);
    }
  });
});

it.each([
  ['GET', '/v1/assignment?size=any', 'POST'],
  ['PUT', '/v1/jobs', 'GET, HEAD, POST'],
  ['POST', '/v1/jobs/some-id', 'GET, HEAD, DELETE'],
  ['DELETE', '/healthz', 'GET, HEAD'],
])('%s %s is a 405 that allows %s', async (method, path, allowed) => {
  const response = await fetch(server.url + path, { method });
  expect(response.headers.get('allow')).toBe(allowed);
  await expectError(response, 405, 'method_not_allowed');
});

it.each(['/v1/nothing', '/docs/static/nothing.js'])('%s is a 404', async (path) => {
  await expectError(server.get(path), 404, 'not_found');
});

it.each([
  ['text/*', 'text/csv'],
  ['TEXT/CSV; header=present', 'text/csv'],
  ['text/csv, */*', 'text/csv'],
  ['application/json;q=0, text/*;q=0.1', 'text/csv'],
  ['application/json; q=0.5, */*', 'text/csv'],
  ['text/csv;q=0.5, */*', 'application/json'],
  ['text/csv;q=0.5, application/*', 'application/json'],
  ['text/*, text/csv;q=0', 'application/json'],
  ['text/csv, application/json', 'application/json'],
  ['text/html, */*;q=0.8', 'application/json'],
  ['image/png', 'application/json'],
])('Accept: %s gives %s, and says that it varies', async (accept, type) => {
  const { headers } = await server.post('/v1/assignment', PROBLEM, { accept, origin: PAGE });
  expect([headers.get('content-type').split(';')[0], headers.get('vary')]).toEqual([type, 'Origin, Accept']);
});

describe('the client behind a redirect', () => {
  async function clientBehind(status: number) {
    const front = createServer(({ url }, response) => {
      response.writeHead(status, { location: server.url + url }).end();
    }).listen(0, '127.0.0.1');
    onTestFinished(() => void front.close());
    await once(front, 'listening');
    const keys = [];
    const recording = (url, init) => {
      keys.push(init.headers.get('authorization'));
      return fetch(url, init);
    };
    const url = `http://127.0.0.1:${front.address().port}`;
    return { client: new MatchproofClient({ url, apiKey: 'secret', fetch: recording }), keys };
  }

  it.each([301, 302, 303])('names where a %i points, and sends no GET', async (status) => {
    const { client, keys } = await clientBehind(status);
    await expect(client.solve(PROBLEM)).rejects.toThrow(`redirects to ${server.url}/v1/solve`);
    expect(keys).toHaveLength(1);
  });

  it.each([307, 308])('follows a %i, and keeps its key from another origin', async (status) => {
    const { client, keys } = await clientBehind(status);
    expect(await client.solve(PROBLEM)).toMatchObject({ total: 7 });
    expect(keys).toEqual(['Bearer secret', null]);
  });
});

it('closes a WebSocket with 1011 for a fault of its own', async () => {
  const fault = `import { Sessions } from '${new URL('../../dist/sessions/sessions.js', import.meta.url)}';
    Sessions.prototype.arrive = () => Promise.reject(new TypeError('a bug'));`;
  const own = await ownServer({
    MATCHPROOF_WORKERS: '1',
    NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(fault)}`,
  });
  const { socket, closed } = await (await openSession(own, SETUP)).socket();
  socket.send('{"id": "q", "candidates": ["a"]}');
  expect(await closed).toBe(1011);
});
