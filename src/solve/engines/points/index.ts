// The points engine: costs that are a metric's, loads of 1 and any number of pairs, in linear memory.
//
// Method. No matrix is made: a point asks a k-d tree of the other side for its few best partners, and a bound for
// the rest (costs/assembly/). Shortest augmenting paths over those candidates decide the answer. Where they would be
// slow, an ε-scaling auction finds prices to go on from (Bertsekas 1988; for both sides in turn, Bertsekas, Castañon
// and Tsaknakis 1993), itself started from the prices of ever coarser clouds (Mérigot 2011). Points on a line
// start from their sorted order.
//
// Words. A *price* is minus a dual, so a pair's reduced cost is its cost plus both prices. A point's *floor* is minus
// its penalty, or −∞ if it must be matched. The two sides are alike: while one *seeks*, the other's points are its
// *targets*, and a target's *value* is the pair's cost plus its price. A point *waits* if it has no partner and is
// above its floor.
//
// Invariants. No price is below its floor. A chosen pair's reduced cost is 0, and no other pair's is below −2ε. While
// one side seeks, the targets' prices only rise and none of them loses its partner. So bounds stay true, and nobody
// waits once both sides have had a turn. In the end ε is 0, or among ties it is far below the certificate's tolerance.
import { MatchproofError } from '../../../model/errors.js';
import type { WarmStart } from '../../../model/problem.js';
import { withFewerGuesses } from '../../core/guesses.js';
import {
  allVertices,
  amountAt,
  bySide,
  type Duals,
  dualsOf,
  type Engine,
  type Instance,
  infeasible,
  leadingSide,
  leastPairs,
  otherSide,
  SIDES,
  type SideName,
  sortedPairs,
  verticesWhere,
} from '../../core/instance.js';
import { hallRay } from '../../core/rays.js';
import type { Workspace } from '../../core/workspace.js';
import { measureOf } from '../../costs/metrics.js';
import { type Cloud, coverInTrees } from '../../costs/point-tree.js';
import { Kernel, type Level, type Points } from './kernel.js';
import { startOnLine } from './line.js';
import { resetPrices } from './prices.js';
import { Overflow, Solver } from './strategy.js';

/** A dual above this is no use as a hint, and its sums could overflow. */
const LARGEST_HINT = 1e150;

/** The costs must be a `Cloud`. */
export const solvePoints: Engine = (instance, space) => {
  space.enter('points');
  const costs = instance.costs as Cloud;
  const ray = instance.isFeasible ? undefined : findShortage(instance, costs, space);
  if (ray) return infeasible(ray);
  try {
    return solveFeasible(instance, space);
  } catch (error) {
    if (!(error instanceof Overflow)) throw error;
    throw new MatchproofError(
      'numeric_range',
      'Sums of these distances overflow float64. Scale the points down.',
    );
  }
};

const solveFeasible = withFewerGuesses((instance, space, mayGuess) => {
  const costs = instance.costs as Cloud;
  const lead = leadingSide(instance) ?? 'rows';
  // Where pairs are banned or kept, the caller's hint knows more than the line does.
  const hasBetterHint = instance.start && costs.geometry.exceptions.length > 0;
  const onLine = mayGuess && !hasBetterHint ? startOnLine(costs.geometry, lead, space) : undefined;
  const start = onLine ?? instance.start;
  const kernel = new Kernel(costs, space);
  const [seekers, targets] = [lead, otherSide(lead)].map((side) => kernel.open(instance, side));
  const level = { seekers, targets };
  resetPrices(level);
  if (costs.mostPairs === 0) {
    seekers.prices.set(seekers.floors);
    return { status: 'optimal', ...stateOf(level, lead) };
  }
  const measure = measureOf(costs.geometry.points);
  const solver = new Solver(kernel, level, space, {
    valueAt(seeker, target) {
      const { rows, cols } = bySide(lead, seekers.indices[seeker], targets.indices[target]);
      return measure(rows, cols);
    },
    onBetter: () => offer(level, lead, space),
  });
  try {
    if (start) loadStart(start, costs, lead, level, kernel);
    if (!solver.solve(mayGuess, onLine !== undefined) && mayGuess) return undefined;
  } finally {
    kernel.countWork();
  }
  return { status: 'optimal', ...stateOf(level, lead) };
});

