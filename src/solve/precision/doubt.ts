// Float64 keeps 53 bits of the largest number in a sum. This looks at a solution, in time linear in its size, for
// signs that the solver met numbers so large that the small ones drowned. An ordinary matrix is not read again.
import type { Control } from '../../model/control.js';
import { forEachRow, storedPairCount } from '../instance/costs.js';
import type { Instance, Solution } from '../instance/instance.js';
import { type Tally, tallyOf } from './tally.js';

/** A value keeps half its bits beside one this much larger. */
const SAFE_RATIO = 2 ** 26;
/** Sums of integers up to here stay exact with room to spare. */
const SAFE_INTEGER = 2 ** 49;
/** From here on, a cent added to a value is only a few roundings of it. */
const COARSE = 2 ** 40;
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
  const last = met.findLastIndex((size, at) =>
    isSmall
      ? size * TIER_GAP < largest
      : size * SAFE_RATIO < largest && size * TIER_GAP < (met[at + 1] ?? largest),
  );
  if (last < 0) return undefined;
  return isSmall || (largest >= LEAST_SENTINEL && areSentinels(met.subarray(last + 1)))
    ? met[last]
    : undefined;
}

const hasHeavyDuals = ({ weight, dualWeight }: Tally): boolean => dualWeight > ROUNDINGS_TOLERATED * weight;

/** Whether the solution's own numbers clear it, with no look at the other values. */
export function isOrdinary(tally: Tally): boolean {
  const { largest, smallest, paysIntegers, hasIntegerDuals } = tally;
  return largest <= SAFE_RATIO * smallest && !hasHeavyDuals(tally) && (hasIntegerDuals || !paysIntegers);
}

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
  if (isOrdinary(tally)) return undefined;
  const { largest, paysIntegers, hasIntegerDuals } = tally;
  if (largest === Infinity) return { ofDuals: true, ratio: Infinity };
  const dualsDwarfTotal = hasHeavyDuals(tally);

  const sizes = sampleSizes(instance, solution, control);
  const allWhole = paysIntegers && sizes.every(Number.isInteger);
  // Integers allow no gap at all, which the fractions of a warm start would leave.
  if (allWhole && !hasIntegerDuals) return { ofDuals: true, ratio: 1 };
  if (allWhole && largest < SAFE_INTEGER) return undefined;
  const isSmall = storedPairCount(instance.costs) <= SMALL_PAIRS;
  const drowned = drownedSize(sizes, largest, isSmall) ?? (isSmall && largest >= COARSE ? 1 : undefined);
  if (drowned === undefined && !dualsDwarfTotal) return undefined;
  return { ofDuals: dualsDwarfTotal, ratio: largest / (drowned ?? largest) };
}
