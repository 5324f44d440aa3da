// The bottleneck problem: the least limit under which as many pairs can be made as under none, and the best total
// within it. A solution gives a limit that will do. A ray for some limit also rules out all that are below the
// cheapest pair that breaks it. Bisection between the two runs on the pairs within the first solution's limit, or where
// those are many, on candidates that grow by the pairs that break each ray.

import { MatchproofError } from '../../model/errors.js';
import { Candidates } from '../core/candidates.js';
import {
  type Duals,
  dearestOf,
  type Engine,
  hasFlowRules,
  highestOf,
  type Instance,
  isFilled,
  leastPairs,
  type Outcome,
  type Solution,
  sizeOf,
  verticesWhere,
  withoutCharges,
} from '../core/instance.js';
import { capsOf, coverOf, flagsOf, largestMatching, pairsOf } from '../core/matching.js';
import { surchargeOf } from '../core/quotas.js';
import { type CompressedRows, EdgeList, filterEdges, findEdge } from '../core/rows.js';
import { allowedShare, medianOf, scattered } from '../core/sample.js';
import { OutOfTime, type Workspace } from '../core/workspace.js';
import { isCloud } from '../costs/point-tree.js';
import { asEdges, EdgeCosts } from '../costs/stored.js';
import { finishingMs } from '../deadline/index.js';
import { LARGEST_LISTED_SHARE } from './listed.js';
import { afterLocks } from './locks.js';

/** Gives the dearest of these pairs that some solution uses, or a ray, or undefined if it finds neither. */
type Trial = (pairs: CompressedRows) => number | Duals | undefined;

/** A sample of this many costs has a median that about halves what is left. */
const SAMPLED_PAIRS = 16_000;
/** A row adds up to this many of the pairs that break a ray, in the first round. */
const PAIRS_A_RAY = 16;

export const underTightestLimit =
  (engine: Engine): Engine =>
  (whole, space) => {
    if (!whole.tightest) return engine(whole, space);
    const instance = { ...whole, tightest: false };
    const first = engine(instance, space);
    const loosest = first.status === 'optimal' ? dearestOf(instance, first.pairs) : -Infinity;
    if (first.status === 'infeasible' || loosest === -Infinity) return first;
    const keptMs = instance.stopsEarly ? finishingMs(instance, space) : 0;
    try {
      return space.until(keptMs, () => space.scope(() => tighten(engine, instance, first, loosest, space)));
    } catch (error) {
      if (error instanceof OutOfTime) return { ...first, limit: loosest, isOpen: true };
      throw error;
    }
  };

/** The limit may leave only integers, which allow no gap, while the duals were found among fractions. */
const mayNeedWholeDuals = (
  { costs }: Instance,
  { pairs, rowDuals, colDuals, sizeDual, quotaDuals = [] }: Solution,
): boolean =>
  !pairs.rows.some((row, at) => costs.costOf(row, pairs.cols[at]) % 1) &&
  [rowDuals, colDuals, [sizeDual], quotaDuals.map(({ dual }) => dual)].some(
    (duals) => !duals.every(Number.isInteger),
  );

/** `first` is a solution with no limit, whose dearest pair costs `loosest`. */
function tighten(
  engine: Engine,
  instance: Instance,
  first: Solution,
  loosest: number,
  space: Workspace,
): Outcome {
  const within = instance.costs.within(loosest).stored(space);
  const areMany = within.isDense && !isCloud(within) && allowedShare(within) > LARGEST_LISTED_SHARE;
  const costs = areMany ? within : asEdges(within, space);
  const candidates = new Candidates(costs, space);
  if (areMany) candidates.addPairs(first.pairs);
  else candidates.edges = costs.toEdges(space);
  const sized = { ...instance, keep: undefined, stopsEarly: false, start: undefined, size: sizeOf(first) };
  const trial = isMatching(sized)
    ? trialByMatching(sized, first, space)
    : trialByEngine(engine, sized, space);
  const { limit, limitProof } = bisect({ ...instance, costs }, candidates, loosest, trial, space);
  const isSolved = limit === loosest && !instance.keep && !mayNeedWholeDuals(instance, first);
  const best = isSolved ? first : engine({ ...instance, costs: costs.within(limit), start: first }, space);
  if (best.status === 'infeasible') return best;
  const isOpen = first.isOpen || best.isOpen || !limitProof;
  return {
    ...best,
    limit: dearestOf(instance, best.pairs),
    limitProof,
    sizeProof: first.sizeProof,
    isOpen,
    isBest: !best.isOpen || best.isBest,
  };
}

