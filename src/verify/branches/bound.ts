// The bound of a certificate that may have knapsacks and branches, as docs/certificate.md gives it.
//
// It works in float64, and takes off each number the most that rounding can have added. So it is never above the true
// bound, and below it only by some 1e-15 of the duals' sizes for each term.
import type { Control } from '../../model/control.js';
import type { Problem } from '../../model/problem.js';
import type { LoadRange } from '../assignment/claim.js';
import { dualOf } from '../assignment/pricing.js';
import { type Counter, type QuotaDuals, readQuotaDuals } from '../assignment/quotas.js';
import { checkWhole } from '../common/answer-parts.js';
import { CompensatedSum } from '../common/sums.js';
import {
  type Fields,
  isAbsent,
  isIndex,
  mismatch,
  readFields,
  readList,
  readNumber,
  readNumbers,
} from '../common/untrusted.js';
import { refuse } from '../common/verdict.js';
import { type AllowedPairs, BARRED, FREE, ONE, TAKEN } from './allowed-pairs.js';
import { type Items, leastOfSets } from './knapsack.js';

const ROUNDING = 2 ** -52;
const LARGEST = 1e290;
const DEEPEST = 1000;

/** The problem, as the bound sees it. */
export interface BoundProblem {
  problem: Problem;
  sign: 1 | -1;
  rows: LoadRange;
  cols: LoadRange;
  counters: Counter[];
  control: Control;
}

/** What one certificate, or one of its rays, is about. */
export interface BoundQuestion {
  pairs: AllowedPairs;
  /** The number of pairs in the bound, or undefined where `sizeDual` must be 0. */
  pairCount: number | undefined;
  /** Every leaf is a ray, whether or not it says so. */
  isRay?: boolean;
  /** It rules out every larger size too, which needs `sizeDual` to be at least 0. */
  orMore?: boolean;
  /** If given, this replaces every column's `max`. It is in thousandths. */
  colMax?: number;
}

/** The duals of one leaf, in their form under `min`. */
interface LeafDuals {
  /** This is 1, or 0 in a ray, where no value or charge counts. */
  weight: number;
  rows: number[];
  cols: (number | null)[];
  size: number;
  open: number;
  quotas: QuotaDuals[];
}

/** A sum that is never above the exact sum of its terms, each of which may have been rounded a few times. */
class LowSum {
  private readonly sum = new CompensatedSum();
  private magnitude = 0;
  private infinite = 0;

  add(term: number): void {
    if (Number.isFinite(term)) {
      this.sum.add(bounded(term));
      this.magnitude += Math.abs(term);
    } else this.infinite += term;
  }

  /** After infinities of both signs this is NaN, which passes no comparison. */
  get value(): number {
    return this.infinite === 0 ? this.sum.value - 4 * ROUNDING * this.magnitude : this.infinite;
  }
}

/** Infinity stands for "no solution" here, so no sum may get there by overflow. */
function bounded(size: number): number {
  return Math.abs(size) < LARGEST
    ? size
    : refuse(`Branches and knapsacks are checked only for terms below ${LARGEST}.`);
}

/** `amount` is Infinity where a load or a count has no end. */
function times(dual: number, amount: number): number {
  if (dual === 0 || amount === 0) return 0;
  return Number.isFinite(amount) ? bounded(dual * amount) : dual * amount;
}

function vertexTerm(
  range: LoadRange,
  vertex: number,
  dual: number,
  weight: number,
  from: number,
  to: number,
): number {
  const high = range.high(vertex);
  let least = Number.POSITIVE_INFINITY;
  // Past the steps the term is linear in the load, so only the ends of that stretch matter.
  for (let load = from; load <= to; load = load < range.stepCount || load === to ? load + 1 : to) {
    const term = new LowSum();
    term.add(times(dual, load));
    term.add(times(weight * range.penalty(vertex), Math.max(0, high - Math.max(load, range.stepCount))));
    for (let lacking = load; lacking < Math.min(high, range.stepCount); lacking++)
      term.add(weight * range.step(lacking));
    least = Math.min(least, term.value);
  }
  return least;
}

