// Vertices that can take no pair are left out of the solve, and get their duals afterwards.
import {
  type Amount,
  amountAt,
  amountFrom,
  type Duals,
  dualsOf,
  type Engine,
  highestOf,
  type Instance,
  infeasible,
  type Outcome,
  otherSide,
  pairsWhere,
  positionsOf,
  type Quota,
  SIDES,
  type Side,
  type SideName,
  type Solution,
  verticesWhere,
  zeroDuals,
} from '../core/instance.js';
import { groupsOf, keyOfDual, mostOfQuotaDuals, rangeOf } from '../core/quotas.js';
import type { Workspace } from '../core/workspace.js';
import { forEachCheapest, isCloud } from '../costs/point-tree.js';

/** Some vertices of each side, in rising order. */
export type Members = Record<SideName, number[]>;

function sideAmong({ min, max, penalty, steps, taken }: Side, members: number[]): Side {
  const among = (amount: Amount): Amount =>
    typeof amount === 'number' ? amount : amountFrom(members.length, (at) => amount[members[at]]);
  return {
    count: members.length,
    min: among(min),
    max: among(max),
    penalty: among(penalty),
    steps,
    taken: taken && among(taken),
  };
}

function quotaAmong(quota: Quota, members: Members, instance: Instance): Quota {
  const { side, each, groupOf, groupCount, taken, pins } = quota;
  const among = { ...quota, groupOf: Int32Array.from(members[side], (vertex) => groupOf[vertex]) };
  if (!each || !(taken || pins)) return among;
  const places = positionsOf(members[otherSide(side)], instance[otherSide(side)].count);
  const renumbered = (counts: Map<number, number>): Map<number, number> => {
    const moved = new Map<number, number>();
    for (const [key, count] of counts) {
      const place = places[Math.floor(key / groupCount)];
      if (place >= 0) moved.set((key % groupCount) + groupCount * place, count);
    }
    return moved;
  };
  return { ...among, taken: taken && renumbered(taken), pins: pins && renumbered(pins) };
}

/** Solves an instance without locks on some of its vertices. The duals of the others are 0. */
export function solveAmong(members: Members, engine: Engine, instance: Instance, space: Workspace): Outcome {
  const { rows, cols, costs, start, quotas } = instance;
  if (members.rows.length === rows.count && members.cols.length === cols.count)
    return engine(instance, space);
  const part: Instance = {
    ...instance,
    rows: sideAmong(rows, members.rows),
    cols: sideAmong(cols, members.cols),
    costs: costs.among(members.rows, members.cols),
    quotas: quotas?.map((quota) => quotaAmong(quota, members, instance)),
  };
  if (start) {
    const [rowAt, colAt] = [positionsOf(members.rows, rows.count), positionsOf(members.cols, cols.count)];
    const pairs = pairsWhere(start.pairs, (row, col) => rowAt[row] >= 0 && colAt[col] >= 0);
    part.start = {
      pairs: { rows: pairs.rows.map((row) => rowAt[row]), cols: pairs.cols.map((col) => colAt[col]) },
      rowDuals: Float64Array.from(members.rows, (row) => start.rowDuals[row]),
      colDuals: Float64Array.from(members.cols, (col) => start.colDuals[col]),
      sizeDual: start.sizeDual,
    };
  }
  const ofWhole = (duals: Duals): Duals => {
    const whole = zeroDuals(instance, duals.sizeDual);
    for (const side of SIDES) {
      const [from, to] = [dualsOf(duals, side), dualsOf(whole, side)];
      for (let at = 0; at < from.length; at++) to[members[side][at]] = from[at];
    }
    if (!quotas) return whole;
    whole.quotaDuals = duals.quotaDuals?.map((entry) =>
      entry.vertex === undefined
        ? entry
        : { ...entry, vertex: members[otherSide(quotas[entry.quota].side)][entry.vertex] },
    );
    return whole;
  };
  const found = engine(part, space);
  if (found.status === 'infeasible') return infeasible(ofWhole(found.ray));
  const { pairs, sizeProof } = found;
  return {
    ...found,
    ...ofWhole(found),
    pairs: { rows: pairs.rows.map((at) => members.rows[at]), cols: pairs.cols.map((at) => members.cols[at]) },
    sizeProof: sizeProof && ofWhole(sizeProof),
  };
}

const hasIdle = ({ max }: Side): boolean => (typeof max === 'number' ? max === 0 : max.includes(0));

const idleOf = ({ count, max }: Side): number[] => verticesWhere(count, (at) => amountAt(max, at) === 0);

