// The library's functions, which solve in the caller's own thread.

import { areFiles, encodeFiles, readInput, uploadOf, withType } from './client/encode-problem.js';
import { takeOptions } from './client/options.js';
import type {
  Answer,
  AnswerTo,
  AnyInput,
  Bundle,
  BundleOf,
  Files,
  WiderFiles,
  WiderInput,
} from './client/types.js';
import { legendOf } from './formats/answer/legend.js';
import { resolveAny } from './formats/resolve/index.js';
import { threadedHighs } from './highs/index.js';
import type { StableAnswer } from './model/answer.js';
import { type Control, type SolveOptions, UNCONTROLLED } from './model/control.js';
import { DEFAULT_LIMITS } from './model/limits.js';
import type { AnyAnswer, PairingAnswer } from './model/pairing.js';
import type { AnyProblem } from './model/problem.js';
import type { PairingInput, ProblemInput, StableInput } from './model/problem-input.js';
import { isRecord } from './model/records.js';
import { allocateMatrix } from './solve/core/arena.js';
import { solveLocally } from './solve-locally.js';

function solveAlone(
  read: (control: Control) => AnyProblem,
  timeLimitMs: unknown,
  options?: SolveOptions,
): AnyAnswer {
  return solveLocally(read, timeLimitMs, { ...takeOptions(options, 'onProgress'), highs: threadedHighs });
}

/** Solves a problem in this thread, and returns only an answer that the checker has accepted. */
export function solve<Input extends WiderInput>(input: Input, options?: SolveOptions): AnswerTo<Input>;
export function solve(input: ProblemInput, options?: SolveOptions): Answer;
export function solve(input: AnyInput, options?: SolveOptions): AnyAnswer {
  const read = (control: Control): AnyProblem =>
    resolveAny(input, { limits: DEFAULT_LIMITS, control, allocate: allocateMatrix });
  return solveAlone(read, input?.timeLimitMs, options);
}

/** Pairs the members of one group with each other, in this thread. */
export function pair(input: PairingInput, options?: SolveOptions): PairingAnswer {
  return solve(withType(input, 'pairing'), options);
}

/** Finds a matching in which no row and column would both rather have each other, in this thread. */
export function stable(input: StableInput, options?: SolveOptions): StableAnswer {
  return solve(withType(input, 'stable'), options);
}

// The readers of files and the writers load on first use, so that a program that only solves starts fast.

/** Reads the problem into memory of its own, since another solve may use the solver's before the caller's next step. */
async function problemOf(source: AnyInput | Files): Promise<AnyProblem> {
  if (!areFiles(source)) return readInput(source).problem;
  const [{ readRequest }, upload] = await Promise.all([
    import('./formats/index.js'),
    uploadOf(encodeFiles(source)),
  ]);
  return (await readRequest({ ...upload, query: {} }, { limits: DEFAULT_LIMITS, control: UNCONTROLLED }))
    .problem;
}

const answerTo = (problem: AnyProblem, options?: SolveOptions): AnyAnswer =>
  solveAlone(() => problem, problem.timeLimitMs, options);

/** Gives the problem as it is understood, complete in itself. */
export async function read(source: AnyInput | Files, options?: never): Promise<AnyInput> {
  takeOptions(options);
  const [problem, { completeProblem, plainData }] = await Promise.all([
    problemOf(source),
    import('./formats/answer/complete.js'),
  ]);
  return plainData(completeProblem(problem)) as AnyInput;
}

/** Solves a problem, and gives it, complete, beside its answer. */
export function bundle<Source extends WiderInput | WiderFiles>(
  source: Source,
  options?: SolveOptions,
): Promise<BundleOf<Source>>;
export function bundle(source: AnyInput | Files, options?: SolveOptions): Promise<Bundle>;
export async function bundle(source: AnyInput | Files, options?: SolveOptions): Promise<Bundle<AnyAnswer>> {
  const [problem, { bundleOf, plainData }] = await Promise.all([
    problemOf(source),
    import('./formats/answer/complete.js'),
  ]);
  return plainData(bundleOf(problem, answerTo(problem, options))) as Bundle;
}

/** Writes an answer as an xlsx file. A problem is solved first, and files also give their headers and choices. */
export async function workbook(
  source: AnyAnswer | AnyInput | Files,
  options?: SolveOptions,
): Promise<Uint8Array> {
  takeOptions(options, 'onProgress');
  const writer = import('./formats/answer/workbook.js');
  if (isAnswer(source)) return (await writer).answerToWorkbook(source);
  const problem = await problemOf(source);
  const answer = answerTo(problem, options);
  return (await writer).answerToWorkbook(answer, legendOf(problem, answer));
}

const isAnswer = (source: unknown): source is AnyAnswer => isRecord(source) && 'status' in source;
