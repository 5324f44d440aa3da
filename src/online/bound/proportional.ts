// Finds prices for the Adwords LP by proportional allocation.
//
// Each vertex keeps the share β = 1 − price of its bids. Each arrival is split among its bidders in
// proportion to (bid × β)^p, and then β falls where that overspends a budget, and rises, up to 1, where
// it underspends. Every round gives an upper bound (the prices) and a lower one (the split, cut to the
// budgets). It doubles p, which sharpens the split, whenever that is what keeps the two apart. With
// several slots, no bidder's part is more than the whole of one.
import type { Control } from '../../model/control.js';
import { MOST_SLOTS } from '../../model/session-run.js';
import { fingerprintOf } from '../arrival-index.js';
import { type Estimate, keepLargest, type OfferTable, withinBudgets } from './price-bound.js';

const MOST_DOUBLINGS = 14;
/** Momentum is dropped after this many rounds, since the plain steps are slower but sure to converge. */
const MOMENTUM = { most: 0.95, rounds: 2000 };
const LARGEST_LOG_IMBALANCE = 3;
const SMALLEST_LOG_SHARE = -30;
/** A bidder's part is capped at this many times that of the last slot's bidder. By then it has a whole slot anyway. */
const LARGEST_PART = 1e6;

/** The positive offers of each distinct arrival, multiplied by how often it came. */
interface Demand {
  /** An arrival has at most as many slots here as it has offers. */
  slots: Uint8Array;
  start: Int32Array;
  vertices: Int32Array;
  offers: Float64Array;
}

/** The state of the search. Each list has one number for each vertex. */
interface Iterate {
  shares: Float64Array;
  /** log β after the last step, before momentum. */
  stepEnds: Float64Array;
  spending: Float64Array;
}

/** Gives one estimate for each round, without end. */
export function* allocateProportionally(table: OfferTable, control: Control): Generator<Estimate, never> {
  const { budgets } = table;
  const demand = demandOf(table, control);
  const shares = budgets.map(() => 1);
  const iterate = { shares, stepEnds: budgets.map(() => 0), spending: budgets.map(() => 0) };
  for (let round = 0, doublings = 1; ; round++) {
    const bestOffers = allocate(demand, iterate, doublings, control);
    const { upper, lower, blur } = measure(iterate, budgets, bestOffers);
    yield { prices: shares.map((share) => 1 - share), upper, lower, work: demand.offers.length };
    const momentum = round < MOMENTUM.rounds ? Math.min(MOMENTUM.most, (round + 1) / (round + 4)) : 0;
    adjust(iterate, budgets, 2 ** doublings, momentum);
    if (blur > 0.6 * (upper - lower) && doublings < MOST_DOUBLINGS) doublings++;
  }
}

function demandOf(table: OfferTable, control: Control): Demand {
  const { arrivalStart } = table;
  control.reserve(12 * table.vertices.length + 80 * arrivalStart.length);
  const bids = { vertices: table.vertices, bids: table.offers };
  const firstLike = new Map<number, number>();
  const copies = new Int32Array(arrivalStart.length - 1);
  for (let arrival = 0; arrival < copies.length; arrival++) {
    const fingerprint = fingerprintOf(
      bids,
      arrivalStart[arrival],
      arrivalStart[arrival + 1],
      table.slots[arrival],
    );
    const first = firstLike.get(fingerprint) ?? arrival;
    if (copies[first]++ === 0) firstLike.set(fingerprint, first);
    if (arrival % 4096 === 0) control.checkpoint();
  }
  const slots = new Uint8Array(firstLike.size);
  const start = new Int32Array(firstLike.size + 1);
  const vertices = new Int32Array(table.vertices.length);
  const offers = new Float64Array(table.vertices.length);
  let kinds = 0;
  let count = 0;
  for (const arrival of firstLike.values()) {
    for (let entry = arrivalStart[arrival]; entry < arrivalStart[arrival + 1]; entry++) {
      vertices[count] = table.vertices[entry];
      offers[count] = table.offers[entry] * copies[arrival];
      if (offers[count] > 0) count++;
    }
    slots[kinds] = Math.min(table.slots[arrival], count - start[kinds]);
    if (count > start[kinds]) start[++kinds] = count;
  }
  return { slots, start: start.subarray(0, kinds + 1), vertices, offers: offers.subarray(0, count) };
}

