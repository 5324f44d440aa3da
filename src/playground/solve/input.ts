// What the visitor has stated. Apart from the files it is plain data, so that it can be saved as JSON.

import { PARTS, type PartName } from '../../model/fields.js';
import { withChoice } from '../../model/question.js';
import { type Fields, isRecord } from '../../model/records.js';

/** Text, or a file that a text box cannot hold. After a reload, only the name of such a file is left. */
export interface Source {
  name?: string;
  text?: string;
  file?: Blob;
  /** For a problem in JSON: the type and the objective that it states, which the form may not override. */
  own?: Settings;
}

type SidePart = Exclude<PartName, `${string}Points`>;

/** A new part in the table of fields is a type error here, until the page has words for it. */
const PART_LABELS: Record<SidePart, string> = {
  rowTable: 'Limits or details of each row',
  colTable: 'Limits or details of each column',
  forbidden: 'Pairs that are not allowed',
  locked: 'Pairs that must be used',
  keep: 'Earlier pairs, to keep if possible',
  add: 'More scores, to add to the first',
  colChoices: 'Whom each column prefers',
  groupTable: 'Limits of each supervisor or group',
  pairDemand: 'The size of each pair, such as hours',
};

export interface SideTable extends Source {
  /** It is absent until the visitor has said what the table holds. */
  part?: SidePart;
  /** The visitor opened it with the button for the main table, so it may be meant as a new problem. */
  mayBeNew?: boolean;
  /** How to read it, and which column is which. */
  reading?: Settings;
}

/** The visitor's answer to one of the service's questions. */
export interface Answer {
  question: string;
  label: string;
  /** The part that the question was about. */
  part?: string;
  set: Fields;
}

/** Parameters of the query string. An empty one is not set. */
export type Settings = Record<string, string | undefined>;

export interface QuotaInput {
  side: 'rows' | 'cols';
  attribute: string;
  is: string;
  each: boolean;
  min: string;
  max: string;
}

interface Rules {
  settings: Settings;
  sides: SideTable[];
  quotas: QuotaInput[];
  /** The oldest comes first. An answer overrides a setting, which applies again if the answer is taken back. */
  answers: Answer[];
}

export interface Input extends Rules {
  source: Source;
  /** The rules of the previous problem. They do not apply until the visitor asks for them. */
  earlier?: Rules;
}

export interface InputProps {
  input: Input;
  onChange(input: Input): void;
}

export const NO_INPUT: Input = {
  source: { text: '' },
  // No objective is set, so that the service asks for one if the table seems to hold scores.
  settings: {},
  sides: [],
  quotas: [],
  answers: [],
};

/** A text box with more than this is slow to type in. */
export const LONGEST_TEXT = 200_000;

/** Merges what the answers set into `options`. */
export const answered = ({ answers }: Rules, options: Fields = {}): Fields =>
  answers.reduce((merged, { set }) => withChoice(merged, set), options);

/** When the visitor changes a control, the answers that set the same parameter are dropped. */
const answersBut = ({ answers }: Rules, names: string[]): Answer[] =>
  answers.filter(({ set }) => !names.some((name) => Object.hasOwn(set, name)));

export const withSettings = (input: Input, settings: Settings): Input => ({
  ...input,
  settings: { ...input.settings, ...settings },
  answers: answersBut(input, Object.keys(settings)),
});

export const withQuotas = (input: Input, quotas: QuotaInput[]): Input => ({
  ...input,
  quotas,
  answers: answersBut(input, ['quotas']),
});

export const withAnswer = (input: Input, answer: Answer): Input => ({
  ...input,
  answers: [...input.answers, answer],
});

function overlap(one: unknown, other: unknown): boolean {
  if (!isRecord(one) || !isRecord(other)) return true;
  return Object.keys(one).some((name) => Object.hasOwn(other, name) && overlap(one[name], other[name]));
}

/** A later answer that sets the same list repeats the entries of a dropped one, so it is dropped too. */
function withoutAnswers<Stated extends Rules>(rules: Stated, goes: (answer: Answer) => boolean): Stated {
  const gone: Answer[] = [];
  for (const answer of rules.answers)
    if (goes(answer) || gone.some(({ set }) => overlap(set, answer.set))) gone.push(answer);
  return { ...rules, answers: rules.answers.filter((answer) => !gone.includes(answer)) };
}

export const withoutAnswer = (input: Input, answer: Answer): Input =>
  withoutAnswers(input, (each) => each === answer);

/** Whether a parameter names lines by number. In another file, those lines would be somebody else's. */
function namesLines([name, value]: [string, unknown]): boolean {
  if (name === 'parts')
    return Object.values(value as Record<string, Fields>)
      .flatMap(Object.entries)
      .some(namesLines);
  if (name === 'ignoreRows') return /(^|,)\s*\d+\s*(,|$)/.test(String(value));
  return name === 'skipRows' || name === 'range';
}

/** Keeps only the rules that still make sense once the main table has changed. */
function withoutLineNumbers<Stated extends Rules>(rules: Stated): Stated {
  const settings = Object.fromEntries(Object.entries(rules.settings).filter((entry) => !namesLines(entry)));
  return withoutAnswers({ ...rules, settings }, ({ set }) => Object.entries(set).some(namesLines));
}

/** Whether the numbers of lines still mean the same. The page cannot tell for a file that it does not show. */
function hasSameLines(before: Source, after: Source): boolean {
  if (before.text === undefined || after.text === undefined)
    return before.file !== undefined && before.file === after.file;
  return before.text.split('\n').length === after.text.split('\n').length;
}

export function withEditedSource(input: Input, source: Source): Input {
  return { ...(hasSameLines(input.source, source) ? input : withoutLineNumbers(input)), source };
}

