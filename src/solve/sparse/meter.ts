import type { Control } from '../../model/control.js';
import type { WorkCounters } from '../engine.js';

const VISITS_BETWEEN_CHECKPOINTS = 2 ** 17;

/** How often a solve typically reads a sparse graph. */
export const TYPICAL_READS = 30;

/** Counts work, for the choice of strategy and for `stats`, and keeps long work answerable to its caller. */
export class Meter {
  readonly control: Control;
  /** Edges and cells read so far. */
  visits = 0;
  private readonly expectedVisits: number | undefined;
  private nextCheckpoint = VISITS_BETWEEN_CHECKPOINTS;
  private readonly counters: WorkCounters = {};

  /** With a rough figure for the visits to come, it reports progress too. */
  constructor(control: Control, expectedVisits?: number) {
    this.control = control;
    this.expectedVisits = expectedVisits;
  }

  visit(count: number): void {
    this.visits += count;
    if (this.visits < this.nextCheckpoint) return;
    this.nextCheckpoint = this.visits + VISITS_BETWEEN_CHECKPOINTS;
    this.control.checkpoint();
    if (this.expectedVisits) this.control.progress(this.visits / (this.visits + this.expectedVisits / 3));
  }

  count(name: string, amount = 1): void {
    this.counters[name] = (this.counters[name] ?? 0) + amount;
  }

  get work(): WorkCounters {
    return { edgeVisits: this.visits, ...this.counters };
  }
}
