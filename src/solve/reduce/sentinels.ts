// Sentinels are huge costs that stand for "only if nothing else will do". In general they take two solves, and auctions
// are slow at the first. Two forms of matrix, and edges with a common sentinel, take one solve with no huge number in it.

import type { PairList } from '../../model/problem.js';
import {
  type Attempt,
  amountAt,
  bySide,
  type Duals,
  dualsOf,
  hasFlowRules,
  type Instance,
  isFilled,
  loadsOf,
  mostPairs,
  otherSide,
  SIDES,
  type SideName,
  type Solution,
  sortedPairs,
  verticesWhere,
  zeroDuals,
} from '../core/instance.js';
import { evenlySpaced, scatteredCosts } from '../core/sample.js';
import type { Workspace } from '../core/workspace.js';
import { asEdges } from '../costs/stored.js';
import { LARGE, WIDE_BREAK } from '../precision/magnitudes.js';
import { LARGEST_LISTED_SHARE } from './listed.js';
import { withSmallerSentinels } from './smaller-sentinels.js';

/** The share of a sample this large is off by 0.03 or so. */
const SAMPLED_PAIRS = 256;
const MOST_SIZES = 16;

interface Sentinels {
  least: number;
  /** The share of all pairs that have a smaller cost. */
  realShare: number;
}

/** Whether the sizes are a few round figures, give or take a small cost added to them. */
const areSentinels = (sizes: Float64Array): boolean =>
  new Set(sizes.map((size) => Math.round(Math.log2(size) * 4096))).size <= MOST_SIZES;

/** Declines unless a sample shows one of the forms. `solve` must keep large and small costs apart itself. */
export const aroundSentinels =
  (solve: Attempt): Attempt =>
  (instance, space) => {
    const sentinels = findSentinels(instance);
    if (!sentinels) return undefined;
    const { least, realShare } = sentinels;
    const found = instance.costs.isDense
      ? (realShare < LARGEST_LISTED_SHARE && withSentinelsLast(solve, instance, least, space)) ||
        withoutSentinelLines(solve, instance, least, space)
      : withSmallerSentinels(solve, instance, least, space);
    return found && { ...found, isPrecise: true };
  };

/** Samples scattered pairs, and a matrix's middle row and column, which cross every whole line of sentinels. */
function findSentinels({ costs }: Instance): Sentinels | undefined {
  const { rowCount, colCount, isDense } = costs;
  const sample = isDense
    ? scatteredCosts(costs, SAMPLED_PAIRS)
    : evenlySpaced(rowCount, SAMPLED_PAIRS / 8).flatMap((row) => {
        const pairs = costs.readRow(row);
        return [...pairs.costs.subarray(0, Math.min(pairs.count, 8))];
      });
  for (let row = 0; isDense && row < rowCount; row += 1 + (rowCount >> 12))
    sample.push(costs.costOf(row, colCount >> 1));
  for (let col = 0; isDense && col < colCount; col += 1 + (colCount >> 12))
    sample.push(costs.costOf(rowCount >> 1, col));
  if (!sample.some((cost) => cost >= LARGE)) return undefined;

  const sizes = Float64Array.from(
    sample.filter((cost) => Math.abs(cost) > 0),
    Math.abs,
  ).sort();
  // Real pairs may be too rare for the sample, which then holds one value.
  const below = (at: number): number => sizes[at - 1] ?? (sizes[0] === sizes.at(-1) ? 0 : Infinity);
  const first = sizes.findIndex((size, at) => size >= LARGE && size > WIDE_BREAK * below(at));
  if (first < 0 || !areSentinels(sizes.subarray(first)) || sample.some((cost) => cost <= -sizes[first]))
    return undefined;
  const least = sizes[first];
  return {
    least,
    realShare: sample.slice(0, SAMPLED_PAIRS).filter((cost) => cost < least).length / SAMPLED_PAIRS,
  };
}

/**
 * A vertex that must be filled, and has only sentinels, pays the least of them whatever it takes. That much comes off
 * its costs and goes into its dual. Undefined where there is no such vertex.
 */
function withoutSentinelLines(
  solve: Attempt,
  instance: Instance,
  sentinel: number,
  space: Workspace,
): Solution | undefined {
  for (const side of SIDES) {
    const { count, min, max } = instance[side];
    const partnerCount = instance[otherSide(side)].count;
    const leastOf = (vertex: number): number => {
      let least = Infinity;
      // In strides, as real pairs tend to lie together.
      for (let lap = 0; lap < 64; lap++) {
        for (let at = lap; at < partnerCount; at += 64) {
          const cost =
            side === 'rows' ? instance.costs.costOf(vertex, at) : instance.costs.costOf(at, vertex);
          space.visit(1);
          if (cost < sentinel) return 0;
          if (cost < least) least = cost;
        }
      }
      return least < Infinity ? least : 0;
    };
    const offsets = Float64Array.from({ length: count }, (_, at) =>
      amountAt(min, at) === amountAt(max, at) ? leastOf(at) : 0,
    );
    if (!offsets.some(Boolean)) continue;
    const costs = instance.costs.less(side, offsets);
    const found = solve({ ...instance, costs, start: undefined }, space);
    if (found?.status !== 'optimal' || found.isOpen) return undefined;
    space.count('sentinelLines');
    for (const [vertex, offset] of offsets.entries()) dualsOf(found, side)[vertex] += offset;
    return found;
  }
  return undefined;
}

