import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { threadedHighs } from '../../src/highs/index.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { solveProblem, Workspace } from '../../src/solve/index.js';
import { solveAsLinearProgram } from '../support/linear-program.js';
import { below, FIELDS, listOf, problemOf, RULES, requests, seededRandom } from '../support/problems.js';
import {
  EFFORT,
  errorWith,
  expectBruteForce,
  matrixOf,
  optimal,
  pairsOf,
  solve,
  solvePlain,
} from './support.js';

const fields = [...FIELDS, ...RULES];

describe.each([
  ['auto', solve],
  ['the fallback', solvePlain],
])('%s, on random mixes of all fields', (_, solver) => {
  test('agrees with brute force', () => {
    const seen = new Set<string>();
    fc.assert(
      fc.property(requests({ fields, fieldChance: 0.35 }), (request) => {
        const answer = solver(request);
        expectBruteForce(request, answer, 1e-9);
        for (const name of Object.keys(request)) seen.add(`${answer.status} ${name}`);
      }),
      { numRuns: 1200 * EFFORT },
    );
    for (const name of ['keep', 'pairLoad', 'quotas', 'alternates'])
      expect([...seen]).toEqual(expect.arrayContaining([`optimal ${name}`, `infeasible ${name}`]));
  });

  test('agrees with HiGHS at middling sizes', () => {
    const linear = fields.filter((name) => name !== 'tightest');
    fc.assert(
      fc.property(requests({ fields: linear, fieldChance: 0.3, side: 24 }), (request) => {
        fc.pre(!(request.keep?.penalty > 1e3));
        const [answer, reference] = [solver(request), solveAsLinearProgram(request)];
        expect(answer.status).toBe(reference ? 'optimal' : 'infeasible');
        if (reference) expect(answer.total).toBeCloseTo(reference.total, 5);
      }),
      { numRuns: 60 * EFFORT },
    );
  });
});

test('every rule is proven on problems too large for a reference', () => {
  fc.assert(
    fc.property(requests({ fields, fieldChance: 0.25, side: 150 }), (request) => {
      expect(solve(request).stats.algorithm).toBe('auto');
    }),
    { numRuns: 100 * EFFORT },
  );
});

