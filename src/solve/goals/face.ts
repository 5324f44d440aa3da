// The *face* of an instance is the set of its optimal solutions. By complementary slackness optimal duals describe it:
// a pair with r > 0 is out, one with r < 0 is locked, and a load or a count whose dual is not at its price stays as it is.
//
// ../precision/face.ts keeps to a face by cost, which leaves the rules as they are. This one keeps to it by rule, which
// leaves a smaller instance and the costs as they are.
import type { PairList } from '../../model/problem.js';
import {
  type Duals,
  dualsOf,
  type Instance,
  loadsOf,
  type Quota,
  SIDES,
  type Side,
  type SideName,
  type Solution,
  simplest,
  sizeOf,
  sortedPairs,
  spread,
  stepOf,
} from '../core/instance.js';
import { countPairs, keyOfDual, rangeOf, surchargeOf } from '../core/quotas.js';
import { compress, findEdge, startsOf } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';
import type { Costs } from '../costs/costs.js';
import { asEdges } from '../costs/stored.js';
import { LARGEST_LISTED_SHARE } from '../reduce/listed.js';

/** A pair costs `worth` in a stage if it has the stage's cost, or with no `cost`, if it is one of `keep`. */
export interface Stage {
  cost?: number;
  worth: number;
}

export interface Prices extends Stage {
  duals: Duals;
  /** In the last stage, the total, each pair has its own cost too, and the penalties count. */
  isTotal?: boolean;
  /** A reduced cost up to this size is taken for rounding. */
  slack?: number;
}

export function membership(
  pairs: PairList | undefined,
  rowCount: number,
): (row: number, col: number) => boolean {
  const edges = pairs && compress(pairs, rowCount, 0);
  return (row, col) => edges !== undefined && findEdge(edges, row, col) >= 0;
}

/** Each vertex's duals side by side. Those of the size and of quotas without `each` have joined them. */
function joinedDuals({ quotas = [], ...sides }: Instance, side: SideName, stages: Prices[]): Float64Array {
  const { length } = stages;
  const joined = new Float64Array(length * sides[side].count);
  for (const [at, { duals }] of stages.entries()) {
    const [own, sizeDual] = [dualsOf(duals, side), side === 'rows' ? duals.sizeDual : 0];
    const ofGroups = duals.quotaDuals?.filter(
      ({ quota }) => quotas[quota].side === side && !quotas[quota].each,
    );
    const surcharge = surchargeOf(quotas, ofGroups);
    for (let vertex = 0; vertex < own.length; vertex++)
      joined[vertex * length + at] = own[vertex] + sizeDual - (surcharge?.(vertex, vertex) ?? 0);
  }
  return joined;
}

/** Gives the sign of a pair's first reduced cost that is not 0. */
function leadingSigns(
  instance: Instance,
  stages: Prices[],
): (row: number, col: number, cost: number) => number {
  const { length } = stages;
  const [rows, cols] = SIDES.map((side) => joinedDuals(instance, side, stages));
  const surcharges = stages.map(({ duals }) =>
    surchargeOf(
      instance.quotas,
      duals.quotaDuals?.filter(({ vertex }) => vertex !== undefined),
    ),
  );
  const hasEach = surcharges.some(Boolean);
  const isKept = membership(instance.keep?.pairs, instance.rows.count);
  const costs = Float64Array.from(stages, ({ cost }) => cost ?? Number.NaN);
  const worths = Float64Array.from(stages, ({ worth }) => worth);
  const shares = Float64Array.from(stages, ({ isTotal }) => (isTotal ? 1 : 0));
  const slacks = Float64Array.from(stages, ({ slack = 0 }) => slack);
  return (row, col, cost) => {
    for (let at = 0; at < length; at++) {
      const counts = Number.isNaN(costs[at]) ? isKept(row, col) : cost === costs[at];
      let reduced =
        shares[at] * cost + (counts ? worths[at] : 0) - rows[row * length + at] - cols[col * length + at];
      if (hasEach) reduced += surcharges[at]?.(row, col) ?? 0;
      if (Math.abs(reduced) > slacks[at]) return Math.sign(reduced);
    }
    return 0;
  };
}

