import { build } from 'esbuild';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { resolveRequest } from '../../src/formats/resolve/index.js';
import { problemFromObject } from '../../src/formats/schema.js';
import { MatchproofError } from '../../src/model/errors.js';
import { problemSchema } from '../../src/model/request.js';
import { context, gridOf, limited, read, refusal, tableOf } from './support.js';

const matrix = [
  [1, 2],
  [3, 4],
];
const named = { matrix, rows: ['a', 'b'], cols: ['x', 'y'] };
const resolve = (request: unknown) => problemFromObject(request, { ...context, asStated: true });
const points = (metric: string, rows: number[][], cols = rows) => ({ points: { metric, rows, cols } });

describe('defaults', () => {
  test.each([
    [{}, 'min', 'full'],
    [{ type: 'max-weight' }, 'max', 'any'],
    [{ type: 'max-weight', limit: 2, rowLoad: 1 }, 'max', 'any'],
    [{ objective: 'max' }, 'max', 'full'],
    [{ colPenalty: 0, limit: 2, rowLoad: 1 }, 'min', 'any'],
    [{ rowLoad: 2, limit: 2 }, 'min', 'maximum'],
    [{ colLoad: { min: 0 } }, 'min', 'maximum'],
    [{ colLoad: { max: 3 } }, 'min', 'full'],
    [{ size: 1, rowPenalty: 1 }, 'min', 1],
  ])('%j means the objective %s and the size %s', (fields, objective, size) => {
    expect(resolve({ matrix, ...fields })).toMatchObject({
      objective,
      size,
      algorithm: 'auto',
      trace: false,
    });
  });

  test('a route picks the defaults, and type may not contradict it', async () => {
    const onRoute = (request: object) =>
      problemFromObject({ matrix, ...request }, { ...context, route: 'max-weight' });
    expect(onRoute({})).toMatchObject({ objective: 'max', size: 'any' });
    expect(await refusal(() => onRoute({ type: 'assignment', objective: 'min' }))).toContain(
      'contradicts /v1/max-weight',
    );
  });
});

describe('ends and ids', () => {
  test('ids are numbered as they first appear, and each side has its own', () => {
    const edges = [
      ['b', 'b', 1],
      ['a', 'c', 0],
      ['b', 'a', -2],
    ];
    expect(tableOf(resolve({ edges }))).toEqual({
      rows: ['b', 'a'],
      cols: ['b', 'c', 'a'],
      grid: [
        [1, null, -2],
        [null, 0, null],
      ],
    });
  });

  test('with a list of ids, a number is an index and a string is an id', () => {
    const problem = resolve({
      rows: ['1', '0'],
      cols: 3,
      edges: [
        [0, 2, 5],
        ['0', 0, 6],
      ],
    });
    expect(gridOf(problem)).toEqual([
      [null, null, 5],
      [6, null, null],
    ]);
  });

  test('edges in any order become rows sorted by column', () => {
    const ends = fc.uniqueArray(fc.tuple(fc.nat(6), fc.nat(6)), { selector: String, maxLength: 49 });
    fc.assert(
      fc.property(ends, (pairs) => {
        const edges = pairs.map(([row, col]) => [row, col, 7 * row + col]);
        const sorted = edges.map((edge) => edge[2]).sort((a, b) => a - b);
        const { values } = resolve({ rows: 7, cols: 7, edges });
        expect([...values.values]).toEqual(sorted);
        expect([...values.cols]).toEqual(sorted.map((value) => value % 7));
        expect([...values.rowStart]).toEqual(
          Array.from({ length: 8 }, (_, row) => sorted.filter((value) => value < 7 * row).length),
        );
      }),
    );
  });

  test('locked and forbidden pairs come out sorted and distinct', () => {
    const { locked, forbidden } = resolve({
      ...named,
      locked: [
        ['b', 'x'],
        [0, 1],
        [1, 0],
      ],
      forbidden: [['a', 'x']],
    });
    expect([[...locked.rows], [...locked.cols], [...forbidden.rows], [...forbidden.cols]]).toEqual([
      [0, 1],
      [1, 0],
      [0],
      [0],
    ]);
  });

  test('an empty matrix takes its columns from cols', () => {
    expect(resolve({ matrix: [], cols: ['x'] }).cols).toEqual({ count: 1, ids: ['x'] });
    expect(gridOf(resolve({ matrix: [[], []] }))).toEqual([[], []]);
  });

  test('a caller in the same process may pass typed arrays, and infinity for a pair that is not allowed', () => {
    expect(gridOf(resolve({ matrix: [Float32Array.of(1, Infinity), [Infinity, 2]] }))).toEqual([
      [1, null],
      [null, 2],
    ]);
    expect(gridOf(resolve({ matrix: Int32Array.of(1, 2, 3, 4), rows: ['a', 'b'], cols: 2 }))).toEqual(matrix);
  });
});

