import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sql } from '../../src/store/database.js';
import { migrationsOf } from '../../src/store/migrations.js';
import { answerOn, SQUARE, serveOn, submit } from '../jobs/support.js';
import { eventually } from '../support/eventually.js';
import { freePort, hasPostgres, POSTGRES_PASSWORD, queryOnce, serverUser } from '../support/postgres.js';
import { openSession } from '../support/sessions.js';
import { openTestStore, temporaryFolder, usePostgres } from '../support/stores.js';
import { available, findProgram } from '../support/tools.js';

const pgbouncer = findProgram(['pgbouncer'], ['/usr/sbin']);
const IN_PUBLIC = "SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace";

/** The URL of `directUrl`'s database through a real PgBouncer. */
async function behindPgBouncer(directUrl: string, settings: string): Promise<string> {
  const url = new URL(directUrl);
  const folder = temporaryFolder();
  const port = await freePort();
  chmodSync(folder, 0o755);
  const write = (name: string, text: string) => {
    writeFileSync(join(folder, name), text);
    chmodSync(join(folder, name), 0o644);
  };
  write('users', `"matchproof" "${POSTGRES_PASSWORD}"\n`);
  write(
    'pgbouncer.ini',
    `[databases]\n* = host=127.0.0.1 port=${url.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}\n` +
      `unix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users\n${settings}\n`,
  );
  const child = spawn(pgbouncer, ['pgbouncer.ini'], { ...serverUser(), cwd: folder, stdio: 'ignore' });
  onTestFinished(async () => void (child.kill('SIGKILL') && (await once(child, 'exit'))));
  url.port = `${port}`;
  await eventually(() => queryOnce(url.href, 'SELECT 1'));
  return url.href;
}

describe.runIf(hasPostgres && available('PgBouncer', pgbouncer))('behind PgBouncer', () => {
  const postgres = usePostgres();

  it.each(['', 'ignore_startup_parameters = options,lock_timeout,idle_in_transaction_session_timeout'])(
    'in session mode, jobs and sessions work in our own schemas %s',
    async (setting) => {
      const direct = await postgres().createDatabase();
      const databaseUrl = await behindPgBouncer(direct, `pool_mode = session\n${setting}`);
      const server = await serveOn({ dataDir: temporaryFolder(), databaseUrl });
      expect((await answerOn(server, await submit(server, SQUARE))).total).toBe(5);
      const session = await openSession(server, { algorithm: 'greedy', offline: [{ id: 'a' }] });
      await session.arrive({ id: 'first', candidates: ['a'] });
      expect(await session.decisions()).toMatchObject([{ match: 'a' }]);
      expect(await queryOnce(direct, IN_PUBLIC)).toEqual([]);
      expect(await server.stop()).toBe(0);
      expect(server.output()).not.toMatch(/"level":[456]0/);

      const { sessions } = await openTestStore({ databaseUrl });
      expect(await sessions.database.query(sql`SHOW lock_timeout`)).toEqual([{ lock_timeout: '4500ms' }]);
    },
  );

  it.each(['transaction', 'statement', 'transaction\nserver_round_robin = 1'])(
    'in %j mode, the start stops with the reason and leaves no setting behind',
    async (mode) => {
      const databaseUrl = await behindPgBouncer(await postgres().createDatabase(), `pool_mode = ${mode}`);
      await Promise.all([1, 2, 3].map(() => queryOnce(databaseUrl, 'SELECT pg_sleep(0.1)')));
      await expect(openTestStore({ databaseUrl })).rejects.toThrow('Use pool_mode = session');
      expect(await queryOnce(databaseUrl, 'SHOW search_path')).toEqual([{ search_path: '"$user", public' }]);
    },
  );

  it('takes over the tables that release 0.1.0 made in public', async () => {
    const databaseUrl = await postgres().createDatabase();
    await queryOnce(
      databaseUrl,
      `CREATE SCHEMA matchproof; SET search_path = public;
       CREATE TABLE formats (part TEXT PRIMARY KEY, version INTEGER NOT NULL);
       INSERT INTO formats VALUES ('sessions', 1), ('jobs', 1);
       ${migrationsOf('sessions', 'postgres')[0]} ${migrationsOf('jobs', 'postgres')[0]}
       INSERT INTO sessions VALUES (DEFAULT, 'kept', 'ann', NULL, NULL, 1, 1, 0, 0, '', '')`,
    );
    const server = await serveOn({ dataDir: temporaryFolder(), databaseUrl });
    expect((await answerOn(server, await submit(server, SQUARE))).total).toBe(5);
    expect(await queryOnce(databaseUrl, 'SELECT id FROM matchproof.sessions')).toEqual([{ id: 'kept' }]);
    expect(await queryOnce(databaseUrl, IN_PUBLIC)).toEqual([]);
  });
});
