// A session and its log may be far too large to write in one turn of the event loop, so they are written in parts.
import { setImmediate } from 'node:timers/promises';
import type { VertexUse } from '../model/session.js';
import { type LogSource, openList, writeLog } from '../online/log-writer.js';
import { describeVertex, type Market, type Terms } from '../online/market.js';
import { fromMillionths } from '../online/money.js';
import { hashOfSeed } from '../seeds.js';
import type { SessionRecord, SessionStore } from '../store/session-store.js';
import { headerOf, storedTexts, summaryOf } from './record.js';

export type Document = AsyncIterable<string>;

const VERTICES_PER_PART = 2000;
const SMALLEST_PART = 64 * 1024;

/** Writes the JSON of a `Session`. It copies what later events would change, so the market is free at once. */
export function sessionDocument(record: SessionRecord, market: Market): Document {
  const snapshot = {
    ids: market.ids,
    weights: market.weights,
    limits: market.limits.slice(),
    paused: market.paused.slice(),
    used: market.used.slice(),
  };
  return inTurns(sessionParts(openList(summaryOf(record)), headerOf(record).terms, snapshot));
}

function* sessionParts(
  opening: string,
  terms: Terms,
  vertices: Pick<Market, 'ids' | 'weights' | 'limits' | 'paused' | 'used'>,
): Generator<string> {
  yield opening;
  for (let start = 0; start < vertices.used.length; start += VERTICES_PER_PART) {
    const uses = vertices.used.slice(start, start + VERTICES_PER_PART).map(
      (used, offset): VertexUse => ({
        ...describeVertex(terms, vertices, start + offset),
        used: terms.overBudget ? fromMillionths(used) : used,
      }),
    );
    yield (start > 0 ? ',' : '') + JSON.stringify(uses).slice(1, -1);
  }
  yield ']}';
}

/** Writes the events after `after` as NDJSON, up to the record's last. `ids` are those of the offline vertices. */
export function logDocument(
  store: SessionStore,
  record: SessionRecord,
  ids: readonly string[],
  after: number,
): Document {
  const { terms, seed, drawn, labels } = headerOf(record);
  const seeds = { seedHash: hashOfSeed(seed), seed: drawn ? undefined : seed };
  const source: LogSource = {
    opening: { type: 'session', seq: 0, id: record.id, ...labels, ...terms, ...seeds },
    terms,
    seed,
    ids,
  };
  async function* parts(): AsyncGenerator<string> {
    for await (const text of storedTexts(store, record, after, record.lastSeq)) {
      yield* inTurns(writeLog(text, source, { after, last: record.lastSeq }));
    }
  }
  return parts();
}

/** Joins small parts, and lets the event loop turn after each large one. */
async function* inTurns(parts: Iterable<string>): AsyncGenerator<string> {
  let joined = '';
  for (const part of parts) {
    joined += part;
    if (joined.length < SMALLEST_PART) continue;
    yield joined;
    joined = '';
    await setImmediate();
  }
  if (joined !== '') yield joined;
}
