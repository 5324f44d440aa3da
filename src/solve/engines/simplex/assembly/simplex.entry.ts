// Minimum-cost flow on any graph. The memory holds the nodes, then the *pool* of the arcs outside the basis,
// and then the lists that the caller has asked for. ../flow.ts sees that it is large enough.
import { ARC_BYTES, Arc, bestOf, isArtificial, noiseOf, pivot } from './pivot';
import { gainChild, nodeAt } from './tree';

let nodeCount = 0;
let hubCount = 0;
let pool: usize = 0;
let poolEnd: usize = 0;

/** The largest size of any cost so far, and whether all are whole. */
let largestCost: f64 = 0;
let isWhole = true;
/** What a rank of 1 is in a potential: a power of two, above any path's cost. */
let rankUnit: f64 = 1;
/** A gain above this is surely no rounding. */
let sureGain: f64 = 0;
/** A gain up to this is taken for rounding, as one such has been. */
let noise: f64 = 0;
let pivotsWithNoise: f64 = 0;

let cursor: usize = 0;
/** The bytes of the pool that have been priced since the last pivot. */
let clean: usize = 0;
let pivots: f64 = 0;
let visits: f64 = 0;

export function open(): void {
  nodeCount = hubCount = 0;
  pool = poolEnd = cursor = 0;
  largestCost = pivots = visits = 0;
  isWhole = true;
  rankUnit = 1;
}

export function pivotCount(): f64 {
  return pivots;
}

/** Arcs priced and nodes walked. */
export function visitCount(): f64 {
  return visits;
}

export function arcCount(): i32 {
  return ((poolEnd - pool) / ARC_BYTES) as i32;
}

export function makeRoomForNodes(count: i32): void {
  const moved = changetype<usize>(nodeAt(count));
  memory.copy(moved, pool, poolEnd - pool);
  poolEnd += moved - pool;
  cursor = pool = moved;
}

function noteCost(cost: f64): void {
  if (abs(cost) > largestCost) largestCost = abs(cost);
  if (cost != trunc(cost)) isWhole = false;
}

/** Hubs come before the other nodes. Together they are the root: flow passes between them freely, but for the ranks. */
export function addHub(rank: f64): i32 {
  const hub = nodeAt(hubCount++);
  hub.setArc(hub, 0, Infinity, Infinity);
  hub.kept = f64x2(0, rank);
  hub.depth = hub.label = 0;
  hub.children = 1;
  hub.next = hub.previous = hub;
  return nodeCount++;
}

/** `up` must be above 0. */
export function addNode(label: i32, parent: i32, step: f64, up: f64, down: f64): i32 {
  const node = nodeAt(nodeCount);
  node.setArc(nodeAt(parent), step, up, down);
  node.children = 0;
  node.label = label;
  gainChild(node.parent);
  noteCost(step);
  return nodeCount++;
}

/** Takes in the arcs that the caller has written after the pool, with the indices of their nodes. */
export function acceptArcs(count: i32): void {
  for (; count > 0; count--, poolEnd += ARC_BYTES) {
    const arc = changetype<Arc>(poolEnd);
    arc.from = nodeAt(changetype<i32>(arc.from));
    arc.to = nodeAt(changetype<i32>(arc.to));
    noteCost(arc.cost);
  }
}

/** Deals the arcs from the place `first` on among all, `run` of them at a time. */
export function shuffle(first: i32, run: i32): void {
  const bytes = ARC_BYTES * run;
  let state: u32 = first;
  for (let place = first / run, end = arcCount() / run; place < end; place++) {
    state = state * 1664525 + 1013904223;
    const own = pool + bytes * place;
    const other = pool + bytes * ((((state as u64) * (place + 1)) >> 32) as usize);
    for (let at: usize = 0; at < bytes; at += 16) {
      const lanes = v128.load(own + at);
      v128.store(own + at, v128.load(other + at));
      v128.store(other + at, lanes);
    }
  }
}

/** Call this after any change of the graph. It returns false if a path's cost might overflow. */
export function prepare(): bool {
  const longestPath = largestCost * nodeCount;
  if (!(longestPath < 2.0 ** 1000)) return false;
  sureGain = isWhole && longestPath < 2.0 ** 51 ? 0 : longestPath * nodeCount * 2.0 ** -50;
  noise = 0;
  pivotsWithNoise = pivots;
  clean = 0;
  const formerUnit = rankUnit;
  while (rankUnit < 8 * longestPath) rankUnit *= 2;
  for (let index = 0; rankUnit > formerUnit && index < hubCount; index++) {
    const hub = nodeAt(index);
    hub.kept = f64x2.mul(f64x2.div(hub.kept, f64x2.splat(formerUnit)), f64x2.splat(rankUnit));
    for (let node = hub.next; node != hub; node = node.next) node.refresh();
  }
  return true;
}

