// Matrices live in WebAssembly memory, so that kernels read them where they are.
// Growing a memory detaches every view of it. So each matrix that may be alive beside another has a memory
// of its own, which grows only when the matrix is allocated, by enough for all that a solve may want.
// Pages that nothing touches cost no physical memory.
import { MatchproofError } from '../../model/errors.js';
import type { AllocateMatrix, DenseValues, Scratch } from '../../model/problem.js';

const PAGE_BYTES = 65_536;
/** One page short of 4 GiB, so that no end pointer wraps to 0. */
const MOST_PAGES = 65_535;
/** Kernels may keep what they like below this address. */
const MATRIX_OFFSET = PAGE_BYTES;

export type ArenaMatrix = DenseValues & { scratch: Scratch };

const roundUp = (bytes: number, unit: number): number => Math.ceil(bytes / unit) * unit;

/** The room that the dense solver needs beside a matrix. */
export function scratchBytesFor(rowCount: number, colCount: number): number {
  return Math.ceil((17 / 8) * rowCount * colCount) + 512 * rowCount + 128 * colCount + PAGE_BYTES;
}

/** The most memory that a matrix and its solve touch. */
export function arenaBytesFor(rowCount: number, colCount: number): number {
  return MATRIX_OFFSET + roundUp(8 * rowCount * colCount, 64) + scratchBytesFor(rowCount, colCount);
}

class Arena {
  private memory: WebAssembly.Memory | undefined;

  allocate(rowCount: number, colCount: number): ArenaMatrix {
    const end = arenaBytesFor(rowCount, colCount);
    const pages = Math.ceil(end / PAGE_BYTES);
    if (pages > MOST_PAGES) {
      throw new MatchproofError(
        'too_large',
        `A dense ${rowCount} × ${colCount} matrix does not fit in the solver's 4 GiB. Send the allowed pairs as edges.`,
      );
    }
    const memory = this.memoryOf(pages);
    const bytes = scratchBytesFor(rowCount, colCount);
    return {
      kind: 'dense',
      cells: new Float64Array(memory.buffer, MATRIX_OFFSET, rowCount * colCount),
      scratch: { memory, offset: end - bytes, bytes },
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

/** Room for a problem's matrix. A call ends the life of the matrix that the call before it gave. */
export const allocateMatrix: AllocateMatrix = (rowCount, colCount) => inputArena.allocate(rowCount, colCount);

/** The same for a derived matrix. It leaves the matrix of `allocateMatrix` whole. */
export const allocateWorkMatrix: AllocateMatrix = (rowCount, colCount) =>
  workArena.allocate(rowCount, colCount);

/** Room for the solver's own copy of cells that it cannot read where they are. */
export const allocateCopy = (rowCount: number, colCount: number): ArenaMatrix =>
  copyArena.allocate(rowCount, colCount);

/** Lets the garbage collector have this thread's memories, once their matrices are dropped. */
export function releaseArena(): void {
  for (const arena of [inputArena, workArena, copyArena]) arena.release();
}
