// Float64 keeps 53 bits of the largest number in a sum. This looks at a solution, in time linear in its size, for
// signs that the solver met numbers so large that the small ones drowned. An ordinary matrix is not read again.
import type { Control } from '../../model/control.js';
import { type Amount, amountAt, type Bounds } from '../instance/bounds.js';
import { forEachRow, storedPairCount } from '../instance/costs.js';
import type { Instance, Solution } from '../instance/instance.js';

/** A value keeps half its bits beside one this much larger. */
const SAFE_RATIO = 2 ** 26;
/** Sums of integers up to here stay exact with room to spare. */
const SAFE_INTEGER = 2 ** 49;
/** A break in the magnitudes this wide is no accident of sampling. */
const TIER_GAP = 2 ** 12;
/** The tolerance is 1e-9 of the total, or 2^22 roundings of it. This leaves a margin. */
const ROUNDINGS_TOLERATED = 2 ** 19;
const SAMPLED_PAIRS = 4096;
/** Up to this many pairs, any loss of precision is worth a second solve. */
const SMALL_PAIRS = 400;
const LEAST_SENTINEL = 2 ** 16;
const MOST_SENTINELS = 16;

export interface Doubt {
  /** The duals may be too large, and so too coarse, to prove so small a total. */
  ofDuals: boolean;
  /** How many times the largest number that took part exceeds the values that it drowned. */
  ratio: number;
}

/** The weight, and the magnitudes that are in it. */
class Tally {
  weight = 0;
  dualWeight = 0;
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
    // Written so that NaN wins.
    if (!(size <= this.largest)) this.largest = Number.isNaN(size) ? Infinity : size;
  }
}

function tallySide(tally: Tally, side: Bounds, duals: number[], loads: Int32Array | undefined): void {
  for (let vertex = 0; vertex < side.count; vertex++) {
    const max = amountAt(side.max, vertex);
    // The dual of a vertex out of play took no part, and only has to exist.
    if (max === 0 && Number.isFinite(duals[vertex])) continue;
    tally.addDual(duals[vertex], 1);
    if (loads && loads[vertex] < max) tally.charge(amountAt(side.penalty, vertex), max - loads[vertex]);
  }
}

export function loadsOn(side: 'row' | 'col', count: number, { pairs }: Solution): Int32Array {
  const loads = new Int32Array(count);
  for (const pair of pairs) loads[pair[side]]++;
  return loads;
}

/** The magnitudes of the chosen pairs, the penalties and a few rows, sorted. A small instance is read whole. */
function sampleSizes(instance: Instance, solution: Solution, control: Control): Float64Array {
  const { rows, cols, costs } = instance;
  const sizes: number[] = [];
  const thinning = (count: number): number => Math.ceil(count / SAMPLED_PAIRS);
  const { pairs } = solution;
  for (let at = 0; at < pairs.length; at += thinning(pairs.length))
    sizes.push(costs.costOf(pairs[at].row, pairs[at].col));
  for (const { count, penalty } of [rows, cols]) {
    if (typeof penalty === 'number') sizes.push(penalty);
    else for (let vertex = 0; vertex < count; vertex += thinning(count)) sizes.push(penalty[vertex]);
  }
  const rowStep = Math.max(1, thinning(storedPairCount(costs)));
  forEachRow(
    instance,
    control,
    (_, count, pairsOfRow) => {
      for (let entry = 0; entry < count; entry += thinning(count)) sizes.push(pairsOfRow.costs[entry]);
    },
    (row) => row % rowStep === 0,
  );
  return new Float64Array(sizes).map(Math.abs).sort();
}

/** Whether the sizes are a few round figures, give or take a small cost added to them. */
const areSentinels = (sizes: Float64Array): boolean =>
  new Set(sizes.map((size) => Math.round(Math.log2(size) * 4096))).size <= MOST_SENTINELS;

/**
 * The largest value that `largest` drowns. Past a small instance it counts only below a wide gap with sentinels
 * above: a distance of 1e-16 among ordinary ones is rounding noise, and worth no second solve.
 */
