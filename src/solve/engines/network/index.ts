// The network engine: listed edges, loads of 1, any penalties, and any number of pairs.
//
// Method. Successive shortest paths with potentials (Edmonds and Karp 1972; Tomizawa 1971), from each vertex that
// wants a pair. When the searches prove slow, an ε-scaling auction in which both sides bid (Bertsekas, Castañón and
// Tsaknakis 1993) finds better duals, and the paths go on from those.
//
// Invariants. With r = cost − both duals, the state is *valid* when r ≥ 0 on every pair, r = 0 on the used ones, and no
// dual is above its vertex's penalty. A vertex *waits* when it is unmatched and its dual is below its penalty. Every
// step keeps the state valid, an auction only to within ε. A valid state in which nobody waits is optimal.
import type { WarmStart } from '../../../model/problem.js';
import { withFewerGuesses } from '../../core/guesses.js';
import {
  bySide,
  capDuals,
  type Duals,
  dualsOf,
  type Engine,
  infeasible,
  otherSide,
  type Solution,
} from '../../core/instance.js';
import { hallRay } from '../../core/rays.js';
import { type CompressedRows, findEdge } from '../../core/rows.js';
import { improveDualsByAuction, type Pace } from './auction.js';
import { Network, NOBODY, type Side } from './network.js';

/** A solve reads its graph about so often. It only serves to report progress. */
const TYPICAL_READS = 30;
/** Each auction works at the scale of the paths before it, so costs of very different sizes may need several. */
const MOST_AUCTIONS = 4;
/** The searches' pace is judged after this share of a read of the graph, and this many edges more. */
const WINDOW = { share: 1 / 32, visits: 10_000 };
/**
 * Searches get dearer as they go on, so with many left, a forecast of one read of the graph already means far more.
 * With fewer left than this the forecast is nearer the truth, and has to be higher in proportion.
 */
const MANY_SEARCHES = 2000;
/** Sums of such duals stay far from overflow. */
const LARGEST_HINT = 1e100;
/** Rounding costs a pair about 2^-52 of its duals, and a proof may be off by 1e-9 of the chosen costs. */
const LARGEST_GUESS_PER_MEAN_COST = 2 ** 18;
const LARGEST_EXACT_GUESS = 2 ** 49;

export const solveNetwork: Engine = withFewerGuesses((instance, space, mayGuess) => {
  const { start } = instance;
  space.enter('network');
  const edges = instance.costs.toEdges(space);
  space.expect(TYPICAL_READS * edges.cols.length);
  const network = new Network(instance, edges, space);
  space.offer(() => network.state());
  if (start) adopt(network, start);
  // No pair is used, so any low enough duals are valid. Each vertex gets its own with its first choice.
  else network.sides[0].duals.fill(-Number.MAX_VALUE);

  const ray = matchAll(network, mayGuess ? MOST_AUCTIONS : 0);
  if (ray) return infeasible(ray);
  const solution: Solution = { status: 'optimal', ...network.state() };
  const paid = tightenPairs(solution, edges) + chargesOf(network);
  capDuals(solution, instance);
  return guessesWereSmall(network, paid, solution.pairs.rows.length) ? solution : undefined;
});

/** Takes a valid state to an optimal one, or shows that the minimums cannot be met. */
function matchAll(network: Network, auctions: number): Duals | undefined {
  // A search makes no vertex wait, so one pass over each side is enough.
  for (const side of network.sides) {
    const end = searchSide(network, side, auctions > 0);
    if (end === 'no path') return rayOfSearch(network, side);
    if (end !== 'matched') return improveDualsByAuction(network, end) ?? matchAll(network, auctions - 1);
  }
  return undefined;
}

/** Searches from each waiting vertex. If the rest would cost more than an auction, it stops and gives the searches' pace. */
function searchSide(network: Network, side: Side, mayStall: boolean): 'matched' | 'no path' | Pace {
  const { calls, space, extent } = network;
  const other = network.otherThan(side);
  calls.queueWaiting(side.at);
  if (side.waiting === 0) return 'matched';
  network.edgesOf(side);
  space.visit(Math.ceil((extent * side.waiting) / side.count));
  calls.takeFreePairs(side.at, other.at);
  while (side.waiting > 0) {
    const visits = calls.search(side.at, other.at, WINDOW.share * extent + WINDOW.visits);
    if (visits < 0) return 'no path';
    space.visit(visits);
    space.count('searches', calls.searchCount.value);
    const visitsPerSearch = visits / calls.searchCount.value;
    const left = side.waiting;
    if (!mayStall || visitsPerSearch * left <= (1 + MANY_SEARCHES / left) * extent) continue;
    // Pure ties give an auction no scale, and on costs that are not round it would only blur them.
    const lengths = network.lengths.subarray(0, calls.lengthCount.value).sort();
    const pathLength = lengths[lengths.length >> 1] ?? 1 / network.resolution;
    if (pathLength > 0) return { pathLength, visitsPerSearch };
  }
  return 'matched';
}

/** All that a failed search has reached is taken, and its root still needs a partner. */
function rayOfSearch(network: Network, side: Side): Duals {
  const other = network.otherThan(side);
  const full: number[] = [];
  for (let vertex = network.calls.reachedAt(0); vertex >= 0; vertex = network.calls.reachedAt(full.length))
    full.push(vertex);
  const needy = [side.firstWaiting, ...full.map((vertex) => other.mates[vertex])];
  return hallRay(bySide(side.name, side, other), side.name, needy, full);
}

function adopt(network: Network, start: WarmStart): void {
  const [own, other] = network.sides;
  const hinted = dualsOf(start, otherSide(own.name));
  for (let vertex = 0; vertex < other.count; vertex++)
    if (Math.abs(hinted[vertex]) <= LARGEST_HINT) other.duals[vertex] = hinted[vertex];
  const [vertices, partners] = [start.pairs[own.name], start.pairs[other.name]];
  for (let at = 0; at < vertices.length; at++) {
    if (own.mates[vertices[at]] !== NOBODY || other.mates[partners[at]] !== NOBODY) continue;
    own.mates[vertices[at]] = partners[at];
    other.mates[partners[at]] = vertices[at];
  }
  network.adoptGuess();
}

/** Takes the rounding out of each used pair's reduced cost, and gives the summed sizes of their costs. */
function tightenPairs({ pairs, rowDuals, colDuals }: Solution, edges: CompressedRows): number {
  let paid = 0;
  for (let at = 0; at < pairs.rows.length; at++) {
    const cost = edges.values[findEdge(edges, pairs.rows[at], pairs.cols[at])];
    rowDuals[pairs.rows[at]] = cost - colDuals[pairs.cols[at]];
    paid += Math.abs(cost);
  }
  return paid;
}

function chargesOf({ sides }: Network): number {
  let charged = 0;
  for (const { count, mates, penalties } of sides)
    for (let vertex = 0; vertex < count; vertex++)
      if (mates[vertex] === NOBODY) charged += Math.abs(penalties[vertex]);
  return charged;
}

function guessesWereSmall(network: Network, paid: number, pairCount: number): boolean {
  if (network.largestGuess === 0) return true;
  const meanCost = paid / Math.max(1, pairCount);
  const isExact = network.resolution === 1 && paid < 2 ** 53;
  const largest = LARGEST_GUESS_PER_MEAN_COST * (isExact ? Math.max(1, meanCost) : meanCost);
  return network.largestGuess <= Math.min(largest, isExact ? LARGEST_EXACT_GUESS : Infinity);
}
