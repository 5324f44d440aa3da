import { expect, it, onTestFinished } from 'vitest';
import { MatchproofError } from '../../src/model/errors.js';
import { prepareChange, prepareSetup } from '../../src/pool/tasks/prepare-session.js';
import { Sessions, type SessionsOptions } from '../../src/sessions/sessions.js';
import type { SessionStore } from '../../src/store/session-store.js';
import { ROOMY, textsOf } from '../online/support.js';
import { range } from '../support/online-instances.js';
import { describeOnBothStores, openTestStore } from '../support/stores.js';

const SETUP = prepareSetup({ algorithm: 'balance', offline: [{ id: 'a', capacity: 2 }] }, 10);

function replicaOn(store: SessionStore, options: Partial<SessionsOptions> = {}) {
  const ignore = () => {};
  const rules = { limits: ROOMY, idleMs: 1e9, ttlMs: 0, maxPerOwner: 100 };
  const sessions = new Sessions({
    store,
    ...rules,
    hold: ignore,
    onDecided: ignore,
    onSweepError: ignore,
    ...options,
  });
  onTestFinished(() => sessions.stop());
  const open = async () => ({ owner: 'ann', id: await sessions.open('ann', SETUP) });
  const arriveAll = (key, ids: unknown[], candidate = 'a') =>
    sessions.arrive(key, textsOf(ids.map((id) => ({ id: String(id), candidates: [candidate] }))));
  const arrive = async (key, id: unknown, candidate?: string) => (await arriveAll(key, [id], candidate))[0];
  return { sessions, open, arrive, arriveAll };
}

/** The real store, with something done around each append. */
function around(
  store: SessionStore,
  wrap: (append: () => ReturnType<SessionStore['append']>) => Promise<unknown>,
) {
  return Object.assign(Object.create(store), { append: (...args) => wrap(() => store.append(...args)) });
}

describeOnBothStores('two replicas', (newPlace) => {
  async function twoReplicas() {
    const { sessions: store } = await openTestStore(await newPlace());
    const [left, right] = [replicaOn(store), replicaOn(store)];
    return { left, right, key: await left.open() };
  }

  it('give no capacity twice, and see each other’s changes, close and deletion', async () => {
    const { left, right, key } = await twoReplicas();
    expect(await left.arrive(key, 'x')).toMatchObject({ seq: 1, match: 'a' });
    expect(await right.arrive(key, 'y')).toMatchObject({ seq: 2, match: 'a' });
    expect(await left.arrive(key, 'z')).toMatchObject({ seq: 3, match: null });
    expect(await right.arrive(key, 'z')).toMatchObject({ seq: 3, match: null });
    await left.sessions.change(
      key,
      prepareChange({ id: 'c', offline: [{ id: 'b' }] }, SETUP.start.terms, 10),
    );
    expect(await right.arrive(key, 'w', 'b')).toMatchObject({ seq: 5, match: 'b' });
    await left.sessions.close(key);
    expect(await right.arrive(key, 'late')).toMatchObject({ code: 'conflict' });
    await left.sessions.delete(key);
    await expect(right.arrive(key, 'x')).rejects.toMatchObject({ code: 'not_found' });
    expect(right.sessions.cache.size).toBe(0);
  });

  it('agree on one order when they race', async () => {
    const { left, right, key } = await twoReplicas();
    const feed = async (replica, prefix: string) => {
      const decisions = [];
      for (const index of range(40))
        decisions.push(...(await replica.arriveAll(key, [prefix + index, `both${index}`])));
      return decisions;
    };
    const decisions = (await Promise.all([feed(left, 'left'), feed(right, 'right')])).flat();
    const distinct = [...new Set(decisions.map((decision) => JSON.stringify(decision)))].map((text) =>
      JSON.parse(text),
    );
    expect(distinct.map(({ seq }) => seq).sort((a, b) => a - b)).toEqual(
      range(120).map((index) => index + 1),
    );
    expect(distinct.filter(({ match }) => match)).toHaveLength(2);
  });
});

