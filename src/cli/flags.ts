// The flags that state a problem are the service's query parameters and multipart parts, so the two cannot drift apart.

import { type Command, Option } from 'commander';
import * as z from 'zod';
import { invalid } from '../formats/resolve/faults.js';
import { listOrObject, mergeFields } from '../formats/upload/query.js';
import { formOf, MEMBER_PARAMETERS, PARTS } from '../model/fields.js';
import { type Fields, isRecord } from '../model/records.js';
import {
  answerParameters,
  fileQuerySchema,
  pairingSchema,
  readingParameters,
  stableSchema,
} from '../model/request.js';

/** What the user typed, by the flags' names in camel case. A flag that may be repeated has a list. */
export type Flags = Record<string, string | string[] | boolean | undefined>;

/** Which problems a command takes. */
export type Kind = 'any' | 'pairing' | 'stable';

export const TYPE_OF_COMMAND: Record<string, Kind> = { pair: 'pairing', stable: 'stable' };

const SCHEMAS = new Map<string, z.ZodOptional>(
  Object.entries(fileQuerySchema.shape).filter(([name]) => !(name in answerParameters)),
);

export const isParameter = (name: string): boolean => SCHEMAS.has(name);

/** The parameter `key` gets the flag --data-key, because --key is the API key. */
export const attributeOf = (parameter: string): string => (parameter === 'key' ? 'dataKey' : parameter);

export const flagOf = (attribute: string): string => `--${attribute.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** A value that is a flag shows that the real one was left out, and may itself hold a secret. */
function checkValue({ long }: Option, text: string): void {
  if (/^--[a-z]/.test(text)) throw invalid(`${long} needs a value, but the next flag follows it.`);
}

/** Refuses a flag that is given twice. Commander would keep the last value and drop the others. */
function once(option: Option): Option {
  const parse = option.parseArg;
  return option.argParser((text: string, earlier: unknown) => {
    if (earlier !== undefined) throw invalid(`${option.long} is given twice. Give it once.`);
    checkValue(option, text);
    return parse ? parse(text, earlier) : text;
  });
}

export const valueFlag = (term: string, help: string): Option => once(new Option(term, help));

function repeatedFlag(term: string, help: string): Option {
  const option = new Option(term, `${help} May be repeated.`);
  return option.argParser((text: string, earlier: string[] = []) => {
    checkValue(option, text);
    return [...earlier, text];
  });
}

/** Whether a parameter lists names with their meanings, as `aliases` does. */
export function listsNames(parameter: string): boolean {
  const schema = SCHEMAS.get(parameter)?.unwrap();
  const forms = schema instanceof z.ZodUnion ? schema.options : [schema];
  return forms.some((form) => form instanceof z.ZodRecord);
}

/** Each question is answered by a flag of its own, so these lists add up. */
function namesFlag(term: string, help: string, parameter: string): Option {
  const option = new Option(term, `${help} May be repeated${formOf(parameter) ? '' : ', as JSON'}.`);
  return option.argParser((typed: string, earlier?: string) => {
    checkValue(option, typed);
    const [, name, most] =
      (formOf(parameter) === 'differences' && /^([^{].*)[=:]([\d.]+)$/.exec(typed)) || [];
    const text = name ? JSON.stringify({ [name]: Number(most) }) : typed;
    if (earlier === undefined) return text;
    const [first, second] = [listOrObject(earlier), listOrObject(text)];
    if (!isRecord(first) || !isRecord(second))
      throw invalid(`${option.long} is given twice. Give it once, or each time as JSON.`);
    return JSON.stringify(mergeFields(first, second, `${parameter}.`));
  });
}

/** Removes the backticks with which the schemas' descriptions mark code. */
const plain = (description = ''): string => description.replaceAll('`', '');

function parameterFlag(parameter: string, schema: z.ZodOptional): Option {
  const flag = flagOf(attributeOf(parameter));
  const help = plain(schema.description);
  const inner = schema.unwrap();
  if (parameter === 'trace') return new Option(flag, help);
  if (formOf(parameter) === 'differences') return namesFlag(`${flag} <name=number>`, help, parameter);
  if (listsNames(parameter)) return namesFlag(`${flag} <value>`, help, parameter);
  if (inner instanceof z.ZodBoolean)
    return valueFlag(`${flag} <true|false>`, `${help} Alone, it means true.`);
  if (inner instanceof z.ZodArray) return repeatedFlag(`${flag} <names>`, help);
  if (inner instanceof z.ZodEnum)
    return once(new Option(`${flag} <name>`, help).choices(inner.options.map(String)));
  return valueFlag(`${flag} <${inner instanceof z.ZodNumber ? 'number' : 'value'}>`, help);
}

