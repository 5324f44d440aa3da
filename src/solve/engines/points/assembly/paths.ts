// Matches the waiting seekers one by one along shortest paths, by Dijkstra's search over the candidates.
//
// A seeker's bound stands in the heap for all the targets that it hides, none of which is nearer. When it is
// due, a query finds the next few. So the path is a shortest one over all pairs.

import { greater, lesser } from '../../../core/assembly/compare';
import { effort, Floats, floats, Ints, ints, spend, take } from '../../../costs/assembly/memory';
import { foundCosts, foundCount, foundPoints, query } from '../../../costs/assembly/query';
import { reprice } from '../../../costs/assembly/tree';
import { dequeue, waiting } from './auction';
import {
  bestValue,
  bounds,
  candidateCosts,
  candidates,
  leaveSingle,
  NONE,
  pair,
  perSeeker,
  rankFresh,
  seekers,
  targets,
} from './side';

export let searches: f64 = 0;
export let visits: f64 = 0;

/** A binary heap, of targets and, from `room` on, of seekers' bounds. */
let keys = changetype<Floats>(0);
let items = changetype<Ints>(0);
let slots = changetype<Ints>(0);
let heapSize: i32 = 0;
let room: i32 = 0;

/** For each target: its distance, which is −∞ once it is settled, and the pair that leads to it. */
let labels = changetype<Floats>(0);
let parents = changetype<Ints>(0);
let parentCosts = changetype<Floats>(0);
/** The settled targets in order, with their prices and distances. The first few are hidden from queries. */
let settled = changetype<Ints>(0);
let settledPrices = changetype<Floats>(0);
let settledAt = changetype<Floats>(0);
let settledCount: i32 = 0;
let hiddenCount: i32 = 0;
/** For each seeker that was visited: what to add to a value to get a distance. */
let offsets = changetype<Floats>(0);

/** The nearest end so far: a single target, or else a seeker that may stay single. */
let endDistance: f64 = 0;
let endTarget: i32 = 0;
let endSeeker: i32 = 0;

export function layOutPaths(most: i32): void {
  room = most;
  keys = changetype<Floats>(take(16 * most));
  items = changetype<Ints>(take(8 * most));
  slots = ints(2 * most, NONE);
  labels = floats(most, Infinity);
  parents = ints(most, 0);
  parentCosts = floats(most, 0);
  settled = ints(most, 0);
  settledPrices = floats(most, 0);
  settledAt = floats(most, 0);
  offsets = floats(most, 0);
}

function put(slot: i32, item: i32, key: f64): void {
  keys[slot] = key;
  items[slot] = item;
  slots[item] = slot;
}

function lowerKey(item: i32, key: f64): void {
  let slot = slots[item] == NONE ? heapSize++ : slots[item];
  for (let parent = (slot - 1) >> 1; slot > 0 && keys[parent] > key; parent = (slot - 1) >> 1) {
    inline.always(put(slot, items[parent], keys[parent]));
    slot = parent;
  }
  inline.always(put(slot, item, key));
}

function popLeast(): i32 {
  const least = items[0];
  const key = keys[--heapSize];
  let slot = 0;
  for (let child = 1; child < heapSize; child = 2 * slot + 1) {
    child += i32(keys[child + 1] < keys[child]);
    if (!(keys[child] < key)) break;
    inline.always(put(slot, items[child], keys[child]));
    slot = child;
  }
  inline.always(put(slot, items[heapSize], key));
  slots[least] = NONE;
  return least;
}

function relax(seeker: i32, target: i32, cost: f64, offset: f64): void {
  const distance = cost + targets.tree.prices[target] + offset;
  if (!(distance < lesser(labels[target], endDistance))) return;
  parents[target] = seeker;
  parentCosts[target] = cost;
  if (targets.partners[target] == NONE) {
    endDistance = distance;
    endTarget = target;
  } else {
    labels[target] = distance;
    lowerKey(target, distance);
  }
}

function visit(seeker: i32, offset: f64, slack: f64): void {
  visits++;
  spend(150);
  offsets[seeker] = offset;
  if (offset - seekers.floors[seeker] < endDistance) {
    endDistance = offset - seekers.floors[seeker];
    endTarget = NONE;
    endSeeker = seeker;
  }
  if (bounds[seeker] > -Infinity) {
    for (let at = seeker * perSeeker, end = at + perSeeker; at < end; at++) {
      inline.always(relax(seeker, candidates[at], candidateCosts[at], offset));
    }
  }
  const due = bounds[seeker] + slack + offset;
  if (due < endDistance) lowerKey(room + seeker, due);
}

/** Looks behind a seeker's bound, among the targets that are not settled. */
function lookFurther(seeker: i32, slack: f64): void {
  for (; hiddenCount < settledCount; hiddenCount++) reprice(targets.tree, settled[hiddenCount], Infinity);
  const offset = offsets[seeker];
  query(seekers.tree, seeker, targets.tree, perSeeker, endDistance - offset, slack);
  for (let slot = 0; slot < foundCount; slot++)
    inline.always(relax(seeker, foundPoints[slot], foundCosts[slot], offset));
  if (foundCount < perSeeker) return;
  // The last that was found must be settled before the bound is due again.
  const last = foundPoints[perSeeker - 1];
  const due = foundCosts[perSeeker - 1] + targets.tree.prices[last] + offset;
  if (due < endDistance) lowerKey(room + seeker, due + abs(due) * 3e-16 + 1e-300);
}

/** Returns the length of the path, which is ∞ if there is none. */
function search(root: i32, slack: f64): f64 {
  const prices = targets.tree.prices;
  searches++;
  endDistance = Infinity;
  settledCount = 0;
  hiddenCount = 0;
  let radius: f64 = 0;
  visit(root, -lesser(bestValue, -seekers.floors[root]), slack);
  while (heapSize > 0 && greater(radius, keys[0]) < endDistance) {
    const key = keys[0];
    const item = popLeast();
    if (item >= room) {
      lookFurther(item - room, slack);
      continue;
    }
    radius = greater(radius, key);
    labels[item] = -Infinity;
    settled[settledCount] = item;
    settledPrices[settledCount] = prices[item];
    settledAt[settledCount++] = radius;
    visit(targets.partners[item], radius - (targets.pairCosts[item] + prices[item]), slack);
  }
  for (; heapSize > 0; heapSize--) {
    const item = items[heapSize - 1];
    slots[item] = NONE;
    if (item < room) labels[item] = Infinity;
  }
  return greater(radius, endDistance);
}

function raisePrices(length: f64): void {
  for (let at = 0; at < settledCount; at++) {
    const target = settled[at];
    const price = settledPrices[at] + (length - settledAt[at]);
    labels[target] = Infinity;
    if (at < hiddenCount) reprice(targets.tree, target, price);
    else targets.tree.prices[target] = price;
    pair(targets.partners[target], target, targets.pairCosts[target]);
  }
}

function augment(): void {
  let target = endTarget;
  if (target == NONE) {
    target = seekers.partners[endSeeker];
    leaveSingle(endSeeker);
  }
  while (target != NONE) {
    const former = seekers.partners[parents[target]];
    pair(parents[target], target, parentCosts[target]);
    target = former;
  }
}

/** Matches seekers until the effort is spent. Returns how many still wait, or −1 after an overflow. */
export function runSearches(slack: f64, allowance: f64): i32 {
  for (const limit = effort + allowance; waiting > 0 && effort < limit; ) {
    const root = dequeue();
    rankFresh(root, slack);
    const length = search(root, slack);
    raisePrices(length);
    if (!isFinite(length)) return -1;
    augment();
  }
  return waiting;
}
