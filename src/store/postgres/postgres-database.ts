import type { PoolClient, QueryConfig } from 'pg';
import {
  type Database,
  QUERY_TIMEOUT_MS,
  type Statement,
  StoreRefusal,
  sql,
  unavailable,
} from '../database.js';
import type { Part } from '../migrations.js';
import type { OutageLog } from '../outage-log.js';
import { describeError } from './database-url.js';
import { migrate, SCHEMA } from './migrate.js';
import type { PostgresPool } from './pool.js';

const CONNECTIONS: Record<Part, number> = { sessions: 10, jobs: 5 };
/** A large statement gets more time: as much as it needs at this rate. */
const SLOWEST_BYTES_PER_MS = 2000;

/**
 * These give the reason for an outage, by SQLSTATE. The first entry matches faults in our own statements, which are no
 * outage.
 */
const REASONS: [RegExp, string | undefined][] = [
  [/^(2[123]|42(?!501|P01))...$|^42(?!501|P01)/, undefined],
  [/^53100$/, "the database's disk is full"],
  [/^25006$/, 'the database is read-only'],
  [/^(28...|3D000|42501)$/, 'the database refuses this service'],
  [/^/, 'the database does not answer'],
];
const UNDEFINED_TABLE = '42P01';
const DISK_FULL = '53100';
/** The trial writes about a megabyte, since a small write may fit where ordinary ones fail. It leaves nothing behind. */
const TRIAL_WRITE = [
  sql`CREATE TABLE trial_write AS SELECT generate_series(1, 30000)`,
  sql`DROP TABLE trial_write`,
];

type Query = <Row>(statement: Statement) => Promise<Row[]>;

/** A pool of connections to PostgreSQL. The driver is loaded on first use. */
export class PostgresDatabase implements Database {
  private pool: Promise<PostgresPool> | undefined;
  private migrated: Promise<void> | undefined;
  private closed = false;
  /** Its disk has been full since the last trial write. */
  private needsTrialWrite = false;

  constructor(
    private readonly url: string,
    private readonly part: Part,
    private readonly outages: OutageLog,
  ) {}

  connect(): Promise<void> {
    const fail = (error: unknown): never => {
      throw error instanceof StoreRefusal ? error : this.errorOf(error);
    };
    this.migrated ??= this.withClient(fail, (client) => migrate(client, this.part).catch(fail)).catch(
      (error: unknown) => {
        this.migrated = undefined;
        throw error;
      },
    );
    return this.migrated;
  }

  query<Row>(statement: Statement): Promise<Row[]> {
    return this.withQuery((query) => query<Row>(statement));
  }

  transaction<Row>(statements: Statement[], lock?: string): Promise<Row[]> {
    if (statements.length === 1 && !lock) return this.query(statements[0]);
    return this.inTransaction(async (query) => {
      if (lock) await query(sql`SELECT pg_advisory_xact_lock(hashtext(${SCHEMA}), hashtext(${lock}))`);
      let rows: Row[] = [];
      for (const statement of statements) rows = await query<Row>(statement);
      return rows;
    });
  }

  /** A transaction whose statements depend on each other's rows. If `work` throws, so does this. */
  inTransaction<Result>(work: (query: Query) => Promise<Result>): Promise<Result> {
    return this.withQuery(async (query) => {
      await query(sql`BEGIN`);
      const result = await work(query);
      await query(sql`COMMIT`);
      return result;
    });
  }

  async probe(): Promise<void> {
    const [{ read_only: readOnly }] = await this.query<{ read_only: string }>(
      sql`SELECT current_setting('transaction_read_only') AS read_only`,
    );
    if (readOnly === 'off' && !this.needsTrialWrite) return;
    await this.transaction(TRIAL_WRITE, 'trial write');
    this.needsTrialWrite = false;
  }

  /** A client cannot see the server's disk. */
  async assertRoom(): Promise<void> {}

  /** Autovacuum gives the room back. */
  async shrink(): Promise<void> {}

  /** A client cannot reach the server's files, so erasing them is left to its operator. */
  async erase(): Promise<void> {}

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    await (await this.pool?.catch(() => undefined))?.end();
  }

  private async withQuery<Result>(work: (query: Query) => Promise<Result>): Promise<Result> {
    await this.connect().catch((error: unknown) => {
      throw error instanceof StoreRefusal ? this.errorOf(error) : error;
    });
    return this.withClient(this.fail, (client) =>
      work(<Row>(statement: Statement) => run<Row>(client, statement).catch(this.fail)),
    );
  }

  private async withClient<Result>(
    fail: (error: unknown) => never,
    work: (client: PoolClient) => Promise<Result>,
  ): Promise<Result> {
    if (this.closed) throw unavailable('the service is shutting down');
    const options = { schema: SCHEMA, max: CONNECTIONS[this.part], numbers: true };
    this.pool ??= import('./pool.js').then(({ PostgresPool }) => new PostgresPool(this.url, options));
    const pool = await this.pool.catch(fail);
    return pool.use(await pool.connect().catch(fail), work);
  }

  private readonly fail = (error: unknown): never => {
    throw this.errorOf(error);
  };

  private errorOf(error: unknown): Error {
    if (this.closed) return unavailable('the service is shutting down');
    const { code = '' } = error as { code?: string };
    const cause = describeError(error, this.url);
    const reason = error instanceof StoreRefusal ? error.reason : REASONS.find(([is]) => is.test(code))?.[1];
    if (!reason) return new Error(cause);
    // The database was replaced by an empty one.
    if (code === UNDEFINED_TABLE) this.migrated = undefined;
    if (code === DISK_FULL) this.needsTrialWrite = true;
    this.outages.failed(cause);
    return unavailable(reason);
  }
}

async function run<Row>(client: PoolClient, { text, values }: Statement): Promise<Row[]> {
  let bytes = 0;
  for (const value of values) if (value !== null && typeof value !== 'number') bytes += value.length;
  const query = { text, values, query_timeout: QUERY_TIMEOUT_MS + bytes / SLOWEST_BYTES_PER_MS };
  return (await client.query(query as QueryConfig)).rows;
}
