import { once } from 'node:events';
import { createServer } from 'node:net';
import { pino } from 'pino';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sql } from '../../src/store/database.js';
import { eventually } from '../support/eventually.js';
import { hasPostgres, POSTGRES_PASSWORD, queryOnce } from '../support/postgres.js';
import { openTestStore, usePostgres } from '../support/stores.js';

const session = { id: 'a', owner: 'ann', createdAt: 1, header: '', summary: '', text: 'zero\n' };
const UNAVAILABLE = { code: 'unavailable' };

describe.runIf(hasPostgres)('the PostgreSQL store', () => {
  const postgres = usePostgres();

  it('migrates once when many open an empty database together', async () => {
    const databaseUrl = await postgres().createDatabase();
    const stores = await Promise.all([1, 2, 3, 4, 5].map(() => openTestStore({ databaseUrl })));
    for (const store of stores) expect(await store.sessions.get('ann', 'a')).toBeUndefined();
    expect(await queryOnce(databaseUrl, 'SELECT * FROM matchproof.formats ORDER BY part')).toEqual([
      { part: 'jobs', version: 2 },
      { part: 'sessions', version: 2 },
    ]);
  });

  it('refuses the format of a newer release', async () => {
    const databaseUrl = await postgres().createDatabase();
    await openTestStore({ databaseUrl });
    await queryOnce(databaseUrl, "UPDATE matchproof.formats SET version = 99 WHERE part = 'jobs'");
    await expect(openTestStore({ databaseUrl })).rejects.toThrow(
      /jobs has format version 99, but this release/,
    );
  });

  it('gives each appender in turn what it missed, and stores nothing if it throws', async () => {
    const { sessions } = await openTestStore({ databaseUrl: await postgres().createDatabase() });
    await sessions.create(session);
    const appendNext = async (missed: string) => {
      const seq = missed.split('\n').length;
      return { expectedSeq: seq - 1, lastSeq: seq, text: `${seq}\n`, summary: '', updatedAt: 2 };
    };
    const refuse = () => Promise.reject(new RangeError('mine'));
    await expect(sessions.appendInTurn('ann', 'a', 0, refuse)).rejects.toThrow(RangeError);
    const outcomes = await Promise.all(
      [1, 2, 3, 4].map(() => sessions.appendInTurn('ann', 'a', 0, appendNext)),
    );
    expect(outcomes).toEqual(Array(4).fill('appended'));
    expect((await sessions.read('ann', 'a', 0, 99)).text).toBe('1\n2\n3\n4\n');
    expect(await sessions.appendInTurn('bob', 'a', 0, appendNext)).toBe('absent');
  });

  it('keeps the options of the URL beside its own', async () => {
    const options = encodeURIComponent(
      '-c work_mem=7MB -c default_transaction_isolation=serializable -c synchronous_commit=off',
    );
    const { sessions } = await openTestStore({
      databaseUrl: `${await postgres().createDatabase()}?options=${options}`,
    });
    expect(await sessions.create(session)).toEqual({ status: 'created' });
    const settings = sql`SELECT current_setting('work_mem') AS memory, current_setting('transaction_isolation') AS level`;
    expect(await sessions.database.query(settings)).toEqual([{ memory: '7MB', level: 'read committed' }]);
    expect(await sessions.database.query(sql`SHOW synchronous_commit`)).toEqual([
      { synchronous_commit: 'local' },
    ]);
  });

  it('reports a database that is read-only, or whose disk is full, as unavailable until it takes writes', async () => {
    const databaseUrl = await postgres().createDatabase();
    const store = await openTestStore({ databaseUrl });
    const untilAvailable = (available: boolean) =>
      eventually(async () => expect(await store.status()).toMatchObject({ available }));
    // The store's one pooled connection keeps the setting until a statement fails on it.
    await store.sessions.database.query(sql`SET default_transaction_read_only = on`);
    await expect(store.sessions.database.probe()).rejects.toThrow('read-only');

    const full = 'BEGIN RAISE disk_full; END';
    await queryOnce(
      databaseUrl,
      `CREATE FUNCTION fail() RETURNS event_trigger LANGUAGE plpgsql AS '${full}'`,
    );
    await queryOnce(databaseUrl, 'CREATE EVENT TRIGGER no_room ON ddl_command_start EXECUTE FUNCTION fail()');
    await expect(store.sessions.database.query(sql`CREATE TABLE more ()`)).rejects.toThrow('disk is full');
    await untilAvailable(false);
    await queryOnce(databaseUrl, 'DROP EVENT TRIGGER no_room');
    await untilAvailable(true);
  });

  it('logs why a database refuses it, but never the password', async () => {
    const url = await postgres().createDatabase();
    const cases = [
      [url.replace(POSTGRES_PASSWORD, 'wrong-Pa55word'), 'password authentication failed'],
      [`${url}-${POSTGRES_PASSWORD}`, 'does not exist'],
    ];
    for (const [databaseUrl, cause] of cases) {
      let logged = '';
      const store = await openTestStore({
        databaseUrl,
        log: pino({}, { write: (line) => (logged += line) }),
      });
      const error = await store.sessions.get('ann', 'a').catch((thrown) => thrown);
      expect(error).toMatchObject(UNAVAILABLE);
      expect(await store.status()).toEqual({ kind: 'postgres', available: false });
      expect(logged).toContain(cause);
      expect(logged + error.stack).not.toContain('Pa55word');
    }
    const refusal = await openTestStore({
      databaseUrl: url.replace(POSTGRES_PASSWORD, 'un/escaped#Pa55word'),
    }).catch(String);
    expect(refusal).toContain('as %2F %3F and %40');
    expect(refusal).not.toContain('Pa55word');
  });

  it('gives up on a server that never answers, and on a statement that hangs', async () => {
    const silent = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
    await once(silent, 'listening');
    onTestFinished(() => void silent.close());
    const { sessions } = await openTestStore({ databaseUrl: await postgres().createDatabase() });
    const [hung, store] = await Promise.all([
      sessions.database.query(sql`SELECT pg_sleep(600)`).catch((error) => error),
      openTestStore({ databaseUrl: `postgres://nobody@127.0.0.1:${silent.address().port}/none` }),
    ]);
    expect(hung).toMatchObject(UNAVAILABLE);
    expect(await store.status()).toMatchObject({ available: false });
    expect(await sessions.create(session)).toEqual({ status: 'created' });
  });
});
