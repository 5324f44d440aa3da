// What a wish would cost: the same problem is solved again with that pair locked, and the two answers are compared.
import type { Answer, FeasibleAnswer, OptimalAnswer, SolvedAnswer, WhyNot } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import { quote } from '../../model/errors.js';
import type { PairList, Problem } from '../../model/problem.js';
import { counted } from '../../model/words.js';
import { totalOf } from '../answer.js';
import { sortedPairs } from '../core/instance.js';
import { meets } from '../costs/conditions.js';
import { costsOf, signOf } from '../problem.js';
import { whyNotStable } from '../stable/index.js';
import { endOf, movesBetween, pairListOf } from './changes.js';

/** Gives a checked answer. Among the best ones it is the nearest to `nearTo`. */
type Solve = (problem: Problem, nearTo: PairList) => Answer;
type Explanation = Pick<WhyNot, 'cost' | 'moves' | 'reason'>;

const GRANTED: Explanation = { cost: 0, moves: [] };
const UNSETTLED: Explanation = { reason: 'The search ended before it could tell what that would cost.' };
/** Under a deadline, a wish is looked into only if this many solves as long as the answer's would still fit. */
const SOLVES_IN_HAND = 3;

/** Why a pair is not allowed, if it is not. */
function banOf(problem: Problem, row: number, col: number): string | undefined {
  const costs = costsOf(problem);
  const sign = signOf(problem);
  const cost = costs.costOf(row, col);
  if (Number.isNaN(cost)) return 'The pair has no value.';
  if (Number.isNaN(costs.without(problem.forbidden).costOf(row, col))) return 'The pair is ruled out.';
  const limit = problem.rowLimits?.[row] ?? problem.limit;
  if (limit !== undefined && cost > sign * limit)
    return `Its value, ${sign * cost}, is past the limit of ${limit}.`;
  const broken = problem.conditions?.find((condition) => !meets(condition, row, col));
  if (!broken) return undefined;
  const how = {
    same: 'differ in',
    different: 'have the same',
    within: `differ by more than ${broken.most} in`,
  };
  return `They ${how[broken.rule]} ${quote(broken.attribute)}.`;
}

/** The values are subtracted one by one, or a large one that both answers pay would round the difference away. */
function differenceOf(worse: OptimalAnswer, better: OptimalAnswer): number {
  return totalOf((sum) => {
    for (const [answer, sign] of [[worse, 1] as const, [better, -1] as const]) {
      const { values: _, ...charges } = answer.breakdown ?? {};
      for (const { value } of answer.pairs) sum.add(sign * value, 1);
      for (const charge of Object.values(charges)) sum.add(sign * charge, 1);
    }
  });
}

function explainWish(
  problem: Problem,
  answer: OptimalAnswer | FeasibleAnswer,
  [row, col]: number[],
  control: Control,
  solve: Solve,
): Explanation {
  // The tightest limit was settled before the total, and stays as it is.
  const rules: Problem = { ...problem, tightest: undefined, limit: answer.limit ?? problem.limit };
  const ban = banOf(rules, row, col);
  if (ban) return { reason: ban };
  const { solveMs, verifyMs } = answer.stats;
  const isLate =
    problem.onTimeLimit === 'best' && control.timeLeftMs() < SOLVES_IN_HAND * (solveMs + verifyMs);
  if (answer.status === 'feasible' || isLate) return UNSETTLED;

  const before = pairListOf(answer.pairs);
  const locked = sortedPairs(problem.locked, { rows: [row], cols: [col] });
  const plain = { draw: undefined, alternates: undefined, algorithm: 'auto', trace: false } as const;
  const other = solve({ ...rules, ...plain, locked }, before);
  if (other.status === 'infeasible')
    return { reason: `With that pair locked there is no solution. ${other.conflict.message}` };
  if (other.status !== 'optimal') return UNSETTLED;
  const lost = answer.pairs.length - other.pairs.length;
  if (problem.size === 'maximum' && lost > 0)
    return { reason: `There would be ${counted(lost, 'pair')} fewer.` };
  if (other.colMax !== answer.colMax)
    return { reason: `The greatest load would rise from ${answer.colMax} to ${other.colMax}.` };
  const cost = signOf(problem) * differenceOf(other, answer);
  // Without goals nothing beats the answer, so a gain is rounding.
  return {
    cost: problem.goals ? cost + 0 : Math.max(0, cost),
    moves: movesBetween(problem, before, pairListOf(other.pairs)),
  };
}

/** Explains each wish in the problem's `whyNot`. The formats put the messages into words afterwards. */
export function explainWishes(
  problem: Problem,
  answer: SolvedAnswer,
  control: Control,
  solve: Solve,
): WhyNot[] {
  const { rows, cols } = problem.whyNot as PairList;
  const explanationOf = (row: number, col: number): Explanation => {
    if (answer.pairs.some((pair) => pair.row === row && pair.col === col)) return GRANTED;
    if (answer.status !== 'stable') return explainWish(problem, answer, [row, col], control, solve);
    return {
      reason: problem.stable && whyNotStable({ ...problem, stable: problem.stable }, answer, row, col),
    };
  };
  return Array.from(rows, (row, at) => ({
    row: endOf(problem, 'rows', row),
    col: endOf(problem, 'cols', cols[at]),
    ...explanationOf(row, cols[at]),
    message: '',
  }));
}
