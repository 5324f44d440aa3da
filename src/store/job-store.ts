import type { ErrorBody } from '../model/errors.js';
import { BlobStore } from './blob-store.js';
import { type Database, isUnavailable, type Statement, sql } from './database.js';
import {
  type JobRecord,
  type JobRow,
  recordOf,
  type StoredAnswer,
  type StoredUpload,
  storedBytesOf,
} from './job-record.js';
import { numberBelow, type Page, type PageRequest, pageOf } from './paging.js';
import { storedKey, storedName } from './stored-text.js';

/** A body is stored before its job. One that still has no job after this long never will. */
const ORPHAN_MS = 3_600_000;
const IDS_PER_STATEMENT = 64;

interface JobUsage {
  openJobs: number;
  storedBytes: number;
}

interface NewJob {
  id: string;
  owner: string;
  createdAt: number;
  upload: StoredUpload;
  idempotency?: { key: string; fingerprint: string };
}

export type Ending = { answer: StoredAnswer } | { error: ErrorBody };

/** Jobs in SQLite or PostgreSQL. One of another owner, or one that has expired, is treated as absent. */
export class JobStore {
  readonly blobs: BlobStore;

  constructor(readonly database: Database) {
    this.blobs = new BlobStore(database);
  }

  /** Gives the new job, or the one that has its key already, or nothing if it would go past `quota`. */
  async create(job: NewJob, quota: JobUsage): Promise<JobRecord | undefined> {
    const { id, createdAt, upload, idempotency } = job;
    const [owner, key, { length }] = [storedName(job.owner), storedKey(idempotency?.key), upload.body];
    const [row] = await this.database.transaction<JobRow>(
      [
        sql`UPDATE jobs SET idempotency_key = NULL
            WHERE owner = ${owner} AND idempotency_key = ${key} AND expires_at <= ${Date.now()}`,
        sql`INSERT INTO jobs (id, owner, idempotency_key, fingerprint, state, created_at, stored_bytes, upload)
            SELECT ${id}, ${owner}, ${key}, ${idempotency?.fingerprint ?? null}, 'queued', ${createdAt},
              ${length}, ${JSON.stringify(upload)}
            WHERE NOT EXISTS (SELECT 1 FROM job_usage WHERE owner = ${owner}
              AND (open_jobs >= ${quota.openJobs} OR stored_bytes > ${quota.storedBytes - length}))
            ON CONFLICT (owner, idempotency_key) DO NOTHING`,
        sql`SELECT * FROM jobs WHERE id = ${id} OR (owner = ${owner} AND idempotency_key = ${key})`,
      ],
      `jobs of ${owner}`,
    );
    if (row?.id !== id) await this.blobs.discard(upload.body.id);
    return row && recordOf(row);
  }

  get(owner: string, id: string): Promise<JobRecord | undefined> {
    return this.one(
      sql`SELECT * FROM jobs WHERE id = ${storedName(id)} AND owner = ${storedName(owner)}
          AND (expires_at IS NULL OR expires_at > ${Date.now()})`,
    );
  }

  getByKey(owner: string, key: string): Promise<JobRecord | undefined> {
    return this.one(
      sql`SELECT * FROM jobs WHERE owner = ${storedName(owner)} AND idempotency_key = ${storedKey(key)}
          AND (expires_at IS NULL OR expires_at > ${Date.now()})`,
    );
  }

  /** Gives those of the jobs that exist, whoever owns them. */
  async getMany(ids: string[]): Promise<JobRecord[]> {
    const records: JobRecord[] = [];
    for (let from = 0; from < ids.length; from += IDS_PER_STATEMENT) {
      const some = ids.slice(from, from + IDS_PER_STATEMENT);
      const rows = await this.database.query<JobRow>(sql`SELECT * FROM jobs WHERE id IN (${some})`);
      records.push(...rows.map(recordOf));
    }
    return records;
  }

  async list(owner: string, { cursor, limit }: PageRequest): Promise<Page<JobRecord>> {
    const rows = await this.database.query<JobRow>(
      sql`SELECT * FROM jobs WHERE owner = ${storedName(owner)} AND number < ${numberBelow(cursor)}
          AND (expires_at IS NULL OR expires_at > ${Date.now()}) ORDER BY number DESC LIMIT ${limit + 1}`,
    );
    return pageOf(rows, limit, recordOf);
  }

