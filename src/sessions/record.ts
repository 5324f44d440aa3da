// The two texts of a stored session's record. Later releases must go on reading them.
import { MatchproofError, quote } from '../model/errors.js';
import type { SessionLabels, SessionSummary } from '../model/session.js';
import type { Terms } from '../online/market.js';
import { fromMillionths } from '../online/money.js';
import { hashOfSeed } from '../seeds.js';
import type { ChunkRun, SessionRecord, SessionStore } from '../store/session-store.js';

export interface SessionKey {
  owner: string;
  id: string;
}

export interface Header {
  terms: Terms;
  seed: string;
  /** The service drew the seed, so it is secret while the session is open. */
  drawn: boolean;
  labels?: SessionLabels;
}

export interface Tally {
  closed: boolean;
  arrivals: number;
  matched: number;
  /** The sum of the gains in millionths, as decimal digits. */
  total: string;
}

const READ_BYTES = 2 ** 20;

export function headerOf(record: SessionRecord): Header {
  return JSON.parse(record.header);
}

export function summaryOf(record: SessionRecord): SessionSummary {
  const { terms, seed, drawn, labels } = headerOf(record);
  const { closed, arrivals, matched, total }: Tally = JSON.parse(record.summary);
  return {
    id: record.id,
    ...labels,
    ...terms,
    state: closed ? 'closed' : 'open',
    seedHash: hashOfSeed(seed),
    seed: drawn && !closed ? undefined : seed,
    seq: record.lastSeq,
    arrivals,
    matched,
    total: fromMillionths(BigInt(total)),
    createdAt: new Date(record.createdAt).toISOString(),
    updatedAt: new Date(record.updatedAt).toISOString(),
  };
}

export function noSuchSession(id: string): MatchproofError {
  return new MatchproofError(
    'not_found',
    `There is no session ${quote(id)}. It may have been deleted, or expired.`,
  );
}

export async function fetchRecord(store: SessionStore, { owner, id }: SessionKey): Promise<SessionRecord> {
  const record = await store.get(owner, id);
  if (!record) throw noSuchSession(id);
  return record;
}

/** Reads the stored text of the events after `after`, in whole chunks, at least up to `last`. */
export async function* storedTexts(
  store: SessionStore,
  { owner, id }: SessionKey,
  after: number,
  last: number,
): AsyncGenerator<string> {
  const readAfter = (seq: number): Promise<ChunkRun | undefined> | undefined =>
    seq < last ? store.read(owner, id, seq, READ_BYTES) : undefined;
  for (let reading = readAfter(after); reading; ) {
    const run = await reading;
    if (!run) throw noSuchSession(id);
    // The store reads on while the caller works. A failure is thrown above, unless the caller has left by then.
    reading = readAfter(run.lastSeq);
    reading?.catch(() => {});
    yield run.text;
  }
}
