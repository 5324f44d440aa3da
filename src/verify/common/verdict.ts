import type { Verdict } from '../../model/answer.js';
import type { Control } from '../../model/control.js';

/** The checkers take nothing but types from the rest of the program, so they have their own `Control` that never stops. */
export const NO_CONTROL: Control = {
  checkpoint() {},
  timeLeftMs: () => Number.POSITIVE_INFINITY,
  progress() {},
  reserve() {},
  release() {},
};

/** The first thing that is wrong with what is being checked. It becomes a verdict, never an error. */
class Fault extends Error {}

export function refuse(reason: string): never {
  throw new Fault(reason);
}

/** Gives advice for a fault that a right answer also shows when it is checked without the options that it was solved with. */
export function orFlags(flags: string): string {
  return ` If the answer was solved with flags or options such as ${flags}, give the same ones here, or check its bundle.`;
}

/** Runs a check. Any other error, such as that of a time limit, goes on to the caller. */
export function verdictOf(check: () => Verdict): Verdict {
  try {
    return check();
  } catch (error) {
    if (error instanceof Fault) return { valid: false, gap: null, tolerance: null, reason: error.message };
    throw error;
  }
}
