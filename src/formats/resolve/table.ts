import type { MatchproofError } from '../../model/errors.js';
import type { DenseValues, Objective } from '../../model/problem.js';
import { counted } from '../../model/words.js';
import { allocateMatrix, allocatePlain, checkVertexCount, PACE, type ReadContext } from './context.js';
import { invalid, isList, mismatch, tooLarge } from './faults.js';

/** Rows of numbers that are already checked and packed. */
export class NumberTable {
  constructor(
    readonly rowCount: number,
    readonly colCount: number,
    readonly values: DenseValues,
  ) {}
}

/** A matrix and a list of points are read alike, but for these differences. */
export interface TableKind {
  name: string;
  allowsNull: boolean;
  allocate(rowCount: number, colCount: number, context: ReadContext): DenseValues;
}

export const MATRIX: TableKind = { name: 'matrix', allowsNull: true, allocate: allocateMatrix };

export function pointList(side: 'rows' | 'cols' | 'members'): TableKind {
  const name = `points.${side}`;
  return {
    name,
    allowsNull: false,
    allocate(count, dimension, context) {
      const { cells } = context.limits;
      checkVertexCount(count, `points in ${name}`, context);
      checkVertexCount(dimension, 'coordinates in a point', context);
      if (count * dimension > cells)
        throw tooLarge(`${name} has ${count * dimension} numbers, and the limit is ${cells}.`);
      return allocatePlain(count, dimension, context);
    },
  };
}

export function badCell(kind: TableKind, row: number, col: number, value: unknown): MatchproofError {
  const expected = kind.allowsNull
    ? 'a finite number, or null for a pair that is not allowed'
    : 'a finite number';
  return mismatch(`${kind.name}[${row}][${col}]`, value, expected);
}

export function badRow(kind: TableKind, row: number, value: unknown): MatchproofError {
  return mismatch(`${kind.name}[${row}]`, value, 'a list of numbers');
}

export function raggedRow(kind: TableKind, row: number, length: number, colCount: number): MatchproofError {
  const advice = kind.allowsNull ? ', with null for a pair that is not allowed' : '';
  return invalid(
    `${kind.name}[${row}] has ${counted(length, 'value')}, but ${kind.name}[0] has ${colCount}. Make them all the same length${advice}.`,
  );
}

/** Returns the infinity that marks a pair as not allowed outside JSON: in a file, or in a caller's own arrays. */
export function worstValue(objective: Objective): number {
  return objective === 'min' ? Infinity : -Infinity;
}

function checkedRows(rows: unknown, kind: TableKind): ArrayLike<unknown>[] {
  if (!Array.isArray(rows)) throw mismatch(kind.name, rows, 'a list of lists of numbers');
  for (let row = 0; row < rows.length; row++) {
    if (!isList(rows[row])) throw badRow(kind, row, rows[row]);
    if (rows[row].length !== rows[0].length) throw raggedRow(kind, row, rows[row].length, rows[0].length);
  }
  return rows;
}

export function packTable(
  given: unknown,
  kind: TableKind,
  objective: Objective,
  context: ReadContext,
): NumberTable {
  if (given instanceof NumberTable) return given;
  const rows = checkedRows(given, kind);
  const colCount = rows[0]?.length ?? 0;
  const values = kind.allocate(rows.length, colCount, context);
  const { cells } = values;
  const worst = worstValue(objective);
  for (let row = 0, cell = 0; row < rows.length; row++) {
    const source = rows[row];
    for (let col = 0; col < colCount; col++, cell++) {
      const value = source[col];
      if (typeof value === 'number' && value - value === 0) cells[cell] = value;
      else if ((value === null || value === worst) && kind.allowsNull) cells[cell] = Number.NaN;
      else throw badCell(kind, row, col, value);
      if ((cell & PACE) === PACE) context.control.checkpoint();
    }
  }
  return new NumberTable(rows.length, colCount, values);
}

/** Whether the two directions of a pair differ at most by the rounding of a computed distance, in 64 bits or in 32. */
export function areAlike(one: number, other: number): boolean {
  if (one === other || Object.is(one, other)) return true;
  if (Number.isInteger(one) && Number.isInteger(other)) return false;
  const isSingle = Math.fround(one) === one && Math.fround(other) === other;
  return Math.abs(one - other) <= (isSingle ? 2 ** -22 : 2 ** -40) * Math.abs(one);
}
