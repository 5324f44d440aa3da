// Dijkstra's search for a shortest augmenting path. An unused pair leads to the other side at its reduced cost, and
// from there to the mate for nothing. A path ends at a free vertex, or at one of its own side that pays its penalty.
// Moving each settled dual by what its distance lacks to the path's length keeps the duals valid, and makes the path tight.
import { lesser } from '../../../core/assembly/compare';
import { NOBODY, Side } from './side';

/** What a search knows of a vertex of the other side. */
@unmanaged
class Label {
  distance: f64;
  parent: i32;
  /** Its place in the heap, or `OUTSIDE`. */
  place: i32;
}

const OUTSIDE: i32 = -1;
/** The lengths of this many paths are kept, so that the caller can take their median. */
export const KEPT_LENGTHS: i32 = 1024;

let labels: usize = 0;
let heap: usize = 0;
let heapSize = 0;
/** Every vertex with a label, and those whose distance is final. Ties bypass the heap, and so are searched breadth first. */
let reached: usize = 0;
let reachedCount = 0;
let settled: usize = 0;
let settledCount = 0;
let lengths: usize = 0;

/** The best path so far ends with `lastVertex`, which takes `lastPartner` or stays unmatched. */
let length: f64 = 0;
let lastVertex = 0;
let lastPartner = 0;

/** These three count the work of one call of `search`. */
export let searchCount = 0;
export let lengthCount = 0;
let visits: u32 = 0;

function labelOf(vertex: i32): Label {
  return changetype<Label>(labels + 16 * vertex);
}

/** The room has 8 bytes for each kept length, and then 28 for each of `count` vertices. */
export function layOutPaths(room: usize, count: i32): void {
  lengths = room;
  labels = lengths + 8 * KEPT_LENGTHS;
  heap = labels + 16 * count;
  reached = heap + 4 * count;
  settled = reached + 4 * count;
  reachedCount = 0;
  for (let vertex = 0; vertex < count; vertex++) labelOf(vertex).distance = Infinity;
}

function putInHeap(vertex: i32, place: i32): void {
  store<i32>(heap + 4 * place, vertex);
  labelOf(vertex).place = place;
}

function distanceAt(place: i32): f64 {
  return labelOf(load<i32>(heap + 4 * place)).distance;
}

function siftUp(vertex: i32, place: i32): void {
  const distance = labelOf(vertex).distance;
  for (; place > 0 && distanceAt((place - 1) >> 1) > distance; place = (place - 1) >> 1)
    putInHeap(load<i32>(heap + 4 * ((place - 1) >> 1)), place);
  putInHeap(vertex, place);
}

/** The gap sinks to a leaf, and the last vertex rises from there. */
function removeFromHeap(place: i32): void {
  const last = load<i32>(heap + 4 * --heapSize);
  if (place == heapSize) return;
  for (let child = 2 * place + 1; child < heapSize; child = 2 * place + 1) {
    child += i32(child + 1 < heapSize && distanceAt(child + 1) < distanceAt(child));
    putInHeap(load<i32>(heap + 4 * child), place);
    place = child;
  }
  siftUp(last, place);
}

function settle(vertex: i32): void {
  const label = labelOf(vertex);
  if (label.place != OUTSIDE) removeFromHeap(label.place);
  store<i32>(settled + 4 * settledCount++, vertex);
}

function offerEnd(vertex: i32, partner: i32, distance: f64): void {
  if (!(distance < length)) return;
  length = distance;
  lastVertex = vertex;
  lastPartner = partner;
}

function relax(own: Side, other: Side, vertex: i32, here: f64): void {
  const dual = own.dual(vertex);
  const end = own.start(vertex + 1);
  offerEnd(vertex, NOBODY, here + max(0, own.penalty(vertex) - dual));
  visits += end - own.start(vertex) + 1;
  for (let edge = own.start(vertex); edge < end; edge++) {
    const partner = own.partner(edge);
    const reduced = own.cost(edge) - other.dual(partner) - dual;
    const there = reduced > 0 ? here + reduced : here;
    const label = labelOf(partner);
    if (there >= length || there >= label.distance) continue;
    if (other.mate(partner) == NOBODY) {
      offerEnd(vertex, partner, there);
      continue;
    }
    if (label.distance == Infinity) {
      store<i32>(reached + 4 * reachedCount++, partner);
      label.place = OUTSIDE;
    }
    label.distance = there;
    label.parent = vertex;
    if (there == here) settle(partner);
    else siftUp(partner, label.place == OUTSIDE ? heapSize++ : label.place);
  }
}

