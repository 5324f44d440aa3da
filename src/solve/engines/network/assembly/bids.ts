// The bids of an auction (Bertsekas). A bid goes up to the bidder's next best choice, and past it only where that is
// less than ε away, so that as ε shrinks almost every pair ends exactly tight.
//
// The loop waits on memory, not on arithmetic. So it has no branch that depends on a price, and it touches the edges
// of a whole batch of bidders first, which lets their cache misses overlap.
import { greater, lesser } from '../../../core/assembly/compare';
import { NOBODY, Side } from './side';

const BATCH = 32;
/** A smaller step would be rounded away, and two bidders could swap places for ever. */
const LEAST_RELATIVE_STEP: f64 = 1e-15;

/** It is exported so that the compiler keeps the loads. */
export let touched: u32 = 0;

function touchEdges(own: Side, head: u32, batchEnd: u32): void {
  const partners = own.partners;
  const costs = own.costs;
  let sum: u32 = 0;
  for (let place = head; place != batchEnd; place++) {
    const first = own.start(own.queued(place));
    const end = own.start(own.queued(place) + 1);
    sum += load<u32>(partners + 4 * first) + load<u32>(partners + 4 * end - 4);
    for (let at = costs + 8 * first; at < costs + 8 * end; at += 64) sum += load<u32>(at);
    sum += load<u32>(costs + 8 * end - 4);
  }
  touched = sum;
}

function swapLanes(lanes: v128): v128 {
  return v128.shuffle<f64>(lanes, lanes, 1, 0);
}

/**
 * Lets queued vertices bid until none waits or `allowance` edges are read, and returns the edges read.
 * `largestRaise` keeps a next best choice that is a sentinel out of the duals.
 */
export function bid(own: Side, other: Side, epsilon: f64, largestRaise: f64, allowance: u32): u32 {
  const partners = own.partners;
  const costs = own.costs;
  const duals = other.duals;
  let head = own.head;
  let tail = own.tail;
  const two = i32x4.splat(2);
  let visits: u32 = 0;
  while (head != tail && visits < allowance) {
    const batchEnd = head + min<u32>(tail - head, BATCH);
    if (batchEnd - head > 1) inline.always(touchEdges(own, head, batchEnd));
    for (; head != batchEnd; head++) {
      const bidder = own.queued(head);
      const first = own.start(bidder);
      const end = own.start(bidder + 1);
      // Each lane keeps its own best and second best. An odd edge out goes first, beside an infinite price.
      let second = f64x2.splat(Infinity);
      let best = second;
      let edge = first;
      let bestEdges = i32x4.splat(edge);
      if ((end - first) & 1) {
        best = f64x2.replace_lane(best, 0, own.cost(edge) - other.dual(own.partner(edge)));
        edge++;
      }
      let edges = i32x4.add(i32x4.splat(edge), i32x4(0, 0, 1, 1));
      for (; edge < end; edge += 2) {
        const at = partners + 4 * edge;
        const firstDual = v128.load64_zero(duals + 8 * load<u32>(at));
        const bothDuals = v128.load64_lane(duals + 8 * load<u32>(at, 4), firstDual, 1);
        const values = f64x2.sub(v128.load(costs + 8 * edge), bothDuals);
        bestEdges = v128.bitselect(edges, bestEdges, f64x2.lt(values, best));
        second = f64x2.pmin(second, f64x2.pmax(best, values));
        best = f64x2.pmin(best, values);
        edges = i32x4.add(edges, two);
      }
      visits += end - first + 1;
      const otherBest = swapLanes(best);
      const wonEdge = i32x4.extract_lane(
        v128.bitselect(swapLanes(bestEdges), bestEdges, f64x2.lt(otherBest, best)),
        0,
      );
      const bestValue = f64x2.extract_lane(f64x2.pmin(best, otherBest), 0);
      second = f64x2.pmin(f64x2.pmin(second, swapLanes(second)), f64x2.pmax(best, otherBest));
      const nextValue = f64x2.extract_lane(second, 0);
      const penalty = own.penalty(bidder);
      if (bestValue >= penalty) {
        if (penalty < Infinity) own.setDual(bidder, penalty);
        continue;
      }
      const step = epsilon + abs(bestValue) * LEAST_RELATIVE_STEP;
      const fair = inline.always(lesser(nextValue, bestValue + largestRaise));
      const offer = inline.always(lesser(inline.always(greater(fair, bestValue + step)), penalty));
      const won = own.partner(wonEdge);
      const loser = other.mate(won);
      other.setDual(won, own.cost(wonEdge) - offer);
      other.setMate(won, bidder);
      own.setDual(bidder, offer);
      own.setOvershoot(bidder, offer - nextValue);
      own.setMate(bidder, won);
      // With no loser, these two land on a spare word before the list, and past the queue's tail.
      own.setMate(loser, NOBODY);
      own.setQueued(tail, loser);
      tail += <u32>(loser != NOBODY);
    }
  }
  own.head = head;
  own.tail = tail;
  return visits;
}

/** Frees the pairs whose bids went more than ε past the next best choice. */
export function releaseOvershot(own: Side, other: Side, epsilon: f64): void {
  for (let vertex = 0; vertex < own.count; vertex++) {
    const mate = own.mate(vertex);
    if (own.overshoot(vertex) <= epsilon || mate == NOBODY) continue;
    own.enqueue(vertex);
    other.enqueue(mate);
    own.setMate(vertex, NOBODY);
    other.setMate(mate, NOBODY);
    // If the other side wins it before it bids again, nothing else would take the excess back.
    own.setDual(vertex, own.dual(vertex) - own.overshoot(vertex));
    own.setOvershoot(vertex, 0);
  }
}
