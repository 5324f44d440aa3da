// A rule compares whole values. These questions are about values that would escape it, though they seem meant not to.

import { quote } from '../../model/errors.js';
import { type Fields, isRecord } from '../../model/records.js';
import { someOf } from '../../model/words.js';
import type { FileContext } from '../file/context.js';
import { typedForm } from '../file/likeness.js';
import { aliasing, aliasOf, lettersOf } from '../file/names.js';
import { conditionRules } from '../resolve/conditions.js';
import { ask } from '../resolve/questions.js';
import { isSlipFor } from '../table/slips.js';
import type { Spellings } from './rule-columns.js';

/** How often each text stands under one attribute, on both sides together. */
type Counts = Map<string, number>;

function countsOf(request: Fields, name: string): Counts {
  const counts: Counts = new Map();
  for (const all of [request.rowAttributes, request.colAttributes, request.memberAttributes]) {
    const given = isRecord(all) && Object.hasOwn(all, name) ? all[name] : [];
    for (const value of Array.isArray(given) ? given : isRecord(given) ? Object.values(given) : [])
      if (typeof value === 'string') counts.set(value, (counts.get(value) ?? 0) + 1);
  }
  return counts;
}

const MOST_VALUES_COMPARED = 1000;

/** A rare value that is nearly another one may be misspelt. */
function askAboutSlips(
  name: string,
  values: string[],
  counts: Counts,
  isCondition: boolean,
  context: FileContext,
): void {
  if (values.length > MOST_VALUES_COMPARED) return;
  const countOf = (value: string): number => counts.get(value) ?? 0;
  for (const [at, rare] of values.entries()) {
    if (countOf(rare) > 1 || aliasOf(rare, context) !== undefined) continue;
    // Values with digits, such as "Class 4a" and "Class 4b", are meant to differ by one letter.
    if (/\d/.test(rare) || !/\p{L}/u.test(rare)) continue;
    const isAlike = (other: string): boolean =>
      lettersOf(rare).replaceAll(' ', '') === lettersOf(other).replaceAll(' ', '') ||
      isSlipFor(lettersOf(rare), lettersOf(other));
    const meant = values.find(
      (other, position) => (countOf(other) > 1 || (isCondition && position < at)) && isAlike(other),
    );
    if (meant === undefined) continue;
    ask(context, {
      about: 'similar_values',
      place: {},
      text: `Under ${quote(name)}, ${quote(rare)} stands only once, and is much like ${quote(meant)}. Are they the same?`,
      choices: [
        { label: `Yes: it means ${meant}`, set: aliasing([rare], meant) },
        { label: 'No: they differ', set: aliasing([rare]) },
      ],
    });
  }
}

/** These stand only between the items of a list. */
const LIST_MARK = /[;|\n]/;
/** These may also stand within one name, as in "Paris, Texas". */
const ANY_MARK = /[;|\n,/&+]| (?:and|or) /i;

const itemsOf = (value: string, mark: RegExp): string[] => [
  ...new Set(value.split(mark).flatMap((item) => typedForm(item.trim()) || [])),
];

/** "MIT; Oxford" is not "Oxford" to a rule. So a value is asked about if one of its items also stands elsewhere. */
function askAboutLists(name: string, counts: Counts, context: FileContext): void {
  const values = [...counts.keys()].filter((value) => ANY_MARK.test(value));
  if (values.length === 0) return;
  const uses: Counts = new Map();
  for (const value of counts.keys())
    for (const item of itemsOf(value, LIST_MARK)) uses.set(item, (uses.get(item) ?? 0) + 1);
  const lists = values.filter((value) => {
    const own = itemsOf(value, LIST_MARK);
    const standsElsewhere = (item: string): boolean => (uses.get(item) ?? 0) > Number(own.includes(item));
    return (
      aliasOf(value, context) === undefined && [...own, ...itemsOf(value, ANY_MARK)].some(standsElsewhere)
    );
  });
  if (lists.length === 0) return;
  ask(context, {
    about: 'several_values',
    place: {},
    text: `Under ${quote(name)}, ${someOf(lists, 3)} may be a list of several values. A rule takes a cell as one value, which equals none of its items. Is that meant?`,
    choices: [
      { label: 'No: put one value in each cell, or list the pairs to rule out in a file of their own' },
      { label: 'Yes: each such cell is one value', set: aliasing(lists) },
    ],
  });
}

export function askAboutAttributes(request: Fields, spellings: Spellings, context: FileContext): void {
  const conditions = conditionRules(request).map(({ attribute }) => attribute);
  const quotas = Array.isArray(request.quotas) ? request.quotas.filter(isRecord) : [];
  for (const name of new Set([...conditions, ...quotas.map(({ rows, cols }) => String(rows ?? cols))])) {
    const counts = countsOf(request, name);
    askAboutSlips(name, spellings.get(name)?.ids ?? [], counts, conditions.includes(name), context);
    askAboutLists(name, counts, context);
  }
}
