// The stored form of a session: one event to a line of JSON. Later releases must go on reading it.
import type { OfflineReceipt } from '../model/session.js';
import type { VertexList } from './market.js';
import type { Match } from './policies.js';
import type { ResolvedArrival } from './read-arrival.js';

/** Arrivals with consecutive `seq`, in columns, and their decisions. Amounts are in millionths. */
export interface ArrivalsEvent {
  type: 'arrivals';
  /** The `seq` of the first arrival. */
  seq: number;
  ids: string[];
  /** How many entries of `vertices`, and of `bids` if there are any, each arrival has. */
  sizes: number[];
  vertices: number[];
  bids: number[];
  /** An arrival with no match has one entry, of -1. */
  matches: number[];
  gains: number[];
  /**
   * This is present only if some arrival stated its slots. It has what each arrival stated, or 0, and how many entries
   * of `matches` and `gains` it has. Without it, each arrival has one entry.
   */
  slots?: { stated: number[]; entries: number[] };
}

/** One arrival of an event. Its offers are the event's from `start` up to `end`. */
interface StoredArrival {
  seq: number;
  id: string;
  start: number;
  end: number;
  slots: number | undefined;
  matches: Match[];
}

export interface ChangeEvent extends OfflineReceipt {
  type: 'offline';
  fingerprint: string;
  lower?: true;
}

/** A part of the list of the `session` or `offline` event before it, small enough to parse in one turn. */
export interface VerticesEvent extends VertexList {
  type: 'vertices';
}

export type StoredEvent =
  { type: 'session'; seq: 0 } | ChangeEvent | VerticesEvent | ArrivalsEvent | { type: 'close'; seq: number };

const VERTICES_PER_LINE = 2000;
const NO_MATCH: readonly Match[] = [{ vertex: -1, gain: 0 }];

export function encodeEvent(event: StoredEvent): string {
  return `${JSON.stringify(event)}\n`;
}

/** Writes a list of vertices as lines of `vertices` events. */
export function* encodeVertices({ ids, limits, weights, paused }: VertexList): Generator<string> {
  for (let start = 0; start < ids.length; start += VERTICES_PER_LINE) {
    const part = <Item>(column: Item[]): Item[] => column.slice(start, start + VERTICES_PER_LINE);
    const event: VerticesEvent = {
      type: 'vertices',
      ids: part(ids),
      limits: part(limits),
      weights: part(weights),
    };
    if (paused && part(paused).some((flag) => flag !== null)) event.paused = part(paused);
    yield encodeEvent(event);
  }
}

export function addArrival(event: ArrivalsEvent, arrival: ResolvedArrival, matches: readonly Match[]): void {
  if (arrival.slots !== undefined)
    event.slots ??= { stated: event.ids.map(() => 0), entries: event.ids.map(() => 1) };
  event.slots?.stated.push(arrival.slots ?? 0);
  event.slots?.entries.push(Math.max(1, matches.length));
  event.ids.push(arrival.id);
  event.sizes.push(arrival.vertices.length);
  for (const vertex of arrival.vertices) event.vertices.push(vertex);
  for (const bid of arrival.bids) event.bids.push(bid);
  for (const { vertex, gain } of matches.length > 0 ? matches : NO_MATCH) {
    event.matches.push(vertex);
    event.gains.push(gain);
  }
}

export function forEachArrival(event: ArrivalsEvent, use: (arrival: StoredArrival) => void): void {
  let end = 0;
  let entry = 0;
  event.ids.forEach((id, position) => {
    const start = end;
    end += event.sizes[position];
    const matches: Match[] = [];
    for (const last = entry + (event.slots?.entries[position] ?? 1); entry < last; entry++) {
      if (event.matches[entry] >= 0) matches.push({ vertex: event.matches[entry], gain: event.gains[entry] });
    }
    use({
      seq: event.seq + position,
      id,
      start,
      end,
      slots: event.slots?.stated[position] || undefined,
      matches,
    });
  });
}

/** `last`, if given, is the `seq` that ends some chunk. */
export function* decodeEvents(text: string, last = Number.POSITIVE_INFINITY): Generator<StoredEvent> {
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf('\n', start);
    const event: StoredEvent = JSON.parse(text.slice(start, end));
    if (event.type !== 'vertices' && event.seq > last) return;
    yield event;
    start = end + 1;
  }
}

export function lastSeqOf(event: Exclude<StoredEvent, VerticesEvent>): number {
  return event.type === 'arrivals' ? event.seq + event.ids.length - 1 : event.seq;
}
