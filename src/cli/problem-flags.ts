// The flags are the service's query parameters and multipart parts, so the two cannot drift apart.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { z } from 'zod';
import type { SideParts } from '../formats/upload.js';
import { answerParameters, fileQuerySchema, pairingSchema, readingParameters } from '../model/request.js';

export type Flags = Record<string, unknown>;

/** Which problems a command takes. */
export type Kind = 'any' | 'pairing';

const PARAMETERS = Object.entries(fileQuerySchema.shape).filter(([name]) => !(name in answerParameters));

export const PARTS: Record<keyof SideParts, string> = {
  rowTable: 'Ids of rows, with columns such as min, max or penalty. Others are attributes.',
  colTable: 'The same for the columns.',
  forbidden: 'Pairs that must not be used, by id.',
  locked: 'Pairs that must be used, by id.',
  keep: 'Pairs to keep if possible, such as an earlier --csv. It needs --keep-penalty.',
  rowPoints: 'Coordinates of the rows, in the place of the file. It needs --metric.',
  colPoints: 'Coordinates of the columns.',
};

const PAIRING_PARTS: Record<string, string> = {
  rowTable: 'Ids of members, with a column penalty.',
  forbidden: PARTS.forbidden,
  locked: PARTS.locked,
  rowPoints: 'Coordinates of the members, in the place of the file. It needs --metric.',
};

/** --key is the API key. */
const attributeOf = (parameter: string): string => (parameter === 'key' ? 'dataKey' : parameter);

const flagOf = (parameter: string): string =>
  `--${attributeOf(parameter).replace(/[A-Z]/g, '-$&').toLowerCase()}`;

function optionOf(parameter: string, schema: z.ZodOptional): Option {
  const flag = flagOf(parameter);
  const description = (schema.description ?? '').replaceAll('`', '');
  const inner = schema.unwrap();
  if (parameter === 'trace') return new Option(flag, description);
  if (inner instanceof z.ZodBoolean) return new Option(`${flag} <true|false>`, description);
  if (inner instanceof z.ZodEnum)
    return new Option(`${flag} <name>`, description).choices(inner.options.map(String));
  return new Option(`${flag} <${inner instanceof z.ZodNumber ? 'number' : 'value'}>`, description);
}

const QUOTA_HELP =
  'Bounds the pairs that touch each group of an attribute, as in cols=institution,each,max=1 or cols=rank,is=senior,each,min=1. May be repeated.';

/** Splits only before a known word, so that a name or a value may hold a comma. */
function addQuota(text: string, earlier: object[] = []): object[] {
  const quota: Record<string, unknown> = {};
  for (const term of text.split(/,\s*(?=(?:rows|cols|is|min|max|each)=|each\s*(?:,|$))/)) {
    const [, name, value = 'true'] =
      /^(rows|cols|is|(?:min|max)(?==\d+$)|each(?=$|=true$|=false$))(?:=(.+))?$/s.exec(term) ?? [];
    if (!name || name in quota || (term === name && name !== 'each'))
      throw new InvalidArgumentError(
        'Write cols=NAME or rows=NAME, and then any of is=VALUE, each, min=N and max=N, with commas between.',
      );
    quota[name] = ['min', 'max', 'each'].includes(name) ? JSON.parse(value.replace(/^0+\B/, '')) : value;
  }
  return [...earlier, quota];
}

/** The schema that describes a parameter for this kind of problem, if it has a use there. */
function schemaFor(kind: Kind, parameter: string, schema: z.ZodOptional): z.ZodOptional | undefined {
  if (kind === 'any' || parameter in readingParameters || parameter === 'members') return schema;
  return parameter === 'type' ? undefined : (pairingSchema.shape as Record<string, z.ZodOptional>)[parameter];
}

export function addProblemFlags(command: Command, kind: Kind): Command {
  command.optionsGroup('More files, each a CSV or a workbook:');
  for (const [part, help] of Object.entries(kind === 'pairing' ? PAIRING_PARTS : PARTS))
    command.option(`${flagOf(part)} <file>`, help);
  command.optionsGroup('The problem:');
  command.option(
    '--options <file|json>',
    'More fields, such as ids, locks or loads by id, as JSON or a JSON file.',
  );
  if (kind !== 'pairing') command.option('--quota <rule>', QUOTA_HELP, addQuota);
  for (const [parameter, general] of PARAMETERS) {
    const schema = schemaFor(kind, parameter, general);
    const group = parameter in readingParameters ? 'Reading the file:' : 'The problem:';
    if (schema) command.addOption(optionOf(parameter, schema).helpGroup(group));
  }
  return command;
}

export function queryOf(flags: Flags): Record<string, string> {
  // Where there is no service to send a key to, --key can only be the parameter.
  const all: Flags = {
    ...flags,
    dataKey: flags.dataKey ?? (flags.url === undefined ? flags.key : undefined),
  };
  const entries = PARAMETERS.map(([parameter]) => [parameter, all[attributeOf(parameter)]]);
  return Object.fromEntries(
    entries.filter(([, value]) => value !== undefined).map(([name, value]) => [name, String(value)]),
  );
}

const NAMES = PARAMETERS.map(([name]) => name).join('|');
const ADVICE = new RegExp(
  [
    `"(?<field>${NAMES})": (?:"(?<word>\\w+)"|(?<number>-?\\d))`,
    `[Tt]he part "(?<part>${Object.keys(PARTS).join('|')})"`,
    '"?\\b(?<file>(?:row|col)(?:Table|Points))\\b"?',
    '"(?:[^"\\\\]|\\\\.)*"',
    `(?<joined>&)?\\b(?<parameter>${NAMES})=`,
    '(?<route>/v1/pairing)',
  ].join('|'),
  'g',
);

/** Messages advise `layout=edges`, which here is `--layout edges`. Users' own text, in quotes, stays. */
export function inFlagTerms(message: string): string {
  return message.replace(ADVICE, (text, ...rest) => {
    const { field, word, number, part, joined, parameter, file, route } = rest.at(-1);
    if (field) return `${flagOf(field)} ${word ?? number}`;
    if (parameter) return `${joined ? ' ' : ''}${flagOf(parameter)} `;
    if (part ?? file) return flagOf(part ?? file);
    return route ? 'matchproof pair' : text;
  });
}
