import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  chownSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { eventually } from './eventually.js';
import { available, findProgram } from './tools.js';

const DEBIAN = '/usr/lib/postgresql';
const debianFolders = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((name) => join(DEBIAN, name, 'bin')) : [];
const initdb = findProgram(['initdb'], debianFolders.reverse());

/** For `describe.runIf(hasPostgres)`. */
export const hasPostgres = available('PostgreSQL', initdb);
export const POSTGRES_PASSWORD = 'throwaway-Pa55word';

export const postgresProgram = (name: string) => join(dirname(realpathSync(initdb as string)), name);

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as { port: number };
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export async function queryOnce(url: string, text: string) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

/** PostgreSQL, like PgBouncer, refuses to run as root. */
export function serverUser(): { uid?: number; gid?: number } {
  if (process.getuid?.() !== 0) return {};
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

export type TestPostgres = Awaited<ReturnType<typeof startPostgres>>;

/** A real, throwaway PostgreSQL on a free port. Start one for a test file, and a database for each test.
 * `files` go into its data directory. */
export async function startPostgres({ durable = false, files = {} as Record<string, string | Buffer> } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'matchproof-postgres-'));
  const user = serverUser();
  const options = { ...user, cwd: folder };
  if (user.uid !== undefined) chownSync(folder, user.uid, user.gid as number);
  writeFileSync(join(folder, 'password'), POSTGRES_PASSWORD, { mode: 0o644 });
  const setUp = '-D data -U matchproof -A scram-sha-256 --pwfile=password -E UTF8 --locale=C --no-sync';
  await promisify(execFile)(postgresProgram('initdb'), setUp.split(' '), options);
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(folder, 'data', name), content, { mode: 0o600 });
    if (user.uid !== undefined) chownSync(join(folder, 'data', name), user.uid, user.gid as number);
  }

  const port = await freePort();
  const urlOf = (name: string) => `postgres://matchproof:${POSTGRES_PASSWORD}@127.0.0.1:${port}/${name}`;
  const flags = ['-D', 'data', '-h', '127.0.0.1', '-p', `${port}`, '-k', '', '-c', `fsync=${durable}`];
  let server: ReturnType<typeof spawn>;
  let databases = 0;
  const crash = () => server.kill('SIGQUIT');

  async function start() {
    server = spawn(postgresProgram('postgres'), flags, { ...options, stdio: 'ignore' });
    await eventually(() => queryOnce(urlOf('postgres'), 'SELECT 1'));
  }

  async function stop() {
    if (crash()) await once(server, 'exit');
  }

  process.on('exit', crash);
  await start();
  return {
    port,
    /** The URL of a new, empty database. */
    async createDatabase(name = `test${++databases}`): Promise<string> {
      await queryOnce(urlOf('postgres'), `CREATE DATABASE ${name}`);
      return urlOf(name);
    },
    /** Ends the server abruptly, so that `start` has to recover from its log. */
    stop,
    start,
    /** Stops it and removes its files. */
    async close() {
      await stop();
      process.off('exit', crash);
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
