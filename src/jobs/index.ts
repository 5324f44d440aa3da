import { byteLengthOf } from '../engine/bytes.js';
import { errorOf } from '../engine/run.js';
import { assertWritable, type Format } from '../engine/write.js';
import { faultError, MatchproofError, quote } from '../model/errors.js';
import { hasEnded, type Job, type JobPage } from '../model/job.js';
import type { AnswerParameters } from '../model/request.js';
import type { Reservation } from '../pool/memory.js';
import type { Parcel } from '../pool/parcel.js';
import type { StoredBlob } from '../store/blob-store.js';
import { isUnavailable } from '../store/database.js';
import type { Store } from '../store/index.js';
import type { JobQueue } from '../store/job-queue.js';
import type { JobRecord, StoredAnswer } from '../store/job-record.js';
import type { PageRequest } from '../store/paging.js';
import { attemptJob } from './attempt.js';
import { convertStored, type JobContext } from './stored.js';
import { assertRoomForJob, storeJob } from './submit.js';
import { JobWatcher } from './watcher.js';

interface JobAnswer {
  length: number;
  chunks: AsyncIterable<Uint8Array> | Uint8Array[];
  status?: string;
  warnings?: string[];
}

/** Submits, follows and ends jobs for the routes. Whatever a replica knows of a job, it reads from the store. */
export class Jobs {
  private readonly context: JobContext;
  private queue: JobQueue | undefined;

  constructor(
    private readonly store: Store,
    services: Omit<JobContext, 'store' | 'watcher'>,
  ) {
    this.context = { ...services, store: store.jobs, watcher: new JobWatcher(store.jobs) };
  }

  /** Starts taking jobs, among them those that an earlier process left. */
  start(): void {
    const { workers, leaseMs } = this.context.settings;
    this.queue = this.store.consumeJobs({
      concurrency: workers,
      leaseMs,
      attempt: (id) => attemptJob(this.context, id),
    });
  }

  /** Resolves once the running jobs, which `draining` stops, have been handed back. */
  async stop(): Promise<void> {
    await this.queue?.stop();
  }

  /** Throws if the owner has no room for another job, so that a route can refuse it before reading its body. */
  assertRoom(owner: string, key: string | undefined, bytes: number): Promise<void> {
    return assertRoomForJob(this.context, owner, key, bytes);
  }

  async submit(owner: string, key: string | undefined, parcel: Parcel): Promise<Job> {
    const record = await storeJob(this.context, owner, key, parcel);
    if (record.state === 'queued') this.queue?.announce(record.id);
    return jobOf(record);
  }

  async get(owner: string, id: string): Promise<Job> {
    return jobOf(await this.find(owner, id));
  }

  async list(owner: string, page: PageRequest): Promise<JobPage> {
    const { items, next } = await this.store.jobs.list(owner, page);
    return { items: items.map(jobOf), next };
  }

  /** A parameter that `wants` leaves out is as the job was submitted. */
  async answer(
    owner: string,
    id: string,
    format: Format,
    wants: AnswerParameters,
    work: { signal: AbortSignal; reservation: Reservation },
  ): Promise<JobAnswer> {
    assertWritable(format, wants);
    const answer = storedAnswerOf(await this.find(owner, id));
    const { warnings } = answer;
    const stream = async (blob: StoredBlob): Promise<JobAnswer> => ({
      length: blob.length,
      chunks: this.store.jobs.blobs.read(blob),
      status: await this.statusOf(answer),
      warnings,
    });
    if (wants.bundle && !answer.bundle) {
      throw faultError('conflict', {
        text: `Job ${id} has not kept its problem, so it has no bundle.`,
        choices: [{ label: 'Submit it again, and keep its problem', set: { bundle: true } }],
      });
    }
    if (format === 'json') return stream((wants.bundle !== false && answer.bundle) || answer.json);
    if (format === 'frame' && wants.bundle)
      throw new MatchproofError('invalid_input', 'The bundle of a job is JSON. Ask for that.');
    // Up to release 0.2.0, a CSV had only the pairs unless more was asked for.
    const stored = answer.unmatched ?? false;
    const { unmatched = stored } = wants;
    if (format === 'csv' && unmatched === stored) return stream(answer.csv);
    const { chunks, status } = await convertStored(this.context, answer, format, { unmatched }, work);
    return { length: byteLengthOf(chunks), chunks, status, warnings };
  }

