import { faultError } from '../../model/errors.js';
import type { AnyProblem, Notes, Objective } from '../../model/problem.js';
import type { Choice, Place } from '../../model/question.js';
import type { Fields } from '../../model/records.js';
import type { FileParameters } from '../../model/request.js';
import { counted } from '../../model/words.js';
import type { ReadContext } from '../resolve/context.js';
import { allocateMatrix } from '../resolve/context.js';
import { badParameter } from '../resolve/faults.js';
import { isPairing, resolveGoal } from '../resolve/goal.js';
import { COLS, countOf, type Labels, MEMBERS, ROWS, type SideName } from '../resolve/ids.js';
import type { PairTable } from '../resolve/pair-table.js';
import { asOneGroup } from '../resolve/pairing.js';
import { ask } from '../resolve/questions.js';
import { NumberTable, worstValue } from '../resolve/table.js';
import { checkOutline } from '../schema.js';
import { type Extras, mergeFields } from '../upload/query.js';

/** What a file says of a problem. */
export type FileContent = ({ matrix: NumberTable } | { edges: PairTable }) & {
  rows?: Labels;
  cols?: Labels;
  /** Other fields, such as the loads in a matrix's margins. */
  fields?: Fields;
  /** These come from the columns that the request names, as in `rowDemand=Hours`, and take the place of those names. */
  named?: Fields;
  /** In the columns' own rankings, these headers stand over unused counts, which may be capacities. */
  counts?: string[];
  notes?: FileNotes;
};

interface FileNotes extends Pick<Notes, 'headings' | 'places'> {
  /** The headers that were not used. */
  ignored?: string[];
  /** The lines above the table. */
  titles?: string[];
}

/** This is a request as JSON would state it, with notes on the files that it came from. */
export interface Stated {
  request: Fields;
  notes?: Notes;
  /** These steps run on the problem once the request is resolved. */
  afterResolve?: ((problem: AnyProblem) => AnyProblem)[];
}

/** Stands for a value that a table lacks, where that differs from a pair that is not allowed. */
export const LACKING = Infinity;

export interface FileContext extends ReadContext {
  parameters: FileParameters;
  /** These are the problem's other fields. Only their names and their simple values have been checked. */
  fields: Fields;
  objective: Objective;
  pairing: boolean;
  /** The side tables list these ids. Where they are final, a choice cannot add another. */
  listed?: { rows?: string[]; cols?: string[]; areFinal?: boolean };
  /** Whether an empty cell is `LACKING`, as in a table that is added to another. */
  marksBlanks?: boolean;
  /** In the columns' own rankings, this header stands over their capacities. That column becomes `named.max`. */
  maxHeader?: string;
}

/** Checks the other fields first, so that a typo in them is refused before a large file is read. */
export function fileContext({ fields, parameters }: Extras, context: ReadContext): FileContext {
  const { route } = context;
  const { objective } = resolveGoal(checkOutline(fields, route), route);
  return { ...context, fields, parameters, objective, pairing: isPairing(fields, route) };
}

/** Whether NaN or an infinity in a file marks a pair as not allowed. Otherwise it is an error. */
export function forbids(value: number, { objective, parameters }: FileContext): boolean {
  return Number.isNaN(value) ? parameters.nan === 'forbid' : value === worstValue(objective);
}

export function notFinite(
  place: string,
  value: number,
  { objective }: FileContext,
  text = String(value),
  at?: Place,
): Error {
  const isMissing = Number.isNaN(value);
  const why = isMissing
    ? 'is no value'
    : `would beat every total where ${objective === 'min' ? 'lower' : 'higher'} is better. Only ${-value} marks a pair that is not allowed; to force a pair, lock it`;
  const choices = isMissing ? [{ label: 'Such a pair is not allowed', set: { nan: 'forbid' } }] : undefined;
  return faultError('invalid_input', { text: `${place} is ${text}, which ${why}.`, place: at, choices });
}

export function mergeSide(inFile: FileContent['rows'], given: unknown, name: SideName): unknown {
  if (inFile === undefined || given === undefined) return inFile ?? given;
  const count = countOf(inFile);
  if (countOf(given) !== count) {
    throw badParameter(
      name.field,
      `It does not agree with the file, which has ${counted(count, name.noun)}.`,
    );
  }
  if (typeof inFile === 'number') return given;
  if (!Array.isArray(given) || inFile.every((id, index) => id === given[index])) return inFile;
  throw badParameter(
    name.field,
    `It lists other ids than the file's ${name.noun} labels, or in another order. Leave it out.`,
  );
}

export function requestOfFile(
  { fields: own = {}, named, notes: _, ...content }: FileContent,
  context: FileContext,
): Fields {
  const fields = { ...mergeFields(context.fields, own), ...named };
  if (context.pairing) {
    const group = asOneGroup(content);
    return { ...fields, ...group, members: mergeSide(group.members, fields.members, MEMBERS) };
  }
  const rows = mergeSide(content.rows, fields.rows, ROWS);
  const cols = mergeSide(content.cols, fields.cols, COLS);
  return { ...fields, ...content, rows, cols };
}

export const minimisesByDefault = ({ fields, objective }: FileContext): boolean =>
  fields.objective === undefined && objective === 'min';

/** Asks which way is better, unless the request says. `sign` is the sentence that raises the doubt. */
export function askObjective(
  context: FileContext,
  place: Place,
  sign: string,
  likelier: Choice[] = [],
): void {
  if (!minimisesByDefault(context) || context.asked?.some(({ about }) => about === 'objective')) return;
  ask(context, {
    about: 'objective',
    place,
    text: `${sign} Which is better?`,
    choices: [
      ...likelier,
      { label: 'Higher is better', set: { objective: 'max' } },
      { label: 'Lower is better', set: { objective: 'min' } },
    ],
  });
}

/** Copies these rows and columns. An index past the end gives a row or a column with no allowed pair. */
export function submatrix(
  matrix: NumberTable,
  rows: number[],
  cols: number[],
  context: ReadContext,
): NumberTable {
  const { rowCount, colCount } = matrix;
  const source = matrix.values.cells;
  const values = allocateMatrix(rows.length, cols.length, context);
  let cell = 0;
  for (const row of rows) {
    for (const col of cols)
      values.cells[cell++] = row < rowCount && col < colCount ? source[row * colCount + col] : Number.NaN;
    context.control.checkpoint();
  }
  return new NumberTable(rows.length, cols.length, values);
}
