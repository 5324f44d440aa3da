// The one reduction that keeps large numbers from drowning small ones, whichever engine runs below it.
//
// An instance is first solved as it stands, and for ordinary numbers that is all. A large number can spoil two things:
// - The duals, where they are far larger than what is paid, and so too coarse to prove it. Then the large amounts are
//   not paid, and the instance is solved again with those lowered to a ceiling.
// - The pairs, where large amounts are paid. The duals then do for the tolerance, and the pairs come from stages.ts.
import { MatchproofError } from '../../model/errors.js';
import { DEFAULT_LIMITS } from '../../model/limits.js';
import { type Attempt, type Engine, type Instance, type Solution, sizeOf } from '../core/instance.js';
import { rayBound } from '../core/rays.js';
import { OutOfTime, type Workspace } from '../core/workspace.js';
import type { Costs } from '../costs/costs.js';
import { isCloud } from '../costs/point-tree.js';
import { chargesOf, largestSize, withChangedAmounts, withChangedCharges } from './amounts.js';
import { type Surcharge, surchargeOfQuotas } from './face.js';
import { roundDualsSafely } from './loads.js';
import { type Magnitudes, magnitudesOf, Sample } from './magnitudes.js';
import { solveInStages } from './stages.js';
import { solveAroundThreshold } from './threshold.js';

/** The ceiling is this many times what a known solution pays. */
const HEADROOM = 4;
/** Amounts that are scaled by this have sums that cannot overflow. */
const SHRINK = 2 ** -64;

/** An engine for one kind of problem. */
export interface Method<Found extends Solution, Refuted extends { status: 'infeasible' }> {
  /** Solves the instance, or gives undefined if a sum overflows. */
  attempt(instance: Instance, space: Workspace): Found | Refuted | undefined;
  surcharge: Surcharge<Found>;
}

/** The method of an engine for two sides. One that overflows gives up, or mistakes a dear path for none. */
export function methodOf(engine: Engine): Method<Solution, Exclude<ReturnType<Engine>, Solution>> {
  const attempt: Attempt = (instance, space) => {
    try {
      const outcome = engine(instance, space);
      if (outcome.status === 'optimal' && !outcome.isOpen) roundDualsSafely(instance, outcome);
      if (outcome.status === 'optimal' || rayBound(instance, outcome.ray, space) > 0) return outcome;
    } catch (error) {
      if (!(error instanceof MatchproofError && error.code === 'numeric_range')) throw error;
    }
    space.count('overflows');
    return undefined;
  };
  return { attempt, surcharge: surchargeOfQuotas };
}

/** `lacksProof` says that the pairs are the best, but no float64 duals were found that are fine enough to prove it. */
export type Precise<Found> = Found & { lacksProof?: boolean };

/** Solves so that small amounts count beside large ones. It gives undefined if float64 can hold no solution at all. */
export function inFullPrecision<Found extends Solution, Refuted extends { status: 'infeasible' }>(
  method: Method<Found, Refuted>,
  instance: Instance,
  space: Workspace,
): Precise<Found> | Refuted | undefined {
  const first = method.attempt(instance, space) ?? scaledDown(method, instance, space);
  if (first?.status !== 'optimal' || isCutShort(first)) return first;
  const magnitudes = magnitudesOf(instance, first);
  if (magnitudes.isOrdinary) return first;
  try {
    return space.scope(() => new Refinement(method, instance, first, space).run(magnitudes));
  } catch (error) {
    if (!(error instanceof OutOfTime) || magnitudes.largest === Infinity) throw error;
    return { ...first, isOpen: true, isBest: false };
  }
}

/** Only a deadline leaves a solution open with no known gap. */
const isCutShort = ({ isOpen, gap }: Solution): boolean => isOpen === true && gap === undefined;

/** Whether every pair can be read in good time. */
export const isReadable = (costs: Costs): boolean =>
  !isCloud(costs) || costs.mostPairs <= DEFAULT_LIMITS.cells;

function scaledDown<Found extends Solution, Refuted extends { status: 'infeasible' }>(
  method: Method<Found, Refuted>,
  instance: Instance,
  space: Workspace,
): Found | Refuted | undefined {
  const found = method.attempt(
    withChangedAmounts(instance, (amount) => amount * SHRINK),
    space,
  );
  if (found?.status !== 'optimal') return found;
  // These duals only count as too large, so that others are looked for.
  return { ...found, sizeDual: Infinity };
}

/** A solution with the sizes of its numbers, in the instance that its duals came from. */
interface Measured<Found> {
  found: Found;
  magnitudes: Magnitudes;
}

class Refinement<Found extends Solution> {
  private readonly method: Method<Found, { status: 'infeasible' }>;
  private readonly instance: Instance;
  private readonly first: Found;
  private readonly sample: Sample;
  private readonly space: Workspace;

  constructor(
    method: Method<Found, { status: 'infeasible' }>,
    instance: Instance,
    first: Found,
    space: Workspace,
  ) {
    this.method = method;
    this.instance = instance;
    this.first = first;
    this.sample = new Sample(instance, first, space);
    this.space = space;
  }

