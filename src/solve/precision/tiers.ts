// Sentinels first, small costs second. The first solve sees only the sentinels, as small integers, so its duals are
// exact. By complementary slackness they say which pairs and loads all its optima share, and what is still open.
// The second solve chooses among those by the small costs alone. The duals of the two add up to duals of the whole.
import type { Control } from '../../model/control.js';
import type { PairList } from '../../model/problem.js';
import { amountAt, amountFrom, type Bounds } from '../instance/bounds.js';
import { type RowBuffer, rewritten, withoutPairs } from '../instance/costs.js';
import { addWork, type Instance, type Outcome, type Solution, type Solver } from '../instance/instance.js';
import { solveAroundLocks } from '../instance/locks.js';

/** Exact, as an amount is either a multiple of the unit or far below it. */
const upperPart = (amount: number, unit: number): number => Math.trunc(amount / unit);
const lowerPart = (amount: number, unit: number): number => amount - unit * upperPart(amount, unit);

function upperTier(instance: Instance, unit: number): Instance {
  const upperSide = (side: Bounds): Bounds => ({
    ...side,
    penalty: amountFrom(side.count, (vertex) => upperPart(amountAt(side.penalty, vertex), unit)),
  });
  return {
    ...instance,
    rows: upperSide(instance.rows),
    cols: upperSide(instance.cols),
    costs: rewritten(instance.costs, (_, count, { costs }) => {
      for (let entry = 0; entry < count; entry++) costs[entry] = upperPart(costs[entry], unit);
      return count;
    }),
    start: undefined,
  };
}

function lowerSide({ count, min, max, penalty }: Bounds, duals: number[], unit: number): Bounds {
  const pressure = (vertex: number): number => duals[vertex] - upperPart(amountAt(penalty, vertex), unit);
  return {
    count,
    min: amountFrom(count, (vertex) => amountAt(pressure(vertex) < 0 ? max : min, vertex)),
    max: amountFrom(count, (vertex) => amountAt(pressure(vertex) > 0 ? min : max, vertex)),
    penalty: amountFrom(count, (vertex) => lowerPart(amountAt(penalty, vertex), unit)),
  };
}

/** Keeps the pairs whose upper part is at most their duals, at their lower parts. */
function keepOpen(
  { cols, costs }: RowBuffer,
  count: number,
  rowDual: number,
  colDuals: Float64Array,
  unit: number,
): number {
  let kept = 0;
  for (let entry = 0; entry < count; entry++) {
    const col = cols[entry];
    const cost = costs[entry];
    const upper = upperPart(cost, unit);
    cols[kept] = col;
    costs[kept] = cost - unit * upper;
    kept += +(upper <= rowDual + colDuals[col]);
  }
  return kept;
}

function lowerTier(instance: Instance, upper: Solution, unit: number): Instance {
  const { rowDuals, sizeDual } = upper;
  const colDuals = Float64Array.from(upper.colDuals);
  const forced = upper.pairs.filter(
    ({ row, col }) =>
      upperPart(instance.costs.costOf(row, col), unit) < rowDuals[row] + sizeDual + colDuals[col],
  );
  const locked: PairList = {
    rows: Int32Array.from(forced, ({ row }) => row),
    cols: Int32Array.from(forced, ({ col }) => col),
  };
  const open = rewritten(instance.costs, (row, count, pairs) =>
    keepOpen(pairs, count, rowDuals[row] + sizeDual, colDuals, unit),
  );
  return {
    rows: lowerSide(instance.rows, rowDuals, unit),
    cols: lowerSide(instance.cols, upper.colDuals, unit),
    costs: withoutPairs(open, locked),
    locked,
    size: instance.size,
  };
}

export function solveInTiers(
  instance: Instance,
  unit: number,
  solveUpper: Solver,
  solveLower: Solver,
  control: Control,
): Outcome | undefined {
  const upper = solveUpper(upperTier(instance, unit), control);
  if (upper.status === 'infeasible') return upper;
  if (!upper.rowDuals.concat(upper.colDuals, upper.sizeDual).every(Number.isInteger)) return undefined;
  const lower = solveAroundLocks(lowerTier(instance, upper, unit), control, solveLower);
  if (lower.status === 'infeasible') return undefined;
  return {
    status: 'optimal',
    pairs: lower.pairs,
    rowDuals: lower.rowDuals.map((dual, row) => unit * upper.rowDuals[row] + dual),
    colDuals: lower.colDuals.map((dual, col) => unit * upper.colDuals[col] + dual),
    sizeDual: unit * upper.sizeDual + lower.sizeDual,
    sizeProof: upper.sizeProof,
    work: addWork(addWork(upper.work, lower.work), { tiers: 1 }),
  };
}
