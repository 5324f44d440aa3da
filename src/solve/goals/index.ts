// Goals: what matters more than the total. Each stage is solved on the face of the one before it, and the total last.
//
// A stage's costs are −1, 0 or 1, so one solve can take many stages, as the digits of a number. Its duals then have
// the stages' duals as their digits, unless one of those was too large for a digit. The face shows whether it was, and
// if so fewer stages are taken, in a larger base. So no weight is ever trusted to be large enough.
import { faultError } from '../../model/errors.js';
import { MOST_RANKS } from '../../model/limits.js';
import type { Goal, PairList } from '../../model/problem.js';
import { ExactSum } from '../core/exact-numbers.js';
import { quotasCross } from '../core/groups.js';
import {
  amountAt,
  type Duals,
  type Engine,
  forEachCharge,
  type Instance,
  loadsOf,
  SIDES,
  type Solution,
  withoutCharges,
} from '../core/instance.js';
import type { Workspace } from '../core/workspace.js';
import { isReadable } from '../precision/index.js';
import { magnitudesOf } from '../precision/magnitudes.js';
import { discounted } from '../reduce/keep.js';
import { faceOf, membership, type Prices, type Stage } from './face.js';

type CostOf = (row: number, col: number, cost: number) => number;

/** The digits of one solve have this many bits together, which the engines add exactly. */
const BITS = 40;
const DIGIT_BITS = { least: 4, most: 10 };
/** A reduced cost below this share of the largest number in a solve is rounding. */
const ROUNDING = 2 ** -44;

const refusal = (text: string): Error => faultError('invalid_input', { text, place: { parameter: 'goals' } });

/** Earlier pairs with no penalty are a goal too, though the user named none. */
const besideCrossingQuotas = (goals: Goal[]): Error =>
  goals.join() === 'fewest-changes'
    ? faultError('invalid_input', {
        text: 'The fewest changes cannot go with quotas whose groups cross. What does one change cost?',
        choices: [{ label: 'The cost of one change', ask: 'keepPenalty' }],
      })
    : refusal('Goals cannot be had beside quotas whose groups cross. Leave out one or the other.');

/** The distinct costs of the allowed pairs, best first. */
function distinctCosts({ costs, locked }: Instance, space: Workspace): number[] {
  const distinct = new Set(locked.costs);
  const checkCount = (): void => {
    if (distinct.size > MOST_RANKS)
      throw refusal(
        `A goal by rank takes at most ${MOST_RANKS} distinct values, and there are more. Round the values, or turn them into ranks.`,
      );
  };
  checkCount();
  costs.forEachRow(space, (_, pairs) => {
    for (let entry = 0; entry < pairs.count; entry++) distinct.add(pairs.costs[entry]);
    checkCount();
  });
  return [...distinct].sort((a, b) => a - b);
}

function stagesOf(goals: Goal[], instance: Instance, space: Workspace): Stage[] {
  const costs = goals.some((goal) => goal !== 'fewest-changes') ? distinctCosts(instance, space) : [];
  return goals.flatMap((goal): Stage[] => {
    if (goal === 'fewest-changes') return [{ worth: -1 }];
    if (goal === 'most-best') return costs.map((cost) => ({ cost, worth: -1 }));
    return costs.map((cost): Stage => ({ cost, worth: 1 })).reverse();
  });
}

/** The same rules, with these costs and no charges. */
function costedBy(instance: Instance, costOf: CostOf): Instance {
  const costs = instance.costs.rewritten((row, pairs) => {
    for (let at = 0; at < pairs.count; at++) pairs.costs[at] = costOf(row, pairs.cols[at], pairs.costs[at]);
    return pairs.count;
  });
  const locked = { ...instance.locked, costs: new Float64Array(instance.locked.costs.length) };
  return { ...instance, ...withoutCharges(instance), costs, locked, keep: undefined, start: undefined };
}

/** The digit that is worth `weight`, where each may be negative. The first takes all that is above it. */
function digitOf(duals: Duals, weight: number, base: number, isFirst: boolean): Duals {
  const digit = (dual: number): number =>
    Math.floor(dual / weight + 0.5) - (isFirst ? 0 : base * Math.floor(dual / weight / base + 0.5));
  return {
    rowDuals: duals.rowDuals.map(digit),
    colDuals: duals.colDuals.map(digit),
    sizeDual: digit(duals.sizeDual),
    quotaDuals: duals.quotaDuals
      ?.map((entry) => ({ ...entry, dual: digit(entry.dual) }))
      .filter(({ dual }) => dual !== 0),
  };
}

