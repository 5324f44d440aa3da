import { fixedKernel } from './fixed-kernel.js';
import { wasmBase64 } from './printing.generated.js';
import {
  BACKSLASH,
  CLOSE_LIST,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  OPEN_LIST,
  OPEN_OBJECT,
  QUOTE,
} from './syntax.js';

// The kernel's memory: the table that assembly/printing.entry.ts reads, its scratch, and a window on the output.
const POWERS_OF_FIVE = 0;
const WINDOW = 512;
const PAGES = 4;
/** A longer text goes through JSON.stringify, so that no write between two checks of the window can overrun it. */
const LONGEST_PLAIN_TEXT = 1024;
const WINDOW_END = PAGES * 65_536 - 4 * LONGEST_PLAIN_TEXT;

interface Kernel {
  printNumber(to: number, value: number): number;
  bytes: Buffer;
}

function loadKernel(): Kernel {
  const { exports, buffer } = fixedKernel(wasmBase64, PAGES);
  const table = new DataView(buffer);
  for (let k = 0; k <= 22; k++) table.setBigUint64(POWERS_OF_FIVE + 8 * k, 5n ** BigInt(k), true);
  return { printNumber: exports.printNumber as Kernel['printNumber'], bytes: Buffer.from(buffer) };
}

let loaded: Kernel | undefined;

/**
 * Writes the UTF-8 of what JSON.stringify gives for plain data, and is several times faster where that is mostly
 * numbers. A typed array, or an iterable with no fields, is written as a list. Writers share the kernel, so only
 * the newest may be used.
 */
export class JsonWriter {
  private readonly printNumber: Kernel['printNumber'];
  private readonly bytes: Buffer;
  private readonly chunks: Uint8Array[] = [];
  private readonly onChunk: ((bytes: number) => void) | undefined;
  private at = WINDOW;

  /** `onChunk` is told the length of each piece of the output before it is made. It may throw. */
  constructor(onChunk?: (bytes: number) => void) {
    loaded ??= loadKernel();
    this.printNumber = loaded.printNumber;
    this.bytes = loaded.bytes;
    this.onChunk = onChunk;
  }

  write(value: unknown): void {
    this.at = this.value(this.at, value);
  }

  writeComma(): void {
    this.bytes[this.at++] = COMMA;
  }

  finish(): Uint8Array[] {
    this.flush(this.at);
    return this.chunks;
  }

  // Each of these writes at `at`, and returns where the next one goes on.

  private value(from: number, value: unknown): number {
    if (typeof value === 'number') return this.number(from, value);
    const at = from > WINDOW_END ? this.flush(from) : from;
    if (typeof value === 'string') return this.text(at, value);
    if (typeof value !== 'object' || value === null) return this.slowly(at, value ?? null);
    if (ArrayBuffer.isView(value)) return this.numbers(at, value as Float64Array);
    if (Array.isArray(value))
      return typeof value[0] === 'number' ? this.numbers(at, value) : this.list(at, value);
    return this.object(at, value as Record<string, unknown>);
  }

  /** Lists and objects call this directly, so that V8 need not box each number on the heap. */
  private number(from: number, value: number): number {
    const at = from > WINDOW_END ? this.flush(from) : from;
    return this.printNumber(at, value) || this.slowly(at, value);
  }

  private list(from: number, items: ArrayLike<unknown>): number {
    const { bytes } = this;
    let at = from;
    bytes[at++] = OPEN_LIST;
    for (let index = 0; index < items.length; index++) {
      if (index > 0) bytes[at++] = COMMA;
      at = this.value(at, items[index]);
    }
    bytes[at] = CLOSE_LIST;
    return at + 1;
  }

  /** This repeats `list` for lists of numbers, because V8 boxes every number in a loop that has also seen objects. */
  private numbers(from: number, items: ArrayLike<unknown>): number {
    const { bytes } = this;
    let at = from;
    bytes[at++] = OPEN_LIST;
    for (let index = 0; index < items.length; index++) {
      if (index > 0) bytes[at++] = COMMA;
      const item = items[index];
      at = typeof item === 'number' ? this.number(at, item) : this.value(at, item);
    }
    bytes[at] = CLOSE_LIST;
    return at + 1;
  }

  private sequence(from: number, items: Iterable<unknown>): number {
    const { bytes } = this;
    let at = from;
    let opening = OPEN_LIST;
    for (const item of items) {
      bytes[at] = opening;
      opening = COMMA;
      at = this.value(at + 1, item);
    }
    if (opening === OPEN_LIST) bytes[at++] = OPEN_LIST;
    bytes[at] = CLOSE_LIST;
    return at + 1;
  }

  private object(from: number, fields: Record<string, unknown>): number {
    const { bytes } = this;
    let at = from;
    let opening = OPEN_OBJECT;
    for (const key in fields) {
      const value = fields[key];
      if (value === undefined) continue;
      bytes[at] = opening;
      opening = COMMA;
      at = this.text(at + 1, key);
      bytes[at] = COLON;
      at = typeof value === 'number' ? this.number(at + 1, value) : this.value(at + 1, value);
    }
    // The test for an iterator is slow, so only an object with no fields gets it.
    if (opening === OPEN_OBJECT && Symbol.iterator in fields)
      return this.sequence(at, fields as Iterable<unknown>);
    if (opening === OPEN_OBJECT) bytes[at++] = OPEN_OBJECT;
    bytes[at] = CLOSE_OBJECT;
    return at + 1;
  }

  private text(at: number, text: string): number {
    const { bytes } = this;
    const { length } = text;
    if (length > LONGEST_PLAIN_TEXT) return this.slowly(at, text);
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x20 || code > 0x7f || code === QUOTE || code === BACKSLASH) return this.slowly(at, text);
      bytes[at + 1 + index] = code;
    }
    bytes[at] = QUOTE;
    bytes[at + 1 + length] = QUOTE;
    return at + 2 + length;
  }

  private slowly(at: number, value: unknown): number {
    const json = JSON.stringify(value);
    const start = at + 3 * json.length > WINDOW_END ? this.flush(at) : at;
    if (start + 3 * json.length <= WINDOW_END) return start + this.bytes.write(json, start);
    this.addChunk(Buffer.from(json));
    return start;
  }

  private flush(end: number): number {
    this.addChunk(this.bytes.subarray(WINDOW, end));
    return WINDOW;
  }

  private addChunk(bytes: Uint8Array): void {
    this.onChunk?.(bytes.length);
    this.chunks.push(Buffer.from(bytes));
  }
}
