import { join, resolve } from 'node:path';
import { type Database, isUnavailable, type StoreKind, sql } from './database.js';
import { migrationsOf, type Part } from './migrations.js';
import { type Log, OutageLog } from './outage-log.js';
import { PostgresDatabase } from './postgres/postgres-database.js';
import { SqlSessionStore } from './sql-session-store.js';
import { SqliteDatabase } from './sqlite/sqlite-database.js';

export { StoreRefusal } from './database.js';

export interface StoreOptions {
  /** Where SQLite keeps its files. It is not touched if there is a `databaseUrl`. */
  dataDir: string;
  databaseUrl?: string;
  log: Log;
}

export interface StoreStatus {
  kind: StoreKind;
  available: boolean;
  reason?: string;
}

const STATUS_TIMEOUT_MS = 800;

/** Never fails: while the database or the disk is out, calls reject with `unavailable`. */
export function openStore(options: StoreOptions): Store {
  return new Store(options);
}

export class Store {
  readonly sessions: SqlSessionStore;
  private readonly databases: Database[];

  constructor({ dataDir, databaseUrl, log }: StoreOptions) {
    const outages = new OutageLog(log);
    const open = (part: Part): Database =>
      databaseUrl
        ? new PostgresDatabase(databaseUrl, part, outages)
        : new SqliteDatabase(
            { path: join(resolve(dataDir), `${part}.sqlite`), migrations: migrationsOf(part, 'sqlite') },
            outages,
          );
    this.databases = [open('sessions'), open('jobs')];
    this.sessions = new SqlSessionStore(this.databases[0]);
  }

  /**
   * Tries once to connect and migrate. It rejects, closed, only with what waiting will not cure:
   * a data directory that another process holds, or a format of a newer release.
   */
  async ready(): Promise<void> {
    try {
      // In order, so that of two processes the same one gets both files.
      for (const database of this.databases) await database.connect();
    } catch (error) {
      if (isUnavailable(error)) return;
      await this.close();
      throw error;
    }
  }

  /** Whether the store answers a read now. Quick enough for a probe, even if the database hangs. */
  async status(): Promise<StoreStatus> {
    const { kind } = this.databases[0];
    let timer: NodeJS.Timeout | undefined;
    const reason = await Promise.race([
      Promise.all(this.databases.map((database) => database.query(sql`SELECT 1`))).then(
        () => undefined,
        (error: Error) => error.message,
      ),
      new Promise<string>((late) => {
        timer = setTimeout(late, STATUS_TIMEOUT_MS, 'The store did not answer in time.');
      }),
    ]);
    clearTimeout(timer);
    return reason ? { kind, available: false, reason } : { kind, available: true };
  }

  async close(): Promise<void> {
    await Promise.all(this.databases.map((database) => database.close()));
  }
}
