import { isUtf8 } from 'node:buffer';
import type { Control } from '../../model/control.js';
import { type ErrorCode, MatchproofError, quote } from '../../model/errors.js';
import type { Fields } from '../../model/records.js';
import { losesDigits, lostDigits } from '../resolve/integers.js';
import { HeapWatch } from '../upload/heap-watch.js';
import {
  BACKSLASH,
  CLOSE_LIST,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  END,
  isDigit,
  isSpace,
  lineAndColumn,
  MINUS,
  OPEN_LIST,
  OPEN_OBJECT,
  type Path,
  pathName,
  QUOTE,
  unexpectedText,
} from './syntax.js';

const DEEPEST = 32;
/** Each branch of a search's proof is one level deeper, and the checker takes a thousand. */
const DEEPEST_IN_PROOF = 1100;
const LONGEST_TOKEN = 2 ** 20;
// These limits are well short of the sizes at which V8 aborts or turns quadratic.
const MOST_ITEMS = 20_000_000;
const MOST_KEYS = 4_000_000;

/** Stands in `path` for an object whose first key is yet to come. */
const NO_KEY = -1;

const LITERALS = [
  ['null', null],
  ['true', true],
  ['false', false],
] as const;

/** Reads JSON from bytes as `JSON.parse` would, but within bounds, and refusing a repeated key. */
export class JsonReader {
  position = 0;
  /** The keys and indices that lead to the value being read. */
  readonly path: Path = [];
  /** Whether an integer that float64 would change is an error, as it is in a problem. */
  refusesRounding = false;
  private readonly heap: HeapWatch;

  constructor(
    readonly bytes: Buffer,
    /** What errors call the text, such as "The body". */
    private readonly name: string,
    readonly control: Control,
  ) {
    this.heap = new HeapWatch(control);
  }

  /** Skips white space, and returns the next byte or END. */
  peek(): number {
    const { bytes } = this;
    while (this.position < bytes.length) {
      const byte = bytes[this.position];
      if (!isSpace(byte)) return byte;
      if (++this.position % 2 ** 20 === 0) this.control.checkpoint();
    }
    return END;
  }

  take(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.position++;
    return true;
  }

  expect(byte: number, expected: string): void {
    if (!this.take(byte)) throw this.unexpected(expected);
  }

  /** Reads the one value that the text holds. */
  whole<Value>(read: (json: JsonReader) => Value): Value {
    const value = read(this);
    if (this.peek() !== END) throw this.unexpected('nothing more');
    return value;
  }

  value(): unknown {
    const byte = this.peek();
    if (byte === QUOTE) return this.string();
    this.heap.step();
    if (byte === MINUS || isDigit(byte)) return this.number();
    if (byte === OPEN_OBJECT) return this.object(() => this.value());
    if (byte === OPEN_LIST) return this.list(() => this.value());
    for (const [word, value] of LITERALS) {
      if (
        byte !== word.charCodeAt(0) ||
        this.bytes.toString('latin1', this.position, this.position + word.length) !== word
      )
        continue;
      this.position += word.length;
      return value;
    }
    throw this.unexpected('a value');
  }

  list<Item>(readItem: (index: number) => Item): Item[] {
    const items: Item[] = [];
    const level = this.enter(OPEN_LIST, 'a list');
    if (this.peek() !== CLOSE_LIST) {
      do {
        if (items.length === MOST_ITEMS)
          throw this.fault('too_large', `a list may have at most ${MOST_ITEMS} items.`);
        this.path[level] = items.length;
        items.push(readItem(items.length));
      } while (this.take(COMMA));
    }
    this.leave(CLOSE_LIST, '"," or "]"');
    return items;
  }

