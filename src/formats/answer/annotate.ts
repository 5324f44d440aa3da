import type { WhyNot } from '../../model/answer.js';
import { nounsOf } from '../../model/nouns.js';
import type { AnyAnswer } from '../../model/pairing.js';
import type { AnyProblem, Problem } from '../../model/problem.js';
import { capitalised, listed } from '../../model/words.js';
import { leftOut } from './summary.js';

/**
 * Engines count loads in whole units, `loadScale` times the user's. This divides counts and totals back. Duals do
 * not depend on the unit.
 */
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

/** Adds to a checked answer how its files were understood, who is left out, and each `whyNot` in words. */
export function annotate<Answer extends AnyAnswer>(problem: AnyProblem, answer: Answer): Answer {
  const given: AnyAnswer = answer;
  if ('whyNot' in given && 'rows' in problem)
    for (const entry of given.whyNot ?? []) entry.message = whyNotMessage(problem, entry);
  const reading = problem.notes?.reading;
  if (reading) answer.reading = { ...reading, leftOut: leftOut(problem, answer) };
  return answer;
}

const MOST_MOVES = 10;

/** Says what a wished-for pair would cost and who would have to move, or why it cannot be had. */
export function whyNotMessage(
  { notes, goals }: Problem,
  { row, col, cost = 0, moves = [], reason }: Omit<WhyNot, 'message'>,
): string {
  const nouns = nounsOf(notes?.headings);
  const nameOf = (side: 'rows' | 'cols', end: string | number): string =>
    typeof end === 'string' ? end : `${nouns[side].one} ${end}`;
  const [who, what] = [nameOf('rows', row), nameOf('cols', col)];
  const subject = typeof row === 'string' ? who : capitalised(who);
  if (reason !== undefined) return `${subject} cannot have ${what}. ${reason}`;
  if (moves.length === 0) return `${subject} already has ${what}.`;
  const others = moves.filter((move) => move.row !== row);
  const said = others.slice(0, MOST_MOVES).map(({ row, from, to }) => {
    const [source, target] = [from, to].map((end) => (end === null ? undefined : nameOf('cols', end)));
    const change = !target ? `lose ${source}` : source ? `move from ${source} to ${target}` : `get ${target}`;
    return `${nameOf('rows', row)} would ${change}`;
  });
  if (others.length > said.length) said.push(`${others.length - said.length} more would move`);
  const amount = Number(Math.abs(cost).toPrecision(12));
  const price =
    cost === 0 ? 'leave the total as it is' : `make the total ${cost > 0 ? 'worse' : 'better'} by ${amount}`;
  // The goals come before the total, so a wish that costs nothing may still lose on one of them.
  const onGoals = cost < 0 ? ', but it would do worse on a goal' : ', though it may do worse on a goal';
  const ofGoals = goals && cost <= 0 ? onGoals : '';
  return `To give ${who} ${what} would ${price}${ofGoals}. ${said.length > 0 ? `For it, ${listed(said, 'and')}.` : 'Nobody else would move.'}`;
}
