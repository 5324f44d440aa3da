import { faultError, MatchproofError, quote } from '../../model/errors.js';
import { formOf, PAIRING_FIELDS, PROBLEM_FIELDS, STABLE_FIELDS, VALUE_FIELDS } from '../../model/fields.js';
import { type Choice, inParameterTerms } from '../../model/question.js';
import { type Fields, isRecord } from '../../model/records.js';
import { counted, listed } from '../../model/words.js';

/** `choices` are the ways to go on. */
export const invalid = (text: string, choices?: Choice[]): MatchproofError =>
  choices ? faultError('invalid_input', { text, choices }) : new MatchproofError('invalid_input', text);
export const badParameter = (parameter: string, text: string, choices?: Choice[]): MatchproofError =>
  faultError('invalid_input', { text, place: { parameter }, ...(choices && { choices }) });
/** Only the HTTP API's `detail` gets the advice on curl, as the other front ends word the fault themselves. */
export const damaged = (text: string): MatchproofError =>
  new MatchproofError('invalid_input', `${text} With curl, send it with --data-binary.`, { fault: { text } });
export const tooLarge = (detail: string): MatchproofError => new MatchproofError('too_large', detail);
export const unsupported = (detail: string): MatchproofError =>
  new MatchproofError('unsupported_format', detail);

/** An array, or a typed array, which a caller in the same process may pass in its place. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

export function isFiniteNumber(value: unknown): value is number {
  return Number.isFinite(value);
}

/** Applies `change` to each number or flag of an amount, which may be one, a list, or `{default, byId}`. */
export function mapAmount(amount: unknown, change: (one: unknown) => unknown): unknown {
  if (isList(amount)) return Array.from(amount, (one) => mapAmount(one, change));
  if (!isRecord(amount)) return change(amount);
  return Object.fromEntries(Object.entries(amount).map(([key, one]) => [key, mapAmount(one, change)]));
}

function describe(value: unknown): string {
  if (value === undefined) return 'missing';
  if (typeof value === 'string') return `the string ${quote(value)}`;
  if (value === Infinity || value === -Infinity) return 'infinite or past the range of float64';
  if (typeof value === 'number' || typeof value === 'boolean' || value === null) return String(value);
  if (isList(value)) return `a list of ${counted(value.length, 'item')}`;
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

/**
 * Makes an error from the name of a place and the rest of its sentence. Where the place is a field, a front end
 * shows its own name for it.
 */
export function badField(place: string, predicate: string, choices?: Choice[]): MatchproofError {
  const field = /^[a-z]\w*(?=$|[.[])/.exec(place)?.[0];
  if (field === undefined || VALUE_FIELDS.some((name) => name === field))
    return invalid(`${place} ${predicate}`);
  const fault = { text: `It ${predicate}`, place: { parameter: place }, ...(choices && { choices }) };
  const ways = choices ? inParameterTerms({ text: '', choices }) : '';
  return new MatchproofError('invalid_input', `${place} ${predicate}${ways}`, { fault });
}

export function mismatch(place: string, value: unknown, expected: string): MatchproofError {
  return badField(place, `is ${describe(value)}, but must be ${expected}.`);
}

function editDistance(from: string, to: string): number {
  let above = Array.from({ length: to.length + 1 }, (_, column) => column);
  for (let row = 0; row < from.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < to.length; column++) {
      const replace = above[column] + (from[row] === to[column] ? 0 : 1);
      current.push(Math.min(replace, above[column + 1] + 1, current[column] + 1));
    }
    above = current;
  }
  return above[to.length];
}

/** Other solvers have these names for our fields. */
const SYNONYMS = new Map([
  ['cost', 'matrix'],
  ['costs', 'matrix'],
  ['costmatrix', 'matrix'],
  ['weights', 'matrix'],
  ['columns', 'cols'],
  ['maximize', 'objective'],
  ['costlimit', 'rowPenalty'],
  ['timeout', 'timeLimitMs'],
  ['sep', 'delimiter'],
]);

function closestName(name: string, known: readonly string[]): string | undefined {
  const plain = name.slice(0, 40).toLowerCase().replace(/[-_ ]/g, '');
  const synonym = SYNONYMS.get(plain);
  if (synonym && known.includes(synonym)) return synonym;
  const distances = known.map((candidate) => editDistance(plain, candidate.toLowerCase()));
  const least = Math.min(...distances);
  return least <= Math.min(2, plain.length / 2) ? known[distances.indexOf(least)] : undefined;
}

export function unknownName(
  name: string,
  known: readonly string[],
  place: string,
  noun = 'field',
): MatchproofError {
  const closest = closestName(name, known);
  let advice = closest ? `Did you mean "${closest}"?` : `It takes ${listed(known, 'and')}.`;
  const detail = (): string => `${place} has an unknown ${noun} ${quote(name)}. ${advice}`;
  if (place !== 'The problem' || formOf(name) === undefined) return invalid(detail());
  if (known.includes('rowLoad') && STABLE_FIELDS.some((field) => field === name)) {
    const choices = [{ label: 'Find a stable matching', set: { type: 'stable' } }];
    return badField(name, 'is for a stable matching.', choices);
  }
  const isOfPairing =
    known.includes('rows') &&
    PAIRING_FIELDS.some((field) => field === name) &&
    !PROBLEM_FIELDS.some((field) => field === name);
  const text = isOfPairing
    ? 'It is for pairing the members of one group.'
    : 'It is for another kind of problem.';
  advice = isOfPairing ? `${text} Use /v1/pairing, or set type to "pairing".` : `${text} ${advice}`;
  return new MatchproofError('invalid_input', detail(), { fault: { text, place: { parameter: name } } });
}

export function checkFieldNames(fields: Fields, known: readonly string[], place: string): void {
  for (const name of Object.keys(fields)) if (!known.includes(name)) throw unknownName(name, known, place);
}

export function oneOf<Name extends string>(value: unknown, names: readonly Name[], place: string): Name {
  if (names.includes(value as Name)) return value as Name;
  throw mismatch(place, value, listed(names.map((name) => `"${name}"`)));
}
