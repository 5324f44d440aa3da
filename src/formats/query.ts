import { z } from 'zod';
import { quote } from '../model/errors.js';
import { type FileParameters, fileParameters, fileQuerySchema } from '../model/request.js';
import { type Fields, invalid, unknownName } from './resolve/faults.js';
import { checkFields } from './shape.js';

export type Query = Record<string, string | string[]>;

/** What comes beside a body: fields of the problem, and how to read a file. */
export interface Extras {
  fields: Fields;
  parameters: FileParameters;
}

const QUERY_NAMES = Object.keys(fileQuerySchema.shape);
const FREE_TEXT = ['sheet', 'encoding', 'columns'];
const parametersSchema = z.strictObject(fileParameters);

function typed(name: string, text: string): unknown {
  if (FREE_TEXT.includes(name)) return text;
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  // The "+" of 1e+18 arrives as a space unless the client has escaped it.
  return /^-?(\d+(\.\d*)?|\.\d+)(e[-+ ]?\d+)?$/i.test(text) ? Number(text.replace(' ', '+')) : text;
}

export function readQuery(query: Query): Fields {
  const values: Fields = {};
  const entries = Object.entries(query);
  for (const [name, text] of entries) {
    if (!QUERY_NAMES.includes(name)) throw unknownName(name, QUERY_NAMES, 'The query string', 'parameter');
    if (typeof text !== 'string') throw invalid(`The query string gives ${name} more than once. Keep one.`);
    values[name] = typed(name, text);
  }
  return entries.length === 0 ? values : checkFields(fileQuerySchema, values, 'The query string');
}

/** Neither source outranks the other: a field that both give must be the same in both. */
export function mergeFields(fields: Fields, more: Fields): Fields {
  const names = Object.keys(more);
  for (const name of names) {
    if (!Object.hasOwn(fields, name) || fields[name] === more[name]) continue;
    throw invalid(
      `${quote(name)} is given twice, with different values. Give it in one place: the body, options or the query string.`,
    );
  }
  return names.length === 0 ? fields : { ...fields, ...more };
}

export function separateParameters(given: Fields): Extras {
  const entries = Object.entries(given);
  const parameters = entries.filter(([name]) => Object.hasOwn(fileParameters, name));
  if (parameters.length === 0) return { fields: given, parameters: {} };
  return {
    fields: Object.fromEntries(entries.filter(([name]) => !Object.hasOwn(fileParameters, name))),
    parameters: checkFields(parametersSchema, Object.fromEntries(parameters), 'options'),
  };
}
