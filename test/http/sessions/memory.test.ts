import { request } from 'node:http';
import { expect, it } from 'vitest';
import { eventually } from '../../support/eventually.js';
import { range } from '../../support/online-instances.js';
import { openSession, toLines } from '../../support/sessions.js';
import { useServer } from '../support.js';

const SETUP = { algorithm: 'balance', offline: [{ id: 'a', capacity: 1e9 }] };
const PADDING = ' '.repeat(200_000);
const arrival = (id: number) => ({ id: String(id), candidates: ['a'] });

const server = useServer({ MATCHPROOF_WORKERS: '1', MATCHPROOF_MEMORY_MB: '256' });

const charged = () => server.metric('memory_reserved_bytes');
const untilCharged = (bytes: number) =>
  eventually(async () => expect(await charged()).toBeGreaterThan(bytes));
const untilFree = () => eventually(async () => expect(await charged()).toBe(0));

it('charges an arrival that is still coming, on every route, until its client leaves', async () => {
  const session = await openSession(server, SETUP);
  const { upload } = await session.stream();
  upload.write(PADDING);
  await untilCharged(150_000);
  upload.destroy();
  await untilFree();

  const { socket } = await session.socket();
  socket.send(PADDING, { fin: false });
  await untilCharged(150_000);
  socket.terminate();
  await untilFree();

  const single = request(`${server.url}${session.path}/arrivals`, { method: 'POST' }).on('error', () => {});
  single.write(PADDING);
  await untilCharged(150_000);
  single.destroy();
  await untilFree();
});

it('charges what waits for a slow reader, and nothing once the stream is idle', async () => {
  const stream = await (await openSession(server, SETUP)).stream();
  const refused = { ...arrival(0), candidates: ['nobody'] };
  stream.upload.write(toLines(range(60_000).map(() => refused)));
  await untilCharged(2 ** 20);
  stream.listen();
  await eventually(() => expect(stream.replies).toHaveLength(60_000));
  await untilFree();
  stream.upload.end();
});

it('ends a stream that there is no memory for, and says where to go on', async () => {
  const session = await openSession(server, SETUP);
  const hoarders = await Promise.all(range(80).map(() => session.socket()));
  for (const { socket } of hoarders) socket.send(' '.repeat(1_000_000), { fin: false });
  expect(await Promise.race(hoarders.map(({ closed }) => closed))).toBe(1013);
  expect(hoarders.flatMap(({ replies }) => replies)[0]).toMatchObject({
    line: 1,
    final: true,
    error: { code: 'overloaded' },
  });
  expect(await charged()).toBeLessThanOrEqual(64 * 2 ** 20);
  for (const { socket } of hoarders) socket.terminate();
  await untilFree();
});
