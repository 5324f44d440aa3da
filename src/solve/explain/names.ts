import { quote } from '../../model/errors.js';
import type { Problem } from '../../model/problem.js';
import type { SideName } from '../core/instance.js';

export const NOUNS = { rows: 'row', cols: 'column' } as const;
const MOST_NAMED = 8;

/** `a`, `a and b`, `a, b and c`, or the first few and how many more. */
export function listOf<Item>(items: Item[], name: (item: Item) => string = String): string {
  const names = items.slice(0, MOST_NAMED).map(name);
  if (items.length > MOST_NAMED) names.push(`${items.length - MOST_NAMED} more`);
  return names.length === 1 ? names[0] : `${names.slice(0, -1).join(', ')} and ${names.at(-1)}`;
}

export const inWords = (ids: string[] | undefined, vertices: number[]): string =>
  listOf(vertices, (at) => (ids ? quote(ids[at]) : String(at)));

/** `row 3`, or `columns "a" and "b"`. */
export const withNoun = (noun: string, ids: string[] | undefined, vertices: number[]): string =>
  `${noun}${vertices.length === 1 ? '' : 's'} ${inWords(ids, vertices)}`;

export const nameOf = (problem: Pick<Problem, SideName>, side: SideName, vertices: number[]): string =>
  withNoun(NOUNS[side], problem[side].ids, vertices);
