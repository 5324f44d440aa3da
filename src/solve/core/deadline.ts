import type { Control } from '../../model/control.js';
import { type Instance, mostPairs } from './instance.js';
import { OutOfTime } from './workspace.js';

/** Still to come: a scan that is under way, one to refit the duals, and the check, which takes less than two. */
const SCANS_TO_FINISH = 4;
/** Where no scan has been timed. Reading a pair took 2 to 8 ns, and a cell in a kernel's memory under 1. */
const MS_A_PAIR = 1e-5;
const MS_A_CELL = 1e-6;
/** A query of a tree took 2 to 6 µs a point, among 100,000 in the plane. */
const MS_A_POINT = 0.003;
/** Listing and checking took 0.5 to 1 µs for each vertex, and for each chosen pair. */
const MS_AN_ITEM = 0.001;
const SPARE_MS = 2;

export { OutOfTime };

/** When an instance that `stopsEarly` must stop, so that its checked answer is in time. */
export class Deadline {
  private readonly instance: Instance;
  private readonly control: Control;
  private readonly answerMs: number;
  private scanMs: number;

  constructor(instance: Instance, control: Control) {
    this.instance = instance;
    this.control = control;
    const { rows, cols, costs, pairLoad, stopsEarly } = instance;
    const vertices = rows.count + cols.count;
    const pairs =
      pairLoad || !stopsEarly ? vertices : Math.min(mostPairs(rows), mostPairs(cols), costs.mostPairs);
    this.answerMs = MS_AN_ITEM * (vertices + pairs) + SPARE_MS;
    this.scanMs = costs.geometry
      ? MS_A_POINT * rows.count
      : (costs.matrix ? MS_A_CELL : MS_A_PAIR) * costs.mostPairs;
  }

  /** Learns from `work`, which is so many scans, how long one takes. */
  timeScans(count: number, work: () => void): void {
    const before = this.control.timeLeftMs();
    work();
    if (before < Infinity) this.scanMs = (before - this.control.timeLeftMs()) / count;
  }

  throwIfNear(): void {
    if (this.isNear()) throw new OutOfTime();
  }

  /** Whether it is, or will be in `ms`. */
  isNear(ms = 0): boolean {
    const neededMs = SCANS_TO_FINISH * this.scanMs + this.answerMs;
    return this.instance.stopsEarly === true && this.control.timeLeftMs() < ms + neededMs;
  }
}
