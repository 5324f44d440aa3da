export interface JobConsumer {
  /** How many jobs this process runs at once. */
  concurrency: number;
  /** How long a replica may be silent before its jobs go to another. */
  leaseMs: number;
  /**
   * Makes one attempt, and never rejects. After `again` the job is delivered once more.
   * A job may also be delivered after it has ended.
   */
  attempt(id: string): Promise<'ended' | 'again'>;
}

/** Delivers every open job to some consumer, until it has ended. */
export interface JobQueue {
  /** Says that a job was stored. It only saves time: the queue finds every open job by itself. */
  announce(id: string): void;
  /** Delivers no more, and resolves once the running attempts have returned. */
  stop(): Promise<void>;
}
