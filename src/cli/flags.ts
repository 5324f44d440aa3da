// The flags that state a problem are the service's query parameters and multipart parts, so the two cannot drift apart.
import { type Command, Option } from 'commander';
import { z } from 'zod';
import { mergeFields } from '../formats/query.js';
import { type Fields, invalid, isRecord } from '../formats/resolve/faults.js';
import { PARTS } from '../model/fields.js';
import { answerParameters, fileQuerySchema, pairingSchema, readingParameters } from '../model/request.js';

/** What the user typed, by the flags' names in camel case. A flag that may be repeated has a list. */
export type Flags = Record<string, string | string[] | boolean | undefined>;

/** Which problems a command takes. */
export type Kind = 'any' | 'pairing';

const SCHEMAS = new Map<string, z.ZodOptional>(
  Object.entries(fileQuerySchema.shape).filter(([name]) => !(name in answerParameters)),
);

export const isParameter = (name: string): boolean => SCHEMAS.has(name);

/** --key is the API key. */
export const attributeOf = (parameter: string): string => (parameter === 'key' ? 'dataKey' : parameter);

export const flagOf = (attribute: string): string => `--${attribute.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** A value that is a flag shows that the real one was left out, and may itself hold a secret. */
function checkValue({ long }: Option, text: string): void {
  if (/^--[a-z]/.test(text)) throw invalid(`${long} needs a value, but the next flag follows it.`);
}

/** Commander would keep the last value, and drop the others. */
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

function objectOf(text: string): Fields | undefined {
  try {
    const value = JSON.parse(text);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a parameter lists names with their meanings, as `aliases` does. */
export function listsNames(parameter: string): boolean {
  const schema = SCHEMAS.get(parameter)?.unwrap();
  const forms = schema instanceof z.ZodUnion ? schema.options : [schema];
  return forms.some((form) => form instanceof z.ZodRecord);
}

/** Each question is answered by a flag of its own, so these lists add up. */
function namesFlag(term: string, help: string, parameter: string): Option {
  const option = new Option(term, `${help} As JSON, it may be repeated.`);
  return option.argParser((text: string, earlier?: string) => {
    checkValue(option, text);
    if (earlier === undefined) return text;
    const [first, second] = [objectOf(earlier), objectOf(text)];
    if (!first || !second)
      throw invalid(`${option.long} is given twice. Give it once, or each time as JSON.`);
    return JSON.stringify(mergeFields(first, second, `${parameter}.`));
  });
}

/** Of the schemas' descriptions, which mark names and values as code. */
const plain = (description = ''): string => description.replaceAll('`', '');

function parameterFlag(parameter: string, schema: z.ZodOptional): Option {
  const flag = flagOf(attributeOf(parameter));
  const help = plain(schema.description);
  const inner = schema.unwrap();
  if (parameter === 'trace') return new Option(flag, help);
  if (listsNames(parameter)) return namesFlag(`${flag} <value>`, help, parameter);
  if (inner instanceof z.ZodBoolean) return valueFlag(`${flag} <true|false>`, help);
  if (inner instanceof z.ZodEnum)
    return once(new Option(`${flag} <name>`, help).choices(inner.options.map(String)));
  return valueFlag(`${flag} <${inner instanceof z.ZodNumber ? 'number' : 'value'}>`, help);
}

/** The schema that describes a parameter for this kind of problem, if it has a use there. */
function schemaFor(kind: Kind, parameter: string, schema: z.ZodOptional): z.ZodOptional | undefined {
  if (kind === 'any' || parameter in readingParameters || parameter === 'members') return schema;
  return parameter === 'type' ? undefined : (pairingSchema.shape as Record<string, z.ZodOptional>)[parameter];
}

const QUOTA_HELP =
  'Bounds the pairs that touch each group of an attribute, as in cols=institution,each,max=1 or cols=rank,is=senior,each,min=1.';

export function addProblemFlags(command: Command, kind: Kind): Command {
  command.optionsGroup('More files, each a CSV or a workbook:');
  for (const [name, part] of Object.entries(PARTS)) {
    const help = kind === 'pairing' ? part.pairing : part.about;
    const flag = part.repeats ? repeatedFlag : valueFlag;
    const also = SCHEMAS.get(name)?.description;
    if (help && also) command.addOption(flag(`${flagOf(name)} <file|value>`, `${help} ${plain(also)}`));
    else if (help) command.addOption(flag(`${flagOf(name)} <file>`, help));
  }
  command
    .optionsGroup('The problem:')
    .addOption(valueFlag('--options <file|json>', 'Any fields and parameters, as JSON or a JSON file.'));
  if (kind !== 'pairing') command.addOption(repeatedFlag('--quota <rule>', QUOTA_HELP));
  for (const [parameter, general] of SCHEMAS) {
    const schema = schemaFor(kind, parameter, general);
    const group = parameter in readingParameters ? 'Reading the file:' : 'The problem:';
    if (schema && !(parameter in PARTS)) command.addOption(parameterFlag(parameter, schema).helpGroup(group));
  }
  return command;
}

/** Where a part and a parameter share a flag, a value that the parameter takes is no file's name. */
export const namesFile = (name: string, text: unknown): boolean =>
  name in PARTS && !SCHEMAS.get(name)?.safeParse(text).success;

export function queryOf(flags: Flags): Record<string, string> {
  const given = [...SCHEMAS.keys()].filter(
    (parameter) => flags[attributeOf(parameter)] !== undefined && !namesFile(parameter, flags[parameter]),
  );
  return Object.fromEntries(given.map((parameter) => [parameter, String(flags[attributeOf(parameter)])]));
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
