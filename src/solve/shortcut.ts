// On a small matrix, the steps from problem to instance to solution to answer take as long as the solve.
// A bare matrix needs none of them, so its answer is written straight from the kernel's memory, and is the same.
import type { OptimalAnswer, Pair } from '../model/answer.js';
import type { Problem, Side } from '../model/problem.js';
import { optimalAnswer, pairOf, signedList } from './answer.js';
import { Sum } from './core/exact-numbers.js';
import type { Workspace } from './core/workspace.js';
import { type SmallSolution, solveSmall } from './engines/dense/index.js';
import { Magnitudes } from './precision/magnitudes.js';
import { signOf } from './problem.js';

/** A new field is a type error here until it is handled, and rules the shortcut out. */
const isUnknown = (_: never): true => true;

function isBareSide(side: Side): boolean {
  let field: keyof Side;
  for (field in side) {
    if (side[field] === undefined || field === 'count' || field === 'ids' || field === 'attributes') continue;
    if (
      field === 'minLoad' ||
      field === 'maxLoad' ||
      field === 'penalty' ||
      field === 'steps' ||
      isUnknown(field)
    )
      return false;
  }
  return true;
}

/** A problem is bare if all that it asks for is a partner for every vertex of the smaller side. */
function isBare(problem: Problem): boolean {
  let field: keyof Problem;
  for (field in problem) {
    if (problem[field] === undefined) continue;
    switch (field) {
      case 'rows':
      case 'cols':
        if (!isBareSide(problem[field])) return false;
        break;
      case 'locked':
      case 'forbidden':
        if (problem[field].rows.length > 0) return false;
        break;
      case 'values':
      case 'objective':
      case 'size':
      case 'algorithm':
      case 'trace':
      case 'warmStart':
      case 'timeLimitMs':
      case 'onTimeLimit':
      case 'notes':
      case 'whyNot':
        break;
      case 'limit':
      case 'rowLimits':
      case 'tightest':
      case 'keep':
      case 'pairLoad':
      case 'loadScale':
      case 'quotas':
      case 'alternates':
      case 'conditions':
      case 'demands':
      case 'draw':
      case 'goals':
      case 'stable':
        return false;
      default:
        if (isUnknown(field)) return false;
    }
  }
  return problem.size === 'full' && problem.algorithm === 'auto';
}

function answerOf(
  problem: Problem,
  cells: Float64Array,
  isTall: boolean,
  found: SmallSolution,
): OptimalAnswer | undefined {
  const { rows, cols } = problem;
  const [own, other] = isTall ? [cols, rows] : [rows, cols];
  const mates = new Array<number | undefined>(other.count);
  for (let at = 0; at < own.count; at++) mates[found.ints[found.colOfRowAt + at]] = at;
  const free: number[] = [];
  for (let at = 0; at < other.count; at++) if (mates[at] === undefined) free.push(at);
  const magnitudes = new Magnitudes();
  const total = new Sum();
  const pairs = new Array<Pair>(own.count);
  for (let row = 0, count = 0; row < rows.count; row++) {
    const col = isTall ? mates[row] : found.ints[found.colOfRowAt + row];
    if (col === undefined) continue;
    const value = cells[row * cols.count + col];
    magnitudes.charge(value, 1);
    total.add(value, 1);
    pairs[count++] = pairOf(problem, row, col, value);
  }
  const rowDuals = signedList(
    found.floats,
    signOf(problem),
    isTall ? found.colDualsAt : found.rowDualsAt,
    rows.count,
  );
  const colDuals = signedList(
    found.floats,
    signOf(problem),
    isTall ? found.rowDualsAt : found.colDualsAt,
    cols.count,
  );
  for (let row = 0; row < rows.count; row++) magnitudes.addDual(rowDuals[row], 1);
  for (let col = 0; col < cols.count; col++) magnitudes.addDual(colDuals[col], 1);
  if (!magnitudes.isOrdinary) return undefined;
  return optimalAnswer(problem, total.value, pairs, isTall ? [free, []] : [[], free], {
    rowDuals,
    colDuals,
    sizeDual: 0,
  });
}

/** Answers a small, bare matrix. It gives undefined for any other problem, for an infeasible one, and for large numbers. */
export function solveByShortcut(problem: Problem, space: Workspace): OptimalAnswer | undefined {
  const { rows, cols, values } = problem;
  if (values.kind !== 'dense' || values.cells.length === 0 || !isBare(problem)) return undefined;
  const isTall = rows.count > cols.count;
  const task = {
    rowCount: Math.min(rows.count, cols.count),
    colCount: Math.max(rows.count, cols.count),
    sign: signOf(problem),
  };
  return space.scope(() => {
    const found = solveSmall(task, values, isTall, space);
    return found && answerOf(problem, values.cells, isTall, found);
  });
}
