import type { PairList, Problem, Side } from '../../model/problem.js';
import { valueFinder } from '../../verify/index.js';
import { range } from '../format.js';

export interface Link {
  row: number;
  col: number;
}

export interface Cell extends Link {
  /** NaN where the pair has none. */
  value: number;
  isAllowed: boolean;
  isLocked: boolean;
  /** From 0 for the worst allowed value to 1 for the best. */
  heat: number;
}

/** A problem, laid out to be drawn. */
export interface Board {
  problem: Problem;
  /** Times a value, it gives a cost. */
  sign: 1 | -1;
  rowNames: string[];
  colNames: string[];
  cells: Cell[][];
}

export const keyOf = ({ row, col }: Link): string => `${row} ${col}`;

export const nameOf = (board: Board, { row, col }: Link): string =>
  `${board.rowNames[row]} – ${board.colNames[col]}`;

const keysOf = ({ rows, cols }: PairList): Set<string> =>
  new Set(Array.from(rows, (row, pair) => keyOf({ row, col: cols[pair] })));

const namesOf = (side: Side, noun: string): string[] =>
  side.ids ?? range(side.count).map((index) => `${noun} ${index}`);

/** By rank, so that one huge value does not give all the others the same colour. */
function setHeat(allowed: Cell[], sign: number): void {
  const values = [...new Set(allowed.map((cell) => cell.value))].sort((a, b) => sign * (b - a));
  const heats = new Map(
    values.map((value, rank) => [value, values.length > 1 ? rank / (values.length - 1) : 0.5]),
  );
  for (const cell of allowed) cell.heat = heats.get(cell.value) ?? 0;
}

export function boardOf(problem: Problem): Board {
  const sign = problem.objective === 'min' ? 1 : -1;
  const worstCost = problem.limit === undefined ? Number.POSITIVE_INFINITY : sign * problem.limit;
  const [locked, forbidden] = [problem.locked, problem.forbidden].map(keysOf);
  const valueAt = valueFinder(problem);
  const cellAt = (row: number, col: number): Cell => {
    const value = valueAt(row, col);
    const key = keyOf({ row, col });
    const isLocked = locked.has(key);
    return {
      row,
      col,
      value,
      isLocked,
      isAllowed: isLocked || (sign * value <= worstCost && !forbidden.has(key)),
      heat: 0,
    };
  };
  const cells = range(problem.rows.count).map((row) =>
    range(problem.cols.count).map((col) => cellAt(row, col)),
  );
  setHeat(
    cells.flat().filter((cell) => cell.isAllowed),
    sign,
  );
  return {
    problem,
    sign,
    rowNames: namesOf(problem.rows, 'row'),
    colNames: namesOf(problem.cols, 'col'),
    cells,
  };
}

export function maxLoadOf(side: Side, vertex: number): number {
  return side.maxLoad?.[vertex] ?? 1;
}

/** How many of `pairs` each row, and each column, is in. */
export function loadsOf({ problem }: Board, pairs: Link[]): Record<'rows' | 'cols', number[]> {
  const loads = { rows: Array(problem.rows.count).fill(0), cols: Array(problem.cols.count).fill(0) };
  for (const { row, col } of pairs) {
    loads.rows[row]++;
    loads.cols[col]++;
  }
  return loads;
}
