import type { Control } from '../../model/control.js';
import type { UnitOutcome } from '../engine.js';
import { Kernel } from './kernel.js';
import { placeCells } from './placement.js';
import { type DenseProblem, openRun } from './run.js';
import { isSmall, solveSmall } from './small.js';
import { solveByCandidates } from './strategy.js';

/** It never writes to the cells, which may lie inside or outside the arena. */
export function solveDense(problem: DenseProblem, control: Control): UnitOutcome {
  const matrix = placeCells(problem, control);
  const kernel = Kernel.of(matrix.scratch.memory);
  kernel.control = control;
  const solution = isSmall(problem) ? solveSmall(problem, matrix, kernel) : undefined;
  return solution ?? solveByCandidates(openRun(problem, matrix, kernel, control));
}
