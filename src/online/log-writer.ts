import type { LogLine } from '../model/session.js';
import { decisionOf } from './decision.js';
import { type ArrivalsEvent, decodeEvents, forEachArrival, lastSeqOf } from './events.js';
import { describeVertex, type Terms } from './market.js';
import { fromMillionths } from './money.js';

export interface LogSource {
  /** The first line, without its vertices. */
  opening: Omit<Extract<LogLine, { type: 'session' }>, 'offline'>;
  terms: Terms;
  seed: string;
  /** The ids of the offline vertices, as of the end of the range or later. */
  ids: readonly string[];
}

/** The events after `after`, up to and with `last`. */
interface SeqRange {
  after: number;
  last: number;
}

/** Turns whole stored chunks into NDJSON, in parts that are each quick to make. */
export function* writeLog(stored: string, source: LogSource, { after, last }: SeqRange): Generator<string> {
  /** What goes before the next vertices, while a list of them is open. */
  let separator: string | undefined;
  for (const event of decodeEvents(stored, last)) {
    if (event.type === 'vertices') {
      if (separator === undefined) continue;
      const vertices = event.ids.map((_, entry) => describeVertex(source.terms, event, entry));
      yield separator + JSON.stringify(vertices).slice(1, -1);
      separator = ',';
      continue;
    }
    if (separator !== undefined) yield ']}\n';
    separator = undefined;
    if (lastSeqOf(event) <= after) continue;
    if (event.type === 'arrivals') yield arrivalLines(event, source, after);
    else if (event.type === 'close') yield `${JSON.stringify({ ...event, seed: source.seed })}\n`;
    else {
      yield openList(
        event.type === 'session'
          ? source.opening
          : { type: 'offline', seq: event.seq, id: event.id, lower: event.lower },
      );
      separator = '';
    }
  }
  if (separator !== undefined) yield ']}\n';
}

/** Writes an object's JSON, and leaves it open at the start of a last field, the list `offline`. */
export function openList(fields: object): string {
  return `${JSON.stringify(fields).slice(0, -1)},"offline":[`;
}

function arrivalLines(event: ArrivalsEvent, { terms, ids }: LogSource, after: number): string {
  let lines = '';
  forEachArrival(event, (arrival) => {
    const { seq, id, start, end, slots } = arrival;
    if (seq <= after) return;
    const names = event.vertices.slice(start, end).map((vertex) => ids[vertex]);
    const offers = terms.overBudget
      ? `"bids":{${names.map((name, k) => `${JSON.stringify(name)}:${fromMillionths(event.bids[start + k])}`)}}`
      : `"candidates":${JSON.stringify(names)}`;
    const { match, gain, matches } = decisionOf(arrival, arrival.matches, ids);
    const outcome = JSON.stringify({ slots, match, gain, matches }).slice(1);
    lines += `{"type":"arrival","seq":${seq},"id":${JSON.stringify(id)},${offers},${outcome}\n`;
  });
  return lines;
}