/**
 * Where the smaller side is to be filled, the real pairs that fill most of it are the best start, if sentinels of the
 * least size can do the rest. The duals of those pairs, plus so much of their size's ray as makes a pair worth a
 * sentinel, prove it. Undefined where any of that fails.
 */
function withSentinelsLast(
  solve: Attempt,
  instance: Instance,
  least: number,
  space: Workspace,
): Solution | undefined {
  const { rows, cols, size } = instance;
  const side = mostPairs(rows) <= mostPairs(cols) ? 'rows' : 'cols';
  const fills =
    size === 'any' ? isFilled(instance[side]) : size === 'maximum' || size === mostPairs(instance[side]);
  if (!fills || hasFlowRules(instance) || rows.penalty !== 0 || cols.penalty !== 0) return undefined;
  const found = space.scope(() => {
    const real = instance.costs.within(least * (1 - 2 ** -52));
    const costs = asEdges(real, space);
    const [freeRows, freeCols] = [rows, cols].map((own) => ({ ...own, min: 0 }));
    return solve(
      { ...instance, rows: freeRows, cols: freeCols, costs, size: 'maximum', start: undefined },
      space,
    );
  });
  if (
    found?.status !== 'optimal' ||
    found.isOpen ||
    found.sizeProof?.sizeDual !== 1 ||
    found.sizeDual > least
  )
    return undefined;
  const ray = found.sizeProof;
  const rise = found.pairs.rows.length < mostPairs(instance[side]) ? least - found.sizeDual : 0;
  const duals = {
    rowDuals: found.rowDuals.map((dual, row) => dual + rise * ray.rowDuals[row]),
    colDuals: found.colDuals.map((dual, col) => dual + rise * ray.colDuals[col]),
    sizeDual: rise > 0 ? least : found.sizeDual,
  };
  const pairs = filledWith(least, side, found.pairs, duals, instance, space);
  if (!pairs) return undefined;
  space.count('sentinelsLast');
  const solution: Solution = { status: 'optimal', pairs, ...duals };
  if (size === 'any') {
    for (const [vertex, dual] of dualsOf(duals, side).entries())
      dualsOf(solution, side)[vertex] = dual + duals.sizeDual;
    solution.sizeDual = 0;
  } else if (size === 'maximum') {
    solution.sizeProof = zeroDuals(instance, 1);
    dualsOf(solution.sizeProof, side).fill(-1);
  }
  return solution;
}

/** Fills `side` with pairs that cost `sentinel`, between vertices whose duals are 0, first for the others' minimums. */
function filledWith(
  sentinel: number,
  side: SideName,
  pairs: PairList,
  duals: Duals,
  instance: Instance,
  space: Workspace,
): PairList | undefined {
  const [own, other] = [instance[side], instance[otherSide(side)]];
  const [ownLoads, otherLoads] = [
    loadsOf(pairs[side], own.count),
    loadsOf(pairs[otherSide(side)], other.count),
  ];
  const added = bySide(side, [] as number[], [] as number[]);
  const taken = new Set<number>();
  for (const wanted of [other.min, other.max]) {
    const hasRoom = (partner: number): boolean => otherLoads[partner] < amountAt(wanted, partner);
    const open = verticesWhere(other.count, (at) => hasRoom(at) && dualsOf(duals, otherSide(side))[at] === 0);
    for (let vertex = 0, first = 0; vertex < own.count; vertex++) {
      while (first < open.length && !hasRoom(open[first])) first++;
      for (
        let at = first;
        at < open.length &&
        ownLoads[vertex] < amountAt(own.max, vertex) &&
        dualsOf(duals, side)[vertex] === 0;
        at++
      ) {
        const { rows: row, cols: col } = bySide(side, vertex, open[at]);
        const key = row * instance.cols.count + col;
        space.visit(1);
        if (!hasRoom(open[at]) || instance.costs.costOf(row, col) !== sentinel || taken.has(key)) continue;
        taken.add(key);
        added.rows.push(row);
        added.cols.push(col);
        ownLoads[vertex]++;
        otherLoads[open[at]]++;
      }
    }
  }
  const isMet =
    ownLoads.every((load, at) => load === amountAt(own.max, at)) &&
    otherLoads.every((load, at) => load >= amountAt(other.min, at));
  return isMet ? sortedPairs(pairs, added) : undefined;
}
