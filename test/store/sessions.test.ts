import { expect, it } from 'vitest';
import { sql } from '../../src/store/database.js';
import { describeOnBothStores, openTestStore } from '../support/stores.js';

const session = (id: string, more = {}) => ({
  id,
  owner: 'ann',
  createdAt: 1_800_000_000_000,
  header: '{"seed":"s"}',
  summary: 'new',
  text: 'zero\n',
  ...more,
});

const chunk = (expectedSeq: number, lastSeq: number, text: string) => ({
  expectedSeq,
  lastSeq,
  text,
  summary: `at ${lastSeq}`,
  updatedAt: 1_800_000_000_000 + lastSeq,
});

describeOnBothStores('the session store', (newPlace) => {
  const open = async () => (await openTestStore(await newPlace())).sessions;

  it('keeps a session and its chunks across a restart', async () => {
    const place = await newPlace();
    const first = await openTestStore(place);
    expect(await first.sessions.create(session('a'))).toEqual({ status: 'created' });
    expect(await first.sessions.append('ann', 'a', chunk(0, 2, "é'😀\n$1\n"))).toBe('appended');
    await first.close();

    const { sessions } = await openTestStore(place);
    expect(await sessions.get('ann', 'a')).toEqual({
      id: 'a',
      owner: 'ann',
      createdAt: 1_800_000_000_000,
      updatedAt: 1_800_000_000_002,
      lastSeq: 2,
      header: '{"seed":"s"}',
      summary: 'at 2',
    });
    expect(await sessions.read('ann', 'a', -1, 1e6)).toEqual({ text: "zero\né'😀\n$1\n", lastSeq: 2 });
  });

  it('lets exactly one of many appends from the same seq through', async () => {
    const sessions = await open();
    await sessions.create(session('a'));
    const outcomes = await Promise.all(
      Array.from({ length: 20 }, (_, n) => sessions.append('ann', 'a', chunk(0, n + 1, `${n}\n`))),
    );
    const winner = outcomes.indexOf('appended');
    expect(outcomes.filter((outcome) => outcome === 'behind')).toHaveLength(19);
    expect(await sessions.read('ann', 'a', 0, 1e6)).toEqual({ text: `${winner}\n`, lastSeq: winner + 1 });
  });

  it('reads whole chunks up to the first that reaches the size asked for', async () => {
    const sessions = await open();
    await sessions.create(session('a'));
    for (let n = 0; n < 5; n++) await sessions.append('ann', 'a', chunk(2 * n, 2 * n + 2, `${n}a\n${n}b\n`));
    expect(await sessions.read('ann', 'a', -1, 1)).toEqual({ text: 'zero\n', lastSeq: 0 });
    expect(await sessions.read('ann', 'a', 3, 7)).toEqual({ text: '1a\n1b\n2a\n2b\n', lastSeq: 6 });
    expect(await sessions.read('ann', 'a', 8, 1e6)).toEqual({ text: '4a\n4b\n', lastSeq: 10 });
    expect(await sessions.read('ann', 'a', 10, 1e6)).toBeUndefined();
  });

  it('treats the session of another owner as absent, also where names differ only after a NUL', async () => {
    const sessions = await open();
    await sessions.create(session('a'));
    for (const [owner, id] of [
      ['bob', 'a'],
      ['ann\0', 'a'],
      ['ann', 'a\0b'],
      ["' OR ''='", 'a'],
    ]) {
      expect(await sessions.get(owner, id)).toBeUndefined();
      expect(await sessions.read(owner, id, -1, 100)).toBeUndefined();
      expect(await sessions.append(owner, id, chunk(0, 1, 'x\n'))).toBe('absent');
      expect(await sessions.delete(owner, id)).toBe(false);
    }
    expect((await sessions.list('bob', { limit: 5 })).items).toEqual([]);
  });

  it('stores one session for an idempotency key, and holds no retry to the quota', async () => {
    const sessions = await open();
    const keyed = { idempotency: { key: `\0${'k'.repeat(9000)}`, fingerprint: 'f' }, quota: 1 };
    const outcomes = await Promise.all(['a', 'b', 'c'].map((id) => sessions.create(session(id, keyed))));
    expect(outcomes.map(({ status }) => status).sort()).toEqual(['created', 'exists', 'exists']);
    const [record] = (await sessions.list('ann', { limit: 5 })).items;
    expect(outcomes).toContainEqual({ status: 'exists', record, fingerprint: 'f' });
    expect(await sessions.create(session('d', { ...keyed, owner: 'bob' }))).toEqual({ status: 'created' });

    await sessions.delete('ann', record.id);
    expect(await sessions.create(session('e', keyed))).toEqual({ status: 'created' });
  });

  it('keeps to the quota when sessions are opened at once', async () => {
    const sessions = await open();
    const outcomes = await Promise.all(
      [...'abcdefgh'].map((id) => sessions.create(session(id, { quota: 3 }))),
    );
    expect(outcomes.filter(({ status }) => status === 'over-quota')).toHaveLength(5);
  });

  it('pages newest first, and refuses a cursor that it did not give', async () => {
    const sessions = await open();
    for (const id of 'abcd') await sessions.create(session(id));
    const first = await sessions.list('ann', { limit: 2 });
    const second = await sessions.list('ann', { limit: 2, cursor: first.next });
    expect([...first.items, ...second.items].map(({ id }) => id)).toEqual([...'dcba']);
    expect(second.next).toBeNull();
    await expect(sessions.list('ann', { limit: 2, cursor: '12' })).rejects.toMatchObject({
      code: 'invalid_input',
    });
  });

  it('leaves no row of a session that was deleted, has expired, or whose deletion was cut short', async () => {
    const sessions = await open();
    for (const id of 'abcd') await sessions.create(session(id));
    for (let n = 0; n < 5; n++) await sessions.append('ann', 'a', chunk(n, n + 1, 'x'.repeat(700_000)));
    for (const id of 'cd') await sessions.append('ann', id, chunk(0, 9, 'x\n'));

    expect(await sessions.delete('ann', 'a')).toBe(true);
    expect(await sessions.deleteUnchangedSince(1_800_000_000_001)).toBe(1);
    await sessions.database.query(sql`UPDATE sessions SET owner = NULL WHERE id = 'c'`);
    await sessions.sweep();

    expect(await sessions.database.query(sql`SELECT id FROM sessions`)).toEqual([{ id: 'd' }]);
    expect(await sessions.database.query(sql`SELECT count(*) AS n FROM session_chunks`)).toEqual([{ n: 2 }]);
  });
});