describe('quotas that cross', () => {
  test("give brute force's pairs on small problems, and call them optimal only with a proof", () => {
    const seen = new Set<string>();
    const crossing = requests({ fields: [...fields, 'crossing'], fieldChance: 0.25, shape: [4, 4] });
    const loose = {
      rowLoad: { min: [0, 0, 0, 0], max: [2, 2, 2, 2] },
      colLoad: { min: [0, 0, 0, 0], max: [2, 2, 2, 2] },
    };
    fc.assert(
      fc.property(crossing, (drawn) => {
        fc.pre(drawn.quotas?.length > 1 && !(drawn.keep?.penalty > 1e3) && !drawn.pairLoad);
        const request = { ...loose, ...drawn };
        const answer = solve(request);
        if (answer.stats.engine.includes('crossing')) seen.add(answer.status);
        // The certificate of alternates has no branches.
        const mayBeOpen = request.alternates && answer.status === 'feasible';
        expectBruteForce(request, mayBeOpen ? { ...answer, status: 'optimal' } : answer, 1e-5);
      }),
      { numRuns: 250 * EFFORT },
    );
    expect([...seen]).toEqual(expect.arrayContaining(['optimal', 'infeasible']));
  });

  // Any two of the three columns are a group.
  const triangle = {
    matrix: [[1, 1, 1]],
    colAttributes: { a: ['x', 'x', null], b: [null, 'x', 'x'], c: ['x', null, 'x'] },
    rowLoad: { max: 3 },
  };
  const each = (bounds) => ['a', 'b', 'c'].map((cols) => ({ cols, ...bounds }));

  test('branch where the linear program stays short', () => {
    const answer = solve({ ...triangle, objective: 'max', size: 'any', quotas: each({ max: 1 }) });
    expect(answer).toMatchObject({
      status: 'optimal',
      total: 1,
      gap: 0,
      certificate: { branch: { row: 0 } },
    });
  });

  test('state a bound and a gap beside alternates, which allow no branches', () => {
    const answer = solve({
      ...triangle,
      objective: 'max',
      size: 'any',
      alternates: 1,
      quotas: each({ max: 1 }),
    });
    expect(answer).toMatchObject({ status: 'feasible', total: 1, bound: 1.5, gap: 0.5 });
  });

  test('prove the largest size where halves would make more pairs', () => {
    const matrix = [0, 1].map(() => [1, 2, 3]);
    const quotas = each({ max: 1, each: true });
    const { certificate, pairs } = optimal(
      solve({ ...triangle, matrix, colLoad: { max: 2 }, size: 'maximum', quotas }),
    );
    expect(pairs).toHaveLength(2);
    expect(certificate.sizeProof).toHaveProperty('branch');
  });

  test('are infeasible where only halves would do', () => {
    const request = { ...triangle, size: 'any', quotas: each({ min: 1, max: 1 }) };
    expect(solve(request)).toMatchObject({ status: 'infeasible', certificate: { branch: { row: 0 } } });
    expect(() => solve({ ...request, alternates: 1 })).toThrow(errorWith('undecided', /quotas cross/));
  });

  const reviewers = (papers: number, count: number) => {
    const random = seededRandom(papers);
    const colAttributes = {
      institution: listOf(count, () => `i${below(random, 8)}`),
      rank: listOf(count, () => (random() < 0.35 ? 'senior' : 'junior')),
    };
    const quotas = [
      { cols: 'institution', each: true, max: 1 },
      { cols: 'rank', is: 'senior', each: true, min: 1 },
    ];
    const load = (length: number, min: number, max: number) => ({
      min: listOf(length, () => min),
      max: listOf(length, () => max),
    });
    const loads = { rowLoad: load(papers, 3, 3), colLoad: load(count, 0, 5) };
    return {
      matrix: matrixOf(papers, count, () => random()),
      rows: papers,
      cols: count,
      objective: 'max',
      size: 'maximum',
      ...loads,
      colAttributes,
      quotas,
    };
  };

  test("come within 0.1% of HiGHS's optimum on candidates, with a true bound", () => {
    const request = reviewers(60, 45);
    const [answer, { total }] = [solve(request), solveAsLinearProgram(request, true)];
    expect(answer.stats.engine).toContain('crossing');
    expect(answer.total).toBeGreaterThan(0.999 * total);
    expect(answer.bound ?? answer.total).toBeGreaterThan(total - 1e-6);
    expect(answer.gap).toBeLessThan(0.001 * total);
  });

  test('need no integer program where a dive comes near the bound', () => {
    const { stats, gap, total } = solve(reviewers(300, 225));
    expect(stats.work.linearPrograms).toBeGreaterThan(1);
    expect(stats.work.integerPrograms).toBeUndefined();
    expect(gap).toBeLessThan(0.001 * total);
  });

  test('give the pairs of the dive when the time is too short for a search', () => {
    const random = seededRandom(1);
    const names = ['a', 'b', 'c'];
    const problem = problemOf({
      matrix: matrixOf(60, 120, () => random()),
      rowLoad: 4,
      colLoad: { max: 2 },
      colAttributes: Object.fromEntries(
        names.map((name) => [name, listOf(120, () => `${below(random, 7)}`)]),
      ),
      quotas: names.map((cols) => ({ cols, each: true, max: 1 })),
    });
    const space = new Workspace({
      ...UNCONTROLLED,
      timeLeftMs: () => (space.work.integerPrograms ? 0 : 1e9),
    });
    const answer = solveProblem(problem, space.control, space, { highs: threadedHighs });
    expect(space.work.integerPrograms).toBe(1);
    expect(answer.status).toBe('feasible');
    expect(answer.pairs).toHaveLength(240);
  });

  test('stop when they are told to, and the next solve is none the worse', () => {
    const problem = problemOf(reviewers(60, 45));
    const space = new Workspace({
      ...UNCONTROLLED,
      checkpoint() {
        if (space.engine.includes('crossing')) throw new Error('stopped');
      },
    });
    expect(() => solveProblem(problem, space.control, space, { highs: threadedHighs })).toThrow('stopped');
    expect(solve(reviewers(40, 30)).pairs).toHaveLength(120);
  });
});

