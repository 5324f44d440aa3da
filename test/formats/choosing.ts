// Answers a reader's questions in every way, as users with different intentions would.
import { expect } from 'vitest';

import { MatchproofError } from '../../src/model/errors.js';
import { type Fault, setOf, withChoice } from '../../src/model/question.js';
import { readFiles } from './support.js';

export type Parts = [name: string, body: unknown][];

export const readWith = (parts: Parts, options = {}) => readFiles(parts, options);

/** The questions of a refusal, or its fault. */
export function doubtsOf(error: MatchproofError): Fault[] {
  expect(error, error.stack).toBeInstanceOf(MatchproofError);
  if (error.code === 'ambiguous_input') expect(error.questions?.length, error.message).toBeGreaterThan(0);
  return error.questions ?? (error.fault ? [error.fault] : []);
}

/**
 * Follows each choice of the first question, and so on, and gives the problems that it ends at, the likeliest first.
 * No choice may lead to a question that was answered, and no text may name a parameter.
 */
export async function readings(parts: Parts, given = {}, most = 150) {
  const found = [];
  async function follow(options: object, answered: string[]) {
    const outcome = await readWith(parts, options).catch((error) => error);
    if (!(outcome instanceof Error)) return void found.push({ options, problem: outcome });
    const doubts = doubtsOf(outcome as MatchproofError);
    for (const { text, choices = [] } of doubts) {
      expect(answered, JSON.stringify(options)).not.toContain(text);
      expect([text, ...choices.map(({ label }) => label)].join(' ')).not.toMatch(/undefined|\b[a-z]\w+=\w/);
    }
    expect(answered.length > 0 && /has no effect|given twice/.test(outcome.message), outcome.message).toBe(
      false,
    );
    for (const choice of doubts[0]?.choices ?? [])
      if ((choice.set || choice.ask) && found.length < most)
        await follow(withChoice({ ...options }, setOf(choice, 7)), [...answered, doubts[0].text]);
  }
  await follow(given, []);
  return found;
}
