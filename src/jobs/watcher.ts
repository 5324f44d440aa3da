import type { JobRecord } from '../store/job-record.js';
import type { JobStore } from '../store/job-store.js';

export const POLL_MS = 200;

/** The record is undefined once the job has been removed. */
type Listener = (record: JobRecord | undefined) => void;

/**
 * Follows jobs through the store, so it does not matter which replica runs or cancels them.
 * One poll serves every listener, and none is made while there is no listener.
 */
export class JobWatcher {
  private readonly watches = new Set<{ id: string; listener: Listener }>();
  private timer: NodeJS.Timeout | undefined;
  private polling = false;

  constructor(private readonly jobs: JobStore) {}

  /** Calls `listener` with each record that is read from now on, changed or not. It returns a function that stops this. */
  watch(id: string, listener: Listener): () => void {
    const watch = { id, listener };
    this.watches.add(watch);
    this.timer ??= setInterval(() => this.poll(), POLL_MS);
    return () => {
      this.watches.delete(watch);
      if (this.watches.size > 0) return;
      clearInterval(this.timer);
      this.timer = undefined;
    };
  }

  /** Spares this process's listeners the wait for the next poll. */
  changed(id: string): void {
    for (const watch of this.watches) if (watch.id === id) return void this.poll();
  }

  private async poll(): Promise<void> {
    if (this.polling) return;
    this.polling = true;
    // A listener that comes during the read may know a later record than the read will give.
    const watches = [...this.watches];
    // Through an outage, which the store logs, listeners just hear nothing.
    const records = await this.jobs.getMany([...new Set(watches.map(({ id }) => id))]).catch(() => undefined);
    this.polling = false;
    if (!records) return;
    const byId = new Map(records.map((record) => [record.id, record]));
    for (const watch of watches) if (this.watches.has(watch)) watch.listener(byId.get(watch.id));
  }
}
