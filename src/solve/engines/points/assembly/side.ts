// One side of a matching: its tree and each point's partner. And the seekers' candidates, which spare them queries.
import { greater, lesser } from '../../../core/assembly/compare';
import { Floats, floats, Ints, ints, take } from '../../../costs/assembly/memory';
import { refit } from '../../../costs/assembly/planes';
import { foundBound, foundCosts, foundCount, foundPoints, query } from '../../../costs/assembly/query';
import { Tree } from '../../../costs/assembly/tree';

export const NONE: i32 = -1;
/** The planes are fitted again once queries have taken this much effort for each point, which is ten times a fit's. */
const WEAR: f64 = 600;
/** Four units in the last place: a change of price below this share of a value could be lost. */
export const ROUNDING: f64 = 8.881784197001252e-16;

@unmanaged
export class Side {
  tree: Tree;
  floors: Floats;
  partners: Ints;
  /** The cost of each point's pair. */
  pairCosts: Floats;
}

export let seekers = changetype<Side>(0);
export let targets = changetype<Side>(0);

export let perSeeker: i32 = 0;
/** Each seeker has `perSeeker` places, with a cost of ∞ in the places that are left over. */
export let candidates = changetype<Ints>(0);
export let candidateCosts = changetype<Floats>(0);
/** For each seeker, no target but its candidates has a value below this. It is −∞ before the first query. */
export let bounds = changetype<Floats>(0);

/** What `rankFresh` found. The target and the cost mean nothing if the value is ∞. */
export let bestValue: f64 = 0;
export let secondValue: f64 = 0;
export let bestTarget: i32 = 0;
export let bestCost: f64 = 0;

export function layOutCandidates(most: i32, count: i32): void {
  perSeeker = count;
  candidates = changetype<Ints>(take(4 * count * most));
  candidateCosts = changetype<Floats>(take(8 * count * most));
  bounds = floats(most, 0);
}

/** Makes a side in which no point has a partner, and each needs one. */
export function openSide(tree: Tree): Side {
  const side = changetype<Side>(take(offsetof<Side>()));
  side.tree = tree;
  side.floors = floats(tree.count, -Infinity);
  side.partners = ints(tree.count, NONE);
  side.pairCosts = floats(tree.count, 0);
  return side;
}

/** Forgets the candidates. It must follow any fall of the targets' prices. */
export function beginSeeking(side: Side, other: Side): void {
  seekers = side;
  targets = other;
  for (let seeker = 0; seeker < side.tree.count; seeker++) bounds[seeker] = -Infinity;
  refit(other.tree);
}

/** Finds the two least values among a seeker's candidates, with no branch to mispredict. */
function rank(seeker: i32): void {
  const first = seeker * perSeeker;
  const costs = candidateCosts;
  const points = candidates;
  const prices = targets.tree.prices;
  let best: f64 = Infinity;
  let second: f64 = Infinity;
  let bestAt = first;
  for (let at = first, end = first + perSeeker; at < end; at++) {
    const value = costs[at] + prices[points[at]];
    bestAt += (at - bestAt) & -i32(value < best);
    second = lesser(second, greater(best, value));
    best = lesser(best, value);
  }
  bestValue = best;
  secondValue = second;
  bestTarget = points[bestAt];
  bestCost = costs[bestAt];
}

function renewCandidates(seeker: i32, slack: f64): void {
  const first = seeker * perSeeker;
  // No new candidate is worse than the worst old one, which lets the query pass over boxes from its start.
  let worst: f64 = bounds[seeker] > -Infinity ? -Infinity : Infinity;
  for (let at = first; at < first + perSeeker && worst < Infinity; at++) {
    worst = greater(worst, candidateCosts[at] + targets.tree.prices[candidates[at]]);
  }
  const ceiling = lesser(worst + slack + ROUNDING * abs(worst) + 1e-300, -seekers.floors[seeker]);
  if (targets.tree.wear > WEAR * targets.tree.count) refit(targets.tree);
  query(seekers.tree, seeker, targets.tree, perSeeker, ceiling, slack);
  for (let slot = 0; slot < perSeeker; slot++) {
    candidates[first + slot] = slot < foundCount ? foundPoints[slot] : 0;
    candidateCosts[first + slot] = slot < foundCount ? foundCosts[slot] : Infinity;
  }
  bounds[seeker] = foundBound;
}

/** Ranks the candidates, after a query if they may miss the seeker's best by more than `slack`. */
export function rankFresh(seeker: i32, slack: f64): void {
  if (bounds[seeker] > -Infinity) {
    rank(seeker);
    if (lesser(bestValue, -seekers.floors[seeker]) <= bounds[seeker] + slack) return;
  }
  renewCandidates(seeker, slack);
  rank(seeker);
}

/** The seeker's price makes the pair tight. The caller sees to their former partners. */
export function pair(seeker: i32, target: i32, cost: f64): void {
  seekers.partners[seeker] = target;
  targets.partners[target] = seeker;
  seekers.pairCosts[seeker] = cost;
  targets.pairCosts[target] = cost;
  seekers.tree.prices[seeker] = -(cost + targets.tree.prices[target]);
}

export function leaveSingle(seeker: i32): void {
  seekers.partners[seeker] = NONE;
  seekers.tree.prices[seeker] = seekers.floors[seeker];
}

export function makeWait(seeker: i32): void {
  seekers.partners[seeker] = NONE;
  seekers.tree.prices[seeker] = Infinity;
}

export function isWaiting(side: Side, point: i32): bool {
  return side.partners[point] == NONE && side.tree.prices[point] != side.floors[point];
}
