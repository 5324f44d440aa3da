import { quote } from '../../model/errors.js';
import type { Problem } from '../../model/problem.js';
import { firstFew } from '../../model/words.js';
import type { SideName } from '../core/instance.js';

export const NOUNS = { rows: 'row', cols: 'column' } as const;
const MOST_NAMED = 8;

export const listOf = <Item>(items: Item[], name: (item: Item) => string = String): string =>
  firstFew(items, MOST_NAMED, name);

export const inWords = (ids: string[] | undefined, vertices: number[]): string =>
  listOf(vertices, (at) => (ids ? quote(ids[at]) : String(at)));

/** `row 3`, or `columns "a" and "b"`. */
export const withNoun = (noun: string, ids: string[] | undefined, vertices: number[]): string =>
  `${noun}${vertices.length === 1 ? '' : 's'} ${inWords(ids, vertices)}`;

export const nameOf = (problem: Pick<Problem, SideName>, side: SideName, vertices: number[]): string =>
  withNoun(NOUNS[side], problem[side].ids, vertices);
