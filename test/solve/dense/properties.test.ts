import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { UNCONTROLLED } from '../../../src/model/control.js';
import { solveProblem } from '../../../src/solve/index.js';
import { HURTFUL_NAMES, MAIN_NAMES, makeMatrix, RATING_NAMES } from '../families/matrices.js';
import { seededRandom } from '../families/random.js';
import { bruteForceTotal, costOf, problemOf, solveAndProve, totalOf } from './support.js';

const RUNS = Number(process.env.DENSE_RUNS ?? 1);
const storage = fc.record({ sign: fc.constantFrom(1, -1), transposed: fc.boolean(), inArena: fc.boolean() });
const listOf = <T>(item: fc.Arbitrary<T>, length: number) =>
  fc.array(item, { minLength: length, maxLength: length });

const hostileDual = fc.oneof(
  fc.integer({ min: -9, max: 9 }),
  fc.double(),
  fc.constantFrom(-1e308, 1e308, -1e18, -0.5, Number.NaN),
);

const smallProblem = fc.tuple(fc.nat(6), fc.nat(6)).chain(([rowCount, colCount]) =>
  fc.record({
    rowCount: fc.constant(rowCount),
    colCount: fc.constant(colCount),
    cells: listOf(
      fc.oneof({ arbitrary: fc.integer({ min: -9, max: 9 }), weight: 3 }, fc.constant(Number.NaN)),
      rowCount * colCount,
    ),
    skips: fc.option(listOf(fc.oneof(fc.integer({ min: -9, max: 9 }), fc.constant(Infinity)), rowCount)),
    hint: fc.option(
      fc.tuple(listOf(fc.integer({ min: -1, max: colCount - 1 }), rowCount), listOf(hostileDual, colCount)),
    ),
    storage,
  }),
);

const anyRecipe = fc.record({
  family: fc.constantFrom(...MAIN_NAMES, ...HURTFUL_NAMES, ...RATING_NAMES),
  seed: fc.nat(),
  rowCount: fc.constantFrom(20, 60, 129, 144, 180, 257),
  extraCols: fc.constantFrom(0, 0, 0, 0, 1, 7, 100, -5),
  holes: fc.constantFrom(0, 0, 0, 0.3, 0.9, 0.98),
  skips: fc.constantFrom('none', 'none', 'none', 'some', 'all', 'dear'),
  start: fc.constantFrom('none', 'none', 'changed', 'noisy', 'absurd'),
  scale: fc.constantFrom('plain', 'plain', 'negated', 'integers', 'tiny'),
  storage,
});

// Where the columns lead, huge skips are taken off the costs and round them. That is for solve/precision/ to mend.
const largerRecipe = anyRecipe.filter(
  ({ family, extraCols, skips }) => family !== 'huge-range' || extraCols >= 0 || skips === 'none',
);

const SCALES = {
  plain: (cell) => cell,
  negated: (cell) => -cell,
  integers: (cell) => Math.round(Math.min(cell, 1e9) * 1000),
  tiny: (cell) => cell * 1e-7,
};

function startFor(recipe, colCount, cells, options, random) {
  const { rowCount, start } = recipe;
  if (start === 'none') return undefined;
  if (start === 'absurd') {
    return {
      colOfRow: Int32Array.from({ length: rowCount }, () => random.below(colCount + 1) - 1),
      colDuals: Float64Array.from({ length: colCount }, () => random.normal() * 10 ** random.below(20)),
    };
  }
  const earlier = cells.map((cell, at) => {
    if (start === 'noisy') return cell * (1 + 0.01 * random.uniform());
    return Math.floor(at / colCount) % 20 === 3 ? cells[(at + 11 * colCount) % cells.length] : cell;
  });
  const outcome = solveAndProve(problemOf(rowCount, colCount, earlier, options));
  if (outcome.status !== 'optimal') return undefined;
  outcome.colDuals[random.below(colCount)] = Number.NaN;
  return outcome;
}

