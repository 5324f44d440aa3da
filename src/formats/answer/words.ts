// The command line and the page share these wordings.

import type { OptimalAnswer } from '../../model/answer.js';
import { listed } from '../../model/words.js';

const ORDINALS = new Intl.PluralRules('en', { type: 'ordinal' });
const ENDINGS: Record<string, string> = { one: 'st', two: 'nd', few: 'rd', other: 'th' };

/** The place 0 is a column that the row did not list. */
export const placeName = (place: number): string =>
  place === 0 ? 'not chosen' : `${place}${ENDINGS[ORDINALS.select(place)]} choice`;

/** Counts how many got each place, best first. */
export function placeCounts(places: number[]): [place: number, count: number][] {
  const counts = new Map<number, number>();
  for (const place of places) counts.set(place, (counts.get(place) ?? 0) + 1);
  return [...counts].sort(([one], [other]) => (one || Infinity) - (other || Infinity));
}

type Breakdown = NonNullable<OptimalAnswer['breakdown']>;

const PARTS_OF_TOTAL: Record<keyof Breakdown, string> = {
  values: 'for the pairs',
  penalties: 'in penalties',
  changes: 'for changes',
  opening: 'for opening',
};

export function totalInParts(breakdown: Breakdown, write: (amount: number) => string = String): string {
  const parts = Object.entries(breakdown).map(
    ([part, amount]) => `${write(amount)} ${PARTS_OF_TOTAL[part as keyof Breakdown]}`,
  );
  return `The total is ${listed(parts, 'and')}.`;
}
