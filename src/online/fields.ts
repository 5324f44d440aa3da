import { MatchproofError, quote } from '../model/errors.js';
import { type Fields, isRecord } from '../model/records.js';
import { LONGEST_ID } from '../model/session-run.js';

const LONE_SURROGATE = /\p{Surrogate}/u;

export function invalid(detail: string): MatchproofError {
  return new MatchproofError('invalid_input', detail);
}

/** Reads an object with no fields but the `known` ones. */
export function readFields(value: unknown, place: string, known: readonly string[]): Fields {
  if (!isRecord(value)) throw invalid(`${place} must be a JSON object. Its fields are ${known.join(', ')}.`);
  for (const name in value) {
    if (!known.includes(name)) {
      throw invalid(`${place} has the unknown field ${quote(name)}. Its fields are ${known.join(', ')}.`);
    }
  }
  return value;
}

export function readList(value: unknown, place: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw invalid(value === undefined ? `${place} is missing.` : `${place} must be a list.`);
}

export function readId(value: unknown, place: string): string {
  if (value === undefined) throw invalid(`${place} is missing.`);
  if (value === '') throw invalid(`${place} may not be empty.`);
  return readText(value, place, LONGEST_ID);
}

export function readText(value: unknown, place: string, longest: number): string {
  if (typeof value !== 'string') throw invalid(`${place} must be a string: put it in quotes.`);
  if (value.length > longest)
    throw invalid(`${place} has ${value.length} characters, but the most is ${longest}.`);
  if (LONE_SURROGATE.test(value)) throw invalid(`${place} is not well-formed Unicode.`);
  return value;
}

export function readFlag(value: unknown, place: string): boolean | undefined {
  if (value === undefined || typeof value === 'boolean') return value;
  throw invalid(`${place} must be true or false.`);
}

export function readWholeNumber(value: unknown, place: string, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  throw invalid(`${place} must be a whole number from ${least} to ${most}.`);
}

export function readChoice<Choice extends string>(
  value: unknown,
  place: string,
  choices: readonly Choice[],
): Choice {
  const choice = choices.find((each) => each === value);
  if (choice === undefined) throw invalid(`${place} must be one of ${choices.map(quote).join(', ')}.`);
  return choice;
}
