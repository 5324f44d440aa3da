// Lower is better by default, but not where the file speaks against it.
import type { Choice, Place } from '../model/question.js';
import type { FileContext } from './file.js';
import { ask } from './questions.js';

export const minimisesByDefault = ({ fields, objective }: FileContext): boolean =>
  fields.objective === undefined && objective === 'min';

/** Asks which way is better, unless the request says. `sign` is the sentence that raises the doubt. */
export function askObjective(
  context: FileContext,
  place: Place,
  sign: string,
  likelier: Choice[] = [],
): void {
  if (!minimisesByDefault(context) || context.asked?.some(({ about }) => about === 'objective')) return;
  ask(context, {
    about: 'objective',
    place,
    text: `${sign} Which is better?`,
    choices: [
      ...likelier,
      { label: 'Higher is better', set: { objective: 'max' } },
      { label: 'Lower is better', set: { objective: 'min' } },
    ],
  });
}
