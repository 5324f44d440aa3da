import type { ZodType } from 'zod';
import type { MatchproofError } from '../../model/errors.js';
import { formOf, MEMBER_PARAMETERS, VALUE_FIELDS } from '../../model/fields.js';
import { type Fields, isRecord } from '../../model/records.js';
import {
  type AnswerParameters,
  answerParameters,
  type FileParameters,
  fileQuerySchema,
  readingParameters,
} from '../../model/request.js';
import { badParameter, unknownName } from '../resolve/faults.js';
import { checkFields } from '../schema.js';

export type Query = Record<string, string | string[]>;

/** What comes beside a body: fields of the problem, how to read a file, and what the answer is to hold. */
export interface Extras {
  fields: Fields;
  parameters: FileParameters;
  wants?: AnswerParameters;
}

const QUERY_NAMES = Object.keys(fileQuerySchema.shape);
const SCHEMAS: Record<string, ZodType> = fileQuerySchema.shape;

const NUMBER = /^-?(\d+(\.\d*)?|\.\d+)(e[-+ ]?\d+)?$/i;

const isRule = (name: string): boolean =>
  formOf(name) !== undefined && !VALUE_FIELDS.some((field) => field === name);

const givenTwice = (parameter: string, how = ''): MatchproofError =>
  badParameter(parameter, `It is given twice${how}. Give it once.`);

export function listOrObject(text: string): unknown {
  try {
    return /^[[{]/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Gives a parameter's text its type. A list or an object is written as JSON. A parameter that takes text keeps
 * digits as text.
 */
function typed(name: string, text: string): unknown {
  const structured = listOrObject(text);
  if (structured !== undefined && SCHEMAS[name].safeParse(structured).success) return structured;
  const form = formOf(name);
  if (form === 'texts' || form === 'goals') return structured ?? text.split(',').map((item) => item.trim());
  if (form === 'amountOrColumn' && NUMBER.test(text)) return Number(text);
  if (SCHEMAS[name].safeParse(text).success) return text;
  if (structured !== undefined) return structured;
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  // The "+" of 1e+18 arrives as a space unless the client has escaped it.
  return NUMBER.test(text) ? Number(text.replace(' ', '+')) : text;
}

export function readQuery(query: Query): Fields {
  const values: Fields = {};
  /** The resolver checks these, as it does in a body. */
  const structured: Fields = {};
  const entries = Object.entries(query);
  for (const [name, text] of entries) {
    if (typeof text !== 'string') throw givenTwice(name);
    const field = isRule(name) ? listOrObject(text) : undefined;
    if (field !== undefined) structured[name] = field;
    else if (QUERY_NAMES.includes(name)) values[name] = typed(name, text);
    else throw unknownName(name, QUERY_NAMES, 'The query string', 'parameter');
  }
  if (entries.length === 0) return values;
  return { ...checkFields(fileQuerySchema, values, 'The query string'), ...structured };
}

/** Objects merge member by member. Neither source outranks the other, so what both give must be the same. */
export function mergeFields(fields: Fields, more: Fields, prefix = ''): Fields {
  const names = Object.keys(more);
  if (names.length === 0) return fields;
  const merged = { ...fields, ...more };
  for (const name of names) {
    const [first, second] = [fields[name], more[name]];
    if (!Object.hasOwn(fields, name) || first === second) continue;
    if (!isRecord(first) || !isRecord(second)) throw givenTwice(prefix + name, ', with different values');
    merged[name] = mergeFields(first, second, `${prefix}${name}.`);
  }
  return merged;
}

export function separateParameters(given: Fields): Extras {
  const entries = Object.entries(given);
  const among = (...groups: object[]): Fields =>
    Object.fromEntries(entries.filter(([name]) => groups.some((group) => Object.hasOwn(group, name))));
  const others = among(readingParameters, answerParameters, MEMBER_PARAMETERS);
  if (Object.keys(others).length === 0) return { fields: given, parameters: {} };
  checkFields(fileQuerySchema, others, 'options');
  let fields = Object.fromEntries(entries.filter(([name]) => !Object.hasOwn(others, name)));
  for (const [name, value] of Object.entries(among(MEMBER_PARAMETERS))) {
    const { field, member } = MEMBER_PARAMETERS[name];
    if (typeof fields[field] === 'number')
      throw badParameter(name, 'An exact load is given too, which contradicts it. Give one of them.');
    fields = mergeFields(fields, { [field]: { [member]: value } });
  }
  return { fields, parameters: among(readingParameters), wants: among(answerParameters) };
}