  run(magnitudes: Magnitudes): Precise<Found> {
    const { instance, first, sample } = this;
    const raw = { found: first, magnitudes };
    const proven = this.isProof(raw) ? raw : this.underCeiling(raw);
    const { found, magnitudes: sizes } = proven ?? raw;
    // The discount of keep is taken off the costs before any engine sees them, and may round them.
    const isPrecise = (found.isPrecise && !instance.keep) || !sample.isDrownedBy(sizes.largest);
    if (isPrecise) return { ...found, lacksProof: !proven };

    const best = this.withBestPairs(found);
    const paid = magnitudesOf(instance, best);
    // Large amounts of both signs cancel, so the best pairs may pay far less than the first did, and need finer duals.
    if (proven && 2 * paid.paid >= sizes.paid) return best;
    const lighter = this.underCeiling({ found: best, magnitudes: paid });
    if (!lighter || lighter.magnitudes.paid > 2 * paid.paid) return { ...best, lacksProof: true };
    const { pairs, counts, isOpen, isBest } = best;
    return { ...lighter.found, pairs, counts, isOpen, isBest };
  }

  private isProof({ found, magnitudes }: Measured<Found>): boolean {
    if (!this.sample.isWhole || !(magnitudes.paid < 2 ** 53)) return !magnitudes.hasHeavyDuals;
    // Integers allow no gap at all. The fractions of a hint would leave one.
    const hasStaleDuals = found === this.first && this.instance.start && !magnitudes.hasWholeDuals;
    return !hasStaleDuals && this.sample.isExactUpTo(magnitudes.largest);
  }

  /** Gives undefined if a deadline cuts the solve short, or if HiGHS finds no whole pairs this time. */
  private solve(instance: Instance): Found | undefined {
    try {
      const found = this.method.attempt(instance, this.space);
      const isUsable = found?.status === 'optimal' && !isCutShort(found);
      return isUsable && (instance.size === 'any' || sizeOf(found) === sizeOf(this.first))
        ? found
        : undefined;
    } catch (error) {
      if (error instanceof MatchproofError && error.code === 'undecided') return undefined;
      throw error;
    }
  }

  /**
   * Lowering amounts only makes solutions cheaper. So duals of the lowered instance are duals of the true one, and an
   * optimum of it that pays no lowered amount is a true optimum. The ceiling falls for as long as that pays less.
   */
  private underCeiling(known: Measured<Found>): Measured<Found> | undefined {
    const { instance } = this;
    const { paid } = known.magnitudes;
    // A dear pair may still pay where it frees pairs of a negative cost, so the second ceiling is above those too.
    const reward = -this.sample.costs.reduce((least, cost) => Math.min(least, cost), 0);
    const ceilings = new Set([paid, paid + reward * (1 + known.found.pairs.rows.length)]);
    for (const ceiling of [...ceilings].map((amount) => HEADROOM * amount).filter(Number.isFinite)) {
      this.space.count('ceilings');
      const lowered = this.lowered(ceiling);
      let found = this.solve(lowered);
      if (!found) return undefined;
      const magnitudes = magnitudesOf(lowered, found);
      if (magnitudesOf(instance, found).dearest > ceiling) {
        // Under a ceiling of 0 the lowered pairs tie with the known ones.
        if (paid > 0 || magnitudes.paid > 0) continue;
        found = { ...found, pairs: known.found.pairs, counts: known.found.counts };
      }
      const lighter = { found, magnitudes };
      if (magnitudes.paid < paid / HEADROOM && !this.isProof(lighter)) return this.underCeiling(lighter);
      // Many duals of the ceiling's size count as heavy, but there are no lighter ones to be had.
      const isLightest = !this.sample.isWhole && magnitudes.largest <= HEADROOM ** 2 * magnitudes.paid;
      return isLightest || this.isProof(lighter) ? lighter : undefined;
    }
    return undefined;
  }

  private lowered(ceiling: number): Instance {
    const { instance } = this;
    const lower = (amount: number): number => Math.min(ceiling, amount);
    // Points stay points if the charges can take the blame, or if they are too many to be anything else.
    const keepsCosts =
      isCloud(instance.costs) &&
      (!isReadable(instance.costs) ||
        (this.sample.costs.every((cost) => cost <= HEADROOM ** 4 * ceiling) &&
          chargesOf(instance).some((list) => list.some((charge) => charge > ceiling))));
    return (keepsCosts ? withChangedCharges : withChangedAmounts)(instance, lower);
  }

  /** The duals of `found`, with the pairs that are best in the small amounts too. */
  private withBestPairs(found: Found): Found {
    const { instance, method, sample, space } = this;
    const terms = instance.rows.count + instance.cols.count + 2 * found.pairs.rows.length + 2;
    let isBest = true;
    const solve = (stage: Instance): Found | undefined => {
      const next = this.solve(stage);
      if (next?.isOpen && !next.isBest) isBest = false;
      return next;
    };
    const inStages = (costs: Costs, mayChangeCosts: boolean): Found | undefined =>
      solveInStages(
        { ...instance, costs },
        terms,
        sample,
        { solve, surcharge: method.surcharge, mayChangeCosts },
        space,
      );
    let { costs } = instance;
    let last: Found | undefined;
    // Where only the charges are large, one solve mostly does it, on the costs as they are.
    const dearest = largestSize(sample.costs);
    if (!sample.isDrownedBy(dearest))
      last = inStages(costs, false) ?? solveAroundThreshold(instance, found, terms * dearest, solve);
    if (!last && !isReadable(costs)) costs = costs.stored(space);
    // These points are too many to read pair by pair, so their answer holds only to the tolerance.
    if (!last && !isReadable(costs)) return found;
    last ??= inStages(costs, true);
    if (!last) return { ...found, isOpen: true, isBest: false };
    return { ...found, pairs: last.pairs, counts: last.counts, isOpen: found.isOpen || last.isOpen, isBest };
  }
}
