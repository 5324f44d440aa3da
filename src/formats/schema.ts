import * as z from 'zod';
import type { AnyProblem, Route } from '../model/problem.js';
import { isRecord } from '../model/records.js';
import { pairingSchema, problemSchema, scalarFields, stableSchema } from '../model/request.js';
import { listed } from '../model/words.js';
import type { Draft } from './resolve/context.js';
import { mismatch, unknownName } from './resolve/faults.js';
import { isPairing, isStable } from './resolve/goal.js';
import { type ReadContext, resolveAny } from './resolve/index.js';
import { withMembersOnce } from './resolve/pairing.js';

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Record<string, string> = {
  number: 'a finite number',
  int: 'a whole number',
  boolean: 'true or false',
  string: 'a string',
  object: 'an object',
};

function expectations(issue: Issue): string[] {
  switch (issue.code) {
    case 'invalid_union':
      return issue.errors
        .flatMap(([first]) => expectations(first))
        .map((name) => (name === TYPE_NAMES.number ? TYPE_NAMES.int : name));
    case 'invalid_value':
      return issue.values.map((value) => JSON.stringify(value));
    case 'invalid_type':
      return [TYPE_NAMES[issue.expected] ?? issue.expected];
    case 'too_small':
      return [`${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}`];
    case 'too_big':
      return [`at most ${issue.maximum}`];
    default:
      return [`valid (${issue.message})`];
  }
}

/** Checks an object against a flat schema, and words the first fault. A misspelt name comes before all others. */
export function checkFields<Schema extends z.ZodObject>(
  schema: Schema,
  value: unknown,
  place: string,
  noun = 'field',
): z.infer<Schema> {
  const result = schema.safeParse(value);
  // The original is returned, as the parsed copy would hide from later checks whatever the schema leaves out.
  if (result.success) return value as z.infer<Schema>;
  const { issues } = result.error;
  const unknown = issues.find((issue) => issue.code === 'unrecognized_keys');
  if (unknown) throw unknownName(unknown.keys[0], Object.keys(schema.shape), place, noun);
  const [name] = issues[0].path;
  const expected = listed(expectations(issues[0]));
  if (name === undefined) throw mismatch(place, value, expected);
  throw mismatch(String(name), (value as Record<PropertyKey, unknown>)[name], expected);
}

/**
 * Makes a schema that checks only the fields' names and the `scalars`. The resolver checks the other fields as it
 * packs them.
 */
function outlineOf({ shape }: z.ZodObject, scalars: string[]): z.ZodObject {
  const fields = Object.keys(shape).map((name) => [
    name,
    scalars.includes(name) ? shape[name] : z.unknown().optional(),
  ]);
  return z.strictObject(Object.fromEntries(fields));
}

const SCALARS = Object.keys(scalarFields).filter((name) => name !== 'limit' && name !== 'type');
const problemOutline = outlineOf(problemSchema, SCALARS);
const stableOutline = outlineOf(stableSchema, SCALARS);
const pairingOutline = outlineOf(pairingSchema, SCALARS);

export function checkOutline(request: unknown, route?: Route): Draft {
  if (!isPairing(request, route))
    return checkFields(isStable(request, route) ? stableOutline : problemOutline, request, 'The problem');
  return checkFields(pairingOutline, isRecord(request) ? withMembersOnce(request) : request, 'The problem');
}

/** Reads a parsed request. The rows of its matrix may be typed arrays. */
export function problemFromObject(request: unknown, context: ReadContext): AnyProblem {
  return resolveAny(checkOutline(request, context.route), context);
}
