import type { Control } from '../../model/control.js';
import type { OnlineAlgorithm } from '../../model/session.js';
import type { Simulation, SimulationResult } from '../../model/session-simulation.js';
import { arrivalDual, isOneToOne, offlineDual } from '../analysis.js';
import { ratioOf } from '../certificate.js';
import { exactSum, fromMillionths } from '../money.js';
import { createPolicy, isRandomized } from '../policies.js';
import { type Experiment, runsNeeded, varies } from './read-simulation.js';
import { summarize } from './statistics.js';

/** Draws a number that is uniform in [0, 1). */
type Random = () => number;

/** The same seed must give the same numbers. */
type SeededRandom = (seed: string) => Random;

/** The duals of RANKING's analysis, summed over the runs. */
interface DualSums {
  offline: Float64Array;
  arrivals: Float64Array;
}

const STEPS_BETWEEN_CHECKPOINTS = 100_000;

/** `bound` is the hindsight bound of the experiment's table. */
export function simulate(
  experiment: Experiment,
  bound: number,
  seededRandom: SeededRandom,
  control: Control,
): Simulation {
  const { runs, seed, order, table, algorithms } = experiment;
  const results = algorithms.map((algorithm) =>
    resultOf(experiment, algorithm, bound, seededRandom, control),
  );
  return { runs, seed, order, bound, exact: table.offline.kind === 'capacities', results };
}

function resultOf(
  experiment: Experiment,
  algorithm: OnlineAlgorithm,
  bound: number,
  seededRandom: SeededRandom,
  control: Control,
): SimulationResult {
  const { market, table, order } = experiment;
  const duals =
    isRandomized(algorithm) && isOneToOne(market, table)
      ? { offline: new Float64Array(market.ids.length), arrivals: new Float64Array(table.slots.length) }
      : undefined;
  const runOnce = createRunner(experiment, algorithm, duals, seededRandom, control);
  const totals = Float64Array.from({ length: runsNeeded(experiment, algorithm) }, runOnce);
  const summary = summarize(totals, bound, varies(order, algorithm));
  const minEdgeDual = duals && smallestEdgeDual(experiment, duals);
  return { algorithm, ...summary, ratio: ratioOf(summary.mean, bound), minEdgeDual };
}

/** Every algorithm draws the same ranks and orders, so that they are compared on the same runs. */
function createRunner(
  { market, table, seed, order }: Experiment,
  algorithm: OnlineAlgorithm,
  duals: DualSums | undefined,
  seededRandom: SeededRandom,
  control: Control,
): () => number {
  const { arrivalStart, slots } = table;
  const [drawRank, drawOrder] = [seededRandom(`ranks:${seed}`), seededRandom(`order:${seed}`)];
  const ranks = new Float64Array(isRandomized(algorithm) ? market.ids.length : 0);
  const sequence = Int32Array.from(table.slots.keys());
  const gains = new Float64Array(table.vertices.length);
  const policy = createPolicy(algorithm, market, (vertex) => ranks[vertex]);
  let steps = 0;
  return () => {
    control.checkpoint();
    market.used.fill(0);
    for (let vertex = 0; vertex < ranks.length; vertex++) ranks[vertex] = drawRank();
    if (order === 'random') shuffle(sequence, drawOrder);
    let matchCount = 0;
    for (const arrival of sequence) {
      const [start, end] = [arrivalStart[arrival], arrivalStart[arrival + 1]];
      for (const { vertex, gain } of policy(table, start, end, slots[arrival])) {
        gains[matchCount++] = gain;
        if (!duals) continue;
        duals.offline[vertex] += offlineDual(gain, ranks[vertex]);
        duals.arrivals[arrival] += arrivalDual(gain, ranks[vertex]);
      }
      steps += 1 + end - start;
      if (steps < STEPS_BETWEEN_CHECKPOINTS) continue;
      steps = 0;
      control.checkpoint();
    }
    return fromMillionths(exactSum(gains.subarray(0, matchCount)));
  };
}

function shuffle(items: Int32Array, random: Random): void {
  for (let last = items.length - 1; last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    const item = items[last];
    items[last] = items[other];
    items[other] = item;
  }
}

/** Gives the least mean dual sum of an edge, as a share of its worth, or undefined if no edge could earn anything. */
function smallestEdgeDual({ market, table, runs }: Experiment, duals: DualSums): number | undefined {
  let smallest = Number.POSITIVE_INFINITY;
  duals.arrivals.forEach((arrivalSum, arrival) => {
    for (let entry = table.arrivalStart[arrival]; entry < table.arrivalStart[arrival + 1]; entry++) {
      const vertex = table.vertices[entry];
      const worth = fromMillionths(market.weights[vertex] * market.limits[vertex]);
      if (worth > 0) smallest = Math.min(smallest, (duals.offline[vertex] + arrivalSum) / runs / worth);
    }
  });
  return Number.isFinite(smallest) ? smallest : undefined;
}
