import { type Database, isUnavailable, type Statement, sql } from './database.js';
import { numberBelow, type Page, type PageRequest, pageOf } from './paging.js';
import { nameFromStored, storedKey, storedName } from './stored-text.js';

export interface SessionRecord {
  id: string;
  owner: string;
  /** Milliseconds since 1970, like `updatedAt`. */
  createdAt: number;
  updatedAt: number;
  lastSeq: number;
  /** What never changes. It holds the seed, so it must stay out of logs and error messages. */
  header: string;
  /** A short account of the session as of `lastSeq`. */
  summary: string;
}

export interface NewSession extends Omit<SessionRecord, 'updatedAt' | 'lastSeq'> {
  /** The text of the first chunk. It may be tens of megabytes. */
  text: string;
  /** What `list` can filter by. */
  name?: string;
  /** A key is unique within an owner. The fingerprint tells a retry from another request. */
  idempotency?: { key: string; fingerprint: string };
  /** The most sessions that the owner may have. A retry under a known key is not held to it. */
  quota?: number;
}

/** The session that an idempotency key opened, and the fingerprint that came with it. */
export interface KeyedSession {
  record: SessionRecord;
  fingerprint: string;
}

export interface SessionQuery extends PageRequest {
  /** The page then has only the sessions of exactly this name. */
  name?: string;
}

export type CreateOutcome =
  | { status: 'created' }
  /** The key is known, so nothing was stored. */
  | ({ status: 'exists' } & KeyedSession)
  | { status: 'over-quota' };

/** The events from `expectedSeq + 1` to `lastSeq`: one group commit, and one stored row. */
export interface NewChunk {
  expectedSeq: number;
  lastSeq: number;
  /** The events as lines, each with its newline. */
  text: string;
  summary: string;
  updatedAt: number;
}

/** `behind` means that the last `seq` is not the expected one. Only `appended` has stored anything. */
export type AppendOutcome = 'appended' | 'behind' | 'absent';

export interface ChunkRun {
  /** The texts of the chunks, in order, joined with nothing between them. */
  text: string;
  /** The `lastSeq` of the last chunk in `text`. */
  lastSeq: number;
}

interface SessionRow {
  number: number;
  id: string;
  owner: string;
  fingerprint: string;
  created_at: number;
  updated_at: number;
  last_seq: number;
  summary: string;
  header: string;
}

/** Chunks go in steps of this much text, so that a deletion does not hold up other sessions' appends. */
const PURGE_STEP_BYTES = 2 ** 20;

/**
 * Stores online sessions, durably and in order. It never looks inside their texts, which are well-formed Unicode
 * without NUL. A session of another owner is treated as absent. A chunk's `end_offset` counts the bytes up to its end.
 *
 * A promise resolves only once its write is on disk. When the store cannot do its work, the call rejects with
 * `unavailable`. A rejected write has happened either wholly or not at all, and the caller need not know which: if it
 * did happen, the next `append` from the old `seq` is told `behind`.
 */
export class SessionStore {
  constructor(readonly database: Database) {}

  /** Stores the session together with its first chunk, which has `seq` 0. */
  async create(session: NewSession): Promise<CreateOutcome> {
    const { createdAt, header, summary, text, idempotency, quota = Number.MAX_SAFE_INTEGER } = session;
    const [id, owner, key] = [storedName(session.id), storedName(session.owner), storedKey(idempotency?.key)];
    const length = Buffer.byteLength(text);
    const [row] = await this.database.transaction<SessionRow>(
      [
        sql`INSERT INTO sessions
              (id, owner, idempotency_key, fingerprint, created_at, updated_at, last_seq, length, summary, header,
                name_key)
            SELECT ${id}, ${owner}, ${key}, ${idempotency?.fingerprint ?? null}, ${createdAt}, ${createdAt}, 0,
              ${length}, ${summary}, ${header}, ${storedKey(session.name)}
            WHERE (SELECT count(*) FROM sessions WHERE owner = ${owner}) < ${quota}
            ON CONFLICT (owner, idempotency_key) DO NOTHING`,
        sql`INSERT INTO session_chunks SELECT number, 0, length, ${text} FROM sessions WHERE id = ${id}`,
        sql`SELECT * FROM sessions WHERE id = ${id} OR (owner = ${owner} AND idempotency_key = ${key})`,
      ],
      `sessions of ${owner}`,
    );
    if (!row) return { status: 'over-quota' };
    if (row.id === id) return { status: 'created' };
    return { status: 'exists', record: recordOf(row), fingerprint: row.fingerprint };
  }

