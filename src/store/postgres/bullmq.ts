import {
  type PostgresConnectionOptions as Connection,
  type createPostgresBackend,
  type Job,
  type PgQueryable,
  PostgresConnection,
  PostgresQueueBackend,
  Queue,
  runMigrations,
  WaitingError,
  Worker,
} from 'bullmq';
import type { JobConsumer } from '../job-queue.js';
import { pause } from '../pause.js';
import { PostgresPool } from './pool.js';

const QUEUE_NAME = 'jobs';
const SCHEMA = 'matchproof_queue';
const RETRY_MS = 500;
/** A job's own row counts the deaths of its workers and ends it with the reason, so bullmq never gives up. */
const UNLIMITED = 1_000_000;

export type BullQueue = Queue<null, void, string, null, void, string, PostgresQueueBackend, Connection>;

export class BullWorker extends Worker<null, void, string, PostgresQueueBackend, number, Connection> {
  /** bullmq waits after a refused connection only, and would spin on a database that is starting up. */
  protected override async moveToActive(
    token: string,
    name?: string,
  ): Promise<Job<null, void, string, number>> {
    try {
      return await super.moveToActive(token, name);
    } catch (error) {
      await pause(RETRY_MS);
      throw error;
    }
  }
}

/** The pool has one connection for the queue, two for the worker, and one that listens. */
export function createPool(url: string): PostgresPool {
  return new PostgresPool(url, { schema: SCHEMA, max: 4 });
}

/** bullmq takes a schema only for a pool of its own making, which cannot follow a list of hosts or pass PgBouncer. */
const createBackend: typeof createPostgresBackend = (name, options) => {
  const connection = Object.assign(new PostgresConnection(options.connection), { schema: SCHEMA });
  return new PostgresQueueBackend(connection, name, options);
};

/** It creates or migrates bullmq's schema. */
export async function createQueue(pool: PostgresPool): Promise<BullQueue> {
  await pool.use(await pool.connect(), (client) => runMigrations(client as PgQueryable, SCHEMA));
  return new Queue(
    QUEUE_NAME,
    {
      connection: pool,
      defaultJobOptions: { attempts: UNLIMITED, removeOnComplete: true, removeOnFail: true },
    },
    createBackend,
  );
}

export function createWorker(pool: PostgresPool, consumer: JobConsumer): BullWorker {
  const process = async (job: Job<null, void, string, number>, token?: string): Promise<void> => {
    if ((await consumer.attempt(job.id as string)) === 'ended') return;
    await job.moveToWait(token);
    throw new WaitingError();
  };
  return new BullWorker(
    QUEUE_NAME,
    process,
    {
      connection: pool,
      autorun: false,
      concurrency: consumer.concurrency,
      lockDuration: consumer.leaseMs,
      stalledInterval: Math.ceil(consumer.leaseMs / 2),
      maxStalledCount: UNLIMITED,
      runRetryDelay: RETRY_MS,
    },
    createBackend,
  );
}
