import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { UNCONTROLLED } from '../../../src/model/control.js';
import { solveNetwork } from '../../../src/solve/engines/network/index.js';
import { below, listOf, pick, type Random, seededRandom } from '../../support/problems.js';
import { EFFORT } from '../support.js';
import { solveUnit } from '../unit-problem.js';
import { COST_FAMILIES, type Cost, seeds } from './families.js';

function problemOf(rowCount: number, colCount: number, colsOf: (row: number) => number[], cost: Cost) {
  const lists = listOf(rowCount, (row) =>
    [...new Set(colsOf(row))].filter((col) => col >= 0 && col < colCount).sort((a, b) => a - b),
  );
  const rowStart = new Int32Array(rowCount + 1);
  for (const [row, list] of lists.entries()) rowStart[row + 1] = rowStart[row] + list.length;
  const values = new Float64Array(lists.flatMap((list, row) => list.map((col) => cost(row, col))));
  return {
    rowCount,
    colCount,
    sign: 1,
    costs: { kind: 'sparse', rowStart, cols: new Int32Array(lists.flat()), values },
  };
}

const withDiagonal = (random: Random, size: number, cost: Cost) =>
  problemOf(size, size, (row) => [row, ...listOf(7, () => below(random, size))], cost);

/** The first broken condition. Those of a solution are Lemma 4's conditions, so they prove it. */
function faultOf({ rowCount, costs, sign, skipCost }, outcome): string | undefined {
  const edgesOf = (row: number) =>
    listOf(costs.rowStart[row + 1] - costs.rowStart[row], (at) => costs.rowStart[row] + at);
  if (outcome.status === 'infeasible') {
    const cols = new Set(outcome.cols);
    const isTrapped = (row: number) =>
      (skipCost?.[row] ?? Infinity) === Infinity && edgesOf(row).every((edge) => cols.has(costs.cols[edge]));
    return outcome.rows.every(isTrapped) && cols.size < new Set(outcome.rows).size
      ? undefined
      : 'no Hall violator';
  }
  const { colOfRow, rowDuals, colDuals } = outcome;
  const matched = new Set(colOfRow.filter((col) => col >= 0));
  if (matched.size !== colOfRow.filter((col) => col >= 0).length) return 'a column is used twice';
  if (colDuals.some((dual, col) => (matched.has(col) ? !(dual <= 0) : dual !== 0))) return 'a column dual';
  const isIntegral = [...costs.values, ...(skipCost ?? [])].every((value) => Math.round(value) === value);
  if (isIntegral && ![...rowDuals, ...colDuals].every(Number.isInteger)) return 'a dual is no integer';
  for (let row = 0; row < rowCount; row++) {
    const choices = new Map(
      edgesOf(row).map((edge) => [costs.cols[edge], sign * costs.values[edge] - colDuals[costs.cols[edge]]]),
    );
    choices.set(-1, skipCost?.[row] ?? Infinity);
    const slack = isIntegral ? 0 : 1e-12 * (1 + Math.abs(rowDuals[row]));
    if (!(Math.abs(choices.get(colOfRow[row]) - rowDuals[row]) <= slack)) return `row ${row} is not tight`;
    if (!(Math.min(...choices.values()) >= rowDuals[row] - slack)) return `row ${row} has a better choice`;
  }
  return undefined;
}

function proven(problem, control = UNCONTROLLED) {
  const outcome = solveUnit(solveNetwork, problem, control);
  expect(faultOf(problem, outcome)).toBeUndefined();
  return outcome;
}

function randomProblem(random: Random, most: number) {
  const rowCount = below(random, most);
  const colCount = Math.round(rowCount * pick(random, [1, 1, 1.02, 2, 0.9]));
  const cost = pick(random, Object.values(COST_FAMILIES))(random, rowCount, colCount);
  const [degree, isBand, hasDiagonal] = [pick(random, [2, 5, 9]), random() < 0.3, random() < 0.8];
  const someCol = (row: number) => (isBand ? row + below(random, 13) - 6 : below(random, colCount));
  const colsOf = (row: number) => [hasDiagonal ? row : -1, ...listOf(degree, () => someCol(row))];
  const mustShare = pick(random, [0, 0.5, 1, 1]);
  const skipCost = Float64Array.from({ length: rowCount }, (_, row) =>
    random() < mustShare ? Infinity : 3 * cost(row, 0) || 0,
  );
  return { ...problemOf(rowCount, colCount, colsOf, cost), sign: pick(random, [1, -1] as const), skipCost };
}

const readsOf = (problem, outcome) => outcome.work.edgeVisits / problem.costs.cols.length;

