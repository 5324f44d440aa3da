import type { Control } from '../../model/control.js';
import { MatchproofError } from '../../model/errors.js';
import type { Problem } from '../../model/problem.js';
import { amountAt } from '../instance/bounds.js';
import { forEachRow } from '../instance/costs.js';
import { type Instance, linksOf, signOf } from '../instance/instance.js';
import { nameOf } from './names.js';

const PARTS = {
  total: 'the optimal total',
  proof: 'duals fine enough to prove the optimum',
  trace: 'the duals of every step',
};

/** Float64 cannot hold a part of the answer. The caller, who knows the problem's names, says where to look. */
export class OutOfRange extends Error {
  readonly instance: Instance;

  constructor(part: keyof typeof PARTS, instance: Instance) {
    super(`Float64 cannot hold ${PARTS[part]}.`);
    this.instance = instance;
  }
}

function largestAmount(problem: Problem, instance: Instance, control: Control): string {
  let largest = { cost: 0, row: 0, col: 0 };
  const note = (cost: number, row: number, col: number): void => {
    if (Math.abs(cost) > Math.abs(largest.cost)) largest = { cost, row, col };
  };
  forEachRow(instance, control, (row, count, { cols, costs }) => {
    for (let entry = 0; entry < count; entry++) note(costs[entry], row, cols[entry]);
  });
  for (const { row, col } of linksOf(instance.locked)) note(instance.costs.costOf(row, col), row, col);

  let amount = signOf(problem) * largest.cost;
  let place = `at ${nameOf(problem, 'rows', [largest.row])}, ${nameOf(problem, 'cols', [largest.col])}`;
  for (const side of ['rows', 'cols'] as const) {
    for (let vertex = 0; vertex < instance[side].count; vertex++) {
      const penalty = amountAt(instance[side].penalty, vertex);
      if (Math.abs(penalty) <= Math.abs(amount)) continue;
      amount = penalty;
      place = `the penalty of ${nameOf(problem, side, [vertex])}`;
    }
  }
  const short = amount.toExponential();
  return `${short.length < String(amount).length ? short : amount}, ${place}`;
}

export function numericRangeError(
  { message }: OutOfRange,
  problem: Problem,
  instance: Instance,
  control: Control,
): MatchproofError {
  return new MatchproofError(
    'numeric_range',
    `${message} The largest value is ${largestAmount(problem, instance, control)}. ` +
      'Send null for a pair that is not allowed, lock one that must be made, or use smaller values.',
  );
}
