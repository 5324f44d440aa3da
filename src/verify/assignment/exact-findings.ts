import { abs, fromFixed, min, toFixed } from '../common/sums.js';
import {
  type Claim,
  type Duals,
  type Findings,
  isInRay,
  KEPT,
  LOCKED,
  type LoadRange,
  mostUses,
  type Solution,
  type SolutionFindings,
} from './claim.js';
import { colAt, type OpenPairs, type Segment } from './open-pairs.js';
import { largestSize, Pricing } from './pricing.js';
import type { Counter } from './quotas.js';
import { Scanner } from './scanner.js';
import { forEachCharge, ToleranceScan } from './tolerance.js';

const BILLION = 10n ** 9n;
/** An exact dual is an integer of up to 2098 bits. */
const BYTES_PER_DUAL = 300;
const TERMS_PER_CHECKPOINT = 4096;

/** Evaluates the formula of docs/certificate.md as it is written, in integers. It is slow, but always decides. */
export function exactFindings(claim: Claim, pairs: OpenPairs): Findings {
  const { solution, rays } = claim;
  return {
    solution: solution && judgeSolution(claim, solution, pairs),
    rayBounds: rays.map((ray) => fromFixed(boundOf(claim, ray, 0, pairs))),
  };
}

/** Duals under `min`, each the exact sum of its parts. */
export class ExactDuals {
  readonly size: bigint;
  /** For each quota that has duals, they are listed by key. */
  readonly quotas = new Map<Counter, Map<number, bigint>>();
  private readonly parts: Duals[];
  private readonly weight: number;
  private readonly known = { rows: new Map<number, bigint>(), cols: new Map<number, bigint>() };

  /** `weight` is the sign of the objective, or 0 in a ray, where no dual changes its sign. */
  constructor(duals: Duals, weight: number) {
    this.parts = [duals, ...duals.rests];
    this.weight = weight;
    this.size = this.sumOf(({ size }) => size);
    for (const { counter, duals: ofQuota } of this.parts.flatMap(({ quotas }) => quotas)) {
      const sums = this.quotas.get(counter) ?? new Map<number, bigint>();
      for (const [key, dual] of ofQuota) sums.set(key, (sums.get(key) ?? 0n) + toFixed((weight || 1) * dual));
      this.quotas.set(counter, sums);
    }
  }

  of(side: 'rows' | 'cols', vertex: number): bigint {
    const dual = this.known[side].get(vertex) ?? this.sumOf((part) => part[side][vertex]);
    this.known[side].set(vertex, dual);
    return dual;
  }

  reducedCost(row: number, col: number, value: number): bigint {
    let reduced = toFixed(this.weight * value) - this.of('rows', row) - this.of('cols', col) - this.size;
    for (const [counter, duals] of this.quotas) reduced -= duals.get(counter.keyOf(row, col)) ?? 0n;
    return reduced;
  }

  private sumOf(partOf: (part: Duals) => number): bigint {
    return this.parts.reduce((sum, part) => sum + toFixed((this.weight || 1) * partOf(part)), 0n);
  }
}

/** Gives a number above the most that the rests can take off any reduced cost. */
function reachOfRests({ rests }: Duals): number {
  const lists = rests.flatMap(({ rows, cols, size, quotas }) => [
    rows,
    cols,
    [size],
    ...quotas.map(({ duals }) => [...duals.values()]),
  ]);
  return 2 * lists.reduce((sum, list) => sum + largestSize(list), 0);
}

/** Gives the term of a vertex whose load the goals have settled. */
function termAtLoad(range: LoadRange, vertex: number, dual: bigint, load: number): bigint {
  const high = range.high(vertex);
  let term = dual * BigInt(load);
  for (let at = load; at < Math.min(high, range.stepCount); at++) term += toFixed(range.step(at));
  return term + toFixed(range.penalty(vertex)) * BigInt(Math.max(0, high - Math.max(load, range.stepCount)));
}

function vertexTerm(range: LoadRange, vertex: number, dual: bigint, scale: number): bigint {
  const [low, high] = [range.low(vertex), range.high(vertex)];
  // Past the steps the term is linear in the load, so only the ends of that stretch matter.
  const bend = Math.min(high, Math.max(low, range.stepCount));
  let term = dual * BigInt(bend) + toFixed(scale * range.penalty(vertex)) * BigInt(high - bend);
  let least = min(term, dual * BigInt(high));
  for (let load = bend - 1; load >= low; load--) {
    term += toFixed(scale * range.step(load)) - dual;
    least = min(least, term);
  }
  return least;
}

