// What ../kernel.ts calls.
import { lesser } from '../../../core/assembly/compare';
import { Floats, Ints } from '../../../costs/assembly/memory';
import { foundValues, query } from '../../../costs/assembly/query';
import { Tree } from '../../../costs/assembly/tree';
import {
  bestValue,
  bounds,
  candidateCosts,
  isWaiting,
  perSeeker,
  ROUNDING,
  rankFresh,
  Side,
  seekers,
  targets,
} from './side';

export * from '../../../costs/assembly/tree.entry';
export { bids, layOutAuction, priceWaiting, queueWaiting, release, runBids } from './auction';
export { coarsen, fitPrices } from './levels';
export { layOutPaths, runSearches, searches, visits } from './paths';
export { beginSeeking, layOutCandidates, openSide } from './side';

export function treeOf(side: Side): Tree {
  return side.tree;
}

export function anyWaits(side: Side): bool {
  for (let point = 0; point < side.tree.count; point++) if (isWaiting(side, point)) return true;
  return false;
}

export function countOf(side: Side): i32 {
  return side.tree.count;
}

export function floorsOf(side: Side): Floats {
  return side.floors;
}

export function partnersOf(side: Side): Ints {
  return side.partners;
}

export function pairCostsOf(side: Side): Floats {
  return side.pairCosts;
}

/** The mean step between the values of a seeker's best targets, or NaN if it has fewer than two. */
export function gapOf(seeker: i32, slack: f64): f64 {
  const last = query(seekers.tree, seeker, targets.tree, perSeeker, Infinity, slack) - 1;
  return last > 0 ? (foundValues[last] - foundValues[0]) / last : NaN;
}

export function candidatesAreWhole(): bool {
  for (let at = 0; at < seekers.tree.count * perSeeker; at++) {
    if (bounds[at / perSeeker] > -Infinity && candidateCosts[at] != floor(candidateCosts[at])) return false;
  }
  return true;
}

/** Gives each seeker the least price at which no pair has a negative reduced cost, whatever rounding did. */
export function closePrices(slack: f64, isWhole: bool): void {
  for (let seeker = 0; seeker < seekers.tree.count; seeker++) {
    rankFresh(seeker, slack);
    const margin = isWhole || bestValue == Infinity ? 0 : 0.25 * ROUNDING * abs(bestValue);
    const least = lesser(bestValue - margin, isWhole ? ceil(bounds[seeker]) : bounds[seeker]);
    seekers.tree.prices[seeker] = -lesser(least, -seekers.floors[seeker]);
  }
}
