import { LONGEST_ID } from '../model/session-run.js';

const FIRST_CAPACITY = 16;

/** The seed is random, so that no client can choose ids that collide. */
const [HASH_SEED] = crypto.getRandomValues(new Int32Array(1));

/** UTF-8 takes at most three bytes for a UTF-16 code unit. */
const scratch = new Uint8Array(3 * LONGEST_ID);
const encoder = new TextEncoder();

/**
 * Numbers ids in the order in which they are added: a hash table of UTF-8 with linear probing. A Map
 * would need a string for each look-up, and with millions of ids it fills the heap and stops the event
 * loop whenever it grows. Ids must be valid, as `readId` has it.
 */
export class IdTable {
  count = 0;
  private text = new Uint8Array(16 * FIRST_CAPACITY);
  /** Entry e is the text from `starts[e]` up to `starts[e + 1]`. */
  private starts = new Uint32Array(FIRST_CAPACITY + 1);
  private hashes = new Int32Array(FIRST_CAPACITY);
  /** Each slot holds an entry's number plus 1, or 0 if it is free. At most half are taken. */
  private slots = new Int32Array(2 * FIRST_CAPACITY);

  get bytes(): number {
    return this.text.length + this.starts.byteLength + this.hashes.byteLength + this.slots.byteLength;
  }

  /** Gives the id's number, or -1 if it is absent. */
  find(id: string): number {
    return this.findText(scratch, 0, encoder.encodeInto(id, scratch).written);
  }

  findText(source: Uint8Array, start: number, end: number): number {
    const { slots, hashes } = this;
    const hash = hashOf(source, start, end);
    const mask = slots.length - 1;
    for (let slot = hash & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const entry = slots[slot] - 1;
      if (hashes[entry] === hash && this.equals(entry, source, start, end)) return entry;
    }
    return -1;
  }

  /** The id must be new. */
  add(id: string): void {
    const entry = this.count;
    const start = this.starts[entry];
    const end = start + encoder.encodeInto(id, scratch).written;
    this.makeRoom(end);
    for (let at = start; at < end; at++) this.text[at] = scratch[at - start];
    this.starts[entry + 1] = end;
    this.hashes[entry] = hashOf(this.text, start, end);
    this.slots[this.slotHolding(0, entry)] = entry + 1;
    this.count++;
  }

  /** Removes the newest entry. No other has probed past its slot, so freeing that is enough. */
  pop(): void {
    const entry = --this.count;
    this.slots[this.slotHolding(entry + 1, entry)] = 0;
  }

  private equals(entry: number, source: Uint8Array, start: number, end: number): boolean {
    const { text, starts } = this;
    const offset = starts[entry] - start;
    if (starts[entry + 1] - offset !== end) return false;
    for (let at = start; at < end; at++) if (text[at + offset] !== source[at]) return false;
    return true;
  }

  /** The first slot on the entry's probe path that holds `content`. */
  private slotHolding(content: number, entry: number): number {
    const mask = this.slots.length - 1;
    let slot = this.hashes[entry] & mask;
    while (this.slots[slot] !== content) slot = (slot + 1) & mask;
    return slot;
  }

  private makeRoom(textBytes: number): void {
    if (textBytes > this.text.length)
      this.text = copyInto(new Uint8Array(Math.ceil(1.5 * textBytes)), this.text);
    if (this.count < this.hashes.length) return;
    this.starts = copyInto(new Uint32Array(2 * this.count + 1), this.starts);
    this.hashes = copyInto(new Int32Array(2 * this.count), this.hashes);
    this.slots = new Int32Array(4 * this.count);
    for (let entry = 0; entry < this.count; entry++) this.slots[this.slotHolding(0, entry)] = entry + 1;
  }
}

export function copyInto<Numbers extends Uint8Array | Int32Array | Uint32Array | Float64Array>(
  target: Numbers,
  source: Numbers,
): Numbers {
  target.set(source);
  return target;
}

/** The finalizer of MurmurHash3. */
export function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

function hashOf(source: Uint8Array, start: number, end: number): number {
  let hash = HASH_SEED;
  for (let at = start; at < end; at++) {
    hash = Math.imul(hash ^ source[at], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return mix(hash);
}
