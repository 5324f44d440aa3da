import { randomUUID } from 'node:crypto';
import { MatchproofError } from '../model/errors.js';
import { type Database, isUnavailable, sql } from './database.js';

/** A chunk is small enough that moving one does not hold up the event loop. */
const CHUNK_BYTES = 2 ** 19;
const CHUNKS_PER_DELETE = 16;

export interface StoredBlob {
  id: string;
  length: number;
}

/** Bodies and answers, in chunks that are each written and read on their own. */
export class BlobStore {
  constructor(private readonly database: Database) {}

  /**
   * `attempt` is the one whose answer this is, or 0 for the job's body.
   * A retry passes the same `id`, and so completes whatever an outage has left of the first try.
   */
  async write(
    job: string,
    attempt: number,
    pieces: Uint8Array[],
    id: string = randomUUID(),
  ): Promise<StoredBlob> {
    const stored = { id, length: 0 };
    const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
    await this.database.assertRoom(length);
    let position = 0;
    try {
      await this.database.query(
        sql`INSERT INTO blobs VALUES (${id}, ${job}, ${attempt}, ${Date.now()}) ON CONFLICT DO NOTHING`,
      );
      for (const piece of pieces) {
        for (let offset = 0; offset < piece.length; offset += CHUNK_BYTES) {
          // Room is asked for before each chunk, as others write to the same disk.
          if (position > 0) await this.database.assertRoom(length - stored.length);
          const chunk = piece.subarray(offset, offset + CHUNK_BYTES);
          await this.database.query(
            sql`INSERT INTO blob_chunks VALUES (${id}, ${position++}, ${chunk}) ON CONFLICT DO NOTHING`,
          );
          stored.length += chunk.length;
        }
      }
      return stored;
    } catch (error) {
      // On a full disk, the part that was written is what fills it.
      if (position > 1) await this.discard(id);
      throw error;
    }
  }

  async *read({ id, length }: StoredBlob): AsyncGenerator<Uint8Array> {
    for (let position = 0, left = length; left > 0; position++) {
      const [chunk] = await this.database.query<{ bytes: Uint8Array }>(
        sql`SELECT bytes FROM blob_chunks WHERE blob = ${id} AND position = ${position}`,
      );
      if (!chunk)
        throw new MatchproofError('not_found', 'The job’s data was removed while it was being read.');
      left -= chunk.bytes.length;
      yield chunk.bytes;
    }
  }

  /** Removes a blob if the store allows it now. If not, the sweep will. */
  async discard(id: string): Promise<void> {
    try {
      await this.remove(id);
    } catch (error) {
      if (!isUnavailable(error)) throw error;
    }
  }

  async remove(id: string): Promise<void> {
    const [{ last }] = await this.database.query<{ last: number | null }>(
      sql`SELECT max(position) AS last FROM blob_chunks WHERE blob = ${id}`,
    );
    for (let from = (last ?? 0) - CHUNKS_PER_DELETE; from > 0; from -= CHUNKS_PER_DELETE)
      await this.database.query(sql`DELETE FROM blob_chunks WHERE blob = ${id} AND position >= ${from}`);
    await this.database.query(sql`DELETE FROM blobs WHERE id = ${id}`);
  }
}
