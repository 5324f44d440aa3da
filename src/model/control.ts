/** How long work stays answerable to its caller, without knowing about threads or HTTP. */
export interface Control {
  /** Throws if the work must stop. It reads a clock: call it every few milliseconds, not for every cell. */
  checkpoint(): void;
  /** How long it is until `checkpoint` throws for the time limit. Infinity where there is none. */
  timeLeftMs(): number;
  /**
   * Reports the finished share of the work, from 0 to 1. A lower value than before is ignored.
   * A search that has a solution adds how far that is from its bound, as a share of its total.
   */
  progress(fraction: number, relativeGap?: number): void;
  /**
   * Asks for memory before a large allocation, and throws if there is none to give.
   * It counts as in use until it is released, or the task ends.
   */
  reserve(bytes: number): void;
  /** Gives back memory that was reserved, and that nothing refers to any more. */
  release(bytes: number): void;
}

/** For a solve on the caller's own thread. */
export interface SolveOptions {
  /** Called now and then during long work, with its finished share. What it throws ends the solve. */
  onProgress?: (fraction: number) => void;
}

export const UNCONTROLLED: Control = {
  checkpoint() {},
  timeLeftMs: () => Number.POSITIVE_INFINITY,
  progress() {},
  reserve() {},
  release() {},
};
