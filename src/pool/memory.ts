import { MatchproofError } from '../model/errors.js';
import { MEBIBYTE, type Settings } from '../settings/index.js';

/**
 * These are the fixed costs of the main thread, with its sockets and the store, and of one worker with its code and
 * young heap.
 */
const PROCESS_BYTES = 160 * MEBIBYTE;
const WORKER_BYTES = 40 * MEBIBYTE;
const LEAST_BYTES_FOR_SPARE = 1536 * MEBIBYTE;

interface MemoryPlan {
  /** What all requests together may hold. */
  requestBytes: number;
  /** What each worker may keep between tasks. */
  keptBytes: number;
  /** Each worker's JavaScript heap. */
  heapBytes: number;
  hasSpare: boolean;
}

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

/** Divides the process's memory. In a very small budget, requests still get a quarter. */
export function planMemory({ memoryBytes, workers, jobs }: Settings): MemoryPlan {
  const hasSpare = memoryBytes >= LEAST_BYTES_FOR_SPARE;
  const threads = workers + jobs.workers + Number(hasSpare);
  const keptBytes = Math.min(512 * MEBIBYTE, memoryBytes / 10 / threads);
  const requestBytes = Math.max(
    memoryBytes / 4,
    memoryBytes - PROCESS_BYTES - threads * (WORKER_BYTES + keptBytes),
  );
  return {
    requestBytes,
    keptBytes,
    hasSpare,
    heapBytes: clamp(requestBytes, 256 * MEBIBYTE, 4096 * MEBIBYTE),
  };
}

export const KIBIBYTE = 1024;
/** New work is let in only below this share, so that work already running can still grow. */
const ADMISSION_SHARE = 0.7;

/**
 * While all others hold less than this share, a request may grow as if it were alone. Otherwise one that can never fit
 * would run into them just short of the limit, and be told to try again for ever.
 */
const OVERLOOKED_SHARE = 1 / 16;

const TOTAL = 0;
/** A worker sets this counter while it waits for memory. */
const SHORTAGE = 1;
const HELD = 0;
const USED = 1;

function sharedCounters(count: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(count * Int32Array.BYTES_PER_ELEMENT));
}

const swap = (counters: Int32Array, at: number, from: number, to: number): boolean =>
  Atomics.compareExchange(counters, at, from, to) === from;

const toKibibytes = (bytes: number): number => Math.ceil(bytes / KIBIBYTE);
const inMegabytes = (kibibytes: number): string => `${Math.ceil(kibibytes / 1024)} MB`;

/** What crosses to a worker. The counters are in KiB. */
export interface SharedReservation {
  capacity: number;
  /** The whole process's TOTAL, which is the sum of all that is held, and SHORTAGE. */
  total: Int32Array;
  /** This reservation's HELD and USED. */
  own: Int32Array;
}

/**
 * One request's share of the budget. It starts as an estimate and grows as the work says what it uses.
 * The counters are shared between threads, so the share of a worker that dies is still given back.
 */
export class Reservation {
  readonly shared: SharedReservation;

  constructor(shared: SharedReservation) {
    this.shared = shared;
  }

  /** Counts `bytes` more as in use, waiting up to `patienceMs` for room. Only a worker may wait. */
  use(bytes: number, patienceMs: number = 0): void {
    const { own, capacity } = this.shared;
    // The parts of a batch share one reservation, so another thread may get in between.
    for (;;) {
      const before = Atomics.load(own, USED);
      const used = before + toKibibytes(bytes);
      if (used > capacity) throw tooLarge(used, capacity);
      this.holdAtLeast(used, patienceMs);
      if (swap(own, USED, before, used)) return;
    }
  }

  /** Counts `bytes` as no longer in use, though still held for what comes next. */
  free(bytes: number): void {
    const { own } = this.shared;
    for (;;) {
      const before = Atomics.load(own, USED);
      if (swap(own, USED, before, Math.max(0, before - toKibibytes(bytes)))) return;
    }
  }

