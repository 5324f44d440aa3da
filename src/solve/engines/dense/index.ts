// The dense engine: a matrix, loads of 1, any number of pairs, and a side that can lead (see `leadingSide`).
//
// Method. Shortest augmenting paths with column duals (Jonker and Volgenant 1987), over a few candidates a row and a
// bound for the rest, so that a row is seldom read twice. When the paths stall, column reduction and an ε-scaling
// auction (Bertsekas 1988) look for better duals to go on from. They cost time at worst: the paths decide the answer.
// A matrix that seems to be solved by sorting starts from that order (monge.ts), on the same terms.
//
// Words. The kernel's rows are the leading side. A row that need not be matched may *skip*, at its penalty. A row's
// *value* of a column is their cost less the column's dual.
//
// Invariants. Every matched row holds a column of its least value. Column duals only fall between two calls of
// `forgetCandidates`, so a row's bound stays true. At the end no dual is above that of a free column.
import type { DenseValues, WarmStart } from '../../../model/problem.js';
import { type ArenaMatrix, matrixIn, solveBytesFor, workBytesFor } from '../../core/arena.js';
import { withFewerGuesses } from '../../core/guesses.js';
import {
  type Amount,
  amountAt,
  bySide,
  capDuals,
  dualsOf,
  type Engine,
  highestOf,
  type Instance,
  infeasible,
  isFilled,
  leadingSide,
  leastPairs,
  otherSide,
  pairsOfMates,
  type SideName,
  sortedPairs,
} from '../../core/instance.js';
import { hallRay } from '../../core/rays.js';
import type { Workspace } from '../../core/workspace.js';
import { Kernel, Run, type Task } from './kernel.js';
import { solveByCandidates } from './strategy.js';

export const solveDense: Engine = withFewerGuesses((instance, space, mayGuess) => {
  const lead = leadingSide(instance) ?? 'rows';
  const [own, other] = [instance[lead], instance[otherSide(lead)]];
  // The kernel knows no penalty on a column, so one that has it is that much cheaper.
  const discounts = isFilled(other) ? 0 : other.penalty;
  const matrix = instance.costs.less(otherSide(lead), discounts).toMatrix(space);
  const skipCosts = isFilled(own)
    ? undefined
    : new Float64Array(own.count).map((_, at) =>
        amountAt(own.min, at) > 0 ? Infinity : amountAt(own.penalty, at),
      );
  const task = { rowCount: own.count, colCount: other.count, sign: matrix.sign, skipCosts };

  const stateOf = (kernel: Kernel, colOfRow: Int32Array, level: number): WarmStart => {
    const ownDuals = kernel.floatsAt(kernel.calls.rowDualsAt(), own.count).slice();
    const otherDuals = kernel.floatsAt(kernel.calls.colDualsAt(), other.count).slice();
    for (let at = 0; at < other.count; at++) otherDuals[at] += amountAt(discounts, at) - level;
    const duals = bySide(lead, ownDuals, otherDuals);
    return { pairs: pairsOf(colOfRow, lead), rowDuals: duals.rows, colDuals: duals.cols, sizeDual: 0 };
  };

  let kernel = solveSmall(task, matrix, lead === 'cols', space)?.kernel;
  if (!kernel) {
    const run = new Run(task, placeCells(task, matrix, lead === 'cols', space), space);
    space.offer(() => {
      const state = stateOf(run.kernel, run.fullestPairs(), run.calls.currentLevel());
      // The rows' duals are written only at the end.
      dualsOf(state, lead).fill(Number.NaN);
      return state;
    });
    const end = solveByCandidates(
      run,
      instance.start && hintOf(instance, instance.start, lead, discounts),
      mayGuess,
    );
    if (end === false) return undefined;
    if (end !== true) return infeasible(hallRay(instance, lead, end.rows, end.cols));
    kernel = run.kernel;
  }
  const state = stateOf(kernel, kernel.intsAt(kernel.calls.colOfRowAt(), own.count), 0);
  // Rounding can leave a dual a hair above its vertex's penalty.
  if (skipCosts) capDuals(state, instance);
  return { status: 'optimal', ...state };
});

