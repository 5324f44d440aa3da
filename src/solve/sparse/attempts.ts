import type { PairList } from '../../model/problem.js';
import { findEdge } from './adjacency.js';
import type { Meter } from './meter.js';
import { type Graph, Network } from './network.js';
import { settle, settleVertex } from './settle.js';
import type { Shore } from './shore.js';

/** Pairs and duals to start from. Any of it may be stale or absurd. */
export interface Hint {
  pairs: PairList;
  rowDuals: Float64Array;
  colDuals: Float64Array;
  sizeDual: number;
}

/** What an attempt may rely on, from the most guesswork to none. */
export type Licence = 'hint' | 'guesses' | 'paths';

/** Finishes a valid network, or returns why it cannot be done. */
export type Method<Failure> = (network: Network, licence: Licence) => Failure | undefined;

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
  for (
    let licence: Licence = hint ? 'hint' : 'guesses';
    ;
    licence = licence === 'hint' ? 'guesses' : 'paths'
  ) {
    const network = new Network(graph, meter);
    if (hint && licence === 'hint') adopt(network, hint);
    else startCold(network);
    const failure = method(network, licence);
    if (failure !== undefined || licence === 'paths' || guessesWereSmall(network))
      return { network, failure };
    meter.count('restarts');
  }
}

/** No pair is used, so any low enough duals are valid. Those of short vertices are set by their first choice. */
function startCold({ leader, meter }: Network): void {
  for (let vertex = 0; vertex < leader.count; vertex++) {
    if (leader.maxLoad[vertex] > 0) leader.dual[vertex] = -Infinity;
    else settleVertex(leader, vertex, 0, meter);
  }
}

function adopt(network: Network, { pairs, rowDuals, colDuals, sizeDual }: Hint): void {
  const { rows, cols, leader, meter } = network;
  const isUsable = (dual: number): boolean => Math.abs(dual) <= LARGEST_HINT;
  if (isUsable(sizeDual)) network.setSizeDual(network.round(sizeDual));
  const { dual } = leader.other;
  for (let vertex = 0; vertex < dual.length; vertex++) {
    const hinted = leader === rows ? colDuals[vertex] : rowDuals[vertex] + network.sizeDual;
    if (isUsable(hinted)) dual[vertex] = network.round(hinted);
  }
  network.noteGuess(dual);
  network.noteGuess([network.sizeDual]);
  for (let index = 0; index < pairs.rows.length; index++) {
    const row = pairs.rows[index];
    const col = pairs.cols[index];
    const edge = findEdge(rows.edges, row, col);
    if (edge < 0 || rows.load[row] === rows.maxLoad[row] || cols.load[col] === cols.maxLoad[col]) continue;
    rows.link(row, col, rows.edges.cost[edge]);
  }
  settle(leader, 0, meter);
}

function guessesWereSmall(network: Network): boolean {
  const { largestGuess, rows, cols } = network;
  if (largestGuess === 0) return true;
  const magnitude = chosenMagnitude(rows) + chargedMagnitude(rows) + chargedMagnitude(cols);
  const meanCost = magnitude / Math.max(1, network.pairCount);
  if (network.resolution === 1 && magnitude < 2 ** 53) {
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