function boundOf(claim: Claim, duals: Duals, weight: number, pairs: OpenPairs): bigint {
  const { control } = pairs;
  const { listed, problem } = claim;
  const bytes = BYTES_PER_DUAL * (duals.rows.length + duals.cols.length);
  control.reserve(bytes);
  const exact = new ExactDuals(duals, weight);
  const { settled, rowLoads = [], colLoads = [], quotaCounts = [] } = (weight !== 0 && claim.solution) || {};
  const termOf = (row: number, col: number, r: bigint): bigint =>
    r < 0n ? r * BigInt(mostUses(claim, row, col)) : 0n;

  let bound = exact.size * BigInt(duals.pairCount);
  for (const side of ['rows', 'cols'] as const) {
    for (let vertex = 0; vertex < duals[side].length; vertex++) {
      if (vertex % TERMS_PER_CHECKPOINT === 0 || claim[side].stepCount > 0) control.checkpoint();
      const dual = exact.of(side, vertex);
      if (settled?.[side][vertex])
        bound += termAtLoad(claim[side], vertex, dual, (side === 'rows' ? rowLoads : colLoads)[vertex]);
      else bound += vertexTerm(claim[side], vertex, dual, Math.abs(weight));
    }
  }
  for (const [counter, ofQuota] of exact.quotas) {
    for (const [key, dual] of ofQuota) {
      if (settled?.counts.get(counter)?.has(key))
        bound += dual * BigInt(quotaCounts[counter.position].get(key) ?? 0);
      else bound += dual * BigInt(dual < 0n ? counter.most(key) : counter.least(key));
    }
  }
  for (const [at, role] of listed.roles.entries()) {
    if (at % TERMS_PER_CHECKPOINT === 0) control.checkpoint();
    if (weight === 0 && !isInRay(claim, at, duals)) continue;
    const r = exact.reducedCost(listed.rows[at], listed.cols[at], listed.values[at]);
    if (role === LOCKED) bound += r;
    else if (settled?.listed[at])
      bound += listed.counts[at] > 0 ? r * BigInt(listed.counts[at]) : toFixed(problem.keep?.penalty ?? 0);
    else if (role === KEPT && weight !== 0) bound += min(r, toFixed(problem.keep?.penalty ?? 0));
    else bound += termOf(listed.rows[at], listed.cols[at], r);
  }
  const visit = (segment: Segment): void => {
    const { row, values } = segment;
    for (let at = segment.start; at < segment.end; at++) {
      const col = colAt(segment, at);
      if (claim.sign * values[at] <= segment.worst && !settled?.isOut(row, col, values[at]))
        bound += termOf(row, col, exact.reducedCost(row, col, values[at]));
    }
  };
  // Among points, this passes over only those pairs whose r is above 0 by more than any rounding.
  const pricing = new Pricing(duals, weight);
  const margin = 2 * pricing.error + reachOfRests(duals);
  pairs.show([{ limit: duals.limit, pricing, raise: () => margin, visit }]);
  control.release(bytes);
  return bound;
}

function judgeSolution(claim: Claim, solution: Solution, pairs: OpenPairs): SolutionFindings {
  let total = 0n;
  let magnitude = 0n;
  forEachCharge(claim, solution, (amount, times) => {
    const term = toFixed(amount) * BigInt(times);
    total += term;
    magnitude += abs(term);
  });
  const gap = total - boundOf(claim, solution.duals, claim.sign, pairs);
  const scan = new ToleranceScan(claim, solution, new Scanner(claim.sign));
  pairs.show([scan]);
  // `scale` is a billion times the tolerance.
  const scale = scan.isWhole ? 0n : magnitude || toFixed(scan.smallestOfAll(pairs));
  return {
    gap: fromFixed(gap),
    tolerance: fromFixed(scale / BILLION),
    total: claim.sign * fromFixed(total),
    gapHolds: gap * BILLION <= scale,
    totalHolds: abs(toFixed(claim.sign * solution.total) - total) * BILLION <= scale,
  };
}
