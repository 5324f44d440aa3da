import { setTimeout as sleep } from 'node:timers/promises';
import { type BatchFormat, joinAnswers } from '../engine/batch.js';
import { discard } from '../engine/bytes.js';
import { timeLimitError } from '../engine/run.js';
import { type Batch, batchOfFile, batchOfFrame, emptyParts } from '../formats/batch/index.js';
import type { BatchPart } from '../formats/batch/part.js';
import { isFrame, openFrame } from '../formats/frame/index.js';
import type { ReadContext } from '../formats/index.js';
import { isNpy } from '../formats/npy/header.js';
import { invalid } from '../formats/resolve/faults.js';
import { asBuffer } from '../formats/upload/index.js';
import { readQuery, separateParameters } from '../formats/upload/query.js';
import { UNCONTROLLED } from '../model/control.js';
import { MatchproofError } from '../model/errors.js';
import type { Settings } from '../settings/index.js';
import type { Reservation } from './memory.js';
import { type BodySink, isBare, type Parcel } from './parcel.js';
import type { Pool } from './pool.js';
import { UploadEnd } from './protocol.js';

/** Each worker gets several parts, so that uneven ones even out, and other requests get a turn in between. */
const PARTS_PER_WORKER = 4;

/** A pause in the upload is short, because a connection that is not read does not show that its client has left. */
const LONGEST_PAUSE_MS = 50;

function notYet(): never {
  throw invalid('These bytes have not arrived.');
}

/**
 * Gives the batch of a body of `length` bytes, if its first piece says where each problem lies. Any other is cut by a
 * worker once it is whole, and its faults are worded there.
 */
export function batchAtStart(parcel: Parcel, length: number, context: ReadContext): Batch | undefined {
  const { chunks, contentType, query } = parcel;
  const bytes = asBuffer(chunks[0]);
  const arriving = length - bytes.length;
  if (!isBare(parcel) || !(isNpy(bytes) || isFrame(bytes))) return undefined;
  try {
    const batch = isFrame(bytes)
      ? batchOfFrame(openFrame(bytes, UNCONTROLLED, { length: arriving, read: notYet }), query, context)
      : batchOfFile(
          { name: 'The body', bytes, contentType },
          separateParameters(readQuery(query)),
          context,
          arriving,
        );
    return Array.isArray(batch.content) || !batch.content.fortranOrder ? batch : undefined;
  } catch (error) {
    if (error instanceof MatchproofError) return undefined;
    throw error;
  }
}

/** Fills parts with the pieces of a body, and gives for each piece those that it completes. */
export function partFiller(empty: Iterator<BatchPart, undefined>): (piece: Buffer) => BatchPart[] {
  let part: BatchPart | undefined;
  let filled = 0;
  return (piece) => {
    const complete: BatchPart[] = [];
    for (let at = 0; ; filled = 0, part = undefined) {
      part ??= empty.next().value;
      if (!part) return complete;
      const copied = piece.copy(part.bytes, filled, at);
      at += copied;
      filled += copied;
      if (filled < part.bytes.length) return complete;
      complete.push(part);
    }
  };
}

/** Spreads one batch over the pool. */
export class PooledBatch {
  private readonly workers: number;
  private readonly failure = new AbortController();
  private readonly signal: AbortSignal;
  private readonly parts: BatchPart[] = [];
  private readonly answers: Uint8Array[][] = [];
  private readonly running = new Set<Promise<void>>();
  private started = 0;
  private readonly receivedAt = new UploadEnd();

  constructor(
    private readonly pool: Pool,
    private readonly settings: Settings,
    private readonly format: BatchFormat,
    signal: AbortSignal,
  ) {
    this.workers = Math.max(1, pool.status().workers);
    this.signal = AbortSignal.any([signal, this.failure.signal]);
  }

  /**
   * Gives a sink that has the parts solved while the rest is uploaded, if the body's start allows it. That spares a
   * buffer for the whole body, and about a fifth of the work.
   */
  startEarly(parcel: Parcel, length: number, reservation: Reservation): BodySink | undefined {
    const context = {
      limits: this.settings.limits,
      control: { ...UNCONTROLLED, reserve: (bytes: number) => reservation.use(bytes) },
    };
    const batch = batchAtStart(parcel, length, context);
    if (!batch) return undefined;
    const fill = partFiller(emptyParts(batch, this.workers * PARTS_PER_WORKER, context));
    return {
      failed: this.failure.signal,
      write: (piece) => {
        const cut = fill(piece === parcel.chunks[0] ? piece.subarray(batch.reader.position) : piece);
        for (const part of cut) this.add(part, reservation);
        discard([piece]);
        return this.parts.length > this.started + 1 && cut.length > 0 ? this.turnOfAWorker() : undefined;
      },
      finish: () => [],
      abandon: () => {
        this.failure.abort();
        return this.settle();
      },
    };
  }

  /** Gives the response, once the upload has ended. */
  async answer(parcel: Parcel, reservation: Reservation): Promise<Uint8Array[]> {
    const { pool, signal } = this;
    this.receivedAt.mark();
    if (this.parts.length === 0) {
      const parts = await pool.run(
        'split',
        { parcel, partCount: this.workers * PARTS_PER_WORKER },
        { receivedAt: this.receivedAt, signal, reservation, transfer: parcel.chunks },
      );
      for (const part of parts) this.add(part, reservation);
    }
    await this.settle();
    signal.throwIfAborted();
    const count = this.parts.reduce((sum, part) => sum + part.count, 0);
    return joinAnswers(this.answers, count, this.format);
  }

  /**
   * Pauses an upload that runs ahead of the workers, so that it reuses the memory of finished parts and touches no
   * fresh pages.
   */
  private turnOfAWorker(): Promise<void> {
    return Promise.race([...this.running, sleep(LONGEST_PAUSE_MS)]);
  }

  private add(part: BatchPart, reservation: Reservation): void {
    this.parts.push(part);
    if (this.running.size < this.workers) this.startNext(reservation);
  }

  private startNext(reservation: Reservation): void {
    const { pool, signal, receivedAt } = this;
    if (this.started === this.parts.length || signal.aborted) return;
    const index = this.started++;
    const part = this.parts[index];
    // No time limit runs during the upload, so each part has a timer of its own. Otherwise a slow upload would buy it
    // more time.
    const { timeLimitMs } = this.settings;
    const timer = setTimeout(() => this.failure.abort(timeLimitError(timeLimitMs)), timeLimitMs);
    const task = pool
      .run(
        'solvePart',
        { part, format: this.format, threads: this.workers },
        { receivedAt, signal, reservation, admitted: true, transfer: [part.bytes] },
      )
      .then(
        (chunks) => {
          this.answers[index] = chunks;
        },
        (error) => this.failure.abort(error),
      )
      .then(() => {
        clearTimeout(timer);
        this.running.delete(task);
        this.startNext(reservation);
      });
    this.running.add(task);
  }

  /** All parts end before the reservation does, also when one fails. */
  private async settle(): Promise<void> {
    while (this.running.size > 0) await Promise.all(this.running);
    discard(this.parts.slice(this.started).map((part) => part.bytes));
  }
}
