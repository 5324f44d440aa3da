import { type Statement, sql } from '../database.js';
import { type AppendOutcome, type NewChunk, SessionStore } from '../session-store.js';
import { storedName } from '../stored-text.js';
import type { PostgresDatabase } from './postgres-database.js';

/** Sessions that replicas share. The lock on a session's row keeps their appends in one order. */
export class PostgresSessionStore extends SessionStore {
  constructor(override readonly database: PostgresDatabase) {
    super(database);
  }

  override appendInTurn(
    owner: string,
    id: string,
    afterSeq: number,
    build: (missed: string) => Promise<NewChunk | undefined>,
  ): Promise<AppendOutcome> {
    return this.database.inTransaction(async (query) => {
      const [session] = await query<{ number: number }>(
        sql`SELECT number FROM sessions WHERE id = ${storedName(id)} AND owner = ${storedName(owner)} FOR UPDATE`,
      );
      if (!session) return 'absent';
      const [{ missed }] = await query<{ missed: string | null }>(
        sql`SELECT string_agg(text, '' ORDER BY last_seq) AS missed FROM session_chunks
            WHERE session = ${session.number} AND last_seq > ${afterSeq}`,
      );
      const chunk = await build(missed ?? '');
      if (!chunk) return 'appended';
      const [append] = this.appending(storedName(owner), storedName(id), chunk);
      return (await query(append)).length > 0 ? 'appended' : 'behind';
    });
  }

  /**
   * This is one statement, to make only one round trip. Of two replicas, the second waits on the row and then matches
   * nothing.
   */
  protected override appending(owner: string, id: string, chunk: NewChunk): Statement[] {
    const { expectedSeq, lastSeq, text, summary, updatedAt } = chunk;
    return [
      sql`WITH moved AS (
            UPDATE sessions SET last_seq = ${lastSeq}, length = length + ${Buffer.byteLength(text)},
              summary = ${summary}, updated_at = ${updatedAt}
            WHERE id = ${id} AND owner = ${owner} AND last_seq = ${expectedSeq}
            RETURNING number, last_seq, length)
          INSERT INTO session_chunks SELECT number, last_seq, length, ${text} FROM moved RETURNING session`,
    ];
  }
}
