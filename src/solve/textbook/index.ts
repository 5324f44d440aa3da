import type { Control } from '../../model/control.js';
import type { Problem } from '../../model/problem.js';
import { solveExactly } from '../exact/index.js';
import { priceIdleVertices } from '../instance/idle.js';
import type { Instance, Outcome, Solver } from '../instance/instance.js';
import { solveAroundLocks } from '../instance/locks.js';
import { doubtOf } from '../precision/doubt.js';
import { attempt } from '../precision/index.js';
import { startingSize } from '../precision/passing.js';
import { OutOfRange } from '../report/out-of-range.js';
import { inExactNumbers, inFloats } from './arithmetic.js';
import { Board } from './board.js';
import { hungarian } from './hungarian.js';
import { naive } from './naive.js';
import { Recorder } from './recorder.js';

const hungarianInFloats: Solver = (instance, control) =>
  hungarian(new Board(instance, inFloats, control), instance, control);

/** Undefined where rounding may have spoiled the result. */
function tryInFloats(instance: Instance, control: Control): Outcome | undefined {
  const outcome = attempt(hungarianInFloats, instance, control);
  if (outcome?.status !== 'optimal') return outcome;
  priceIdleVertices(instance, outcome, control);
  return doubtOf(instance, outcome, control, startingSize(instance, control)) ? undefined : outcome;
}

export function solveByTextbook(problem: Problem, instance: Instance, control: Control): Outcome {
  const recorder = problem.trace ? new Recorder(problem) : undefined;
  const method = problem.algorithm === 'naive' ? naive : hungarian;
  let dualsInDoubt = false;
  let outcome = solveAroundLocks(instance, control, (rest) => {
    // `naive` tests for equality, and a trace should add up, so both always run in exact numbers.
    const quick = method === hungarian && !recorder ? tryInFloats(rest, control) : undefined;
    if (quick) return quick;
    const found = method(new Board(rest, inExactNumbers, control), rest, control, recorder);
    if (found.status === 'infeasible') return found;
    priceIdleVertices(rest, found, control);
    dualsInDoubt = doubtOf(rest, found, control) !== undefined;
    return found;
  });
  if (recorder?.overflowed) throw new OutOfRange('trace', instance);
  if (dualsInDoubt && outcome.status === 'optimal') {
    // The pairs are exact, but their duals may not survive rounding. Any optimal duals prove them.
    const plain = solveExactly(instance, control);
    if (plain.status === 'optimal') outcome = { ...plain, pairs: outcome.pairs, work: outcome.work };
  }
  return { ...outcome, trace: recorder?.steps };
}