function drownedSize(sizes: Float64Array, largest: number, isSmall: boolean): number | undefined {
  const met = sizes.filter((size) => size > 0 && size <= largest);
  const last = met.findLastIndex(
    (size, at) => size * SAFE_RATIO < largest && (isSmall || size * TIER_GAP < (met[at + 1] ?? largest)),
  );
  if (last < 0) return undefined;
  return isSmall || (largest >= LEAST_SENTINEL && areSentinels(met.subarray(last + 1)))
    ? met[last]
    : undefined;
}

function tallyOf({ rows, cols, costs }: Instance, solution: Solution): Tally {
  const tally = new Tally();
  for (const { row, col } of solution.pairs) tally.charge(costs.costOf(row, col), 1);
  tally.addDual(solution.sizeDual, solution.pairs.length + 1);
  tallySide(
    tally,
    rows,
    solution.rowDuals,
    rows.penalty === 0 ? undefined : loadsOn('row', rows.count, solution),
  );
  tallySide(
    tally,
    cols,
    solution.colDuals,
    cols.penalty === 0 ? undefined : loadsOn('col', cols.count, solution),
  );
  return tally;
}

/** Σ |chosen costs and charged penalties|, which the tolerance is measured against. */
export const weightOf = (instance: Instance, solution: Solution): number =>
  tallyOf(instance, solution).weight;

/**
 * Undefined where the solution can be trusted, as it is for all ordinary values.
 * `passing` is the size of duals that the solver held on its way, if it knows them to be larger than the last.
 */
export function doubtOf(
  instance: Instance,
  solution: Solution,
  control: Control,
  passing = 0,
): Doubt | undefined {
  const tally = tallyOf(instance, solution);
  tally.addDual(passing, solution.pairs.length);
  const { weight, dualWeight, largest, smallest, paysIntegers, hasIntegerDuals } = tally;
  if (largest === Infinity) return { ofDuals: true, ratio: Infinity };
  const dualsDwarfTotal = dualWeight > ROUNDINGS_TOLERATED * weight;
  if (largest <= SAFE_RATIO * smallest && !dualsDwarfTotal && (hasIntegerDuals || !paysIntegers))
    return undefined;

  const sizes = sampleSizes(instance, solution, control);
  const allWhole = paysIntegers && sizes.every(Number.isInteger);
  // Integers allow no gap at all, which the fractions of a warm start would leave.
  if (allWhole && !hasIntegerDuals) return { ofDuals: true, ratio: 1 };
  if (allWhole && largest < SAFE_INTEGER) return undefined;
  const isSmall = storedPairCount(instance.costs) <= SMALL_PAIRS;
  const drowned = drownedSize(sizes, largest, isSmall) ?? (allWhole && isSmall ? 1 : undefined);
  if (drowned === undefined && !dualsDwarfTotal) return undefined;
  return { ofDuals: dualsDwarfTotal, ratio: largest / (drowned ?? largest) };
}

/** A solver's duals may start at the penalties, the least cost or a hint, and may end far smaller. */
export function startingSize(instance: Instance, control: Control): number {
  let size = 0;
  for (const { count, penalty } of [instance.rows, instance.cols]) {
    for (let vertex = 0; vertex < count; vertex++) size = Math.max(size, Math.abs(amountAt(penalty, vertex)));
  }
  forEachRow(instance, control, (_, count, { costs }) => {
    let least = 0;
    for (let entry = 0; entry < count; entry++) if (costs[entry] < least) least = costs[entry];
    size = Math.max(size, -least);
  });
  for (const duals of instance.start ? [instance.start.rowDuals, instance.start.colDuals] : []) {
    for (const dual of duals) if (Number.isFinite(dual)) size = Math.max(size, Math.abs(dual));
  }
  return size;
}

/** Penalties that differ are taken off the costs on the way, however small the duals are in the end. */
export function penaltySpread({ rows, cols }: Instance): number {
  return Math.max(largestVarying(rows.penalty), largestVarying(cols.penalty));
}

function largestVarying(penalty: Amount): number {
  let largest = 0;
  if (typeof penalty !== 'number')
    for (const amount of penalty) largest = Math.max(largest, Math.abs(amount));
  return largest;
}