/** Splits every arrival, with p = 2^doublings, into `spending`. Gives the sum of the arrivals' best bids × β. */
function allocate(
  { slots, start, vertices, offers }: Demand,
  { shares, spending }: Iterate,
  doublings: number,
  control: Control,
): number {
  // Anything lower gets under a millionth of what the bidder of the last slot gets.
  const cutoff = 1e-6 ** (2 ** -doublings);
  const parts = new Float64Array(shares.length);
  const largest = new Float64Array(MOST_SLOTS);
  let bestOffers = 0;
  spending.fill(0);
  for (let kind = 0; kind + 1 < start.length; kind++) {
    const first = start[kind];
    const size = start[kind + 1] - first;
    const count = slots[kind];
    for (let k = 0; k < size; k++) {
      parts[k] = offers[first + k] * shares[vertices[first + k]];
      keepLargest(largest, count, parts[k]);
    }
    const last = largest[count - 1];
    for (let k = 0; k < size; k++) {
      let part = parts[k] < cutoff * last ? 0 : parts[k] / last;
      for (let doubling = 0; doubling < doublings && part > 0; doubling++) part *= part;
      parts[k] = Math.min(part, LARGEST_PART);
    }
    const scale = scaleToFill(parts, size, count);
    for (let k = 0; k < size; k++)
      spending[vertices[first + k]] += offers[first + k] * Math.min(1, parts[k] * scale);
    for (let slot = 0; slot < count; slot++) {
      bestOffers += largest[slot];
      largest[slot] = 0;
    }
    if (kind % 16_384 === 0) control.checkpoint();
  }
  return bestOffers;
}

/** Finds the factor with which the parts, each cut to 1, add up to `slots`. It is approached from below. */
function scaleToFill(parts: Float64Array, size: number, slots: number): number {
  for (let scale = 0, wasFull = -1; ; ) {
    let full = 0;
    let rest = 0;
    for (let k = 0; k < size; k++) {
      if (parts[k] * scale >= 1) full++;
      else rest += parts[k];
    }
    if (full <= wasFull || full >= slots) return scale;
    scale = (slots - full) / rest;
    if (full + 1 === slots) return scale;
    wasFull = full;
  }
}

/** `blur` is the part of the gap that comes from giving some of an arrival to other than its best bidders. */
function measure(
  { shares, spending }: Iterate,
  budgets: Float64Array,
  bestOffers: number,
): { upper: number; lower: number; blur: number } {
  const sums = { upper: bestOffers, lower: withinBudgets(spending, budgets), blur: bestOffers };
  budgets.forEach((budget, vertex) => {
    sums.upper += budget * (1 - shares[vertex]);
    sums.blur -= shares[vertex] * spending[vertex];
  });
  return sums;
}

/**
 * Takes the step on log β that would balance a vertex if it alone moved, with Nesterov's momentum from the last step's
 * end.
 */
function adjust(
  { shares, stepEnds, spending }: Iterate,
  budgets: Float64Array,
  power: number,
  momentum: number,
): void {
  budgets.forEach((budget, vertex) => {
    if (budget === 0) return;
    const imbalance = Math.log(budget / spending[vertex]);
    const step = Math.max(-LARGEST_LOG_IMBALANCE, Math.min(LARGEST_LOG_IMBALANCE, imbalance)) / power;
    const end = Math.max(SMALLEST_LOG_SHARE, Math.min(0, Math.log(shares[vertex]) + step));
    shares[vertex] = Math.exp(Math.min(0, end + momentum * (end - stepEnds[vertex])));
    stepEnds[vertex] = end;
  });
}
