import { randomUUID } from 'node:crypto';
import { byteLengthOf } from '../engine/bytes.js';
import { MatchproofError } from '../model/errors.js';
import { WorkerDeath } from '../pool/pool.js';
import type { SolvedJob } from '../pool/tasks/jobs.js';
import { MEBIBYTE } from '../settings/index.js';
import type { StoredBlob } from '../store/blob-store.js';
import type { JobRecord } from '../store/job-record.js';
import type { Ending } from '../store/job-store.js';
import { pause } from '../store/pause.js';
import { type JobContext, solveStored } from './stored.js';
import { POLL_MS } from './watcher.js';

const MAX_DEATHS = 3;
const FIRST_WAIT_MS = 100;
const LONGEST_WAIT_MS = 5000;
const RETRY_MS = 1000;

type Outcome = 'ended' | 'again';

/** Claims a job and makes one attempt at it. It never rejects. */
export async function attemptJob(context: JobContext, id: string): Promise<Outcome> {
  const { store, watcher, log, draining } = context;
  if (draining.aborted) return 'again';
  try {
    const job = await store.claim(id, MAX_DEATHS);
    if (!job) return 'ended';
    watcher.changed(id);
    const outcome = await new Attempt(context, job).run();
    watcher.changed(id);
    await store.tidy(id);
    return outcome;
  } catch (err) {
    if (!isTransient(err)) log.error({ err, job: id }, 'an attempt at a job failed unexpectedly');
    await pause(RETRY_MS, draining);
    return 'again';
  }
}

/** Whether the failure is not the job's own: the store is down, or memory is short just now. */
function isTransient(error: unknown): boolean {
  return error instanceof MatchproofError && (error.code === 'unavailable' || error.code === 'overloaded');
}

function diedTooOften(reason: string): MatchproofError {
  return new MatchproofError(
    'internal',
    `The job’s worker died ${MAX_DEATHS} times, so it is not run again. ${reason}`,
  );
}

function noRoomForAnswer(bytes: number, mostBytes: number): MatchproofError {
  const advice =
    bytes > mostBytes
      ? 'Send the problem to /v1/solve, or raise MATCHPROOF_MAX_JOB_STORAGE_MB.'
      : 'Fetch and delete some jobs, and submit this one again.';
  return new MatchproofError(
    'too_large',
    `With this answer of ${Math.ceil(bytes / MEBIBYTE)} MB, your jobs would take up more than the limit of ${mostBytes / MEBIBYTE} MB. ${advice}`,
  );
}

class Attempt {
  private readonly stop = new AbortController();
  /** The job was cancelled or removed, or another attempt has taken it over. */
  private lost: 'ended' | 'replaced' | undefined;
  private progress = 0;
  private relativeGap: number | undefined;

  constructor(
    private readonly context: JobContext,
    private readonly job: JobRecord,
  ) {}

  async run(): Promise<Outcome> {
    const { watcher, draining } = this.context;
    const abort = (): void => this.stop.abort();
    if (draining.aborted) abort();
    draining.addEventListener('abort', abort);
    const unwatch = watcher.watch(this.job.id, (record) => this.notice(record));
    void this.storeProgress();
    try {
      return await this.solve().catch((error: unknown) => this.settle(error));
    } finally {
      unwatch();
      draining.removeEventListener('abort', abort);
      abort();
    }
  }

  private async solve(): Promise<Outcome> {
    const { context, job } = this;
    if (job.deaths >= MAX_DEATHS)
      throw diedTooOften(
        'The last time, the whole process ended, as it does when it is killed or out of memory.',
      );
    const onProgress = (fraction: number, relativeGap?: number): void => {
      this.progress = Math.max(this.progress, fraction);
      this.relativeGap = relativeGap;
    };
    await this.withRetries(() =>
      solveStored(context, job, { signal: this.stop.signal, onProgress }, (solved) => this.keep(solved)),
    );
    return 'ended';
  }

