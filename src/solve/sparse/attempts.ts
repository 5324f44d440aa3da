import type { PairList } from '../../model/problem.js';
import { findEdge } from './adjacency.js';
import type { Meter } from './meter.js';
import { type Graph, Network } from './network.js';
import { settle } from './settle.js';
import type { Shore } from './shore.js';

/** Pairs and column duals to start from. Any of it may be stale or absurd. */
export interface Hint {
  pairs: PairList;
  colDuals: Float64Array;
}

/** Finishes a valid network, or returns why it cannot be done. Without `mayGuess`, only by shortest paths. */
export type Method<Failure> = (network: Network, mayGuess: boolean) => Failure | undefined;

const LARGEST_HINT = 1e100;
/** Rounding costs a pair about 2^-52 of its duals, and a proof may be off by 1e-9 of the chosen costs. */
const LARGEST_GUESS_PER_MEAN_COST = 2 ** 18;
const LARGEST_EXACT_GUESS = 2 ** 49;

/**
 * Solves from the hint, and again with less guesswork if a guess turns out so much larger than the chosen
 * costs that it may have rounded them away. Shortest paths from zero duals move no dual further than needed.
 */
export function solveWithSmallDuals<Failure>(
  graph: Graph,
  hint: Hint | undefined,
  meter: Meter,
  method: Method<Failure>,
): { network: Network; failure: Failure | undefined } {
  for (let attempt = hint ? 0 : 1; ; attempt++) {
    const network = new Network(graph, meter);
    if (hint && attempt === 0) adopt(network, hint);
    else settle(network.leader, 0, meter);
    const failure = method(network, attempt < 2);
    if (failure !== undefined || attempt === 2 || guessesWereSmall(network)) return { network, failure };
    meter.count('restarts');
  }
}

function adopt(network: Network, { pairs, colDuals }: Hint): void {
  const { rows, cols, meter } = network;
  for (let col = 0; col < cols.count; col++) {
    const dual = colDuals[col];
    if (Math.abs(dual) <= LARGEST_HINT) cols.dual[col] = network.isIntegral ? Math.round(dual) : dual;
  }
  network.noteGuess(cols.dual);
  network.isHinted = true;
  for (let index = 0; index < pairs.rows.length; index++) {
    const row = pairs.rows[index];
    const col = pairs.cols[index];
    const edge = findEdge(rows.edges, row, col);
    if (edge < 0 || rows.load[row] === rows.maxLoad[row] || cols.load[col] === cols.maxLoad[col]) continue;
    rows.link(row, col, rows.edges.cost[edge]);
  }
  settle(rows, 0, meter);
}

function guessesWereSmall(network: Network): boolean {
  const { largestGuess, rows, cols } = network;
  if (largestGuess === 0) return true;
  const magnitude = chosenMagnitude(rows) + chargedMagnitude(rows) + chargedMagnitude(cols);
  const meanCost = magnitude / Math.max(1, network.pairCount);
  if (network.isIntegral && magnitude < 2 ** 53) {
    return largestGuess <= Math.min(LARGEST_EXACT_GUESS, LARGEST_GUESS_PER_MEAN_COST * Math.max(1, meanCost));
  }
  return largestGuess <= LARGEST_GUESS_PER_MEAN_COST * meanCost;
}

function chosenMagnitude({ count, slotStart, load, partnerCost }: Shore): number {
  let sum = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    for (let index = 0; index < load[vertex]; index++)
      sum += Math.abs(partnerCost[slotStart[vertex] + index]);
  }
  return sum;
}

function chargedMagnitude({ count, maxLoad, load, penalty }: Shore): number {
  let sum = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    sum += Math.abs(penalty[vertex]) * (maxLoad[vertex] - load[vertex]);
  }
  return sum;
}
