import { describe, expect, test } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { pairingOf } from '../pairing/support.js';
import { faultOf, KINDS } from '../support/large-numbers.js';
import { below, listOf, seededRandom } from '../support/problems.js';
import { EFFORT, errorWith, matrixOf, optimal, pairsOf, solve } from './support.js';

const pair = (request: object) =>
  solveAndCertify(pairingOf(request), UNCONTROLLED, { onRefusal: (reason) => expect.fail(reason) });
const endsOf = ({ pairs }) => pairs.map(({ a, b }) => [a, b]);
const valuesOf = ({ pairs }) => pairs.reduce((sum, { value }) => sum + value, 0);

test.each(Object.entries(KINDS))('fractions beside large numbers are optimal, and proven: %s', (_, draw) => {
  const work = new Set<string>();
  for (let seed = 0; seed < 200 * EFFORT; seed++) {
    const fault = faultOf(draw(seededRandom(seed)), ({ stats }) => {
      for (const name of Object.keys(stats.work)) work.add(name);
    });
    expect(fault, `seed ${seed}`).toBeUndefined();
  }
  expect([...work]).toEqual(expect.arrayContaining(['stages', 'ceilings']));
});

test.each([
  ['a step beside a locked pair and an unused value of 1e18', 'quotas that cross', 91_005_686],
  ['a value of 1e12 that is paid once, among loads of 1e9', 'two sides, tiny', 92_054_330],
  ['points whose penalty of 7e14 is saved', 'points', 92_027_617],
])('the first engine proves %s', (_, kind, seed) => {
  expect(faultOf(KINDS[kind](seededRandom(seed)))).toBeUndefined();
});

test('penalties that overflow are named, even where there is no column', () => {
  const request = { edges: [], rows: 3, cols: [], size: 'any', rowPenalty: [0, 1e308, 1e308] };
  expect(() => solve(request)).toThrow(errorWith('numeric_range', /1e\+308, the penalty of row 1/));
});

describe('a pairing', () => {
  test('that must pay 1e18 takes the cheapest of the small pairs', () => {
    const edges = [
      [0, 1, 1e18],
      [0, 2, 1e18],
      [0, 3, 1e18],
      [1, 2, 4],
      [1, 3, 9],
      [2, 3, 3],
    ];
    expect(endsOf(pair({ edges }))).toEqual([
      [0, 1],
      [2, 3],
    ]);
  });

  test('that gains 1e18 still makes a pair that gains 1', () => {
    const edges = [
      [0, 2, 1],
      [1, 2, 1e18],
      [1, 3, 1e18],
    ];
    expect(endsOf(pair({ edges, objective: 'max', size: 'any' }))).toEqual([
      [0, 2],
      [1, 3],
    ]);
  });

  test('keeps an uncharged penalty out of its duals', () => {
    const answer = pair({ members: 4, edges: [[2, 3, 0.1]], size: 1, penalty: [0, 0, 1e12, 0] });
    expect(answer).toMatchObject({ status: 'optimal', total: 0.1, stats: { engine: 'blossom' } });
  });

  test.each([1e9, 1e18])('of points with two members at %d is that of a small penalty', (penalty) => {
    const random = seededRandom(1);
    const points = { members: matrixOf(400, 2, () => random()), metric: 'euclidean' };
    const [small, large] = [1e3, penalty].map((amount) =>
      pair({ points, size: 100, penalty: listOf(400, (at) => (at < 2 ? amount : 0)) }),
    );
    expect(endsOf(large)).toEqual(endsOf(small));
    expect(large.stats.engine).toBe('blossom');
  });
});

test.each([
  [
    'a large penalty beside a quota',
    {
      matrix: [
        [0.1, 0.2],
        [0.3, 0.7],
      ],
      colPenalty: 1e9,
      colAttributes: { g: ['a', 'a'] },
      quotas: [{ cols: 'g', max: 2 }],
    },
    0.5,
  ],
  [
    'large steps under the tightest limit',
    {
      objective: 'max',
      matrix: [
        [1, null, 0.9],
        [null, 0.2, null],
      ],
      size: 1,
      colPenalty: { steps: [1000, 1] },
      limit: 'tightest',
    },
    -1999,
  ],
  [
    'a tiny value that is kept',
    { objective: 'max', matrix: [[0.1, 1e-9]], keep: { pairs: [[0, 1]], penalty: 1 } },
    1e-9,
  ],
  [
    'loads that stand for no limit',
    {
      matrix: [[1], [0.1]],
      size: 6,
      pairLoad: 'unlimited',
      rowLoad: { max: 1068214151, min: [1, 0] },
      colLoad: { max: 801066023 },
    },
    1.5,
  ],
  [
    'a large penalty that moves to the other side',
    {
      edges: [0.15, 0.92, 0.42].map((value, row) => [row, 0, value]),
      objective: 'max',
      rowLoad: { min: [1, 0, 0] },
      colPenalty: 1e18,
    },
    0.15,
  ],
  [
    'an alternate of huge value in a column that takes none',
    {
      matrix: [
        [0.39, 0.6],
        [150803314721255.53, 0.76],
      ],
      objective: 'max',
      size: 1,
      colLoad: { max: [0, 3] },
      alternates: 1,
    },
    0.76,
  ],
  [
    'a kept pair of huge value in a column that takes none',
    {
      matrix: [[1000000000000000.2]],
      objective: 'max',
      size: 'any',
      colLoad: { max: 0 },
      keep: { pairs: [[0, 0]], penalty: 0.8 },
    },
    -0.8,
  ],
  [
    'distances that are all rounding',
    {
      points: {
        rows: [0.5688, 0.8777, 0.24, 0.1311, 0.1461, 0.47].map((x) => [x, x]),
        cols: [
          [0.6477, 0.6477],
          [0.1653, 0.1653],
          [0.6513, 0.6513],
          [0.4214, 0.4214],
          [0.7641, 0.7641146527510136],
          [0.2637042098119855, 0.2637042098119855],
        ],
        metric: 'cosine',
      },
      rowPenalty: 1,
      colPenalty: 1,
      alternates: 4,
      quotas: [
        { rows: 'a', is: 'g1', max: 3 },
        { rows: 'b', is: 'g10', max: 4 },
      ],
      rowAttributes: {
        a: ['g1', 'g2', 'g1', null, 'g2', 'g2'],
        b: ['g10', 'g21', 'g10', null, 'g20', 'g20'],
      },
    },
    0,
  ],
])('%s has a proof in plain float64 duals', (_, request, total) => {
  const answer = optimal(solve(request));
  expect(answer.total).toBeCloseTo(total, 9);
  expect(answer.certificate.rests).toBeUndefined();
});

