import type { ArrivalText } from '../../online/parse-arrival.js';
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

/** What a stream has sent and is not yet answered. Its source is paused while one group commit's worth waits. */
export class Inbox {
  /** The source has sent everything. */
  ended = false;
  private readonly source: Source;
  private readonly waiting: Message[] = [];
  private waitingBytes = 0;
  private lines = 0;
  private closed = false;
  private wake: () => void = () => {};

  constructor(source: Source) {
    this.source = source;
  }

  /** The first line that has not been taken. */
  get nextLine(): number {
    return this.waiting[0]?.line ?? this.lines + 1;
  }

  /** Counts a line that gets no answer. */
  skip(): void {
    if (!this.closed) this.lines++;
  }

  push(bytes: ArrivalText): void {
    if (this.closed) return;
    this.waiting.push({ line: ++this.lines, bytes });
    this.waitingBytes += bytes?.length ?? 0;
    if (this.isFull()) this.source.pause();
    this.wake();
  }

  end(): void {
    this.ended = true;
    this.wake();
  }

  /** Gives out nothing more. The source runs on and is ignored, so a client that is still sending can finish. */
  close(): void {
    this.closed = true;
    this.source.resume();
    this.wake();
  }

  /** Waits for messages. None means that the inbox has ended, or was closed. */
  async take(): Promise<Message[]> {
    while (this.waiting.length === 0 && !this.ended && !this.closed) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    if (this.closed) return [];
    const messages = this.waiting.splice(0, LARGEST_GROUP.arrivals);
    for (const { bytes } of messages) this.waitingBytes -= bytes?.length ?? 0;
    if (!this.isFull()) this.source.resume();
    return messages;
  }

  private isFull(): boolean {
    return this.waiting.length >= LARGEST_GROUP.arrivals || this.waitingBytes >= LARGEST_GROUP.bytes;
  }
}
