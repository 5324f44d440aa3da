import { isUtf8 } from 'node:buffer';
import { MatchproofError } from '../model/errors.js';

const BYTE_ORDER_MARK = 0xfeff;

/** The JSON value of one arrival's text, or why there is none. No bytes stand for too many. */
export function parseArrival(bytes: Buffer | undefined, maxBytes: number): unknown | MatchproofError {
  if (bytes === undefined || bytes.length > maxBytes) {
    return new MatchproofError(
      'too_large',
      `An arrival may have at most ${maxBytes} bytes. Send fewer candidates.`,
    );
  }
  const text = bytes.toString();
  if (text.includes('\ufffd') && !isUtf8(bytes)) return notUtf8();
  try {
    return JSON.parse(text.charCodeAt(0) === BYTE_ORDER_MARK ? text.slice(1) : text);
  } catch (error) {
    if (text.includes('\0')) return notUtf8();
    const advice = /\}\s*\{/.test(text)
      ? 'Send several arrivals one to a line, as Content-Type: application/x-ndjson.'
      : 'Send one JSON object, which in a stream is one line.';
    return new MatchproofError(
      'invalid_input',
      `The arrival is not JSON: ${(error as Error).message}. ${advice}`,
    );
  }
}

function notUtf8(): MatchproofError {
  return new MatchproofError('invalid_input', 'The arrival is not UTF-8 text. Save it as UTF-8.');
}
