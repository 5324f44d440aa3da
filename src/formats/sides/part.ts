// Each side part is read with its own parameters, and its name goes on every question and fault that it raises.

import { faultError, MatchproofError, questionError } from '../../model/errors.js';
import { PARTS, type Part } from '../../model/fields.js';
import { fileParameters } from '../../model/file-parameters.js';
import { PART_PARAMETERS, type PartReading } from '../../model/parts.js';
import type { Choice, Fault, Question } from '../../model/question.js';
import type { Fields } from '../../model/records.js';
import type { FileParameters } from '../../model/request.js';
import { listed } from '../../model/words.js';
import { bySignature } from '../detect.js';
import type { FileContext } from '../file/context.js';
import type { IdFinder } from '../file/likeness.js';
import { words } from '../file/parameters.js';
import { badParameter } from '../resolve/faults.js';
import { ask } from '../resolve/questions.js';
import { openSheet } from '../table/index.js';
import type { Sheet } from '../table/sheet.js';
import type { SidePart } from '../upload/index.js';

export interface PartContext extends FileContext {
  parameters: FileParameters & PartReading;
}

/** This collects what the summary is to say about the parts. */
export interface Report {
  ignored: string[];
  remarks: string[];
  /** Each attribute has the values that were met so far. */
  spellings: Map<string, IdFinder>;
}

const OF_TABLES = words(
  'sheet range skipRows header delimiter encoding decimal hidden transpose ids ignore ignoreRows',
);

const OF_REQUEST = ['metric', 'weights', 'missing', 'mutual', 'together'];
const OF_VALUES = [...Object.keys(fileParameters).filter((name) => !OF_REQUEST.includes(name)), 'unknown'];

/** The parameters that each kind of part has a use for. */
export const USABLE: Record<Part['lists'], string[]> = {
  vertices: [...OF_TABLES, ...words('id min max penalty openCost orNone others blanks unknown')],
  groups: [...OF_TABLES, ...words('id min max others unknown')],
  values: [...OF_VALUES, 'missing'],
  choices: [...OF_VALUES, 'others', 'max'],
  pairs: [...OF_TABLES, ...words('columns only blanks unknown')],
  points: [...OF_TABLES, ...words('id index columns')],
};

/** The second file of the part `forbidden` is `forbidden2`. */
const keyOf = ({ name, file }: SidePart): string => `${name}${file ?? ''}`;

/** A parameter that would do nothing is refused, as its sender expects it to do something. */
export function checkPartParameters({ parts = {} }: FileParameters, sides: SidePart[]): void {
  for (const [key, parameters] of Object.entries(parts)) {
    const part = sides.find((side) => side.name === key || keyOf(side) === key);
    if (!part) {
      const given = listed([...new Set(sides.map(keyOf))], 'and') || 'no file beside the main one';
      const text = `It tells how to read ${JSON.stringify(key)}, but the request has ${given}.`;
      throw badParameter('parts', text);
    }
    const idle = Object.keys(parameters).find((name) => !USABLE[PARTS[part.name].lists].includes(name));
    if (idle === undefined) continue;
    const place = { part: part.name, file: part.file, parameter: `parts.${key}.${idle}` };
    throw faultError('invalid_input', { place, text: 'It has no effect on this file. Leave it out.' });
  }
}

function parametersOf(part: SidePart, given: FileParameters): PartContext['parameters'] {
  const { ids, decimal, encoding, aliases, unknown, parts } = given;
  const together = 'together' in given && { together: given.together };
  const shared = PARTS[part.name].lists === 'points' ? given : { ids, decimal, encoding, aliases, unknown };
  return { ...shared, ...together, ...parts?.[part.name], ...parts?.[keyOf(part)] };
}

/** Moves a choice's reading parameters under `parts`, so that they hold for this file alone. */
function choiceIn(part: SidePart, { label, set, ask: number }: Choice): Choice {
  const entries = Object.entries(set ?? {});
  const own = entries.filter(([name]) => PART_PARAMETERS.includes(name));
  const moved: Fields = Object.fromEntries(entries.filter((entry) => !own.includes(entry)));
  if (own.length > 0) moved.parts = { [keyOf(part)]: Object.fromEntries(own) };
  const prefix = PART_PARAMETERS.includes(number?.split('.')[0] ?? '') ? `parts.${keyOf(part)}.` : '';
  return { label, ...(set && { set: moved }), ...(number && { ask: prefix + number }) };
}

function placedIn<Kind extends Fault>(part: SidePart, fault: Kind): Kind {
  const place = { ...fault.place, part: part.name, ...(part.file && { file: part.file }) };
  return {
    ...fault,
    place,
    ...(fault.choices && { choices: fault.choices.map((one) => choiceIn(part, one)) }),
  };
}

export async function inPart<Result>(
  part: SidePart,
  outer: FileContext,
  work: (context: PartContext) => Result | Promise<Result>,
): Promise<Result> {
  // The earlier questions come along, so that no name is asked about twice.
  const earlier = new Set(outer.asked);
  const asked = [...earlier];
  const placed = (questions: Question[]): Question[] =>
    questions.filter((question) => !earlier.has(question)).map((question) => placedIn(part, question));
  try {
    return await work({ ...outer, asked, parameters: parametersOf(part, outer.parameters) });
  } catch (error) {
    if (!(error instanceof MatchproofError) || error.status === 422) throw error;
    if (error.questions) throw questionError(placed(error.questions.filter((one) => !asked.includes(one))));
    const text = error.message.replace(part.document.name, 'The file');
    throw faultError(error.code, placedIn(part, error.fault ?? { text }));
  } finally {
    for (const question of placed(asked)) ask(outer, question);
  }
}

export function openPart({ name, document }: SidePart, context: FileContext): Promise<Sheet> {
  const format = bySignature(document) ?? 'csv';
  if (format !== 'csv' && format !== 'xlsx' && format !== 'ods')
    throw new MatchproofError('unsupported_format', `The file is ${format}, but must be CSV or a workbook.`);
  return openSheet(format, document, context, name);
}