/** A ray, if a quota asks for a pair of a vertex that can take none. */
function refuteIdleQuota(instance: Instance): Duals | undefined {
  const { quotas = [] } = instance;
  for (const [quota, { side, each, min }] of quotas.entries()) {
    for (const vertex of each && min !== 0 ? idleOf(instance[otherSide(side)]) : []) {
      const group = groupsOf(quotas[quota]).find(
        (at) => rangeOf(quotas[quota], keyOfDual(quotas, { quota, group: at, vertex }))[0] > 0,
      );
      if (group === undefined) continue;
      const ray = { ...zeroDuals(instance), quotaDuals: [{ quota, group, vertex, dual: 1 }] };
      dualsOf(ray, otherSide(side))[vertex] = -1;
      return ray;
    }
  }
  return undefined;
}

export const withoutIdle =
  (engine: Engine): Engine =>
  (instance, space) => {
    if (!hasIdle(instance.rows) && !hasIdle(instance.cols)) return engine(instance, space);
    const unmet = refuteIdleQuota(instance);
    if (unmet) return infeasible(unmet);
    const [rows, cols] = [instance.rows, instance.cols].map(({ count, max }) =>
      verticesWhere(count, (vertex) => amountAt(max, vertex) > 0),
    );
    const outcome = solveAmong({ rows, cols }, engine, instance, space);
    const ray = outcome.status === 'infeasible' ? outcome.ray : outcome.sizeProof;
    if (ray) coverIdleVertices(instance, ray);
    if (outcome.status === 'optimal') priceIdleVertices(instance, outcome, space);
    return outcome;
  };

/** cost − dual − sizeDual, or a little less, but never more: so no rounding leaves the pair negative. */
export function roomBeside(cost: number, dual: number, sizeDual: number): number {
  const room = cost - dual - sizeDual;
  const size = Math.abs(cost) + Math.abs(dual) + Math.abs(sizeDual);
  const isExact =
    size < 2 ** 53 && Number.isInteger(cost) && Number.isInteger(dual) && Number.isInteger(sizeDual);
  // A large cost may be an integer only because the discount of keep was rounded.
  if (isExact) return size < 2 ** 16 ? room : room - 1;
  return room - size * 2 ** -51;
}

/** An idle vertex's dual adds nothing to the bound however low it is. It only keeps its pairs from looking like a gain. */
export function priceIdleVertices(instance: Instance, solution: Solution, space: Workspace): void {
  const { rows, cols, costs } = instance;
  if (!hasIdle(rows) && !hasIdle(cols)) return;
  const { rowDuals, colDuals } = solution;
  const sizeDual = solution.sizeDual + mostOfQuotaDuals(solution.quotaDuals);
  const idleCols = idleOf(cols);
  const isIdleRow = (row: number): boolean => amountAt(rows.max, row) === 0;
  for (const col of idleCols) colDuals[col] = Math.min(0, amountAt(cols.penalty, col));
  for (const row of idleOf(rows)) rowDuals[row] = Math.min(0, amountAt(rows.penalty, row));

  const lowerRow = (row: number, col: number, cost: number): void => {
    rowDuals[row] = Math.min(rowDuals[row], roomBeside(cost, colDuals[col], sizeDual));
  };
  const lowerCol = (row: number, col: number, cost: number): void => {
    const room = roomBeside(cost, rowDuals[row], sizeDual);
    if (room < colDuals[col]) colDuals[col] = room;
  };
  if (isCloud(costs)) {
    const inPlay = rowDuals.map((dual, row) => (isIdleRow(row) ? Number.NaN : dual));
    const isIdleCol = (col: number): boolean => amountAt(cols.max, col) === 0;
    forEachCheapest(costs, { ...solution, rowDuals: inPlay }, 'cols', isIdleCol, space, lowerCol);
    forEachCheapest(costs, solution, 'rows', isIdleRow, space, lowerRow);
    return;
  }
  costs.forEachRow(
    space,
    (row, pairs) => {
      for (let entry = 0; entry < pairs.count; entry++) {
        const col = pairs.cols[entry];
        const cost = pairs.costs[entry];
        if (isIdleRow(row)) lowerRow(row, col, cost);
        else if (amountAt(cols.max, col) === 0) lowerCol(row, col, cost);
      }
    },
    (row) => isIdleRow(row) || idleCols.length > 0,
  );
}

/** Gives the idle vertices duals in a ray that are so low that none of their pairs breaks it. */
function coverIdleVertices(instance: Instance, ray: Duals): void {
  for (const side of SIDES) {
    const highest = Math.max(0, highestOf(dualsOf(ray, otherSide(side))));
    for (const vertex of idleOf(instance[side]))
      dualsOf(ray, side)[vertex] = Math.min(0, -highest - ray.sizeDual - mostOfQuotaDuals(ray.quotaDuals));
  }
}
