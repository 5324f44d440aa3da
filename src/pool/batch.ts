import type { Reservation } from './memory.js';
import type { Parcel } from './parcel.js';
import type { Pool } from './pool.js';
import { now } from './protocol.js';

/** Several, so that uneven parts even out, and other requests get a turn in between. */
const PARTS_PER_WORKER = 4;

const OPENING = Buffer.from('{"answers":[');
const COMMA = Buffer.from(',');
const CLOSING = Buffer.from(']}');

/** Spreads a batch over the pool, and returns the pieces of its response. */
export async function solveBatch(
  pool: Pool,
  parcel: Parcel,
  reservation: Reservation,
  signal: AbortSignal,
): Promise<Uint8Array[]> {
  const receivedAt = now();
  const workers = Math.max(1, pool.status().workers);
  const parts = await pool.run(
    'split',
    { parcel, maxParts: workers * PARTS_PER_WORKER },
    { receivedAt, signal, reservation, transfer: parcel.chunks },
  );

  const failure = new AbortController();
  const options = {
    receivedAt,
    signal: AbortSignal.any([signal, failure.signal]),
    reservation,
    admitted: true,
  };
  const answers: Uint8Array[][] = [];
  const remaining = parts.entries();
  const takeParts = async (): Promise<void> => {
    for (const [index, part] of remaining) {
      answers[index] = await pool.run('solvePart', part, { ...options, transfer: [part.bytes] });
    }
  };
  // All of them end before the reservation does, also when one fails.
  await Promise.all(
    Array.from({ length: workers }, () => takeParts().catch((error) => failure.abort(error))),
  );
  failure.signal.throwIfAborted();
  const pieces = answers.flatMap((chunks) => [COMMA, ...chunks]);
  return [OPENING, ...pieces.slice(1), CLOSING];
}
