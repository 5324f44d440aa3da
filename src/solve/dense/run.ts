import type { Control } from '../../model/control.js';
import type { DenseValues } from '../../model/problem.js';
import type { UnitProblem } from '../engine.js';
import type { ArenaMatrix } from '../kernels/arena.js';
import type { Kernel, KernelCalls } from './kernel.js';

export type DenseProblem = UnitProblem<DenseValues>;

/** How often each strategy was turned to. Tests read them, beside the kernel's counters. */
export type Switches = {
  warmStarts: number;
  reductions: number;
  auctions: number;
  pictures: number;
  epsilonRises: number;
  epsilonFalls: number;
  levelDrops: number;
  restarts: number;
};

/** One solve in progress. */
export interface Run {
  problem: DenseProblem;
  /** Row by row, in the kernel's memory. */
  cells: Float64Array;
  /** Some column may stay free. */
  hasSpare: boolean;
  kernel: Kernel;
  calls: KernelCalls;
  control: Control;
  switches: Switches;
}

export function openRun(problem: DenseProblem, matrix: ArenaMatrix, kernel: Kernel, control: Control): Run {
  const { rowCount, colCount, sign, skipCost } = problem;
  const { cells, scratch } = matrix;
  const { calls } = kernel;
  calls.open(cells.byteOffset, scratch.offset, rowCount, colCount, sign);
  if (skipCost) kernel.floatsAt(calls.skipCostsAt(), rowCount).set(skipCost);
  const hasSpare = colCount > rowCount || (skipCost?.some(Number.isFinite) ?? false);
  const switches = {
    warmStarts: 0,
    reductions: 0,
    auctions: 0,
    pictures: 0,
    epsilonRises: 0,
    epsilonFalls: 0,
    levelDrops: 0,
    restarts: 0,
  };
  return { problem, cells, hasSpare, kernel, calls, control, switches };
}

export function colDualsOf({ kernel, calls, problem }: Run): Float64Array {
  return kernel.floatsAt(calls.colDualsAt(), problem.colCount);
}

export function rowDualsOf({ kernel, calls, problem }: Run): Float64Array {
  return kernel.floatsAt(calls.rowDualsAt(), problem.rowCount);
}

export function colOfRowOf({ kernel, calls, problem }: Run): Int32Array {
  return kernel.intsAt(calls.colOfRowAt(), problem.rowCount);
}

/** The effort of one scan of every row, in the kernel's unit. */
export function passEffort({ problem }: Run): number {
  return problem.rowCount * (problem.colCount + 500);
}
