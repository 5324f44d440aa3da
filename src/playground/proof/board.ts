import type { PairList, Problem, Side } from '../../model/problem.js';
import { valueFinder } from '../../verify/index.js';
import { figure, isTyped, numberWriter, range, withoutNoise } from '../format.js';
import { capacityOf, maxLoadOf, vertexName } from '../result/names.js';

export interface Link {
  row: number;
  col: number;
}

export interface Cell extends Link {
  /** It is NaN if the pair has no value. */
  value: number;
  isAllowed: boolean;
  isLocked: boolean;
  /** Its row or its column has a locked pair. The textbook methods set those aside before they start. */
  isBesideLock: boolean;
  /** It is false if its row or column takes no pair at all. Its slack then plays no part in the proof. */
  hasRoom: boolean;
  /** From 0 for the worst allowed value to 1 for the best. */
  heat: number;
}

/** A problem, laid out to be drawn. */
export interface Board {
  problem: Problem;
  /** A value times this is a cost. */
  sign: 1 | -1;
  rowNames: string[];
  colNames: string[];
  cells: Cell[][];
  /** It is false if the values have too many digits to show, as distances do. */
  isExact: boolean;
  /** Writes a value in the user's digits, or else so that no two look equal. */
  write(value: number): string;
  /** Rounds a dual or a slack to the digits that are shown. */
  round(number: number): number;
}

/** A field is `true` if the pictures can show a problem that has it. Otherwise it has a name, for telling the visitor. */
const DRAWN: Record<keyof Problem | keyof Side, true | string> = {
  rows: true,
  cols: true,
  values: true,
  objective: true,
  size: true,
  limit: true,
  rowLimits: true,
  locked: true,
  forbidden: true,
  count: true,
  ids: true,
  minLoad: true,
  maxLoad: true,
  penalty: true,
  // These cannot change which answers are right.
  attributes: true,
  alternates: true,
  onTimeLimit: true,
  algorithm: true,
  warmStart: true,
  trace: true,
  timeLimitMs: true,
  notes: true,
  draw: true,
  whyNot: true,
  goals: 'goals that come before the total',
  demands: 'sizes, and columns that may close',
  stable: 'a stable matching',
  conditions: 'bans that follow from attributes',
  tightest: 'the tightest limit',
  keep: 'earlier pairs',
  pairLoad: 'pairs that are used many times',
  loadScale: 'amounts with decimals',
  quotas: 'quotas',
  steps: 'penalties in steps',
};

/** Names the rules that the pictures cannot show, unknown ones too. Without them they would prove another problem. */
export function undrawnParts(problem: Problem): string[] {
  const fields = [problem, problem.rows, problem.cols]
    .flatMap(Object.entries)
    .filter(([, value]) => value !== undefined);
  const parts = fields.map(([name]) => DRAWN[name as keyof typeof DRAWN] ?? name);
  return [...new Set(parts.filter((part) => part !== true))];
}

export const written = (board: Board, number: number): string => figure(board.round(number));

export const keyOf = ({ row, col }: Link): string => `${row} ${col}`;

export const nameOf = (board: Board, { row, col }: Link): string =>
  `${board.rowNames[row]} – ${board.colNames[col]}`;

const keysOf = ({ rows, cols }: PairList): Set<string> =>
  new Set(Array.from(rows, (row, pair) => keyOf({ row, col: cols[pair] })));

const namesOf = (side: Side, noun: string): string[] =>
  range(side.count).map((index) => vertexName(side, noun, index));

/** The heat goes by rank, so that one huge value does not give all the others the same colour. */
function setHeat(allowed: Cell[], sign: number): void {
  const values = [...new Set(allowed.map((cell) => cell.value))].sort((a, b) => sign * (b - a));
  const heats = new Map(
    values.map((value, rank) => [value, values.length > 1 ? rank / (values.length - 1) : 0.5]),
  );
  for (const cell of allowed) cell.heat = heats.get(cell.value) ?? 0;
}

const ROUNDED_DIGITS = 4;

function digitsOf(values: number[]): Pick<Board, 'isExact' | 'write' | 'round'> {
  const isExact = values.every(isTyped);
  const sizes = Float64Array.from(values, Math.abs).sort();
  const typical = sizes[sizes.length >> 1] ?? 0;
  return {
    isExact,
    write: isExact ? figure : numberWriter(values, ROUNDED_DIGITS),
    round(number) {
      const clean = withoutNoise(number, typical);
      return isExact ? clean : Number(clean.toPrecision(ROUNDED_DIGITS + 1));
    },
  };
}

export function boardOf(problem: Problem): Board {
  const sign = problem.objective === 'min' ? 1 : -1;
  const worstCostOf = (row: number): number =>
    sign * (problem.rowLimits?.[row] ?? problem.limit ?? sign * Infinity);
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
      isBesideLock: problem.locked.rows.includes(row) || problem.locked.cols.includes(col),
      isAllowed: isLocked || (sign * value <= worstCostOf(row) && !forbidden.has(key)),
      hasRoom: maxLoadOf(problem.rows, row) > 0 && maxLoadOf(problem.cols, col) > 0,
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
    colNames: namesOf(problem.cols, 'column'),
    cells,
    ...digitsOf(cells.flat().flatMap(({ value }) => (Number.isFinite(value) ? value : []))),
  };
}

/** The least and the most pairs that a vertex may be in. */
export function rangeOf(problem: Problem, name: 'rows' | 'cols', vertex: number): [number, number] {
  const side = problem[name];
  const isFilled =
    problem.size === 'full' && capacityOf(side) <= capacityOf(problem[name === 'rows' ? 'cols' : 'rows']);
  const most = maxLoadOf(side, vertex);
  return [isFilled ? most : (side.minLoad?.[vertex] ?? 0), most];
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
