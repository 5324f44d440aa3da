import { statfs } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { type Database, type Statement, StoreRefusal, sql, unavailable } from '../database.js';
import type { OutageLog } from '../outage-log.js';
import type { SqliteFile } from './connection.js';
import type { SqliteFailure, SqliteReply, SqliteRequest } from './thread.js';

const THREAD = new URL(import.meta.resolve('#built/store/sqlite/thread.js'));
const REOPEN_AFTER_MS = 1000;
/** Even a deletion is written to the log first, so a disk that is full to the last byte would stay so. */
const HEADROOM_BYTES = 64 * 2 ** 20;
/** Free pages that stay in the file for the next writes. */
const SPARE_PAGES = 1024;
const SHRINK_STEP_PAGES = 256;

/** The trial is as large as an ordinary write, since a small one may fit where those fail. It leaves nothing behind. */
const TRIAL_WRITE = [sql`CREATE TABLE trial_write AS SELECT zeroblob(1048576)`, sql`DROP TABLE trial_write`];

const REASONS: [RegExp, string][] = [
  [/^(SQLITE_FULL|ENOSPC|EDQUOT)/, 'its disk is full'],
  [/^(SQLITE_(READONLY|CANTOPEN|PERM|IOERR_LOCK)|E[A-Z]+$)/, 'its data directory cannot be written'],
  [/^SQLITE_(IOERR|NOMEM)/, 'a read or write of its disk failed'],
  [/^SQLITE_(CORRUPT|NOTADB)/, 'its file is damaged'],
  [/^SQLITE_BUSY/, 'another process holds its data directory'],
  [/^NEWER_FORMAT/, 'a newer release wrote it'],
  [/^THREAD_ENDED/, 'its thread ended'],
];

/** A SQLite file, served by a thread of its own in the order of the calls. */
export class SqliteDatabase implements Database {
  private thread: Worker | undefined;
  private readonly waiting = new Map<number, (reply: SqliteReply) => void>();
  private nextId = 0;
  private opening: Promise<SqliteFailure | undefined> | undefined;
  private closed = false;
  /** A statement has failed since the last trial write. */
  private needsTrialWrite = false;

  constructor(
    private readonly file: SqliteFile,
    private readonly outages: OutageLog,
  ) {}

  async connect(): Promise<void> {
    const failure = await this.open();
    if (failure?.code === 'NEWER_FORMAT') throw new StoreRefusal(failure.message);
    if (failure?.code.startsWith('SQLITE_BUSY'))
      throw new StoreRefusal(
        `Another process is using the data directory ${dirname(this.file.path)}. Stop it, give this one ` +
          'its own MATCHPROOF_DATA_DIR, or set DATABASE_URL to share one store among several.',
      );
    if (failure) throw this.errorOf(failure);
  }

  query<Row>(statement: Statement): Promise<Row[]> {
    return this.transaction([statement]);
  }

  async transaction<Row>(statements: Statement[]): Promise<Row[]> {
    const failure = await this.open();
    if (failure) throw this.errorOf(failure);
    const reply = await this.send(statements);
    if ('rows' in reply) return reply.rows as Row[];
    this.needsTrialWrite = true;
    throw this.errorOf(reply.failure);
  }

  async probe(): Promise<void> {
    await this.assertRoom(0);
    await this.query(sql`SELECT 1`);
    if (!this.needsTrialWrite) return;
    await this.transaction(TRIAL_WRITE);
    this.needsTrialWrite = false;
  }

  async assertRoom(bytes: number): Promise<void> {
    const disk = await statfs(this.file.path).catch(() => undefined);
    // Some network file systems do not report their free space. There the write itself will fail.
    if (!disk?.blocks) return;
    const headroom = Math.min(HEADROOM_BYTES, (disk.blocks * disk.bsize) / 2);
    const missing = bytes + headroom - disk.bavail * disk.bsize;
    if (missing <= 0 || missing <= (await this.freePages()) * this.file.pageBytes) return;
    throw this.errorOf({ code: 'ENOSPC', message: `no room for ${bytes} bytes more` });
  }

  async shrink(): Promise<void> {
    for (let left = await this.freePages(); left > SPARE_PAGES; left -= SHRINK_STEP_PAGES)
      await this.query({ text: `PRAGMA incremental_vacuum(${SHRINK_STEP_PAGES})`, values: [] });
  }

  async erase(): Promise<void> {
    if (!(await this.open())) await this.send([], true);
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.opening;
    await this.endThread();
  }

  private async freePages(): Promise<number> {
    const [row] = await this.query<{ freelist_count: number }>(sql`PRAGMA freelist_count`);
    return row.freelist_count;
  }

  private open(): Promise<SqliteFailure | undefined> {
    if (this.closed) throw unavailable('the service is shutting down');
    this.opening ??= this.startThread();
    return this.opening;
  }

  private async startThread(): Promise<SqliteFailure | undefined> {
    const thread = new Worker(THREAD, { workerData: this.file, execArgv: [] });
    this.thread = thread;
    let message = 'The SQLite thread ended.';
    thread.on('message', (reply: SqliteReply) => this.settle(reply));
    thread.on('error', (error) => {
      message = error.message;
    });
    thread.on('exit', () => {
      this.thread = undefined;
      for (const id of this.waiting.keys()) this.settle({ id, failure: { code: 'THREAD_ENDED', message } });
      setTimeout(() => {
        this.opening = undefined;
      }, REOPEN_AFTER_MS).unref();
    });
    const reply = await this.send([]);
    if ('rows' in reply) return undefined;
    // Only the end of the thread is sure to free a half-opened file.
    await this.endThread();
    return reply.failure;
  }

  private async endThread(): Promise<void> {
    const { thread } = this;
    if (!thread) return;
    thread.postMessage('close' satisfies SqliteRequest);
    await new Promise((resolve) => thread.once('exit', resolve));
  }

  private send(statements: Statement[], erases?: boolean): Promise<SqliteReply> {
    const { thread } = this;
    if (!thread) throw unavailable('its thread ended');
    const id = this.nextId++;
    return new Promise((resolve) => {
      this.waiting.set(id, resolve);
      thread.postMessage({
        id,
        statements: statements.map(withoutSharedBuffers),
        erases,
      } satisfies SqliteRequest);
    });
  }

  private settle(reply: SqliteReply): void {
    this.waiting.get(reply.id)?.(reply);
    this.waiting.delete(reply.id);
  }

  private errorOf({ code, message }: SqliteFailure): Error {
    const cause = `${this.file.path}: ${code}: ${message}`;
    const reason = REASONS.find(([pattern]) => pattern.test(code))?.[1];
    if (!reason) return new Error(cause);
    this.outages.failed(cause);
    return unavailable(reason);
  }
}

/** Posting a view would clone the whole buffer behind it, which may be a body of a gigabyte. */
function withoutSharedBuffers({ text, values }: Statement): Statement {
  return {
    text,
    values: values.map((value) => (value instanceof Uint8Array ? new Uint8Array(value) : value)),
  };
}
