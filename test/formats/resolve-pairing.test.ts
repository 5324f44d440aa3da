import { describe, expect, test } from 'vitest';
import { JsonReader } from '../../src/formats/json/reader.js';
import { readProblemFields } from '../../src/formats/json/request.js';
import { resolveAny } from '../../src/formats/resolve/index.js';
import { asOneGroup } from '../../src/formats/resolve/pairing.js';
import { MATRIX, packTable } from '../../src/formats/resolve/table.js';
import { problemFromObject } from '../../src/formats/schema.js';
import { context, gridOf, limited, refusal } from './support.js';

const fromJson = (request, within) => {
  const json = new JsonReader(Buffer.from(JSON.stringify(request)), 'The body', within.control);
  return problemFromObject(readProblemFields(json, within), within);
};
const grid = ({ members, values }) => gridOf({ rows: members, cols: members, values });
const _ = null;
const SYMMETRIC = [
  [_, 1, 2],
  [1, _, _],
  [2, _, _],
];

describe.each([
  ['an object', resolveAny],
  ['JSON', fromJson],
])('a pairing from %s', (_name, read) => {
  const resolve = (fields, within = context) => read({ ...fields, type: 'pairing' }, within);

  test.each([
    [
      [
        [0, 1, 2],
        [1, 0, _],
        [2, _, 7],
      ],
    ],
    [
      [
        [0, 1, 2],
        [_, 0, _],
        [_, _, 0],
      ],
    ],
    [
      [
        [_, _, _],
        [1, _, _],
        [2, _, _],
      ],
    ],
  ])('%j is made symmetric, with no diagonal', (matrix) => {
    const problem = resolve({ matrix });
    expect(grid(problem)).toEqual(SYMMETRIC);
    expect(problem).toMatchObject({ objective: 'min', size: 'maximum', members: { count: 3 } });
  });

  test('a triangle larger than a tile is mirrored whole', () => {
    const square = (value) =>
      Array.from({ length: 150 }, (_, a) => Array.from({ length: 150 }, (_, b) => value(a, b)));
    const matrix = square((a, b) => (a > b ? 1000 * a + b : null));
    expect(grid(resolve({ matrix }))).toEqual(square((a, b) => matrix[a][b] ?? matrix[b][a]));
  });

  test('edges name members as they first appear, and hold each pair once', () => {
    const problem = resolve({
      edges: [
        ['cy', 'al', 1],
        ['bo', 'cy', 2],
        ['al', 'cy', 1],
      ],
      locked: [['bo', 'cy']],
      forbidden: [
        ['bo', 'al'],
        ['al', 'al'],
      ],
      penalty: { default: 1, byId: { al: 5 } },
      limit: 3,
    });
    expect(problem.members).toEqual({ count: 3, ids: ['cy', 'al', 'bo'], penalty: Float64Array.of(1, 5, 1) });
    expect(grid(problem)).toEqual([
      [_, 1, 2],
      [_, _, _],
      [_, _, _],
    ]);
    expect(problem.locked).toEqual({ rows: Int32Array.of(0), cols: Int32Array.of(2) });
    expect(problem.forbidden).toEqual({ rows: Int32Array.of(1), cols: Int32Array.of(2) });
    expect(problem).toMatchObject({ size: 'maximum', limit: 3 });
  });

  test('indices are counted over both ends', () => {
    expect(
      resolve({
        edges: [
          [0, 1, 5],
          [3, 2, 5],
        ],
      }).members,
    ).toEqual({ count: 4 });
  });

  test('points are one array', () => {
    const { values } = resolve({
      points: {
        members: [
          [0, 1],
          [2, 3],
        ],
        metric: 'manhattan',
      },
    });
    expect(values.rows).toBe(values.cols);
    expect([values.dimension, ...values.rows]).toEqual([2, 0, 1, 2, 3]);
  });

  test.each([
    [
      {
        matrix: [
          [0, 1],
          [2, 0],
        ],
        members: ['al', 'bo'],
      },
      'member "al" and member "bo" is 1 at matrix[0][1], but 2 at matrix[1][0]',
    ],
    [
      {
        matrix: [
          [0, 1, 2],
          [1, 0, 3],
          [2, _, 0],
        ],
      },
      'is 3 at matrix[1][2], but not allowed at matrix[2][1]',
    ],
    [{ matrix: [[0, 1]] }, 'has 1 row and 2 columns'],
    [{ matrix: SYMMETRIC, members: 2 }, '"members" gives 2 members, but the matrix has 3'],
    [
      {
        edges: [
          [0, 1, 1],
          [1, 1, 1],
        ],
      },
      'edges[1] pairs member 1 with itself',
    ],
    [
      {
        edges: [
          [0, 1, 1],
          [1, 0, 2],
        ],
      },
      'is 1 at edges[0], but 2 at edges[1]',
    ],
    [
      {
        edges: [
          [0, 1, 1],
          [1, 0, 1],
          [1, 0, 2],
        ],
      },
      'listed twice: at edges[1] and at edges[2]',
    ],
    [{ edges: [['al', 1, 1]] }, 'edges[0][1] is an index (a number), but edges[0][0] is an id'],
    [{ edges: [[1, 2, 1]] }, 'ambiguous_input: edges: The edges use member 2 but not member 0'],
    [{ edges: [['al', 'cy', 1]], members: ['al', 'bo'] }, 'edges[0][1] names the member "cy"'],
    [{ edges: [[0, 2, 1]], members: 2 }, 'the problem has 2 members'],
    [{ matrix: SYMMETRIC, locked: [[1, 1]] }, 'locked[0] pairs member 1 with itself'],
    [{ matrix: SYMMETRIC, locked: [[1, 0]], forbidden: [[0, 1]] }, 'is also in forbidden'],
    [{ matrix: SYMMETRIC, rows: 3 }, 'unknown field "rows"'],
    [{ matrix: SYMMETRIC, limit: 'tightest' }, 'limit is the string "tightest"'],
    [{ points: { rows: [1], cols: [2], metric: 'euclidean' } }, 'points has an unknown field "rows"'],
    [{ edges: [], members: 3e6 }, 'too_large: The problem has 3000000 members'],
  ])('refuses %j', async (fields, words) => {
    expect(await refusal(() => resolve(fields))).toContain(words);
  });

  test('the limit on members counts both ends together', async () => {
    const edges = [
      ['a', 'b', 1],
      ['c', 'd', 1],
    ];
    expect(await refusal(() => resolve({ edges }, limited({ vertices: 3 })))).toContain('has 4 members');
  });

  test('the route and the type must agree', async () => {
    const matrix = SYMMETRIC;
    expect(read({ matrix }, { ...context, route: 'pairing' }).members).toEqual({ count: 3 });
    expect(await refusal(() => resolve({ matrix }, { ...context, route: 'assignment' }))).toContain(
      'use /v1/pairing',
    );
    expect(
      await refusal(() => read({ matrix, type: 'max-weight' }, { ...context, route: 'pairing' })),
    ).toContain('contradicts');
    expect(await refusal(() => read({ matrix, members: 3 }, context))).toContain('set type to "pairing"');
  });
});

test("a file's columns are put in the order of its rows", async () => {
  const matrix = packTable(
    [
      [2, _, 1],
      [_, 1, _],
      [_, 2, _],
    ],
    MATRIX,
    'min',
    context,
  );
  const group = asOneGroup({ matrix, rows: ['a', 'b', 'c'], cols: ['c', 'a', 'b'] });
  expect(grid(resolveAny({ ...group, type: 'pairing' }, context))).toEqual(SYMMETRIC);
  expect(await refusal(() => asOneGroup({ matrix, rows: ['a', 'b', 'c'], cols: ['a', 'b', 'C'] }))).toContain(
    '"c" labels a row but no column',
  );
});