/** The hint as the kernel takes it, with the leading side as its rows. */
function hintOf(instance: Instance, start: WarmStart, lead: SideName, discounts: Amount): WarmStart {
  const duals = dualsOf(start, otherSide(lead)).map((dual, at) => dual - amountAt(discounts, at));
  // Where every column was taken, the answer's duals may have been shifted.
  const highest = highestOf(duals);
  const isShifted = Number.isFinite(highest) && (highest < 0 || leastPairs(instance[lead]) >= duals.length);
  return {
    pairs: { rows: start.pairs[lead], cols: start.pairs[otherSide(lead)] },
    rowDuals: dualsOf(start, lead),
    colDuals: isShifted ? duals.map((dual) => dual - highest) : duals,
    sizeDual: 0,
  };
}

function pairsOf(colOfRow: Int32Array, lead: SideName): WarmStart['pairs'] {
  const pairs = pairsOfMates(colOfRow);
  return lead === 'rows' ? pairs : sortedPairs({ rows: pairs.cols, cols: pairs.rows });
}

/** A transpose copies this many columns at a time, which are two cache lines of the source. */
const TILE = 16;

/** The kernel wants the cells row by row in WebAssembly memory, with room to work beside them. */
export function placeCells(
  task: Task,
  values: DenseValues,
  isTransposed: boolean,
  space: Workspace,
): ArenaMatrix {
  const { rowCount, colCount } = task;
  const { cells, scratch } = values;
  if (!isTransposed && scratch && scratch.bytes >= workBytesFor(rowCount, colCount))
    return values as ArenaMatrix;
  const bytes = solveBytesFor(rowCount, colCount);
  const copy = matrixIn(space.memory(bytes), rowCount, colCount, bytes);
  if (!isTransposed) copy.cells.set(cells);
  for (let firstCol = 0; isTransposed && firstCol < colCount; firstCol += TILE) {
    const endCol = Math.min(firstCol + TILE, colCount);
    for (let row = 0; row < rowCount; row++)
      for (let col = firstCol; col < endCol; col++)
        copy.cells[row * colCount + col] = cells[col * rowCount + row];
    space.visit(TILE * rowCount);
  }
  return copy;
}

/** A matrix with no more columns than this is searched by whole rows, as candidates would save too little. */
const LONGEST_SIDE = 256;
/** A matrix with spare columns has no reduction to start from, so whole rows pay only up to this many rows. */
const MOST_ROWS_WITH_SPARE = 160;

/** A solution where the kernel left it, as making a typed array takes as long as a small solve. Each list starts at an index of `floats` or `ints`. */
export interface SmallSolution {
  kernel: Kernel;
  floats: Float64Array;
  ints: Int32Array;
  rowDualsAt: number;
  colDualsAt: number;
  colOfRowAt: number;
}

/** Solves by whole rows, with no hint. It gives undefined if the problem is not small, is infeasible or overflows. */
export function solveSmall(
  task: Task,
  values: DenseValues,
  isTransposed: boolean,
  space: Workspace,
): SmallSolution | undefined {
  const { rowCount, colCount, sign, skipCosts } = task;
  const hasSpare = colCount > rowCount || skipCosts !== undefined;
  if (colCount > LONGEST_SIDE || rowCount > (hasSpare ? MOST_ROWS_WITH_SPARE : LONGEST_SIDE))
    return undefined;
  space.enter('dense');
  const { cells, scratch } = placeCells(task, values, isTransposed, space);
  const kernel = Kernel.of(scratch.memory, space);
  const { calls } = kernel;
  const { floats, ints } = kernel.views();
  calls.openSmall(cells.byteOffset, scratch.offset, rowCount, colCount, sign);
  if (skipCosts) floats.set(skipCosts, calls.skipCostsAt() >>> 3);
  const isSolved = calls.solveSmall(hasSpare);
  space.count('wholeRowSteps', calls.wholeRowSteps());
  if (!isSolved) return undefined;
  return {
    kernel,
    floats,
    ints,
    rowDualsAt: calls.rowDualsAt() >>> 3,
    colDualsAt: calls.colDualsAt() >>> 3,
    colOfRowAt: calls.colOfRowAt() >>> 2,
  };
}
