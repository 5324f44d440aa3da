import { describe, expect, it } from 'vitest';
import { UNCONTROLLED } from '../../src/model/control.js';
import { Workspace } from '../../src/solve/index.js';
import { solveByShortcut } from '../../src/solve/shortcut.js';
import { below, listOf, pick, problemOf, seededRandom } from '../support/problems.js';
import { EXTREME_VALUES, expectSameCost, matrixOf, solve, solvePlain, unlessOutOfRange } from './support.js';

const random = seededRandom(1);
const shortcut = (request) => solveByShortcut(problemOf(request), new Workspace(UNCONTROLLED));
const untimed = (answer) => ({ ...answer, gap: 0, tolerance: 0, stats: answer.stats.work.wholeRowSteps });
const products = (size) => matrixOf(size, size, (row, col) => (row + 1) * (col + 1));

describe('the shortcut for small, bare matrices', () => {
  it('gives the answer of the long way, field for field', () => {
    for (let run = 0; run < 200; run++) {
      const rowCount = 1 + below(random, 20);
      const colCount = Math.max(1, rowCount + pick(random, [0, 0, 1, 7, -1, -4]));
      const draw = pick(random, [() => 1 + random(), () => -1 - below(random, 9)]);
      const request = {
        matrix: matrixOf(rowCount, colCount, (row, col) => (row !== col && random() < 0.1 ? null : draw())),
        size: 'full',
        objective: pick(random, ['min', 'max']),
        ...(run % 2 ? { rows: listOf(rowCount, (row) => `r${row}`) } : {}),
        ...(run % 3 ? { cols: listOf(colCount, (col) => `c${col}`) } : {}),
      };
      const longWay = { ...request, limit: request.objective === 'min' ? 99 : -99 };
      expect(shortcut(longWay)).toBeUndefined();
      expect(shortcut(request)).toBeDefined();
      expect(untimed(solve(request))).toEqual(untimed(solve(longWay)));
    }
  });

  it.each([
    ['a limit', { limit: 100, size: 'full' }],
    ['a lock', { locked: [[0, 0]] }],
    ['a forbidden pair', { forbidden: [[0, 2]] }],
    ['a pair to keep', { keep: { pairs: [[0, 0]], penalty: 1 } }],
    ['a size', { size: 2 }],
    ['a load', { colLoad: 2 }],
    ['a textbook algorithm', { algorithm: 'hungarian' }],
    ['no full matching', { matrix: matrixOf(2, 2, (_, col) => (col ? null : 1)) }],
    ['values that drown others', { matrix: matrixOf(2, 2, (_, col) => (col ? 1e18 : 0.5)) }],
  ])('leaves a problem with %s to the long way', (_, fields) => {
    expect(shortcut({ matrix: products(3) })).toBeDefined();
    expect(shortcut({ matrix: products(3), ...fields })).toBeUndefined();
  });

  it('leaves a field that it does not know to the long way', () => {
    const problem = { ...problemOf({ matrix: products(3) }), newRule: 1 };
    expect(solveByShortcut(problem, new Workspace(UNCONTROLLED))).toBeUndefined();
  });
});

describe('small matrices whose rows all rank the columns alike', () => {
  it.each(Object.keys(EXTREME_VALUES))('stay exact with a few cells of %s', (name) => {
    for (let run = 0; run < 30; run++) {
      const size = 8 + below(random, 12);
      const scale = pick(random, [1, 0.001]);
      const odd = () => (random() < 0.2 ? null : EXTREME_VALUES[name](random));
      const matrix = products(size).map((cells) =>
        cells.map((cell) => (random() < 0.02 ? odd() : cell * scale)),
      );
      const request = { matrix, rows: size, cols: size, size: 'full', objective: 'min' };
      const reference = unlessOutOfRange(() => solvePlain(request));
      if (reference) expectSameCost(request, solve(request), reference, 1e-12);
    }
  });
});
