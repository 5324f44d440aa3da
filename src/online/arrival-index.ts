import { copyInto, IdTable, mix } from './id-table.js';
import type { Match, Offers } from './policies.js';

export interface PastArrival extends Match {
  seq: number;
  fingerprint: number;
}

/** Every arrival's decision, by id, in typed arrays. */
export class ArrivalIndex {
  private readonly ids = new IdTable();
  /** For each arrival, its `seq` and vertex. */
  private integers = new Int32Array(32);
  /** For each arrival, its gain and fingerprint. */
  private floats = new Float64Array(32);

  get count(): number {
    return this.ids.count;
  }

  get bytes(): number {
    return this.ids.bytes + this.integers.byteLength + this.floats.byteLength;
  }

  find(id: string): PastArrival | undefined {
    const entry = this.ids.find(id);
    return entry < 0 ? undefined : this.at(entry);
  }

  /** The id must be new. */
  add(id: string, { seq, vertex, gain, fingerprint }: PastArrival): void {
    const offset = 2 * this.count;
    if (offset === this.integers.length) {
      this.integers = copyInto(new Int32Array(2 * offset), this.integers);
      this.floats = copyInto(new Float64Array(2 * offset), this.floats);
    }
    this.ids.add(id);
    this.integers[offset] = seq;
    this.integers[offset + 1] = vertex;
    this.floats[offset] = gain;
    this.floats[offset + 1] = fingerprint;
  }

  /** Removes the newest arrival. */
  pop(): PastArrival {
    this.ids.pop();
    return this.at(this.count);
  }

  private at(entry: number): PastArrival {
    const { integers, floats } = this;
    const offset = 2 * entry;
    return {
      seq: integers[offset],
      vertex: integers[offset + 1],
      gain: floats[offset],
      fingerprint: floats[offset + 1],
    };
  }
}

/** 53 bits that depend on an arrival's offers, but not on their order. They are never stored. */
export function fingerprintOf({ vertices, bids }: Offers, start: number, end: number): number {
  let low = 0;
  let high = 0;
  for (let offer = start; offer < end; offer++) {
    const bid = bids.length > 0 ? bids[offer] : 0;
    const bidLow = bid | 0;
    const bidHigh = (bid / 2 ** 32) | 0;
    low = (low + mix(mix(mix(vertices[offer] + 0x243f6a88) ^ bidLow) ^ bidHigh)) | 0;
    high = (high + mix(mix(mix(vertices[offer] + 0x6a09e667) ^ bidHigh) ^ bidLow)) | 0;
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
