import { discard, joinChunks } from '../engine/bytes.js';
import type { Input } from '../engine/read.js';
import { Run } from '../engine/run.js';
import { MatchproofError } from '../model/errors.js';
import type { ProblemLimits } from '../model/limits.js';
import { restOf } from './feed.js';
import { KIBIBYTE, Reservation } from './memory.js';
import type { Parcel } from './parcel.js';
import {
  GAP,
  GAP_STEPS,
  PROGRESS,
  PROGRESS_STEPS,
  STOP,
  type TaskMessage,
  TIME_LIMIT_MS,
} from './protocol.js';

/** A task uses this much without asking: it is part of what a worker costs. */
const FREE_BYTES = 4 * 2 ** 20;
const NO_TIME_LIMIT = 2 ** 31 - 1;
const LARGEST_GAP = 2000;
const MEMORY_PATIENCE_MS = 2000;

/** A charge is in the budget's own unit, so that many small steps up and one step down come out even. */
const chargeFor = (usedBytes: number): number =>
  Math.max(0, Math.ceil((usedBytes - FREE_BYTES) / KIBIBYTE) * KIBIBYTE);

/** A run in a worker: the pool can stop it and see its progress, and its memory counts against the budget. */
export class TaskContext extends Run {
  /** Bytes of the output that move to the main thread instead of being copied. */
  readonly moved: Uint8Array[] = [];
  private readonly signals: Int32Array;
  private readonly reservation: Reservation;

  constructor(message: Omit<TaskMessage, 'input'>, limits: ProblemLimits) {
    super(limits, message.receivedAt, message.timeLimitMs);
    this.signals = message.signals;
    this.reservation = new Reservation(message.reservation);
  }

  override checkpoint(): void {
    if (Atomics.load(this.signals, STOP) !== 0)
      throw new MatchproofError('unavailable', 'The work was stopped.');
    super.checkpoint();
  }

  override progress(fraction: number, relativeGap?: number): void {
    if (relativeGap !== undefined && relativeGap >= 0 && relativeGap < LARGEST_GAP)
      Atomics.store(this.signals, GAP, 1 + Math.ceil(relativeGap * GAP_STEPS));
    const steps = Math.floor(Math.min(1, fraction) * PROGRESS_STEPS);
    if (steps > this.signals[PROGRESS]) Atomics.store(this.signals, PROGRESS, steps);
  }

  /** The pool enforces it too, should the task not reach a checkpoint. */
  override setTimeLimit(limitMs: number, graceMs = 0): void {
    super.setTimeLimit(limitMs, graceMs);
    Atomics.store(this.signals, TIME_LIMIT_MS, Math.min(Math.ceil(limitMs + graceMs), NO_TIME_LIMIT));
  }

  override keep(bytes: number): void {
    this.reservation.use(bytes, Math.min(MEMORY_PATIENCE_MS, this.timeLeftMs()));
  }

  override drop(input: Uint8Array): void {
    this.reservation.free(input.length);
    super.drop(input);
  }

  protected override setUsed(bytes: number): void {
    const more = chargeFor(bytes) - chargeFor(this.usedBytes);
    if (more > 0) this.keep(more);
    else if (more < 0) this.reservation.free(-more);
    super.setUsed(bytes);
  }

  /** Lends a body to `use`, which may free it early with `onRead`. */
  async withBody<Result>(
    { chunks, feed, ...description }: Parcel,
    use: (input: Input, onRead: () => void) => Promise<Result>,
  ): Promise<Result> {
    const bytes = joinChunks(chunks);
    let { length } = bytes;
    const onRead = (): void => {
      discard([bytes]);
      this.release(length);
      length = 0;
    };
    this.reserve(length);
    try {
      return await use({ ...description, bytes, rest: feed && restOf(feed, this) }, onRead);
    } finally {
      onRead();
    }
  }

  /** Marks the chunks of an output, so that they reach the main thread without a copy. */
  send(chunks: Uint8Array[]): Uint8Array[] {
    for (const chunk of chunks) this.moved.push(chunk);
    return chunks;
  }
}