  /** Passes on the chunks of a job's answer. Once the last is asked for, the answer counts as fetched. */
  async *deliver(id: string, { length, chunks }: JobAnswer): AsyncGenerator<Uint8Array> {
    const { store, settings } = this.context;
    let left = length;
    for await (const chunk of chunks) {
      left -= chunk.length;
      if (left === 0)
        await store.markFetched(id, settings.ttlMs).catch((error: unknown) => {
          // On a full disk the answer is still sent, and still kept.
          if (!isUnavailable(error)) throw error;
        });
      yield chunk;
    }
  }

  /** An answer's JSON starts with its status. */
  private async statusOf({ json }: StoredAnswer): Promise<string | undefined> {
    const { value } = await this.store.jobs.blobs.read(json).next();
    return /^\{"status":"(\w+)"/.exec(Buffer.from(value.subarray(0, 32)).toString())?.[1];
  }

  /** Calls `listener` several times a second, with undefined once the job is gone. It returns a function that stops this. */
  watch({ id }: Job, listener: (job: Job | undefined) => void): () => void {
    return this.context.watcher.watch(id, (record) => listener(record && jobOf(record)));
  }

  async cancel(owner: string, id: string): Promise<Job> {
    const cancelled = await this.store.jobs.cancel(owner, id, this.context.settings.ttlMs);
    if (!cancelled) return this.get(owner, id);
    this.context.watcher.changed(id);
    // A large body takes a while to remove, and the caller need not wait for that.
    this.store.jobs
      .tidy(id)
      .catch((err: unknown) => this.context.log.error({ err, job: id }, 'removing a body failed'));
    return jobOf(cancelled);
  }

  async delete(owner: string, id: string): Promise<void> {
    const record = await this.find(owner, id);
    if (!hasEnded(record))
      throw new MatchproofError(
        'conflict',
        `Job ${id} is still ${record.state}. Cancel it first, with POST /v1/jobs/${id}/cancel.`,
      );
    await this.store.jobs.delete(record);
  }

  private async find(owner: string, id: string): Promise<JobRecord> {
    const record = await this.store.jobs.get(owner, id);
    if (record) return record;
    throw new MatchproofError(
      'not_found',
      `There is no job ${quote(id)}. It may have expired or been deleted.`,
    );
  }
}

/** A failed job's answer is its error. */
function storedAnswerOf({ id, state, answer, error }: JobRecord): StoredAnswer {
  if (answer) return answer;
  if (error) throw errorOf(error);
  throw new MatchproofError(
    'conflict',
    state === 'cancelled'
      ? `Job ${id} was cancelled, so it has no answer.`
      : `Job ${id} is still ${state}. Follow /v1/jobs/${id}/events, or ask again later.`,
  );
}

function jobOf(record: JobRecord): Job {
  const { id, state, progress, attempts, error } = record;
  const iso = (time: number | null): string | undefined =>
    time === null ? undefined : new Date(time).toISOString();
  return {
    id,
    state,
    progress,
    relativeGap: (state === 'running' && record.relativeGap) || undefined,
    attempts,
    createdAt: new Date(record.createdAt).toISOString(),
    startedAt: iso(record.startedAt),
    finishedAt: iso(record.finishedAt),
    fetchedAt: iso(record.fetchedAt),
    expiresAt: iso(record.expiresAt),
    error: error ?? undefined,
  };
}