  async usage(owner: string): Promise<JobUsage> {
    const [usage] = await this.database.query<JobUsage>(
      sql`SELECT open_jobs AS "openJobs", stored_bytes AS "storedBytes" FROM job_usage
          WHERE owner = ${storedName(owner)}`,
    );
    return usage ?? { openJobs: 0, storedBytes: 0 };
  }

  async countOpen(): Promise<number> {
    const [{ open }] = await this.database.query<{ open: number }>(
      sql`SELECT coalesce(sum(open_jobs), 0) AS open FROM job_usage`,
    );
    return open;
  }

  /** Gives the oldest jobs that have not ended. */
  async openIds(limit: number): Promise<string[]> {
    const rows = await this.database.query<{ id: string }>(
      sql`SELECT id FROM jobs WHERE finished_at IS NULL ORDER BY number LIMIT ${limit}`,
    );
    return rows.map(({ id }) => id);
  }

  /**
   * Starts a new attempt. A job that is found running has lost its worker, which counts as a death.
   * After `maxDeaths` it is given back queued, for the caller to fail. Nothing is given once it has ended.
   */
  async claim(id: string, maxDeaths: number): Promise<JobRecord | undefined> {
    const [row] = await this.database.transaction<JobRow>(
      [
        sql`UPDATE jobs SET state = 'queued', deaths = deaths + 1 WHERE id = ${id} AND state = 'running'`,
        sql`UPDATE jobs SET state = 'running', attempts = attempts + 1, progress = 0, relative_gap = NULL,
              started_at = ${Date.now()}
            WHERE id = ${id} AND state = 'queued' AND deaths < ${maxDeaths}`,
        sql`SELECT * FROM jobs WHERE id = ${id} AND finished_at IS NULL`,
      ],
      `job ${id}`,
    );
    return row && recordOf(row);
  }

  async setProgress({ id, attempts }: JobRecord, progress: number, relativeGap?: number): Promise<void> {
    await this.database.query(
      sql`UPDATE jobs SET progress = ${progress}, relative_gap = ${relativeGap ?? null}
          WHERE id = ${id} AND attempts = ${attempts} AND state = 'running' AND progress <= ${progress}`,
    );
  }

  /** Ends an attempt and leaves the job queued. */
  async release({ id, attempts }: JobRecord, { died }: { died: boolean }): Promise<void> {
    await this.database.query(
      sql`UPDATE jobs SET state = 'queued', progress = 0, deaths = deaths + ${died ? 1 : 0}
          WHERE id = ${id} AND attempts = ${attempts} AND state = 'running'`,
    );
  }

  /** Takes back the death of an attempt that was only cut off from the database, and has been replaced. */
  async pardon({ id, attempts }: JobRecord): Promise<void> {
    await this.database.query(
      sql`UPDATE jobs SET deaths = deaths - 1 WHERE id = ${id} AND attempts > ${attempts} AND deaths > 0`,
    );
  }

  /**
   * Counts an answer of `bytes` towards its owner's space before it is written. It gives false if that would go past
   * `mostBytes`. The answer takes the place of the body, so one that is no larger always has room.
   */
  async reserveSpace({ id, attempts }: JobRecord, bytes: number, mostBytes: number): Promise<boolean> {
    const [job] = await this.database.query<{ owner: string }>(sql`SELECT owner FROM jobs WHERE id = ${id}`);
    if (!job) return false;
    const reserved = await this.database.transaction(
      [
        sql`UPDATE jobs SET stored_bytes = ${bytes}
            WHERE id = ${id} AND attempts = ${attempts} AND finished_at IS NULL AND stored_bytes < ${bytes}
              AND (SELECT stored_bytes FROM job_usage WHERE owner = ${job.owner}) - stored_bytes <= ${mostBytes - bytes}`,
        sql`SELECT id FROM jobs WHERE id = ${id} AND stored_bytes >= ${bytes}`,
      ],
      `jobs of ${job.owner}`,
    );
    return reserved.length > 0;
  }

