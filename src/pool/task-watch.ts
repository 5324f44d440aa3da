import { type Moment, now, timeLimitError } from '../engine/run.js';
import {
  GAP,
  GAP_STEPS,
  PROGRESS,
  PROGRESS_STEPS,
  SIGNAL_COUNT,
  STARTED,
  STOP,
  TIME_LIMIT_MS,
} from './protocol.js';

const POLL_MS = 50;
/** A task has this long to notice the stop flag. Then its worker is killed, and a new one starts cold. */
const GRACE_MS = 300;

export interface WatchOptions {
  /** When the time limit starts. */
  receivedAt: Moment;
  timeLimitMs: number;
  signal: AbortSignal | undefined;
  onProgress: ((fraction: number, relativeGap?: number) => void) | undefined;
}

/** Follows one task from the main thread: passes on its progress, and stops it when it must. */
export class TaskWatch {
  readonly signals: Int32Array = new Int32Array(
    new SharedArrayBuffer(SIGNAL_COUNT * Int32Array.BYTES_PER_ELEMENT),
  );
  private readonly killer: AbortController = new AbortController();
  private readonly options: WatchOptions;
  private readonly poller: NodeJS.Timeout;
  private stopped: { at: number; reason: unknown } | undefined;
  private readonly onAbort = (): void => this.stop(this.options.signal?.reason);

  constructor(options: WatchOptions, onPoll?: () => void) {
    this.options = options;
    this.poller = setInterval(() => {
      onPoll?.();
      this.poll();
    }, POLL_MS);
    options.signal?.addEventListener('abort', this.onAbort);
  }

  /** When this aborts, Piscina takes the task off its queue or ends the worker. */
  get kill(): AbortSignal {
    return this.killer.signal;
  }

  throwIfStopped(): void {
    if (this.stopped) throw this.stopped.reason;
  }

  end(): void {
    clearInterval(this.poller);
    this.options.signal?.removeEventListener('abort', this.onAbort);
  }

  private poll(): void {
    if (this.stopped) {
      if (now() - this.stopped.at >= GRACE_MS) this.killer.abort();
      return;
    }
    const gap = Atomics.load(this.signals, GAP);
    this.options.onProgress?.(
      Atomics.load(this.signals, PROGRESS) / PROGRESS_STEPS,
      gap > 0 ? (gap - 1) / GAP_STEPS : undefined,
    );

    const limitMs = Atomics.load(this.signals, TIME_LIMIT_MS) || this.options.timeLimitMs;
    if (now() - this.options.receivedAt[0] > limitMs) this.stop(timeLimitError(limitMs));
  }

  private stop(reason: unknown): void {
    this.stopped ??= { at: now(), reason };
    Atomics.store(this.signals, STOP, 1);
    if (Atomics.load(this.signals, STARTED) === 0) this.killer.abort();
  }
}
