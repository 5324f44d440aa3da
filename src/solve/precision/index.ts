import type { Control } from '../../model/control.js';
import { MatchproofError } from '../../model/errors.js';
import { solveExactly } from '../exact/index.js';
import { storedPairCount } from '../instance/costs.js';
import { priceIdleVertices } from '../instance/idle.js';
import type { Instance, Outcome, Solution, Solver } from '../instance/instance.js';
import { rayBound } from '../instance/ray.js';
import { solveUnderCeiling } from './ceiling.js';
import { doubtOf } from './doubt.js';
import { penaltySpread, startingSize } from './passing.js';
import { weightOf } from './tally.js';
import { solveInTiers } from './tiers.js';
import { topTierUnit } from './top-tier.js';

/** Up to this many pairs, the exact solver is as quick as any other remedy. */
const HANDFUL_OF_PAIRS = 100;
/** Up to this many pairs, the exact solver is a fair price for the last few bits. */
const FEW_PAIRS = 40_000;
/** From this ratio on, float64 has lost the small values outright, and no price is too high. */
const HOPELESS_RATIO = 2 ** 44;
/** A ceiling this far above what is paid may have drowned it. */
const LOOSE_CEILING = 1024;

/** Undefined where the solver's sums overflowed: it then gives up, or mistakes a dear path for none. */
export function attempt(solve: Solver, instance: Instance, control: Control): Outcome | undefined {
  try {
    const outcome = solve(instance, control);
    return outcome.status === 'optimal' || rayBound(instance, outcome.ray, control) > 0 ? outcome : undefined;
  } catch (error) {
    if (error instanceof MatchproofError && error.code === 'numeric_range') return undefined;
    throw error;
  }
}

/** Lowers the ceiling for as long as that gives lighter solutions, until one is beyond doubt. */
function underCeiling(
  solve: Solver,
  instance: Instance,
  known: Solution,
  control: Control,
): Solution | undefined {
  const knownWeight = weightOf(instance, known);
  const found = solveUnderCeiling(instance, known, knownWeight, (capped) => attempt(solve, capped, control));
  if (!found) return undefined;
  const weight = weightOf(instance, found);
  if (weight * LOOSE_CEILING >= knownWeight && !doubtOf(instance, found, control)) return found;
  return weight < knownWeight / 2 ? underCeiling(solve, instance, found, control) : undefined;
}

function inTiers(solve: Solver, instance: Instance, control: Control): Outcome | undefined {
  const unit = topTierUnit(instance, control);
  if (unit === undefined) return undefined;
  // The checker's tolerance will not see into the lower tier, so it is watched more closely.
  const solveLower: Solver = (lower) => solveCarefully(solve, lower, control, startingSize(lower, control));
  const found = solveInTiers(instance, unit, solve, solveLower, control);
  if (found?.status !== 'optimal') return found;
  priceIdleVertices(instance, found, control);
  const doubt = doubtOf(instance, found, control);
  return doubt?.ofDuals ? underCeiling(solve, instance, found, control) : found;
}

/**
 * Runs a float64 solver, and where its solution is in doubt, solves again in a way that loses nothing:
 * without the large amounts if the solution avoids them, else tier by tier, else in exact arithmetic.
 */
export function solveCarefully(
  solve: Solver,
  instance: Instance,
  control: Control,
  passing = penaltySpread(instance),
): Outcome {
  const first = attempt(solve, instance, control);
  if (!first) return inTiers(solve, instance, control) ?? solveExactly(instance, control);
  if (first.status === 'infeasible') return first;
  const doubt = doubtOf(instance, first, control, passing);
  if (!doubt) return first;
  if (storedPairCount(instance.costs) <= HANDFUL_OF_PAIRS) return solveExactly(instance, control);

  const lighter = doubt.ofDuals ? underCeiling(solve, instance, first, control) : undefined;
  const isBearable = doubt.ratio < HOPELESS_RATIO && storedPairCount(instance.costs) > FEW_PAIRS;
  return (
    lighter ?? inTiers(solve, instance, control) ?? (isBearable ? first : solveExactly(instance, control))
  );
}