describe('keep', () => {
  const random = seededRandom(1);
  const matrix = matrixOf(120, 90, () => random());
  const request = { matrix, objective: 'max', rowLoad: 3, colLoad: { max: 5 } };
  const before = pairsOf(solve(request));
  const dropOut = { ...request, colLoad: { max: listOf(90, (col) => (col === 7 ? 0 : 5)) } };

  test.each([10, 1e6, 1e9, 1e18])(
    'at a penalty of %d changes only the pairs of a column that drops out',
    (penalty) => {
      const after = new Set(pairsOf(solve({ ...dropOut, keep: { pairs: before, penalty } })).map(String));
      expect(before.filter((pair) => !after.has(String(pair)))).toEqual(
        before.filter(([, col]) => col === 7),
      );
    },
  );

  test('is solved where a value less the penalty overflows', () => {
    const request = { matrix: [[-1e308, 1]], keep: { pairs: [[0, 0]], penalty: 1e308 } };
    expect(optimal(solve(request)).total).toBe(-1e308);
  });

  test('is named where its penalty is too large for float64', () => {
    const keep = { pairs: [0, 1, 2].map((col) => [0, col]), penalty: 1.7e308 };
    expect(() => solve({ matrix: [[1, 2, 3]], keep })).toThrow('1.7e+308, the penalty of keep');
  });

  test('charges nothing for a pair that the tightest limit rules out', () => {
    const keep = {
      pairs: [
        [0, 0],
        [1, 0],
      ],
      penalty: 9e18,
    };
    expect(
      solve({
        matrix: [
          [13, 11],
          [-14, -7],
        ],
        objective: 'max',
        limit: 'tightest',
        keep,
      }),
    ).toMatchObject({ total: 6, limit: -7, gap: 0 });
  });

  test('at a huge penalty that is never charged, still chooses the other pairs by their values', () => {
    const some = pairsOf(solve({ matrix, objective: 'max' })).slice(0, 40);
    const answer = solve({ matrix, keep: { pairs: some, penalty: 1e18 } });
    expect(pairsOf(answer)).toEqual(pairsOf(solve({ matrix, locked: some })));
  });
});

test('a quota with no room is proven for pairs that never were candidates', () => {
  const random = seededRandom(3);
  const answer = solve({
    matrix: matrixOf(190, 170, () => random()),
    colPenalty: 5,
    rowAttributes: { group: listOf(190, (row) => `${row % 40}`) },
    quotas: [{ rows: 'group', each: true, max: 0 }],
  });
  expect(answer).toMatchObject({ total: 850, pairs: [], stats: { engine: 'simplex' } });
});

describe('the tightest limit', () => {
  test.each([200, 800])('takes a few trials on %i rows', (size) => {
    const random = seededRandom(size);
    const points = () => matrixOf(size, 2, () => random());
    const request = { points: { rows: points(), cols: points(), metric: 'euclidean' } };
    const { limit, stats } = optimal(solve({ ...request, limit: 'tightest' }));
    expect(solve({ ...request, size: 'full', limit: limit * (1 - 1e-12) }).status).toBe('infeasible');
    expect(stats.work.pricingRounds).toBeLessThan(40);
  });

  test.each([200, 800])('lists few pairs of %i rows, where most are within it', (size) => {
    const random = seededRandom(size);
    const [a, b] = [listOf(size, () => random()), listOf(size, () => random())];
    const matrix = matrixOf(size, size, (row, col) => a[row] * b[col] + 0.01 * random());
    const { limit, stats } = optimal(solve({ matrix, limit: 'tightest' }));
    expect(solve({ matrix, size: 'full', limit: limit * (1 - 1e-12) }).status).toBe('infeasible');
    expect(stats.engine).toBe('dense');
    expect(stats.work.edgeVisits).toBeLessThan(40 * size ** 2);
  });
});

describe('pairLoad', () => {
  test('takes no more work for loads near 2^53 than for small ones', () => {
    const random = seededRandom(2);
    const matrix = matrixOf(30, 30, () => below(random, 2));
    const masses = listOf(30, () => 1 + below(random, 9));
    const [small, large] = [1, 2 ** 44].map((unit) => {
      const loads = masses.map((mass) => mass * unit);
      return optimal(solve({ matrix, rowLoad: loads, colLoad: loads.toReversed(), pairLoad: 'unlimited' }));
    });
    expect(large.total).toBe(small.total * 2 ** 44);
    expect(large.stats.work.edgeVisits).toBeLessThan(2 * small.stats.work.edgeVisits);
  });
});