export class BranchBound {
  private readonly setting: BoundProblem;
  private readonly question: BoundQuestion;
  /** For each column: FREE, TAKEN where it must have a pair, or BARRED where it has none. */
  private readonly colStates: Uint8Array;
  private readonly items: Items;

  constructor(setting: BoundProblem, question: BoundQuestion) {
    const { rows, cols } = setting.problem;
    this.setting = setting;
    this.question = question;
    this.colStates = new Uint8Array(cols.count);
    this.items = { count: 0, costs: new Float64Array(rows.count), demands: new Float64Array(rows.count) };
  }

  /** Gives the least bound among the leaves. A ray's bound is Infinity, and a false ray is refused. */
  of(stated: unknown, place: string, depth = 0): number {
    const node = readFields(stated, place);
    if (isAbsent(node.branch)) return this.ofLeaf(node, place);
    if (depth >= DEEPEST) refuse(`The certificate's branches are more than ${DEEPEST} deep.`);
    const [states, at] = this.readBranch(node.branch, `${place}.branch`);
    const bounds = (['yes', 'no'] as const).map((way) => {
      states[at] = way === 'yes' ? TAKEN : BARRED;
      return this.of(node[way], `${place}.${way}`, depth + 1);
    });
    states[at] = FREE;
    return Math.min(...bounds);
  }

  private readBranch(stated: unknown, place: string): [states: Uint8Array, at: number] {
    const { problem } = this.setting;
    const { pairs } = this.question;
    const { row, col } = readFields(stated, place);
    if (!isIndex(col, problem.cols.count))
      mismatch(`${place}.col`, col, `an index below ${problem.cols.count}`);
    if (!isAbsent(row) && !isIndex(row, problem.rows.count))
      mismatch(`${place}.row`, row, `an index below ${problem.rows.count}`);
    const [states, at] = isAbsent(row) ? [this.colStates, col] : [pairs.states, pairs.placeOf(row, col)];
    if (states[at] !== FREE) refuse(`${place} is on something that is not allowed, or is settled already.`);
    return [states, at];
  }

  private readDuals(leaf: Fields, place: string, isRay: boolean): LeafDuals {
    const { problem, counters } = this.setting;
    const sign = isRay ? 1 : this.setting.sign;
    const cols = readList(leaf.colDuals, `${place}.colDuals`, problem.cols.count).map((dual, col) =>
      dual === null && problem.demands ? null : sign * readNumber(dual, `${place}.colDuals[${col}]`),
    );
    const duals = {
      weight: isRay ? 0 : 1,
      rows: readNumbers(leaf.rowDuals, `${place}.rowDuals`, problem.rows.count).map((dual) => sign * dual),
      cols,
      size: sign * readNumber(leaf.sizeDual, `${place}.sizeDual`),
      open: sign * readNumber(leaf.openDual ?? 0, `${place}.openDual`),
      quotas: readQuotaDuals(counters, leaf.quotaDuals, `${place}.quotaDuals`, sign).map(
        ({ counter, duals }) => ({
          counter,
          duals: new Map([...duals].map(([key, dual]) => [key, sign * dual])),
        }),
      ),
    };
    const { pairCount, orMore } = this.question;
    if (pairCount === undefined && duals.size !== 0)
      mismatch(`${place}.sizeDual`, leaf.sizeDual, '0, as the size is free');
    if (orMore && duals.size < 0) mismatch(`${place}.sizeDual`, leaf.sizeDual, 'at least 0');
    if (!problem.demands && duals.open !== 0) mismatch(`${place}.openDual`, leaf.openDual, 'absent');
    if (isRay) {
      const ofQuotas = duals.quotas.flatMap((quota) => [...quota.duals.values()]);
      const all = [duals.size, duals.open].concat(duals.rows, cols.map(Number), ofQuotas);
      checkWhole(all, () => `A dual in ${place}`);
    }
    return duals;
  }

