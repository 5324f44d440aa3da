// From a problem, in the user's sign, to the instance that engines take.
import type { QuotaCount } from '../model/answer.js';
import type { Attribute, Problem, WarmStart } from '../model/problem.js';
import {
  type Amount,
  type Instance,
  mapAmount,
  mostPairs,
  type Quota,
  type QuotaDual,
  type Side,
  simplest,
} from './core/instance.js';
import { meeting } from './costs/conditioned.js';
import type { Costs } from './costs/costs.js';
import { PointCosts } from './costs/points.js';
import { EdgeCosts, MatrixCosts } from './costs/stored.js';
import { locking } from './reduce/locks.js';

export const signOf = (problem: Pick<Problem, 'objective'>): 1 | -1 => (problem.objective === 'min' ? 1 : -1);

/** The pairs that have a value, and cost at most their row's `dearest`. */
export function costsOf(
  problem: Pick<Problem, 'values' | 'objective' | 'rows' | 'cols'>,
  dearest: Amount = Infinity,
): Costs {
  const { values, rows, cols } = problem;
  const sign = signOf(problem);
  if (values.kind === 'dense') return new MatrixCosts(values, rows.count, cols.count, sign, dearest);
  if (values.kind === 'sparse') return new EdgeCosts(values, cols.count, sign, dearest);
  return new PointCosts(values, sign, dearest);
}

function sideOf({ count, minLoad, maxLoad, penalty, steps }: Problem['rows']): Side {
  return {
    count,
    min: minLoad ? simplest(minLoad) : 0,
    max: maxLoad ? simplest(maxLoad) : 1,
    penalty: penalty ? simplest(penalty) : (steps?.[0] ?? 0),
    steps,
  };
}

function attributeOf(problem: Problem, quota: number): Attribute {
  const { side, attribute } = (problem.quotas ?? [])[quota];
  return problem[side].attributes?.get(attribute) as Attribute;
}

function quotasOf(problem: Problem): Quota[] | undefined {
  const bound = (amount: Amount): Amount => (typeof amount === 'number' ? amount : simplest(amount));
  return problem.quotas?.map(({ side, group, each, min, max }, quota) => {
    const { groups, groupOf } = attributeOf(problem, quota);
    return { side, each, groupOf, groupCount: groups.length, only: group, min: bound(min), max: bound(max) };
  });
}

/** A quota's count, as an answer names it. */
export function countOf(problem: Problem, { quota, group, vertex }: QuotaDual): QuotaCount {
  return { quota, group: attributeOf(problem, quota).groups[group], ...(vertex !== undefined && { vertex }) };
}

function negated({ pairs, rowDuals, colDuals, sizeDual }: WarmStart): WarmStart {
  return {
    pairs,
    rowDuals: rowDuals.map((dual) => -dual),
    colDuals: colDuals.map((dual) => -dual),
    sizeDual: -sizeDual,
  };
}

export function instanceOf(problem: Problem): Instance {
  const { size, limit, rowLimits, locked, forbidden, warmStart } = problem;
  const sign = signOf(problem);
  const rows = sideOf(problem.rows);
  const cols = sideOf(problem.cols);
  // With demands nothing bounds how many pairs a column has, and "full" fills the rows.
  if (problem.demands) cols.max = rows.count;
  if (size === 'full') {
    const surplus = problem.demands ? Infinity : mostPairs(cols) - mostPairs(rows);
    if (surplus >= 0) rows.min = rows.max;
    if (surplus <= 0) cols.min = cols.max;
  }
  const all = costsOf(problem);
  const limits = rowLimits ?? limit;
  const allowed =
    limits === undefined
      ? all
      : costsOf(
          problem,
          mapAmount(limits, (value) => sign * value),
        );
  return {
    rows,
    cols,
    ...locking(locked, meeting(problem.conditions, allowed).without(forbidden), all),
    size: size === 'full' ? 'any' : size,
    start: warmStart && sign < 0 ? negated(warmStart) : warmStart,
    pairLoad: problem.pairLoad,
    quotas: quotasOf(problem),
    keep: problem.keep?.pairs.rows.length ? problem.keep : undefined,
    goals: problem.goals,
    tightest: problem.tightest,
    alternates: problem.alternates,
    stopsEarly: problem.onTimeLimit === 'best',
  };
}
