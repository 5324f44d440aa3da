// The arcs outside the basis, and the exchange of one of them for one of the basis.
import { Node, nodeAt, rehang } from './tree';

export const ARC_BYTES: usize = 24;

/** An arc points the way in which flow can still go, so one that is full is held as its reverse. */
@unmanaged
export class Arc {
  from: Node;
  to: Node;
  cost: f64;
  room: f64;

  @inline rise(): v128 {
    return f64x2.sub(this.to.potential(), this.from.potential());
  }

  /** Ranks that differ outweigh any cost, and ranks that are equal cancel without rounding. */
  @inline reducedCost(): f64 {
    const rise = this.rise();
    return this.cost + f64x2.extract_lane(rise, 0) + f64x2.extract_lane(rise, 1);
  }

  /** The reduced costs of this arc and the next. */
  @inline twoReducedCosts(): v128 {
    const next = changetype<Arc>(changetype<usize>(this) + ARC_BYTES);
    const first = this.rise();
    const second = next.rise();
    const costs = f64x2.add(f64x2(this.cost, next.cost), v128.shuffle<f64>(first, second, 0, 2));
    return f64x2.add(costs, v128.shuffle<f64>(first, second, 1, 3));
  }

  @inline assign(from: Node, to: Node, cost: f64, room: f64): void {
    this.from = from;
    this.to = to;
    this.cost = cost;
    this.room = room;
  }
}

/** The first two nodes are the hubs of the artificial arcs. */
export function isArtificial(first: Node, second: Node): bool {
  return min(changetype<usize>(first), changetype<usize>(second)) < changetype<usize>(nodeAt(2));
}

/**
 * The most that rounding can have put into the arc's reduced cost. Each potential on its cycle was rounded once
 * more than its parent's, and the errors from above the cycle cancel.
 */
export function noiseOf(arc: Arc, isWhole: bool): f64 {
  let first = arc.from;
  let second = arc.to;
  let largest = abs(arc.cost);
  let count = 4;
  if (first.children == 0) first.refresh();
  if (second.children == 0) second.refresh();
  for (; first != second && first.depth + second.depth > 0; count++) {
    largest = max(
      largest,
      max(abs(f64x2.extract_lane(first.kept, 0)), abs(f64x2.extract_lane(second.kept, 0))),
    );
    if (first.depth > second.depth) first = first.parent;
    else second = second.parent;
  }
  return isWhole && largest < 2.0 ** 51 ? 0 : count * largest * 2.0 ** -52;
}

/**
 * Sends all that fits round the arc's cycle: down the tree to `from`, over the arc, and up from `to`. Of the arcs
 * that this fills, the last in that order leaves, which keeps the basis strongly feasible. It is written over `arc`.
 * Gives the number of nodes that were visited.
 */
export function pivot(arc: Arc): i32 {
  const from = arc.from;
  const to = arc.to;
  const cost = arc.cost;
  const room = arc.room;
  if (from.children == 0) from.refresh();
  if (to.children == 0) to.refresh();

  let downTop = from;
  let upTop = to;
  let downRoom: f64 = Infinity;
  let upRoom: f64 = Infinity;
  let downBlock = from;
  let upBlock = to;
  let visits = 0;
  while (downTop != upTop) {
    const downDepth = downTop.depth;
    const upDepth = upTop.depth;
    if (downDepth + upDepth == 0) break;
    if (downDepth >= upDepth) {
      if (downTop.down < downRoom) {
        downRoom = downTop.down;
        downBlock = downTop;
      }
      downTop = downTop.parent;
    }
    if (upDepth >= downDepth) {
      if (upTop.up <= upRoom) {
        upRoom = upTop.up;
        upBlock = upTop;
      }
      upTop = upTop.parent;
    }
    visits++;
  }

  const amount = min(room, min(downRoom, upRoom));
  if (amount > 0) {
    for (let node = from; node != downTop; node = node.parent) {
      node.down -= amount;
      node.up += amount;
    }
    for (let node = to; node != upTop; node = node.parent) {
      node.up -= amount;
      node.down += amount;
    }
  }

  if (upRoom == amount) {
    arc.assign(upBlock.parent, upBlock, -upBlock.step, upBlock.down);
    return visits + rehang(upBlock, to, from, -cost, amount, room - amount);
  }
  if (room == amount) {
    arc.assign(to, from, -cost, room);
    return visits;
  }
  arc.assign(downBlock, downBlock.parent, downBlock.step, downBlock.up);
  return visits + rehang(downBlock, from, to, cost, room - amount, amount);
}

/** The first arc with the least reduced cost, from `at` up to `end`. It has no branch to mispredict. */
export function bestOf(at: usize, end: usize): Arc {
  let least = f64x2.splat(Infinity);
  let best = i32x4.splat(at as i32);
  for (; at + ARC_BYTES < end; at += 2 * ARC_BYTES) {
    const reduced = changetype<Arc>(at).twoReducedCosts();
    best = v128.bitselect(i32x4.splat(at as i32), best, f64x2.lt(reduced, least));
    least = f64x2.pmin(least, reduced);
  }
  const even = f64x2.extract_lane(least, 0);
  const odd = f64x2.extract_lane(least, 1);
  if (at < end && changetype<Arc>(at).reducedCost() < min(even, odd)) return changetype<Arc>(at);
  return changetype<Arc>(
    odd < even ? i32x4.extract_lane(best, 2) + (ARC_BYTES as i32) : i32x4.extract_lane(best, 0),
  );
}
