import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { solveBySimplex } from '../../../src/solve/engines/simplex/index.js';
import { below, listOf, pick, problemOf, type Random, seededRandom } from '../../support/problems.js';
import { EFFORT, optimal, solve as solveWhole } from '../support.js';
import { COST_FAMILIES, type Cost, seeds } from './families.js';
import { FLOW_ENGINES, network, provenFlow, startOf } from './support.js';

function someMatrix(random: Random, rows: number, cols: number, cost: Cost) {
  const density = pick(random, [1, 1, 0.5, 0.04]);
  return {
    matrix: listOf(rows, (row) => listOf(cols, (col) => (random() < density ? cost(row, col) : null))),
  };
}

function someEdges(random: Random, rows: number, cols: number, cost: Cost) {
  const count = Math.max(rows, cols) * pick(random, [2, 8]);
  const cells = new Set(listOf(count, () => below(random, rows * cols)));
  const ends = [...cells].map((cell) => [Math.floor(cell / cols), cell % cols]);
  return { rows, cols, edges: ends.map(([row, col]) => [row, col, cost(row, col)]) };
}

function mediumRequest(random: Random, form: 'matrix' | 'edges', unitShare: number) {
  const scale = form === 'matrix' ? 1 : 4;
  const [rows, cols] = pick(random, [
    [120, 120],
    [150, 90],
    [90, 150],
    [600, 12],
    [12, 600],
  ]).map((count) => count * scale);
  const cost = pick(random, Object.values(COST_FAMILIES))(random, rows, cols);
  const values =
    form === 'matrix' ? someMatrix(random, rows, cols, cost) : someEdges(random, rows, cols, cost);
  const isUnit = random() < unitShare;
  const pairs = Math.max(rows, cols) * pick(random, [1, 3]);
  const load = (count: number) => {
    const even = pairs / count;
    if (isUnit) return { min: 0, max: 1 };
    const max = pick(random, [Math.ceil(even), Math.ceil(1.3 * even), 2 ** 31 - 1]);
    const shut = pick(random, [0, 0, 0.05]);
    const most = listOf(count, () => (random() < shut ? 0 : max));
    const min = Math.floor(even * pick(random, [0, 0, 0.5, 1]));
    return { min: most.map((limit) => Math.min(limit, min)), max: most };
  };
  const penalty = () => (random() < 0.25 ? Math.abs(cost(below(random, rows), below(random, cols))) : 0);
  const someSize = Math.floor((isUnit ? Math.min(rows, cols) : pairs) * pick(random, [0.3, 0.8, 0.97]));
  return {
    ...values,
    objective: pick(random, ['min', 'max']),
    size: pick(random, ['full', 'maximum', 'any', someSize]),
    rowLoad: load(rows),
    colLoad: load(cols),
    rowPenalty: penalty(),
    colPenalty: penalty(),
  };
}

function runMany(engine, form: 'matrix' | 'edges', runs: number) {
  const reached = new Set<string>();
  fc.assert(
    fc.property(seeds, (random) => {
      const problem = problemOf(mediumRequest(random, form, engine === network ? 1 : 0.3));
      const { outcome, work } = provenFlow(engine, problem);
      for (const name of [outcome.status, ...Object.keys(work)]) reached.add(name);
      if (random() < 0.2) provenFlow(engine, problem, startOf(outcome));
    }),
    { numRuns: runs * EFFORT },
  );
  return [...reached];
}

describe.each(FLOW_ENGINES)('the %s engine on problems large enough for every strategy', (name, engine) => {
  const counters = name === 'simplex' ? ['pivots', 'matrixReads'] : ['searches', 'rewardTrials'];

  it('proves its answers', () => {
    const reached = [
      ...runMany(engine, 'edges', 25),
      ...(name === 'simplex' ? runMany(engine, 'matrix', 50) : []),
    ];
    expect(reached).toEqual(expect.arrayContaining(['optimal', 'infeasible', ...counters]));
  });
});

describe('loads', () => {
  it.each([1, 0.5])(
    'reaches a size in few steps when a share of %d of the rows has a penalty of 1e18',
    (share) => {
      const random = seededRandom(1);
      const edges = listOf(8000, (edge) => [edge >> 2, (edge % 4) * 500 + below(random, 500), random()]);
      const rowPenalty = listOf(2000, () => (random() < share ? 1e18 : 0));
      const { work } = provenFlow(
        network,
        problemOf({ edges, rows: 2000, cols: 2000, size: 600, rowPenalty }),
      );
      expect(work.rewardTrials).toBeLessThan(30);
    },
  );

  it('proves at once that a load is out of reach, and refuses loads that need millions of pairs', () => {
    const costs = { kind: 'dense', cells: new Float64Array(2400 * 2400) } as const;
    const side = (least: number) => ({
      count: 2400,
      minLoad: new Int32Array(2400).fill(least),
      maxLoad: new Int32Array(2400).fill(2 ** 31 - 1),
    });
    const solve = (least: number, size: number | 'any' = 'any') =>
      provenFlow(solveBySimplex, {
        ...problemOf({ matrix: [] }),
        rows: side(least),
        cols: side(0),
        values: costs,
        size,
      });
    expect(solve(2401)).toMatchObject({ outcome: { status: 'infeasible' }, visits: 0 });
    expect(solve(1, 2399)).toMatchObject({ outcome: { status: 'infeasible' }, visits: 0 });
    expect(() => solve(2300)).toThrow(/5520000 or more pairs.*the most is 5000000/);
  });

  it.each([1e18, 1e308])('keeps unchosen cells of %d out of the duals, at every size', (sentinel) => {
    fc.assert(
      fc.property(seeds, (random) => {
        const cost = pick(random, [COST_FAMILIES.uniform, COST_FAMILIES['popular columns']])(
          random,
          200,
          150,
        );
        const share = pick(random, [0.3, 0.95]);
        const isSafe = (row: number, col: number) => (row + 150 - col) % 150 < 2 || random() > share;
        const matrix = listOf(200, (row) =>
          listOf(150, (col) => (isSafe(row, col) ? cost(row, col) : sentinel)),
        );
        const goal = pick(random, [
          { size: 'maximum', rowLoad: 2, colLoad: { min: 1, max: 4 } },
          { size: 390, rowLoad: { max: 2 }, colLoad: { max: 4 } },
          { size: 'any', rowLoad: { max: 2 }, colLoad: { max: 4 }, rowPenalty: sentinel / 2 },
        ]);
        const { certificate, stats } = optimal(solveWhole({ matrix, ...goal }));
        expect(stats.engine).toBe('simplex');
        const duals = [...certificate.rowDuals, ...certificate.colDuals];
        expect(Math.max(...duals.map(Math.abs))).toBeLessThan(1e5);
      }),
      { numRuns: 8 * EFFORT },
    );
  });
});
