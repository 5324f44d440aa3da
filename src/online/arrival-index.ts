import { randomInt } from 'node:crypto';
import type { Match, Offers } from './policies.js';

export interface PastArrival extends Match {
  seq: number;
  fingerprint: number;
}

/** The numbers that are kept for each arrival, side by side. */
const [SEQ, VERTEX, ID_END, ID_HASH, INTEGERS] = [0, 1, 2, 3, 4];
const [GAIN, FINGERPRINT, FLOATS] = [0, 1, 2];

const FIRST_CAPACITY = 16;

/** Unknown to clients, so that none can choose ids that collide. */
const HASH_SEED = randomInt(2 ** 32) | 0;

/**
 * Every arrival's decision, by id. A Map of millions of strings would fill the heap and stop the event
 * loop whenever it grew, so this is a hash table with linear probing, in typed arrays.
 */
export class ArrivalIndex {
  count = 0;
  private integers = new Uint32Array(FIRST_CAPACITY * INTEGERS);
  private floats = new Float64Array(FIRST_CAPACITY * FLOATS);
  private idBytes = Buffer.alloc(FIRST_CAPACITY * 16);
  /** An entry's number plus 1, or 0 where free. At most half are taken. */
  private slots = new Uint32Array(FIRST_CAPACITY * 2);

  get bytes(): number {
    return this.integers.byteLength + this.floats.byteLength + this.idBytes.length + this.slots.byteLength;
  }

  find(id: string): PastArrival | undefined {
    const { slots, integers } = this;
    const hash = hashOfId(id);
    const mask = slots.length - 1;
    for (let slot = hash & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const entry = slots[slot] - 1;
      if (integers[entry * INTEGERS + ID_HASH] === hash && this.idOf(entry) === id) return this.at(entry);
    }
    return undefined;
  }

  /** The id must be new. */
  add(id: string, { seq, vertex, gain, fingerprint }: PastArrival): void {
    const entry = this.count;
    const idStart = this.idStartOf(entry);
    this.makeRoom(idStart + 3 * id.length);
    const { integers, floats } = this;
    integers[entry * INTEGERS + SEQ] = seq;
    integers[entry * INTEGERS + VERTEX] = vertex + 1;
    integers[entry * INTEGERS + ID_END] = idStart + this.idBytes.write(id, idStart);
    integers[entry * INTEGERS + ID_HASH] = hashOfId(id);
    floats[entry * FLOATS + GAIN] = gain;
    floats[entry * FLOATS + FINGERPRINT] = fingerprint;
    this.slots[this.slotHolding(0, entry)] = entry + 1;
    this.count++;
  }

  /** Removes the newest entry. No other has probed past its slot, so freeing that is enough. */
  pop(): PastArrival {
    const entry = --this.count;
    this.slots[this.slotHolding(entry + 1, entry)] = 0;
    return this.at(entry);
  }

  private at(entry: number): PastArrival {
    return {
      seq: this.integers[entry * INTEGERS + SEQ],
      vertex: this.integers[entry * INTEGERS + VERTEX] - 1,
      gain: this.floats[entry * FLOATS + GAIN],
      fingerprint: this.floats[entry * FLOATS + FINGERPRINT],
    };
  }

  private idStartOf(entry: number): number {
    return entry === 0 ? 0 : this.integers[(entry - 1) * INTEGERS + ID_END];
  }

  private idOf(entry: number): string {
    return this.idBytes.toString('utf8', this.idStartOf(entry), this.idStartOf(entry + 1));
  }

  /** The first slot on the entry's probe path that holds `content`. */
  private slotHolding(content: number, entry: number): number {
    const mask = this.slots.length - 1;
    let slot = this.integers[entry * INTEGERS + ID_HASH] & mask;
    while (this.slots[slot] !== content) slot = (slot + 1) & mask;
    return slot;
  }

  private makeRoom(idBytesNeeded: number): void {
    if (idBytesNeeded > this.idBytes.length) {
      this.idBytes = copyInto(Buffer.alloc(Math.ceil(1.5 * idBytesNeeded)), this.idBytes);
    }
    if (2 * this.count < this.slots.length) return;
    this.integers = copyInto(new Uint32Array(2 * this.integers.length), this.integers);
    this.floats = copyInto(new Float64Array(2 * this.floats.length), this.floats);
    this.slots = new Uint32Array(2 * this.slots.length);
    for (let entry = 0; entry < this.count; entry++) this.slots[this.slotHolding(0, entry)] = entry + 1;
  }
}

function copyInto<Target extends Uint8Array | Uint32Array | Float64Array>(
  target: Target,
  source: Target,
): Target {
  target.set(source);
  return target;
}

/** The finalizer of MurmurHash3. */
export function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

function hashOfId(id: string): number {
  let hash = HASH_SEED;
  for (let position = 0; position < id.length; position++) hash = mix(hash + id.charCodeAt(position));
  return hash >>> 0;
}

/** 53 bits that depend on an arrival's offers, but not on their order. They are never stored. */
export function fingerprintOf({ vertices, bids }: Offers, start: number, end: number): number {
  let low = 0;
  let high = 0;
  for (let offer = start; offer < end; offer++) {
    const bid = bids.length > 0 ? bids[offer] : 0;
    const bidLow = bid | 0;
    const bidHigh = (bid / 2 ** 32) | 0;
    low = (low + mix(mix(mix(vertices[offer] ^ HASH_SEED) ^ bidLow) ^ bidHigh)) | 0;
    high = (high + mix(mix(mix(vertices[offer] + 0x9e3779b9) ^ bidHigh) ^ bidLow)) | 0;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
