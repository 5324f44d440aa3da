// Solves a problem and checks the answer, early enough for that answer to be written in time.
import { solveAndCertify } from '../certify.js';
import { threadedHighs } from '../highs/index.js';
import type { Control } from '../model/control.js';
import type { AnyAnswer } from '../model/pairing.js';
import type { AnyProblem } from '../model/problem.js';
import type { Asked } from './read.js';
import type { Report, Run } from './run.js';
import { assertWritable, bytesToWrite, type Format, msToSend, type Solved, vertexCount } from './write.js';

/** The work counters that say why the exact solver ran have this prefix. */
const EXACT = 'exact.';

/** Whether the problem may be answered with the best solution so far. One that needs a search always may. */
export function takesBest(problem: AnyProblem): boolean {
  if ('members' in problem) return false;
  return problem.onTimeLimit === 'best' || problem.demands !== undefined || (problem.quotas?.length ?? 0) > 1;
}

export function solveAndReport(problem: AnyProblem, control: Control, report: Report): AnyAnswer {
  const answer = solveAndCertify(problem, control, {
    highs: threadedHighs,
    onRefusal: (reason) => report.refusals.push(reason),
  });
  const { solveMs, verifyMs, work } = answer.stats;
  report.solveMs.push(solveMs);
  report.verifyMs.push(verifyMs);
  for (const counter in work) {
    if (!counter.startsWith(EXACT)) continue;
    const reason = counter.slice(EXACT.length);
    report.exactSolves[reason] = (report.exactSolves[reason] ?? 0) + work[counter];
  }
  return answer;
}

/** `format` is the one that the answer will be written in. */
export function solve(asked: Asked, format: Format, run: Run): Solved {
  const { problem, wants } = asked;
  assertWritable(format, wants);
  run.admit(problem);
  run.reserve(bytesToWrite(vertexCount(problem), format));
  if (takesBest(problem)) run.holdBack(msToSend(asked, format));
  const answer = solveAndReport(problem, run, run.report);
  // The work is done, and only its writing is left.
  if (takesBest(problem)) run.setTimeLimit(Number.POSITIVE_INFINITY);
  return { problem, wants, answer };
}