it.each([
  ['was not stored', false, 1],
  ['was stored after all', true, 2],
])('goes on from what is on disk after a failed append that %s', async (_, stored, seq) => {
  let failing = true;
  const store = around((await openTestStore()).sessions, async (append) => {
    if (!failing) return append();
    if (stored) await append();
    throw new MatchproofError('unavailable', 'The connection was lost.');
  });
  const { open, arrive } = replicaOn(store);
  const key = await open();
  await expect(arrive(key, 'lost')).rejects.toMatchObject({ code: 'unavailable' });
  failing = false;
  expect(await arrive(key, 'next')).toMatchObject({ seq, match: 'a' });
  expect(await arrive(key, 'lost')).toMatchObject({ seq: 3 - seq, match: 'a' });
});

it('stores arrivals that wait together in one commit, and answers none before it', async () => {
  const events: string[] = [];
  const store = around((await openTestStore()).sessions, (append) =>
    append().finally(() => events.push('stored')),
  );
  const { open, arrive } = replicaOn(store);
  const key = await open();
  await Promise.all(range(50).map((id) => arrive(key, id).then(() => events.push('answered'))));
  expect(events).toEqual(['stored', ...range(50).map(() => 'answered')]);
});

it('lets the event loop turn while it restores a long session', async () => {
  const { sessions: store } = await openTestStore();
  const first = replicaOn(store);
  const key = await first.open();
  for (const batch of range(100))
    await first.arriveAll(
      key,
      range(2000).map((index) => `${batch}.${index}`),
    );
  // With all of it in one read, only the restore itself can give way.
  const whole = await store.read(key.owner, key.id, -1, 2 ** 30);
  let turned = false;
  const read = async () => {
    setImmediate(() => (turned = true));
    return whole;
  };
  const { sessions } = replicaOn(Object.assign(Object.create(store), { read }));
  await sessions.describe(key);
  expect(turned).toBe(true);
});

it('keeps sessions within their memory, and refuses one that alone outgrows it', async () => {
  const memoryBytes = 200_000;
  const { sessions, open, arrive, arriveAll } = replicaOn((await openTestStore()).sessions, {
    limits: { ...ROOMY, memoryBytes },
  });
  const keys = await Promise.all(range(6).map(open));
  for (const key of keys) await arriveAll(key, range(1000));
  expect(sessions.cache.size).toBeLessThan(6);
  expect(sessions.cache.bytes).toBeLessThanOrEqual(memoryBytes);
  expect(await arrive(keys[0], 999)).toMatchObject({ seq: 1000 });
  expect((await arriveAll(keys[0], range(6000))).at(-1)).toMatchObject({ code: 'too_large' });
});

it('gives up other sessions before it refuses for want of the server’s memory', async () => {
  let room = Number.POSITIVE_INFINITY;
  const hold = (bytes: number) => {
    if (bytes > room) throw new MatchproofError('overloaded', 'No memory.');
  };
  const { sessions, open, arrive } = replicaOn((await openTestStore()).sessions, { hold });
  const [first, second] = [await open(), await open()];
  for (const key of [first, second]) await arrive(key, 'x');
  room = sessions.cache.bytes - 1;
  expect(await arrive(first, 'y')).toMatchObject({ seq: 2 });
  expect(sessions.cache.size).toBe(1);
  room = 0;
  await expect(arrive(first, 'z')).rejects.toMatchObject({ code: 'overloaded' });
});

it('charges a session while it is restored, and stops reading it when there is no room', async () => {
  const { sessions: store } = await openTestStore();
  const first = replicaOn(store);
  const key = await first.open();
  for (const batch of range(20))
    await first.arriveAll(
      key,
      range(1000).map((index) => `${batch}.${index}`),
    );
  let [room, held, reads] = [first.sessions.cache.bytes / 4, 0, 0];
  const hold = (bytes: number) => {
    if (bytes > room) throw new MatchproofError('overloaded', 'No memory.');
    held = bytes;
  };
  const read = (owner: string, id: string, after: number) => {
    reads++;
    return store.read(owner, id, after, 1);
  };
  const { sessions, arrive } = replicaOn(Object.assign(Object.create(store), { read }), { hold });
  await expect(arrive(key, 'new')).rejects.toMatchObject({ code: 'overloaded' });
  expect(reads).toBeLessThan(10);
  expect(held).toBeLessThan(room / 4);
  room = Number.POSITIVE_INFINITY;
  expect(await arrive(key, 'new')).toMatchObject({ seq: 20_001 });
  expect(held).toBe(sessions.cache.bytes);
  await sessions.delete(key);
  expect(held).toBe(0);
});
