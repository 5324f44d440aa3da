import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { eventually } from '../../support/eventually.js';
import { range } from '../../support/online-instances.js';
import { bodyOf, NDJSON, openSession, sessionAt, toLines } from '../../support/sessions.js';
import { ownServer, useServer } from '../support.js';

const SETUP = { algorithm: 'balance', offline: [{ id: 'é', capacity: 1e9 }] };
const arrival = (id: string | number) => ({ id: String(id), candidates: ['é'] });
const decision = (seq: number, id: string | number = seq) => ({ seq, id: String(id), match: 'é', gain: 1 });
/** Long ids make long replies, which fill the connection's buffers soon. */
const bulky = (index: number) => arrival(String(index).padEnd(1000, '.'));
const TOO_LONG = JSON.stringify({ id: 'long', candidates: range(60_000).map(() => 'é') });

const server = useServer({ MATCHPROOF_WORKERS: '1', MATCHPROOF_HEARTBEAT_MS: '100' });

/** How many arrivals the session has once it takes no more. */
async function arrivalsAtRest(session: ReturnType<typeof sessionAt>) {
  const counts = [];
  return vi.waitFor(
    async () => {
      counts.push((await session.read()).arrivals);
      expect(counts.at(-1)).toBeGreaterThan(0);
      expect(counts.at(-1)).toBe(counts.at(-20));
      return counts.at(-1);
    },
    { timeout: 90_000, interval: 10 },
  );
}

const finish = (upload: Writable, text: string) =>
  new Promise((resolve) => upload.end(text, () => resolve(0)));

describe('an NDJSON stream', () => {
  it('answers each line before the next is sent, however it is cut', async () => {
    const { upload, replies, ended, response } = (await (await openSession(server, SETUP)).stream()).listen();
    for (const seq of [1, 2, 3]) {
      for (const byte of Buffer.from(toLines([arrival(seq)]))) upload.write(Buffer.of(byte));
      await eventually(() => expect(replies).toHaveLength(seq));
    }
    upload.end();
    await ended;
    expect(replies).toEqual([decision(1), decision(2), decision(3)]);
    expect(response.complete).toBe(true);
    expect(response.headers['x-request-id']).toBeDefined();
  });

  it('reads a byte order mark, CRLF, blank lines and a last line with no newline', async () => {
    const session = await openSession(server, SETUP);
    const text = `\ufeff${JSON.stringify(arrival(1))}\r\n\r\n  \n${JSON.stringify(arrival(2))}`;
    expect(await session.send(text)).toEqual([decision(1), decision(2)]);
  });

  it('answers a bad line with its number, and goes on', async () => {
    const session = await openSession(server, SETUP);
    const body = Buffer.concat([
      Buffer.from(`${toLines([arrival(1)])}\n{"id":\n${TOO_LONG}\n`),
      Buffer.from(toLines([arrival('latin')]), 'latin1'),
      Buffer.from(
        toLines([{ id: 'x', candidates: ['nobody'] }, { id: '1', candidates: [] }, null, arrival(2)]),
      ),
    ]);
    const replies = await session.send(body);
    expect([replies[0], replies.at(-1)]).toEqual([decision(1), decision(2)]);
    expect(replies.slice(1, -1).map(({ line, error }) => `${line} ${error.code} ${error.detail}`)).toEqual([
      expect.stringMatching(/^3 invalid_input .*not JSON/),
      expect.stringMatching(/^4 too_large .*262144 bytes/),
      expect.stringMatching(/^5 invalid_input .*UTF-8/),
      expect.stringMatching(/^6 invalid_input candidates\[0\] names "nobody"/),
      expect.stringMatching(/^7 conflict/),
      expect.stringMatching(/^8 invalid_input .*must be a JSON object/),
    ]);
  });

  it('refuses before it starts what it cannot take', async () => {
    const { path, arrive } = await openSession(server, SETUP);
    const lines = toLines([arrival(1), arrival(2)]);
    await bodyOf(server.post('/v1/sessions/none/arrivals', lines, NDJSON), 404);
    await bodyOf(
      server.post(`${path}/arrivals`, gzipSync(lines), { ...NDJSON, 'content-encoding': 'gzip' }),
      415,
    );
    expect((await arrive(lines, 400)).detail).toContain('application/x-ndjson');
    expect((await arrive(Buffer.from(lines, 'utf16le'), 400)).detail).toContain('UTF-8');
    await arrive(TOO_LONG, 413);
  });

  it('stops taking arrivals while its reader is slow, and loses none', async () => {
    const session = await openSession(server, SETUP);
    const stream = await session.stream();
    const count = 30_000;
    stream.upload.end(toLines(range(count).map(bulky)));
    expect(await arrivalsAtRest(session)).toBeLessThan(count / 2);
    await stream.listen().ended;
    expect(stream.replies.map(({ seq }) => seq)).toEqual(range(count).map((index) => index + 1));
  });

  it('tells a client that sends everything before it reads where it stopped', async () => {
    const session = await openSession(await ownServer({ MATCHPROOF_STALL_TIMEOUT_MS: '1000' }), SETUP);
    const stream = await session.stream();
    await finish(stream.upload, toLines(range(30_000).map(bulky)));
    await stream.listen().ended;
    const last = stream.replies.pop();
    expect(last).toMatchObject({
      line: stream.replies.length + 1,
      final: true,
      error: { code: 'request_timeout' },
    });
    expect((await session.read()).arrivals).toBe(stream.replies.length);
  });

  it('carries heartbeats that leave every line JSON', async () => {
    const { upload, response, ended } = await (await openSession(server, SETUP)).stream();
    let text = '';
    response.on('data', (chunk) => (text += chunk));
    await eventually(() => expect(text).toMatch(/^ {2,}$/));
    upload.end(toLines([arrival(1)]));
    await ended;
    expect(JSON.parse(text.split('\n')[0])).toEqual(decision(1));
  });

  it('does not decide a line that a lost connection cut short', async () => {
    const session = await openSession(server, SETUP);
    const { upload, replies } = (await session.stream()).listen();
    upload.write(toLines([arrival(1)]) + JSON.stringify(arrival('cut')));
    await eventually(() => expect(replies).toHaveLength(1));
    upload.destroy();
    expect(await arrivalsAtRest(session)).toBe(1);
  });

  it('ends when its session is deleted', async () => {
    const session = await openSession(server, SETUP);
    const { upload, replies, ended } = (await session.stream()).listen();
    await session.delete();
    upload.write(toLines([arrival(1)]));
    await ended;
    expect(replies).toMatchObject([{ line: 1, final: true, error: { code: 'not_found' } }]);
  });
});

