import { afterEach, describe, expect, it } from 'vitest';
import { UNCONTROLLED } from '../../../src/model/control.js';
import { DEFAULT_LIMITS } from '../../../src/model/limits.js';
import {
  type ArenaMatrix,
  allocateMatrix,
  arenaBytesFor,
  releaseArena,
} from '../../../src/solve/core/arena.js';
import { solveProblem, Workspace } from '../../../src/solve/index.js';
import { listOf, problemOf, seededRandom } from '../../support/problems.js';

afterEach(releaseArena);

describe('the arena', () => {
  it('leaves a matrix whole while work matrices of any size are made', () => {
    const { cells } = allocateMatrix(3, 4);
    cells.fill(7);
    new Workspace(UNCONTROLLED).matrix(900, 1000).cells.fill(1);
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

function ledger() {
  const held = { now: 0, peak: 0 };
  const change = (bytes: number) => {
    held.now += bytes;
    held.peak = Math.max(held.peak, held.now);
  };
  return { held, control: { ...UNCONTROLLED, reserve: change, release: (bytes: number) => change(-bytes) } };
}

describe('a workspace', () => {
  it('gives back what a scope reserved, also when it throws', () => {
    const { held, control } = ledger();
    const space = new Workspace(control);
    space.reserve(5);
    const failing = () => {
      space.reserve(100);
      space.scope(() => space.reserve(1000));
      expect(held.now).toBe(105);
      throw new Error('stop');
    };
    expect(() => space.scope(failing)).toThrow('stop');
    expect(held).toEqual({ now: 5, peak: 1105 });
  });

  it('keeps live matrices apart, and charges one that takes the room of an earlier one only for its growth', () => {
    const { held, control } = ledger();
    const space = new Workspace(control);
    const outer = space.matrix(10, 10).cells.fill(7);
    for (const size of [300, 200, 400]) space.scope(() => space.matrix(size, size).cells.fill(1));
    expect(outer.every((cell) => cell === 7)).toBe(true);
    expect(held.peak).toBe(arenaBytesFor(10, 10) + arenaBytesFor(400, 400));
  });

  it('is charged for a solve in tiers about as much as for a single one', () => {
    const random = seededRandom(1);
    const peakWith = (sentinel: number) => {
      const edges = listOf(40_000, (edge) => [
        edge % 400,
        (edge + 4 * Math.floor(edge / 400)) % 400,
        edge % 400 === 0 || random() < 0.5 ? sentinel : random(),
      ]).filter((_, edge) => edge < 32_000);
      const { held, control } = ledger();
      const { stats } = solveProblem(problemOf({ edges }), control);
      // Only the kernel's memory stays charged, as it never shrinks.
      expect(held.now).toBeLessThan(30 * edges.length);
      return { peak: held.peak, tiers: stats.work.smallerSentinels };
    };
    const [tiered, plain] = [peakWith(1e18), peakWith(2)];
    expect(tiered.tiers).toBe(1);
    expect(tiered.peak).toBeLessThan(1.3 * plain.peak);
  });
});
