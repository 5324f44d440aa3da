// A reader that has a question notes it and reads on by the likeliest choice, so that the user gets all at once.
import { MatchproofError, questionError } from '../../model/errors.js';
import { type Choice, MOST_QUESTIONS, type Place, type Question } from '../../model/question.js';
import type { ReadContext } from './context.js';

/** The error for a question without whose answer a reader cannot go on. */
export const unclear = (about: string, place: Place, text: string, choices: Choice[]): Error =>
  questionError([{ about, place, text, choices }]);

/** Notes a question, so that the reader can go on. */
export function ask({ asked }: Pick<ReadContext, 'asked'>, question: Question): void {
  if (!asked) throw questionError([question]);
  if (!asked.some(({ text }) => text === question.text)) asked.push(question);
  if (asked.length >= MOST_QUESTIONS) throw questionError(asked);
}

/** Gives what `read` gives only if nothing was asked. A later fault may follow from a guess, so questions come first. */
export async function withQuestions<Context extends ReadContext, Result>(
  context: Context,
  read: (context: Context) => Promise<Result>,
): Promise<Result> {
  const asked: Question[] = [];
  try {
    const result = await read({ ...context, asked });
    if (asked.length === 0) return result;
  } catch (error) {
    if (!(error instanceof MatchproofError) || error.status !== 400 || asked.length === 0) throw error;
    for (const question of error.questions ?? []) if (!asked.includes(question)) asked.push(question);
  }
  throw questionError(asked.slice(0, MOST_QUESTIONS));
}
