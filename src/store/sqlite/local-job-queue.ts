import type { JobConsumer, JobQueue } from '../job-queue.js';
import type { JobStore } from '../job-store.js';
import { pause } from '../pause.js';

const RETRY_MS = 1000;

/** The queue of a process that has the store to itself: the table of jobs, oldest first. */
export class LocalJobQueue implements JobQueue {
  private readonly running = new Map<string, Promise<void>>();
  private readonly stopped = new AbortController();
  private readonly loop: Promise<void>;
  private wake: () => void = () => {};

  constructor(
    private readonly jobs: JobStore,
    private readonly consumer: JobConsumer,
  ) {
    this.loop = this.deliverUntilStopped();
  }

  announce(): void {
    this.wake();
  }

  async stop(): Promise<void> {
    this.stopped.abort();
    this.wake();
    await this.loop;
    await Promise.all(this.running.values());
  }

  private async deliverUntilStopped(): Promise<void> {
    const { signal } = this.stopped;
    while (!signal.aborted) {
      const woken = new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      // The store has logged why it failed.
      const open = await this.jobs.openIds(this.consumer.concurrency).catch(() => undefined);
      for (const id of open ?? []) this.deliver(id);
      await (open ? woken : pause(RETRY_MS, signal));
    }
  }

  private deliver(id: string): void {
    const { running, consumer } = this;
    if (this.stopped.signal.aborted || running.has(id) || running.size >= consumer.concurrency) return;
    const free = (): void => {
      running.delete(id);
      this.wake();
    };
    running.set(id, consumer.attempt(id).then(free));
  }
}