  object(readField: (key: string) => unknown): Fields {
    const fields: Fields = {};
    const level = this.enter(OPEN_OBJECT, 'an object');
    if (this.peek() !== CLOSE_OBJECT) {
      let count = 0;
      do {
        if (count++ === MOST_KEYS)
          throw this.fault('too_large', `an object may have at most ${MOST_KEYS} keys.`);
        if (this.peek() !== QUOTE) throw this.unexpected('a key in double quotes');
        const key = this.string();
        this.path[level] = key;
        if (Object.hasOwn(fields, key))
          throw this.fault('invalid_input', `the key ${quote(key)} is repeated. Keep one.`);
        this.expect(COLON, '":"');
        const value = readField(key);
        if (key !== '__proto__') fields[key] = value;
        else
          Object.defineProperty(fields, key, { value, enumerable: true, writable: true, configurable: true });
      } while (this.take(COMMA));
    }
    this.leave(CLOSE_OBJECT, '"," or "}"');
    return fields;
  }

  /** Opens a list or an object, and returns its place in `path`. */
  enter(opening: number, expected: string): number {
    const { path } = this;
    if (path.length === DEEPEST_IN_PROOF || (path.length === DEEPEST && !path.includes('certificate')))
      throw this.fault('invalid_input', `it is nested more than ${path.length} levels deep.`);
    this.expect(opening, expected);
    return this.path.push(opening === OPEN_LIST ? 0 : NO_KEY) - 1;
  }

  leave(closing: number, expected: string): void {
    this.expect(closing, expected);
    this.path.pop();
  }

  private digits(): void {
    const start = this.position;
    const stop = Math.min(this.bytes.length, start + LONGEST_TOKEN);
    while (this.position < stop && isDigit(this.bytes[this.position])) this.position++;
    if (this.position === start) throw this.unexpected('a digit');
    if (this.position === start + LONGEST_TOKEN)
      throw this.fault('too_large', `a number may have at most ${LONGEST_TOKEN} digits.`);
  }

  private number(): number {
    const { bytes } = this;
    const start = this.position;
    if (bytes[start] === MINUS) this.position++;
    if (bytes[this.position] === 0x30) this.position++;
    else this.digits();
    if (bytes[this.position] === 0x2e) {
      this.position++;
      this.digits();
    }
    if ((bytes[this.position] | 0x20) === 0x65) {
      const sign = bytes[++this.position];
      if (sign === MINUS || sign === 0x2b) this.position++;
      this.digits();
    }
    const text = bytes.toString('latin1', start, this.position);
    if (this.refusesRounding && text.length > 15 && losesDigits(text))
      throw lostDigits(pathName(this.path), text);
    return Number(text);
  }

  private string(): string {
    const { bytes } = this;
    const start = this.position + 1;
    const stop = Math.min(bytes.length, start + LONGEST_TOKEN);
    let at = start;
    let allBits = 0;
    let escaped = false;
    for (; at < stop && bytes[at] !== QUOTE && bytes[at] >= 0x20; at++) {
      allBits |= bytes[at];
      if (bytes[at] !== BACKSLASH) continue;
      escaped = true;
      at++;
    }
    if (at >= start + LONGEST_TOKEN)
      throw this.fault('too_large', `a string may have at most ${LONGEST_TOKEN} bytes.`);
    if (allBits >= 0x80 && !isUtf8(bytes.subarray(start, at)))
      throw this.fault('invalid_input', 'this string is not UTF-8. Save the text as UTF-8.');
    if (bytes[at] !== QUOTE) {
      this.position = Math.min(at, bytes.length);
      throw this.unexpected('the closing quote of a string');
    }
    this.heap.step(at - start);
    const text = escaped ? this.unescape(start - 1, at + 1) : bytes.toString('utf8', start, at);
    this.position = at + 1;
    return text;
  }

  private unescape(start: number, end: number): string {
    try {
      return JSON.parse(this.bytes.toString('utf8', start, end));
    } catch {
      throw this.fault('invalid_input', 'this string has a bad escape. Write a backslash as two.');
    }
  }

  unexpected(expected: string): MatchproofError {
    return this.fault('invalid_input', unexpectedText(this.bytes, this.position, expected));
  }

  private fault(code: ErrorCode, what: string): MatchproofError {
    const path = pathName(this.path.filter((key) => key !== NO_KEY).slice(0, 6));
    const place = `${lineAndColumn(this.bytes, this.position)}${path && ` (${path})`}`;
    return new MatchproofError(code, `${this.name} cannot be read as JSON at ${place}: ${what}`);
  }
}
