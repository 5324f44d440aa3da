import type { StoreKind } from './database.js';

/** Sessions and jobs share nothing, so each has its own connections, format version and SQLite file. */
export type Part = 'sessions' | 'jobs';

const TYPES = {
  sqlite: { serial: 'INTEGER PRIMARY KEY AUTOINCREMENT', bytes: 'BLOB' },
  postgres: { serial: 'BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY', bytes: 'BYTEA' },
};

// A session without an owner has been deleted, and waits for its chunks to go.
const sessions1 = (kind: StoreKind): string => `
  CREATE TABLE sessions (
    number ${TYPES[kind].serial},
    id TEXT NOT NULL UNIQUE,
    owner TEXT,
    idempotency_key TEXT,
    fingerprint TEXT,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    last_seq BIGINT NOT NULL,
    length BIGINT NOT NULL,
    summary TEXT NOT NULL,
    header TEXT NOT NULL,
    UNIQUE (owner, idempotency_key)
  );
  CREATE INDEX sessions_by_owner ON sessions (owner, number);
  CREATE TABLE session_chunks (
    session BIGINT NOT NULL REFERENCES sessions (number),
    last_seq BIGINT NOT NULL,
    end_offset BIGINT NOT NULL,
    text TEXT NOT NULL,
    PRIMARY KEY (session, last_seq)
  );`;

// Format 2 also has slots, pauses and cuts in its chunks, which an earlier release would misread.
const sessions2 = (): string => `
  ALTER TABLE sessions ADD COLUMN name_key TEXT;
  CREATE INDEX sessions_by_name ON sessions (owner, name_key, number) WHERE name_key IS NOT NULL;`;

const count1 = (row: 'NEW' | 'OLD', sign: '+' | '-'): string => `
  INSERT INTO job_usage
    VALUES (${row}.owner, CASE WHEN ${row}.finished_at IS NULL THEN ${sign}1 ELSE 0 END, ${sign}${row}.stored_bytes)
    ON CONFLICT (owner) DO UPDATE SET open_jobs = job_usage.open_jobs + excluded.open_jobs,
      stored_bytes = job_usage.stored_bytes + excluded.stored_bytes;`;

// Triggers keep each owner's totals, so that a quota costs the same however many jobs there are.
const JOBS1_ONLY_IN = {
  sqlite: `
    CREATE TRIGGER job_added AFTER INSERT ON jobs BEGIN ${count1('NEW', '+')} END;
    CREATE TRIGGER job_removed AFTER DELETE ON jobs BEGIN ${count1('OLD', '-')} END;
    CREATE TRIGGER job_ended AFTER UPDATE OF finished_at, stored_bytes ON jobs
      BEGIN ${count1('OLD', '-')} ${count1('NEW', '+')} END;`,
  postgres: `
    CREATE FUNCTION count_job() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$ BEGIN
      IF TG_OP <> 'INSERT' THEN ${count1('OLD', '-')} END IF;
      IF TG_OP <> 'DELETE' THEN ${count1('NEW', '+')} END IF;
      RETURN NULL;
    END $$;
    CREATE TRIGGER job_counted AFTER INSERT OR DELETE OR UPDATE OF finished_at, stored_bytes ON jobs
      FOR EACH ROW EXECUTE FUNCTION count_job();
    ALTER TABLE blob_chunks ALTER bytes SET STORAGE EXTERNAL;`,
};

// Times are milliseconds since 1970. `upload`, `answer` and `error` are JSON. A blob of attempt 0 is a body.
const jobs1 = (kind: StoreKind): string => `
  CREATE TABLE jobs (
    number ${TYPES[kind].serial},
    id TEXT NOT NULL UNIQUE,
    owner TEXT NOT NULL,
    idempotency_key TEXT,
    fingerprint TEXT,
    state TEXT NOT NULL,
    progress DOUBLE PRECISION NOT NULL DEFAULT 0,
    attempts INTEGER NOT NULL DEFAULT 0,
    deaths INTEGER NOT NULL DEFAULT 0,
    created_at BIGINT NOT NULL,
    started_at BIGINT,
    finished_at BIGINT,
    expires_at BIGINT,
    stored_bytes BIGINT NOT NULL,
    upload TEXT NOT NULL,
    answer TEXT,
    error TEXT,
    UNIQUE (owner, idempotency_key)
  );
  CREATE INDEX jobs_by_owner ON jobs (owner, number);
  CREATE INDEX jobs_by_expiry ON jobs (expires_at);
  CREATE INDEX jobs_open ON jobs (number) WHERE finished_at IS NULL;
  CREATE TABLE blobs (
    id TEXT PRIMARY KEY,
    job TEXT NOT NULL,
    attempt INTEGER NOT NULL,
    created_at BIGINT NOT NULL
  );
  CREATE INDEX blobs_by_job ON blobs (job);
  CREATE TABLE blob_chunks (
    blob TEXT NOT NULL REFERENCES blobs (id) ON DELETE CASCADE,
    position INTEGER NOT NULL,
    bytes ${TYPES[kind].bytes} NOT NULL,
    PRIMARY KEY (blob, position)
  );
  CREATE TABLE job_usage (owner TEXT PRIMARY KEY, open_jobs BIGINT NOT NULL, stored_bytes BIGINT NOT NULL);
  ${JOBS1_ONLY_IN[kind]}`;

// Format 1 does not say which answers were fetched, so all count as unfetched, and are kept.
// Its open jobs were accepted as they stand, so what has since become a question is not asked of them.
const jobs2 = (): string => `
  ALTER TABLE jobs ADD COLUMN fetched_at BIGINT;
  ALTER TABLE jobs ADD COLUMN relative_gap DOUBLE PRECISION;
  UPDATE jobs SET expires_at = NULL WHERE state = 'succeeded';
  UPDATE jobs SET upload = '{"asStated":true,' || substr(upload, 2) WHERE finished_at IS NULL;`;

const MIGRATIONS = { sessions: [sessions1, sessions2], jobs: [jobs1, jobs2] };

/** Entry n takes a part from format version n to n + 1. A released entry never changes: add another. */
export function migrationsOf(part: Part, kind: StoreKind): string[] {
  return MIGRATIONS[part].map((migration) => migration(kind));
}
