// The *face* of an instance is the set of its optimal solutions. By complementary slackness optimal duals describe it:
// a pair with r > 0 is out, one with r < 0 is locked, and a load or a count whose dual is not at its price stays as it is.
//
// ../precision/face.ts keeps to a face by cost, which leaves the rules as they are. This one keeps to it by rule, which
// leaves a smaller instance and the costs as they are.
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
import { EdgeCosts } from '../costs/stored.js';
import { LARGEST_LISTED_SHARE } from '../reduce/listed.js';

/** One stage's duals, with what a pair costs in that stage. */
export interface Prices {
  duals: Duals;
  costOf(row: number, col: number, cost: number): number;
  /** Whether the penalties count in this stage. */
  hasCharges?: boolean;
  /** Up to this, a reduced cost is rounding. */
  slack?: number;
}

/** The duals of quotas without `each` join those of their vertices, which spares most pairs a look-up. */
function reducedCosts({ quotas = [] }: Instance, { duals, costOf }: Prices): Prices['costOf'] {
  const { sizeDual, quotaDuals = [] } = duals;
  const joined = { rows: duals.rowDuals.map((dual) => dual + sizeDual), cols: duals.colDuals.slice() };
  const byGroup = quotas.map(({ groupCount }) => new Float64Array(groupCount));
  for (const { quota, group, vertex, dual } of quotaDuals)
    if (vertex === undefined) byGroup[quota][group] = dual;
  for (const [at, { side, groupOf }] of quotas.entries())
    for (let vertex = 0; vertex < groupOf.length; vertex++)
      joined[side][vertex] += byGroup[at][groupOf[vertex]] ?? 0;
  const surcharge = surchargeOf(
    quotas,
    quotaDuals.filter(({ vertex }) => vertex !== undefined),
  );
  const { rows, cols } = joined;
  return (row, col, cost) => costOf(row, col, cost) - rows[row] - cols[col] + (surcharge?.(row, col) ?? 0);
}

/** Narrows a side to the loads at which each vertex's term is least. Undefined if a vertex has another load. */
function narrowedSide(side: Side, name: SideName, { pairs }: Solution, stages: Prices[]): Side | undefined {
  const loads = loadsOf(pairs[name], side.count);
  const [min, max] = [side.min, side.max].map((bound) => spread(bound, new Float64Array(side.count)));
  for (const { duals, hasCharges, slack = 0 } of stages) {
    const ofSide = dualsOf(duals, name);
    const lastStep = hasCharges ? (side.steps?.length ?? 1) - 1 : 0;
    for (let vertex = 0; vertex < side.count; vertex++) {
      const gainAt = (load: number): number => (hasCharges ? stepOf(side, vertex, load) : 0) - ofSide[vertex];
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

  const reduced = stages.map((stage) => reducedCosts(instance, stage));
  const slacks = stages.map(({ slack = 0 }) => slack);
  /** The sign of the first reduced cost that is not 0. */
  const signOf = (row: number, col: number, cost: number): number => {
    for (let at = 0; at < reduced.length; at++) {
      const r = reduced[at](row, col, cost);
      if (Math.abs(r) > slacks[at]) return Math.sign(r);
    }
    return 0;
  };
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
  return count > LARGEST_LISTED_SHARE * costs.mostPairs
    ? costs
    : new EdgeCosts(costs.toEdges(space), costs.colCount);
}
