// Matrices live in WebAssembly memory, so that kernels read them where they are.
// Growing a memory detaches every view of it. So each matrix that may be alive beside another has a memory
// of its own, which grows only when the matrix is allocated, by enough for all that a solve may want.
// Pages that nothing touches cost no physical memory.
import { MatchproofError } from '../../model/errors.js';
import type { AllocateMatrix, DenseValues, Scratch } from '../../model/problem.js';

const PAGE_BYTES = 65_536;
/** One page short of 4 GiB, so that no end pointer wraps to 0. */
const MOST_BYTES = 65_535 * PAGE_BYTES;
/** Kernels may keep what they like below this address. */
const MATRIX_OFFSET = PAGE_BYTES;

export type ArenaMatrix = DenseValues & { scratch: Scratch };

const roundUp = (bytes: number): number => Math.ceil(bytes / 64) * 64;

export const matrixBytesFor = (rowCount: number, colCount: number): number =>
  roundUp(8 * rowCount * colCount);

/** What the dense solver lays out beside a matrix: 17 bits a cell, and lists for each row and column. */
export function workBytesFor(rowCount: number, colCount: number): number {
  return roundUp((17 / 8) * rowCount * colCount + 512 * rowCount + 128 * colCount + PAGE_BYTES);
}

export function copyBytesFor(rowCount: number, colCount: number): number {
  return MATRIX_OFFSET + matrixBytesFor(rowCount, colCount) + workBytesFor(rowCount, colCount);
}

/** The most memory that a matrix and its solve touch. A tall matrix is solved as its transpose. */
export function arenaBytesFor(rowCount: number, colCount: number): number {
  if (rowCount <= colCount) return copyBytesFor(rowCount, colCount);
  return matrixBytesFor(rowCount, colCount) + copyBytesFor(colCount, rowCount);
}

class Arena {
  private memory: WebAssembly.Memory | undefined;

  /** `end` is the size of the memory that is wanted, and `leastEnd` of one that will do. */
  allocate(rowCount: number, colCount: number, end: number, leastEnd = end): ArenaMatrix {
    if (leastEnd > MOST_BYTES) {
      throw new MatchproofError(
        'too_large',
        `A dense ${rowCount} × ${colCount} matrix does not fit in the solver's 4 GiB. Send the allowed pairs as edges.`,
      );
    }
    const bytes = Math.min(end, MOST_BYTES);
    const memory = this.memoryOf(Math.ceil(bytes / PAGE_BYTES));
    const offset = MATRIX_OFFSET + matrixBytesFor(rowCount, colCount);
    return {
      kind: 'dense',
      cells: new Float64Array(memory.buffer, MATRIX_OFFSET, rowCount * colCount),
      scratch: { memory, offset, bytes: bytes - offset },
    };
  }

  release(): void {
    this.memory = undefined;
  }

  private memoryOf(pages: number): WebAssembly.Memory {
    try {
      this.memory ??= new WebAssembly.Memory({ initial: pages });
      const missing = pages - this.memory.buffer.byteLength / PAGE_BYTES;
      if (missing > 0) this.memory.grow(missing);
      return this.memory;
    } catch (cause) {
      const detail = `The system refused ${Math.ceil(pages / 16)} MiB for the matrix. Try again later.`;
      throw new MatchproofError('overloaded', detail, { cause });
    }
  }
}

const inputArena = new Arena();
const workArena = new Arena();
const copyArena = new Arena();

function allocateForSolve(arena: Arena, rowCount: number, colCount: number): ArenaMatrix {
  const leastEnd = copyBytesFor(Math.min(rowCount, colCount), Math.max(rowCount, colCount));
  return arena.allocate(rowCount, colCount, arenaBytesFor(rowCount, colCount), leastEnd);
}

/** Room for a problem's matrix. A call ends the life of the matrix that the call before it gave. */
export const allocateMatrix: AllocateMatrix = (rowCount, colCount) =>
  allocateForSolve(inputArena, rowCount, colCount);

/** The same for a derived matrix. It leaves the matrix of `allocateMatrix` whole. */
export const allocateWorkMatrix: AllocateMatrix = (rowCount, colCount) =>
  allocateForSolve(workArena, rowCount, colCount);

/** Room for the solver's own copy of cells that it cannot read where they are. */
export const allocateCopy = (rowCount: number, colCount: number): ArenaMatrix =>
  copyArena.allocate(rowCount, colCount, copyBytesFor(rowCount, colCount));

/** Lets the garbage collector have this thread's memories, once their matrices are dropped. */
export function releaseArena(): void {
  for (const arena of [inputArena, workArena, copyArena]) arena.release();
}
