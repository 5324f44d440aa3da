import { randomUUID } from 'node:crypto';
import { byteLengthOf } from '../engine/bytes.js';
import { type ErrorCode, MatchproofError } from '../model/errors.js';
import type { Parcel } from '../pool/parcel.js';
import { MEBIBYTE } from '../settings/index.js';
import type { JobRecord } from '../store/job-record.js';
import { fingerprintOf } from './fingerprint.js';
import type { JobContext } from './stored.js';

/** A body up to this size is read before it is stored, so that a mistake in it is refused at once. */
const PRECHECKED_BYTES = MEBIBYTE;
const PRECHECK_PATIENCE_MS = 2000;
const FAULTS_OF_THE_BODY: ErrorCode[] = [
  'invalid_input',
  'ambiguous_input',
  'unsupported_format',
  'numeric_range',
];

/** Refuses a body of `bytes` that the owner has no room for. A retry needs no room. */
export async function assertRoomForJob(
  { store, settings }: JobContext,
  owner: string,
  key: string | undefined,
  bytes: number,
): Promise<void> {
  const megabytes = settings.maxStorageBytes / MEBIBYTE;
  if (bytes > settings.maxStorageBytes)
    throw new MatchproofError(
      'too_large',
      `The body is larger than the ${megabytes} MB that your jobs may take up. Send it gzipped, or as npy.`,
    );
  const { openJobs, storedBytes } = await store.usage(owner);
  const refusal =
    openJobs >= settings.maxOpen
      ? `You have ${openJobs} jobs queued or running, and the limit is ${settings.maxOpen}. Wait for one, or cancel one.`
      : storedBytes + bytes > settings.maxStorageBytes &&
        `With this one, your jobs would take up more than the limit of ${megabytes} MB. Answers are kept until they are fetched, and for a while after: fetch and delete some.`;
  if (refusal && !(key !== undefined && (await store.getByKey(owner, key))))
    throw new MatchproofError('rate_limited', refusal);
}

/** Stores a job with its body, or gives the job that an earlier request with the same key made. */
export async function storeJob(
  context: JobContext,
  owner: string,
  key: string | undefined,
  parcel: Parcel,
): Promise<JobRecord> {
  const { store, settings } = context;
  const createdAt = Date.now();
  const idempotency = key === undefined ? undefined : { key, fingerprint: await fingerprintOf(parcel) };
  let job = idempotency && (await store.getByKey(owner, idempotency.key));
  if (!job) {
    await precheck(context, parcel);
    const id = randomUUID();
    const { chunks, ...description } = parcel;
    const body = await store.blobs.write(id, 0, chunks);
    job = await store.create(
      { id, owner, createdAt, upload: { ...description, body }, idempotency },
      { openJobs: settings.maxOpen, storedBytes: settings.maxStorageBytes },
    );
  }
  if (!job) {
    await assertRoomForJob(context, owner, undefined, byteLengthOf(parcel.chunks));
    throw new MatchproofError('rate_limited', 'Your jobs were at their limit just now. Try again.');
  }
  if (idempotency && job.fingerprint !== idempotency.fingerprint)
    throw new MatchproofError(
      'conflict',
      `Idempotency-Key: this key made job ${job.id}, from another request. Use a new key for each problem.`,
    );
  return job;
}

/** Refuses a small body that has a fault. If the pool is too busy to tell, the job itself will report the fault. */
async function precheck({ pool }: JobContext, parcel: Parcel): Promise<void> {
  if (byteLengthOf(parcel.chunks) > PRECHECKED_BYTES) return;
  try {
    await pool.run('precheck', parcel, { timeLimitMs: PRECHECK_PATIENCE_MS });
  } catch (error) {
    if (!(error instanceof MatchproofError) || FAULTS_OF_THE_BODY.includes(error.code)) throw error;
  }
}
