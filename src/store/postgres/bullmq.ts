import {
  type PostgresConnectionOptions as Connection,
  createPostgresBackend,
  type Job,
  type PostgresQueueBackend,
  Queue,
  WaitingError,
  Worker,
} from 'bullmq';
import type { JobConsumer } from '../job-queue.js';
import { pause } from '../pause.js';
import { connectionConfig } from './connection.js';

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

// bullmq hands these on to pg, but its own types know only some of them.
function connectionTo(url: string, options: { max: number; migrate: boolean }): Connection {
  return { ...connectionConfig(url), ...options, schema: SCHEMA } as Connection;
}

/** It creates or migrates bullmq's schema. */
export function createQueue(url: string): BullQueue {
  return new Queue(
    QUEUE_NAME,
    {
      connection: connectionTo(url, { max: 1, migrate: true }),
      defaultJobOptions: { attempts: UNLIMITED, removeOnComplete: true, removeOnFail: true },
    },
    createPostgresBackend,
  );
}

export function createWorker(url: string, consumer: JobConsumer): BullWorker {
  const process = async (job: Job<null, void, string, number>, token?: string): Promise<void> => {
    if ((await consumer.attempt(job.id as string)) === 'ended') return;
    await job.moveToWait(token);
    throw new WaitingError();
  };
  return new BullWorker(
    QUEUE_NAME,
    process,
    {
      connection: connectionTo(url, { max: 2, migrate: false }),
      autorun: false,
      concurrency: consumer.concurrency,
      lockDuration: consumer.leaseMs,
      stalledInterval: Math.ceil(consumer.leaseMs / 2),
      maxStalledCount: UNLIMITED,
      runRetryDelay: RETRY_MS,
    },
    createPostgresBackend,
  );
}
