import { chmodSync, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import Libsql from 'libsql';
import { newerFormatMessage, type Statement } from '../database.js';

export interface SqliteFile {
  path: string;
  pageBytes: number;
  /** Entry n takes the file from format version n to n + 1. */
  migrations: readonly string[];
}

const PRAGMAS = `
  PRAGMA journal_mode = WAL;
  PRAGMA synchronous = FULL;
  PRAGMA fullfsync = ON;
  PRAGMA journal_size_limit = ${32 * 2 ** 20};
  PRAGMA secure_delete = ON;
  PRAGMA foreign_keys = ON`;

/** A file's `application_id` once all that was ever deleted from it has been overwritten. */
const HAS_NO_REMNANTS = 1;

/** A process that was just killed may hold its lock a moment longer. */
const LOCK_WAIT_MS = 1000;

/** The files hold problems, answers and the seeds of open sessions. SQLite gives a new log the mode of its file. */
function makePrivate(path: string): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  if (!existsSync(path)) writeFileSync(path, '', { flag: 'a', mode: 0o600 });
  for (const file of [path, `${path}-wal`, `${path}-shm`]) {
    const stats = statSync(file, { throwIfNoEntry: false });
    // Only its owner may change a file's mode.
    if (stats && stats.mode & 0o077 && [0, stats.uid].includes(process.getuid?.() ?? 0))
      chmodSync(file, stats.mode & 0o700);
  }
}

/** One open SQLite file. Every call blocks, so it lives in a thread of its own. */
export class Connection {
  private readonly database: Libsql.Database;
  private readonly prepared = new Map<string, Libsql.Statement<[unknown[]]>>();

  constructor(file: SqliteFile) {
    makePrivate(file.path);
    this.database = new Libsql(file.path);
    // The exclusive lock keeps a second process out, and dies with this one.
    this.database.exec(`PRAGMA busy_timeout = ${LOCK_WAIT_MS}; PRAGMA locking_mode = EXCLUSIVE`);
    // Only a new file can take these, and an old one must open without a write, should its disk be full.
    if (this.pragma('page_count') === 0)
      this.database.exec(`PRAGMA page_size = ${file.pageBytes}; PRAGMA auto_vacuum = INCREMENTAL`);
    this.database.exec(PRAGMAS);
    this.inTransaction(() => this.migrate(file));
    if (this.pragma('application_id') !== HAS_NO_REMNANTS) this.removeRemnants();
  }

  /** Runs the lists in one transaction, and gives for each the rows of its last statement. */
  run(lists: Statement[][]): unknown[][] {
    const runAll = (): unknown[][] =>
      lists.map((statements) => statements.map((statement) => this.rowsOf(statement)).at(-1) ?? []);
    return lists.flat().length > 1 ? this.inTransaction(runAll) : runAll();
  }

  /** It never throws, as the calls before it are committed. On a full disk the next sweep tries again. */
  emptyLog(): void {
    try {
      this.database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    } catch {}
  }

  /** Leaves all data in the main file. The lock goes only when the thread ends and frees the statements. */
  close(): void {
    this.emptyLog();
    this.database.close();
  }

  /** Releases up to 0.2.0 left deleted rows in the file. */
  private removeRemnants(): void {
    try {
      this.database.exec(`VACUUM; PRAGMA application_id = ${HAS_NO_REMNANTS}`);
      this.emptyLog();
    } catch {
      // The disk has no room for the copy that this takes. The store works without it, and the next start tries again.
    }
  }

  private migrate({ path, migrations }: SqliteFile): void {
    const found = this.pragma('user_version');
    if (found > migrations.length)
      throw Object.assign(new Error(newerFormatMessage(path, found, migrations.length)), {
        code: 'NEWER_FORMAT',
      });
    if (found === migrations.length) return;
    for (const migration of migrations.slice(found)) this.database.exec(migration);
    this.database.exec(`PRAGMA user_version = ${migrations.length}`);
  }

  private pragma(name: string): number {
    return (this.rowsOf({ text: `PRAGMA ${name}`, values: [] })[0] as Record<string, number>)[name];
  }

  // libsql's own transaction() hides a full disk behind the error of its ROLLBACK.
  private inTransaction<Result>(work: () => Result): Result {
    this.database.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.database.exec('COMMIT');
      return result;
    } catch (error) {
      if (this.database.inTransaction) this.database.exec('ROLLBACK');
      throw error;
    }
  }

  private rowsOf({ text, values }: Statement): unknown[] {
    let statement = this.prepared.get(text);
    if (!statement) {
      statement = this.database.prepare<[unknown[]]>(text.replaceAll('$', '?'));
      // SQLite acts on a pragma when it is prepared.
      if (!text.startsWith('PRAGMA')) this.prepared.set(text, statement);
    }
    return (statement.all(values) as Record<string, unknown>[]).map(withBlobsAsBytes);
  }
}

function withBlobsAsBytes(row: Record<string, unknown>): Record<string, unknown> {
  for (const [name, value] of Object.entries(row))
    if (value instanceof ArrayBuffer) row[name] = new Uint8Array(value);
  return row;
}