const isReadAlike = (one: SideTable, other: SideTable): boolean =>
  one === other ||
  (one.part === other.part &&
    one.name === other.name &&
    one.reading === other.reading &&
    hasSameLines(one, other));

/** The parts of those `sides` that have no counterpart among `others`. */
const partsOnlyIn = (sides: SideTable[], others: SideTable[]): string[] =>
  sides.filter((side) => !others.some((other) => isReadAlike(side, other))).flatMap(({ part }) => part ?? []);

/**
 * The answers about a side table are dropped when it is removed, its lines move, or it is read in another way.
 * An answer on how to read it is also dropped when a second file joins its part, as it would hold for that file too.
 */
export function withSides(input: Input, sides: SideTable[]): Input {
  const [removed, added] = [partsOnlyIn(input.sides, sides), partsOnlyIn(sides, input.sides)];
  return withoutAnswers(
    { ...input, sides },
    ({ part = '', set }) => removed.includes(part) || (added.includes(part) && 'parts' in set),
  );
}

/** The parts that `side` can be. */
export function partsFor(side: SideTable, input: Input): [SidePart, string][] {
  return (Object.entries(PART_LABELS) as [SidePart, string][]).filter(
    ([part]) =>
      part === side.part ||
      ((!isPairing(input) || PARTS[part].pairing) &&
        (PARTS[part].repeats || !input.sides.some((other) => other.part === part))),
  );
}

/** The values that the controls show: the settings, overridden by the answers and then by the JSON's own. */
export function settingsOf(input: Input): Settings {
  const texts = Object.entries(answered(input)).flatMap(([name, value]) =>
    isRecord(value) ? [] : [[name, String(value)]],
  );
  return { ...input.settings, ...Object.fromEntries(texts), ...input.source.own };
}

export const isPairing = (input: Input): boolean => settingsOf(input).type === 'pairing';

export const hasPart = ({ sides }: Input, part: SidePart): boolean =>
  sides.some((side) => side.part === part);

/** A matching is stable if the columns have choices of their own, or all go by one mark. */
export function isStable(input: Input): boolean {
  const { type, priority } = settingsOf(input);
  return (
    type === 'stable' || (type !== 'pairing' && (Boolean(priority?.trim()) || hasPart(input, 'colChoices')))
  );
}

export const isEmpty = ({ text }: Source): boolean => text?.trim() === '';

export const isLost = ({ text, file }: Source): boolean => text === undefined && !file;

export const nameOfSide = ({ name }: SideTable, at: number): string => name ?? `Side table ${at + 1}`;

export function hasRules({
  settings: { objective, type, ...settings },
  sides,
  quotas,
  answers,
}: Rules): boolean {
  return Object.values(settings).some(Boolean) || sides.length + quotas.length + answers.length > 0;
}

/** A new table keeps only the objective and the type. But rules that were set while the box was empty are meant for it. */
export function withNewSource(input: Input, source: Source): Input {
  if (input.source.text === '') return { ...input, source };
  const { settings, sides, quotas, answers } = withoutLineNumbers(input);
  const rules = { settings, sides, quotas, answers };
  const earlier = hasRules(rules) ? rules : input.earlier;
  return { ...NO_INPUT, source, settings: { objective: settings.objective, type: settings.type }, earlier };
}

export function withEarlierRules({ earlier, ...input }: Input): Input {
  const { objective, type } = input.settings;
  return { ...input, ...earlier, settings: { ...earlier?.settings, objective, type } };
}

export const sourceOfSide = ({ name, text, file, own }: SideTable): Source => ({ name, text, file, own });

/** Swaps the main table with the side table at `at`. */
export function withMainTable(input: Input, at: number): Input {
  const source = sourceOfSide(input.sides[at]);
  return { ...withoutLineNumbers(input), source, sides: input.sides.with(at, input.source), answers: [] };
}

function ownSettings(text: string): Settings | undefined {
  if (!/^\s*\{/.test(text)) return undefined;
  const type = /"type"\s*:\s*"(assignment|max-weight|pairing|stable)"/.exec(text)?.[1];
  const objective = /"objective"\s*:\s*"(min|max)"/.exec(text)?.[1] ?? (type === 'max-weight' && 'max');
  return { ...(type && { type }), ...(objective && { objective }) };
}

export function sourceOfText(text: string, name?: string): Source {
  const content =
    text.length > LONGEST_TEXT ? { name: name ?? 'Pasted table', file: new Blob([text]) } : { name, text };
  return { ...content, own: ownSettings(text) };
}

/** Reads the whole file only if it starts as JSON does. A broken gzip file is left for the service to refuse. */
async function ownSettingsOfFile(file: Blob): Promise<Settings | undefined> {
  const [first, second] = new Uint8Array(await file.slice(0, 2).arrayBuffer());
  if (first !== 0x1f || second !== 0x8b)
    return ownSettings(await file.slice(0, 100).text()) && ownSettings(await file.text());
  const unpacked = new Response(file.stream().pipeThrough(new DecompressionStream('gzip')));
  return unpacked.blob().then(ownSettingsOfFile, () => undefined);
}

/** A short UTF-8 file goes into a text box. Any other file goes to the service as it is. */
export async function sourceOfFile(picked: File): Promise<Source> {
  const { name } = picked;
  // The file is copied, as the browser refuses to read a file again once it has changed on the disk.
  const file = await new Response(picked.stream()).blob();
  const text = file.size > LONGEST_TEXT ? undefined : await file.text();
  // Bytes that are not UTF-8 have become U+FFFD.
  if (text !== undefined && !text.includes('\0') && !text.includes('\uFFFD')) return sourceOfText(text, name);
  return { name, file, own: await ownSettingsOfFile(file) };
}
