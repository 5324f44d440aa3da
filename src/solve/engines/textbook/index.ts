// The textbook engines: the two algorithms of Abdulaziz and Ammer, "Formal Primal-Dual Algorithm Analysis", for
// loads of at most 1. They are written to be read and traced, not to be fast.
//
// Invariants. No pair's two duals add up to more than its cost, and every matched pair is tight.
import { faultError } from '../../../model/errors.js';
import type { Problem } from '../../../model/problem.js';
import { MOST_TRACED_VERTICES } from '../../../model/trace.js';
import { amountAt, type Instance, type Outcome } from '../../core/instance.js';
import type { Workspace } from '../../core/workspace.js';
import { OutOfRange } from '../../explain/out-of-range.js';
import { Board, inExactNumbers, inFloats } from './board.js';
import { hungarian } from './hungarian.js';
import { naive } from './naive.js';
import { Recorder } from './recorder.js';

export interface TextbookMethod {
  algorithm: 'hungarian' | 'naive';
  recorder?: Recorder;
}

/** The duals start at the penalties, the least cost or a hint, and may end far smaller. */
function startingSize({ rows, cols, costs, start }: Instance, space: Workspace): number {
  let size = 0;
  const meet = (amount: number): void => {
    if (amount > size) size = amount;
  };
  for (const { count, penalty } of [rows, cols])
    for (let vertex = 0; vertex < count; vertex++) meet(Math.abs(amountAt(penalty, vertex)));
  costs.forEachRow(space, (_, pairs) => {
    for (let entry = 0; entry < pairs.count; entry++) meet(-pairs.costs[entry]);
  });
  for (const duals of start ? [start.rowDuals, start.colDuals] : [])
    for (const dual of duals) meet(Math.abs(dual));
  return size;
}

/** Only `hungarian` runs in floats. The duals of idle vertices are left to the caller. */
export function solveByTextbook(
  { algorithm, recorder }: TextbookMethod,
  numbers: 'floats' | 'exact',
  instance: Instance,
  space: Workspace,
): Outcome {
  space.enter(algorithm);
  const outcome = space.scope(() => {
    if (numbers === 'floats') {
      const found = hungarian(new Board(instance, inFloats, space), instance, space);
      return found.status === 'optimal' ? { ...found, passing: startingSize(instance, space) } : found;
    }
    const board = new Board(instance, inExactNumbers, space);
    return algorithm === 'naive'
      ? naive(board, space, recorder)
      : hungarian(board, instance, space, recorder);
  });
  if (recorder?.overflowed) throw new OutOfRange('trace');
  return outcome;
}

/** What the paper's algorithms cannot take, in words. The reader has refused the rules that need a flow. */
function unsupportedRule({ algorithm, size, rows, cols, goals, demands }: Problem): string | undefined {
  for (const [noun, { minLoad, maxLoad }] of [['row', rows] as const, ['column', cols] as const]) {
    if (maxLoad?.some((load) => load > 1)) return `a ${noun} with more than one pair`;
    if (minLoad?.some((load) => load > 0)) return `a ${noun} with a least load`;
  }
  if (goals || demands) return goals ? 'goals' : 'demands';
  if (algorithm === 'naive' && size !== 'any' && size !== 'full') return `the size ${JSON.stringify(size)}`;
  return undefined;
}

/** Gives the textbook method that the problem asks for, if any. It throws if that method cannot take or trace the problem. */
export function textbookMethodOf(problem: Problem): TextbookMethod | undefined {
  const { algorithm, trace, rows, cols } = problem;
  const untraced = { label: 'Record no steps', set: { trace: false } };
  if (algorithm === 'auto') {
    if (!trace) return undefined;
    throw faultError('invalid_input', {
      text: 'Only the two textbook algorithms record their steps.',
      place: { parameter: 'trace' },
      choices: [{ label: 'Use the Hungarian method', set: { algorithm: 'hungarian' } }, untraced],
    });
  }
  const rule = unsupportedRule(problem);
  if (rule)
    throw faultError('invalid_input', {
      text: `The algorithm "${algorithm}" cannot take ${rule}.`,
      place: { parameter: 'algorithm' },
      choices: [
        { label: 'Use the quickest algorithm', set: { algorithm: 'auto', ...(trace && { trace: false }) } },
      ],
    });
  if (trace && Math.max(rows.count, cols.count) > MOST_TRACED_VERTICES)
    throw faultError('too_large', {
      text: `Steps are recorded for at most ${MOST_TRACED_VERTICES} rows and ${MOST_TRACED_VERTICES} columns, and this problem is ${rows.count} × ${cols.count}.`,
      place: { parameter: 'trace' },
      choices: [untraced],
    });
  return { algorithm, recorder: trace ? new Recorder(problem) : undefined };
}
