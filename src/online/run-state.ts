import { MatchproofError, quote } from '../model/errors.js';
import type { Decision } from '../model/session.js';
import { ArrivalIndex, fingerprintOf, type PastArrival } from './arrival-index.js';
import { decisionOf } from './decision.js';
import {
  type ArrivalsEvent,
  addArrival,
  type ChangeEvent,
  forEachArrival,
  lastSeqOf,
  type StoredEvent,
} from './events.js';
import { Market, type Terms } from './market.js';
import { type ArrivalText, parseArrival } from './parse-arrival.js';
import { createPolicy, lazyRanks, type Policy, type RankOfId } from './policies.js';
import type { ResolvedArrival } from './read-arrival.js';
import { tooManyVertices } from './read-offline.js';

export type Outcome = Decision | MatchproofError;

/** The largest that a session may grow. */
export interface RunLimits {
  events: number;
  vertices: number;
  memoryBytes: number;
}

const BYTES_PER_CHANGE = 300;

/** A session as a state machine: new arrivals go through `decide`, and stored events through `apply`. */
export class RunState {
  readonly terms: Terms;
  readonly market: Market;
  /** The number of the latest event, or -1 until the set-up is applied. */
  seq = -1;
  closed = false;
  matched = 0;
  /** The sum of the gains, in millionths. */
  total = 0n;
  private readonly limits: RunLimits;
  private readonly policy: Policy;
  private readonly index = new ArrivalIndex();
  private readonly changes = new Map<string, ChangeEvent>();
  private changeBytes = 0;

  constructor(terms: Terms, rankOfId: RankOfId, limits: RunLimits) {
    this.terms = terms;
    this.limits = limits;
    this.market = new Market(terms.overBudget);
    this.policy = createPolicy(terms.algorithm, this.market, lazyRanks(rankOfId, this.market.ids));
  }

  get arrivals(): number {
    return this.index.count;
  }

  /** An estimate of the memory that it holds. */
  get bytes(): number {
    return this.market.bytes + this.index.bytes + this.changeBytes;
  }

  /** Makes an empty event, for the arrivals that come next. */
  startEvent(): ArrivalsEvent {
    return {
      type: 'arrivals',
      seq: this.seq + 1,
      ids: [],
      sizes: [],
      vertices: [],
      bids: [],
      matches: [],
      gains: [],
    };
  }

  /** A repeat or an error changes nothing. A new decision joins `event`, which the caller must store or `undo`. */
  decide(text: ArrivalText, event: ArrivalsEvent): Outcome {
    try {
      return this.decideResolved(parseArrival(text, this.market), event);
    } catch (error) {
      if (error instanceof MatchproofError) return error;
      throw error;
    }
  }

  /** Takes back the decisions of the latest event. */
  undo(event: ArrivalsEvent): void {
    for (; this.seq >= event.seq; this.seq--) {
      const { matches } = this.index.pop();
      if (matches.length > 0) this.matched--;
      for (const { vertex, gain } of matches) {
        this.market.refund(vertex, gain);
        this.total -= BigInt(gain);
      }
    }
  }

  /** Takes the next stored event as it is: nothing is decided again. */
  apply(event: StoredEvent): void {
    if (event.type === 'vertices') {
      this.market.update(event);
      return;
    }
    if (event.seq !== this.seq + 1) throw new Error(`Stored event ${event.seq} follows event ${this.seq}.`);
    if (event.type === 'arrivals') this.applyArrivals(event);
    if (event.type === 'close') this.closed = true;
    if (event.type === 'offline') {
      this.changes.set(event.id, event);
      this.changeBytes += BYTES_PER_CHANGE + 2 * event.id.length;
    }
    this.seq = lastSeqOf(event);
  }

  findChange(id: string): ChangeEvent | undefined {
    return this.changes.get(id);
  }

  /** Throws unless the session can take one more arrival or change. */
  checkRoom(): void {
    if (this.closed) throw new MatchproofError('conflict', 'The session is closed. Open a new one.');
    const { events, memoryBytes } = this.limits;
    if (this.seq < events && this.bytes <= memoryBytes) return;
    const limit = this.seq < events ? `${memoryBytes} bytes of memory` : `${events} arrivals and changes`;
    throw new MatchproofError('too_large', `The session has reached its limit of ${limit}. Open a new one.`);
  }

  checkRoomForVertices(added: number): void {
    const count = this.market.ids.length + added;
    if (added > 0 && count > this.limits.vertices) throw tooManyVertices(count, this.limits.vertices);
  }

  private decideResolved(arrival: ResolvedArrival, event: ArrivalsEvent): Decision {
    const { id, vertices, slots } = arrival;
    const fingerprint = fingerprintOf(arrival, 0, vertices.length, slots ?? 1);
    const past = this.index.find(id);
    if (past?.fingerprint === fingerprint)
      return decisionOf({ seq: past.seq, id, slots }, past.matches, this.market.ids);
    if (past) {
      throw new MatchproofError(
        'conflict',
        `Arrival ${quote(id)} was decided at seq ${past.seq}, with other content. Give a new arrival a new id.`,
      );
    }
    this.checkRoom();
    const seq = this.seq + 1;
    const matches = this.policy(arrival, 0, vertices.length, slots ?? 1);
    this.record(id, { seq, fingerprint, matches });
    addArrival(event, arrival, matches);
    return decisionOf({ seq, id, slots }, matches, this.market.ids);
  }

  private applyArrivals(event: ArrivalsEvent): void {
    forEachArrival(event, ({ seq, id, start, end, slots = 1, matches }) => {
      for (const { vertex, gain } of matches) this.market.charge(vertex, gain);
      this.record(id, { seq, fingerprint: fingerprintOf(event, start, end, slots), matches });
    });
  }

  private record(id: string, arrival: PastArrival): void {
    this.index.add(id, arrival);
    this.seq = arrival.seq;
    if (arrival.matches.length > 0) this.matched++;
    for (const { gain } of arrival.matches) this.total += BigInt(gain);
  }
}
