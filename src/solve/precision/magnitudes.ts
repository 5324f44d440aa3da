// Float64 keeps 53 bits of the largest number in a sum. These tests tell from a solution's own numbers, and if need be
// from a sample of the costs, whether that was too few. They take time linear in the size of the solution.
import {
  amountAt,
  dualsOf,
  forEachCharge,
  type Instance,
  loadsOf,
  SIDES,
  type Solution,
  sizeOf,
} from '../core/instance.js';
import type { Workspace } from '../core/workspace.js';
import { droppedPairs } from '../reduce/keep.js';
import { chargesOf, largestSize, sampleOfCosts, sampleOfList } from './amounts.js';

/** The tolerance is 1e-9 of what is paid, and that is 2^22 roundings of it. */
const ROUNDINGS_IN_TOLERANCE = 2 ** 22;
/** Duals may take this many roundings of it, which leaves the rest to the engine's own sums. */
const ROUNDINGS_FOR_DUALS = 2 ** 19;
/** Engines are exact on integers for as long as every dual stays below this. */
const SAFE_INTEGER = 2 ** 51;
/** A solution that pays only integers below this leaves any unpaid fraction half of its bits, which is enough. */
const PLAIN_INTEGER = 2 ** 26;
/** A number counts as large from here on. */
export const LARGE = 2 ** 16;
/** Distances in tight clusters span many bits, so a number that is not large must exceed them this much to matter. */
const HOPELESS_RATIO = 2 ** 36;
/** A break this wide among the sizes is no accident of sampling. */
export const WIDE_BREAK = 2 ** 12;
/** An instance with at most this many pairs is cheap to solve again, so any two close amounts are reason enough. */
const FEW_PAIRS = 400;

/** The sizes of what a solution pays, and of its duals. */
export class Magnitudes {
  /** The sum of the sizes of what is paid: the S of the tolerance. */
  paid = 0;
  /** The sum of the sizes of the duals, each as often as its rounding counts in the gap. */
  duals = 0;
  /** The highest amount that is paid, with its sign. */
  dearest = -Infinity;
  /** The smallest amount that is paid, or 1 if that is less, since a paid 0 says nothing of the scale. */
  smallest = 1;
  /** The largest number that took part in the solve. */
  largest = 0;
  /** How many amounts are paid. */
  count = 0;
  paysIntegers = true;
  /** The duals of a pairing may be halves. */
  hasWholeDuals = true;

  charge(amount: number, times: number): void {
    const size = Math.abs(amount);
    this.paid += size * times;
    this.count++;
    if (amount > this.dearest) this.dearest = amount;
    if (size < this.smallest && size > 0) this.smallest = size;
    if (Math.floor(size) !== size) this.paysIntegers = false;
    this.meet(size);
  }

  addDual(dual: number, times: number): void {
    if (Math.floor(2 * dual) !== 2 * dual) this.hasWholeDuals = false;
    this.addRounding(Math.abs(dual), times);
  }

  addRounding(size: number, times: number): void {
    this.duals += size * times;
    this.meet(size);
  }

  /** Whether rounding the duals may leave a gap beyond the tolerance. */
  get hasHeavyDuals(): boolean {
    return this.largest === Infinity || this.duals > ROUNDINGS_FOR_DUALS * this.paid;
  }

  /** A solution is ordinary if these sizes show that rounding has spoilt neither its pairs nor its proof. */
  get isOrdinary(): boolean {
    const isModest = this.paysIntegers
      ? this.largest < PLAIN_INTEGER
      : this.largest < LARGE && this.count ** 2 > FEW_PAIRS;
    const isNarrow = this.largest <= (isModest ? HOPELESS_RATIO : ROUNDINGS_IN_TOLERANCE) * this.smallest;
    return isNarrow && !this.hasHeavyDuals && (this.hasWholeDuals || !this.paysIntegers);
  }

  private meet(size: number): void {
    if (!(size <= this.largest)) this.largest = Number.isNaN(size) ? Infinity : size;
  }
}

/** Engines take these charges off the costs on their way, however small the duals are in the end. */
function largestPassingCharge({ rows, cols, keep }: Instance): number {
  const [ofRows, ofCols] = [rows, cols].map(({ penalty, steps }) =>
    largestSize(steps ?? (typeof penalty === 'number' ? [] : penalty)),
  );
  return Math.max(ofRows, ofCols, keep?.penalty ?? 0);
}

