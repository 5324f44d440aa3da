// The commands solve, pair and stable, and read, which stops before the solve.

import { type Asked, open, readProblem } from '../engine/read.js';
import { Run } from '../engine/run.js';
import { solve } from '../engine/solve.js';
import type { Solved } from '../engine/write.js';
import { completeProblem } from '../formats/answer/complete.js';
import { invalid } from '../formats/resolve/faults.js';
import type { AnyAnswer } from '../model/pairing.js';
import type { AnyProblem } from '../model/problem.js';
import { EXIT } from './exit-codes.js';
import type { Flags } from './flags.js';
import { type FileUpload, inputPaths, openInvocation, type Typed } from './input.js';
import { printAnswer, printJson, sayBack } from './output.js';
import { checkOutputFiles, writeOutputFiles } from './output-files.js';
import { ProgressBar } from './progress-bar.js';
import { readAsking } from './questions.js';
import { solveRemotely } from './remote.js';
import { remark } from './terminal.js';

/** The engine's work, with its progress on the terminal. */
class ShownRun extends Run {
  readonly bar = new ProgressBar();

  override checkpoint(): void {
    super.checkpoint();
    this.bar.tick();
  }

  override progress(fraction: number, relativeGap?: number): void {
    this.bar.advance(fraction, relativeGap);
  }
}

async function read(upload: FileUpload, run: Run): Promise<Asked> {
  const context = run.reading();
  return readProblem(await open(upload, context), context);
}

/** A service's answer is checked against this reading of the files too. */
async function readAndSolve(upload: FileUpload, { url, key, job }: Flags): Promise<Solved> {
  const run = new ShownRun();
  const { bar } = run;
  try {
    bar.begin('Reading');
    const asked = await read(upload, run);
    if (asked.wants.bundle) throw invalid('--options asks for a bundle. Give --bundle FILE instead.');
    bar.begin('Solving');
    // Here Ctrl-C keeps its default, which ends the process at once. A handler would have to wait for the solve.
    if (typeof url !== 'string') return solve(asked, 'json', run);
    const answer = await solveRemotely(
      asked.problem,
      upload,
      { url, key: key?.toString(), job: job === true },
      bar,
    );
    return { ...asked, answer };
  } finally {
    bar.clear();
  }
}

/** A flag that would have no effect is an error. */
function checkFlagsApply({ url, key, job, csv, unmatched, force, xlsx, bundle }: Flags): void {
  if (url === undefined && key !== undefined)
    throw invalid(
      '--key is the API key of a service: name that with --url. A member of a file is named with --data-key.',
    );
  if (url === undefined && job) throw invalid('--job is for a service: name it with --url.');
  if (unmatched !== undefined && !csv) throw invalid(`--${unmatched ? '' : 'no-'}unmatched is for --csv.`);
  if (force && xlsx === undefined && bundle === undefined)
    throw invalid('--force is for --xlsx and --bundle.');
}

function exitCodeOfAnswer(problem: AnyProblem, { status }: AnyAnswer): number {
  if (status === 'infeasible') return EXIT.infeasible;
  const takesBestSoFar = 'onTimeLimit' in problem && problem.onTimeLimit === 'best';
  return status === 'feasible' && !takesBestSoFar ? EXIT.unproven : EXIT.ok;
}

export async function solveCommand(typed: Typed): Promise<number> {
  const { flags, args } = typed;
  checkFlagsApply(flags);
  await checkOutputFiles(flags, inputPaths(args[0], flags));
  const invocation = await openInvocation(typed, args[0]);
  const { problem, answer, wants } = await readAsking(invocation, (upload) => readAndSolve(upload, flags));
  // The answer is printed first, so that a file that cannot be made does not lose it.
  printAnswer(problem, answer, { unmatched: wants.unmatched, ...flags });
  await writeOutputFiles(problem, answer, flags);
  return exitCodeOfAnswer(problem, answer);
}

export async function readCommand(typed: Typed): Promise<number> {
  const invocation = await openInvocation(typed, typed.args[0]);
  const { problem } = await readAsking(invocation, (upload) => read(upload, new Run()));
  remark(sayBack(problem, undefined, process.stderr));
  printJson(completeProblem(problem));
  return EXIT.ok;
}
