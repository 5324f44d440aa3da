import type { Control } from '../../model/control.js';
import type { DenseValues } from '../../model/problem.js';
import type { UnitProblem } from '../engine.js';
import type { Kernel, KernelCalls } from './kernel.js';

/** How often each strategy was turned to. Tests read them, beside the kernel's counters. */
export type Switches = {
  warmStarts: number;
  reductions: number;
  auctions: number;
  epsilonRises: number;
  epsilonFalls: number;
  levelDrops: number;
  restarts: number;
};

/** One solve in progress. */
export interface Run {
  problem: UnitProblem<DenseValues>;
  /** Row by row, in the kernel's memory. */
  cells: Float64Array;
  /** Some column may stay free. */
  hasSpare: boolean;
  kernel: Kernel;
  calls: KernelCalls;
  control: Control;
  switches: Switches;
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
