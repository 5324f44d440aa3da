import { MatchproofError } from '../../model/errors.js';
import type { AnyProblem, Problem } from '../../model/problem.js';
import { amountAt, type Instance, NO_LOCKS, type Side, type SideName } from '../core/instance.js';
import type { Workspace } from '../core/workspace.js';
import { costsOf, signOf } from '../problem.js';
import { NOUNS, withNoun } from './names.js';

const PARTS = {
  total: 'the optimal total',
  proof: 'duals fine enough to prove the optimum',
  trace: 'the duals of every step',
};

/** Float64 cannot hold a part of the answer. The caller, who knows the problem's names, says where to look. */
export class OutOfRange extends Error {
  constructor(part: keyof typeof PARTS) {
    super(`Float64 cannot hold ${PARTS[part]}.`);
  }
}

type Names = Pick<Problem, SideName | 'objective'>;
type Amounts = Pick<Instance, 'costs' | 'locked' | 'keep'> &
  Record<SideName, Pick<Side, 'count' | 'penalty'>>;

function largestAmount(problem: Names, instance: Amounts, space: Workspace, noun?: string): string {
  const name = (side: SideName, vertex: number): string =>
    withNoun(noun ?? NOUNS[side], problem[side].ids, [vertex]);
  let largest = { cost: 0, row: 0, col: 0 };
  const note = (cost: number, row: number, col: number): void => {
    if (Math.abs(cost) > Math.abs(largest.cost)) largest = { cost, row, col };
  };
  instance.costs.stored(space).forEachRow(space, (row, { count, cols, costs }) => {
    for (let entry = 0; entry < count; entry++) note(costs[entry], row, cols[entry]);
  });
  const { locked } = instance;
  for (const [at, cost] of locked.costs.entries()) note(cost, locked.rows[at], locked.cols[at]);

  let amount = signOf(problem) * largest.cost;
  // There may be no pair at all, and then a charge is the largest.
  let place = amount === 0 ? '' : `at ${name('rows', largest.row)}, ${name('cols', largest.col)}`;
  for (const side of ['rows', 'cols'] as const) {
    for (let vertex = 0; vertex < instance[side].count; vertex++) {
      const penalty = amountAt(instance[side].penalty, vertex);
      if (Math.abs(penalty) <= Math.abs(amount)) continue;
      amount = penalty;
      place = `the penalty of ${name(side, vertex)}`;
    }
  }
  if (instance.keep && instance.keep.penalty > Math.abs(amount))
    [amount, place] = [instance.keep.penalty, 'the penalty of keep'];
  const short = amount.toExponential();
  return `${short.length < String(amount).length ? short : amount}, ${place}`;
}

/** `noun` is what a vertex is called where it is no row or column. */
export function numericRangeError(
  { message }: OutOfRange,
  problem: Names,
  instance: Amounts,
  space: Workspace,
  noun?: string,
): MatchproofError {
  return new MatchproofError(
    'numeric_range',
    `${message} The largest value is ${largestAmount(problem, instance, space, noun)}. ` +
      'Send null for a pair that is not allowed, lock one that must be made, or use smaller values.',
  );
}

/** A gain counts as the reason why duals need more than float64 once it is this large, and this many times the total. */
const DWARFING = 2 ** 16;

/** The error for an answer whose duals fit no float64, if a huge value that no solution can have is the reason. */
export function unattainableGainError(
  problem: AnyProblem,
  { pairs, total }: { pairs: { value: number }[]; total: number },
  space: Workspace,
): MatchproofError | undefined {
  const isPairing = 'members' in problem;
  const names = isPairing ? { ...problem, rows: problem.members, cols: problem.members } : problem;
  const costs = costsOf(names).without(problem.forbidden);
  let gain = 0;
  costs.forEachRow(space, (_, row) => {
    for (let entry = 0; entry < row.count; entry++) gain = Math.max(gain, -row.costs[entry]);
  });
  const paid = pairs.reduce((sum, { value }) => sum + Math.abs(value), Math.abs(total));
  if (gain < DWARFING * Math.max(1, paid)) return undefined;
  const uncharged = { count: 0, penalty: 0 };
  const amounts = { rows: uncharged, cols: uncharged, costs, locked: NO_LOCKS };
  return numericRangeError(new OutOfRange('proof'), names, amounts, space, isPairing ? 'member' : undefined);
}