/** `engine` takes every rule but the goals and the tightest limit. */
export const withGoals =
  (engine: Engine): Engine =>
  (whole, space) => {
    const { goals, quotas, keep } = whole;
    if (!goals) return engine(whole, space);
    if (quotas && quotasCross(quotas)) throw besideCrossingQuotas(goals);
    const isKept = membership(keep?.pairs, whole.rows.count);
    const stages = stagesOf(goals, whole, space);
    // A stage that is cut short proves nothing, so a deadline leaves the first solution.
    let face: Instance = { ...whole, goals: undefined, stopsEarly: false };
    const proofs: Duals[] = [];
    let sizeProof: Duals | undefined;
    for (let most = BITS / DIGIT_BITS.least; proofs.length < stages.length; ) {
      const left = stages.length - proofs.length;
      const group = stages.slice(proofs.length, proofs.length + Math.ceil(left / Math.ceil(left / most)));
      const base = 2 ** Math.min(DIGIT_BITS.most, Math.floor(BITS / group.length));
      const weights = group.map((_, at) => base ** (group.length - 1 - at));
      const weightOf = new Map<number | undefined, number>();
      for (const [at, { cost, worth }] of group.entries())
        weightOf.set(cost, (weightOf.get(cost) ?? 0) + worth * weights[at]);
      const ofKept = weightOf.get(undefined);
      const packed = costedBy(
        face,
        (row, col, cost) => (weightOf.get(cost) ?? 0) + (ofKept && isKept(row, col) ? ofKept : 0),
      );
      space.count('goalSolves');
      const found = engine(packed, space);
      if (found.status === 'infeasible') return found;
      const prices = group.map(
        (stage, at): Prices => ({ ...stage, duals: digitOf(found, weights[at], base, at === 0) }),
      );
      const next = faceOf(face, found, prices, space);
      if (!next && group.length === 1) throw new TypeError('The duals of a stage do not prove its pairs.');
      if (!next) most = group.length >> 1;
      else proofs.push(...prices.map(({ duals }) => duals));
      sizeProof ??= found.sizeProof;
      face = next ?? face;
    }
    const found = engine(face, space);
    return found.status === 'optimal'
      ? { ...found, sizeProof: sizeProof ?? found.sizeProof, stages: proofs }
      : found;
  };

/** What the second solution costs beyond the first, but 0 where that is the rounding of the smallest amount. */
function lossBetween(instance: Instance, first: Solution, second: Solution): number {
  const { costs } = discounted(instance);
  const loss = new ExactSum();
  let smallest = Infinity;
  for (const [{ pairs }, sign] of [[first, -1] as const, [second, 1] as const]) {
    const add = (amount: number, times: number): void => {
      loss.add(sign * amount, times);
      if (amount !== 0) smallest = Math.min(smallest, Math.abs(amount));
    };
    for (const [at, row] of pairs.rows.entries()) add(costs.costOf(row, pairs.cols[at]) || 0, 1);
    for (const side of SIDES)
      for (const [vertex, load] of loadsOf(pairs[side], instance[side].count).entries())
        if (instance[side].penalty !== 0 || instance[side].steps)
          forEachCharge(instance[side], vertex, load, add);
  }
  return loss.value > smallest / 1e9 ? loss.value : 0;
}

/** One more stage, after the total: of the best solutions it finds the one in which the fewest rows differ from `pairs`. */
export const nearestTo =
  (pairs: PairList, engine: Engine): Engine =>
  (instance, space) => {
    const found = engine(instance, space);
    const { quotas, keep, rows, costs } = instance;
    // Only a flow's duals describe its face.
    if (
      found.status === 'infeasible' ||
      found.isOpen ||
      (quotas && quotasCross(quotas)) ||
      !isReadable(costs)
    )
      return found;
    const total: Prices = {
      duals: found,
      worth: -(keep?.penalty ?? 0),
      isTotal: true,
      slack: ROUNDING * magnitudesOf(instance, found).largest,
    };
    const face = faceOf(instance, found, [total], space);
    if (!face) return found;
    const wasChosen = membership(pairs, rows.count);
    const loads = loadsOf(pairs.rows, rows.count);
    // A row that had room moves if it takes one more pair, and any row moves if it gives one up.
    const moves: CostOf = (row, col) => (wasChosen(row, col) ? -1 : +(loads[row] < amountAt(rows.max, row)));
    const nearest = engine({ ...costedBy(face, moves), stopsEarly: false }, space);
    if (nearest.status === 'infeasible' || lossBetween(instance, found, nearest) > 0) return found;
    return { ...found, pairs: nearest.pairs };
  };