  /** Does nothing if the job has ended, or a later attempt has begun. A `ttlMs` of 0 sets no expiry. */
  async finish({ id, attempts }: JobRecord, ending: Ending, ttlMs: number): Promise<void> {
    const { now, expiresAt } = timesOfEnding(ttlMs);
    await this.database.query(
      'answer' in ending
        ? sql`UPDATE jobs SET state = 'succeeded', progress = 1, answer = ${JSON.stringify(ending.answer)},
                stored_bytes = ${storedBytesOf(ending.answer)},
                finished_at = ${now}, expires_at = ${expiresAt}
              WHERE id = ${id} AND attempts = ${attempts} AND finished_at IS NULL`
        : sql`UPDATE jobs SET state = 'failed', error = ${JSON.stringify(ending.error)}, stored_bytes = 0,
                finished_at = ${now}, expires_at = ${expiresAt}
              WHERE id = ${id} AND attempts = ${attempts} AND finished_at IS NULL`,
    );
  }

  /** The first call starts the job's time to live. */
  async markFetched(id: string, ttlMs: number): Promise<void> {
    const { now, expiresAt } = timesOfEnding(ttlMs);
    await this.database.query(
      sql`UPDATE jobs SET fetched_at = ${now}, expires_at = ${expiresAt} WHERE id = ${id} AND fetched_at IS NULL`,
    );
  }

  /** Gives the job if this call ended it. */
  cancel(owner: string, id: string, ttlMs: number): Promise<JobRecord | undefined> {
    const { now, expiresAt } = timesOfEnding(ttlMs);
    return this.one(
      sql`UPDATE jobs SET state = 'cancelled', stored_bytes = 0, finished_at = ${now}, expires_at = ${expiresAt}
          WHERE id = ${storedName(id)} AND owner = ${storedName(owner)} AND finished_at IS NULL RETURNING *`,
    );
  }

  /** Removes a job that has ended. */
  async delete({ id }: JobRecord): Promise<void> {
    await this.removeJobs([id]);
    await this.tidy(id);
  }

  /** Removes the blobs that an ended job no longer needs, if the store allows it now. If not, the sweep will. */
  async tidy(id: string): Promise<void> {
    try {
      await this.removeBlobs(
        sql`SELECT blobs.id FROM blobs LEFT JOIN jobs ON jobs.id = job WHERE job = ${id} AND (jobs.id IS NULL
              OR finished_at IS NOT NULL AND (state <> 'succeeded' OR attempt <> attempts))`,
      );
      await this.database.erase();
    } catch (error) {
      if (!isUnavailable(error)) throw error;
    }
  }

  /** Removes expired jobs, and the blobs that a crash or an outage left behind. */
  async sweep(now: number = Date.now()): Promise<void> {
    for (;;) {
      const rows = await this.database.query<{ id: string }>(
        sql`SELECT id FROM jobs WHERE expires_at <= ${now} LIMIT ${IDS_PER_STATEMENT}`,
      );
      if (rows.length === 0) break;
      await this.removeJobs(rows.map(({ id }) => id));
    }
    await this.removeBlobs(
      sql`SELECT blobs.id FROM blobs LEFT JOIN jobs ON jobs.id = job
          WHERE jobs.id IS NULL AND blobs.created_at < ${now - ORPHAN_MS}
            OR finished_at IS NOT NULL AND (state <> 'succeeded' OR attempt <> attempts)`,
    );
    await this.database.shrink();
    await this.database.erase();
  }

  private async removeJobs(ids: string[]): Promise<void> {
    await this.database.transaction(
      [
        sql`DELETE FROM jobs WHERE id IN (${ids})`,
        sql`UPDATE blobs SET created_at = 0 WHERE job IN (${ids})`,
      ],
      'removal of jobs',
    );
  }

  private async removeBlobs(select: Statement): Promise<void> {
    for (const { id } of await this.database.query<{ id: string }>(select)) await this.blobs.remove(id);
  }

  private async one(statement: Statement): Promise<JobRecord | undefined> {
    const [row] = await this.database.query<JobRow>(statement);
    return row && recordOf(row);
  }
}

/** An operator who wants answers kept for good may set a time that no date can show. */
function timesOfEnding(ttlMs: number): { now: number; expiresAt: number | null } {
  const now = Date.now();
  return { now, expiresAt: ttlMs === 0 ? null : Math.min(now + ttlMs, Date.UTC(9999, 0)) };
}
