import pg from 'pg';
import { QUERY_TIMEOUT_MS, StoreRefusal } from '../database.js';
import { type Address, type Parameters, readDatabaseUrl, tlsOptionsOf } from './database-url.js';

const CONNECT_TIMEOUT_MS = 3000;

/** These are set by a statement, since PgBouncer refuses or drops the settings of a start-up message. */
const SETTINGS = {
  // A frozen replica must not hold locks that the others need.
  idle_in_transaction_session_timeout: '10000',
  // The server gives up before we do, so that abandoned statements do not pile up behind a lock.
  lock_timeout: `${QUERY_TIMEOUT_MS - 500}`,
  // Whatever the server's default, a statement must see what the last holder of its lock wrote.
  default_transaction_isolation: 'read committed',
  jit: 'off',
};

const READ_ONLY = '25006';
/**
 * These errors of pg_hba.conf, PgBouncer, OpenSSL and pg mean that the server answered, and may take the other kind of
 * connection.
 */
const WRONG_ENCRYPTION = /^(28000|08P01|ERR_SSL_\w+) |does not support SSL/;

/** One way to the database: an address, with or without TLS. */
interface Route {
  address: Address;
  encrypted: boolean;
  pool: pg.Pool;
}

interface Failure {
  route: Route;
  code?: string;
  message: string;
}

interface PoolOptions {
  schema: string;
  max: number;
  /** Reads BIGINT and NUMERIC as numbers, and not as text. */
  numbers?: boolean;
}

/** A lost connection fails the query that uses it. Without a listener, its event would also end the process. */
function ignoreLoss(): void {}

/**
 * The client for `channel_binding=require`. pg binds where the server offers it, and otherwise logs in anyway, even by
 * sending the password to whoever asks for it. This client gives up before that.
 */
class BindingClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config);
    const { connection } = this;
    let isBound = false;
    const refuse = (): void => {
      connection.stream.destroy();
      connection.removeAllListeners('readyForQuery');
      const error = new Error('channel binding is required, but the server does not offer it');
      connection.emit('error', Object.assign(error, { code: '28000' }));
    };
    connection
      .on('authenticationCleartextPassword', refuse)
      .on('authenticationMD5Password', refuse)
      .on('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
        if (!config?.ssl || !mechanisms.includes('SCRAM-SHA-256-PLUS')) refuse();
      })
      // pg checks the server's proof in this message.
      .on('authenticationSASLFinal', () => {
        isBound = true;
      })
      .on('authenticationOk', () => isBound || refuse());
  }
}

/** Connections to the database of a URL. It tries the hosts and the kinds of connection in libpq's order. */
export class PostgresPool {
  private readonly routes: Route[];
  private readonly parameters: Parameters;
  private readonly hasChoiceOfHosts: boolean;
  /** The route that last worked, which is tried first. */
  private current: Route | undefined;
  private poolerKeepsSessions = false;

  constructor(
    url: string,
    private readonly own: PoolOptions,
  ) {
    const { addresses, encryption, parameters } = readDatabaseUrl(url);
    this.parameters = parameters;
    this.hasChoiceOfHosts = addresses.length > 1;
    this.routes = addresses.flatMap((address) =>
      (address.host.startsWith('/') ? [false] : encryption).map((encrypted) => ({
        address,
        encrypted,
        pool: this.createPool(address, encrypted),
      })),
    );
  }

  async connect(): Promise<pg.PoolClient> {
    const failures: Failure[] = [];
    const ruledOut = new Set<Address>();
    for (const route of new Set([this.current ?? this.routes[0], ...this.routes])) {
      if (ruledOut.has(route.address)) continue;
      try {
        // The certificates are read anew after each failure, as they are renewed in place.
        if (route.encrypted && route !== this.current) route.pool.options.ssl = tlsOptionsOf(this.parameters);
        const client = await route.pool.connect();
        this.current = route;
        return client;
      } catch (error) {
        if (error instanceof StoreRefusal) throw error;
        if (route === this.current) this.current = undefined;
        const { code, message } = error as NodeJS.ErrnoException;
        failures.push({ route, code, message });
        if (!WRONG_ENCRYPTION.test(`${code} ${message}`)) ruledOut.add(route.address);
      }
    }
    throw errorOfAll(failures);
  }

