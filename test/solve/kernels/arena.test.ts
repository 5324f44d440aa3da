import { afterEach, describe, expect, it } from 'vitest';
import { DEFAULT_LIMITS } from '../../../src/model/limits.js';
import {
  type ArenaMatrix,
  allocateMatrix,
  allocateWorkMatrix,
  arenaBytesFor,
  releaseArena,
} from '../../../src/solve/kernels/arena.js';

afterEach(releaseArena);

describe('the arena', () => {
  it('leaves a matrix whole while work matrices of any size are made', () => {
    const { cells } = allocateMatrix(3, 4);
    cells.fill(7);
    allocateWorkMatrix(900, 1000).cells.fill(1);
    expect([...cells]).toEqual(Array(12).fill(7));
  });

  it.each([
    [0, 0],
    [1, 1],
    [3, 1001],
    [1001, 3],
  ])('gives a %i × %i matrix aligned scratch space after its cells', (rows, cols) => {
    const { cells, scratch } = allocateMatrix(rows, cols) as ArenaMatrix;
    expect(scratch.offset % 64).toBe(0);
    expect(scratch.offset).toBeGreaterThanOrEqual(cells.byteOffset + cells.byteLength);
    expect(scratch.bytes).toBeGreaterThanOrEqual(64 * (rows + cols) + 65_536);
    expect(scratch.offset + scratch.bytes).toBeLessThanOrEqual(scratch.memory.buffer.byteLength);
  });

  it('has room for the largest matrix that the default limits let in, in any shape', () => {
    const { cells, vertices } = DEFAULT_LIMITS;
    for (const rows of [Math.floor(cells / vertices), Math.floor(Math.sqrt(cells)), vertices]) {
      const cols = Math.min(vertices, Math.floor(cells / rows));
      expect(allocateMatrix(rows, cols).cells.length).toBe(rows * cols);
    }
  });

  it('refuses a matrix that does not fit, and names its size', () => {
    expect(() => allocateMatrix(21_000, 21_000)).toThrow(/21000 × 21000 matrix does not fit/);
  });

  it('needs less than 1.3 times a large square matrix', () => {
    expect(arenaBytesFor(10_000, 10_000)).toBeLessThan(1.3 * 8e8);
  });
});
