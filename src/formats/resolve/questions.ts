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

/** One way to read a file, with the questions that it raised and the fault that ended it, if any. */
export interface Attempt<Result> {
  asked: Question[];
  result?: Result;
  error?: MatchproofError;
}

export async function attempt<Result>(
  read: (asked: Question[]) => Promise<Result>,
): Promise<Attempt<Result>> {
  const asked: Question[] = [];
  try {
    return { asked, result: await read(asked) };
  } catch (error) {
    if (!(error instanceof MatchproofError) || error.status !== 400) throw error;
    return { asked, error };
  }
}

/** Returns the result of `read` only if nothing was asked. A later fault may follow from a guess, so questions come first. */
export async function withQuestions<Result>(read: (asked: Question[]) => Promise<Result>): Promise<Result> {
  const { asked, result, error } = await attempt(read);
  if (asked.length > 0)
    throw questionError([...new Set([...asked, ...(error?.questions ?? [])])].slice(0, MOST_QUESTIONS));
  if (error) throw error;
  return result as Result;
}
