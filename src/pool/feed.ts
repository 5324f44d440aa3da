// Passes a body to a worker that has started on it already. Its pieces move there as they came off the socket.
import { setTimeout as sleep } from 'node:timers/promises';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { discard, transferablesOf } from '../engine/bytes.js';
import type { Rest } from '../formats/upload/byte-reader.js';
import type { Control } from '../model/control.js';

/** Several pieces share the cost of one message. More would have left the cache by the time they are read. */
const PIECES_PER_MESSAGE = 8;
const CHECKPOINT_MS = 20;
/** The upload pauses at this many messages, as the allocator would keep much of a large backlog for good. */
const MOST_UNREAD = 16;
const [POSTED, READ] = [0, 1];

/** What crosses to the worker. */
export interface FeedEnd {
  port: MessagePort;
  /** The numbers of messages that were posted and read, so that each side can wait for the other. */
  counts: Int32Array;
  /** The length of all the pieces together. */
  bytes: number;
}

export class Feed {
  readonly end: FeedEnd;
  private readonly port: MessagePort;
  private pieces: Uint8Array[] = [];

  constructor(bytes: number) {
    const { port1, port2 } = new MessageChannel();
    this.port = port1;
    this.end = { port: port2, counts: new Int32Array(new SharedArrayBuffer(8)), bytes };
  }

  /** Gives a promise if the upload should pause, because the worker is behind. */
  write(piece: Uint8Array): Promise<void> | undefined {
    if (this.pieces.push(piece) < PIECES_PER_MESSAGE) return undefined;
    this.flush();
    const { counts } = this.end;
    return Atomics.load(counts, POSTED) - Atomics.load(counts, READ) > MOST_UNREAD ? sleep(1) : undefined;
  }

  flush(): void {
    this.port.postMessage(this.pieces, transferablesOf(this.pieces));
    this.pieces = [];
    Atomics.add(this.end.counts, POSTED, 1);
    Atomics.notify(this.end.counts, POSTED);
  }

  close(): void {
    this.port.close();
  }
}

/** Blocks the worker until the next piece is there. A piece is freed once a later one is asked for. */
function* piecesOf({ port, counts }: FeedEnd, control: Control): Generator<Uint8Array, never> {
  for (;;) {
    control.checkpoint();
    const seen = Atomics.load(counts, POSTED);
    const pieces: Uint8Array[] | undefined = receiveMessageOnPort(port)?.message;
    if (!pieces) {
      Atomics.wait(counts, POSTED, seen, CHECKPOINT_MS);
      continue;
    }
    yield* pieces;
    discard(pieces);
    Atomics.add(counts, READ, 1);
  }
}

export function restOf(end: FeedEnd, control: Control): Rest {
  const pieces = piecesOf(end, control);
  let piece: Uint8Array = new Uint8Array(0);
  return {
    length: end.bytes,
    read(target) {
      for (let filled = 0; filled < target.length; ) {
        if (piece.length === 0) piece = pieces.next().value;
        const taken = piece.subarray(0, target.length - filled);
        target.set(taken, filled);
        filled += taken.length;
        piece = piece.subarray(taken.length);
      }
    },
  };
}
