import type { JobConsumer, JobQueue } from '../job-queue.js';
import type { JobStore } from '../job-store.js';
import type { OutageLog } from '../outage-log.js';
import { pause } from '../pause.js';
import type { BullQueue, BullWorker } from './bullmq.js';
import { describeError } from './database-url.js';
import type { PostgresPool } from './pool.js';

const RETRY_MS = 1000;
const CLOSE_PATIENCE_MS = 2000;
const LARGEST_SWEEP = 10_000;

/**
 * The queue that replicas share. Claims, retries and stalled jobs are bullmq's, which knows a job by its id alone.
 * It cannot enqueue in our transaction, so every replica also looks for open jobs that the queue lacks.
 */
export class PostgresJobQueue implements JobQueue {
  private readonly stopped = new AbortController();
  private readonly attempts = new Set<Promise<unknown>>();
  private readonly loop: Promise<void>;
  private pool: PostgresPool | undefined;
  private queue: BullQueue | undefined;
  private worker: BullWorker | undefined;

  constructor(
    private readonly url: string,
    private readonly jobs: JobStore,
    private readonly consumer: JobConsumer,
    private readonly outages: OutageLog,
  ) {
    this.loop = this.tendUntilStopped();
  }

  announce(id: string): void {
    this.queue?.add('solve', null, { jobId: id }).catch(this.report);
  }

  async stop(): Promise<void> {
    this.stopped.abort();
    const closeAll = (): Promise<unknown> => Promise.allSettled([this.worker?.close(), this.queue?.close()]);
    // Everything is closed again once the loop ends, as it may be connecting just now.
    const closed = Promise.all([closeAll(), this.loop.then(closeAll)]).then(() =>
      this.pool?.end().catch(this.report),
    );
    await Promise.all(this.attempts);
    // Closing hangs while the database does.
    await Promise.race([closed, pause(CLOSE_PATIENCE_MS)]);
  }

  private async tendUntilStopped(): Promise<void> {
    const { signal } = this.stopped;
    while (!signal.aborted) {
      try {
        await this.connect();
        if (!signal.aborted) await this.enqueueMissing();
        await pause(this.consumer.leaseMs, signal);
      } catch (error) {
        this.report(error);
        // A new queue migrates again, should the database have been replaced.
        this.queue?.close().catch(this.report);
        this.queue = undefined;
        await pause(RETRY_MS, signal);
      }
    }
  }

  private async connect(): Promise<void> {
    const { createPool, createQueue, createWorker } = await import('./bullmq.js');
    // A replica that cannot read the jobs must not take them from the others.
    await this.jobs.database.connect();
    this.pool ??= createPool(this.url);
    this.queue ??= await this.whenReady((await createQueue(this.pool)).on('error', this.report));
    if (this.worker) return;
    const consumer = { ...this.consumer, attempt: (id: string) => this.attempt(id) };
    this.worker = await this.whenReady(createWorker(this.pool, consumer).on('error', this.report));
    if (!this.stopped.signal.aborted) this.worker.run().catch(this.report);
  }

  /** A queue or worker whose first connection fails never recovers, so it is dropped. */
  private async whenReady<Client extends BullQueue | BullWorker>(client: Client): Promise<Client> {
    try {
      await client.waitUntilReady();
      return client;
    } catch (error) {
      client.close().catch(this.report);
      throw error;
    }
  }

  private attempt(id: string): Promise<'ended' | 'again'> {
    const attempt = this.consumer.attempt(id).finally(() => this.attempts.delete(attempt));
    this.attempts.add(attempt);
    return attempt;
  }

  private async enqueueMissing(): Promise<void> {
    const queue = this.queue as BullQueue;
    const open = await this.jobs.openIds(LARGEST_SWEEP);
    const known = new Set(await queue.getRanges(['waiting', 'active'], 0, LARGEST_SWEEP, true));
    const missing = open.filter((id) => !known.has(id));
    if (missing.length > 0)
      await queue.addBulk(missing.map((jobId) => ({ name: 'solve', data: null, opts: { jobId } })));
  }

  private readonly report = (error: unknown): void => {
    if (!this.stopped.signal.aborted) this.outages.failed(`job queue: ${describeError(error, this.url)}`);
  };
}
