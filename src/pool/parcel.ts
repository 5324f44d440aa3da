import type { Input } from '../engine/read.js';
import { mayBeMultipart } from '../formats/upload/index.js';
import type { FeedEnd } from './feed.js';

/** A request body on its way to a worker or a store. Joining its chunks is left to the worker. */
export interface Parcel extends Omit<Input, 'bytes' | 'rest' | 'frame'> {
  chunks: Uint8Array[];
  /** What follows the chunks, where the upload has not ended. Only `solveEarly` sets it. */
  feed?: FeedEnd;
}

/** Whether the first bytes of a body show what it holds. */
export function isBare({ contentType, contentEncoding }: Parcel): boolean {
  return contentEncoding === undefined && !mayBeMultipart(contentType);
}

/** Takes the pieces of a body as they come. */
export interface BodySink {
  /**
   * It should `discard` the piece: left to the collector, pieces cost a full collection every 64 MB.
   * No more is read until a promise that it gives has resolved.
   */
  write(piece: Buffer): Promise<void> | undefined;
  /** Aborts if the rest of the body is of no use any more. */
  failed?: AbortSignal;
  /** Gives the chunks that it has kept. */
  finish(): Uint8Array[];
  abandon(): void | Promise<void>;
}