describe('a WebSocket', () => {
  it('answers each message in order, a bad one with its number', async () => {
    const { socket, replies } = await (await openSession(server, SETUP)).socket();
    for (const message of [JSON.stringify(arrival(1)), '', TOO_LONG, Buffer.from(JSON.stringify(arrival(2)))])
      socket.send(message);
    await eventually(() => expect(replies).toHaveLength(4));
    expect(replies).toMatchObject([
      decision(1),
      { line: 2, error: { code: 'invalid_input' } },
      { line: 3, error: { code: 'too_large' } },
      decision(2),
    ]);
    await once(socket, 'ping');
    socket.close();
  });

  it('is closed by a message far past the limit', async () => {
    const { socket, closed } = await (await openSession(server, SETUP)).socket();
    socket.on('error', () => {}).send('x'.repeat(2 ** 20 + 1));
    expect(await closed).toBe(1009);
  });

  it('is refused for a missing session, and explained over plain HTTP', async () => {
    await expect(sessionAt(server, 'none').socket()).rejects.toThrow('404');
    const { path } = await openSession(server, SETUP);
    expect((await bodyOf(server.get(`${path}/stream`), 400)).detail).toContain('WebSocket');
  });

  it('stops taking arrivals while its reader is slow, and loses none', async () => {
    const session = await openSession(server, SETUP);
    const { socket, replies } = await session.socket();
    const count = 30_000;
    socket.pause();
    for (const index of range(count)) socket.send(JSON.stringify(bulky(index)));
    expect(await arrivalsAtRest(session)).toBeLessThan(count / 2);
    socket.resume();
    await eventually(() => expect(replies.at(-1)?.seq).toBe(count));
    expect(replies).toHaveLength(count);
    socket.close();
  });
});

it('ends every stream cleanly at shutdown, says where to go on, and waits for no slow reader', async () => {
  const own = await ownServer();
  const session = await openSession(own, SETUP);
  const stream = (await session.stream()).listen();
  const { socket, replies, closed } = await session.socket();
  stream.upload.write(toLines([arrival('line')]));
  socket.send(JSON.stringify(arrival('message')));
  await eventually(() => expect([...stream.replies, ...replies]).toHaveLength(2));
  const neglected = await openSession(own, SETUP);
  (await neglected.stream()).upload.write(toLines(range(15_000).map(bulky)));
  await arrivalsAtRest(neglected);

  expect(await own.stop()).toBe(0);
  await stream.ended;
  expect(stream.response.complete).toBe(true);
  expect(await closed).toBe(1001);
  for (const last of [stream.replies[1], replies[1]]) {
    expect(last).toMatchObject({ line: 2, final: true, error: { code: 'unavailable' } });
  }
  expect(own.output()).not.toContain('outlasted');
});
