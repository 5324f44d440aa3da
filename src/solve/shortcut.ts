// On a small matrix, the steps from problem to instance to solution to answer take as long as the solve.
// A bare matrix needs none of them, so its answer is written straight from the engine's, and is the same.
import type { OptimalAnswer, Pair } from '../model/answer.js';
import type { Control } from '../model/control.js';
import type { Problem, Side } from '../model/problem.js';
import { type SmallSolution, solveSmall } from './dense/small.js';
import { signOf } from './instance/instance.js';
import { isOrdinary } from './precision/doubt.js';
import { Tally } from './precision/tally.js';
import { Sum } from './report/sum.js';

const isBareSide = ({ minLoad, maxLoad, penalty }: Side): boolean => !minLoad && !maxLoad && !penalty;

/** Whether it asks for no more than a column for every row. */
function isBare({ rows, cols, size, limit, locked, forbidden, algorithm }: Problem): boolean {
  const hasRules = limit !== undefined || locked.rows.length > 0 || forbidden.rows.length > 0;
  const fillsRows = size === 'full' && rows.count > 0 && rows.count <= cols.count;
  return algorithm === 'auto' && fillsRows && !hasRules && isBareSide(rows) && isBareSide(cols);
}

function freeColumns(pairs: Pair[], colCount: number): number[] {
  const free: number[] = [];
  if (pairs.length === colCount) return free;
  const isTaken = new Array<boolean>(colCount);
  for (const { col } of pairs) isTaken[col] = true;
  for (let col = 0; col < colCount; col++) if (!isTaken[col]) free.push(col);
  return free;
}

/** Adding 0 turns −0 into 0. */
function signedDuals(
  floats: Float64Array,
  from: number,
  count: number,
  sign: number,
  tally: Tally,
): number[] {
  const list = new Array<number>(count);
  for (let at = 0; at < count; at++) {
    tally.addDual(floats[from + at], 1);
    list[at] = sign * floats[from + at] + 0;
  }
  return list;
}

function answerOf(problem: Problem, cells: Float64Array, found: SmallSolution): OptimalAnswer | undefined {
  const { rows, cols } = problem;
  const tally = new Tally();
  const total = new Sum();
  const pairs = new Array<Pair>(rows.count);
  for (let row = 0; row < rows.count; row++) {
    const col = found.ints[found.colOfRowAt + row];
    const value = cells[row * cols.count + col] + 0;
    tally.charge(value, 1);
    total.add(value, 1);
    pairs[row] = { row, col, value };
    if (rows.ids) pairs[row].rowId = rows.ids[row];
    if (cols.ids) pairs[row].colId = cols.ids[col];
  }
  const rowDuals = signedDuals(found.floats, found.rowDualsAt, rows.count, signOf(problem), tally);
  const colDuals = signedDuals(found.floats, found.colDualsAt, cols.count, signOf(problem), tally);
  if (!isOrdinary(tally)) return undefined;
  const answer: OptimalAnswer = {
    status: 'optimal',
    objective: problem.objective,
    size: problem.size,
    shape: [rows.count, cols.count],
    total: total.value,
    pairs,
    unmatchedRows: [],
    unmatchedCols: freeColumns(pairs, cols.count),
    certificate: { rowDuals, colDuals, sizeDual: 0 },
    gap: 0,
    tolerance: 0,
    stats: { algorithm: 'auto', solveMs: 0, verifyMs: 0, work: found.work },
  };
  if (rows.ids) answer.rows = rows.ids;
  if (cols.ids) answer.cols = cols.ids;
  return answer;
}

/** Undefined for any other problem, and where the solve is infeasible or its precision is in question. */
export function solveByShortcut(problem: Problem, control: Control): OptimalAnswer | undefined {
  const { rows, cols, values } = problem;
  if (values.kind !== 'dense' || !isBare(problem)) return undefined;
  const unit = { rowCount: rows.count, colCount: cols.count, costs: values, sign: signOf(problem) };
  const found = solveSmall(unit, control);
  return found && answerOf(problem, values.cells, found);
}
