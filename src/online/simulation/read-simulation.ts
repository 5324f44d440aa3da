import { MatchproofError, quote } from '../../model/errors.js';
import { ONLINE_ALGORITHMS, type OnlineAlgorithm } from '../../model/session.js';
import type { RunTable } from '../../model/session-run.js';
import { DEFAULT_RUNS, MOST_RUNS, type Simulation } from '../../model/session-simulation.js';
import { invalid, readChoice, readFields, readId, readList, readWholeNumber } from '../fields.js';
import { Market } from '../market.js';
import { isRandomized } from '../policies.js';
import { readArrival } from '../read-arrival.js';
import { readOfflineList, readOverBudget, readVertices, termsOf } from '../read-offline.js';
import { TableBuilder } from '../table-builder.js';

export interface Experiment extends Pick<Simulation, 'runs' | 'seed' | 'order'> {
  market: Market;
  /** The arrivals, of which none has earned anything. */
  table: RunTable;
  algorithms: OnlineAlgorithm[];
}

const FIELDS = ['offline', 'arrivals', 'algorithms', 'runs', 'seed', 'order', 'overBudget'];

/** A simulation may visit this many vertices, arrivals and offers, over all runs of all algorithms. */
const MOST_SIMULATION_STEPS = 5e9;

export function readSimulation(body: unknown, mostVertices: number): Experiment {
  const fields = readFields(body, 'The body', FIELDS);
  const offline = readOfflineList(fields.offline, mostVertices);
  if (offline.length === 0) throw invalid('offline is empty. List at least one vertex.');
  const terms = termsOf('greedy', offline, readOverBudget(fields.overBudget));
  const market = new Market(terms.overBudget);
  market.update(readVertices(offline, terms));
  const experiment: Experiment = {
    market,
    table: readArrivals(fields.arrivals, market),
    algorithms: readAlgorithms(fields.algorithms, market),
    runs: fields.runs === undefined ? DEFAULT_RUNS : readWholeNumber(fields.runs, 'runs', 1, MOST_RUNS),
    seed: readSeed(fields.seed),
    order: fields.order === undefined ? 'given' : readChoice(fields.order, 'order', ['given', 'random']),
  };
  checkSize(experiment);
  return experiment;
}

/** A deterministic algorithm on a fixed order does the same in every run, so one is enough. */
export function runsNeeded({ runs, order }: Experiment, algorithm: OnlineAlgorithm): number {
  return varies(order, algorithm) ? runs : 1;
}

export function varies(order: Experiment['order'], algorithm: OnlineAlgorithm): boolean {
  return order === 'random' || isRandomized(algorithm);
}

function readArrivals(value: unknown, market: Market): RunTable {
  const positionOfId = new Map<string, number>();
  const builder = new TableBuilder(market);
  readList(value, 'arrivals').forEach((each, position) => {
    const place = `arrivals[${position}]`;
    const arrival = readArrival(each, market, place);
    const earlier = positionOfId.get(arrival.id);
    if (earlier !== undefined) {
      throw invalid(`${place}.id repeats ${quote(arrival.id)} of arrivals[${earlier}]. Ids must be unique.`);
    }
    positionOfId.set(arrival.id, position);
    builder.add(arrival, 0, arrival.vertices.length, arrival.slots);
  });
  return builder.table(positionOfId.size, []);
}

/** On weighted vertices `ranking` and `balance` may be asked for: they ignore the weights, and earn them. */
function readAlgorithms(value: unknown, market: Market): OnlineAlgorithm[] {
  const fitting = ONLINE_ALGORITHMS.filter(
    (algorithm) => algorithm === 'greedy' || (algorithm === 'adwords') === (market.overBudget !== undefined),
  );
  if (value === undefined) return fitting;
  const kind = market.overBudget ? 'budgets' : 'capacities';
  const algorithms = readList(value, 'algorithms').map((name, position, all) => {
    const algorithm = readChoice(name, `With ${kind}, algorithms[${position}]`, fitting);
    if (all.indexOf(name) < position) throw invalid(`algorithms[${position}] repeats "${algorithm}".`);
    return algorithm;
  });
  if (algorithms.length === 0) throw invalid('algorithms is empty. Name one, or leave it out for all.');
  return algorithms;
}

function readSeed(seed: unknown): string {
  if (seed === undefined)
    return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) =>
      byte.toString(16).padStart(2, '0'),
    ).join('');
  return Number.isSafeInteger(seed) ? String(seed) : readId(seed, 'seed');
}

function checkSize(experiment: Experiment): void {
  const { market, table, algorithms } = experiment;
  const runs = algorithms.reduce((sum, algorithm) => sum + runsNeeded(experiment, algorithm), 0);
  const steps = runs * (market.ids.length + table.slots.length + table.vertices.length);
  if (steps <= MOST_SIMULATION_STEPS) return;
  throw new MatchproofError(
    'too_large',
    `These runs would visit ${steps} vertices and edges, but the most is ${MOST_SIMULATION_STEPS}. Ask for fewer runs.`,
  );
}
