// Bertsekas's auction. A waiting seeker takes its best target, raises that price until it is ε worse than the
// second best, and displaces the holder.
import { greater, lesser } from '../../../core/assembly/compare';
import { Ints, ints, spend } from '../../../costs/assembly/memory';
import { reprice } from '../../../costs/assembly/tree';
import {
  bestCost,
  bestTarget,
  bestValue,
  bounds,
  isWaiting,
  leaveSingle,
  makeWait,
  NONE,
  pair,
  ROUNDING,
  rankFresh,
  Side,
  secondValue,
  seekers,
  targets,
} from './side';

/** A bid rises by at most this many ε, which keeps a second best that is an outlier, or absent, out of the prices. */
const WIDEST_GAP: f64 = 1024;

export let bids: f64 = 0;

/** The waiting seekers, in a ring. */
let ring = changetype<Ints>(0);
let room: i32 = 0;
let head: i32 = 0;
export let waiting: i32 = 0;

export function layOutAuction(most: i32): void {
  ring = ints(most, 0);
  room = most;
}

function enqueue(seeker: i32): void {
  const place = head + waiting++;
  ring[place < room ? place : place - room] = seeker;
}

export function dequeue(): i32 {
  const seeker = ring[head];
  head = head + 1 == room ? 0 : head + 1;
  waiting--;
  return seeker;
}

/** Returns how many wait. */
export function queueWaiting(side: Side): i32 {
  head = 0;
  waiting = 0;
  for (let point = 0; point < side.tree.count; point++) if (isWaiting(side, point)) enqueue(point);
  return waiting;
}

/** Makes each seeker wait that has more than `gain` to win by a change. Returns how many wait. */
export function release(gain: f64, slack: f64): i32 {
  for (let seeker = 0; seeker < seekers.tree.count; seeker++) {
    if (isWaiting(seekers, seeker)) continue;
    spend(30);
    rankFresh(seeker, slack);
    const target = seekers.partners[seeker];
    const single = -seekers.floors[seeker];
    const own = target == NONE ? single : seekers.pairCosts[seeker] + targets.tree.prices[target];
    seekers.tree.prices[seeker] = -own;
    if (own <= lesser(bestValue, single) + gain + lesser(0.25, 2 * ROUNDING * abs(own))) continue;
    if (target != NONE) targets.partners[target] = NONE;
    makeWait(seeker);
  }
  return queueWaiting(seekers);
}

/** Gives each waiting seeker the least price at which it tempts no target, so that the other side can seek it. */
export function priceWaiting(slack: f64): void {
  while (waiting > 0) {
    const seeker = dequeue();
    rankFresh(seeker, slack);
    seekers.tree.prices[seeker] = greater(seekers.floors[seeker], -bestValue);
  }
}

function bid(seeker: i32, epsilon: f64): void {
  const prices = targets.tree.prices;
  spend(40);
  bids++;
  rankFresh(seeker, 0.5 * epsilon);
  const single = -seekers.floors[seeker];
  if (!(bestValue < single)) {
    leaveSingle(seeker);
    return;
  }
  const price = prices[bestTarget];
  const gap = greater(0, lesser(secondValue, bounds[seeker]) - bestValue);
  const rise = lesser(lesser(gap, WIDEST_GAP * epsilon) + epsilon, single - bestValue);
  reprice(targets.tree, bestTarget, price + greater(rise, ROUNDING * greater(abs(bestValue), abs(price))));
  const holder = targets.partners[bestTarget];
  pair(seeker, bestTarget, bestCost);
  if (holder == NONE) return;
  makeWait(holder);
  enqueue(holder);
}

/** Makes `count` bids, or until nobody waits. Returns how many wait. */
export function runBids(epsilon: f64, count: i32): i32 {
  for (let made = 0; made < count && waiting > 0; made++) bid(dequeue(), epsilon);
  return waiting;
}
