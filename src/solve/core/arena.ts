// Matrices live in WebAssembly memory, so that kernels read them where they are.
// Growing a memory detaches every view of it. So whatever may be alive beside something else has a memory of its
// own, which grows only when it is handed out, by enough for all that a solve may want.
// Pages that nothing touches cost no physical memory, and a thread keeps those that it has touched for the next solve.
import { MatchproofError } from '../../model/errors.js';
import type { AllocateMatrix, DenseValues, Scratch } from '../../model/problem.js';

const PAGE_BYTES = 65_536;
/** One page short of 4 GiB, so that no end pointer wraps to 0. */
const MOST_BYTES = 65_535 * PAGE_BYTES;
/** Kernels may keep what they like below this address. */
const MATRIX_OFFSET = PAGE_BYTES;

export type ArenaMatrix = DenseValues & { scratch: Scratch };

const roundUp = (bytes: number): number => Math.ceil(bytes / 64) * 64;

const matrixBytesFor = (rowCount: number, colCount: number): number => roundUp(8 * rowCount * colCount);

/** What the dense engine lays out beside a matrix: 17 bits a cell, and lists for each row and column. */
export function workBytesFor(rowCount: number, colCount: number): number {
  return roundUp((17 / 8) * rowCount * colCount + 512 * rowCount + 128 * colCount + PAGE_BYTES);
}

/** A matrix, and the work of a solve in which its rows lead. */
export function solveBytesFor(rowCount: number, colCount: number): number {
  return MATRIX_OFFSET + matrixBytesFor(rowCount, colCount) + workBytesFor(rowCount, colCount);
}

/** A matrix, and room to work beside it. A tall one needs little room, as the dense engine solves a transposed copy. */
export function arenaBytesFor(rowCount: number, colCount: number): number {
  const bytes = solveBytesFor(Math.min(rowCount, colCount), Math.max(rowCount, colCount));
  if (bytes > MOST_BYTES) {
    throw new MatchproofError(
      'too_large',
      `A dense ${rowCount} × ${colCount} matrix does not fit in the solver's 4 GiB. Send the allowed pairs as edges.`,
    );
  }
  return bytes;
}

export function grown(memory: WebAssembly.Memory | undefined, bytes: number): WebAssembly.Memory {
  if (bytes > MOST_BYTES)
    throw new MatchproofError('too_large', "The problem does not fit in the solver's 4 GiB. Split it.");
  const pages = Math.ceil(bytes / PAGE_BYTES);
  try {
    if (!memory) return new WebAssembly.Memory({ initial: pages });
    const missing = pages - memory.buffer.byteLength / PAGE_BYTES;
    if (missing > 0) memory.grow(missing);
    return memory;
  } catch (cause) {
    const detail = `The system refused ${Math.ceil(pages / 16)} MiB for the solve. Try again later.`;
    throw new MatchproofError('overloaded', detail, { cause });
  }
}

/** `bytes` of the memory are the matrix's to use. */
export function matrixIn(
  memory: WebAssembly.Memory,
  rowCount: number,
  colCount: number,
  bytes: number = arenaBytesFor(rowCount, colCount),
): ArenaMatrix {
  const offset = MATRIX_OFFSET + matrixBytesFor(rowCount, colCount);
  return {
    kind: 'dense',
    cells: new Float64Array(memory.buffer, MATRIX_OFFSET, rowCount * colCount),
    scratch: { memory, offset, bytes: bytes - offset },
  };
}

let input: WebAssembly.Memory | undefined;
const spare: WebAssembly.Memory[] = [];

/** Room for a reader to put a problem's matrix in. A call ends the life of the matrix that the call before it gave. */
export const allocateMatrix: AllocateMatrix = (rowCount, colCount) => {
  input = grown(input, arenaBytesFor(rowCount, colCount));
  return matrixIn(input, rowCount, colCount);
};

/** Only the workspace borrows memory, as it sees to it that the memory comes back. */
export const borrowMemory = (bytes: number): WebAssembly.Memory => grown(spare.pop(), bytes);

export function returnMemory(memory: WebAssembly.Memory): void {
  spare.push(memory);
}

/** Lets the garbage collector have this thread's memories, once their matrices are dropped. */
export function releaseArena(): void {
  input = undefined;
  spare.length = 0;
}
