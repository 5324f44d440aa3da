import { describe, expect, it } from 'vitest';
import { UNCONTROLLED } from '../../../src/model/control.js';
import { Workspace } from '../../../src/solve/core/workspace.js';
import { placeCells, solveDense } from '../../../src/solve/engines/dense/index.js';
import { Run } from '../../../src/solve/engines/dense/kernel.js';
import { matchByPaths } from '../../../src/solve/engines/dense/strategy.js';
import { type FamilyName, HURTFUL_NAMES, MAIN_NAMES, makeMatrix } from '../families/matrices.js';
import { seededRandom } from '../families/random.js';
import { countersOf, solveUnit } from '../unit-problem.js';
import { chosenCosts, optimumOf, problemOf, solveAndProve, totalOf } from './support.js';

const square = (family: FamilyName, size: number, options = {}) =>
  problemOf(size, size, makeMatrix(family, size), options);

/** Whole rows that were read, for each row. Every other kind of work is cheaper than one of these. */
function readsPerRow({ work }, size: number): number {
  const reads = work.rowScans + work.rowRelaxations + work.wholeRowSteps + work.tieScans + work.copyScans;
  return reads / size + 2 * (work.quantisations + work.reductions);
}

describe('the dense engine', () => {
  it.each([7, 128, 300])('gives the diagonal of a constant matrix of %i rows', (size) => {
    const { colOfRow } = optimumOf(problemOf(size, size + 3, new Float64Array(size * (size + 3)).fill(2.5)));
    expect([...colOfRow]).toEqual(Array.from({ length: size }, (_, row) => row));
  });

  it.each([60, 300])('gives the same answer on %i rows whatever it solved before', (size) => {
    for (const family of ['line', 'grid', 'clustered'] as const) {
      const first = optimumOf(square(family, size));
      optimumOf(square('machol', 333));
      expect(optimumOf(square(family, size))).toEqual(first);
    }
  });

  it.each([
    ['products', (x, y) => x * y],
    ['distances on a line', (x, y) => Math.abs(x - y)],
    ['whole distances that tie', (x, y) => Math.abs(Math.round(40 * x) - Math.round(40 * y))],
    ['squared differences', (x, y) => (x - y) ** 2],
  ])('solves %s in one read, in any order', (_, cost) => {
    const random = seededRandom(5);
    const [xs, ys] = [0, 0.5].map((shift) => Array.from({ length: 400 }, () => shift + random.normal()));
    const cells = xs.flatMap((x) => ys.map((y) => cost(x, y)));
    const { work } = optimumOf(problemOf(400, 400, cells));
    expect([work.sortedStarts, work.rowScans, work.searches]).toEqual([1, 400, 0]);
    // A few bargains far from the sorted order are left to the paths.
    for (let bargain = 0; bargain < 20; bargain++) cells[random.below(cells.length)] -= 5;
    expect(optimumOf(problemOf(400, 400, cells)).work.searches).toBeGreaterThan(0);
  });

  it('reads grades with popular columns less than twice', () => {
    expect(optimumOf(square('popular', 1000)).work.rowScans).toBeLessThan(2000);
  });

  it('leaves the cells as they were', () => {
    for (const transposed of [false, true]) {
      const problem = problemOf(150, 201, makeMatrix('lowrank', 150, 201), { transposed, sign: -1 });
      const before = problem.costs.cells.slice();
      optimumOf(problem);
      expect(Buffer.from(problem.costs.cells.slice().buffer).equals(Buffer.from(before.buffer))).toBe(true);
    }
  });

  it.each([1e9, 1e18, 1e308])('keeps a sentinel of %d that is not chosen out of the duals', (sentinel) => {
    const random = seededRandom(3);
    const size = 300;
    const isHole = (at: number) => at % (size + 1) !== 0 && (at < 5 * size || random.uniform() < 0.7);
    const holes = makeMatrix('clustered', size).map((cell, at) => (isHole(at) ? Number.NaN : cell));
    const withHoles = problemOf(size, size, holes);
    const total = totalOf(withHoles, optimumOf(withHoles));
    const problem = problemOf(
      size,
      size,
      holes.map((cell) => (Number.isNaN(cell) ? sentinel : cell)),
    );
    const solution = optimumOf(problem);
    expect([solution.work.auctions, solution.work.restarts]).toEqual([1, 0]);
    expect(totalOf(problem, solution)).toBeCloseTo(total, 10);
    expect(Math.min(...solution.colDuals)).toBeGreaterThan(-100);
  });

  it('chooses as few sentinels as it must', () => {
    const size = 300;
    const cells = makeMatrix('lowrank', size).map((cell, at) =>
      at < 9 * size && at % size > 3 ? 1e9 : cell,
    );
    const problem = problemOf(size, size, cells);
    expect(chosenCosts(problem, optimumOf(problem)).filter((cost) => cost === 1e9)).toHaveLength(5);
  });

  it.each([9, 200])('ends, with an answer or numeric_range, on %i rows of extreme values', (size) => {
    const random = seededRandom(size);
    for (const scale of [1.7e308, -1.7e308, 1e300, 1e-300, 5e-324 * 1000]) {
      for (const family of ['uniform', 'lowrank'] as const) {
        const cells = makeMatrix(family, size).map(
          (cell) => scale * cell * (random.below(50) === 0 ? -1 : 1),
        );
        let colOfRow: Int32Array;
        try {
          colOfRow = solveUnit(solveDense, problemOf(size, size, cells)).colOfRow;
        } catch (error) {
          expect(Math.abs(scale)).toBeGreaterThan(1e308);
          expect(error).toMatchObject({ code: 'numeric_range' });
          continue;
        }
        expect(new Set(colOfRow.filter((col) => col >= 0)).size).toBe(size);
      }
    }
  });

  it('finds a hard matrix infeasible without solving the rest of it', () => {
    const size = 500;
    const cells = makeMatrix('machol', size).map((cell, at) =>
      at >= (size - 3) * size && at % size > 1 ? Number.NaN : cell,
    );
    const outcome = solveAndProve(problemOf(size, size, cells));
    expect(outcome).toMatchObject({ rows: Int32Array.of(497, 498, 499), cols: Int32Array.of(0, 1) });
    expect(readsPerRow(outcome, size)).toBeLessThan(1);
  });

  it('needs one scan a row and no search to confirm its own answer', () => {
    for (const family of ['clustered', 'machol'] as const) {
      const start = optimumOf(square(family, 300));
      const again = optimumOf(square(family, 300, { start }));
      expect(again.colOfRow).toEqual(start.colOfRow);
      expect([again.work.rowScans, again.work.searches, again.work.restarts]).toEqual([300, 0, 0]);
    }
  });

  it('stops at a checkpoint that throws, and solves the next problem', () => {
    for (const stopAt of [1, 3, 8]) {
      let calls = 0;
      const checkpoint = () => {
        if (++calls === stopAt) throw new Error('stop');
      };
      expect(() => solveUnit(solveDense, square('clustered', 900), { ...UNCONTROLLED, checkpoint })).toThrow(
        'stop',
      );
      optimumOf(square('grid', 200));
    }
  });
});