export function magnitudesOf(instance: Instance, solution: Solution): Magnitudes {
  const { costs, locked, keep } = instance;
  const { pairs, counts } = solution;
  const magnitudes = new Magnitudes();
  // A locked pair has no cost here. It widens the tolerance, but takes no part in the solve.
  for (let at = 0; at < pairs.rows.length; at++)
    magnitudes.charge(costs.costOf(pairs.rows[at], pairs.cols[at]) || 0, counts?.[at] ?? 1);
  for (const cost of locked.costs) magnitudes.paid += Math.abs(cost);
  const dropped = droppedPairs(instance, solution);
  if (keep && dropped > 0) magnitudes.charge(keep.penalty, dropped);
  const passing = Math.max(solution.passing ?? 0, largestPassingCharge(instance));
  magnitudes.addRounding(passing, pairs.rows.length);
  magnitudes.addDual(solution.sizeDual, sizeOf(solution) + 1);
  for (const { dual } of solution.quotaDuals ?? []) magnitudes.addDual(dual, 1);
  const charge = (amount: number, times: number): void => magnitudes.charge(amount, times);
  for (const name of SIDES) {
    const side = instance[name];
    const duals = dualsOf(solution, name);
    const isCharged = side.penalty !== 0 || side.steps !== undefined;
    const loads = isCharged || side.max !== 1 ? loadsOf(pairs[name], side.count, counts) : undefined;
    for (let vertex = 0; vertex < side.count; vertex++) {
      // An idle vertex's dual took no part, and only has to exist.
      if (amountAt(side.max, vertex) === 0 && Number.isFinite(duals[vertex])) continue;
      magnitudes.addDual(duals[vertex], loads?.[vertex] || 1);
      if (loads && isCharged) forEachCharge(side, vertex, loads[vertex], charge);
    }
  }
  return magnitudes;
}

/** Some amounts of an instance, among them those of a solution's pairs. */
export class Sample {
  readonly costs: Float64Array;
  /** The distinct sizes of those costs and of the charges, rising from 0. */
  readonly sizes: Float64Array;
  readonly isWhole: boolean;
  private readonly hasFewPairs: boolean;

  constructor(instance: Instance, { pairs }: Solution, space: Workspace) {
    const chosen = Float64Array.from(pairs.rows, (row, at) => instance.costs.costOf(row, pairs.cols[at]));
    const costs = [...sampleOfList(chosen), ...sampleOfCosts(instance, space)].filter(Number.isFinite);
    const sizes = Float64Array.from(
      [0, ...costs, ...chargesOf(instance).flatMap(sampleOfList)],
      Math.abs,
    ).sort();
    this.costs = Float64Array.from(costs);
    this.sizes = sizes.filter((size, at) => size !== sizes[at - 1]);
    this.isWhole = this.sizes.every(Number.isInteger) && chosen.every((cost) => !(cost % 1));
    this.hasFewPairs = instance.costs.mostPairs <= FEW_PAIRS;
  }

  /** Whether sums with numbers of this size are exact. */
  isExactUpTo(largest: number): boolean {
    return this.isWhole && largest < SAFE_INTEGER;
  }

  /**
   * Whether rounding at the size `largest` blurs amounts that should decide: a quarter of them that lie close together,
   * or any below a wide break. One distance of 1e-16 among ordinary ones is noise, and worth no second solve.
   */
  isDrownedBy(largest: number): boolean {
    const { sizes, hasFewPairs } = this;
    if (this.isExactUpTo(largest)) return false;
    const isLarge = largest >= LARGE;
    const blur = largest / (isLarge || hasFewPairs ? ROUNDINGS_IN_TOLERANCE : HOPELESS_RATIO);
    const run = hasFewPairs ? 1 : Math.max(1, sizes.length >> 2);
    return sizes.some(
      (size, at) =>
        sizes[at + run] - size < blur ||
        (isLarge && at > 0 && size < blur && size * WIDE_BREAK < (sizes[at + 1] ?? largest)),
    );
  }
}
