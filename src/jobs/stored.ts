// These functions hand the pool what a job has stored: its body, and later its answer.

import { byteLengthOf, discard } from '../engine/bytes.js';
import type { Reply } from '../engine/index.js';
import { now } from '../engine/run.js';
import type { AnswerParameters } from '../model/request.js';
import type { Reservation } from '../pool/memory.js';
import type { Parcel } from '../pool/parcel.js';
import { peekTimeLimit } from '../pool/peek.js';
import type { Pool } from '../pool/pool.js';
import type { SolvedJob } from '../pool/tasks/jobs.js';
import type { TaskInput } from '../pool/worker.js';
import type { Settings } from '../settings/index.js';
import type { BlobStore, StoredBlob } from '../store/blob-store.js';
import type { JobRecord, StoredAnswer } from '../store/job-record.js';
import type { JobStore } from '../store/job-store.js';
import type { Log } from '../store/outage-log.js';
import type { JobWatcher } from './watcher.js';

/** What running a job takes. */
export interface JobContext {
  store: JobStore;
  watcher: JobWatcher;
  pool: Pool;
  settings: Settings['jobs'];
  log: Log;
  draining: AbortSignal;
}

async function load(blobs: BlobStore, blob: StoredBlob, signal: AbortSignal): Promise<Uint8Array> {
  const bytes = new Uint8Array(blob.length);
  let filled = 0;
  try {
    for await (const chunk of blobs.read(blob)) {
      signal.throwIfAborted();
      bytes.set(chunk, filled);
      filled += chunk.length;
    }
    return bytes;
  } catch (error) {
    discard([bytes]);
    throw error;
  }
}

/** Solves a job in the background lane. Its files stay charged to the memory budget until `keep` has settled. */
export async function solveStored(
  { store, pool }: JobContext,
  { upload: { body, ...description }, createdAt }: JobRecord,
  options: { signal: AbortSignal; onProgress(fraction: number, relativeGap?: number): void },
  keep: (solved: SolvedJob) => Promise<void>,
): Promise<void> {
  // The estimate covers the body, and as much again for the numbers in it. The worker asks for more if it must.
  const reservation = pool.memory.admit(
    body.length,
    Math.min(2 * body.length, pool.memory.capacityBytes / 2),
  );
  let chunks: Uint8Array[] = [];
  try {
    chunks = [await load(store.blobs, body, options.signal)];
    const parcel: Parcel = { ...description, chunks };
    const solved = await pool.run('solveJob', parcel, {
      ...options,
      background: true,
      receivedAt: [now() - (Date.now() - createdAt)],
      timeLimitMs: peekTimeLimit(parcel),
      reservation,
      transfer: chunks,
    });
    chunks = Object.values(solved.files).flat();
    reservation.release(byteLengthOf(chunks));
    await keep(solved);
  } finally {
    discard(chunks);
    reservation.release();
  }
}

/** Writes a job's answer in a format that was not stored. */
export async function convertStored(
  { store, pool }: JobContext,
  answer: StoredAnswer,
  format: TaskInput<'convertAnswer'>['format'],
  wants: AnswerParameters,
  { signal, reservation }: { signal: AbortSignal; reservation: Reservation },
): Promise<Reply> {
  pool.assertRoom();
  pool.memory.makeRoomFor(answer.json.length);
  reservation.use(answer.json.length);
  const json = await load(store.blobs, answer.json, signal);
  const legend = answer.legend && (await load(store.blobs, answer.legend, signal));
  // From here on, the task accounts for it.
  reservation.free(answer.json.length);
  return pool.run(
    'convertAnswer',
    { json, legend, format, wants },
    { signal, reservation, transfer: [json] },
  );
}
