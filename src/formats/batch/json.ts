import type { JsonReader } from '../json/reader.js';
import { readObject } from '../json/request.js';
import { BACKSLASH, CLOSE_OBJECT, END, OPEN_LIST, OPEN_OBJECT, QUOTE } from '../json/syntax.js';
import { checkBatchLength, type ReadContext } from '../resolve/context.js';
import { checkFieldNames, mismatch } from '../resolve/faults.js';
import type { Entry } from './part.js';

/** Finds each next occurrence of a byte, searching no stretch twice. */
function finder(bytes: Buffer, byte: number): (from: number) => number {
  let next = -1;
  return (from) => {
    if (next >= from) return next;
    next = bytes.indexOf(byte, from);
    if (next === END) next = Infinity;
    return next;
  };
}

/** Passes over objects by their braces and quotes alone, at the speed of a memory search. */
function objectSkipper(json: JsonReader): () => void {
  const [nextOpen, nextClose, nextQuote, nextBackslash] = [OPEN_OBJECT, CLOSE_OBJECT, QUOTE, BACKSLASH].map(
    (byte) => finder(json.bytes, byte),
  );
  let steps = 0;
  return () => {
    let at = json.position + 1;
    for (let depth = 1, inString = false; depth > 0; at++) {
      at = Math.min(nextQuote(at), inString ? nextBackslash(at) : Math.min(nextOpen(at), nextClose(at)));
      if (at === Infinity) {
        json.position = json.bytes.length;
        throw json.unexpected('"}"');
      }
      const byte = json.bytes[at];
      if (byte === QUOTE) inString = !inString;
      else if (byte === BACKSLASH) at++;
      else depth += byte === OPEN_OBJECT ? 1 : -1;
      if (++steps % 4096 === 0) json.control.checkpoint();
    }
    json.position = at;
  };
}

/** Finds where each problem of a batch lies. What is inside one is left for the thread that solves it. */
export function findProblems(json: JsonReader, context: ReadContext): Entry[] {
  const skipObject = objectSkipper(json);
  const readEntry = (index: number): Entry => {
    checkBatchLength(index + 1, context);
    const isObject = json.peek() === OPEN_OBJECT;
    const start = json.position;
    if (isObject) skipObject();
    else json.value();
    return { start, end: json.position };
  };
  const batch = readObject(json, 'The batch', '{"problems": [...]}', (key) => {
    checkFieldNames({ [key]: true }, ['problems'], 'The batch');
    return json.peek() === OPEN_LIST ? json.list(readEntry) : json.value();
  });
  if (!Array.isArray(batch.problems)) throw mismatch('problems', batch.problems, 'a list of problems');
  return batch.problems;
}
