import { collectGarbage } from '../formats/upload/heap-watch.js';
import { releaseArena } from '../solve/core/arena.js';
import type { Run } from './run.js';

/** Below this, a collection and the next run's page faults cost more than the memory is worth. */
const WORTH_RELEASING_BYTES = 16 * 2 ** 20;

/** A thread keeps the solver's memory from one run to the next, and gives it back once it is idle. */
export class IdleMemory {
  private touchedBytes = 0;
  private isRunning = false;
  private readonly timer: NodeJS.Timeout;

  /** A run that touches more than `keptBytes` gives its memory back at once. */
  constructor(
    idleMs: number,
    private readonly keptBytes: number = Number.POSITIVE_INFINITY,
  ) {
    this.timer = setTimeout(() => {
      if (!this.isRunning && this.isHolding) this.giveBack();
    }, idleMs).unref();
  }

  get isHolding(): boolean {
    return this.touchedBytes > WORTH_RELEASING_BYTES;
  }

  async during<Result>(run: Run, work: () => Promise<Result>): Promise<Result> {
    this.isRunning = true;
    try {
      return await work();
    } finally {
      this.isRunning = false;
      this.touchedBytes = Math.max(this.touchedBytes, run.peakBytes);
      if (this.touchedBytes > this.keptBytes) this.giveBack();
      if (this.isHolding) this.timer.refresh();
    }
  }

  private giveBack(): void {
    this.touchedBytes = 0;
    releaseArena();
    // WebAssembly memory goes back to the system only when it is collected, and an idle thread never collects.
    collectGarbage();
  }
}
