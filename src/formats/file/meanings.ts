import { quote } from '../../model/errors.js';
import type { FileParameters } from '../../model/request.js';
import { badParameter } from '../resolve/faults.js';
import { plainNumber } from '../text/numbers.js';
import { typedForm } from './likeness.js';

/** Looks up what the parameter `values` says that a cell's text means. NaN is a pair that is not allowed. */
export type Meanings = (text: string) => number | undefined;

function exactKey(text: string): string {
  const number = plainNumber(text);
  return Number.isNaN(number) ? text.trim() : String(number);
}

/** A comma ends an entry only after its value, so a word may hold one, as "Yes, gladly" does. */
function entriesOf(list: string): [string, number | 'forbid'][] {
  const entries: [string, number | 'forbid'][] = [];
  let open = '';
  for (const piece of list.split(',')) {
    const colon = piece.lastIndexOf(':');
    const meaning = piece.slice(colon + 1).trim();
    const value = meaning === 'forbid' ? meaning : plainNumber(meaning);
    if (colon < 0 || !(value === 'forbid' || Number.isFinite(value))) {
      open += `${piece},`;
      if (colon >= 0) break;
      continue;
    }
    entries.push([open + piece.slice(0, colon), value]);
    open = '';
  }
  if (open === '') return entries;
  throw badParameter(
    'values',
    `${quote(open.slice(0, -1))} needs a number or "forbid", as in yes:2,maybe:1,no:forbid.`,
  );
}

export function givenValues({ values = {} }: FileParameters): [string, number | 'forbid' | null][] {
  return typeof values === 'string' ? entriesOf(values) : Object.entries(values);
}

/** Case counts only between words that differ in nothing else, such as O and o. */
export function meaningsOf(parameters: FileParameters): Meanings | undefined {
  if (parameters.values === undefined) return undefined;
  const byWord = new Map<string, number>();
  const byForm = new Map<string, number | undefined>();
  for (const [word, meaning] of givenValues(parameters)) {
    const [key, value] = [exactKey(word), typeof meaning === 'number' ? meaning : Number.NaN];
    if (!Object.is(byWord.get(key) ?? value, value))
      throw badParameter('values', `${quote(word)} has two meanings.`);
    byWord.set(key, value);
    const form = typedForm(key);
    byForm.set(form, !byForm.has(form) || Object.is(byForm.get(form), value) ? value : undefined);
  }
  return (text) => {
    const key = exactKey(text);
    return byWord.get(key) ?? byForm.get(typedForm(key));
  };
}
