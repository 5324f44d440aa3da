import { MatchproofError } from '../../model/errors.js';
import type { ArrivalText } from '../../online/parse-arrival.js';
import type { Hold } from '../hold.js';
import { LARGEST_GROUP } from '../live-session.js';

/** A line or a WebSocket message. */
export interface Message {
  line: number;
  bytes: ArrivalText;
}

interface Source {
  pause(): void;
  resume(): void;
}

/** This estimate covers a message's objects, and what its reply adds to the ids that it repeats. */
const BYTES_PER_MESSAGE = 512;

/** Estimates the memory of `count` messages with `bytes` in all, and of their replies. */
function memoryOf(count: number, bytes: number): number {
  return count * BYTES_PER_MESSAGE + 2 * bytes;
}

/**
 * What a stream has sent and is not yet answered. Its source is paused while one group commit's worth waits.
 * All of it is charged to the server's memory. Once that has no room, the inbox accepts nothing more.
 */
export class Inbox {
  /** The source has sent everything. */
  ended = false;
  private readonly source: Source;
  private readonly hold: Hold;
  private waiting: Message[] = [];
  private waitingBytes = 0;
  private takenMemory = 0;
  private unfinishedBytes = 0;
  private lines = 0;
  private closed = false;
  private refused = false;
  private wake: () => void = () => {};

  constructor(source: Source, hold: Hold) {
    this.source = source;
    this.hold = hold;
  }

  /** The first line that has not been taken. */
  get nextLine(): number {
    return this.waiting[0]?.line ?? this.lines + 1;
  }

  get accepting(): boolean {
    return !this.closed && !this.refused;
  }

  /** Counts a line that gets no answer. */
  skip(): void {
    if (this.accepting) this.lines++;
  }

  push(bytes: ArrivalText): void {
    if (!this.accepting) return;
    this.unfinishedBytes = 0;
    if (!this.charge(memoryOf(1, bytes?.length ?? 0))) return;
    this.waiting.push({ line: ++this.lines, bytes });
    this.waitingBytes += bytes?.length ?? 0;
    if (this.isFull()) this.source.pause();
    this.wake();
  }

  /** Says how much is held for a message whose end has not come. */
  holdUnfinished(bytes: number): void {
    if (!this.accepting) return;
    this.unfinishedBytes = bytes;
    this.charge();
  }

  end(): void {
    this.ended = true;
    this.wake();
  }

  /** Gives out nothing more. The source runs on and is ignored, so a client that is still sending can finish. */
  close(): void {
    this.closed = true;
    this.lines = this.nextLine - 1;
    this.waiting = [];
    this.waitingBytes = 0;
    this.unfinishedBytes = 0;
    this.charge();
    this.source.resume();
    this.wake();
  }

  /** Closes the inbox and frees all its memory, once the connection is gone. */
  discard(): void {
    this.takenMemory = 0;
    this.close();
  }

  /**
   * Waits for messages, and counts those taken before as answered. It gives none once the inbox has ended or was
   * closed. If memory ran out, it rejects after the last message that was accepted.
   */
  async take(): Promise<Message[]> {
    if (this.closed) return [];
    this.takenMemory = 0;
    this.charge();
    while (this.waiting.length === 0 && !this.ended && this.accepting) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    if (this.closed) return [];
    if (this.refused && this.waiting.length === 0) {
      throw new MatchproofError(
        'overloaded',
        'Other requests hold the memory that this stream needs. Go on from this line shortly, on a new stream.',
      );
    }
    const messages = this.waiting.splice(0, LARGEST_GROUP.arrivals);
    const takenBytes = messages.reduce((sum, { bytes }) => sum + (bytes?.length ?? 0), 0);
    this.waitingBytes -= takenBytes;
    this.takenMemory = memoryOf(messages.length, takenBytes);
    if (!this.isFull()) this.source.resume();
    return messages;
  }

  private charge(more: number = 0): boolean {
    const waiting = memoryOf(this.waiting.length, this.waitingBytes);
    try {
      this.hold(waiting + this.takenMemory + this.unfinishedBytes + more);
      return true;
    } catch {
      this.refused = true;
      this.unfinishedBytes = 0;
      this.wake();
      return false;
    }
  }

  private isFull(): boolean {
    return this.waiting.length >= LARGEST_GROUP.arrivals || this.waitingBytes >= LARGEST_GROUP.bytes;
  }
}
