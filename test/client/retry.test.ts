import { expect, test } from 'vitest';
import { ConnectionError, MatchproofClient } from '../../src/client/index.js';
import { useServer } from '../http/support.js';
import { startCuttingProxy } from './cutting-proxy.js';
import { SQUARE } from './support.js';

const server = useServer();

/** A client whose first requests get `replies`, and the rest the service's. */
function clientAfter(replies: Response[], retries?: number) {
  const times: number[] = [];
  const scripted: typeof fetch = async (url, init) => {
    times.push(Date.now());
    return replies.shift() ?? fetch(url, init);
  };
  return { client: new MatchproofClient({ url: server.url, fetch: scripted, retries }), times };
}

const refusal = (status: number, code: string, retryAfter: string) =>
  Response.json({ code, detail: 'Not now.' }, { status, headers: { 'retry-after': retryAfter } });

test('it waits as long as Retry-After says', async () => {
  const { client, times } = clientAfter([refusal(429, 'rate_limited', '1')]);
  expect(await client.solve(SQUARE)).toMatchObject({ total: 5 });
  expect(times[1] - times[0]).toBeGreaterThanOrEqual(995);
});

test('a long Retry-After, in seconds or as a date, goes to the caller', async () => {
  for (const retryAfter of ['3600', new Date(Date.now() + 3_600_000).toUTCString()]) {
    const error = await clientAfter([refusal(503, 'overloaded', retryAfter)])
      .client.solve(SQUARE)
      .catch((e) => e);
    expect(error).toMatchObject({ code: 'overloaded', retryAfterMs: expect.closeTo(3_600_000, -6) });
  }
});

test('a signal ends the wait for the next try', async () => {
  const { client, times } = clientAfter([refusal(503, 'overloaded', '100')]);
  await expect(client.solve(SQUARE, { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  expect(times).toHaveLength(1);
});

test("a proxy's error page is tried again, and a failure of the service is not", async () => {
  const gateway = clientAfter([new Response('<h1>Bad Gateway</h1>', { status: 502 })]);
  expect(await gateway.client.solve(SQUARE)).toMatchObject({ total: 5 });
  await expect(clientAfter([refusal(500, 'internal', '0')]).client.solve(SQUARE)).rejects.toThrow('Not now.');
});

test('a page from some other server gets an error that says so', async () => {
  await expect(clientAfter([new Response('<html>')]).client.solve(SQUARE)).rejects.toThrow(
    'Is matchproof at that URL?',
  );
});

test('a connection that is cut in the request, the headers or the answer is made again', async () => {
  using proxy = await startCuttingProxy(server.url, [
    { direction: 'up', afterBytes: 50 },
    { direction: 'down', afterBytes: 20 },
    { direction: 'down', afterBytes: 350 },
  ]);
  expect(await new MatchproofClient({ url: proxy.url }).solve(SQUARE)).toMatchObject({ total: 5 });
  expect(proxy.cutsMade()).toBe(3);
});

test('it gives up after the allowed retries', async () => {
  using proxy = await startCuttingProxy(server.url, Array(5).fill({ direction: 'down', afterBytes: 0 }));
  await expect(new MatchproofClient({ url: proxy.url, retries: 2 }).solve(SQUARE)).rejects.toBeInstanceOf(
    ConnectionError,
  );
  expect(proxy.cutsMade()).toBe(3);
});
