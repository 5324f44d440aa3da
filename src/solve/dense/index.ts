import type { Control } from '../../model/control.js';
import type { UnitOutcome } from '../engine.js';
import { Kernel } from './kernel.js';
import { placeCells } from './placement.js';
import { type DenseProblem, openRun } from './run.js';
import { copyOut, solveSmall } from './small.js';
import { solveByCandidates } from './strategy.js';

/** It never writes to the cells, which may lie inside or outside the arena. */
export function solveDense(problem: DenseProblem, control: Control): UnitOutcome {
  const solution = solveSmall(problem, control);
  if (solution) return copyOut(problem, solution);
  const matrix = placeCells(problem, control);
  return solveByCandidates(openRun(problem, matrix, Kernel.of(matrix.scratch.memory, control), control));
}