  private async keep({ files, ...facts }: SolvedJob): Promise<void> {
    const { context, job } = this;
    const { json, csv, bundle, legend } = files;
    const bytes = byteLengthOf(Object.values(files).flat());
    const { maxStorageBytes } = context.settings;
    const hasRoom = await this.withRetries(() => context.store.reserveSpace(job, bytes, maxStorageBytes));
    if (!hasRoom) throw noRoomForAnswer(bytes, maxStorageBytes);
    const write = (chunks: Uint8Array[]): Promise<StoredBlob> => {
      const id = randomUUID();
      return this.withRetries(() => context.store.blobs.write(job.id, job.attempts, chunks, id));
    };
    const answer = {
      json: await write(json),
      csv: await write(csv),
      bundle: bundle && (await write(bundle)),
      legend: legend && (await write(legend)),
    };
    await this.finish({ answer: { ...answer, ...facts } });
  }

  private async settle(error: unknown): Promise<Outcome> {
    const { job } = this;
    const { store, log } = this.context;
    if (this.lost === 'replaced') await store.pardon(job);
    if (this.lost) return 'ended';
    if (this.stop.signal.aborted) {
      await store.release(job, { died: false });
      log.info({ job: job.id }, 'a running job was handed back');
      return 'again';
    }
    if (error instanceof WorkerDeath && job.deaths + 1 < MAX_DEATHS) {
      log.warn({ err: error.cause, job: job.id }, 'a job’s worker died');
      await this.withRetries(() => store.release(job, { died: true }));
      return 'again';
    }
    await this.finish({ error: this.explain(error).toBody() });
    return 'ended';
  }

  private explain(error: unknown): MatchproofError {
    const known = error instanceof MatchproofError;
    if (!known || error.code === 'internal')
      this.context.log.error({ err: (known && error.cause) || error, job: this.job.id }, 'a job failed');
    if (error instanceof WorkerDeath) return diedTooOften(error.message);
    return known
      ? error
      : new MatchproofError('internal', 'The job failed unexpectedly. See the server’s log.');
  }

  private async finish(ending: Ending): Promise<void> {
    const { store, settings, log } = this.context;
    const ttlMs = 'answer' in ending ? settings.unfetchedTtlMs : settings.ttlMs;
    await this.withRetries(() => store.finish(this.job, ending, ttlMs));
    log.info({ job: this.job.id, error: 'error' in ending ? ending.error.code : undefined }, 'a job ended');
  }

  /** Tries `step` again for as long as it fails for a reason that will pass. */
  private async withRetries<Result>(step: () => Promise<Result>): Promise<Result> {
    for (let waitMs = FIRST_WAIT_MS; ; waitMs = Math.min(2 * waitMs, LONGEST_WAIT_MS)) {
      try {
        return await step();
      } catch (error) {
        if (!isTransient(error)) throw error;
        // The wait is random, so that two jobs that each hold memory that the other needs do not keep colliding.
        await pause(waitMs * (0.5 + Math.random()), this.stop.signal);
        if (this.stop.signal.aborted) throw error;
      }
    }
  }

  private notice(record: JobRecord | undefined): void {
    if (record && record.attempts > this.job.attempts) this.lost = 'replaced';
    else if (!record || record.finishedAt !== null) this.lost = 'ended';
    if (this.lost) this.stop.abort();
  }

  private async storeProgress(): Promise<void> {
    const { signal } = this.stop;
    let stored: [number, number?] = [0, undefined];
    for (; !signal.aborted; await pause(POLL_MS, signal)) {
      if (this.progress === stored[0] && this.relativeGap === stored[1]) continue;
      const latest: typeof stored = [this.progress, this.relativeGap];
      // A write that an outage loses is made again in the next round.
      stored = await this.context.store.setProgress(this.job, ...latest).then(
        () => latest,
        () => stored,
      );
    }
  }
}
