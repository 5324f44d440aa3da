import fc from 'fast-check';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { UNCONTROLLED } from '../../src/model/control.js';
import { solveDense } from '../../src/solve/engines/dense/index.js';
import { solveProblem } from '../../src/solve/index.js';
import { below, listOf, pick, problemOf, randomRequest, seededRandom } from '../support/problems.js';
import {
  EFFORT,
  expectSameCost,
  matrixOf,
  optimal,
  ROUNDING,
  solve,
  solvePlain,
  UNIT_FIELDS,
} from './support.js';

vi.mock('../../src/solve/engines/dense/index.js', { spy: true });
beforeEach(() => {
  vi.clearAllMocks();
});

const random = seededRandom(6);
const uniform = (rows: number, cols: number) => matrixOf(rows, cols, () => random());

describe('the dense engine', () => {
  test.each([
    {},
    { objective: 'max' },
    { size: 'maximum' },
    { type: 'max-weight' },
    { rowPenalty: 0.1 },
    { rowPenalty: 0.1, colPenalty: 0.2 },
  ])('gets the very matrix, once, with %j', (fields) => {
    for (const [rows, cols] of [
      [260, 260],
      [20, 270],
      [270, 20],
    ]) {
      vi.clearAllMocks();
      const problem = problemOf({ matrix: uniform(rows, cols), ...fields });
      solveProblem(problem, UNCONTROLLED);
      expect(solveDense).toHaveBeenCalledOnce();
      expect(vi.mocked(solveDense).mock.calls[0][0].costs.matrix.cells).toBe(problem.values.cells);
    }
  });

  test('takes points', () => {
    solve({ points: { rows: uniform(20, 2), cols: uniform(25, 2), metric: 'euclidean' }, rowPenalty: 0.2 });
    expect(solveDense).toHaveBeenCalledOnce();
  });

  test('gets a warm start in its own terms', () => {
    const request = { matrix: matrixOf(270, 8, () => below(random, 50)), objective: 'max' };
    const earlier = optimal(solve(request));
    solve({ ...request, warmStart: earlier });
    const { start } = vi.mocked(solveDense).mock.lastCall[0];
    expect([...start.pairs.cols]).toEqual(earlier.pairs.map(({ col }) => col));
    expect([...start.rowDuals].map((dual) => 0 - dual)).toEqual(earlier.certificate.rowDuals);
  });
});

describe('the statistics', () => {
  test.each([
    ['dense', { matrix: uniform(5, 5) }],
    ['network', { edges: [[0, 0, 1]] }],
    ['hungarian', { matrix: uniform(5, 5), algorithm: 'hungarian' }],
    ['none', { matrix: uniform(2, 2), rowLoad: 3 }],
  ])('name the engine %s', (engine, request) => {
    expect(solve(request).stats.engine).toBe(engine);
  });

  test('count every solve of an instance with large numbers', () => {
    const { engine, work } = solve({ matrix: matrixOf(3, 3, (_, col) => (col ? random() : 1e18)) }).stats;
    expect(engine).toBe('dense');
    expect(work).toMatchObject({ 'route.dense': 2, stages: 1 });
  });

  test('count a false "infeasible", which an overflow causes', () => {
    const edges = [
      [0, 0, -1.7e308],
      [0, 1, 1.7e308],
      [1, 0, -1.7e308],
      [1, 1, 1.6e308],
    ];
    expect(solve({ edges })).toMatchObject({
      status: 'optimal',
      stats: { work: { overflows: expect.any(Number) } },
    });
  });
});

describe('a sparse problem', () => {
  const count = 70_000;
  const edges = listOf(300, (at) => [at * 200, (at % 150) * 400, random()]);

  test.each([
    {},
    { size: 'maximum' },
    { size: 9 },
    { colPenalty: 2, locked: [[0, 0]] },
    { limit: 0.5, size: 'any' },
  ])('never becomes dense with %j', (fields) => {
    let reserved = 0;
    const reserve = (bytes: number) => {
      reserved += bytes;
    };
    solveProblem(problemOf({ rows: count, cols: count, edges, ...fields }), { ...UNCONTROLLED, reserve });
    expect(solveDense).not.toHaveBeenCalled();
    expect(reserved).toBeLessThan(2000 * count);
  });
});

describe('a warm start', () => {
  test('never changes the total, however stale or absurd it is', () => {
    fc.assert(
      fc.property(fc.integer(), (seed) => {
        const draw = seededRandom(seed);
        const algorithm = pick(draw, ['auto', 'auto', 'hungarian']);
        const request = randomRequest(draw, {
          side: 16,
          fields: algorithm === 'auto' ? undefined : UNIT_FIELDS,
          fieldChance: 0.15,
        });
        const warmStart = solve(
          draw() < 0.5 ? request : randomRequest(draw, { side: 16, size: 'maximum', fields: [] }),
        );
        const absurd = () => pick(draw, [0.1, -7, 1e9, -1e18, 1.7e308, -1.7e308, 5e-324]);
        for (const duals of draw() < 0.5
          ? [warmStart.certificate.rowDuals, warmStart.certificate.colDuals]
          : []) {
          for (const at of duals.keys()) if (draw() < 0.3) duals[at] = absurd();
        }
        expectSameCost(
          request,
          solve({ ...request, algorithm, warmStart }),
          solvePlain(request),
          100 * ROUNDING,
        );
      }),
      { numRuns: 400 * EFFORT },
    );
  });
});

describe('long work', () => {
  const matrix = uniform(150, 150);
  const stopAtThird = () => {
    let calls = 0;
    const checkpoint = () => {
      if (++calls === 3) throw new Error('stopped');
    };
    return { ...UNCONTROLLED, checkpoint };
  };

  test.each(['hungarian', 'naive'])('by %s stops when it is told to', (algorithm) => {
    expect(() => solveProblem(problemOf({ matrix, algorithm }), stopAtThird())).toThrow('stopped');
  });

  test('by the plain solver stops when it is told to', () => {
    expect(() => solveProblem(problemOf({ matrix }), stopAtThird(), undefined, { isFallback: true })).toThrow(
      'stopped',
    );
  });

  test('asks for the memory of a derived matrix before it takes it', () => {
    const reserve = (bytes: number) => {
      if (bytes >= 8 * 400 * 400) throw new Error('no memory');
    };
    const problem = problemOf({ matrix: uniform(400, 400), forbidden: [[0, 0]] });
    expect(() => solveProblem(problem, { ...UNCONTROLLED, reserve })).toThrow('no memory');
  });
});