function largerProblem(recipe) {
  const { family, seed, rowCount, holes, skips } = recipe;
  const random = seededRandom(seed);
  const colCount = Math.max(1, rowCount + recipe.extraCols);
  const full = makeMatrix(family, rowCount, colCount, seed).map(SCALES[recipe.scale]);
  const cells = full.map((cell) => (random.uniform() < holes ? Number.NaN : cell));
  const skipOf = () => {
    if (skips === 'some' && random.below(3) > 0) return Infinity;
    const cell = full[random.below(full.length)];
    return skips === 'dear' ? 50 * Math.abs(cell) : cell;
  };
  const skipCost = skips === 'none' ? undefined : Float64Array.from({ length: rowCount }, skipOf);
  const start = startFor(recipe, colCount, cells, { skipCost }, random);
  return problemOf(rowCount, colCount, cells, { ...recipe.storage, skipCost, start });
}

/** The same problem for `hungarian`, with one more column for each row's skip. */
function expectSameAsHungarian(problem, outcome) {
  const { rowCount, colCount, skipCost } = problem;
  const width = colCount + (skipCost ? rowCount : Math.max(0, rowCount - colCount));
  const cells = new Float64Array(rowCount * width).fill(Number.NaN);
  for (let row = 0; row < rowCount; row++) {
    for (let col = 0; col < colCount; col++) cells[row * width + col] = costOf(problem, row, col);
    if (skipCost?.[row] < Infinity) cells[row * width + colCount + row] = skipCost[row];
  }
  const none = { rows: new Int32Array(0), cols: new Int32Array(0) };
  const sides = { rows: { count: rowCount }, cols: { count: width }, locked: none, forbidden: none };
  const settings = { objective: 'min', size: 'full', algorithm: 'hungarian', trace: false } as const;
  const answer = solveProblem({ ...sides, ...settings, values: { kind: 'dense', cells } }, UNCONTROLLED);
  expect(outcome.status).toBe(answer.status);
  if (answer.status !== 'optimal') return;
  expect(Math.abs(totalOf(problem, outcome) - answer.total)).toBeLessThanOrEqual(
    1e-9 * Math.abs(answer.total),
  );
}

describe('the dense engine', () => {
  it('agrees with brute force on small problems, from any start', () => {
    const agrees = ({ rowCount, colCount, cells, skips, hint, storage }) => {
      const problem = problemOf(rowCount, colCount, cells, {
        ...storage,
        skipCost: skips ? Float64Array.from(skips) : undefined,
        start: hint
          ? { colOfRow: Int32Array.from(hint[0]), colDuals: Float64Array.from(hint[1]) }
          : undefined,
      });
      const outcome = solveAndProve(problem);
      const total = outcome.status === 'optimal' ? totalOf(problem, outcome) : Infinity;
      expect(total + 0).toBe(bruteForceTotal(problem) + 0);
    };
    fc.assert(fc.property(smallProblem, agrees), { numRuns: 2000 * RUNS });
  });

  it('proves its answer and agrees with the Hungarian method, and every strategy is reached', () => {
    const used = {};
    const proves = (recipe) => {
      const problem = largerProblem(recipe);
      const outcome = solveAndProve(problem);
      expectSameAsHungarian(problem, outcome);
      for (const [name, count] of Object.entries(outcome.work)) used[name] = (used[name] ?? 0) + count;
    };
    fc.assert(fc.property(largerRecipe, proves), { numRuns: 80 * RUNS, endOnFailure: true });
    const strategies = `rowScans rowRelaxations rowVisits searches levelSearches bids copyScans tieScans tieVisits
      wholeRowSteps warmStarts reductions auctions quantisations epsilonRises epsilonFalls levelDrops restarts`;
    expect(strategies.split(/\s+/).filter((name) => !used[name])).toEqual([]);
  });

  it('proves its answer on larger problems', () => {
    const recipes = fc.tuple(largerRecipe, fc.integer({ min: 150, max: 450 }));
    const proves = ([recipe, rowCount]) => void solveAndProve(largerProblem({ ...recipe, rowCount }));
    fc.assert(fc.property(recipes, proves), { numRuns: 100 * RUNS, endOnFailure: true });
  });
});