  async get(owner: string, id: string): Promise<SessionRecord | undefined> {
    const [row] = await this.database.query<SessionRow>(
      sql`SELECT * FROM sessions WHERE id = ${storedName(id)} AND owner = ${storedName(owner)}`,
    );
    return row && recordOf(row);
  }

  async findByKey(owner: string, idempotencyKey: string): Promise<KeyedSession | undefined> {
    const [row] = await this.database.query<SessionRow>(
      sql`SELECT * FROM sessions WHERE owner = ${storedName(owner)} AND idempotency_key = ${storedKey(idempotencyKey)}`,
    );
    return row && { record: recordOf(row), fingerprint: row.fingerprint };
  }

  /** Lists the newest first. A cursor that this store did not give is `invalid_input`. */
  async list(owner: string, { cursor, limit, name }: SessionQuery): Promise<Page<SessionRecord>> {
    const rows = await this.database.query<SessionRow>(
      name === undefined
        ? sql`SELECT * FROM sessions WHERE owner = ${storedName(owner)} AND number < ${numberBelow(cursor)}
              ORDER BY number DESC LIMIT ${limit + 1}`
        : sql`SELECT * FROM sessions WHERE owner = ${storedName(owner)} AND number < ${numberBelow(cursor)}
              AND name_key = ${storedKey(name)} ORDER BY number DESC LIMIT ${limit + 1}`,
    );
    return pageOf(rows, limit, recordOf);
  }

  /** Adds one chunk and updates the record, atomically, if the session's last `seq` is `expectedSeq`. */
  async append(owner: string, id: string, chunk: NewChunk): Promise<AppendOutcome> {
    const rows = await this.database.transaction(this.appending(storedName(owner), storedName(id), chunk));
    if (rows.length > 0) return 'appended';
    return (await this.get(owner, id)) ? 'behind' : 'absent';
  }

  /**
   * A store that processes share has this too, as a busy process could otherwise beat another to every `append`.
   * It waits its turn to lock the session, hands `build` the text of all chunks after `afterSeq`, and
   * appends what `build` gives, if anything, before it unlocks. If `build` throws, so does this.
   */
  appendInTurn?(
    owner: string,
    id: string,
    afterSeq: number,
    build: (missed: string) => Promise<NewChunk | undefined>,
  ): Promise<AppendOutcome>;

  /**
   * Reads the next chunks whose `lastSeq` is above `afterSeq`, which is -1 to start with the first. It gives whole chunks
   * with no gap, and stops once it has `maxBytes`. It gives undefined if there is no such chunk, or no such session.
   */
  async read(owner: string, id: string, afterSeq: number, maxBytes: number): Promise<ChunkRun | undefined> {
    // The run ends with the first chunk that reaches `maxBytes`, or else with the session.
    const [{ text, last_seq: lastSeq }] = await this.database.query<{
      text: string | null;
      last_seq: number;
    }>(
      sql`WITH run AS MATERIALIZED (
            SELECT number, coalesce((
              SELECT last_seq FROM session_chunks
              WHERE session = number AND last_seq > ${afterSeq} AND end_offset - ${maxBytes} >= coalesce((
                SELECT end_offset FROM session_chunks WHERE session = number AND last_seq <= ${afterSeq}
                ORDER BY last_seq DESC LIMIT 1), 0)
              ORDER BY last_seq LIMIT 1), last_seq) AS end_seq
            FROM sessions WHERE id = ${storedName(id)} AND owner = ${storedName(owner)})
          SELECT string_agg(text, '' ORDER BY last_seq) AS text, max(last_seq) AS last_seq FROM session_chunks
          WHERE session = (SELECT number FROM run)
            AND last_seq > ${afterSeq} AND last_seq <= (SELECT end_seq FROM run)`,
    );
    return text === null ? undefined : { text, lastSeq };
  }