  /** Gives back all but `keptBytes`. It may be called again. */
  release(keptBytes: number = 0): void {
    const { own, total } = this.shared;
    const kept = Math.min(Atomics.load(own, HELD), toKibibytes(keptBytes));
    Atomics.store(own, USED, kept);
    Atomics.sub(total, TOTAL, Atomics.exchange(own, HELD, kept) - kept);
    Atomics.notify(total, TOTAL);
  }

  holdAtLeast(kibibytes: number, patienceMs: number): void {
    const { own, total, capacity } = this.shared;
    const giveUpAt = performance.now() + patienceMs;
    for (let mine = Atomics.load(own, HELD); mine < kibibytes; mine = Atomics.load(own, HELD)) {
      const missing = kibibytes - mine;
      const held = Atomics.load(total, TOTAL);
      if (held + missing > capacity && held - mine > OVERLOOKED_SHARE * capacity) {
        if (Atomics.load(own, HELD) !== mine) continue;
        Atomics.store(total, SHORTAGE, 1);
        const left = giveUpAt - performance.now();
        if (left <= 0) throw outOfMemory();
        Atomics.wait(total, TOTAL, held, left);
      } else if (swap(total, TOTAL, held, held + missing) && !swap(own, HELD, mine, kibibytes)) {
        Atomics.sub(total, TOTAL, missing);
        Atomics.notify(total, TOTAL);
      }
    }
  }
}

/** The memory that requests may use at one time, all together. */
export class MemoryBudget {
  private readonly total: Int32Array = sharedCounters(2);
  private readonly capacity: number;

  /** Gives up memory that is held only in case it is needed again. */
  evictCaches: () => void = () => {};

  constructor(bytes: number) {
    this.capacity = toKibibytes(bytes);
  }

  get capacityBytes(): number {
    return this.capacity * KIBIBYTE;
  }

  get heldBytes(): number {
    return Atomics.load(this.total, TOTAL) * KIBIBYTE;
  }

  /** Evicts the caches if `bytes` more would not fit. The main thread calls this, since it cannot wait for room. */
  makeRoomFor(bytes: number): void {
    if (this.heldBytes + bytes > this.capacityBytes) this.evictCaches();
  }

  /** Makes room if a reservation has found none since the last call. */
  relieve(): void {
    if (Atomics.exchange(this.total, SHORTAGE, 0) !== 0) this.evictCaches();
  }

  /** Opens a reservation that holds nothing yet, and so is never refused. */
  open(): Reservation {
    return new Reservation({ capacity: this.capacity, total: this.total, own: sharedCounters(2) });
  }

  /**
   * Holds `likelyBytes` for work that needs at least `leastBytes`.
   * Throws `too_large` if it can never fit, and `overloaded` if it does not fit now.
   */
  admit(leastBytes: number, likelyBytes: number = leastBytes): Reservation {
    if (toKibibytes(leastBytes) > this.capacity) throw tooLarge(toKibibytes(leastBytes), this.capacity);
    const admissible = ADMISSION_SHARE * this.capacityBytes;
    const bytes = Math.max(leastBytes, Math.min(likelyBytes, admissible));
    this.makeRoomFor(bytes);
    if (this.heldBytes > admissible) throw outOfMemory();
    const reservation = this.open();
    reservation.holdAtLeast(toKibibytes(bytes), 0);
    return reservation;
  }
}

function tooLarge(needed: number, capacity: number): MatchproofError {
  return new MatchproofError(
    'too_large',
    `This request needs at least ${inMegabytes(needed)} of memory, and this server has ${inMegabytes(capacity)} ` +
      'for requests. Send a smaller or sparser problem, or raise MATCHPROOF_MEMORY_MB.',
  );
}

function outOfMemory(): MatchproofError {
  return new MatchproofError(
    'overloaded',
    'Other requests hold the memory that this one needs. Try again shortly.',
  );
}
