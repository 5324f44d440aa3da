import { refuse } from './verdict.js';

export type Fields = Readonly<Record<string, unknown>>;

const LONGEST_QUOTE = 70;

/** Describes any value in a few words that are safe in a message. */
export function show(value: unknown): string {
  if (typeof value === 'string')
    return JSON.stringify(value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value);
  if (value === undefined) return 'missing';
  if (value === null || typeof value === 'number' || typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}

export function mismatch(place: string, found: unknown, expected: string, advice = ''): never {
  return refuse(`${place} is ${show(found)}, but must be ${expected}.${advice}`);
}

/** Some languages write an absent field as null. */
export function isAbsent(value: unknown): value is undefined | null {
  return value === undefined || value === null;
}

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function isIndex(value: unknown, count: number): value is number {
  return typeof value === 'number' && value >= 0 && value < count && Number.isInteger(value);
}

export function readFields(value: unknown, place: string): Fields {
  return isFields(value) ? value : mismatch(place, value, 'an object');
}

export function readList(value: unknown, place: string, length?: number): readonly unknown[] {
  if (!Array.isArray(value)) mismatch(place, value, 'a list');
  if (length !== undefined && value.length !== length)
    refuse(`${place} has ${value.length} entries, but must have ${length}.`);
  return value;
}

export function readText(value: unknown, place: string): string {
  return typeof value === 'string' ? value : mismatch(place, value, 'text');
}

export function readNumber(value: unknown, place: string): number {
  return typeof value === 'number' && Number.isFinite(value)
    ? value
    : mismatch(place, value, 'a finite number');
}

export function readNumbers(value: unknown, place: string, length: number): number[] {
  const list = readList(value, place, length);
  for (let at = 0; at < length; at++) if (!Number.isFinite(list[at])) readNumber(list[at], `${place}[${at}]`);
  return list as number[];
}
