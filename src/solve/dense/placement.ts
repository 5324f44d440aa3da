// The kernel wants the cells row by row in WebAssembly memory, with room to work beside them.
import type { Control } from '../../model/control.js';
import {
  type ArenaMatrix,
  allocateCopy,
  copyBytesFor,
  matrixBytesFor,
  workBytesFor,
} from '../kernels/arena.js';
import { Kernel } from './kernel.js';
import type { DenseProblem } from './run.js';

const TILE = 16;

function transposeInScratch(
  { cells, scratch }: ArenaMatrix,
  problem: DenseProblem,
  control: Control,
): ArenaMatrix {
  const { rowCount, colCount } = problem;
  const kernel = Kernel.of(scratch.memory, control);
  for (let col = 0; col < colCount; ) {
    col = kernel.calls.transposeStrip(cells.byteOffset, scratch.offset, colCount, rowCount, col);
    if (col % 256 === 0) control.checkpoint();
  }
  const used = matrixBytesFor(rowCount, colCount);
  return {
    kind: 'dense',
    cells: kernel.floatsAt(scratch.offset, cells.length),
    scratch: { memory: scratch.memory, offset: scratch.offset + used, bytes: scratch.bytes - used },
  };
}

function copyToArena({ rowCount, colCount, costs, transposed }: DenseProblem, control: Control): ArenaMatrix {
  control.reserve(copyBytesFor(rowCount, colCount));
  const copy = allocateCopy(rowCount, colCount);
  const [from, to] = [costs.cells, copy.cells];
  if (!transposed) to.set(from);
  for (let firstCol = 0; transposed && firstCol < colCount; firstCol += TILE) {
    if (firstCol % 256 === 0) control.checkpoint();
    const endCol = Math.min(firstCol + TILE, colCount);
    for (let row = 0; row < rowCount; row++) {
      for (let col = firstCol; col < endCol; col++) to[row * colCount + col] = from[col * rowCount + row];
    }
  }
  return copy;
}

export function placeCells(problem: DenseProblem, control: Control): ArenaMatrix {
  const { rowCount, colCount, costs, transposed } = problem;
  const wanted = workBytesFor(rowCount, colCount) + (transposed ? matrixBytesFor(rowCount, colCount) : 0);
  if (!costs.scratch || costs.scratch.bytes < wanted) return copyToArena(problem, control);
  return transposed ? transposeInScratch(costs as ArenaMatrix, problem, control) : (costs as ArenaMatrix);
}
