// The way in and out for small problems, where making a typed array costs as much as solving.
import type { Control } from '../../model/control.js';
import type { UnitSolution, WorkCounters } from '../engine.js';
import { Kernel } from './kernel.js';
import { placeCells } from './placement.js';
import type { DenseProblem } from './run.js';

const LONGEST_SIDE = 128;
/** A square problem gets a head start, and the kernel gives up on one that this leaves too much of. */
const LONGEST_SQUARE_SIDE = 256;
const SLAB_BYTES = 32_768;

let slab = new ArrayBuffer(0);
let slabUsed = 0;

/** Results share a buffer, of which no part is given out twice. */
function claim(bytes: number): number {
  if (slabUsed + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    slabUsed = 0;
  }
  slabUsed += bytes;
  return slabUsed - bytes;
}

/** A solution where the kernel left it, until its next solve. Each list starts at an index of `floats` or `ints`. */
export interface SmallSolution {
  floats: Float64Array;
  ints: Int32Array;
  rowDualsAt: number;
  colDualsAt: number;
  colOfRowAt: number;
  work: WorkCounters;
}

/** Undefined if the problem is not small, is infeasible or overflows. It has no use for a warm start. */
export function solveSmall(problem: DenseProblem, control: Control): SmallSolution | undefined {
  const { rowCount, colCount, skipCost } = problem;
  const hasSpare = colCount > rowCount || skipCost !== undefined;
  if (Math.max(rowCount, colCount) > (hasSpare ? LONGEST_SIDE : LONGEST_SQUARE_SIDE)) return undefined;
  const { cells, scratch } = placeCells(problem, control);
  const kernel = Kernel.of(scratch.memory, control);
  const { calls } = kernel;
  const { floats, ints } = kernel.views();
  calls.openSmall(cells.byteOffset, scratch.offset, rowCount, colCount, problem.sign);
  if (skipCost) floats.set(skipCost, calls.skipCostsAt() >>> 3);
  if (!calls.solveSmall(hasSpare)) return undefined;
  return {
    floats,
    ints,
    rowDualsAt: calls.rowDualsAt() >>> 3,
    colDualsAt: calls.colDualsAt() >>> 3,
    colOfRowAt: calls.colOfRowAt() >>> 2,
    work: { wholeRowSteps: calls.wholeRowSteps() },
  };
}

export function copyOut({ rowCount, colCount }: DenseProblem, found: SmallSolution): UnitSolution {
  const { floats, ints, work } = found;
  const at = claim(16 * rowCount + 8 * colCount);
  const colDuals = new Float64Array(slab, at, colCount);
  const rowDuals = new Float64Array(slab, at + 8 * colCount, rowCount);
  const colOfRow = new Int32Array(slab, at + 8 * (colCount + rowCount), rowCount);
  for (let col = 0; col < colCount; col++) colDuals[col] = floats[found.colDualsAt + col];
  for (let row = 0; row < rowCount; row++) rowDuals[row] = floats[found.rowDualsAt + row];
  for (let row = 0; row < rowCount; row++) colOfRow[row] = ints[found.colOfRowAt + row];
  return { status: 'optimal', colOfRow, rowDuals, colDuals, work };
}
