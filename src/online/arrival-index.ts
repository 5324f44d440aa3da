import { copyInto, IdTable, mix } from './id-table.js';
import type { Match, Offers } from './policies.js';

export interface PastArrival {
  seq: number;
  fingerprint: number;
  matches: Match[];
}

/** Every arrival's decision, by id, in typed arrays. */
export class ArrivalIndex {
  private readonly ids = new IdTable();
  private seqs = new Int32Array(16);
  private fingerprints = new Float64Array(16);
  /** Arrival t has the `vertices` and `gains` from `matchStart[t]` up to `matchStart[t + 1]`. */
  private matchStart = new Int32Array(17);
  private vertices = new Int32Array(16);
  private gains = new Float64Array(16);

  get count(): number {
    return this.ids.count;
  }

  get bytes(): number {
    const columns = [this.seqs, this.fingerprints, this.matchStart, this.vertices, this.gains];
    return columns.reduce((sum, { byteLength }) => sum + byteLength, this.ids.bytes);
  }

  find(id: string): PastArrival | undefined {
    const entry = this.ids.find(id);
    return entry < 0 ? undefined : this.at(entry);
  }

  /** The id must be new. */
  add(id: string, { seq, fingerprint, matches }: PastArrival): void {
    const entry = this.count;
    let end = this.matchStart[entry];
    this.makeRoom(end + matches.length);
    this.ids.add(id);
    this.seqs[entry] = seq;
    this.fingerprints[entry] = fingerprint;
    for (const { vertex, gain } of matches) {
      this.vertices[end] = vertex;
      this.gains[end++] = gain;
    }
    this.matchStart[entry + 1] = end;
  }

  /** Removes the newest arrival. */
  pop(): PastArrival {
    this.ids.pop();
    return this.at(this.count);
  }

  private at(entry: number): PastArrival {
    const matches: Match[] = [];
    for (let at = this.matchStart[entry]; at < this.matchStart[entry + 1]; at++)
      matches.push({ vertex: this.vertices[at], gain: this.gains[at] });
    return { seq: this.seqs[entry], fingerprint: this.fingerprints[entry], matches };
  }

  private makeRoom(matchCount: number): void {
    if (this.count === this.seqs.length) {
      this.seqs = copyInto(new Int32Array(2 * this.count), this.seqs);
      this.fingerprints = copyInto(new Float64Array(2 * this.count), this.fingerprints);
      this.matchStart = copyInto(new Int32Array(2 * this.count + 1), this.matchStart);
    }
    if (matchCount <= this.vertices.length) return;
    this.vertices = copyInto(new Int32Array(2 * matchCount), this.vertices);
    this.gains = copyInto(new Float64Array(2 * matchCount), this.gains);
  }
}

/** Gives 53 bits that depend on an arrival's slots and offers, but not on their order. They are never stored. */
export function fingerprintOf({ vertices, bids }: Offers, start: number, end: number, slots: number): number {
  let low = mix(slots);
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
