// The rules that the form can state, and the request that they make.

import type { Payload } from '../../client/transport.js';
import { invalid } from '../../formats/resolve/faults.js';
import type { FileParameters, FileQuery } from '../../model/request.js';
import {
  answered,
  hasPart,
  type Input,
  isEmpty,
  isPairing,
  isStable,
  type QuotaInput,
  type Settings,
  type Source,
  settingsOf,
} from './input.js';

export interface Rule {
  label: string;
  /** Maps each value to the text that stands for it. A rule without options is a text field. */
  options?: Record<string, string>;
  placeholder?: string;
  /** Whether it takes a number, so that a phone shows its numeric keys. */
  isCount?: boolean;
  /** Its options need the whole width of the form. */
  isWide?: boolean;
  /** A rule that does not apply is neither shown nor sent. */
  applies?(input: Input): boolean;
}

const hasSides = (input: Input): boolean => !isPairing(input);
const hasTotal = (input: Input): boolean => !isStable(input);
const hasTotalAndSides = (input: Input): boolean => hasSides(input) && hasTotal(input);
const load = (label: string, placeholder: string, applies = hasTotalAndSides): Rule => ({
  label,
  placeholder,
  isCount: true,
  applies,
});
const ofSides = (label: string, placeholder: string): Rule => ({
  label,
  placeholder,
  applies: hasTotalAndSides,
});

export const RULES = {
  rowMin: load('Each row: at least', '0'),
  rowMax: load('Each row: at most', '1'),
  colMin: load('Each column: at least', '0'),
  colMax: load('Each column: at most', '1', hasSides),
  colOrNone: {
    label: 'A column with too few',
    options: { '': 'Must run', true: 'Does not run' },
    applies: hasTotalAndSides,
  },
  goals: {
    label: 'What counts most',
    options: { '': 'The total', 'most-best': 'Most first choices', 'fewest-worst': 'Fewest last choices' },
    isWide: true,
    applies: hasTotalAndSides,
  },
  draw: { label: 'Ties are drawn by', placeholder: 'any text', applies: hasSides },
  priority: {
    label: 'Places go by the column',
    placeholder: 'such as Mark',
    applies: (input) => hasSides(input) && !hasPart(input, 'colChoices'),
  },
  colObjective: {
    label: 'Who comes first',
    options: { max: 'The highest', min: 'The lowest' },
    applies: isStable,
  },
  favour: { label: 'Best for', options: { '': 'The rows', cols: 'The columns' }, applies: isStable },
  size: {
    label: 'How many pairs',
    options: { '': 'Automatic', full: 'Fill a side', maximum: 'Most possible', any: 'Any number' },
    applies: hasTotal,
  },
  limit: { label: 'Worst value allowed', placeholder: 'any', applies: hasTotal },
  rowPenalty: ofSides('Cost of a row’s free place', 'none'),
  colPenalty: ofSides('Cost of a column’s free place', 'none'),
  penalty: { label: 'Cost of staying single', placeholder: 'none', applies: isPairing },
  rowDemand: ofSides('Sizes are in the column', 'such as Hours'),
  together: ofSides('Keep together by the column', 'such as Family'),
  colOpenCost: ofSides('Cost of using a column', 'none'),
  colsOpenMax: load('Most columns in use', 'all'),
  same: { label: 'Both must have the same', placeholder: 'such as Zone', applies: hasTotal },
  different: { label: 'The two must differ in', placeholder: 'such as Institution', applies: hasTotal },
  pairLoad: {
    label: 'A pair can be used',
    options: { '': 'Once', unlimited: 'Many times' },
    applies: hasTotalAndSides,
  },
  alternates: load('Next-best pairs to list', '0'),
  algorithm: {
    label: 'Method',
    options: { '': 'Fastest', hungarian: 'Hungarian, step by step', naive: 'Naive, step by step' },
    applies: hasTotalAndSides,
  },
  scores: { label: 'Points by choice', placeholder: '1,2,3', applies: hasTotal },
  unlisted: { label: 'Points if not chosen', placeholder: 'not allowed' },
  keepPenalty: {
    label: 'Cost of changing an earlier pair',
    placeholder: 'as few changes as can be',
    applies: (input) => hasPart(input, 'keep'),
  },
  weights: {
    label: 'Weight of each table',
    placeholder: 'such as 1,0.5',
    applies: (input) => hasPart(input, 'add'),
  },
} satisfies Partial<Record<keyof FileQuery, Rule>>;

export type RuleName = keyof typeof RULES;

const named = (...names: string[]): Record<string, string> =>
  Object.fromEntries(names.map((name) => [name, name]));

