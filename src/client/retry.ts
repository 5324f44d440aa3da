import { MatchproofError } from '../model/errors.js';
import { isTransient, ServiceError } from './errors.js';

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 10_000;
/** If the service asks for a longer wait than this, the caller gets the error instead. */
const LONGEST_RETRY_AFTER_MS = 120_000;

function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const abort = (): void => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener('abort', abort);
      resolve();
    }, ms);
    signal?.addEventListener('abort', abort, { once: true });
  });
}

/** Paces the tries of one call. */
export class Retries {
  private failures = 0;

  constructor(
    private readonly allowed: number,
    private readonly signal?: AbortSignal,
  ) {}

  /** Waits until the next try is due, or throws `error` if there should be none. */
  async waitOrThrow(error: unknown): Promise<void> {
    this.signal?.throwIfAborted();
    if (!(error instanceof MatchproofError && isTransient(error)) || this.failures >= this.allowed)
      throw error;
    const askedMs = (error instanceof ServiceError && error.retryAfterMs) || 0;
    if (askedMs > LONGEST_RETRY_AFTER_MS) throw error;
    const backoffMs = Math.min(FIRST_DELAY_MS * 2 ** this.failures++, LONGEST_DELAY_MS);
    // Chance spreads out the clients that failed together.
    await sleep(Math.max(askedMs, backoffMs) + (Math.random() * backoffMs) / 2, this.signal);
  }

  /** A stream that has made progress gets all its tries again. */
  reset(): void {
    this.failures = 0;
  }
}
