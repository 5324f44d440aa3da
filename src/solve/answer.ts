// From an outcome to the answer, in the problem's own sign and names.
import type {
  Alternate,
  Answer,
  InfeasibleAnswer,
  Duals as ListedDuals,
  OptimalAnswer,
  Pair,
  SolvedAnswer,
} from '../model/answer.js';
import type { Problem } from '../model/problem.js';
import { ExactSum, Sum } from './core/exact-numbers.js';
import {
  type Duals,
  forEachCharge,
  type Instance,
  loadsOf,
  type Outcome,
  SIDES,
  type Solution,
  verticesWhere,
} from './core/instance.js';
import type { Workspace } from './core/workspace.js';
import { listExactAlternates } from './engines/exact/alternates.js';
import { listAlternates } from './explain/alternates.js';
import { explain } from './explain/conflict.js';
import { OutOfRange } from './explain/out-of-range.js';
import { costsOf, countOf, signOf } from './problem.js';
import { droppedPairs } from './reduce/keep.js';

/** A dual this many times the total is rounded by a tenth of the tolerance. */
const COARSE_DUAL = 2 ** 19;

/** The caller puts the true ones in their place. */
export const NO_STATS: Answer['stats'] = { algorithm: '', solveMs: 0, verifyMs: 0 };

/** Adding 0 turns −0 into 0. */
export function signedList(
  numbers: Float64Array | Int32Array,
  sign: number,
  from = 0,
  count = numbers.length,
): number[] {
  const list = new Array<number>(count);
  for (let at = 0; at < count; at++) list[at] = sign * numbers[from + at] + 0;
  return list;
}

function listed(
  problem: Problem,
  { rowDuals, colDuals, sizeDual, quotaDuals }: Duals,
  sign = 1,
): ListedDuals {
  const duals: ListedDuals = {
    rowDuals: signedList(rowDuals, sign),
    colDuals: signedList(colDuals, sign),
    sizeDual: sign * sizeDual + 0,
  };
  if (problem.quotas)
    duals.quotaDuals = (quotaDuals ?? []).map((entry) => ({
      ...countOf(problem, entry),
      dual: sign * entry.dual,
    }));
  return duals;
}

export function pairOf({ rows, cols }: Problem, row: number, col: number, value: number): Pair {
  const pair: Pair = { row, col, value: value + 0 };
  if (rows.ids) pair.rowId = rows.ids[row];
  if (cols.ids) pair.colId = cols.ids[col];
  return pair;
}

function withIds<Named extends Answer>({ rows, cols }: Problem, answer: Named): Named {
  if (rows.ids) answer.rows = rows.ids;
  if (cols.ids) answer.cols = cols.ids;
  return answer;
}

export function optimalAnswer(
  problem: Problem,
  total: number,
  pairs: Pair[],
  [unmatchedRows, unmatchedCols]: number[][],
  certificate: OptimalAnswer['certificate'],
): OptimalAnswer {
  const { objective, size, rows, cols } = problem;
  return withIds(problem, {
    status: 'optimal',
    objective,
    size,
    shape: [rows.count, cols.count],
    total,
    pairs,
    unmatchedRows,
    unmatchedCols,
    certificate,
    gap: 0,
    tolerance: 0,
    stats: NO_STATS,
  });
}

/** Adds up the terms, and does so again exactly if they overflow on the way. */
export function totalOf(addTerms: (sum: Sum | ExactSum) => void): number {
  for (const Kind of [Sum, ExactSum]) {
    const sum = new Kind();
    addTerms(sum);
    const total = sum.value;
    if (Number.isFinite(total)) return total;
  }
  throw new OutOfRange('total');
}

/** The parts of a total that are not 0. There is no breakdown if the total is just the values, or if a part is past float64. */
export function breakdownOf(terms: Record<string, (sum: Sum) => void>): OptimalAnswer['breakdown'] {
  const partOf = (addTerms: (sum: Sum) => void): number => {
    const sum = new Sum();
    addTerms(sum);
    return sum.value;
  };
  const { values, ...others } = terms;
  const charges = Object.entries(others).map(([name, addTerms]) => [name, partOf(addTerms)] as const);
  if (charges.every(([, amount]) => amount === 0)) return undefined;
  const parts = [['values', partOf(values)] as const, ...charges].filter(([, amount]) => amount !== 0);
  return parts.every(([, amount]) => Number.isFinite(amount)) ? Object.fromEntries(parts) : undefined;
}

/**
 * Whether some dual, such as an idle vertex's, is so far above the total that it would round a reduced cost by more
 * than the tolerance.
 */
