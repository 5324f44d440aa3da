// Turns an assignment or a pairing into lines of cells, for CSV, workbooks and the terminal.
import type { SolvedAnswer } from '../../model/answer.js';
import type { OptimalPairing } from '../../model/pairing.js';
import type { Notes } from '../../model/problem.js';

export const WORKBOOK_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';

export type Solution = SolvedAnswer | OptimalPairing;

/** A vertex is its id, or its index where its side has none. */
export type Cell = string | number | undefined;

export interface PairLine {
  /** This is the index of the row, or of a pairing's first member. */
  index: number;
  cells: Cell[];
}

interface AnswerSide {
  noun: 'row' | 'column' | 'member';
  label(index: number): string | number;
  unmatched: number[];
}

function sideOf(noun: AnswerSide['noun'], ids: string[] | undefined, unmatched: number[]): AnswerSide {
  return { noun, label: (index) => ids?.[index] ?? index, unmatched };
}

/** Returns the rows and the columns, or a pairing's members. */
export function sidesOf(answer: Solution): AnswerSide[] {
  if ('unmatched' in answer) return [sideOf('member', answer.members, answer.unmatched)];
  return [
    sideOf('row', answer.rows, answer.unmatchedRows),
    sideOf('column', answer.cols, answer.unmatchedCols),
  ];
}

export function pairHeader(answer: Solution, headings: Notes['headings'] = {}): string[] {
  const [row, col] = 'unmatched' in answer ? ['a', headings.row ? 'partner' : 'b'] : ['row', 'col'];
  const hasCounts = answer.pairs.some((pair) => 'count' in pair);
  return [
    headings.row || row,
    headings.col || col,
    headings.value || 'value',
    ...(hasCounts ? ['count'] : []),
  ];
}

export function pairLines(answer: Solution): PairLine[] {
  const [rows, cols = rows] = sidesOf(answer);
  if ('unmatched' in answer)
    return answer.pairs.map(({ a, b, value }) => ({
      index: a,
      cells: [rows.label(a), rows.label(b), value],
    }));
  return answer.pairs.map(({ row, col, value, count }) => {
    const cells = [rows.label(row), cols.label(col), value];
    return { index: row, cells: count === undefined ? cells : [...cells, count] };
  });
}

/** Each line holds a row, a column, their value and `atLeast`. */
export function alternateLines(answer: Solution): PairLine[] {
  if (!('alternates' in answer)) return [];
  const [rows, cols] = sidesOf(answer);
  return (answer.alternates ?? []).map(({ row, col, value, atLeast }) => ({
    index: row,
    cells: [rows.label(row), cols.label(col), value, atLeast],
  }));
}
