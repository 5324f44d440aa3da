// Goals. Each value and each dual is a vector with one entry for each stage, and the total comes last.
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
/** Up to this, a pair's duals add up in float64 with no rounding, under as many quotas as a problem may have. */
const LARGEST_DUAL = 2 ** 42;
const EVERY_PAIR = (): number => Number.POSITIVE_INFINITY;

/** A pair is worth `worth` in a stage if it has its cost, or with no `cost`, if it is one of `keep`. */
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

/** Those of the allowed pairs, best first. */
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

/** The first entry of a vector that is not 0. */
function leadOf(stages: Duals[], entryOf: (stage: Duals) => number): number {
  for (const stage of stages) {
    const entry = entryOf(stage);
    if (entry !== 0) return entry;
  }
  return 0;
}

function settleVertices(
  claim: Claim,
  side: 'rows' | 'cols',
  loads: readonly number[],
  stages: Duals[],
): Uint8Array {
  const range = claim[side];
  return Uint8Array.from(loads, (load, vertex) => {
    const lead = leadOf(stages, (stage) => stage[side][vertex]);
    if (lead !== 0 && load !== (lead > 0 ? range.low(vertex) : range.high(vertex)))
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

/** The first entry of a pair's reduced cost that is not 0. */
function pairLeads(
  stages: Stage[],
  duals: Duals[],
): (row: number, col: number, cost: number, isKept: boolean) => number {
  // The dual of a quota without `each` joins those of its vertices, which spares most pairs a look-up.
  const joined = duals.map(({ rows, cols, size, quotas }) => {
    const sums = { rows: Float64Array.from(rows, (dual) => dual + size), cols: Float64Array.from(cols) };
    for (const quota of quotas.filter(({ counter }) => !counter.quota.each)) {
      const list = sums[quota.counter.quota.side];
      for (let vertex = 0; vertex < list.length; vertex++) list[vertex] += dualOf(quota, vertex, vertex);
    }
    return { ...sums, ofPairs: quotas.filter(({ counter }) => counter.quota.each) };
  });
  return (row, col, cost, isKept) => {
    for (let at = 0; at < stages.length; at++) {
      const { rows, cols, ofPairs } = joined[at];
      const stage = stages[at];
      let reduced =
        ((stage.cost === undefined ? isKept : cost === stage.cost) ? stage.worth : 0) - rows[row] - cols[col];
      for (let next = 0; next < ofPairs.length; next++) reduced -= dualOf(ofPairs[next], row, col);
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

  const leadOfPair = pairLeads(stages, duals);
  const checkPair = (row: number, col: number, lead: number, count: number): void => {
    if (lead > 0 ? count > 0 : lead < 0 && count < mostUses(claim, row, col))
      refuseAt(`the pair of ${namePair(problem, row, col)}`);
  };
  const ofListed = Uint8Array.from(listed.rows, (row, at) => {
    if (listed.roles[at] === LOCKED) return 0;
    const col = listed.cols[at];
    const isKept = problem.keep !== undefined && placeOfPair(problem.keep.pairs, row, col) >= 0;
    const lead = leadOfPair(row, col, sign * listed.values[at], isKept);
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
          const lead = leadOfPair(row, col, sign * values[at], false);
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
    isOut: (row, col, value) => leadOfPair(row, col, sign * value, false) !== 0,
  };
}
