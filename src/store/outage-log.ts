import type { BaseLogger } from 'pino';

export type Log = Pick<BaseLogger, 'info' | 'warn' | 'error'>;

const REPEAT_MS = 30_000;

/** Logs a database's failures without flooding: an outage fails many calls a second. */
export class OutageLog {
  private lastAt = Number.NEGATIVE_INFINITY;

  constructor(private readonly log: Log) {}

  failed(cause: string): void {
    if (performance.now() - this.lastAt < REPEAT_MS) return;
    this.lastAt = performance.now();
    this.log.error({ cause }, 'the store is unavailable');
  }
}