/** Matches a waiting vertex, or raises its dual to its penalty. It returns false if neither can be done. */
function searchFrom(own: Side, other: Side, root: i32): bool {
  for (; reachedCount > 0; reachedCount--)
    labelOf(load<i32>(reached + 4 * reachedCount - 4)).distance = Infinity;
  heapSize = settledCount = 0;
  length = Infinity;
  relax(own, other, root, 0);
  for (let next = 0; next < settledCount || heapSize > 0; next++) {
    if (next == settledCount) settle(load<i32>(heap));
    const partner = load<i32>(settled + 4 * next);
    if (labelOf(partner).distance >= length) break;
    relax(own, other, other.mate(partner), labelOf(partner).distance);
  }
  if (length == Infinity) return false;

  // Keeping a dual within its penalty only undoes rounding, as the path would otherwise have ended there.
  own.setDual(root, lesser(own.dual(root) + length, own.penalty(root)));
  for (let next = 0; next < settledCount; next++) {
    const partner = load<i32>(settled + 4 * next);
    const lack = length - labelOf(partner).distance;
    if (lack <= 0) break;
    const mate = other.mate(partner);
    other.setDual(partner, other.dual(partner) - lack);
    own.setDual(mate, lesser(own.dual(mate) + lack, own.penalty(mate)));
  }
  if (lastPartner == NOBODY) own.setDual(lastVertex, own.penalty(lastVertex));
  for (let vertex = lastVertex, partner = lastPartner; ; vertex = labelOf(partner).parent) {
    const former = own.mate(vertex);
    own.setMate(vertex, partner);
    if (partner != NOBODY) other.setMate(partner, vertex);
    if (former == NOBODY) break;
    partner = former;
  }
  return true;
}

/**
 * Searches from queued vertices, until none waits or `allowance` edges are read. Returns the edges read, or −1 if
 * the first in the queue has no path. The vertices that it reached are then `reachedAt`.
 */
export function search(own: Side, other: Side, allowance: u32): f64 {
  visits = searchCount = lengthCount = 0;
  for (; own.head != own.tail && visits < allowance; own.head++, searchCount++) {
    if (!searchFrom(own, other, own.queued(own.head))) return -1;
    if (length > 0 && lengthCount < KEPT_LENGTHS) store<f64>(lengths + 8 * lengthCount++, length);
  }
  return visits;
}

/** Lists the vertices that the last search reached, and gives −1 after the last of them. */
export function reachedAt(place: i32): i32 {
  return place < reachedCount ? load<i32>(reached + 4 * place) : -1;
}

/**
 * Raises each waiting vertex's dual to its best choice, which it takes if that is free. The rest are queued in a
 * scattered order, because taken in turn, the vertices of a chain would each search all of it.
 */
export function takeFreePairs(own: Side, other: Side): void {
  own.head = own.tail = 0;
  let random: u32 = 1;
  for (let vertex = 0; vertex < own.count; vertex++) {
    if (!own.waits(vertex)) continue;
    let least = own.penalty(vertex);
    let best = NOBODY;
    for (let edge = own.start(vertex), end = own.start(vertex + 1); edge < end; edge++) {
      const partner = own.partner(edge);
      const value = own.cost(edge) - other.dual(partner);
      if (value < least || (value == least && best != NOBODY && other.mate(best) != NOBODY)) {
        least = value;
        best = partner;
      }
    }
    if (least < Infinity) own.setDual(vertex, least);
    if (best != NOBODY && other.mate(best) == NOBODY) {
      own.setMate(vertex, best);
      other.setMate(best, vertex);
    } else if (own.waits(vertex)) {
      random = random * 1664525 + 1013904223;
      const place = (((random as u64) * (own.tail + 1)) >> 32) as u32;
      own.enqueue(own.queued(place));
      own.setQueued(place, vertex);
    }
  }
}

/**
 * Makes any pairs and duals valid, to within `slack`. The other side keeps its duals, up to their penalties. A vertex
 * keeps its mate if no choice is better, and otherwise takes the dual of its best choice.
 */
export function makeValid(own: Side, other: Side, slack: f64): void {
  for (let vertex = 0; vertex < other.count; vertex++)
    other.setDual(vertex, lesser(other.dual(vertex), other.penalty(vertex)));
  memory.fill(other.overshoots, 0, 8 * other.count);
  for (let vertex = 0; vertex < own.count; vertex++) {
    const mate = own.mate(vertex);
    let least = own.penalty(vertex);
    let mateCost: f64 = NaN;
    for (let edge = own.start(vertex), end = own.start(vertex + 1); edge < end; edge++) {
      least = inline.always(lesser(least, own.cost(edge) - other.dual(own.partner(edge))));
      if (own.partner(edge) == mate) mateCost = own.cost(edge);
    }
    own.setDual(vertex, least < Infinity ? least : 0);
    own.setOvershoot(vertex, 0);
    if (mate == NOBODY) continue;
    const value = mateCost - other.dual(mate);
    const rounding = lesser(0.5, (abs(mateCost) + abs(other.dual(mate))) * 2.0 ** -48);
    if (value - least <= slack + rounding) {
      own.setDual(vertex, lesser(value, own.penalty(vertex)));
      own.setOvershoot(vertex, value - least);
    } else {
      own.setMate(vertex, NOBODY);
      other.setMate(mate, NOBODY);
    }
  }
}
