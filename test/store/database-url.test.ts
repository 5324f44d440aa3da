import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { pino } from 'pino';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { sql } from '../../src/store/database.js';
import { readDatabaseUrl } from '../../src/store/postgres/database-url.js';
import { answerOn, SHORT_LEASE, SQUARE, serveOn, submit } from '../jobs/support.js';
import { eventually } from '../support/eventually.js';
import {
  freePort,
  hasPostgres,
  POSTGRES_PASSWORD,
  postgresProgram,
  queryOnce,
  startPostgres,
  type TestPostgres,
} from '../support/postgres.js';
import { openTestStore, temporaryFolder } from '../support/stores.js';
import { available, findProgram } from '../support/tools.js';

const run = promisify(execFile);
const hasOpenssl = available('openssl', findProgram(['openssl']));

describe('DATABASE_URL', () => {
  it.each([
    ['postgres://u@a,[::1]:6,%2Frun%2Fpg/db', {}, ['a:5432', '::1:6', '/run/pg:5432']],
    ['postgresql:///db?host=a,b&port=7', {}, ['a:7', 'b:7']],
    ['postgres://', { PGHOST: 'a,b', PGPORT: '1,2' }, ['a:1', 'b:2']],
    ['postgres://a?user=me@example.com', { PGHOST: 'b' }, ['a:5432']],
    ['postgres://a:6/db?user=me@example.com&sslcert=/a', {}, ['a:6']],
    ['postgres:///db', {}, ['localhost:5432']],
  ])('%s with %j has its addresses', (url, environment, expected) => {
    const { addresses } = readDatabaseUrl(url, environment);
    expect(addresses.map(({ host, port }) => `${host}:${port}`)).toEqual(expected);
  });

  it.each([
    ['postgres://u:a%40b%2F@h/d', 'a@b/'],
    ['postgres://u:a#b?c:d@e%@h/d', 'a#b?c:d@e%'],
    ['postgres://u@h/d?password=a+b=', 'a+b='],
  ])('%s has its password', (url, password) => {
    expect(readDatabaseUrl(url, {}).parameters).toMatchObject({ user: 'u', password, dbname: 'd' });
  });

  it.each([
    ['postgres://h', { PGSSLMODE: 'require' }, [true]],
    ['postgres://h?sslmode=allow', { PGSSLMODE: 'require' }, [false, true]],
    ['postgres://h?ssl=true', {}, [true]],
    ['postgres://h?requiressl=1', {}, [true]],
    ['postgres://h?connect_timeout=5&', { PGREQUIRESSL: '1' }, [true]],
    ['postgres://h?sslrootcert=system', {}, [true]],
  ])('%s with %j tries TLS as %j', (url, environment, encryption) => {
    expect(readDatabaseUrl(url, environment).encryption).toEqual(encryption);
  });

  it.each([
    ['postgres://h?sslmode=required', 'must be one of'],
    ['postgres://h:x/d', 'a port must be a number'],
    ['postgres:///d?host=a,b,c&port=1,2', 'one for each host'],
    ['postgres://h?sslmod=require', 'meant as sslmode'],
    ['postgres://h?user=u&SSLMODE=require', 'parameter 2 of the query'],
    ['postgres://h?ssl=on', 'meant as sslmode'],
    ['postgres://h?sslmode', 'has no "="'],
    ['postgres://h?sslmode=', 'sslmode (or PGSSLMODE) must be one of'],
    ['postgres://h?application_name=a?sslmode=require', 'a second "="'],
    ['postgres://h?channel_binding=required', 'must be one of'],
    ['postgres://h?sslrootcert=system&sslmode=require', 'needs sslmode=verify-full'],
    ['postgres://h?gssencmode=require', 'must be one of disable, prefer'],
    ['postgres://h?require_auth=scram-sha-256', 'not supported'],
    ['postgres://u:a?hunter2=b@h', 'parameter 1 of the query'],
    ['postgres://u:a?hunter2=b@h/d', 'an @ after the host'],
    ['postgres://u:123/hunter2@h/d', 'an @ after the host'],
    ['postgres://u:/hunter2@h', 'an @ after the host'],
    ['postgres://u:a@hunter2/b@h/d', 'an @ after the host'],
    ['postgres://u:1/hunter2?user=b@h:5432', 'an @ after the host'],
  ])('%s is refused', (url, message) => {
    expect(() => readDatabaseUrl(url, {})).toThrow(message);
    expect(() => readDatabaseUrl(url, {})).not.toThrow('hunter2');
  });

  it('reads a password that is not escaped whole, or refuses the URL', () => {
    const piece = fc.constantFrom(...'/?@:,&=#[]', '12', 'ab', '?host=', '?user=', '&dbname=');
    const password = fc.array(piece, { minLength: 1, maxLength: 6 }).map((pieces) => pieces.join(''));
    const rest = fc.constantFrom('h/d', 'h:5432', 'h/d?sslmode=require', 'h?dbname=d');
    fc.assert(
      fc.property(password, rest, (password, rest) => {
        let read: ReturnType<typeof readDatabaseUrl>;
        try {
          read = readDatabaseUrl(`postgres://u:${password}@${rest}`, {});
        } catch (error) {
          return void expect(error.message).toMatch(/^DATABASE_URL: /);
        }
        expect(read).toMatchObject({ addresses: [{ host: 'h', port: 5432 }], parameters: { password } });
      }),
      { numRuns: 3000 },
    );
  });
});

