// What crosses between the pool and its workers.
import { type Failure, type Moment, now, type Report } from '../engine/run.js';
import type { ProblemLimits } from '../model/limits.js';
import type { SharedReservation } from './memory.js';

/** Places in the shared array through which the pool and a running task see each other. */
export const STOP = 0;
export const STARTED = 1;
export const PROGRESS = 2;
/** The problem's own `timeLimitMs`, once the worker has read it. */
export const TIME_LIMIT_MS = 3;
/** The relative gap, in GAP_STEPS and plus one, so that 0 stands for no gap yet. */
export const GAP = 4;
export const SIGNAL_COUNT = 5;

export const PROGRESS_STEPS = 10_000;
export const GAP_STEPS = 1_000_000;

export interface WorkerSettings {
  limits: ProblemLimits;
  /** The most that a worker keeps from one task to the next, to spare that one its page faults. */
  keptBytes: number;
}

export interface TaskMessage {
  name: string;
  input: unknown;
  signals: Int32Array;
  reservation: SharedReservation;
  receivedAt: Moment;
  timeLimitMs: number;
}

export type TaskResult = { report: Report } & ({ output: unknown } | { error: Failure });

/**
 * The time at which an upload ends, for work that starts during it. Until `mark` it lies in the future, so that no time
 * limit runs.
 */
export class UploadEnd extends Float64Array<SharedArrayBuffer> {
  constructor() {
    super(new SharedArrayBuffer(Float64Array.BYTES_PER_ELEMENT));
    this[0] = Number.POSITIVE_INFINITY;
  }

  mark(): void {
    this[0] = now();
  }
}
