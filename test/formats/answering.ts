// Sends files together, and answers their questions as one user would.
import { expect } from 'vitest';

import { setOf, withChoice } from '../../src/model/question.js';
import { readFiles } from './support.js';

export async function send(files, options = {}) {
  const parts = Object.entries(files).flatMap(([name, file]) => [file].flat().map((one) => [name, one]));
  return readFiles(parts, options);
}

/** Answers each question by the choice whose label has the next of `answers`. All of them must be needed. */
export async function settle(files, answers, given = {}) {
  const open = [...answers];
  for (let options = given; ; ) {
    const outcome = await send(files, options).catch((error) => error);
    if (!(outcome instanceof Error)) {
      expect(open).toEqual([]);
      return outcome;
    }
    if (!outcome.questions) throw outcome;
    for (const { text, choices } of outcome.questions) {
      const [label, number] = [open.shift()].flat();
      const choice = choices.find((one) => one.label.includes(label));
      expect(choice, `${text} ${choices.map((one) => one.label).join(' | ')}`).toBeDefined();
      options = withChoice(options, setOf(choice, number));
    }
  }
}

export const questionsOf = (files, options?) =>
  send(files, options).then(
    () => [],
    (error) => error.questions,
  );