describe('amounts', () => {
  test('an amount is a number, a list, or a default with exceptions by id', () => {
    const { rows, cols } = resolve({
      ...named,
      rowLoad: { min: [0, 1], max: { default: 3, byId: { b: 2 } } },
      colLoad: { byId: { y: 2 } },
      colPenalty: -0.5,
    });
    expect(
      [rows.minLoad, rows.maxLoad, cols.minLoad, cols.maxLoad, cols.penalty].map((list) => [...list]),
    ).toEqual([
      [0, 1],
      [3, 2],
      [0, 2],
      [1, 2],
      [-0.5, -0.5],
    ]);
  });

  test('ids that are also names of object properties work like any other', async () => {
    const text =
      '{"matrix": [[1], [2], [3]], "rows": ["__proto__", "constructor", "toString"], "rowPenalty": {"default": 1, "byId": {"__proto__": 5}}}';
    for (const problem of [await read(text), resolve(JSON.parse(text))])
      expect([...problem.rows.penalty]).toEqual([5, 1, 1]);
  });
});

describe('a warm start', () => {
  const earlier = {
    rows: ['gone', 'b', 'a'],
    pairs: [
      { row: 0, col: 0 },
      { row: 1, col: 0 },
      { row: 2, col: 1, rowId: 'a' },
      { row: 1, col: 9 },
      'junk',
    ],
    certificate: { rowDuals: [1, 2, 3], colDuals: ['x', 5, 6], sizeDual: 7 },
  };

  test('is aligned by id where both have ids, else by index, and what does not fit is left out', () => {
    const { pairs, rowDuals, colDuals, sizeDual } = resolve({ ...named, warmStart: earlier }).warmStart;
    expect([[...pairs.rows], [...pairs.cols], [...rowDuals], [...colDuals], sizeDual]).toEqual([
      [0, 1],
      [1, 0],
      [3, 2],
      [Number.NaN, 5],
      7,
    ]);
  });

  test('from an infeasible answer is no hint', () => {
    expect(resolve({ matrix, warmStart: { ...earlier, status: 'infeasible' } }).warmStart).toBeUndefined();
  });
});