/** Pivots only on a true gain, so no rounding can make the method cycle. An artificial arc that leaves is gone. */
function enter(arc: Arc): void {
  const gain = -arc.reducedCost();
  if (gain <= noise) return;
  clean = 0;
  if (gain <= sureGain) {
    const doubt = noiseOf(arc, isWhole);
    if (gain <= doubt) {
      noise = 2 * doubt;
      return;
    }
  }
  pivots++;
  visits += pivot(arc);
  if (!isArtificial(arc.from, arc.to)) return;
  poolEnd -= ARC_BYTES;
  const last = changetype<Arc>(poolEnd);
  arc.assign(last.from, last.to, last.cost, last.room);
}

/** Pivots on each arc that gains, going back from the place `end` until `budget` visits are spent. Gives the new `end`. */
export function enterEach(first: i32, end: i32, budget: f64): i32 {
  const stop = visits + budget;
  for (; end > first && visits < stop; visits++) enter(changetype<Arc>(pool + ARC_BYTES * --end));
  return end;
}

/** Pivots on the best arc of each block in turn, for about `budget` visits. It returns true once no arc gains. */
export function improve(block: i32, budget: f64): bool {
  const stop = visits + budget;
  while (visits < stop) {
    if (clean >= poolEnd - pool) {
      // The noise may stem from large potentials that have since gone.
      if (noise == 0 || pivots == pivotsWithNoise) return true;
      prepare();
    }
    if (cursor >= poolEnd) cursor = pool;
    const end = cursor + min(ARC_BYTES * block, poolEnd - cursor);
    clean += end - cursor;
    visits += ((end - cursor) / ARC_BYTES) as f64;
    const best = bestOf(cursor, end);
    cursor = end;
    enter(best);
  }
  return false;
}

/** Whether artificial arcs still carry flow to or from the hub. Their room is infinite one way, so the other is the flow. */
export function carriesFlow(index: i32): bool {
  for (let at = hubCount; at < nodeCount; at++) {
    const node = nodeAt(at);
    if (node.parent == nodeAt(index) && min(node.up, node.down) > 0) return true;
  }
  return false;
}

export function largestCostSoFar(): f64 {
  return largestCost;
}

/** The least price of a rank at which no arc of a higher rank gains. It is whole if the costs are. */
export function leastRankPrice(): f64 {
  let price: f64 = 0;
  for (let at = pool; at < poolEnd; at += ARC_BYTES) {
    const arc = changetype<Arc>(at);
    const rise = arc.rise();
    const ranks = f64x2.extract_lane(rise, 1) / rankUnit;
    if (ranks > 0) price = max(price, -(arc.cost + f64x2.extract_lane(rise, 0)) / ranks);
  }
  return isWhole ? ceil(price) : price;
}

export function listAddress(): usize {
  return poolEnd;
}

/** The cost of each node's potential, and then the rank of each. */
export function listPotentials(): void {
  for (let index = 0; index < nodeCount; index++) {
    const potential = nodeAt(index).potential();
    store<f64>(poolEnd + 8 * index, f64x2.extract_lane(potential, 0));
    store<f64>(poolEnd + 8 * (nodeCount + index), f64x2.extract_lane(potential, 1) / rankUnit);
  }
}

let listEnd: usize = 0;

function listReturn(from: i32, to: i32, room: f64): void {
  if (from >= 0 || to <= 0 || room == 0) return;
  store<f64>(listEnd, to);
  store<f64>(listEnd, from, 8);
  store<f64>(listEnd, room, 16);
  listEnd += 24;
}

/** Lists both labels and the flow of each used arc from a positive label to a negative one. Gives how many there are. */
export function listFlows(): i32 {
  listEnd = poolEnd;
  for (let index = hubCount; index < nodeCount; index++) {
    const node = nodeAt(index);
    listReturn(node.label, node.parent.label, node.up);
    listReturn(node.parent.label, node.label, node.down);
  }
  for (let at = pool; at < poolEnd; at += ARC_BYTES) {
    const arc = changetype<Arc>(at);
    listReturn(arc.from.label, arc.to.label, arc.room);
  }
  return ((listEnd - poolEnd) / 24) as i32;
}