/** The pairs and duals, in the instance's terms. */
function stateOf({ seekers, targets }: Level, lead: SideName): WarmStart {
  const matched = verticesWhere(seekers.count, (point) => seekers.partners[point] >= 0);
  const own = matched.map((point) => seekers.indices[point]);
  const other = matched.map((point) => targets.indices[seekers.partners[point]]);
  const { rows: rowDuals, cols: colDuals } = bySide(lead, dualsByVertex(seekers), dualsByVertex(targets));
  return { pairs: sortedPairs(bySide(lead, own, other)), rowDuals, colDuals, sizeDual: 0 };
}

/** Keeps a copy of the partners and the targets' prices for a deadline, as the next phase undoes most pairs. */
function offer({ seekers, targets }: Level, lead: SideName, space: Workspace): void {
  if (space.keptMs === 0) return;
  const copy = {
    seekers: { ...seekers, partners: seekers.partners.slice(), prices: seekers.prices.map(() => Number.NaN) },
    targets: { ...targets, prices: targets.prices.slice() },
  };
  space.offer(() => stateOf(copy, lead));
}

function dualsByVertex({ count, indices, prices }: Points): Float64Array {
  const duals = new Float64Array(count);
  for (let point = 0; point < count; point++) duals[indices[point]] = 0 - prices[point];
  return duals;
}

/** Gives Hall's ray if a side cannot meet its minimums. If each can, both can at once (Mendelsohn and Dulmage). */
function findShortage(instance: Instance, costs: Cloud, space: Workspace): Duals | undefined {
  const { dearest, exceptions, conditions } = costs.geometry;
  for (const side of SIDES) {
    const [own, other] = [instance[side], instance[otherSide(side)]];
    const hasAllPairs = dearest === Infinity && exceptions.length === 0 && conditions.length === 0;
    if (leastPairs(own) <= (hasAllPairs ? other.count : 0)) continue;
    const required = verticesWhere(own.count, (vertex) => amountAt(own.min, vertex) > 0);
    const members = bySide(side, required, allVertices(other.count));
    const { largest, cover } = coverInTrees(costs.among(members.rows, members.cols) as Cloud, side, space);
    if (largest === other.count && largest === own.count) return undefined;
    if (largest === required.length) continue;
    const needy = required.filter((_, at) => dualsOf(cover, side)[at] === 0);
    const full = verticesWhere(other.count, (vertex) => dualsOf(cover, otherSide(side))[vertex] < 0);
    return hallRay(instance, side, needy, full);
  }
  return undefined;
}

/** Any prices are a valid start, and the paths keep only the pairs that are tight under them. */
function loadStart(start: WarmStart, costs: Cloud, lead: SideName, level: Level, kernel: Kernel): void {
  const { seekers, targets } = level;
  const sides = bySide(lead, seekers, targets);
  const [rowPoints, colPoints] = SIDES.map((side) => {
    const { count, indices, prices, floors } = sides[side];
    const pointOf = new Int32Array(count);
    for (const [point, vertex] of indices.entries()) {
      const dual = dualsOf(start, side)[vertex];
      pointOf[vertex] = point;
      if (Math.abs(dual) < LARGEST_HINT) prices[point] = Math.max(floors[point], -dual);
      else prices[point] = side === lead ? Infinity : Number.NaN;
    }
    return pointOf;
  });
  for (const [at, row] of start.pairs.rows.entries()) {
    const cost = costs.costOf(row, start.pairs.cols[at]);
    const [first, second] = [rowPoints[row], colPoints[start.pairs.cols[at]]];
    if (Number.isNaN(cost) || sides.rows.partners[first] >= 0 || sides.cols.partners[second] >= 0) continue;
    [sides.rows.partners[first], sides.cols.partners[second]] = [second, first];
    [sides.rows.pairCosts[first], sides.cols.pairCosts[second]] = [cost, cost];
  }
  kernel.calls.fitPrices(targets.at, seekers.at);
}
