import { randomBytes, randomUUID } from 'node:crypto';
import { MatchproofError, quote } from '../model/errors.js';
import type { OfflineReceipt, SessionPage } from '../model/session.js';
import { encodeEvent, encodeVertices } from '../online/events.js';
import type { ArrivalText } from '../online/parse-arrival.js';
import type { Start } from '../online/read-offline.js';
import type { Outcome } from '../online/run-state.js';
import type { PreparedChange, PreparedSetup } from '../pool/tasks/prepare-session.js';
import type { KeyedSession, SessionQuery, SessionStore } from '../store/session-store.js';
import { type Document, logDocument, sessionDocument } from './documents.js';
import { forEachPaced } from './pacer.js';
import { proposeChange, proposeClose } from './proposals.js';
import {
  fetchRecord,
  type Header,
  headerOf,
  noSuchSession,
  type SessionKey,
  storedTexts,
  summaryOf,
  type Tally,
} from './record.js';
import { type CacheOptions, SessionCache } from './session-cache.js';
import type { StoredRun } from './stored-run.js';

export interface SessionsOptions extends CacheOptions {
  maxPerOwner: number;
  /** How long a session is kept after its last event. 0 keeps it for good. */
  ttlMs: number;
  onSweepError(error: unknown): void;
}

const SEED_BYTES = 32;
const LONGEST_SWEEP_INTERVAL_MS = 60_000;
const NOTHING_YET: Tally = { closed: false, arrivals: 0, matched: 0, total: '0' };

/** Opens, changes, reads and deletes online sessions for the routes. */
export class Sessions {
  readonly cache: SessionCache;
  private readonly store: SessionStore;
  private readonly options: SessionsOptions;
  private readonly sweeper: NodeJS.Timeout;
  private expiring = false;

  constructor(options: SessionsOptions) {
    this.options = options;
    this.store = options.store;
    this.cache = new SessionCache(options);
    const intervalMs = Math.min(LONGEST_SWEEP_INTERVAL_MS, options.idleMs, options.ttlMs || options.idleMs);
    this.sweeper = setInterval(() => this.sweep(), intervalMs).unref();
  }

  stop(): void {
    clearInterval(this.sweeper);
  }

  /** Gives the id of the new session, or of the one that this idempotency key opened before. */
  async open(owner: string, setup: PreparedSetup, idempotencyKey?: string): Promise<string> {
    const { start, seed, labels, fingerprint } = setup;
    // A retry is answered even if the session that it was opened `from` has gone since.
    const earlier =
      idempotencyKey === undefined ? undefined : await this.store.findByKey(owner, idempotencyKey);
    if (earlier) return idOfRetry(earlier, fingerprint);
    const { terms, vertices } =
      typeof start === 'string' ? await this.startFrom({ owner, id: start }) : start;
    const { maxPerOwner } = this.options;
    const header: Header = {
      terms,
      seed: seed ?? randomBytes(SEED_BYTES).toString('hex'),
      drawn: seed === undefined,
      labels,
    };
    const id = randomUUID();
    const outcome = await this.store.create({
      id,
      owner,
      name: labels?.name,
      createdAt: Date.now(),
      header: JSON.stringify(header),
      summary: JSON.stringify(NOTHING_YET),
      text: encodeEvent({ type: 'session', seq: 0 }) + vertices,
      idempotency: idempotencyKey === undefined ? undefined : { key: idempotencyKey, fingerprint },
      quota: maxPerOwner,
    });
    if (outcome.status === 'created') return id;
    if (outcome.status === 'over-quota') {
      throw new MatchproofError(
        'rate_limited',
        `You have ${maxPerOwner} sessions, which is the most. Delete one first.`,
      );
    }
    return idOfRetry(outcome, fingerprint);
  }

  async list(owner: string, query: SessionQuery): Promise<SessionPage> {
    const { items, next } = await this.store.list(owner, query);
    return { items: items.map(summaryOf), next };
  }

  /** Asks only the store, so it also tells cheaply whether the session exists. */
  async header(key: SessionKey): Promise<Header> {
    return headerOf(await fetchRecord(this.store, key));
  }

  arrive(key: SessionKey, arrivals: ArrivalText[]): Promise<Outcome[]> {
    return this.cache.use(key, (session) => session.arrive(arrivals));
  }

  change(key: SessionKey, change: PreparedChange): Promise<OfflineReceipt> {
    return this.inTurn(key, async (run) => {
      // A refusal is thrown, so it must come from the newest state.
      await run.refresh();
      return run.commit((state) => proposeChange(state, change));
    });
  }

  close(key: SessionKey): Promise<void> {
    return this.inTurn(key, (run) => run.commit(proposeClose));
  }

  describe(key: SessionKey): Promise<Document> {
    return this.inTurn(key, async (run) => sessionDocument(await run.refresh(), run.state.market));
  }

  log(key: SessionKey, after: number): Promise<Document> {
    return this.inTurn(key, async (run) =>
      logDocument(this.store, await run.refresh(), run.state.market.ids, after),
    );
  }

  /** Gives all that is stored of a session, without bringing it into memory. */
  async history(key: SessionKey): Promise<{ header: Header; texts: AsyncIterable<string> }> {
    const record = await fetchRecord(this.store, key);
    return { header: headerOf(record), texts: storedTexts(this.store, key, -1, record.lastSeq) };
  }

  async delete(key: SessionKey): Promise<void> {
    const found = await this.store.delete(key.owner, key.id);
    this.cache.forget(key);
    if (!found) throw noSuchSession(key.id);
  }

  /** Gives the terms of a session, and its vertices as they stand. */
  private async startFrom(key: SessionKey): Promise<Start<string>> {
    if (!(await this.store.get(key.owner, key.id)))
      throw new MatchproofError('not_found', `from names ${quote(key.id)}, which is none of your sessions.`);
    return this.inTurn(key, async (run) => {
      await run.refresh();
      const lines: string[] = [];
      await forEachPaced(encodeVertices(run.state.market), (line) => lines.push(line));
      return { terms: run.state.terms, vertices: lines.join('') };
    });
  }

  private inTurn<Result>(key: SessionKey, work: (run: StoredRun) => Promise<Result>): Promise<Result> {
    return this.cache.use(key, (session) => session.inTurn(work));
  }

  private async sweep(): Promise<void> {
    this.cache.evictIdle();
    const { ttlMs, onSweepError } = this.options;
    if (ttlMs === 0 || this.expiring) return;
    this.expiring = true;
    await this.store.deleteUnchangedSince(Date.now() - ttlMs).catch(onSweepError);
    this.expiring = false;
  }
}

function idOfRetry(earlier: KeyedSession, fingerprint: string): string {
  if (earlier.fingerprint === fingerprint) return earlier.record.id;
  throw new MatchproofError(
    'conflict',
    'This Idempotency-Key opened a session with another set-up. Use a new key.',
  );
}
