// A checked solve on the caller's own thread, for `matchproof/core` and for Node's library alike.
import { solveAndCertify } from './certify.js';
import type { Highs } from './highs/calls.js';
import type { Control, SolveOptions } from './model/control.js';
import { MatchproofError } from './model/errors.js';
import type { AnyAnswer } from './model/pairing.js';
import type { AnyProblem } from './model/problem.js';
import { releaseArena } from './solve/core/arena.js';

/** A loop of solves keeps its memory, which is costly to get anew, if each follows the last within this time. */
const KEEP_ARENA_MS = 5000;
let releaseTimer: ReturnType<typeof setTimeout> | undefined;
let isSolving = false;

/** The time limit counts from now. */
export function localControl(timeLimitMs: number | undefined, { onProgress }: SolveOptions): Control {
  const deadline = performance.now() + (timeLimitMs ?? Number.POSITIVE_INFINITY);
  let reached = 0;
  /**
   * An error from `onProgress` is thrown again at the next checkpoint, or the caller's TypeError would pass for an
   * engine's crash.
   */
  let stop: { error: unknown } | undefined;
  return {
    checkpoint() {
      if (stop) throw stop.error;
      if (performance.now() <= deadline) return;
      throw new MatchproofError('time_limit', `There was no answer within timeLimitMs, ${timeLimitMs} ms.`);
    },
    progress(fraction) {
      if (fraction <= reached) return;
      reached = fraction;
      try {
        onProgress?.(fraction);
      } catch (error) {
        stop = { error };
        throw error;
      }
    },
    timeLeftMs: () => deadline - performance.now(),
    reserve() {},
    release() {},
  };
}

/** Reads and solves with nothing in between, as the solver's memory holds one problem at a time. */
export function solveLocally(
  read: (control: Control) => AnyProblem,
  timeLimitMs: unknown,
  options: SolveOptions & { highs: Highs | undefined },
): AnyAnswer {
  if (isSolving)
    throw new MatchproofError('conflict', 'solve cannot be called from the onProgress of a solve.');
  isSolving = true;
  try {
    // The reader refuses a limit that is no positive number.
    const limit = typeof timeLimitMs === 'number' && timeLimitMs > 0 ? timeLimitMs : undefined;
    const control = localControl(limit, options);
    return solveAndCertify(read(control), control, { highs: options.highs });
  } finally {
    isSolving = false;
    clearTimeout(releaseTimer);
    releaseTimer = setTimeout(releaseArena, KEEP_ARENA_MS);
    // In Node the timer would keep the program from ending.
    releaseTimer.unref?.();
  }
}
