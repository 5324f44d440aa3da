import { resolve } from 'node:path';
import { isLoopback } from '../settings/keys.js';
import { type Database, isUnavailable, type StoreKind } from './database.js';
import type { JobConsumer, JobQueue } from './job-queue.js';
import { JobStore } from './job-store.js';
import { migrationsOf, type Part } from './migrations.js';
import { type Log, OutageLog } from './outage-log.js';
import { pause } from './pause.js';
import { readDatabaseUrl, verifiesServer } from './postgres/database-url.js';
import { PostgresDatabase } from './postgres/postgres-database.js';
import { PostgresJobQueue } from './postgres/postgres-job-queue.js';
import { PostgresSessionStore } from './postgres/postgres-session-store.js';
import { SessionStore } from './session-store.js';
import { LocalJobQueue } from './sqlite/local-job-queue.js';
import { SqliteDatabase } from './sqlite/sqlite-database.js';

export interface StoreOptions {
  /** Where SQLite keeps its files. It is not touched if there is a `databaseUrl`. */
  dataDir: string;
  databaseUrl?: string;
  log: Log;
}

export interface StoreStatus {
  kind: StoreKind;
  available: boolean;
}

const STATUS_PATIENCE_MS = 100;
const SWEEP_MS = 60_000;
/** A commit writes whole pages, so small ones suit single arrivals. Large ones store a body twice as fast. */
const PAGE_BYTES: Record<Part, number> = { sessions: 4096, jobs: 16_384 };

/** This never fails. While the database or the disk is down, calls reject with `unavailable`. */
export function openStore(options: StoreOptions): Store {
  return new Store(options);
}

export class Store {
  readonly sessions: SessionStore;
  readonly jobs: JobStore;
  private readonly databases: Database[];
  private readonly sweeper: NodeJS.Timeout;
  private lastStatus: StoreStatus;
  private probing: Promise<void> | undefined;
  private sweeping: Promise<unknown> | undefined;

  constructor(private readonly options: StoreOptions) {
    const { dataDir, databaseUrl, log } = options;
    const outages = new OutageLog(log);
    if (databaseUrl) {
      this.sessions = new PostgresSessionStore(new PostgresDatabase(databaseUrl, 'sessions', outages));
      this.jobs = new JobStore(new PostgresDatabase(databaseUrl, 'jobs', outages));
    } else {
      const file = (part: Part): Database =>
        new SqliteDatabase(
          {
            path: resolve(dataDir, `${part}.sqlite`),
            pageBytes: PAGE_BYTES[part],
            migrations: migrationsOf(part, 'sqlite'),
          },
          outages,
        );
      this.sessions = new SessionStore(file('sessions'));
      this.jobs = new JobStore(file('jobs'));
    }
    this.databases = [this.sessions.database, this.jobs.database];
    this.lastStatus = { kind: databaseUrl ? 'postgres' : 'sqlite', available: false };
    this.sweeper = setInterval(() => this.sweep(), SWEEP_MS).unref();
  }

  /** Starts handing open jobs to `consumer`. Stop the queue before the store closes. */
  consumeJobs(consumer: JobConsumer): JobQueue {
    const { databaseUrl, log } = this.options;
    return databaseUrl
      ? new PostgresJobQueue(databaseUrl, this.jobs, consumer, new OutageLog(log))
      : new LocalJobQueue(this.jobs, consumer);
  }

  /**
   * Tries once to connect and migrate. It rejects, closed, only with what waiting will not cure:
   * a data directory that another process holds, a faulty URL, a format of a newer release, or a pooler in the wrong mode.
   */
  async ready(): Promise<void> {
    try {
      this.warnIfUnverified();
      // The files are opened in order, so that of two processes that start together, the same one gets both.
      for (const database of this.databases) await database.connect();
      this.lastStatus = { ...this.lastStatus, available: true };
    } catch (error) {
      if (isUnavailable(error)) return;
      await this.close();
      throw error;
    }
  }

  /** Tells whether the store can be read and written. If finding out takes long, it gives the last known status. */
  async status(): Promise<StoreStatus> {
    this.probing ??= Promise.allSettled(this.databases.map((database) => database.probe())).then((probes) => {
      this.lastStatus = {
        ...this.lastStatus,
        available: probes.every(({ status }) => status === 'fulfilled'),
      };
      this.probing = undefined;
    });
    await Promise.race([this.probing, pause(STATUS_PATIENCE_MS)]);
    return this.lastStatus;
  }

  async close(): Promise<void> {
    clearInterval(this.sweeper);
    await Promise.all(this.databases.map((database) => database.close()));
  }

  private warnIfUnverified(): void {
    const { databaseUrl, log } = this.options;
    if (!databaseUrl) return;
    const { addresses, parameters } = readDatabaseUrl(databaseUrl);
    const { sslmode } = parameters;
    const hosts = addresses.map(({ host }) => host).filter((host) => !host.startsWith('/'));
    const expectsSafety =
      sslmode === 'require' ? hosts.length > 0 : sslmode !== 'disable' && !hosts.every(isLoopback);
    if (!expectsSafety || verifiesServer(parameters)) return;
    log.warn(
      `sslmode=${sslmode} does not verify the database's certificate, so another server could pass for it. ` +
        'Write sslmode=verify-full in DATABASE_URL to verify it.',
    );
  }

  private sweep(): void {
    const report = (err: unknown): void => {
      if (!isUnavailable(err)) this.options.log.error({ err }, 'sweeping the store failed');
    };
    this.sweeping ??= Promise.all([
      this.sessions.sweep().catch(report),
      this.jobs.sweep().catch(report),
    ]).then(() => {
      this.sweeping = undefined;
    });
  }
}
