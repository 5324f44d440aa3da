// Every name in a side table, a pair list or a choice stands for a vertex, or the user is asked whom it means.
import { distance } from 'fastest-levenshtein';
import { questionError, quote } from '../../model/errors.js';
import type { Choice, Place } from '../../model/question.js';
import { ask } from '../resolve/questions.js';
import type { FileContext } from './context.js';
import type { IdFinder } from './likeness.js';

/** No vertex has the name, and no alias explains it. */
export const UNKNOWN = -1;
/** An alias says that the name stands for nobody here. */
export const NOBODY = -2;

/** Two names are near where at most this share of their letters differs. */
const NEAR = 0.5;
const MOST_OFFERED = 3;
const LETTERS_COMPARED = 64;
/** Each question compares a name with every id, so a long side gets its questions a few at a time. */
const MOST_COMPARISONS = 2_000_000;

const NUMBERS = /\d+/g;

export const lettersOf = (name: string): string =>
  name
    .slice(0, LETTERS_COMPARED)
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{M}/gu, '')
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .replace(/\b0+(?=\d)/g, '')
    .trim();

const lettersOfIds = new WeakMap<readonly string[], string[]>();

/**
 * Measures how far a name is from an id, from 0 for the same letters to 1. Words may be in another order, cut short
 * or missing.
 */
function remoteness(typed: string, words: string[], id: string): number {
  const spelling = distance(typed, id) / Math.max(1, typed.length, id.length);
  // Paper 12 is more likely another paper than a slip for paper 13.
  if (spelling > 0 && /\d/.test(typed) && typed.replace(NUMBERS, '') === id.replace(NUMBERS, ''))
    return NEAR + spelling / 10;
  if (words.length === 1 && !id.includes(' ') && !id.startsWith(typed)) return spelling;
  const own = id.split(' ');
  const [fewer, more] = words.length <= own.length ? [words, own] : [own, words];
  const startsWord = (word: string): boolean => more.some((other) => other.startsWith(word));
  const isShortForm = fewer.some((word) => word.length > 2) && fewer.every(startsWord);
  return isShortForm ? Math.min(spelling, 0.15 + spelling / 10) : spelling;
}

function ranked(name: string, ids: readonly string[]): { id: string; remote: number }[] {
  const typed = lettersOf(name);
  const words = typed.split(' ');
  const letters = lettersOfIds.get(ids) ?? [];
  lettersOfIds.set(ids, letters);
  const best: { id: string; remote: number }[] = [];
  for (let at = 0; at < ids.length; at++) {
    letters[at] ??= lettersOf(ids[at]);
    const remote = remoteness(typed, words, letters[at]);
    if (ids[at] === name || remote >= (best[MOST_OFFERED - 1]?.remote ?? Infinity)) continue;
    best.push({ id: ids[at], remote });
    best.sort((one, other) => one.remote - other.remote).splice(MOST_OFFERED);
  }
  return best;
}

/** Returns the few ids that a name could be a slip for, the nearest first. */
export function nearest(name: string, ids: readonly string[]): string[] {
  return ranked(name, ids).flatMap(({ id, remote }) => (remote <= NEAR ? id : []));
}

/** Returns what `aliases` says of a name: an id, null for nobody, or the name itself where it is a vertex of its own. */
export function aliasOf(name: string, { parameters: { aliases } }: FileContext): string | null | undefined {
  return aliases && Object.hasOwn(aliases, name) ? aliases[name] : undefined;
}

/** Builds the parameter that says whom these names mean: one id, nobody, or by default each a vertex of its own. */
export function aliasing(names: string[], meant?: string | null): Choice['set'] {
  return { aliases: Object.fromEntries(names.map((name) => [name, meant === undefined ? name : meant])) };
}

/** Returns the index that a name stands for, or `UNKNOWN`, or `NOBODY`. */
export function findName(name: string, finder: IdFinder, context: FileContext): number {
  const index = finder.find(name);
  const alias = index < 0 ? aliasOf(name, context) : undefined;
  if (alias === undefined) return index;
  return alias === null ? NOBODY : finder.find(alias);
}

/** Where a name stands, and what else it could mean. */
interface Mention {
  place: Place;
  /** This opens the question, as "Line 8 of the conflicts" does. */
  where: string;
  /** This names the side, as "the reviewers" does. */
  among: string;
  /** This is left out if the name means nobody. By default it is "the line". */
  entry?: string;
  /** These further choices stand before and after the one that leaves the entry out. */
  before?: Choice[];
  after?: Choice[];
}

/** Asks which of `ids` a name means. It is asked once, however often the name stands. */
export function askWho(name: string, ids: readonly string[], mention: Mention, context: FileContext): void {
  const { place, where, among, entry = 'the line', before = [], after = [] } = mention;
  const ending = `names ${quote(name)}, who is not among ${among}. Who is meant?`;
  const earlier = context.asked?.filter(({ about }) => about === 'unknown_name') ?? [];
  if (earlier.some(({ text }) => text.endsWith(ending))) return;
  if (earlier.length * ids.length > MOST_COMPARISONS) throw questionError(earlier);
  context.control.checkpoint();
  const others = ranked(name, ids);
  const near = others.filter(({ remote }) => remote <= NEAR);
  const meaning = ({ id }: { id: string }): Choice => ({ label: id, set: aliasing([name], id) });
  ask(context, {
    about: 'unknown_name',
    place,
    text: `${where} ${ending}`,
    choices: [
      ...near.map(meaning),
      ...before,
      { label: `Nobody here: leave ${entry} out`, set: aliasing([name], null) },
      ...after,
      ...(near.length > 0 ? [] : others.map(meaning)),
    ],
  });
}
