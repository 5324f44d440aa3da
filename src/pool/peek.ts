// Finds what the pool must know of a request while it is still in the queue, without parsing its body. These are hints:
// the worker still reads every field. Only the query, and the two ends of a JSON body or of a frame's head, are
// searched.
import { isFrame, PREFIX_BYTES } from '../formats/frame/index.js';
import type { Parcel } from './parcel.js';

const WINDOW_BYTES = 4096;
const FIELD = /[{,]\s*"timeLimitMs"\s*:\s*(\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)(?=\s*[,}])/g;
/** This matches a JSON string, also one that the window cuts off. */
const STRING = /"(?:[^"\\]|\\.)*"?/g;

/** Gives the two ends of a body's JSON, and how deep in it the problem's fields stand. */
function endsOf({ chunks }: Parcel): { head: string; tail: string; depth: number } {
  let [first, last, depth] = [chunks[0], chunks[chunks.length - 1], 1];
  if (isFrame(first) && first.length >= PREFIX_BYTES) {
    const end = PREFIX_BYTES + Buffer.from(first.subarray(4, 8)).readUInt32LE();
    [first, last, depth] = [
      first.subarray(PREFIX_BYTES, end),
      first.subarray(0, end <= first.length ? end : 0),
      2,
    ];
  }
  const head = textOf(first.subarray(0, WINDOW_BYTES));
  if (!head.trimStart().startsWith('{')) return { head: '', tail: '', depth };
  return { head, tail: textOf(last.subarray(-WINDOW_BYTES)), depth };
}

/** Gives a request's `timeLimitMs`, or Infinity. */
export function peekTimeLimit(parcel: Parcel): number {
  const { head, tail, depth } = endsOf(parcel);
  const found =
    parcel.query.timeLimitMs ??
    findField(head, (match) => depthAfter(head.slice(0, match.index + 1)) === depth) ??
    findField(tail, (match) => depthAfter(tail.slice(match.index + match[0].length)) === -depth);
  return Number(found) > 0 ? Number(found) : Number.POSITIVE_INFINITY;
}

/** Whether a request seems to ask for the best solution so far. */
export function peekTakesBest(parcel: Parcel): boolean {
  const { head, tail } = endsOf(parcel);
  return parcel.query.onTimeLimit === 'best' || /"onTimeLimit"\s*:\s*"best"/.test(head + tail);
}

function findField(text: string, isAtTopLevel: (match: RegExpExecArray) => boolean): string | undefined {
  // Only the first few matches are tried, as each test reads the window again.
  return [...text.matchAll(FIELD)].slice(0, 4).find(isAtTopLevel)?.[1];
}

function depthAfter(json: string): number {
  const structure = json.replace(STRING, '');
  return structure.split(/[[{]/).length - structure.split(/[\]}]/).length;
}

function textOf(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}
