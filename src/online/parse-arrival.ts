import { MatchproofError, quote } from '../model/errors.js';
import { repeatedKeyOf } from '../model/repeated-key.js';
import { invalid } from './fields.js';
import type { Market } from './market.js';
import { type ResolvedArrival, readArrival } from './read-arrival.js';
import { scanArrival } from './scan-arrival.js';

/** An arrival is parsed on the event loop, and one of this size holds it up for a few milliseconds. */
export const MAX_ARRIVAL_BYTES = 256 * 1024;

/** The JSON of one arrival. Undefined stands for a text that was too long to keep. */
export type ArrivalText = Uint8Array | undefined;

export function parseArrival(text: ArrivalText, market: Market): ResolvedArrival {
  if (text === undefined || text.length > MAX_ARRIVAL_BYTES) {
    throw new MatchproofError(
      'too_large',
      `An arrival may have at most ${MAX_ARRIVAL_BYTES} bytes. Send fewer candidates.`,
    );
  }
  return scanArrival(text, market) ?? readArrival(readJson(readUtf8(text)), market);
}

const decoder = new TextDecoder('utf-8', { fatal: true });

function readUtf8(bytes: Uint8Array): string {
  try {
    // UTF-16 without a byte order mark passes for UTF-8 with a NUL in every other byte.
    if (!bytes.includes(0)) return decoder.decode(bytes);
  } catch {}
  throw invalid('The arrival is not UTF-8 text. Save it as UTF-8.');
}

function readJson(text: string): unknown {
  const value = parseJson(text);
  const repeated = repeatedKeyOf(text);
  if (repeated !== undefined)
    throw invalid(`In the arrival, the key ${quote(repeated)} is repeated. Keep one.`);
  return value;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const advice = /\}\s*\{/.test(text)
      ? 'Send several arrivals one to a line, as Content-Type: application/x-ndjson.'
      : 'Send one JSON object, which in a stream is one line.';
    throw invalid(`The arrival is not JSON: ${(error as Error).message}. ${advice}`);
  }
}
