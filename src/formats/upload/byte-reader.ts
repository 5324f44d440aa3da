import type { Control } from '../../model/control.js';

/** The part of a body that is still to arrive. */
export interface Rest {
  length: number;
  /** Blocks until it has filled `target`. */
  read(target: Uint8Array): void;
}

const BYTES_PER_CHECKPOINT = 4 * 2 ** 20;

/** Reads a body from front to back, whether it is in memory or still arrives. */
export class ByteReader {
  /** How many bytes have not been read. */
  left: number;
  /** How many of the bytes in memory have been read. */
  position = 0;

  constructor(
    private readonly start: Uint8Array,
    private readonly control: Control,
    private readonly rest?: Rest,
  ) {
    this.left = start.length + (rest?.length ?? 0);
  }

  readInto(target: Uint8Array): void {
    // A target that was only partly filled would be solved, and proven, with the numbers of an earlier request.
    if (target.length > this.left)
      throw new Error(`${target.length} bytes were asked of the last ${this.left}.`);
    const ready = Math.min(target.length, this.start.length - this.position);
    if (ready > 0) target.set(this.next(ready));
    for (let at = ready; at < target.length; at += BYTES_PER_CHECKPOINT) {
      if (at > ready) this.control.checkpoint();
      const piece = target.subarray(at, at + BYTES_PER_CHECKPOINT);
      this.rest?.read(piece);
      this.left -= piece.length;
    }
  }

  /** Returns the next bytes: a view where they are in memory, and otherwise a buffer of their own. */
  take(length: number): Buffer {
    if (length <= this.start.length - this.position) return this.next(length);
    this.control.reserve(length);
    const bytes = Buffer.allocUnsafeSlow(length);
    this.readInto(bytes);
    return bytes;
  }

  private next(length: number): Buffer {
    const view = Buffer.from(this.start.buffer, this.start.byteOffset + this.position, length);
    this.position += length;
    this.left -= length;
    return view;
  }
}
