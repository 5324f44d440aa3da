import { amountAt, type Bounds } from '../instance/bounds.js';
import type { Instance, Solution } from '../instance/instance.js';

/** The magnitudes of what a solution pays, and of its duals. */
export class Tally {
  weight = 0;
  dualWeight = 0;
  /** The smallest amount paid, or 1 if that is less, as a paid 0 says nothing of the scale. */
  smallest = 1;
  largest = 0;
  paysIntegers = true;
  hasIntegerDuals = true;

  charge(amount: number, times: number): void {
    const size = Math.abs(amount);
    this.weight += size * times;
    if (size < this.smallest && size > 0) this.smallest = size;
    if (Math.floor(size) !== size) this.paysIntegers = false;
    this.meet(size);
  }

  addDual(dual: number, times: number): void {
    this.dualWeight += Math.abs(dual) * times;
    if (Math.floor(dual) !== dual) this.hasIntegerDuals = false;
    this.meet(Math.abs(dual));
  }

  private meet(size: number): void {
    if (!(size <= this.largest)) this.largest = Number.isNaN(size) ? Infinity : size;
  }
}

export function loadsOn(side: 'row' | 'col', count: number, { pairs }: Solution): Int32Array {
  const loads = new Int32Array(count);
  for (const pair of pairs) loads[pair[side]]++;
  return loads;
}

function tallySide(
  tally: Tally,
  side: Bounds,
  duals: number[],
  end: 'row' | 'col',
  solution: Solution,
): void {
  const loads = side.penalty === 0 ? undefined : loadsOn(end, side.count, solution);
  for (let vertex = 0; vertex < side.count; vertex++) {
    const max = amountAt(side.max, vertex);
    // The dual of a vertex out of play took no part, and only has to exist.
    if (max === 0 && Number.isFinite(duals[vertex])) continue;
    tally.addDual(duals[vertex], 1);
    if (loads && loads[vertex] < max) tally.charge(amountAt(side.penalty, vertex), max - loads[vertex]);
  }
}

export function tallyOf({ rows, cols, costs }: Instance, solution: Solution): Tally {
  const tally = new Tally();
  for (const { row, col } of solution.pairs) tally.charge(costs.costOf(row, col), 1);
  tally.addDual(solution.sizeDual, solution.pairs.length + 1);
  tallySide(tally, rows, solution.rowDuals, 'row', solution);
  tallySide(tally, cols, solution.colDuals, 'col', solution);
  return tally;
}

/** Σ |chosen costs and charged penalties|, which the tolerance is measured against. */
export const weightOf = (instance: Instance, solution: Solution): number =>
  tallyOf(instance, solution).weight;