function hasCoarseDual({ rowDuals, colDuals }: Solution, total: number): boolean {
  const isCoarse = (dual: number): boolean =>
    Math.abs(dual) > COARSE_DUAL * Math.max(1, Math.abs(total)) && !Number.isSafeInteger(dual);
  return rowDuals.some(isCoarse) || colDuals.some(isCoarse);
}

function answerOfSolution(
  problem: Problem,
  instance: Instance,
  solution: Solution,
  space: Workspace,
): SolvedAnswer {
  const sign = signOf(problem);
  const values = costsOf(problem);
  const pairAt = (row: number, col: number): Pair =>
    pairOf(problem, row, col, sign * values.costOf(row, col));
  const { counts, limit } = solution;
  const { rows, cols } = solution.pairs;
  const pairs = new Array<Pair>(rows.length);
  for (let at = 0; at < rows.length; at++) {
    pairs[at] = pairAt(rows[at], cols[at]);
    if (problem.pairLoad) pairs[at].count = counts?.[at] ?? 1;
  }
  const allowed = limit === undefined ? instance : { ...instance, costs: instance.costs.within(limit) };
  const loads = SIDES.map((side) => loadsOf(solution.pairs[side], instance[side].count, counts));
  const terms: Record<string, (sum: Sum | ExactSum) => void> = {
    values(sum) {
      for (const { value, count } of pairs) sum.add(value, count ?? 1);
    },
    penalties(sum) {
      const charge = (amount: number, times: number): void => sum.add(sign * amount, times);
      for (const [at, name] of SIDES.entries()) {
        const side = instance[name];
        for (let vertex = 0; (side.penalty !== 0 || side.steps) && vertex < side.count; vertex++)
          forEachCharge(side, vertex, loads[at][vertex], charge);
      }
    },
    opening(sum) {
      for (const [col, cost] of problem.demands?.openCost?.entries() ?? [])
        if (loads[1][col] > 0) sum.add(sign * cost, 1);
    },
    changes(sum) {
      if (instance.keep) sum.add(sign * instance.keep.penalty, droppedPairs(allowed, solution));
    },
  };
  const total = totalOf((sum) => {
    for (const addTerms of Object.values(terms)) addTerms(sum);
  });

  const certificate: OptimalAnswer['certificate'] = listed(problem, solution, sign);
  if (solution.stages) certificate.stages = solution.stages.map((stage) => listed(problem, stage));
  if (solution.rests?.length) certificate.rests = solution.rests.map((rest) => listed(problem, rest, sign));
  if (solution.sizeProof) certificate.sizeProof = listed(problem, solution.sizeProof);
  if (solution.limitProof) certificate.limitProof = listed(problem, solution.limitProof);
  const unmatched = loads.map((side) => verticesWhere(side.length, (vertex) => side[vertex] === 0));
  const answer = optimalAnswer(problem, total, pairs, unmatched, certificate);
  const breakdown = breakdownOf(terms);
  if (breakdown) answer.breakdown = breakdown;
  if (limit !== undefined) answer.limit = sign * limit + 0;
  if (problem.alternates) {
    const [rowIds, colIds] = [problem.rows.ids, problem.cols.ids];
    const list = solution.rests || hasCoarseDual(solution, total) ? listExactAlternates : listAlternates;
    answer.alternates = list(allowed, solution, problem.alternates, space, (row, col, reduced) => {
      const value = sign * values.costOf(row, col) + 0;
      const alternate: Alternate = { row, col, value, atLeast: Math.max(0, reduced) };
      if (rowIds) alternate.rowId = rowIds[row];
      if (colIds) alternate.colId = colIds[col];
      return alternate;
    });
  }
  if (!solution.isOpen) return answer;
  // The checker finds the bound and the gap. Until then, a gap of 0 says that the solver knows of no better pairs.
  return { ...answer, status: 'feasible', bound: total, gap: solution.isBest ? 0 : Infinity };
}

export function answerOf(problem: Problem, instance: Instance, outcome: Outcome, space: Workspace): Answer {
  if (outcome.status === 'optimal') return answerOfSolution(problem, instance, outcome, space);
  const { ray, conflict } = explain(problem, instance, outcome.ray, space);
  return infeasibleAnswer(problem, listed(problem, ray), conflict);
}

export function infeasibleAnswer(
  problem: Problem,
  certificate: InfeasibleAnswer['certificate'],
  conflict: InfeasibleAnswer['conflict'],
): InfeasibleAnswer {
  const { objective, size, rows, cols } = problem;
  return withIds(problem, {
    status: 'infeasible',
    objective,
    size,
    shape: [rows.count, cols.count],
    certificate,
    conflict,
    stats: NO_STATS,
  });
}