  private ofLeaf(leaf: Fields, place: string): number {
    const { problem, rows, control } = this.setting;
    control.checkpoint();
    const isRay = this.question.isRay === true || leaf.ray === true;
    const duals = this.readDuals(leaf, place, isRay);
    const bound = new LowSum();
    bound.add(times(duals.size, this.question.pairCount ?? 0));
    const open = problem.demands?.open ?? { min: 0, max: problem.cols.count };
    bound.add(times(duals.open, duals.open < 0 ? open.max : open.min));
    for (const [row, dual] of duals.rows.entries())
      bound.add(vertexTerm(rows, row, dual, duals.weight, rows.low(row), rows.high(row)));
    for (const { counter, duals: byKey } of duals.quotas)
      for (const [key, dual] of byKey)
        bound.add(times(dual, dual < 0 ? counter.most(key) : counter.least(key)));
    for (let col = 0; col < problem.cols.count; col++) this.addColumn(col, duals, bound);
    if (!isRay) return bound.value;
    if (!(bound.value > 0))
      refuse(`${place} rules nothing out: its bound is ${bound.value}, but that of a ray is above 0.`);
    return Number.POSITIVE_INFINITY;
  }

  /** Adds the terms of a column and of all its pairs. */
  private addColumn(col: number, duals: LeafDuals, bound: LowSum): void {
    const { problem, cols, control } = this.setting;
    const { pairs } = this.question;
    const { demands, keep } = problem;
    const { items } = this;
    const price = duals.cols[col];
    const [start, end] = [pairs.starts[col], pairs.starts[col + 1]];
    // A knapsack adds up its costs one after another, and each of those sums may be rounded.
    const rounding = ROUNDING * (8 + duals.quotas.length + (price === null ? end - start : 0));
    const ifOpen = new LowSum();
    const taken = { count: 0, demand: 0 };
    items.count = 0;
    for (let at = start; at < end; at++) {
      const row = pairs.rows[at];
      const saving = pairs.isKept[at] ? duals.weight * (keep?.penalty ?? 0) : 0;
      if (saving !== 0) bound.add(saving);
      if (pairs.states[at] === BARRED) continue;
      const cost = duals.weight * pairs.costs[at];
      const charge = ((price ?? 0) * pairs.demands[at]) / ONE;
      let r = cost - saving - charge - duals.rows[row] - duals.size;
      let magnitude =
        Math.abs(cost) + saving + Math.abs(charge) + Math.abs(duals.rows[row]) + Math.abs(duals.size);
      for (const quota of duals.quotas) {
        const dual = dualOf(quota, row, col);
        r -= dual;
        magnitude += Math.abs(dual);
      }
      r -= rounding * bounded(magnitude);
      if (pairs.states[at] === TAKEN) {
        ifOpen.add(r);
        taken.count++;
        taken.demand += pairs.demands[at];
      } else if (price === null) {
        items.costs[items.count] = r;
        items.demands[items.count++] = pairs.demands[at];
      } else if (r < 0) ifOpen.add(r);
    }

    const low = demands ? demands.min[col] : ONE * cols.low(col);
    const high = this.question.colMax ?? demands?.max[col] ?? ONE * cols.high(col);
    if (price === null)
      ifOpen.add(leastOfSets(items, low - taken.demand, high - taken.demand, taken.count > 0, control));
    else if (demands) ifOpen.add(Math.min(times(price, low), times(price, high)) / ONE);
    else ifOpen.add(vertexTerm(cols, col, price, duals.weight, cols.low(col), cols.high(col)));
    ifOpen.add(duals.weight * (demands?.openCost?.[col] ?? 0));
    ifOpen.add(-duals.open);

    const mayClose =
      (low === 0 || demands?.orNone?.[col] === 1) && taken.count === 0 && this.colStates[col] !== TAKEN;
    const ifClosed = mayClose ? vertexTerm(cols, col, 0, duals.weight, 0, 0) : Number.POSITIVE_INFINITY;
    bound.add(this.colStates[col] === BARRED ? ifClosed : Math.min(ifClosed, ifOpen.value));
  }
}