describe.runIf(hasPostgres && hasOpenssl)('a URL that psql takes', () => {
  const folder = mkdtempSync(join(tmpdir(), 'matchproof-'));
  const login = `postgres://matchproof:${POSTGRES_PASSWORD}@`;
  let secure: TestPostgres;
  let plain: TestPostgres;

  beforeAll(async () => {
    for (const [name, subject] of Object.entries({
      server: 'localhost',
      other: 'localhost',
      me: 'matchproof',
    })) {
      const request = `req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=${subject}`;
      await run('openssl', `${request} -keyout ${name}.key -out ${name}.crt`.split(' '), { cwd: folder });
    }
    const files = {
      ...Object.fromEntries(
        ['server.crt', 'server.key', 'me.crt'].map((name) => [name, readFileSync(join(folder, name))]),
      ),
      'postgresql.auto.conf': "ssl = on\nssl_ca_file = 'me.crt'\n",
      'pg_hba.conf': [
        'hostssl tls,shared all all scram-sha-256',
        'hostnossl clear all all scram-sha-256',
        'hostssl cert all all cert',
        'host trusting all all trust',
        'host asking all all password',
        'host postgres all all scram-sha-256',
      ].join('\n'),
    };
    [secure, plain] = await Promise.all([startPostgres({ files }), startPostgres()]);
    for (const name of ['tls', 'clear', 'cert', 'shared', 'trusting', 'asking'])
      await secure.createDatabase(name);
    for (const name of ['clear', 'shared']) await plain.createDatabase(name);
  });
  afterAll(async () => {
    await Promise.all([secure?.close(), plain?.close()]);
    rmSync(folder, { recursive: true });
  });

  it.each([
    ['127.0.0.1:SECURE/tls', 'TLS'],
    ['127.0.0.1:SECURE/tls?sslmode=allow', 'TLS'],
    ['127.0.0.1:SECURE/tls?sslmode=require', 'TLS'],
    ['127.0.0.1:SECURE/tls?sslmode=disable', 'no encryption'],
    ['127.0.0.1:SECURE/tls?sslmode=require&sslrootcert=./other.crt', 'self-signed'],
    ['127.0.0.1:SECURE/tls?sslmode=verify-ca&sslrootcert=./server.crt', 'TLS'],
    ['127.0.0.1:SECURE/tls?sslmode=verify-ca', 'self-signed'],
    ['127.0.0.1:SECURE/tls?sslmode=verify-full&sslrootcert=./server.crt', 'does not match'],
    ['localhost:SECURE/tls?sslmode=verify-full&sslrootcert=./server.crt', 'TLS'],
    ['localhost:SECURE/tls?sslmode=verify-full&sslrootcert=./none.crt', 'none.crt'],
    ['localhost:SECURE/tls?sslmode=verify-full', 'self-signed'],
    ['127.0.0.1:SECURE/cert?sslcert=./me.crt&sslkey=./me.key', 'TLS'],
    ['127.0.0.1:SECURE/cert', 'requires a valid client certificate'],
    ['127.0.0.1:SECURE/clear', 'clear'],
    ['127.0.0.1:PLAIN/clear', 'clear'],
    ['127.0.0.1:PLAIN/clear?sslmode=require', 'does not support SSL'],
    ['127.0.0.1:SECURE/tls?channel_binding=require', 'TLS'],
    ['127.0.0.1:PLAIN/clear?channel_binding=require', 'channel binding is required'],
    ['127.0.0.1:SECURE/trusting?channel_binding=require', 'channel binding is required'],
    ['127.0.0.1:SECURE/asking?channel_binding=require', 'channel binding is required'],
    ['127.0.0.1:SECURE/asking', 'TLS'],
    ['127.0.0.1:SECURE/tls?sslmode=require&ssl_min_protocol_version=TLSv1.3', 'TLS'],
    ['127.0.0.1:CLOSED,127.0.0.1:SECURE/tls?sslmode=require', 'TLS'],
    ['/clear?host=127.0.0.1,127.0.0.1&port=CLOSED,PLAIN', 'clear'],
  ])('%s ends as it does there: %s', async (rest, outcome) => {
    const ports = { SECURE: secure.port, PLAIN: plain.port, CLOSED: await freePort() };
    const databaseUrl =
      login + rest.replace(/SECURE|PLAIN|CLOSED/g, (name) => ports[name]).replaceAll('./', `${folder}/`);
    const question = sql`SELECT CASE WHEN ssl THEN 'TLS' ELSE 'clear' END AS way FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;
    const theirs = await run(postgresProgram('psql'), ['-XwtAc', question.text, databaseUrl]).then(
      ({ stdout }) => stdout.trim(),
      () => 'refused',
    );
    let logged = '';
    const store = await openTestStore({ databaseUrl, log: pino({}, { write: (line) => (logged += line) }) });
    const ours = await store.sessions.database.query(question).then(
      ([{ way }]) => way,
      () => 'refused',
    );
    expect(ours).toBe(theirs);
    expect(ours === 'refused' ? logged : ours).toContain(outcome);
    expect(logged.includes('does not verify')).toBe(/sslmode=require(?!&sslrootcert)/.test(rest));
  });

  it('stops the start where psql refuses it unread', async () => {
    const databaseUrl = `${login}127.0.0.1:${plain.port}/clear?sslmod=require`;
    await expect(run(postgresProgram('psql'), ['-Xwc', 'SELECT 1', databaseUrl])).rejects.toThrow('sslmod');
    const failure = await serveOn({ dataDir: temporaryFolder(), databaseUrl }).catch(
      ({ message }) => message,
    );
    expect(failure).toContain('DATABASE_URL: parameter 1');
    expect(failure).not.toContain(POSTGRES_PASSWORD);
  });

  it('runs jobs on the host that takes writes, follows a failover, and serves pg_dump', async () => {
    const setReadOnly = (server: TestPostgres, value: boolean) =>
      queryOnce(
        `${login}127.0.0.1:${server.port}/postgres`,
        `ALTER DATABASE shared SET default_transaction_read_only = ${value}`,
      );
    await setReadOnly(plain, true);
    const databaseUrl = `${login}127.0.0.1:${plain.port},127.0.0.1:${secure.port}/shared?target_session_attrs=read-write`;
    const server = await serveOn({ dataDir: temporaryFolder(), databaseUrl }, SHORT_LEASE);
    const id = await submit(server, SQUARE);
    expect((await answerOn(server, id)).total).toBe(5);
    expect((await run(postgresProgram('pg_dump'), ['--schema=matchproof', databaseUrl])).stdout).toContain(
      id,
    );

    await secure.stop();
    await setReadOnly(plain, false);
    expect((await answerOn(server, await eventually(() => submit(server, SQUARE)))).total).toBe(5);
  });
});
