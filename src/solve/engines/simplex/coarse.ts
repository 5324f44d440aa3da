// A smaller instance with much the same duals: a few vertices become one, which has the costs of one of them and
// the loads of all.
import type { WarmStart } from '../../../model/problem.js';
import {
  type Amount,
  amountAt,
  amountFrom,
  bySide,
  type Duals,
  dualsOf,
  type Instance,
  indices,
  NO_LOCKS,
  otherSide,
  positionsOf,
  SIDES,
  type Side,
  type SideName,
  verticesWhere,
} from '../../core/instance.js';
import type { Workspace } from '../../core/workspace.js';
import type { Costs } from '../../costs/costs.js';
import { asEdges, MatrixCosts } from '../../costs/stored.js';
import { choosingSide, isLong } from './candidates.js';

/** Each vertex of the coarse instance stands for this many. */
const BUNDLE = 4;
/** An instance whose larger side has fewer vertices is solved as it is. */
const FEWEST_VERTICES = 400;
/** Vertices are compared by their costs to this many partners. */
const LANDMARKS = 6;

/** The vertices that stand for the others, in rising order, and for each vertex the position of its own among them. */
interface Bundles {
  heads: number[];
  bundleOf: Int32Array;
}

/** Bundles each run of `size` vertices in `order`. */
function bundlesOf(order: Int32Array, size: number): Bundles {
  const headOf = new Int32Array(order.length);
  for (let first = 0; first < order.length; first += size) {
    const end = Math.min(order.length, first + size);
    // Not always the first, as the vertices may come in a cycle of kinds.
    const head = order[first + ((Math.imul(first, 0x9e3779b1) >>> 16) % (end - first))];
    for (let at = first; at < end; at++) headOf[order[at]] = head;
  }
  const heads = verticesWhere(order.length, (vertex) => headOf[vertex] === vertex);
  const positions = positionsOf(heads, order.length);
  return { heads, bundleOf: headOf.map((head) => positions[head]) };
}

/** For each vertex, its costs to a few partners, less their mean. */
function marksOf(instance: Instance, name: SideName, space: Workspace): Float64Array {
  const { costs } = instance;
  const partners = instance[otherSide(name)].count;
  const marks = new Float64Array(LANDMARKS * instance[name].count);
  for (let vertex = 0, first = 0; first < marks.length; vertex++, first += LANDMARKS) {
    let mean = 0;
    for (let mark = 0; mark < LANDMARKS; mark++) {
      const partner = Math.floor(((mark + 0.5) * partners) / LANDMARKS);
      marks[first + mark] =
        (name === 'rows' ? costs.costOf(vertex, partner) : costs.costOf(partner, vertex)) || 0;
      mean += marks[first + mark] / LANDMARKS;
    }
    for (let mark = 0; mark < LANDMARKS; mark++) marks[first + mark] -= mean;
    space.visit(LANDMARKS);
  }
  return marks;
}

/** Vertices with like marks come together, as in a k-d tree. Bundles of unlike vertices would give poor duals. */
function orderByLikeness(marks: Float64Array, space: Workspace): Int32Array {
  const order = indices(marks.length / LANDMARKS);
  const keys = new Float64Array(order.length);
  const split = (from: number, to: number): void => {
    if (to - from <= BUNDLE) return;
    let widest = { mark: 0, low: 0, span: 0 };
    for (let mark = 0; mark < LANDMARKS; mark++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = from; at < to; at++) {
        const value = marks[LANDMARKS * order[at] + mark];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      if (high - low > widest.span) widest = { mark, low, span: high - low };
    }
    // A vertex rides in the low digits of its key, as a sort with no callback is several times as quick.
    for (let at = from; at < to; at++) {
      const share = (marks[LANDMARKS * order[at] + widest.mark] - widest.low) / widest.span;
      keys[at] = ((share * 2 ** 20) | 0) * 2 ** 32 + order[at];
    }
    keys.subarray(from, to).sort();
    for (let at = from; at < to; at++) order[at] = keys[at];
    space.visit(LANDMARKS * (to - from));
    const middle = from + BUNDLE * Math.ceil((to - from) / BUNDLE / 2);
    split(from, middle);
    split(middle, to);
  };
  split(0, order.length);
  return order;
}

function bundledSide({ count, min, max, penalty, steps }: Side, { heads, bundleOf }: Bundles): Side {
  const summed = (amount: Amount): Amount => {
    const sums = new Float64Array(heads.length);
    for (let vertex = 0; vertex < count; vertex++) sums[bundleOf[vertex]] += amountAt(amount, vertex);
    return sums;
  };
  return {
    count: heads.length,
    min: summed(min),
    max: summed(max),
    penalty: steps
      ? steps[steps.length >> 1]
      : amountFrom(heads.length, (at) => amountAt(penalty, heads[at])),
  };
}

/** The same costs in the form that a scan reads fastest. Points that were too many to store stay in their trees. */
export function quickToScan(costs: Costs, space: Workspace): Costs {
  const { rowCount, colCount } = costs;
  if (costs.geometry || costs.matrix) return costs;
  return costs.isDense ? new MatrixCosts(costs.toMatrix(space), rowCount, colCount) : asEdges(costs, space);
}

/** Duals from a coarser instance, which `solve` finds, or undefined where that would not pay. */
export function coarseStart(
  instance: Instance,
  space: Workspace,
  solve: (coarse: Instance, space: Workspace) => Duals,
): WarmStart | undefined {
  const many = choosingSide(instance);
  const few = otherSide(many);
  const { costs, size, pairLoad = 1 } = instance;
  const keepsFew = isLong(instance);
  if (instance[many].count < FEWEST_VERTICES || !(keepsFew || costs.isDense)) return undefined;
  const [rows, cols] = SIDES.map((name) =>
    keepsFew
      ? bundlesOf(indices(instance[name].count), name === few ? 1 : BUNDLE)
      : bundlesOf(orderByLikeness(marksOf(instance, name, space), space), BUNDLE),
  );
  const bundles = { rows, cols };
  const sides = bySide(
    many,
    bundledSide(instance[many], bundles[many]),
    keepsFew ? instance[few] : bundledSide(instance[few], bundles[few]),
  );
  const found = space.scope(() => {
    const coarse: Instance = {
      ...sides,
      costs: quickToScan(costs.among(rows.heads, cols.heads), space),
      locked: NO_LOCKS,
      size,
      pairLoad: pairLoad * (keepsFew ? BUNDLE : BUNDLE ** 2),
      quotas: instance.quotas?.filter(({ side, each }) => keepsFew && side === few && !each),
    };
    return solve(coarse, space);
  });
  const [rowDuals, colDuals] = SIDES.map((name) => {
    const duals = new Float64Array(instance[name].count).fill(Number.NaN);
    for (const [at, head] of bundles[name].heads.entries()) duals[head] = dualsOf(found, name)[at];
    return duals;
  });
  return { pairs: NO_LOCKS, rowDuals, colDuals, sizeDual: found.sizeDual };
}
