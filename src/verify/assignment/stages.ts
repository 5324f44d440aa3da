// Checks the goals. Each value and each dual is a vector with one entry for each stage, and the total comes last.
//
// The gap is a sum of terms, one for each pair, load and count, and none of them is below 0. So it is 0 in every stage
// only if each term is: where the stages' duals price something, the answer must have it at the bound that they ask
// for. That thing is then *settled*, and adds nothing to the gap of the total.
import type { Goal } from '../../model/problem.js';
import { lookUp } from '../common/handled.js';
import { allowanceOf } from '../common/metrics.js';
import { placeOfPair } from '../common/value-finder.js';
import { orFlags, refuse } from '../common/verdict.js';
import { type Claim, type Duals, LOCKED, mostUses, type Settled, type Solution } from './claim.js';
import { namePair, nameVertex } from './names.js';
import { colAt, type OpenPairs } from './open-pairs.js';
import { dualOf, largestSize } from './pricing.js';
import type { Counter } from './quotas.js';

const MOST_VALUES = 100;
/** Up to this size, a pair's duals add up in float64 with no rounding, under as many quotas as a problem may have. */
const LARGEST_DUAL = 2 ** 42;
const EVERY_PAIR = (): number => Number.POSITIVE_INFINITY;

/** In a stage, a pair is worth `worth` if its cost is `cost`. With no `cost`, the pairs of `keep` are worth that. */
interface Stage {
  cost?: number;
  worth: number;
}

const STAGES: Record<Goal, (costs: () => number[]) => Stage[]> = {
  'fewest-changes': () => [{ worth: -1 }],
  'most-best': (costs) => costs().map((cost) => ({ cost, worth: -1 })),
  'fewest-worst': (costs) =>
    costs()
      .map((cost) => ({ cost, worth: 1 }))
      .reverse(),
};

/** Gives the distinct costs of the allowed pairs, best first. */
function distinctCosts({ problem, listed, sign }: Claim, { duals }: Solution, pairs: OpenPairs): number[] {
  if (allowanceOf(problem.values) > 0) refuse('Values that differ between languages have no ranks.');
  const costs = new Set(listed.values.map((value) => sign * value));
  const checkCount = (): void => {
    if (costs.size > MOST_VALUES) refuse(`A goal by rank takes at most ${MOST_VALUES} distinct values.`);
  };
  pairs.show([
    {
      limit: duals.limit,
      raise: EVERY_PAIR,
      visit({ values, start, end, worst }) {
        for (let at = start; at < end; at++) if (sign * values[at] <= worst) costs.add(sign * values[at]);
        checkCount();
      },
    },
  ]);
  checkCount();
  return [...costs].sort((a, b) => a - b);
}

function refuseAt(what: string): never {
  return refuse(
    `certificate.stages does not prove the goals: it leaves a gap at ${what}.${orFlags('goals or keep')}`,
  );
}

function settleVertices(
  claim: Claim,
  side: 'rows' | 'cols',
  loads: readonly number[],
  stages: Duals[],
): Uint8Array {
  const range = claim[side];
  const lists = stages.map((stage) => stage[side]);
  return new Uint8Array(loads.length).map((_, vertex) => {
    const lead = lists.find((duals) => duals[vertex] !== 0)?.[vertex] ?? 0;
    if (lead !== 0 && loads[vertex] !== (lead > 0 ? range.low(vertex) : range.high(vertex)))
      refuseAt(nameVertex(side === 'rows' ? 'row' : 'column', range.side, vertex));
    return +(lead !== 0);
  });
}

function settleCounts(
  { sign }: Claim,
  { quotaCounts, duals: last }: Solution,
  stages: Duals[],
): Settled['counts'] {
  const settled = new Map<Counter, Set<number>>();
  for (const { counter, duals } of stages.flatMap(({ quotas }) => quotas)) {
    const keys = settled.get(counter) ?? new Set();
    settled.set(counter, keys);
    for (const [key, dual] of duals) {
      if (dual === 0 || keys.has(key)) continue;
      const count = quotaCounts[counter.position].get(key) ?? 0;
      if (count !== (dual > 0 ? counter.least(key) : counter.most(key)))
        refuseAt(`a count of quotas[${counter.position}]`);
      keys.add(key);
    }
  }
  for (const { counter, duals } of [last, ...last.rests].flatMap(({ quotas }) => quotas))
    for (const [key, dual] of duals)
      if (
        sign * dual < 0 &&
        counter.most(key) === Number.POSITIVE_INFINITY &&
        !settled.get(counter)?.has(key)
      )
        refuse(`A dual of quotas[${counter.position}] has the sign of a max, but its count has none.`);
  return settled;
}

