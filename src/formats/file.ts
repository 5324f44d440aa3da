import type { Objective, Problem } from '../model/problem.js';
import type { FileParameters } from '../model/request.js';
import { problemFromObject } from './from-object.js';
import type { Extras } from './query.js';
import type { ReadContext } from './resolve/context.js';
import { counted, type Fields, invalid } from './resolve/faults.js';
import { resolveGoal } from './resolve/goal.js';
import { COLS, ROWS, type SideName } from './resolve/ids.js';
import type { PairTable } from './resolve/pair-table.js';
import { type NumberTable, worstValue } from './resolve/table.js';
import { checkOutline } from './shape.js';

/** What a file says of a problem. */
export type FileContent = ({ matrix: NumberTable } | { edges: PairTable }) & {
  rows?: number | string[];
  cols?: number | string[];
};

export interface FileContext extends ReadContext {
  parameters: FileParameters;
  /** The problem's other fields. Only their outline has been checked. */
  fields: Fields;
  objective: Objective;
}

/** Checks the other fields first, so that a typo in them is refused before a large file is read. */
export function fileContext({ fields, parameters }: Extras, context: ReadContext): FileContext {
  const { objective } = resolveGoal(checkOutline(fields), context.route);
  return { ...context, fields, parameters, objective };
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
): Error {
  if (Number.isNaN(value))
    return invalid(`${place} is ${text}. If that means a pair that is not allowed, add nan=forbid.`);
  return invalid(
    `${place} is ${text}, which would beat every total under the objective "${objective}". Only ${-value} marks a pair that is not allowed; to force a pair, lock it.`,
  );
}

function mergeSide(inFile: FileContent['rows'], given: unknown, name: SideName): unknown {
  if (inFile === undefined || given === undefined) return inFile ?? given;
  const count = typeof inFile === 'number' ? inFile : inFile.length;
  if ((Array.isArray(given) ? given.length : given) !== count) {
    throw invalid(`"${name.field}" does not agree with the file, which has ${counted(count, name.noun)}.`);
  }
  if (typeof inFile === 'number') return given;
  if (!Array.isArray(given) || inFile.every((id, index) => id === given[index])) return inFile;
  throw invalid(
    `"${name.field}" lists other ids than the file's ${name.noun} labels, or in another order. Leave it out.`,
  );
}

export function problemFromFile(content: FileContent, context: FileContext): Problem {
  const { fields } = context;
  const rows = mergeSide(content.rows, fields.rows, ROWS);
  const cols = mergeSide(content.cols, fields.cols, COLS);
  return problemFromObject({ ...fields, ...content, rows, cols }, context);
}
