import type { Inbox } from './inbox.js';

const NEWLINE = 0x0a;
const WHITESPACE = [0x20, 0x09, 0x0d];

/** Cuts bytes into lines for an inbox. It keeps nothing of a line that is past the limit. */
export class LineSplitter {
  private readonly inbox: Inbox;
  private readonly maxBytes: number;
  /** The start of a line whose end has not come. It is copied, as a client may send a byte at a time. */
  private start = Buffer.alloc(0);
  private length = 0;

  constructor(inbox: Inbox, maxBytes: number) {
    this.inbox = inbox;
    this.maxBytes = maxBytes;
  }

  write(chunk: Buffer): void {
    let from = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, from)) {
      if (this.length === 0) this.emit(chunk.subarray(from, end), end - from);
      else {
        this.hold(chunk.subarray(from, end));
        this.flush();
      }
      from = end + 1;
    }
    this.hold(chunk.subarray(from));
    this.inbox.holdUnfinished(this.start.length);
    // The inbox ignores what is flushed now.
    if (!this.inbox.accepting) this.flush();
  }

  /** Ends the line that is held, if any: the last line needs no newline. */
  flush(): void {
    if (this.length > 0) this.emit(this.start.subarray(0, this.length), this.length);
    this.start = Buffer.alloc(0);
    this.length = 0;
  }

  private hold(piece: Buffer): void {
    const length = this.length + piece.length;
    if (length <= this.maxBytes) {
      if (length > this.start.length)
        this.start = Buffer.concat([this.start], Math.min(2 * length, this.maxBytes));
      piece.copy(this.start, this.length);
    }
    this.length = length;
  }

  private emit(bytes: Buffer, length: number): void {
    if (length > this.maxBytes) this.inbox.push(undefined);
    else if (bytes.every((byte) => WHITESPACE.includes(byte))) this.inbox.skip();
    else this.inbox.push(bytes);
  }
}