/** Gives a function that finds a pair's reduced cost in the first stage where that is not 0. */
function leadingCosts(
  stages: Stage[],
  duals: Duals[],
): (row: number, col: number, cost: number, isKept: boolean) => number {
  const { length } = stages;
  // A vertex's duals for all stages stand side by side. They include those of the size and of quotas without `each`.
  const [rows, cols] = (['rows', 'cols'] as const).map((side) => {
    const sums = new Float64Array(length * (duals[0]?.[side].length ?? 0));
    for (const [at, stage] of duals.entries()) {
      const quotas = stage.quotas.filter(({ counter: { quota } }) => !quota.each && quota.side === side);
      for (let vertex = 0; vertex < stage[side].length; vertex++) {
        let sum = stage[side][vertex] + (side === 'rows' ? stage.size : 0);
        for (let next = 0; next < quotas.length; next++) sum += dualOf(quotas[next], vertex, vertex);
        sums[vertex * length + at] = sum;
      }
    }
    return sums;
  });
  const ofPairs = duals.map(({ quotas }) => quotas.filter(({ counter }) => counter.quota.each));
  const hasEach = ofPairs.some((quotas) => quotas.length > 0);
  const costs = Float64Array.from(stages, ({ cost }) => cost ?? Number.NaN);
  const worths = Float64Array.from(stages, ({ worth }) => worth);
  return (row, col, cost, isKept) => {
    for (let at = 0; at < length; at++) {
      const counts = cost === costs[at] || (isKept && Number.isNaN(costs[at]));
      let reduced = (counts ? worths[at] : 0) - rows[row * length + at] - cols[col * length + at];
      if (hasEach) for (const quota of ofPairs[at]) reduced -= dualOf(quota, row, col);
      if (reduced !== 0) return reduced;
    }
    return 0;
  };
}

/** Refuses an answer unless the duals of its stages prove it best in every one. */
export function checkStages(claim: Claim, solution: Solution, duals: Duals[], pairs: OpenPairs): Settled {
  const { problem, listed, sign } = claim;
  let costs: number[] | undefined;
  const costsOnce = (): number[] => {
    costs ??= distinctCosts(claim, solution, pairs);
    return costs;
  };
  const stages = (problem.goals ?? []).flatMap((goal) => lookUp(STAGES, goal, 'goal')(costsOnce));
  if (duals.length !== stages.length)
    refuse(
      `certificate.stages has ${duals.length} entries, but the goals have ${stages.length} stages.${orFlags('goals')}`,
    );
  for (const { rows, cols, size, quotas } of duals)
    if (
      [rows, cols, [size], ...quotas.map((quota) => [...quota.duals.values()])].some(
        (list) => largestSize(list) > LARGEST_DUAL,
      )
    )
      refuse(`This checker takes duals of up to ${LARGEST_DUAL} in certificate.stages.`);

  const leadingCostOf = leadingCosts(stages, duals);
  const checkPair = (row: number, col: number, lead: number, count: number): void => {
    if (lead > 0 ? count > 0 : lead < 0 && count < mostUses(claim, row, col))
      refuseAt(`the pair of ${namePair(problem, row, col)}`);
  };
  const ofListed = new Uint8Array(listed.rows.length).map((_, at) => {
    if (listed.roles[at] === LOCKED) return 0;
    const [row, col] = [listed.rows[at], listed.cols[at]];
    const isKept = problem.keep !== undefined && placeOfPair(problem.keep.pairs, row, col) >= 0;
    const lead = leadingCostOf(row, col, sign * listed.values[at], isKept);
    checkPair(row, col, lead, listed.counts[at]);
    return +(lead !== 0);
  });
  pairs.show([
    {
      limit: solution.duals.limit,
      raise: EVERY_PAIR,
      visit(segment) {
        const { row, values, end, worst } = segment;
        for (let at = segment.start; at < end; at++) {
          if (!(sign * values[at] <= worst)) continue;
          const col = colAt(segment, at);
          const lead = leadingCostOf(row, col, sign * values[at], false);
          if (lead < 0) checkPair(row, col, lead, 0);
        }
      },
    },
  ]);
  return {
    rows: settleVertices(claim, 'rows', solution.rowLoads, duals),
    cols: settleVertices(claim, 'cols', solution.colLoads, duals),
    counts: settleCounts(claim, solution, duals),
    listed: ofListed,
    isOut: (row, col, value) => leadingCostOf(row, col, sign * value, false) !== 0,
  };
}
