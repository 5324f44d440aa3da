import type { Control } from '../../model/control.js';
import type { DenseValues } from '../../model/problem.js';
import type { UnitProblem } from '../engine.js';
import { type ArenaMatrix, allocateCopy, arenaBytesFor, scratchBytesFor } from '../kernels/arena.js';

const TILE = 16;

function transpose(from: Float64Array, to: Float64Array, rowCount: number, colCount: number): void {
  for (let firstCol = 0; firstCol < colCount; firstCol += TILE) {
    const endCol = Math.min(firstCol + TILE, colCount);
    for (let row = 0; row < rowCount; row++) {
      for (let col = firstCol; col < endCol; col++) to[row * colCount + col] = from[col * rowCount + row];
    }
  }
}

/** The problem's cells row by row in WebAssembly memory, with room to work: where they are, if they can stay. */
export function placeCells(problem: UnitProblem<DenseValues>, control: Control): ArenaMatrix {
  const { rowCount, colCount, costs, transposed } = problem;
  const hasRoom = costs.scratch !== undefined && costs.scratch.bytes >= scratchBytesFor(rowCount, colCount);
  if (hasRoom && !transposed) return costs as ArenaMatrix;
  control.reserve(arenaBytesFor(rowCount, colCount));
  const copy = allocateCopy(rowCount, colCount);
  if (transposed) transpose(costs.cells, copy.cells, rowCount, colCount);
  else copy.cells.set(costs.cells);
  return copy;
}
