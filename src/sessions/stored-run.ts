import { decodeEvents } from '../online/events.js';
import { type RunLimits, RunState } from '../online/run-state.js';
import { seededRanks } from '../seeds.js';
import type { AppendOutcome, NewChunk, SessionRecord, SessionStore } from '../store/session-store.js';
import { forEachPaced } from './pacer.js';
import { fetchRecord, headerOf, noSuchSession, type SessionKey, storedTexts, type Tally } from './record.js';

/** New events, to be stored as one chunk. */
interface Write {
  text: string;
  lastSeq: number;
  closes?: boolean;
  /** This is present if the state has taken the events already. Otherwise it takes them once they are stored. */
  undo?: () => void;
}

/** A result that becomes true once its write is stored. One with no write is true if the state was up to date. */
export interface Proposal<Result> {
  result: Result;
  write?: Write;
}

/** Is called as stored events are applied, with the size of their text. It throws to refuse the memory. */
export type OnRestoring = (textBytes: number) => void;

type Propose<Result> = (state: RunState) => Proposal<Result> | Promise<Proposal<Result>>;

/**
 * A session's state, kept in step with the store, which other processes may append to. Between calls
 * the state holds exactly a prefix of what is stored. Calls must not overlap.
 */
export class StoredRun {
  state: RunState;
  private readonly store: SessionStore;
  private readonly key: SessionKey;
  private readonly blank: () => RunState;
  private readonly onRestoring: OnRestoring;

  /** The state starts empty, and `refresh` restores it. */
  constructor(store: SessionStore, record: SessionRecord, limits: RunLimits, onRestoring: OnRestoring) {
    const { terms, seed } = headerOf(record);
    this.store = store;
    this.onRestoring = onRestoring;
    this.key = { owner: record.owner, id: record.id };
    this.blank = () => new RunState(terms, seededRanks(seed), limits);
    this.state = this.blank();
  }

  /** Applies the stored events that the state lacks, and gives the record that matches the new state. */
  async refresh(): Promise<SessionRecord> {
    const record = await fetchRecord(this.store, this.key);
    // The database has gone back in time, as after a restore from a backup.
    if (record.lastSeq < this.state.seq) this.state = this.blank();
    for await (const text of storedTexts(this.store, this.key, this.state.seq, record.lastSeq)) {
      await this.apply(text, record.lastSeq, this.onRestoring);
    }
    return record;
  }

  /** Resolves once the proposal is stored. It may have to be made again, on a newer state. */
  async commit<Result>(propose: Propose<Result>): Promise<Result> {
    for (let refreshed = false; ; refreshed = true) {
      if (this.state.seq < 0) await this.refresh();
      const { seq } = this.state;
      const { result, write } = await propose(this.state);
      if (write ? await this.tryAppend(seq, write) : refreshed) return result;
      const { lastSeq } = await this.refresh();
      if (!write && lastSeq === seq) return result;
      if (write && this.store.appendInTurn) return this.commitInTurn(propose, this.store.appendInTurn);
    }
  }

  private async tryAppend(expectedSeq: number, write: Write): Promise<boolean> {
    const { owner, id } = this.key;
    return this.settle(this.store.append(owner, id, this.chunkOf(expectedSeq, write)), () => write);
  }

  private async commitInTurn<Result>(
    propose: Propose<Result>,
    appendInTurn: NonNullable<SessionStore['appendInTurn']>,
  ): Promise<Result> {
    let proposal: Proposal<Result> | undefined;
    const appending = appendInTurn.call(
      this.store,
      this.key.owner,
      this.key.id,
      this.state.seq,
      async (missed) => {
        await this.apply(missed);
        const { seq } = this.state;
        proposal = await propose(this.state);
        return proposal.write && this.chunkOf(seq, proposal.write);
      },
    );
    const stored = await this.settle(appending, () => proposal?.write);
    return stored && proposal ? proposal.result : this.commit(propose);
  }

  /**
   * Brings the state into line with how an append ended. One that failed may have been stored all the
   * same: the next append is then told that it is behind, and finds the events there.
   */
  private async settle(
    appending: Promise<AppendOutcome>,
    writeOf: () => Write | undefined,
  ): Promise<boolean> {
    let outcome: AppendOutcome | undefined;
    try {
      outcome = await appending;
    } finally {
      if (outcome !== 'appended') writeOf()?.undo?.();
    }
    if (outcome === 'absent') throw noSuchSession(this.key.id);
    if (outcome === 'behind') return false;
    const write = writeOf();
    if (write && !write.undo) await this.apply(write.text);
    return true;
  }

  private chunkOf(expectedSeq: number, { text, lastSeq, closes = false }: Write): NewChunk {
    const { arrivals, matched, total } = this.state;
    const tally: Tally = { closed: closes, arrivals, matched, total: String(total) };
    return { expectedSeq, lastSeq, text, summary: JSON.stringify(tally), updatedAt: Date.now() };
  }

  /** Takes the events of whole chunks, and stops at the chunk that ends with `last`. */
  private async apply(text: string, last?: number, onEvent?: OnRestoring): Promise<void> {
    try {
      await forEachPaced(decodeEvents(text, last), (event) => {
        this.state.apply(event);
        onEvent?.(text.length);
      });
    } catch (error) {
      this.state = this.blank();
      throw error;
    }
  }
}