/** How to read the main table, for a visitor who would rather say it than be asked. */
export const READING: Partial<Record<keyof FileParameters, Rule>> = {
  layout: {
    label: 'Layout',
    options: { matrix: 'A grid of values', edges: 'One pair on each line', choices: 'Ranked choices' },
  },
  sheet: { label: 'Sheet' },
  header: { label: 'First row', options: { true: 'Names', false: 'Data' } },
  index: { label: 'First column', options: { true: 'Names', false: 'Data' } },
  transpose: { label: 'Each person has', options: { false: 'A line', true: 'A column' } },
  range: { label: 'Cells', placeholder: 'such as B2:D9' },
  skipRows: { label: 'Lines to skip at the top', isCount: true },
  id: { label: 'Column of names' },
  choices: { label: 'Columns of choices' },
  columns: { label: 'Columns of a pair' },
  ignore: { label: 'Columns to leave out' },
  ignoreRows: { label: 'Rows to leave out' },
  rowMaxFrom: { label: 'Column of capacities' },
  colMaxFrom: { label: 'Row of capacities' },
  values: { label: 'What words mean', placeholder: 'such as yes:2,no:forbid' },
  blank: { label: 'Value of an empty cell', placeholder: 'not allowed' },
  nan: { label: 'N/A', options: { forbid: 'A pair that is not allowed' } },
  totals: { label: 'Totals', options: { drop: 'Leave them out', keep: 'Keep every row and column' } },
  repeats: { label: 'A repeated name', options: { load: 'Is one more place' } },
  ids: { label: 'Similar names', options: { exact: 'Are different' } },
  decimal: { label: 'Decimal mark', options: named('point', 'comma') },
  delimiter: { label: 'Between cells', options: named('comma', 'semicolon', 'tab', 'pipe', 'space') },
  encoding: { label: 'Encoding' },
  key: { label: 'Member with the matrix' },
};

const ALL_RULES = new Map<string, Rule>(Object.entries({ ...RULES, ...READING }));

export const ruleOf = (name: string): Rule | undefined => ALL_RULES.get(name);

/** The rules that the visitor has set, but that this kind of problem cannot take. They are not sent. */
export function idleRules(input: Input): string[] {
  const idle = [...ALL_RULES].filter(
    ([name, rule]) => input.settings[name]?.trim() && rule.applies?.(input) === false,
  );
  return [
    ...idle.map(([, { label }]) => label),
    ...(isPairing(input) && input.quotas.length > 0 ? ['Quotas'] : []),
  ];
}

/** What an empty field stands for, where that depends on the others. The form shows it in that field. */
export function impliedSettings(input: Input): Settings {
  const { rowMin, colMin, limit, rowPenalty, colPenalty, algorithm } = settingsOf(input);
  if (isPairing(input)) return {};
  if (isStable(input)) return { type: 'stable' };
  const mostFor = (least = ''): string | undefined => (Number(least) > 1 ? least.trim() : undefined);
  return {
    rowMax: mostFor(rowMin),
    colMax: mostFor(colMin),
    size: limit?.trim() && !rowPenalty && !colPenalty ? 'maximum' : undefined,
    trace: algorithm && 'true',
  };
}

function countOf(text: string, label: string): number {
  if (/^\s*\d+\s*$/.test(text)) return Number(text);
  throw invalid(`“${label}” must be a whole number, or empty.`);
}

function queryOf(input: Input): Settings {
  const query = impliedSettings(input);
  for (const [name, text] of Object.entries(input.settings)) {
    const rule = ruleOf(name);
    if (!text?.trim() || rule?.applies?.(input) === false || input.source.own?.[name]) continue;
    query[name] = name in RULES ? text.trim() : text;
  }
  const options = answered(input);
  return Object.fromEntries(Object.entries(query).filter(([name, text]) => text && !(name in options)));
}

function quotaOf({ side, attribute, is, each, min, max }: QuotaInput): object {
  return {
    [side]: attribute,
    is: is || undefined,
    each,
    min: min ? countOf(min, 'At least') : undefined,
    max: max ? countOf(max, 'At most') : undefined,
  };
}

/** The blob has no content type, so the service detects the format from the content. */
const blobOf = ({ file, text = '' }: Source): Blob => file ?? new Blob([text]);

export function payloadOf(input: Input, more: object = {}): Payload & { body: FormData } {
  const body = new FormData();
  body.set('data', blobOf(input.source));
  const parts: Record<string, Settings> = {};
  const sides = input.sides.filter((side) => !isEmpty(side));
  for (const { part, reading = {}, ...side } of sides) {
    if (!part) continue;
    body.append(part, blobOf(side));
    // Several files of one part are `forbidden1`, `forbidden2` and so on. The bare name would mean them all.
    const isRepeated = sides.filter((other) => other.part === part).length > 1;
    const key = isRepeated ? `${part}${body.getAll(part).length}` : part;
    const given = Object.entries(reading).filter(([, text]) => text?.trim());
    if (given.length > 0) parts[key] = Object.fromEntries(given);
  }
  const quotas = isPairing(input) ? [] : input.quotas.filter(({ min, max }) => min || max).map(quotaOf);
  const stated = Object.entries({ quotas, parts }).filter(([, value]) => Object.keys(value).length > 0);
  const options = JSON.stringify(answered(input, { ...Object.fromEntries(stated), ...more }));
  if (options !== '{}') body.set('options', options);
  return { body, query: queryOf(input) };
}