const REFUSED: [object, string][] = [
  [{}, 'invalid_input: A problem needs exactly one of matrix, edges and points, but this one has none'],
  [{ matrix, edges: [] }, 'has matrix and edges'],
  [{ matrix, row_load: 2 }, 'unknown field "row_load". Did you mean "rowLoad"?'],
  [JSON.parse('{"matrix": [], "__proto__": {}}'), 'unknown field "__proto__"'],
  [{ matrix, costs: 1 }, 'Did you mean "matrix"?'],
  [
    { matrix, size: 'all' },
    'size is the string "all", but must be "full", "maximum", "any" or a whole number',
  ],
  [{ matrix, size: -1 }, 'size is -1'],
  [{ matrix, timeLimitMs: 0 }, 'timeLimitMs is 0, but must be above 0'],
  [{ matrix, limit: 2 }, 'ambiguous_input: limit: A limit can be meant in two ways'],
  [{ matrix, limit: 2, objective: 'max' }, 'rowPenalty=-2'],
  [{ matrix: [[1, 2], [3]] }, 'matrix[1] has 1 value, but matrix[0] has 2'],
  [{ matrix: [[1], [2], []] }, 'matrix[2] has 0 values'],
  [{ matrix: [[], [1]] }, 'matrix[1] has 1 value, but matrix[0] has 0'],
  [
    {
      matrix: [
        [1, 2],
        [3, '4'],
      ],
    },
    'matrix[1][1] is the string "4"',
  ],
  [{ matrix: [[1, [2]]] }, 'matrix[0][1] is a list'],
  [{ matrix: [1, 2] }, 'matrix[0] is 1, but must be a list'],
  [{ matrix, rows: 3 }, '"rows" gives 3 rows, but the matrix has 2'],
  [{ matrix, cols: ['x', 'x'] }, 'cols[1] repeats the id "x" of cols[0]'],
  [{ matrix, rows: ['a', ''] }, 'rows[1] is empty'],
  [{ matrix, rows: ['a', '\ud800'] }, 'well-formed Unicode'],
  [{ matrix, rows: ['a', 'b'.repeat(1025)] }, 'at most 1024'],
  [{ matrix, rows: [7, 8] }, 'rows[0] is 7, but must be an id'],
  [
    {
      edges: [
        [0, 0, 1],
        [1, 1, 1],
        [0, 0, 2],
      ],
    },
    'row 0 and column 0 is listed twice: at edges[0] and at edges[2]',
  ],
  [
    {
      edges: [
        [0, 0, 1],
        ['a', 0, 1],
      ],
    },
    'edges[0][0] is an index (a number), but edges[1][0] is an id',
  ],
  [{ edges: [[0, 1, 1]] }, 'ambiguous_input: edges: The edges use column 1 but not column 0'],
  [{ edges: [[5e12, 0, 1]] }, 'ambiguous_input: edges: The edges use row 5000000000000'],
  [{ edges: [[2 ** 32, 0, 1]], rows: 2 }, 'edges[0][0] is the index 4294967296, but the problem has 2 rows'],
  [{ edges: [[0.5, 0, 1]] }, 'edges[0][0] is 0.5'],
  [{ edges: [[0, -1, 1]] }, 'edges[0][1] is -1'],
  [{ edges: [[0, 0, null]] }, 'edges[0][2] is null'],
  [
    {
      edges: [
        [0, 0, 1],
        [1, 1],
      ],
    },
    'edges[1] is a list of 2 items, but must be [row, col, value]',
  ],
  [{ edges: [['a', 0, 1]], rows: 1 }, 'the rows have no ids'],
  [{ edges: [['A', 0, 1]], rows: ['a'] }, 'edges[0][0] names the row "A", but no row has that id'],
  [
    { rows: 1e9, cols: 1e9, edges: [] },
    'too_large: The problem has 1000000000 rows, and the limit is 2000000',
  ],
  [{ matrix, rowLoad: { min: 2 } }, 'row 0 has a min of 2, above its max of 1, the default'],
  [{ ...named, colLoad: { min: [0, 3], max: 2 } }, 'column "y" has a min of 3, above its max of 2'],
  [{ matrix, rowLoad: 1.5 }, 'rowLoad is 1.5'],
  [{ matrix, rowLoad: { max: 2 ** 31 } }, 'rowLoad.max is 2147483648'],
  [{ matrix, rowLoad: { mx: 2 } }, 'Did you mean "max"?'],
  [{ matrix, rowLoad: { max: 2, default: 1 } }, 'rowLoad has an unknown field "max"'],
  [{ matrix, rowPenalty: [1] }, 'rowPenalty has 1 number, but the problem has 2 rows'],
  [{ ...named, rowPenalty: { byId: { z: 1 } } }, 'rowPenalty.byId names the row "z"'],
  [
    { matrix: [[null]], locked: [[0, 0]] },
    'locked[0] is the pair of row 0 and column 0, which the matrix does not allow',
  ],
  [
    {
      edges: [
        [0, 0, 1],
        [1, 1, 1],
      ],
      locked: [
        [1, 1],
        [0, 1],
      ],
    },
    'locked[1] is the pair of row 0 and column 1, which is not among the edges',
  ],
  [
    {
      ...named,
      locked: [['a', 'y']],
      forbidden: [
        [1, 1],
        [0, 1],
      ],
    },
    'is also in forbidden',
  ],
  [{ matrix, forbidden: [[0, 2]] }, 'forbidden[0][1] is the index 2'],
  [{ matrix, warmStart: [] }, 'warmStart is a list'],
  [
    points('cosine', [
      [1, 0],
      [0, 0],
    ]),
    'points.rows[1] is a zero vector',
  ],
  [points('cosine', [[1e-200, 0]]), 'numeric_range: points.rows[0]'],
  [points('euclidean', [[1]], [[1e200]]), 'numeric_range: points.cols[0] has the coordinate 1e+200'],
  [points('iou', [[5, 5, 2, 9]]), 'points.rows[0] is an inverted box'],
  [points('iou', [[1, 2]]), 'iou needs [x1, y1, x2, y2]'],
  [points('haversine', [[151.2, -33.9]]), 'latitude first'],
  [points('euclidean', [[1, 2]], [[1]]), 'points.rows have 2 coordinates each, but points.cols have 1'],
  [points('euclidean', [[null]]), 'points.rows[0][0] is null'],
  [points('l2', [[1]]), 'points.metric is the string "l2"'],
];

