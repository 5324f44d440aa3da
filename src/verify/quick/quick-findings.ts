import type { Control } from '../../model/control.js';
import type { Claim, Findings } from '../answer/claim.js';
import { forEachStretch } from '../pairs/open-pairs.js';
import { GapTally } from './gap-tally.js';
import { RayTally } from './ray-tally.js';
import { screenFor } from './simd-screen.js';

/**
 * The findings of `exactFindings`, from float64 and one pass over the pairs.
 * Undefined where rounding or overflow could change the verdict.
 */
export function quickFindings(claim: Claim, control: Control): Findings | undefined {
  const screen = screenFor(claim);
  const gap = claim.optimum && new GapTally(claim, claim.optimum, screen);
  const ray = claim.ray && new RayTally(claim, claim.ray, screen);
  forEachStretch(claim, control, (stretch) => {
    gap?.add(stretch);
    ray?.add(stretch);
  });
  const findings = { optimum: gap?.finish(control), rayBound: ray?.finish() };
  return (gap && !findings.optimum) || (ray && findings.rayBound === undefined) ? undefined : findings;
}
