import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { listOf, problemOf, requests, seededRandom } from '../support/problems.js';
import {
  EFFORT,
  EXTREME_VALUES,
  errorWith,
  expectBruteForce,
  expectSameCost,
  matrixOf,
  optimal,
  pairsOf,
  ROUNDING,
  solve,
  solvePlain,
  UNIT_FIELDS,
  unlessOutOfRange,
} from './support.js';

const certified = (request: unknown) =>
  unlessOutOfRange(() => solveAndCertify(problemOf(request), UNCONTROLLED));

describe.each(Object.entries(EXTREME_VALUES))('with %s', (name, value) => {
  // A tie is allowed for only where it lies far below the small values.
  const slack = /fractions|signs|magnitudes|added|zeros/.test(name)
    ? ROUNDING * (name.includes('tiny') ? 1e-8 : 1)
    : 0;

  test('every algorithm picks the pairs of exact brute force', () => {
    let solved = 0;
    const unit = requests({ value, fields: UNIT_FIELDS });
    const asks = fc.oneof(
      fc.tuple(requests({ value }), fc.constant('auto')),
      fc.tuple(unit, fc.constantFrom('hungarian', 'naive')),
    );
    fc.assert(
      fc.property(asks, ([request, wanted]) => {
        const algorithm =
          wanted === 'naive' && request.size !== 'any' && request.size !== 'full' ? 'auto' : wanted;
        const answer = certified({ ...request, algorithm });
        if (!answer) return;
        solved++;
        expectBruteForce(request, answer, slack);
      }),
      { numRuns: 150 * EFFORT },
    );
    expect(solved).toBeGreaterThan(100 * EFFORT);
  });

  test('larger problems cost what they do in exact arithmetic', () => {
    const shapes = fc.constantFrom<[number, number]>([12, 12], [11, 15], [16, 10]);
    fc.assert(
      fc.property(
        shapes.chain((shape) => requests({ value, shape, fieldChance: 0.2 })),
        (request) => {
          const [answer, reference] = [certified(request), unlessOutOfRange(() => solvePlain(request))];
          if (reference) expect(answer).toBeDefined();
          if (answer && reference) expectSameCost(request, answer, reference, slack);
        },
      ),
      { numRuns: 30 * EFFORT },
    );
  });
});

describe('a large matrix with sentinels', () => {
  const size = 260;
  const random = seededRandom(5);
  const small = matrixOf(size, size, () => (random() < 0.5 ? random() : null));
  const filled = (sentinel: number, rows: (number | null)[][]) =>
    rows.map((line) => line.map((value) => value ?? sentinel));

  test.each([1e9, 1e18, 1e308])('gives the pairs that null gives, if %d can be avoided', (sentinel) => {
    const answer = solve({ matrix: filled(sentinel, small) });
    expect(pairsOf(answer)).toEqual(pairsOf(solve({ matrix: small })));
    expect(answer.stats.work).not.toHaveProperty('exactPaths');
  });

  test.each([1e9, 1e18, 1e308, -1e9, -1e18, -1e308])(
    'gives the pairs that null gives for all the other rows, if %d has to be chosen',
    (sentinel) => {
      const objective = sentinel > 0 ? 'min' : 'max';
      // Three rows share two columns.
      const crowded = small.map((line, row) =>
        row < 3 ? line.map((_, col) => (col < 2 ? row * col * 0.1 : null)) : line,
      );
      const answer = optimal(solve({ matrix: filled(sentinel, crowded), objective }));
      const real = answer.pairs.filter(({ value }) => value !== sentinel);
      expect(real).toHaveLength(size - 1);
      const expected = optimal(solve({ matrix: crowded, objective, size: 'maximum' })).total;
      expect(real.reduce((sum, { value }) => sum + value, 0)).toBeCloseTo(expected, 11);
      expect(answer.stats.work).not.toHaveProperty('exactPaths');
    },
  );

  test('takes a penalty of 1e18 to mean as many pairs as possible', () => {
    const matrix = [...small, listOf(size, () => random())];
    const answer = solve({ matrix, rowPenalty: 1e18 });
    expect(pairsOf(answer)).toEqual(pairsOf(solve({ matrix, size: 'maximum' })));
    expect(answer.stats.work).not.toHaveProperty('exactPaths');
  });

  test('is not harmed by large penalties that are never charged', () => {
    const penalties = () => listOf(size, () => 1e12 * random());
    const answer = solve({ matrix: small, rowPenalty: penalties(), colPenalty: penalties() });
    expect(pairsOf(answer)).toEqual(pairsOf(solve({ matrix: small })));
    expect(answer.stats.work).not.toHaveProperty('exactPaths');
  });

  test('is told apart from rounding noise among ordinary values, which needs no second solve', () => {
    const matrix = matrixOf(size, size, (row, col) => (row === col && row % 2 ? 1e-16 * random() : random()));
    expect(Object.keys(solve({ matrix }).stats.work ?? {}).join()).not.toMatch(/exactPaths|stages|ceilings/);
  });

  test('has a proof of a total of 0 among floats', () => {
    const matrix = matrixOf(size, size, (row, col) =>
      row === (7 * col) % size || random() < 0.02 ? 0 : 10 ** (-9 * random()),
    );
    expect(solve({ matrix })).toMatchObject({ total: 0, gap: 0 });
  });
});

test('a cost added to a sentinel still decides, though it is only a few roundings of it', () => {
  expect(pairsOf(solve({ matrix: [[1e13 + 0.863, 1e13 + 0.854, null, null]], size: 'maximum' }))).toEqual([
    [0, 1],
  ]);
});

describe('past float64', () => {
  test('a total that overflows is an error that names the largest value by id', () => {
    const request = {
      rows: ['a', 'b'],
      objective: 'max',
      matrix: [
        [1e308, null],
        [null, 1.5e308],
      ],
    };
    expect(() => solve(request)).toThrow(
      errorWith('numeric_range', /optimal total.*is 1\.5e\+308, at row "b", column 1\./),
    );
  });

  test('a penalty is named where it is the largest', () => {
    const request = { matrix: [[1], [2], [3]], rowPenalty: [1e308, 1.7e308, 1e308] };
    expect(() => solve(request)).toThrow(errorWith('numeric_range', /1\.7e\+308, the penalty of row 1/));
  });

  test('a total that overflows only on the way is given', () => {
    const edges = [1e308, 1e308, -1e308].map((value, at) => [at, at, value]);
    expect(optimal(solve({ edges })).total).toBe(1e308);
  });

  test('duals that must be huge are put on the pairs that can bear them', () => {
    // The two blocks need fine duals, so the lone pairs before and after them must take the ±1e18.
    const edges = [
      [0, 0, 0],
      [0, 1, 1e18],
      [1, 1, 2],
      [1, 2, 1],
      [2, 1, 1],
      [2, 2, 2],
      [2, 3, 1e18],
      [3, 3, 0],
    ];
    expect(solvePlain({ edges, objective: 'max' })).toMatchObject({ total: 4 });
    expect(solveAndCertify(problemOf({ edges, objective: 'max' }), UNCONTROLLED)).toMatchObject({
      total: 4,
      gap: 0,
    });
  });
});