describe('the network engine with loads of 1', () => {
  it('keeps every promise of its interface on small problems, from any start', () => {
    fc.assert(
      fc.property(seeds, (random) => {
        const problem = randomProblem(random, 12);
        const odd = [0, -1, -0.5, 3, -1e18, -1e308, -Infinity, NaN];
        const colOfRow = Int32Array.from(
          { length: problem.rowCount },
          () => below(random, problem.colCount + 1) - 1,
        );
        proven(problem);
        proven({
          ...problem,
          start: {
            colOfRow,
            colDuals: Float64Array.from({ length: problem.colCount }, () => pick(random, odd)),
          },
        });
      }),
      { numRuns: 1000 * EFFORT },
    );
  });

  it('does so with and without an auction, feasible or not', () => {
    const reached = new Set<string>();
    fc.assert(
      fc.property(seeds, (random) => {
        const { status, work } = proven(randomProblem(random, 4000));
        reached.add(`${status} ${work.auctions ? 'with' : 'without'}`);
      }),
      { numRuns: 60 * EFFORT },
    );
    expect(reached.size).toBe(4);
  });

  it.each([1e18, 1e308])('keeps an unchosen %d out of the duals', (sentinel) => {
    const random = seededRandom(1);
    const problem = withDiagonal(random, 4000, (row, col) =>
      row !== col && random() < 0.4 ? sentinel : random(),
    );
    const { colDuals, work } = proven(problem);
    expect(work.auctions).toBe(1);
    expect(Math.min(...colDuals)).toBeGreaterThan(-1e4);
  });

  it.each([1e3, 1e9])('lifts the rows that cannot all be served to a skip cost of %d in one step', (skip) => {
    const random = seededRandom(6);
    const crowded = problemOf(6000, 6000, () => listOf(6, () => below(random, 5900)), random);
    const problem = { ...crowded, skipCost: new Float64Array(6000).fill(skip) };
    const outcome = proven(problem);
    expect(outcome.work.lifts).toBe(1);
    expect(readsOf(problem, outcome)).toBeLessThan(150);
  });

  it('ends when the sum of the costs overflows', () => {
    const random = seededRandom(2);
    const problem = withDiagonal(random, 3000, () => pick(random, [1.7e308, -1.7e308, 1e308, random()]));
    expect(readsOf(problem, solveUnit(solveNetwork, problem, UNCONTROLLED))).toBeLessThan(5000);
  });

  it.each(Object.keys(COST_FAMILIES))('reads a graph of %s a bounded number of times', (name) => {
    const random = seededRandom(3);
    const problem = withDiagonal(random, 8000, COST_FAMILIES[name](random, 8000, 8000));
    // Only rounding errors tell these costs apart, so ε must fall all the way to them.
    const mostReads = name === 'sums that tie but for rounding' ? 400 : 150;
    expect(readsOf(problem, proven(problem))).toBeLessThan(mostReads);
  });

  it.each(['costs', 'skip costs'])('stays linear when only the rows have weights, as %s', (form) => {
    const random = seededRandom(8);
    const weights = Float64Array.from({ length: 12_000 }, random);
    const cost: Cost = form === 'costs' ? (row) => -weights[row] : () => 0;
    const crowded = problemOf(12_000, 4000, () => listOf(6, () => below(random, 4000)), cost);
    const problem = { ...crowded, skipCost: form === 'costs' ? new Float64Array(12_000) : weights };
    expect(readsOf(problem, proven(problem))).toBeLessThan(400);
  });

  it('stays linear when the weights of the rows are far below their skip cost', () => {
    const random = seededRandom(9);
    const weights = Float64Array.from({ length: 12_000 }, random);
    const colsOf = (row: number) => [row % 4000, ...listOf(6, () => below(random, 4000))];
    const crowded = problemOf(12_000, 4000, colsOf, (row) => -weights[row]);
    const problem = { ...crowded, skipCost: new Float64Array(12_000).fill(1e6) };
    const outcome = proven(problem);
    expect(readsOf(problem, outcome)).toBeLessThan(400);
  });

  it('leaves the exact search only a few rows after an auction', () => {
    const random = seededRandom(7);
    const factors = listOf(40_000, random);
    const problem = withDiagonal(
      random,
      20_000,
      (row, col) => factors[row] * factors[20_000 + col] + random() / 100,
    );
    const { work } = proven(problem);
    expect(work.auctions).toBe(1);
    expect(work.searches).toBeLessThan(500);
  });

  it('follows one chain of 50,000 rows in linear work', () => {
    const problem = problemOf(
      50_000,
      50_000,
      (row) => [row, row + 1],
      (row, col) => (row === col ? 1 : 0),
    );
    expect(readsOf(problem, proven(problem))).toBeLessThan(10);
  });

  it('does a fraction of the work from the answer before a small change, and the same work twice', () => {
    const random = seededRandom(4);
    const problem = withDiagonal(random, 8000, random);
    const start = proven(problem);
    expect(solveUnit(solveNetwork, problem, UNCONTROLLED)).toEqual(start);
    for (let edge = 0; edge < 16; edge++) problem.costs.values[edge] = random();
    expect(proven({ ...problem, start }).work.edgeVisits).toBeLessThan(start.work.edgeVisits / 5);
  });

  it('stops when its caller says so, and asks for memory first', () => {
    const random = seededRandom(5);
    const problem = withDiagonal(random, 8000, random);
    const refuse = () => {
      throw new Error('refused');
    };
    expect(() => solveUnit(solveNetwork, problem, { ...UNCONTROLLED, checkpoint: refuse })).toThrow(
      'refused',
    );
    expect(() => solveUnit(solveNetwork, problem, { ...UNCONTROLLED, reserve: refuse })).toThrow('refused');
  });
});
