// The options of the library's and the client's calls. One that a call does not take is an error, never dropped.

import { invalid } from '../formats/resolve/faults.js';
import { quote } from '../model/errors.js';
import { formOf, MEMBER_PARAMETERS } from '../model/fields.js';
import { isRecord } from '../model/records.js';
import { listed } from '../model/words.js';

export interface ClientOptions {
  /** Default: `MATCHPROOF_URL`, or http://127.0.0.1:8080. It may end in a path, behind a proxy. */
  url?: string | URL;
  /** Default: `MATCHPROOF_API_KEY`. */
  apiKey?: string;
  /** How often a call is tried again after a lost connection, a 429 or a 503. Default 6. */
  retries?: number;
  /** Default: the global `fetch`. */
  fetch?: typeof fetch;
}

export interface CallOptions {
  signal?: AbortSignal;
}

export interface CheckedCallOptions extends CallOptions {
  /** Whether the certificate is checked here, by the caller's own process. Default true. */
  verify?: boolean;
}

export interface CreateOptions extends CallOptions {
  /** The same key gives the same job or session again. Default: a new one, which the retries share. */
  idempotencyKey?: string;
}

export interface WaitOptions extends CheckedCallOptions {
  /** Called with the finished share of the work, from 0 to 1. A search that has a solution adds its gap, as a share of the total. */
  onProgress?: (fraction: number, relativeGap?: number) => void;
}

export interface LogOptions extends CallOptions {
  /** The log then has only the lines with a higher `seq`. */
  after?: number;
}

export interface SessionListOptions extends CallOptions {
  /** The list then has only the sessions of exactly this name. */
  name?: string;
}

type AllOptions = ClientOptions & CreateOptions & WaitOptions & LogOptions & SessionListOptions;

const TYPES: Record<keyof AllOptions, string[]> = {
  url: ['string', 'object'],
  apiKey: ['string'],
  retries: ['number'],
  fetch: ['function'],
  signal: ['object'],
  verify: ['boolean'],
  idempotencyKey: ['string'],
  onProgress: ['function'],
  after: ['number'],
  name: ['string'],
};

function unknownOption(name: string, known: string[]): Error {
  const advice =
    formOf(name) || Object.hasOwn(MEMBER_PARAMETERS, name)
      ? 'It is a part of the problem: put it in the first argument, or for files in their `options`.'
      : `It takes ${listed(known, 'and') || 'none'}.`;
  return invalid(`This call has no option ${quote(name)}. ${advice}`);
}

/**
 * Gives the options that are set, and refuses any that the call does not take. No message shows a value, which may be a
 * secret.
 */
export function takeOptions<Name extends keyof AllOptions>(
  options: unknown,
  ...known: Name[]
): Pick<AllOptions, Name> {
  if (options === undefined || options === null) return {} as Pick<AllOptions, Name>;
  if (!isRecord(options))
    throw invalid('The options of a call must be a plain object, with a name for each.');
  const stranger = Object.keys(options).find(
    (name) => options[name] !== undefined && !known.includes(name as Name),
  );
  if (stranger !== undefined) throw unknownOption(stranger, known);
  const given = known.filter((name) => options[name] !== undefined && options[name] !== null);
  for (const name of given) {
    const type = typeof options[name];
    if (!TYPES[name].includes(type))
      throw invalid(`The option ${name} must be of the type ${TYPES[name][0]}, not ${type}.`);
  }
  return Object.fromEntries(given.map((name) => [name, options[name]])) as Pick<AllOptions, Name>;
}
