import { expect, it } from 'vitest';
import { eventually } from '../../support/eventually.js';
import { randomInstance, range } from '../../support/online-instances.js';
import { bodyOf, openSession, sessionAt } from '../../support/sessions.js';
import { ownServer, useServer } from '../support.js';

const SETUP = { algorithm: 'ranking', offline: [{ id: 'a' }] };
const NAMES = ['ann', 'bo', 'cy', 'di'];
const secretOf = (name: string) => `${name}-0123456789abcdef0123456789`;
const [ann, bo, cy, di] = NAMES.map((name) => ({ authorization: `Bearer ${secretOf(name)}` }));

const server = useServer({
  MATCHPROOF_WORKERS: '1',
  MATCHPROOF_API_KEYS: NAMES.map((name) => `${name}:${secretOf(name)}`).join(),
  MATCHPROOF_MAX_SESSIONS: '2',
  MATCHPROOF_SESSION_MAX_ARRIVALS: '100',
  MATCHPROOF_SESSION_MAX_OFFLINE: '20',
  MATCHPROOF_SESSION_IDLE_MS: '200',
});

it('shows a name only its own sessions, on every route', async () => {
  const key = { 'idempotency-key': 'same' };
  const own = await openSession(server, SETUP, { ...ann, ...key });
  await own.arrive({ id: 'x', candidates: ['a'] });
  const other = sessionAt(server, own.id, bo);
  for (const route of [other.read, other.close, other.certificate]) await route(404);
  await other.arrive({ id: 'x', candidates: ['a'] }, 404);
  await other.change({ id: 'c', offline: [] }, 404);
  expect(await other.log()).toMatchObject([{ code: 'not_found' }]);
  expect(await other.send([{ id: 'y', candidates: [] }])).toMatchObject([{ code: 'not_found' }]);
  await expect(other.socket()).rejects.toThrow('404');
  await expect(sessionAt(server, own.id).socket()).rejects.toThrow('401');
  expect(await other.delete()).toBe(404);
  expect((await bodyOf(server.get('/v1/sessions', bo))).items).toEqual([]);
  expect((await openSession(server, SETUP, { ...bo, ...key })).id).not.toBe(own.id);
  expect(await own.read()).toMatchObject({ state: 'open', seq: 1 });
});

it('holds a name to its quota of sessions', async () => {
  const first = await openSession(server, SETUP, cy);
  await openSession(server, SETUP, cy);
  expect((await bodyOf(server.post('/v1/sessions', SETUP, cy), 429)).detail).toMatch(/2 sessions/);
  await first.delete();
  await openSession(server, SETUP, cy);
});

it('refuses growth past the limits, and still repeats, proves and closes', async () => {
  const { setup, arrivals } = randomInstance('ranking', 20, 101);
  await bodyOf(
    server.post('/v1/sessions', { ...setup, offline: [...setup.offline, { id: 'more' }] }, di),
    413,
  );
  const session = await openSession(server, setup, di);
  await session.change({ id: 'c', offline: [{ id: 'more' }] }, 413);
  const replies = await session.send(arrivals);
  expect(replies.at(-1)).toMatchObject({ line: 101, error: { code: 'too_large' } });
  expect(await session.arrive(arrivals[99])).toEqual(replies[99]);
  await session.close();
  expect(await session.verdict()).toMatchObject({ valid: true });
});

it('lets an idle session leave memory, and brings it back as it was', async () => {
  const { setup, arrivals } = randomInstance('vertex-weighted', 20, 60);
  const session = await openSession(server, setup, di);
  const decisions = [];
  for (const part of range(3)) {
    decisions.push(...(await session.send(arrivals.slice(20 * part, 20 * part + 20))));
    await eventually(async () => expect(await server.metric('sessions_in_memory')).toBe(0));
  }
  expect(await server.metric('sessions_memory_bytes')).toBe(0);
  expect(await session.send(arrivals)).toEqual(decisions);
  await session.close();
  expect(await session.verdict()).toMatchObject({ valid: true });
});

it('removes a session that has been unchanged for the set time', async () => {
  const expiring = await ownServer({ MATCHPROOF_SESSION_TTL_SECONDS: '2' });
  const openedAt = Date.now();
  const session = await openSession(expiring, SETUP);
  await eventually(() => session.read(404));
  expect(Date.now() - openedAt).toBeGreaterThanOrEqual(2000);
  await session.arrive({ id: 'x', candidates: ['a'] }, 404);
});
