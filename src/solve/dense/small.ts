// The way in and out for small problems, where making a typed array costs as much as solving.
import type { UnitSolution } from '../engine.js';
import type { ArenaMatrix } from '../kernels/arena.js';
import type { Kernel } from './kernel.js';
import type { DenseProblem } from './run.js';

const LONGEST_SIDE = 128;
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

export function isSmall({ rowCount, colCount }: DenseProblem): boolean {
  return rowCount <= LONGEST_SIDE && colCount <= LONGEST_SIDE;
}

/** Undefined if the problem is infeasible or overflows. It has no use for a warm start. See assembly/whole-rows.ts. */
export function solveSmall(
  problem: DenseProblem,
  matrix: ArenaMatrix,
  kernel: Kernel,
): UnitSolution | undefined {
  const { rowCount, colCount, skipCost } = problem;
  const { calls } = kernel;
  const { floats, ints } = kernel.views();
  calls.openSmall(matrix.cells.byteOffset, matrix.scratch.offset, rowCount, colCount, problem.sign);
  if (skipCost) floats.set(skipCost, calls.skipCostsAt() >>> 3);
  if (!calls.solveSmall(colCount > rowCount || skipCost !== undefined)) return undefined;
  const at = claim(16 * rowCount + 8 * colCount);
  const colDuals = new Float64Array(slab, at, colCount);
  const rowDuals = new Float64Array(slab, at + 8 * colCount, rowCount);
  const colOfRow = new Int32Array(slab, at + 8 * (colCount + rowCount), rowCount);
  for (let col = 0, from = calls.colDualsAt() >>> 3; col < colCount; col++)
    colDuals[col] = floats[from + col];
  for (let row = 0, from = calls.rowDualsAt() >>> 3; row < rowCount; row++)
    rowDuals[row] = floats[from + row];
  for (let row = 0, from = calls.colOfRowAt() >>> 2; row < rowCount; row++) colOfRow[row] = ints[from + row];
  return { status: 'optimal', colOfRow, rowDuals, colDuals, work: { wholeRowSteps: calls.wholeRowSteps() } };
}