describe("the dense engine's work", () => {
  it.each([
    ['uniform', 256, false],
    ['uniform', 257, true],
    ['machol', 80, false],
    ['machol', 81, true],
  ] as const)('on %s of %i rows goes by candidates: %s', (family, size, byCandidates) => {
    expect(optimumOf(square(family, size)).work.rowScans > 0).toBe(byCandidates);
  });

  it.each(['uniform', 'int100', 'embed', 'equal', 'huge-range'] as const)(
    'is under two reads of %s',
    (family) => {
      expect(readsPerRow(optimumOf(square(family, 600)), 600)).toBeLessThan(2);
    },
  );

  it.each([...MAIN_NAMES, ...HURTFUL_NAMES])('is far below n reads of %s, which would be O(n³)', (family) => {
    expect(readsPerRow(optimumOf(square(family, 700)), 700)).toBeLessThan(100);
  });

  it.each([150, 300, 450])(
    'is at most n reads, and n visits a row, when paths alone match %i rows',
    (size) => {
      const problem = square('machol', size);
      const space = new Workspace(UNCONTROLLED);
      const run = new Run(problem, placeCells(problem, problem.costs, false, space), space);
      expect(matchByPaths(run, Infinity)).toBe('matched');
      run.close();
      const work = countersOf(space);
      // This is the worst case of shortest paths: each search reaches every matched row.
      expect(work.rowVisits + work.wholeRowSteps).toBeGreaterThan((size * size) / 4);
      expect(work.rowVisits).toBeLessThan(size * size);
      expect(readsPerRow({ work }, size)).toBeLessThan(size);
    },
  );
});
