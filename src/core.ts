// `matchproof/core`: from a problem to a checked answer with no Node API, so that it runs in a browser too.
import type { Highs } from 'highs';
import { resolveAny } from './formats/resolve/index.js';
import { highsInThisThread } from './highs/calls.js';
import type { Answer } from './model/answer.js';
import type { Control, SolveOptions } from './model/control.js';
import { MatchproofError, quote } from './model/errors.js';
import { DEFAULT_LIMITS } from './model/limits.js';
import type { AnyAnswer, PairingAnswer } from './model/pairing.js';
import type { AnyProblem } from './model/problem.js';
import type { PairingInput, ProblemInput } from './model/problem-input.js';
import { allocateMatrix } from './solve/core/arena.js';
import { solveLocally } from './solve-locally.js';

export type { Answer, PairingAnswer, PairingInput, ProblemInput };
export { MatchproofError };

export interface CoreOptions extends SolveOptions {
  /** The package `highs`, loaded. Only quotas whose groups cross need it. */
  highs?: Highs;
}

type Pairing = PairingInput & { type: 'pairing' };

function checkOptions({ highs, onProgress, ...others }: CoreOptions): void {
  const [unknown] = Object.keys(others);
  let fault: string | undefined;
  if (unknown !== undefined)
    fault = `solve has no option ${quote(unknown)}. It takes highs and onProgress, and every rule belongs in the problem.`;
  else if (highs !== undefined && typeof highs?.createModel !== 'function')
    fault = 'The option highs must be what the loader of the package highs gives, once it is awaited.';
  else if (onProgress !== undefined && typeof onProgress !== 'function')
    fault = 'The option onProgress must be a function.';
  if (fault) throw new MatchproofError('invalid_input', fault);
}

/** Solves a problem in this thread, and returns only an answer that the checker has accepted. */
export function solve(problem: Pairing, options?: CoreOptions): PairingAnswer;
export function solve(problem: ProblemInput, options?: CoreOptions): Answer;
export function solve(problem: ProblemInput | Pairing, options: CoreOptions = {}): AnyAnswer {
  checkOptions(options);
  const read = (control: Control): AnyProblem =>
    resolveAny(problem, { limits: DEFAULT_LIMITS, control, allocate: allocateMatrix });
  const highs = options.highs && highsInThisThread(options.highs);
  return solveLocally(read, problem?.timeLimitMs, { ...options, highs });
}