test.each(REFUSED)(
  'a bad request gets the same message as an object and as bytes (%#)',
  async (request, message) => {
    expect(await refusal(() => resolve(request))).toContain(message);
    expect(await refusal(read(request))).toContain(message);
  },
);

test('NaN, and an infinity on the good side, are refused in a matrix in memory', async () => {
  expect(await refusal(() => resolve({ matrix: [Float64Array.of(1, Number.NaN)] }))).toContain(
    'matrix[0][1] is NaN',
  );
  expect(await refusal(() => resolve({ matrix: [[Infinity]], objective: 'max' }))).toContain(
    'matrix[0][0] is infinite',
  );
});

test('a size past a limit is refused before anything is allocated', async () => {
  const allocate = () => expect.unreachable();
  const attempt = (request: object, limits: object) =>
    refusal(() => problemFromObject(request, { ...limited(limits), allocate }));
  expect(await attempt({ matrix }, { cells: 3 })).toContain(
    'too_large: A 2 × 2 matrix has 4 cells, and the limit is 3',
  );
  expect(await attempt(points('manhattan', [[1], [2]]), { cells: 1 })).toContain('too_large');
  expect(
    await attempt(
      {
        edges: [
          [0, 0, 1],
          [1, 1, 1],
        ],
      },
      { edges: 1 },
    ),
  ).toContain('too_large');
  expect(
    await attempt(
      {
        edges: [
          ['a', 0, 1],
          ['b', 0, 1],
        ],
      },
      { vertices: 1 },
    ),
  ).toContain('too_large');
});

test('memory that the body does not pay for is reserved', () => {
  let reserved = 0;
  const control = { ...context.control, reserve: (bytes: number) => (reserved += bytes) };
  problemFromObject({ rows: 1e6, cols: 1e6, edges: [], rowPenalty: 1 }, { ...context, control });
  expect(reserved).toBeGreaterThanOrEqual(12e6);
});

test('without the schema, nothing is accepted that the schema refuses, and every failure is a clear one', () => {
  const fields = fc.constantFrom(...Object.keys(problemSchema.shape), 'other');
  const leaf = fc.constantFrom(0, 1, 2, -1, 0.5, 'a', 'x', 'max', 'full', '', null, true);
  const value = fc.anything({
    values: [leaf],
    key: fc.constantFrom('min', 'max', 'default', 'byId', 'a'),
    maxDepth: 2,
    maxKeys: 2,
  });
  let accepted = 0;
  fc.assert(
    fc.property(fields, value, (field, given) => {
      const request = { ...named, [field]: given };
      try {
        resolveRequest(request, context);
      } catch (error) {
        return error instanceof MatchproofError;
      }
      accepted++;
      return problemSchema.safeParse(request).success;
    }),
    { numRuns: 4000 },
  );
  expect(accepted).toBeGreaterThan(200);
});

test('the resolver bundles for a browser with no package', async () => {
  const { metafile } = await build({
    entryPoints: ['src/formats/resolve/index.ts'],
    bundle: true,
    write: false,
    metafile: true,
  });
  expect(
    Object.keys(metafile.inputs).filter((path) => !/^src\/(formats\/resolve|model)\//.test(path)),
  ).toEqual([]);
});
