import { isFrame } from '../formats/frame/index.js';
import { hasWholeHeader } from '../formats/npy/header.js';
import { readingParameters } from '../model/request.js';
import { Feed } from './feed.js';
import type { Reservation } from './memory.js';
import { type BodySink, isBare, type Parcel } from './parcel.js';
import type { Pool } from './pool.js';
import { UploadEnd } from './protocol.js';
import type { TaskInput, TaskOutput } from './worker.js';

/** Below this an upload is over before a worker would have started. */
const SMALLEST_BYTES = 2 ** 20;

export interface EarlySolve extends BodySink {
  solved: Promise<TaskOutput<'answer'>>;
}

interface Options {
  length: number;
  signal: AbortSignal;
  reservation: Reservation;
}

/** Whether a body that starts like this can be read in one pass. */
function readsInOrder(parcel: Parcel): boolean {
  const [first] = parcel.chunks;
  // Any other parameter may send an npy file to a reader that needs it whole, as `metric` does.
  const isMatrix = Object.keys(parcel.query).every((name) => name === 'nan' || !(name in readingParameters));
  return isBare(parcel) && (isFrame(first) || (isMatrix && hasWholeHeader(first)));
}

/**
 * Has a worker read a matrix straight into the solver's memory while it is uploaded. That spares a copy and a buffer
 * for the body, which cost more than an easy solve. `input` holds the body's first piece. It gives undefined if the
 * body must be read whole.
 */
export function solveEarly(
  pool: Pool,
  input: TaskInput<'answer'>,
  { length, signal, reservation }: Options,
): EarlySolve | undefined {
  const [first] = input.parcel.chunks;
  const { workers, busy } = pool.status();
  // A slow upload keeps its worker waiting, so at most half of the workers may start early.
  if (length < SMALLEST_BYTES || 2 * (busy + 1) > workers) return undefined;
  if (!readsInOrder(input.parcel)) return undefined;

  const feed = new Feed(length - first.length);
  const receivedAt = new UploadEnd();
  const failure = new AbortController();
  const solved = pool
    .run(
      'answer',
      { ...input, parcel: { ...input.parcel, feed: feed.end } },
      { receivedAt, signal: AbortSignal.any([signal, failure.signal]), reservation, port: feed.end.port },
    )
    .finally(() => feed.close());
  const settled = solved.catch((error) => failure.abort(error));
  return {
    solved,
    failed: failure.signal,
    write: (piece) => (piece === first ? undefined : feed.write(piece)),
    finish() {
      receivedAt.mark();
      feed.flush();
      return [];
    },
    async abandon() {
      failure.abort();
      await settled;
    },
  };
}
