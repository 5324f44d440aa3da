import type { IncomingMessage } from 'node:http';
import { setImmediate } from 'node:timers/promises';
import { discard } from '../engine/bytes.js';
import { isNpy } from '../formats/npy/header.js';
import { MatchproofError } from '../model/errors.js';
import type { BodySink } from '../pool/parcel.js';

/** After its first stall timeout, an upload must have averaged this many bytes a second. */
const SLOWEST_BYTES_PER_SECOND = 64 * 1024;
const FIRST_CHUNK_BYTES = 16 * 1024;
const LARGEST_CHUNK_BYTES = 8 * 2 ** 20;
/** Shrinking costs a pass over the body, which only a very large one is worth. */
const SMALLEST_SHRINKABLE_BYTES = 160 * 2 ** 20;
const BYTES_PER_TURN = 256 * 1024;

/** The ends of the lines in which uploads wait. Refused ones have their own, so that they hold up no other. */
const lastTurns = { accepted: Promise.resolve(), refused: Promise.resolve() };

/**
 * Makes uploads take turns, so that each turn of the event loop reads from only one in each line. Left alone, Node
 * reads 2 MB of every upload in a turn. It accepts only one connection in a turn, so a new caller would wait for many.
 */
class UploadPace {
  private bytesSinceTurn = 0;

  constructor(private readonly line: keyof typeof lastTurns) {}

  /** Gives a promise if the upload should pause until then. */
  count(bytes: number): Promise<void> | undefined {
    this.bytesSinceTurn += bytes;
    if (this.bytesSinceTurn < BYTES_PER_TURN) return undefined;
    this.bytesSinceTurn = 0;
    lastTurns[this.line] = lastTurns[this.line].then(() => setImmediate());
    return lastTurns[this.line];
  }
}

function pauseUntil(stream: IncomingMessage, ready: Promise<void> | undefined): void {
  if (!ready) return;
  stream.pause();
  void ready.then(() => stream.resume());
}

/** Reads the rest of a body that was refused, and frees it as it comes. */
export function dropBody(stream: IncomingMessage): void {
  const pace = new UploadPace('refused');
  stream.on('data', (piece: Buffer) => {
    pauseUntil(stream, pace.count(piece.length));
    discard([piece]);
  });
  stream.resume();
}

interface BodyRules {
  maxBytes: number;
  stallTimeoutMs: number;
  /** Called before a body of unknown length grows by `bytes`. It may throw. */
  onGrowth?: (bytes: number) => void;
  /** Sees the first of several pieces of a body of known length, and may give another sink for the whole body. */
  divert?: (first: Buffer, length: number) => BodySink | undefined;
}

/** Gives undefined for a chunked body. */
export function declaredLength({ headers }: IncomingMessage): number | undefined {
  return headers['transfer-encoding'] === undefined ? Number(headers['content-length'] ?? 0) : undefined;
}

export function assertWithin(bytes: number, maxBytes: number): void {
  if (bytes <= maxBytes) return;
  throw new MatchproofError(
    'too_large',
    `The body is larger than this route’s limit of ${maxBytes} bytes. Send less at once.`,
  );
}

/** Copies pieces into a few large buffers as they come: one, if the length is known. */
class ChunkWriter implements BodySink {
  private readonly chunks: Uint8Array[] = [];
  private readonly length: number | undefined;
  private readonly onGrowth: BodyRules['onGrowth'];
  private current: Buffer = Buffer.alloc(0);
  private filled: number = 0;
  private readonly pace = new UploadPace('accepted');

  constructor(length: number | undefined, onGrowth: BodyRules['onGrowth']) {
    this.length = length;
    this.onGrowth = onGrowth;
  }

  write(piece: Buffer): Promise<void> | undefined {
    const turn = this.pace.count(piece.length);
    for (let offset = 0; offset < piece.length; ) {
      if (this.filled === this.current.length) this.grow(piece);
      const copied = piece.copy(this.current, this.filled, offset);
      this.filled += copied;
      offset += copied;
    }
    discard([piece]);
    return turn;
  }

  finish(): Uint8Array[] {
    return [...this.chunks, this.current.subarray(0, this.filled)];
  }

  abandon(): void {
    discard([...this.chunks, this.current]);
  }

  private grow(next: Buffer): void {
    if (this.filled > 0) this.chunks.push(this.current);
    const bytes = this.length ?? Math.min(LARGEST_CHUNK_BYTES, Math.max(FIRST_CHUNK_BYTES, 2 * this.filled));
    if (this.length === undefined) this.onGrowth?.(bytes);
    // The npy reader shrinks such a buffer as it goes, so the file and its matrix are never both whole.
    const shrinkable = bytes >= SMALLEST_SHRINKABLE_BYTES && isNpy(next);
    this.current = shrinkable
      ? Buffer.from(new ArrayBuffer(bytes, { maxByteLength: bytes }), 0, bytes)
      : Buffer.allocUnsafeSlow(bytes);
    this.filled = 0;
  }
}

/** Reads a whole body, refusing one that is too large, stalls or trickles. */
export function readBody(stream: IncomingMessage, rules: BodyRules): Promise<Uint8Array[]> {
  return new Promise((resolve, reject) => {
    const length = declaredLength(stream);
    assertWithin(length ?? 0, rules.maxBytes);
    if (stream.destroyed) throw cutOff();
    let writer: BodySink = new ChunkWriter(length, rules.onGrowth);
    const startedAt = performance.now();
    let received = 0;
    let whole: Buffer | undefined;

    const stallTimer = setTimeout(
      () => fail(tooSlow(`stalled for ${rules.stallTimeoutMs} ms`, received)),
      rules.stallTimeoutMs,
    );
    const detach = (): void => {
      clearTimeout(stallTimer);
      writer.failed?.removeEventListener('abort', onFailure);
      stream.off('data', onData).off('end', onEnd).off('close', onClose);
    };
    const fail = (error: unknown): void => {
      detach();
      Promise.resolve(writer.abandon()).then(() => reject(error), reject);
    };
    const onData = (piece: Buffer): void => {
      received += piece.length;
      if (piece.length === length) {
        whole = piece;
        return;
      }
      try {
        assertWithin(received, rules.maxBytes);
        const allowedMs = rules.stallTimeoutMs + (1000 * received) / SLOWEST_BYTES_PER_SECOND;
        if (performance.now() - startedAt > allowedMs)
          throw tooSlow(`is slower than ${SLOWEST_BYTES_PER_SECOND} bytes a second`, received);
        if (length !== undefined && received === piece.length) {
          writer = rules.divert?.(piece, length) ?? writer;
          writer.failed?.addEventListener('abort', onFailure);
        }
        pauseUntil(stream, writer.write(piece));
        stallTimer.refresh();
      } catch (error) {
        fail(error);
      }
    };
    const onEnd = (): void => {
      detach();
      resolve(whole ? [whole] : writer.finish());
    };
    const onFailure = (): void => fail(writer.failed?.reason);
    const onClose = (): void => fail(cutOff());
    stream.on('data', onData).on('end', onEnd).on('close', onClose);
  });
}

function tooSlow(how: string, received: number): MatchproofError {
  return new MatchproofError('request_timeout', `The upload ${how}, after ${received} bytes. Send it again.`);
}

function cutOff(): MatchproofError {
  return new MatchproofError('invalid_input', 'The connection closed before the end of the body.');
}
