// Reads an arrival's bytes straight into indices, which lets a stream decide two to four times as many arrivals.
// JSON.parse makes a string of every candidate, and a hidden class for every new order of bidders.
import { LONGEST_ID, MOST_SLOTS } from '../model/session-run.js';
import type { Market } from './market.js';
import { distinct, type ResolvedArrival } from './read-arrival.js';

const bytesOf = (text: string): Uint8Array => new TextEncoder().encode(text);

const [QUOTE, BACKSLASH, COMMA, COLON, POINT, ZERO, SPACE] = bytesOf('"\\,:.0 ');
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_LIST, CLOSE_LIST] = bytesOf('{}[]');
const [TAB, NEWLINE, RETURN] = bytesOf('\t\n\r');
const [ID, CANDIDATES, BIDS, SLOTS] = ['"id"', '"candidates"', '"bids"', '"slots"'].map(bytesOf);

/** It keeps a byte order mark at the start of an id, as JSON.parse does. */
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

const DECIMALS = 6;
/** With more digits, an amount might be above the largest that is allowed. */
const MOST_WHOLE_DIGITS = 9;

/**
 * Gives what `readArrival` would give for this JSON. It takes only valid arrivals in their usual spelling: for an
 * escape, an exponent, a repeat or any fault it gives undefined, and leaves the rest to that.
 */
export function scanArrival(text: Uint8Array, market: Market): ResolvedArrival | undefined {
  const scanner = new Scanner(text, market);
  return scanner.arrival() ? scanner.result : undefined;
}

/** Each method reads one thing, after any whitespace, and tells whether it was there. */
class Scanner {
  readonly result: ResolvedArrival = { id: '', vertices: [], bids: [], slots: undefined };
  private readonly text: Uint8Array;
  private readonly market: Market;
  private at = 0;

  constructor(text: Uint8Array, market: Market) {
    this.text = text;
    this.market = market;
  }

  arrival(): boolean {
    if (!this.symbol(OPEN_OBJECT)) return false;
    do {
      if (!this.field()) return false;
    } while (this.symbol(COMMA));
    if (!this.symbol(CLOSE_OBJECT)) return false;
    this.skipSpace();
    const { id, vertices } = this.result;
    if (id === '' || vertices.length === 0) return false;
    return this.at === this.text.length && distinct(vertices).length === vertices.length;
  }

  /** Reads one field of those that have not been read yet. */
  private field(): boolean {
    const { id, slots, vertices } = this.result;
    if (id === '' && this.name(ID)) return this.id();
    if (slots === undefined && this.name(SLOTS)) return this.slots();
    return vertices.length === 0 && this.offers();
  }

  private slots(): boolean {
    this.skipSpace();
    if (this.text[this.at] === ZERO) return false;
    const slots = this.digits(0);
    this.result.slots = slots;
    return slots >= 1 && slots <= MOST_SLOTS;
  }

  private offers(): boolean {
    const hasBids = this.market.overBudget !== undefined;
    if (!this.name(hasBids ? BIDS : CANDIDATES) || !this.symbol(hasBids ? OPEN_OBJECT : OPEN_LIST))
      return false;
    do {
      if (!this.vertex() || (hasBids && !(this.symbol(COLON) && this.bid()))) return false;
    } while (this.symbol(COMMA));
    return this.symbol(hasBids ? CLOSE_OBJECT : CLOSE_LIST);
  }

  private id(): boolean {
    const start = this.plainString();
    if (start < 0) return false;
    const id = decoder.decode(this.text.subarray(start, this.at - 1));
    this.result.id = id;
    // The replacement character may stand for bytes that are not UTF-8.
    return id !== '' && id.length <= LONGEST_ID && !id.includes('\ufffd');
  }

  private vertex(): boolean {
    const start = this.plainString();
    const vertex = start < 0 ? -1 : this.market.findText(this.text, start, this.at - 1);
    this.result.vertices.push(vertex);
    return vertex >= 0;
  }

  /** Reads a bid's digits straight into millionths, with no rounding. */
  private bid(): boolean {
    this.skipSpace();
    const start = this.at;
    let millionths = this.digits(0);
    const wholeDigits = this.at - start;
    if (wholeDigits === 0 || wholeDigits > MOST_WHOLE_DIGITS) return false;
    if (wholeDigits > 1 && this.text[start] === ZERO) return false;
    let decimals = 0;
    if (this.text[this.at] === POINT) {
      const first = ++this.at;
      millionths = this.digits(millionths);
      decimals = this.at - first;
      if (decimals === 0 || decimals > DECIMALS) return false;
    }
    for (; decimals < DECIMALS; decimals++) millionths *= 10;
    this.result.bids.push(millionths);
    return true;
  }

  /** Reads digits, and appends them to the number `leading`. */
  private digits(leading: number): number {
    let value = leading;
    for (; this.text[this.at] >= ZERO && this.text[this.at] <= ZERO + 9; this.at++) {
      value = 10 * value + this.text[this.at] - ZERO;
    }
    return value;
  }

  /** Passes a string that has no escape, and gives where its content starts, or -1. */
  private plainString(): number {
    if (!this.symbol(QUOTE)) return -1;
    const { text, at: start } = this;
    let end = start;
    while (end < text.length && text[end] >= SPACE && text[end] !== QUOTE && text[end] !== BACKSLASH) end++;
    this.at = end + 1;
    return text[end] === QUOTE ? start : -1;
  }

  /** Reads a field's name with its colon. If that name is not next, only whitespace is consumed. */
  private name(name: Uint8Array): boolean {
    this.skipSpace();
    const start = this.at;
    while (this.at - start < name.length && this.text[this.at] === name[this.at - start]) this.at++;
    if (this.at - start === name.length && this.symbol(COLON)) return true;
    this.at = start;
    return false;
  }

  private symbol(byte: number): boolean {
    if (this.text[this.at] !== byte) this.skipSpace();
    if (this.text[this.at] !== byte) return false;
    this.at++;
    return true;
  }

  private skipSpace(): void {
    for (const { text } = this; this.at < text.length; this.at++) {
      const byte = text[this.at];
      if (byte !== SPACE && byte !== TAB && byte !== NEWLINE && byte !== RETURN) return;
    }
  }
}
