import { solveAndCertify } from '../../certify.js';
import type { Control } from '../../model/control.js';
import type { Problem, SparseValues } from '../../model/problem.js';
import type { RunTable } from '../../model/session-run.js';
import { exactSum, fromMillionths } from '../money.js';
import type { HindsightBound } from './index.js';

type Capacities = Extract<RunTable['offline'], { kind: 'capacities' }>;

const NO_PAIRS = { rows: new Int32Array(), cols: new Int32Array() };

/** The offline optimum. The price of a vertex is its dual, as a share of its weight. */
export function matchingBound(table: RunTable, offline: Capacities, control: Control): HindsightBound {
  const { capacities, weights } = offline;
  // Small whole values keep the solver's arithmetic exact.
  const unit = weights.reduce(greatestCommonDivisor, 0) || 1;
  const problem: Problem = {
    rows: { count: table.gains.length },
    cols: { count: capacities.length, maxLoad: Int32Array.from(capacities) },
    values: edgesOf(table, offline, unit, control),
    objective: 'max',
    size: 'any',
    locked: NO_PAIRS,
    forbidden: NO_PAIRS,
    algorithm: 'auto',
    trace: false,
  };
  const answer = solveAndCertify(problem, control);
  if (answer.status !== 'optimal') throw new Error('A matching of any size was called infeasible.');
  const prices = weights.map((weight, vertex) =>
    capacities[vertex] === 0 ? 1 : priceOf(answer.certificate.colDuals[vertex], weight / unit),
  );
  return { bound: fromMillionths(exactSum(answer.pairs.map((pair) => weights[pair.col]))), prices };
}

/** Rounded up, since a price that is too low would be multiplied by the number of arrivals. */
function priceOf(dual: number, weight: number): number {
  if (dual <= 0 || weight === 0) return 0;
  const price = Math.min(1, dual / weight);
  return weight * (1 - price) > weight - dual ? Math.min(1, price + Number.EPSILON) : price;
}

function edgesOf(
  table: RunTable,
  { capacities, weights }: Capacities,
  unit: number,
  control: Control,
): SparseValues {
  const { arrivalStart, vertices } = table;
  control.reserve(12 * vertices.length + 4 * arrivalStart.length);
  const rowStart = new Int32Array(arrivalStart.length);
  const cols = new Int32Array(vertices.length);
  let count = 0;
  for (let arrival = 0; arrival + 1 < arrivalStart.length; arrival++) {
    for (let entry = arrivalStart[arrival]; entry < arrivalStart[arrival + 1]; entry++) {
      const vertex = vertices[entry];
      if (capacities[vertex] > 0 && weights[vertex] > 0) cols[count++] = vertex;
    }
    cols.subarray(rowStart[arrival], count).sort();
    rowStart[arrival + 1] = count;
    if (arrival % 4096 === 0) control.checkpoint();
  }
  const values = new Float64Array(count);
  for (let edge = 0; edge < count; edge++) values[edge] = weights[cols[edge]] / unit;
  return { kind: 'sparse', rowStart, cols: cols.subarray(0, count), values };
}

function greatestCommonDivisor(first: number, second: number): number {
  return second === 0 ? first : greatestCommonDivisor(second, first % second);
}
