import type { ErrorBody } from '../model/errors.js';
import type { JobState } from '../model/job.js';
import type { StoredBlob } from './blob-store.js';

/** A request as it came, so that a job reads it exactly as the synchronous route would. */
export interface StoredUpload {
  body: StoredBlob;
  contentType?: string;
  contentEncoding?: string;
  query: Record<string, string | string[]>;
  asStated?: boolean;
}

export interface StoredAnswer {
  json: StoredBlob;
  csv: StoredBlob;
  bundle?: StoredBlob;
  /** What a workbook shows beyond the answer. */
  legend?: StoredBlob;
  /** The codes of the answer's warnings, which only releases up to 0.2.0 gave. */
  warnings?: string[];
  /** Whether `csv` has lines for the rows that are in no pair. */
  unmatched?: boolean;
}

export function storedBytesOf({ json, csv, bundle, legend }: StoredAnswer): number {
  return [json, csv, bundle, legend].reduce((sum, blob) => sum + (blob?.length ?? 0), 0);
}

/** A row of `jobs`. Times are milliseconds since 1970. */
export interface JobRecord {
  id: string;
  fingerprint: string | null;
  state: JobState;
  progress: number;
  relativeGap: number | null;
  /** This is also the number of the latest attempt, which alone may change the job. */
  attempts: number;
  deaths: number;
  createdAt: number;
  startedAt: number | null;
  finishedAt: number | null;
  /** When its answer was first sent. */
  fetchedAt: number | null;
  expiresAt: number | null;
  upload: StoredUpload;
  answer: StoredAnswer | null;
  error: ErrorBody | null;
}

export interface JobRow
  extends Pick<JobRecord, 'id' | 'fingerprint' | 'state' | 'progress' | 'attempts' | 'deaths'> {
  number: number;
  relative_gap: number | null;
  created_at: number;
  started_at: number | null;
  finished_at: number | null;
  fetched_at: number | null;
  expires_at: number | null;
  upload: string;
  answer: string | null;
  error: string | null;
}

export function recordOf(row: JobRow): JobRecord {
  const { id, fingerprint, state, progress, attempts, deaths } = row;
  return {
    id,
    fingerprint,
    state,
    progress,
    attempts,
    deaths,
    relativeGap: row.relative_gap,
    createdAt: row.created_at,
    startedAt: row.started_at,
    finishedAt: row.finished_at,
    fetchedAt: row.fetched_at,
    expiresAt: row.expires_at,
    upload: JSON.parse(row.upload),
    answer: JSON.parse(row.answer ?? 'null'),
    error: JSON.parse(row.error ?? 'null'),
  };
}
