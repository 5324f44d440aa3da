// Turns the choices of a question into flags, and writes those as a shell takes them.

import { isDeepStrictEqual } from 'node:util';
import { readQuery } from '../formats/upload/query.js';
import { type Choice, setOf, withChoice } from '../model/question.js';
import { type Fields, isRecord } from '../model/records.js';
import {
  attributeOf,
  type Flags,
  flagOf,
  isParameter,
  listsNames,
  namesFile,
  TYPE_OF_COMMAND,
} from './flags.js';
import type { Invocation } from './input.js';
import { printable } from './terminal.js';

/**
 * Quotes a text as one word for the user's shell. Control characters occur only inside JSON, where their escapes
 * mean the same.
 */
function shellWord(text: string): string {
  const shown = printable(text);
  if (/^[\p{L}\p{N}_%+:,./-][\p{L}\p{N}_%+=:,./@-]*$/u.test(shown)) return shown;
  return process.platform === 'win32'
    ? `"${shown.replaceAll('"', '\\"')}"`
    : `'${shown.replaceAll("'", "'\\''")}'`;
}

function meaningOf(parameter: string, text: string): unknown {
  try {
    return readQuery({ [parameter]: text })[parameter];
  } catch {
    return undefined;
  }
}

/**
 * Such a name is safe in a comma-separated flag. Digits could be taken for a position, and a comma for the name's
 * end.
 */
const isPlainName = (item: unknown): boolean => typeof item === 'string' && /^\p{L}[^,]*(?<!\s)$/u.test(item);

/** Returns the value of a flag that means just `value`, if there is one. */
function flagValue(parameter: string, value: unknown): string | undefined {
  if (!isParameter(parameter) || namesFile(parameter, value)) return undefined;
  const isNames = Array.isArray(value) && value.length > 0 && value.every(isPlainName);
  if (
    isNames &&
    [value, value.join()].some((form) => isDeepStrictEqual(meaningOf(parameter, value.join()), form))
  )
    return printable(value.join()) === value.join() ? value.join() : undefined;
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  const canBeTyped = typeof value !== 'string' || (printable(text) === text && !text.startsWith('--'));
  return canBeTyped && isDeepStrictEqual(meaningOf(parameter, text), value) ? text : undefined;
}

/** Each parameter goes where the user gave it, and else into its own flag if it has one, or into --options. */
export function withSet(invocation: Invocation, set: Fields): Invocation {
  const flags = { ...invocation.flags };
  let { options } = invocation;
  for (const [name, value] of Object.entries(set)) {
    const attribute = attributeOf(name);
    const typed = isParameter(name) ? flags[attribute] : undefined;
    const earlier = typed === undefined ? {} : { [name]: meaningOf(name, String(typed)) };
    const merged = withChoice(earlier, { [name]: value });
    const text = Object.hasOwn(options, name) ? undefined : flagValue(name, merged[name]);
    if (isParameter(name)) flags[attribute] = text;
    if (text !== undefined) continue;
    options = withChoice(options, merged);
    flags.options = JSON.stringify(options);
  }
  return { ...invocation, flags, options };
}

function wordsOf(attribute: string, value: Flags[string]): string[] {
  const flag = flagOf(attribute);
  if (value === undefined) return [];
  if (typeof value === 'boolean') return [value ? flag : flag.replace('--', '--no-')];
  return [value].flat().flatMap((text) => [flag, shellWord(text)]);
}

/** Writes out the whole command, with a placeholder for the API key. */
export function commandLine({ command, args, flags: { key, ...flags } }: Invocation): string {
  const isImplied = command in TYPE_OF_COMMAND && flags.type === TYPE_OF_COMMAND[command];
  const words = Object.entries({ ...flags, ...(isImplied && { type: undefined }) }).flatMap(([name, value]) =>
    wordsOf(name, value),
  );
  const name = command in TYPE_OF_COMMAND && !isImplied ? 'solve' : command;
  return ['matchproof', name, ...args.map(shellWord), ...words, ...(key ? ['--key KEY'] : [])].join(' ');
}

/** This number stands in for the user's own while the flag is worked out, and is then replaced by "NUMBER". */
const SOME_NUMBER = 918_273_645;

/** Returns the flags to add to the command to make this choice, or nothing where the user must change a file. */
export function flagsOfChoice(invocation: Invocation, choice: Choice): string {
  const set = setOf(choice, SOME_NUMBER);
  const [before, after] = [invocation.flags, withSet(invocation, set).flags];
  const added: string[] = [];
  const notes: string[] = [];
  for (const [name, value] of Object.entries(after)) {
    if (value === before[name]) continue;
    if (name === 'type' && invocation.command in TYPE_OF_COMMAND)
      notes.push(`with solve in place of ${invocation.command}`);
    else if (addsUp(name, before[name], set[name])) added.push(...wordsOf(name, JSON.stringify(set[name])));
    else {
      added.push(...wordsOf(name, value));
      if (before[name] !== undefined) notes.push(`in place of your ${flagOf(name)}`);
    }
  }
  return [...added, ...notes.map((note) => `(${note})`)].join(' ').replace(String(SOME_NUMBER), 'NUMBER');
}

/** Whether a second flag can give these names, beside the one that the user typed. */
function addsUp(parameter: string, typed: Flags[string], more: unknown): boolean {
  const earlier = listsNames(parameter) && typeof typed === 'string' && meaningOf(parameter, typed);
  return (
    isRecord(earlier) && isRecord(more) && Object.keys(more).every((name) => !Object.hasOwn(earlier, name))
  );
}
