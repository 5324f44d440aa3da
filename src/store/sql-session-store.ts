import { type Database, isUnavailable, type Statement, sql } from './database.js';
import { numberBelow, pageOf } from './paging.js';
import type {
  AppendOutcome,
  ChunkRun,
  CreateOutcome,
  KeyedSession,
  NewChunk,
  NewSession,
  SessionPage,
  SessionQuery,
  SessionRecord,
  SessionStore,
} from './session-store.js';
import { nameFromStored, storedKey, storedName } from './stored-text.js';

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

/** Sessions in a database that one process owns. A chunk's `end_offset` counts the bytes up to its end. */
export class SqlSessionStore implements SessionStore {
  constructor(readonly database: Database) {}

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

  async list(owner: string, { cursor, limit, name }: SessionQuery): Promise<SessionPage> {
    const rows = await this.database.query<SessionRow>(
      name === undefined
        ? sql`SELECT * FROM sessions WHERE owner = ${storedName(owner)} AND number < ${numberBelow(cursor)}
              ORDER BY number DESC LIMIT ${limit + 1}`
        : sql`SELECT * FROM sessions WHERE owner = ${storedName(owner)} AND number < ${numberBelow(cursor)}
              AND name_key = ${storedKey(name)} ORDER BY number DESC LIMIT ${limit + 1}`,
    );
    return pageOf(rows, limit, recordOf);
  }

  async append(owner: string, id: string, chunk: NewChunk): Promise<AppendOutcome> {
    const rows = await this.database.transaction(this.appending(storedName(owner), storedName(id), chunk));
    if (rows.length > 0) return 'appended';
    return (await this.get(owner, id)) ? 'behind' : 'absent';
  }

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

  async delete(owner: string, id: string): Promise<boolean> {
    const count = await this.remove(
      sql`UPDATE sessions SET owner = NULL WHERE id = ${storedName(id)} AND owner = ${storedName(owner)}
          RETURNING number`,
    );
    return count > 0;
  }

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