/** Narrows a side to the loads at which each vertex's term is least. It gives undefined if the solution has any other load. */
function narrowedSide(side: Side, name: SideName, { pairs }: Solution, stages: Prices[]): Side | undefined {
  const loads = loadsOf(pairs[name], side.count);
  const [min, max] = [side.min, side.max].map((bound) => spread(bound, new Float64Array(side.count)));
  for (const { duals, isTotal, slack = 0 } of stages) {
    const ofSide = dualsOf(duals, name);
    const lastStep = isTotal ? (side.steps?.length ?? 1) - 1 : 0;
    for (let vertex = 0; vertex < side.count; vertex++) {
      if (min[vertex] === max[vertex] || (!isTotal && ofSide[vertex] === 0)) continue;
      const gainAt = (load: number): number => (isTotal ? stepOf(side, vertex, load) : 0) - ofSide[vertex];
      while (min[vertex] < max[vertex] && gainAt(min[vertex]) > slack)
        min[vertex] = min[vertex] < lastStep ? min[vertex] + 1 : max[vertex];
      while (min[vertex] < max[vertex] && gainAt(max[vertex] - 1) < -slack)
        max[vertex] = Math.max(min[vertex], Math.min(max[vertex] - 1, lastStep));
      if (loads[vertex] < min[vertex] || loads[vertex] > max[vertex]) return undefined;
    }
  }
  return { ...side, min: simplest(min), max: simplest(max) };
}

function narrowedQuotas(quotas: Quota[], { pairs }: Solution, stages: Prices[]): Quota[] | undefined {
  const narrowed = quotas.map((quota) => ({ ...quota, pins: new Map(quota.pins) }));
  const counts = quotas.map((quota) => countPairs(quota, pairs));
  for (const { duals, slack = 0 } of stages) {
    for (const entry of duals.quotaDuals ?? []) {
      if (Math.abs(entry.dual) <= slack) continue;
      const [quota, key] = [narrowed[entry.quota], keyOfDual(quotas, entry)];
      const bound = rangeOf(quota, key)[entry.dual > 0 ? 0 : 1];
      if ((counts[entry.quota].get(key) ?? 0) !== bound) return undefined;
      quota.pins.set(key, bound);
      if (quota.min === 0) quota.min = new Float64Array(quota.groupCount);
    }
  }
  return narrowed;
}

/**
 * The instance whose solutions are those that are best in each of the stages in turn. Undefined unless the duals prove
 * `found` to be one of them. No pair may be used twice.
 */
export function faceOf(
  instance: Instance,
  found: Solution,
  stages: Prices[],
  space: Workspace,
): Instance | undefined {
  const { costs, locked } = instance;
  const [rows, cols] = SIDES.map((name) => narrowedSide(instance[name], name, found, stages));
  const quotas = instance.quotas && narrowedQuotas(instance.quotas, found, stages);
  if (!rows || !cols || (instance.quotas && !quotas)) return undefined;

  const signOf = leadingSigns(instance, stages);
  const chosen = { rowStart: startsOf(found.pairs.rows, rows.count), cols: found.pairs.cols };
  const forced: Record<SideName, number[]> = { rows: [], cols: [] };
  for (const [at, row] of found.pairs.rows.entries()) {
    const col = found.pairs.cols[at];
    const cost = costs.costOf(row, col);
    const sign = Number.isNaN(cost) ? 0 : signOf(row, col, cost);
    if (sign > 0) return undefined;
    if (sign === 0) continue;
    forced.rows.push(row);
    forced.cols.push(col);
  }
  let isProven = true;
  const open = costs.rewritten((row, pairs) => {
    let kept = 0;
    for (let entry = 0; entry < pairs.count; entry++) {
      const col = pairs.cols[entry];
      const sign = signOf(row, col, pairs.costs[entry]);
      if (sign < 0 && findEdge(chosen, row, col) < 0) isProven = false;
      if (sign !== 0) continue;
      pairs.cols[kept] = col;
      pairs.costs[kept++] = pairs.costs[entry];
    }
    return kept;
  });
  const rest = writtenDown(open, space);
  if (!isProven) return undefined;

  const allLocked = sortedPairs(locked, forced);
  const known = { ...compress(locked, rows.count, 0), values: locked.costs };
  const lockedCosts = Float64Array.from(
    allLocked.rows,
    (row, at) =>
      known.values[findEdge(known, row, allLocked.cols[at])] ?? costs.costOf(row, allLocked.cols[at]),
  );
  const size = instance.size === 'any' ? 'any' : sizeOf(found);
  return { ...instance, rows, cols, quotas, costs: rest, locked: { ...allLocked, costs: lockedCosts }, size };
}

/** Reads every pair. A matrix stays a view if a list of its pairs would be nearly as large. */
function writtenDown(costs: Costs, space: Workspace): Costs {
  let count = 0;
  if (costs.isDense)
    costs.forEachRow(space, (_, pairs) => {
      count += pairs.count;
    });
  return count > LARGEST_LISTED_SHARE * costs.mostPairs ? costs : asEdges(costs, space);
}
