import type { Control } from '../../model/control.js';
import { solveExactly } from '../exact/index.js';
import type { Instance, Outcome, Solver } from '../instance/instance.js';
import { solveAroundLocks } from '../instance/locks.js';
import { solveCarefully } from '../precision/index.js';
import { OutOfRange } from '../report/out-of-range.js';
import { solveNoPairs } from './no-pairs.js';
import { solveOnEngine } from './route.js';

const solveUnlocked: Solver = (instance, control) =>
  solveNoPairs(instance, control) ?? solveCarefully(solveOnEngine, instance, control);

export function solveAuto(instance: Instance, control: Control): Outcome {
  try {
    return solveAroundLocks(instance, control, solveUnlocked);
  } catch (error) {
    // A part, such as one tier, may have no proof of its own, and the whole still have one within its tolerance.
    if (error instanceof OutOfRange && error.instance !== instance) return solveExactly(instance, control);
    throw error;
  }
}