  /** Removes the session, its chunks and its idempotency key, and tells whether it was there. */
  async delete(owner: string, id: string): Promise<boolean> {
    const count = await this.remove(
      sql`UPDATE sessions SET owner = NULL WHERE id = ${storedName(id)} AND owner = ${storedName(owner)}
          RETURNING number`,
    );
    return count > 0;
  }

  /** Removes the sessions, of every owner, whose `updatedAt` is before `time`, and gives their number. */
  deleteUnchangedSince(time: number): Promise<number> {
    return this.remove(
      sql`UPDATE sessions SET owner = NULL WHERE updated_at < ${time} AND owner IS NOT NULL RETURNING number`,
    );
  }

  /** Finishes deletions that a crash or an outage cut short. */
  async sweep(): Promise<void> {
    const rows = await this.database.query<{ number: number }>(
      sql`SELECT number FROM sessions WHERE owner IS NULL`,
    );
    for (const { number } of rows) await this.purge(number);
    await this.database.shrink();
    await this.database.erase();
  }

  /** The last statement gives a row if the chunk was appended. */
  protected appending(owner: string, id: string, chunk: NewChunk): Statement[] {
    const { expectedSeq, lastSeq, text, summary, updatedAt } = chunk;
    const bytes = Buffer.byteLength(text);
    return [
      sql`INSERT INTO session_chunks SELECT number, ${lastSeq}, length + ${bytes}, ${text} FROM sessions
          WHERE id = ${id} AND owner = ${owner} AND last_seq = ${expectedSeq}`,
      sql`UPDATE sessions
          SET last_seq = ${lastSeq}, length = length + ${bytes}, summary = ${summary}, updated_at = ${updatedAt}
          WHERE id = ${id} AND owner = ${owner} AND last_seq = ${expectedSeq} RETURNING number`,
    ];
  }

  private async remove(disown: Statement): Promise<number> {
    const rows = await this.database.query<{ number: number }>(disown);
    try {
      for (const { number } of rows) await this.purge(number);
      if (rows.length > 0) await this.database.erase();
    } catch (error) {
      // They are gone for their owners, and the sweep does the rest.
      if (!isUnavailable(error)) throw error;
    }
    return rows.length;
  }

  private async purge(number: number): Promise<void> {
    for (let offset = PURGE_STEP_BYTES; ; ) {
      const [end] = await this.database.query<{ last_seq: number; end_offset: number }>(
        sql`SELECT last_seq, end_offset FROM session_chunks WHERE session = ${number} AND end_offset >= ${offset}
            ORDER BY last_seq LIMIT 1`,
      );
      if (!end) break;
      await this.database.query(
        sql`DELETE FROM session_chunks WHERE session = ${number} AND last_seq <= ${end.last_seq}`,
      );
      offset = end.end_offset + PURGE_STEP_BYTES;
    }
    await this.database.transaction([
      sql`DELETE FROM session_chunks WHERE session = ${number}`,
      sql`DELETE FROM sessions WHERE number = ${number}`,
    ]);
  }
}

function recordOf(row: SessionRow): SessionRecord {
  return {
    id: nameFromStored(row.id),
    owner: nameFromStored(row.owner),
    createdAt: row.created_at,
    updatedAt: row.updated_at,
    lastSeq: row.last_seq,
    header: row.header,
    summary: row.summary,
  };
}
