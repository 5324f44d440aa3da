// Wording that the readers' and the solver's messages share.
import { quote } from './errors.js';

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);

export function listed(names: readonly string[], conjunction = 'or'): string {
  return names.length < 2
    ? names.join('')
    : `${names.slice(0, -1).join(', ')} ${conjunction} ${names.at(-1)}`;
}

/** Lists up to `most` items in a sentence, and counts the rest: "Ann, Bo and 3 more". */
export function firstFew<Item>(items: readonly Item[], most: number, nameOf: (item: Item) => string): string {
  const names = items.slice(0, most).map((item) => nameOf(item));
  return listed(items.length > most ? [...names, `${items.length - most} more`] : names, 'and');
}

/** Quotes the first few of the user's texts. */
export const someOf = (texts: readonly string[], most = 8): string => firstFew(texts, most, quote) || 'none';