  /** Gives `client` back after `work`. */
  async use<Result>(
    client: pg.PoolClient,
    work: (client: pg.PoolClient) => Promise<Result>,
  ): Promise<Result> {
    try {
      const result = await work(client);
      client.release();
      return result;
    } catch (error) {
      // Dropping the connection rolls back, also where the server no longer answers.
      client.release(true);
      throw error;
    }
  }

  /**
   * bullmq calls this, `on` and `removeAllListeners`. The last two do nothing, as errors of idle connections need no
   * report.
   */
  async query(text: string, values?: readonly unknown[]): Promise<pg.QueryResult> {
    return this.use(await this.connect(), (client) => client.query(text, values as unknown[]));
  }

  on(): this {
    return this;
  }

  removeAllListeners(): this {
    return this;
  }

  async end(): Promise<void> {
    await Promise.all(this.routes.map(({ pool }) => pool.end()));
  }

  private createPool(address: Address, encrypted: boolean): pg.Pool {
    const { user, password, dbname, options, application_name, channel_binding, sslnegotiation } =
      this.parameters;
    const types = new pg.TypeOverrides();
    if (this.own.numbers)
      for (const type of [pg.types.builtins.INT8, pg.types.builtins.NUMERIC])
        types.setTypeParser(type, Number);
    const config = {
      ...address,
      user,
      password,
      database: dbname,
      options,
      application_name,
      fallback_application_name: 'matchproof',
      ssl: encrypted,
      sslnegotiation,
      enableChannelBinding: channel_binding === 'require',
      Client: channel_binding === 'require' ? BindingClient : pg.Client,
      types,
      max: this.own.max,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      query_timeout: QUERY_TIMEOUT_MS,
      idleTimeoutMillis: 60_000,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      onConnect: (client: pg.ClientBase) => this.prepare(client, { ...config, ssl: pool.options.ssl }),
    } as pg.PoolConfig;
    const pool: pg.Pool = new pg.Pool(config).on('error', ignoreLoss);
    return pool;
  }

  private async prepare(client: pg.ClientBase, config: pg.PoolConfig): Promise<void> {
    client.on('error', ignoreLoss);
    const { pid, readOnly, commit } = await backendOf(client);
    if (readOnly && this.hasChoiceOfHosts)
      throw Object.assign(new Error('the server is read-only'), { code: READ_ONLY });
    // A pooler makes up the process id that it greets with.
    if (pid !== (client as { processID?: number }).processID && !this.poolerKeepsSessions) {
      await assertKeepsSessions(client, pid, config);
      this.poolerKeepsSessions = true;
    }
    await client.query('SELECT set_config(key, value, false) FROM json_each_text($1)', [
      // What is acknowledged must be on disk. Every other level of synchronous_commit waits for that.
      { ...SETTINGS, synchronous_commit: commit === 'off' ? 'local' : commit, search_path: this.own.schema },
    ]);
  }
}

async function backendOf(client: pg.ClientBase): Promise<{ pid: number; readOnly: boolean; commit: string }> {
  const { rows } = await client.query(
    `SELECT pg_backend_pid() AS pid, current_setting('transaction_read_only')::boolean AS "readOnly",
       current_setting('synchronous_commit') AS commit`,
  );
  return rows[0];
}

/**
 * In transaction mode our settings would go to other clients, and LISTEN would hear nothing. Such a pooler either lends
 * `client`'s server process to a second client, or gives `client` another one.
 */
async function assertKeepsSessions(client: pg.ClientBase, pid: number, config: pg.PoolConfig): Promise<void> {
  const second = new (config.Client as typeof pg.Client)(config).on('error', ignoreLoss);
  try {
    await second.connect();
    if ((await backendOf(second)).pid !== pid && (await backendOf(client)).pid === pid) return;
  } finally {
    void second.end();
  }
  throw new StoreRefusal(
    'DATABASE_URL leads to a pooler in transaction or statement mode, which cannot carry the job queue. ' +
      'Use pool_mode = session, or connect to PostgreSQL itself.',
    'its pooler is not in session mode',
  );
}

/** Names every route that was tried. A server's own refusal says more than a network error, so its code is kept. */
function errorOfAll(failures: Failure[]): Error {
  const causes = failures.map(
    ({ route: { address, encrypted }, code, message }) =>
      `${address.host} port ${address.port}${encrypted ? ' with TLS' : ''}: ${message || code}`,
  );
  const { code } = failures.findLast(({ code = '' }) => /^\d/.test(code)) ?? failures[0];
  return Object.assign(new Error(causes.join('; ')), { code });
}