/** Returns the schema that describes a parameter for this kind of problem, if it has a use there. */
function schemaFor(kind: Kind, parameter: string, schema: z.ZodOptional): z.ZodOptional | undefined {
  if (kind === 'any' || parameter in readingParameters) return schema;
  const shape: Record<string, z.ZodOptional> = { pairing: pairingSchema, stable: stableSchema }[kind].shape;
  const field = MEMBER_PARAMETERS[parameter]?.field ?? parameter;
  if (parameter === 'type' || !(field in shape)) return undefined;
  // The schema of this kind of problem has the better description.
  return field === parameter ? schema.describe(shape[field].description ?? '') : schema;
}

const WHY_NOT_HELP =
  'Says what this pair would cost, and who would have to move. Quote a name that holds a comma.';

const QUOTA_HELP =
  'Bounds the pairs that touch each group of an attribute, as in cols=institution,each,max=1 or cols=rank,is=senior,each,min=1.';

export function addProblemFlags(command: Command, kind: Kind): Command {
  command.optionsGroup('More files, each a CSV or a workbook:');
  for (const [name, part] of Object.entries(PARTS)) {
    const isBarred = part.lists === 'points' || (formOf(name) && !(name in stableSchema.shape));
    const help = { any: part.about, pairing: part.pairing, stable: isBarred ? undefined : part.about }[kind];
    const flag = part.repeats ? repeatedFlag : valueFlag;
    const also = SCHEMAS.get(name)?.description;
    if (help && also) command.addOption(flag(`${flagOf(name)} <file|value>`, `${help} ${plain(also)}`));
    else if (help) command.addOption(flag(`${flagOf(name)} <file>`, help));
  }
  command
    .optionsGroup('The problem:')
    .addOption(valueFlag('--options <file|json>', 'Any fields and parameters, as JSON or a JSON file.'));
  if (kind !== 'pairing')
    command
      .addOption(repeatedFlag('--quota <rule>', QUOTA_HELP))
      .addOption(repeatedFlag('--why-not <row,col>', WHY_NOT_HELP));
  for (const [parameter, general] of SCHEMAS) {
    const schema = schemaFor(kind, parameter, general);
    const group = parameter in readingParameters ? 'Reading the file:' : 'The problem:';
    if (schema && !(parameter in PARTS)) command.addOption(parameterFlag(parameter, schema).helpGroup(group));
  }
  return command;
}

/**
 * A part and a parameter may share a flag, as in --pair-demand. Its value is a file's name unless the parameter
 * takes it.
 */
export const namesFile = (name: string, text: unknown): boolean =>
  name in PARTS && !SCHEMAS.get(name)?.safeParse(text).success;

export function queryOf(flags: Flags): Record<string, string> {
  const given = [...SCHEMAS.keys()].filter(
    (parameter) => flags[attributeOf(parameter)] !== undefined && !namesFile(parameter, flags[parameter]),
  );
  return Object.fromEntries(given.map((parameter) => [parameter, String(flags[attributeOf(parameter)])]));
}

/** A flag for true or false may stand alone. Were its value optional, commander would take a file's name for it. */
export function withBareFlagsSet(args: string[]): string[] {
  const isSwitch = ([name, schema]: [string, z.ZodOptional]): boolean =>
    name !== 'trace' && schema.unwrap() instanceof z.ZodBoolean;
  const switches = [...SCHEMAS].filter(isSwitch).map(([name]) => flagOf(name));
  return args.map((arg, at) =>
    switches.includes(arg) && !/^(true|false)$/i.test(args[at + 1] ?? '') ? `${arg}=true` : arg,
  );
}

/** Reads two names with a comma between, quoted as in a CSV file. */
export function pairOf(text: string): string[] {
  const names = /^\s*("(?:[^"]|"")+"|[^",]+?)\s*,\s*("(?:[^"]|"")+"|[^",]+?)\s*$/.exec(text)?.slice(1);
  if (!names)
    throw invalid(
      `--why-not: Write a row and a column with a comma between, as in Ann,Pottery or '"Lee, Ann",Pottery'.`,
    );
  return names.map((name) => name.replace(/^"|"$/g, '').replaceAll('""', '"'));
}

/** Splits only before a known word, so that a name or a value may hold a comma. */
export function quotaOf(text: string): Fields {
  const quota: Fields = {};
  for (const term of text.split(/,\s*(?=(?:rows|cols|is|min|max|each)=|each\s*(?:,|$))/)) {
    const [, name, value = 'true'] =
      /^(rows|cols|is|(?:min|max)(?==\d+$)|each(?=$|=true$|=false$))(?:=(.+))?$/s.exec(term) ?? [];
    if (!name || name in quota || (term === name && name !== 'each'))
      throw invalid(
        '--quota: Write cols=NAME or rows=NAME, and then any of is=VALUE, each, min=N and max=N, with commas between.',
      );
    quota[name] = ['min', 'max', 'each'].includes(name) ? JSON.parse(value.replace(/^0+\B/, '')) : value;
  }
  return quota;
}
