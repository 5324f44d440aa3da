import type { ReadContext } from '../formats/index.js';
import type { Control } from '../model/control.js';
import { type ErrorBody, faultError, MatchproofError } from '../model/errors.js';
import { DEFAULT_LIMITS, type ProblemLimits } from '../model/limits.js';
import type { AnyProblem, Route } from '../model/problem.js';
import { allocateMatrix, arenaBytesFor } from '../solve/core/arena.js';
import { discard } from './bytes.js';

const GRACE_MS = 500;
const CLOCK_OFFSET = Number(process.hrtime.bigint()) / 1e6 - performance.now();

/** Milliseconds on a steady clock that all threads share. */
export function now(): number {
  return CLOCK_OFFSET + performance.now();
}

/** A time on the clock of `now()`. It is a list of one number, so that threads can share it. */
export type Moment = ArrayLike<number>;

/** What a run measured, for a service's metrics and log. */
export interface Report {
  solveMs: number[];
  verifyMs: number[];
  refusals: string[];
  /** How often the exact solver ran, for each reason. */
  exactSolves: Record<string, number>;
}

export function timeLimitError(limitMs: number): MatchproofError {
  return faultError('time_limit', {
    text: `There was no answer within the time limit of ${limitMs} ms, queue included.`,
    choices: [
      {
        label: 'Allow more time. A service has a cap of its own, which does not hold for jobs',
        ask: 'timeLimitMs',
      },
    ],
  });
}

/** An error loses its class between threads, so it travels as a value. Only an unexpected one has a `stack`. */
export type Failure = ErrorBody & { stack?: string };

export function errorBodyOf(error: unknown): Failure {
  if (error instanceof MatchproofError) return error.toBody();
  const body = new MatchproofError('internal', 'The work failed unexpectedly. See the log.').toBody();
  return { ...body, stack: error instanceof Error ? error.stack : String(error) };
}

export function errorOf({ code, detail, stack, fault, questions }: Failure): MatchproofError {
  return new MatchproofError(code, detail, { fault, questions, cause: stack });
}

/**
 * One request's time and memory. This base class has only the request's own time limit, and all the memory that it asks
 * for. Whoever runs the engine extends it to stop the work, show its progress or hold it to a budget.
 */
export class Run implements Control {
  readonly report: Report = { solveMs: [], verifyMs: [], refusals: [], exactSolves: {} };
  /** The most that was reserved at one time. */
  peakBytes = 0;
  protected usedBytes = 0;
  private heldBackMs = 0;
  private graceMs = 0;

  constructor(
    readonly limits: ProblemLimits = DEFAULT_LIMITS,
    /** When the time limit starts. */
    readonly startedAt: Moment = [now()],
    private timeLimitMs: number = Number.POSITIVE_INFINITY,
  ) {}

  checkpoint(): void {
    if (this.elapsedMs() > this.timeLimitMs + this.graceMs) throw timeLimitError(this.timeLimitMs);
  }

  progress(_fraction: number, _relativeGap?: number): void {}

  elapsedMs(): number {
    return now() - this.startedAt[0];
  }

  timeLeftMs(): number {
    return this.timeLimitMs - this.elapsedMs() - this.heldBackMs;
  }

  /** The work is stopped only `graceMs` after the limit. */
  setTimeLimit(limitMs: number, graceMs = 0): void {
    this.timeLimitMs = limitMs;
    this.graceMs = graceMs;
  }

  /**
   * Prepares for work that answers with the best that it has, by keeping `ms` out of `timeLeftMs` for what follows the
   * solve. It also allows a grace period, because an answer that is a moment late is worth more than an error.
   */
  holdBack(ms: number): void {
    this.heldBackMs = ms;
    this.setTimeLimit(this.timeLimitMs, GRACE_MS);
  }

  /** Sees a problem once it is read, before it is solved. */
  admit({ timeLimitMs }: AnyProblem): void {
    if (timeLimitMs === undefined || timeLimitMs >= this.timeLimitMs) return;
    this.setTimeLimit(timeLimitMs);
    this.checkpoint();
  }

  reserve(bytes: number): void {
    this.setUsed(this.usedBytes + bytes);
  }

  release(bytes: number): void {
    this.setUsed(Math.max(0, this.usedBytes - bytes));
  }

  /** Reserves memory that outlives the run. */
  keep(_bytes: number): void {}

  /** Frees an input that its sender has reserved. */
  drop(input: Uint8Array): void {
    discard([input]);
  }

  /** Matrices are read straight into the solver's memory, where each replaces the one before. */
  reading(route?: Route): ReadContext {
    let reserved = 0;
    return {
      route,
      limits: this.limits,
      control: this,
      allocate: (rowCount, colCount) => {
        const bytes = arenaBytesFor(rowCount, colCount);
        if (bytes > reserved) this.reserve(bytes - reserved);
        reserved = Math.max(reserved, bytes);
        return allocateMatrix(rowCount, colCount);
      },
    };
  }

  protected setUsed(bytes: number): void {
    this.usedBytes = bytes;
    this.peakBytes = Math.max(this.peakBytes, bytes);
  }
}