function bisect(
  instance: Instance,
  candidates: Candidates,
  loosest: number,
  trial: Trial,
  space: Workspace,
): Pick<Solution, 'limitProof'> & { limit: number } {
  let [least, limit] = [-Infinity, loosest];
  let limitProof: Duals | undefined;
  while (least < limit) {
    const bar = barBetween(candidates.edges.values, least, limit, space);
    let cheapest = Infinity;
    const found = candidates.solve(
      () => {
        const { edges } = candidates;
        return trial(filterEdges(edges, (_, edge) => edges.values[edge] < bar, space));
      },
      (ray, growth) => {
        if (typeof ray !== 'object') return;
        const breaking = new EdgeList(space);
        cheapest = findBreaking(instance, candidates.edges, ray, bar, growth * PAIRS_A_RAY, breaking, space);
        candidates.add(breaking);
      },
    );
    if (found === undefined) return { limit };
    if (typeof found === 'number') limit = found;
    else [limitProof, least] = [found, cheapest];
  }
  return { limit, limitProof };
}

/**
 * Lists up to `each` pairs of a row that cost less than `bar`, break the ray and are not `known`. If there are none,
 * it gives the cost of the cheapest pair that breaks the ray.
 */
function findBreaking(
  { costs, quotas }: Instance,
  known: CompressedRows,
  { rowDuals, colDuals, sizeDual, quotaDuals }: Duals,
  bar: number,
  each: number,
  found: EdgeList,
  space: Workspace,
): number {
  const surcharge = surchargeOf(quotas, quotaDuals);
  // A quota's minimum may make any pair break it.
  const [highestRow, highestCol] = surcharge
    ? [Infinity, Infinity]
    : [highestOf(rowDuals) + sizeDual, highestOf(colDuals)];
  const cols = Int32Array.from(verticesWhere(costs.colCount, (col) => highestRow + colDuals[col] > 0));
  let cheapest = Infinity;
  const consider = (row: number, col: number, cost: number): void => {
    if (rowDuals[row] + sizeDual + colDuals[col] <= (surcharge?.(row, col) ?? 0)) return;
    if (cost >= bar) cheapest = cost;
    else if (findEdge(known, row, col) < 0) found.add(row, col, cost);
  };
  const readCells = (row: number): void => {
    const enough = found.length + each;
    // Each row starts somewhere else, or all would ask for the same columns.
    const start = scattered(row + known.cols.length, cols.length);
    let count = 0;
    for (; count < cols.length && found.length < enough; count++) {
      const col = cols[start + count < cols.length ? start + count : start + count - cols.length];
      const cost = costs.costOf(row, col);
      if (cost < cheapest) consider(row, col, cost);
    }
    space.visit(count);
  };
  const readKnown = (row: number): void => {
    const { rowStart, values } = known;
    for (let edge = rowStart[row]; edge < rowStart[row + 1]; edge++)
      if (values[edge] >= bar && values[edge] < cheapest) consider(row, known.cols[edge], values[edge]);
    space.visit(rowStart[row + 1] - rowStart[row]);
  };
  for (let row = 0; row < costs.rowCount; row++)
    if (rowDuals[row] + sizeDual + highestCol > 0) (costs.isDense ? readCells : readKnown)(row);
  return cheapest;
}

/** The median of a sample of the costs between `least` and `limit`, or `limit` if there are none. */
function barBetween(costs: Float64Array, least: number, limit: number, space: Workspace): number {
  const sample: number[] = [];
  for (const stride of [Math.ceil(costs.length / SAMPLED_PAIRS), 1]) {
    for (let edge = 0; edge < costs.length && sample.length < SAMPLED_PAIRS; edge += stride)
      if (costs[edge] > least && costs[edge] < limit) sample.push(costs[edge]);
    space.visit(costs.length / stride);
    if (stride === 1 || sample.length > 0) break;
  }
  return medianOf(sample) ?? limit;
}

/** Whether any matching of its size within the greatest loads is a solution. */
function isMatching(instance: Instance): boolean {
  const isImplied = (side: Instance['rows']): boolean =>
    leastPairs(side) === 0 || (isFilled(side) && leastPairs(side) === instance.size);
  return !hasFlowRules(instance) && isImplied(instance.rows) && isImplied(instance.cols);
}

/** Each trial grows what it can use of the last one's matching. */
function trialByMatching(instance: Instance, first: Solution, space: Workspace): Trial {
  const rest = afterLocks(instance);
  const size = Number(rest.size);
  const caps = capsOf(rest);
  let last = first.pairs;
  return (cheap) => {
    const found = largestMatching({ ...cheap, ...caps }, space, size, flagsOf(cheap, last));
    last = pairsOf(cheap, found);
    if (found.size >= size) return dearestOf(instance, last);
    return coverOf(found);
  };
}

function trialByEngine(engine: Engine, instance: Instance, space: Workspace): Trial {
  const { rows, cols } = withoutCharges(instance);
  return (cheap) => {
    const free = new EdgeCosts({ ...cheap, values: new Float64Array(cheap.cols.length) }, cols.count);
    try {
      const found = engine({ ...instance, rows, cols, costs: free }, space);
      return found.status === 'optimal' ? dearestOf(instance, found.pairs) : found.ray;
    } catch (error) {
      if (error instanceof MatchproofError && error.code === 'undecided') return undefined;
      throw error;
    }
  };
}
