import { type ErrorCode, type ErrorData, MatchproofError } from '../model/errors.js';
import type { ProblemLimits } from '../model/limits.js';
import type { SharedReservation } from './memory.js';

/** Places in the shared array through which the pool and a running task see each other. */
export const STOP = 0;
export const STARTED = 1;
export const PROGRESS = 2;
/** The problem's own `timeLimitMs`, once the worker has read it. */
export const TIME_LIMIT_MS = 3;
export const SIGNAL_COUNT = 4;

export const PROGRESS_STEPS = 10_000;

export interface WorkerSettings {
  limits: ProblemLimits;
  /** The most that a worker keeps from one task to the next, to spare that one its page faults. */
  keptBytes: number;
}

/** One number on the clock of `now()`. It is a list so that threads can share it. */
export type Moment = ArrayLike<number>;

export interface TaskMessage {
  name: string;
  input: unknown;
  signals: Int32Array;
  reservation: SharedReservation;
  receivedAt: Moment;
  timeLimitMs: number;
}

/** What a task measured, for the metrics and the log. */
export interface TaskReport {
  solveMs: number[];
  verifyMs: number[];
  refusals: string[];
  /** By reason. */
  exactSolves: Record<string, number>;
}

/** A thrown error loses its class between threads, so errors travel as values. */
export type TaskResult = { report: TaskReport } & (
  | { output: unknown }
  | { error: ErrorData & { code: ErrorCode; detail: string; stack?: string } }
);

export function emptyReport(): TaskReport {
  return { solveMs: [], verifyMs: [], refusals: [], exactSolves: {} };
}

const CLOCK_OFFSET = Number(process.hrtime.bigint()) / 1e6 - performance.now();

/** Milliseconds on a steady clock that all threads share. */
export function now(): number {
  return CLOCK_OFFSET + performance.now();
}

/** For work that starts during an upload. Until `mark` it lies in the future, so that no time limit runs. */
export class UploadEnd extends Float64Array<SharedArrayBuffer> {
  constructor() {
    super(new SharedArrayBuffer(Float64Array.BYTES_PER_ELEMENT));
    this[0] = Number.POSITIVE_INFINITY;
  }

  mark(): void {
    this[0] = now();
  }
}

export function timeLimitError(limitMs: number): MatchproofError {
  return new MatchproofError(
    'time_limit',
    `No answer within the time limit of ${limitMs} ms, queue included. ` +
      'Raise timeLimitMs, which MATCHPROOF_TIME_LIMIT_MS caps, or send a long problem to /v1/jobs.',
  );
}