describe('a large penalty gives the pairs of one that is just large enough', () => {
  const random = seededRandom(2);
  const reviews = {
    matrix: matrixOf(100, 50, () => random()),
    objective: 'max',
    rowLoad: { max: 3 },
    colLoad: { max: 5 },
    colAttributes: { place: listOf(50, (col) => `p${col % 10}`) },
    quotas: [{ cols: 'place', each: true, max: 1 }],
  };

  test.each([1e13, 1e18, 1e300])('%d beside a quota, in two solves', (rowPenalty) => {
    const answer = solve({ ...reviews, rowPenalty });
    expect(pairsOf(answer)).toEqual(pairsOf(solve({ ...reviews, rowPenalty: 1e3 })));
    expect(answer.stats.work['route.simplex']).toBe(2);
  });

  test.each([
    ['one for all', () => 1],
    ['a few ranks', () => 1 + below(random, 4)],
    ['priorities with no common unit', () => 1 + random()],
  ])('on points, which stay points, with %s', (_, priority) => {
    const [rows, cols] = [300, 200].map((count) => matrixOf(count, 2, () => random()));
    const priorities = listOf(300, priority);
    const [small, large] = [1e6, 1e18].map((size) =>
      solve(
        { points: { rows, cols, metric: 'euclidean' }, rowPenalty: priorities.map((own) => size * own) },
        'points',
      ),
    );
    expect(valuesOf(large)).toBeCloseTo(valuesOf(small), 9);
    expect(large.stats.engine).toBe('points');
  });
});

test('a penalty below 1 still counts as large beside far smaller values', () => {
  for (let seed = 0; seed < 20; seed++) {
    const random = seededRandom(seed);
    const value = () => 10 ** (24 * random() - 19);
    const request = { matrix: matrixOf(120, 115, value), rowPenalty: listOf(120, () => 50 * value()) };
    expect(solve({ ...request, size: 'any' }).stats.engine, `seed ${seed}`).toBe('dense');
  }
});

test('quotas that cross keep their proof under a large penalty of keep', () => {
  const random = seededRandom(3);
  const statuses = listOf(12, () => {
    const request = {
      matrix: matrixOf(6, 9, () => random()),
      rowLoad: 2,
      colLoad: { max: 2 },
      colAttributes: { a: listOf(9, (col) => `a${col % 3}`), b: listOf(9, (col) => `b${col >> 1}`) },
      quotas: ['a', 'b'].map((cols) => ({ cols, each: true, max: 1 })),
    };
    const pairs = listOf(6, (row) => [
      [row, below(random, 4)],
      [row, 4 + below(random, 5)],
    ]).flat();
    const [small, large] = [100, 1e9].map((penalty) => solve({ ...request, keep: { pairs, penalty } }));
    expect(valuesOf(large)).toBeCloseTo(valuesOf(small), 9);
    if (small.status === 'optimal') expect(large.status).toBe('optimal');
    return large.status;
  });
  expect(statuses).toContain('optimal');
});

test.each([{}, { type: 'pairing', size: 'full' }])(
  'a gain of 1e18 that cannot be had is named, with %j',
  (fields) => {
    const block = (at: number) => [
      [at, at + 4, 0.7],
      [at, at + 5, 0.1],
      [at + 1, at + 4, 0.2],
      [at + 1, at + 5, 0.4],
    ];
    const edges = [...block(0), ...block(2), [0, 6, 1e18]].map(([a, b, value]) => [`v${a}`, `v${b}`, value]);
    const request = { edges, objective: 'max', ...fields };
    expect(() => (fields.type ? pair : solve)(request)).toThrow(
      errorWith('numeric_range', /1e\+18, at \w+ "v0", \w+ "v6"/),
    );
  },
);
