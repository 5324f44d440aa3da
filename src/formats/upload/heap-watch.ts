import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { Control } from '../../model/control.js';
import { tooLarge } from '../resolve/faults.js';

const STEPS_BETWEEN_LOOKS = 1024;
const CHARACTERS_IN_A_STEP = 256;

/** This is about the size of V8's young generation. Growth below it is mostly garbage. */
const RESERVATION_STEP = 32 * 2 ** 20;

let collect: (() => void) | undefined;

/** Runs a full collection of this thread's heap. */
export function collectGarbage(): void {
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
}

/** Reading one request may grow the heap by this much. The rest is for resolving it and for its answer. */
export function heapAllowance(): number {
  return getHeapStatistics().heap_size_limit / 4;
}

/**
 * Stops a reader before its values fill the heap, which can end the whole process. It measures the heap
 * because estimates can be fooled: the ten bytes `{"999":0}` take ten kilobytes.
 */
export class HeapWatch {
  private steps = 0;
  private lowest = Infinity;
  private reserved = RESERVATION_STEP;
  private nextCollectionAt = 0;

  constructor(private readonly control: Control) {}

  /** Call it for each value made, with the length of its text if it has one. */
  step(characters = 0): void {
    this.steps += 1 + Math.floor(characters / CHARACTERS_IN_A_STEP);
    if (this.steps >= STEPS_BETWEEN_LOOKS) this.look();
  }

  private look(): void {
    this.steps = 0;
    this.control.checkpoint();
    const growth = this.growth();
    if (growth < RESERVATION_STEP) return;
    if (growth > Math.max(heapAllowance(), this.nextCollectionAt)) this.assertLiveValuesFit();
    for (; this.reserved < growth; this.reserved += RESERVATION_STEP) this.control.reserve(RESERVATION_STEP);
  }

  private growth(): number {
    const used = getHeapStatistics().used_heap_size;
    this.lowest = Math.min(this.lowest, used);
    return used - this.lowest;
  }

  /** Garbage is collected first. How much of it V8 leaves depends on its version, so it is no reason to refuse. */
  private assertLiveValuesFit(): void {
    collectGarbage();
    const live = this.growth();
    if (live > heapAllowance()) {
      throw tooLarge(
        `Apart from its matrix, edges or points, the request needs more than ${Math.floor(heapAllowance() / 2 ** 20)} MiB to read, which is the limit. Send fewer or shorter ids and fields.`,
      );
    }
    // Without this slack, a request just under the limit would collect at every check.
    this.nextCollectionAt = live + heapAllowance() / 4;
  }
}
