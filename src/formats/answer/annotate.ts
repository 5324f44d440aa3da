import type { AnyAnswer } from '../../model/pairing.js';
import type { AnyProblem } from '../../model/problem.js';
import { leftOut } from './summary.js';
import { whyNotMessage } from './why-not.js';

/** Engines count in the whole units of `loadScale`. The duals are per unit of the values, and stay. */
export function inUserUnits(problem: AnyProblem, answer: AnyAnswer): AnyAnswer {
  if (!('loadScale' in problem && problem.loadScale && 'unmatchedRows' in answer)) return answer;
  const { loadScale } = problem;
  answer.total /= loadScale;
  if ('breakdown' in answer && answer.breakdown)
    answer.breakdown = Object.fromEntries(
      Object.entries(answer.breakdown).map(([part, sum]) => [part, sum / loadScale]),
    );
  for (const pair of answer.pairs) pair.count = (pair.count ?? 1) / problem.loadScale;
  return answer;
}

/** Puts on a checked answer how its files were understood, who is left out, and each `whyNot` in words. */
export function annotate<Answer extends AnyAnswer>(problem: AnyProblem, answer: Answer): Answer {
  const given: AnyAnswer = answer;
  if ('whyNot' in given && 'rows' in problem)
    for (const entry of given.whyNot ?? []) entry.message = whyNotMessage(problem, entry);
  const reading = problem.notes?.reading;
  if (reading) answer.reading = { ...reading, leftOut: leftOut(problem, answer) };
  return answer;
}
