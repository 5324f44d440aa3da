// The stored form of a session: one event to a line of JSON. Later releases must go on reading it.
import type { VertexList } from './market.js';

/** Arrivals with consecutive `seq`, in columns, and their decisions. Amounts are in millionths. */
export interface ArrivalsEvent {
  type: 'arrivals';
  /** That of the first arrival. */
  seq: number;
  ids: string[];
  /** How many entries of `vertices`, and of `bids` if there are any, each arrival has. */
  sizes: number[];
  vertices: number[];
  bids: number[];
  /** -1 for no match. */
  matches: number[];
  gains: number[];
}

export interface ChangeEvent {
  type: 'offline';
  seq: number;
  id: string;
  fingerprint: string;
  added: number;
  raised: number;
}

/** A part of the list of the `session` or `offline` event before it, small enough to parse in one turn. */
export interface VerticesEvent extends VertexList {
  type: 'vertices';
}

export type StoredEvent =
  { type: 'session'; seq: 0 } | ChangeEvent | VerticesEvent | ArrivalsEvent | { type: 'close'; seq: number };

const VERTICES_PER_LINE = 2000;

export function encodeEvent(event: StoredEvent): string {
  return `${JSON.stringify(event)}\n`;
}

export function encodeVertices({ ids, limits, weights }: VertexList): string {
  let text = '';
  for (let start = 0; start < ids.length; start += VERTICES_PER_LINE) {
    const part = <Item>(column: Item[]): Item[] => column.slice(start, start + VERTICES_PER_LINE);
    text += encodeEvent({ type: 'vertices', ids: part(ids), limits: part(limits), weights: part(weights) });
  }
  return text;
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
