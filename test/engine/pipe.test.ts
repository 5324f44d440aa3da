import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { solve } from '../../src/core.js';
import { answersOf, array, DTYPES, file, frame, grid, PIPE, startPipe } from '../support/frames.js';

let pipe: ReturnType<typeof startPipe>;
beforeAll(() => {
  pipe = startPipe();
});
afterAll(() => void pipe.child.kill());

const noise = (at: number) => (Math.imul(at + 1, 0x9e3779b1) >>> 7) % 101;
const cells = (rows: number, cols: number, from = 0) =>
  Array.from({ length: rows }, (_, row) =>
    Array.from({ length: cols }, (_, col) => noise(from + (row * cols + col) ** 2)),
  );
const SQUARE = [
  [4, 1],
  [2, 3],
];
const read = async (body: object) => JSON.parse((await pipe.ask({ task: 'read', body })).bytes.toString());

describe('a matrix', () => {
  // 131 × 127 takes several runs, the last of which is no whole number of vectors.
  it.each(DTYPES)('of %s is read cell for cell, in either order', async (dtype) => {
    const shift = /[if]/.test(dtype) ? 50 : 0;
    for (const [rows, cols] of [
      [131, 127],
      [6, 4],
    ]) {
      const matrix = cells(rows, cols).map((row) =>
        row.map((cell) => (dtype === '|b1' ? cell % 2 : cell - shift)),
      );
      const byColumns = matrix[0].flatMap((_, col) => matrix.map((row) => row[col]));
      expect((await read({ matrix: grid(dtype, matrix) })).matrix).toEqual(matrix);
      expect((await read({ matrix: array(dtype, byColumns, [rows, cols], 'F') })).matrix).toEqual(matrix);
    }
  });

  it('keeps integers past 32 bits, and refuses those that float64 would change', async () => {
    const matrix = [[2 ** 40, -(2 ** 31) - 1, 2 ** 31, -1]];
    expect((await read({ matrix: grid('<i8', matrix) })).matrix).toEqual(matrix);
    const { error } = await pipe.ask({ body: { matrix: grid('<i8', [[1, 2, 2n ** 60n + 1n, 4]]) } });
    expect(error.detail).toContain('matrix[0][2] is an integer that float64 cannot hold');
  });

  it.each(['<f4', '<f8'])(
    'of %s forbids by the infinity on the bad side, and by NaN on request',
    async (dtype) => {
      const matrix = (last: number) => grid(dtype, [[-Infinity, 1, last]]);
      expect((await read({ objective: 'max', matrix: matrix(-Infinity) })).matrix).toEqual([[null, 1, null]]);
      expect((await read({ type: 'max-weight', nan: 'forbid', matrix: matrix(NaN) })).matrix).toEqual([
        [null, 1, null],
      ]);
      for (const bad of [NaN, Infinity])
        expect((await pipe.ask({ body: { objective: 'max', matrix: matrix(bad) } })).error.detail).toContain(
          'matrix[0][2]',
        );
      expect((await pipe.ask({ body: { matrix: matrix(1) } })).error.detail).toContain('matrix[0][0]');
    },
  );
});

it('reads every array as the list that it stands for', async () => {
  const [rows, cols] = [['a', 'b', 'c'], 3];
  const asLists = await read({
    rows,
    cols,
    edges: [
      [0, 2, 1.5],
      [0, 0, 2],
      [2, 1, 3],
    ],
    colLoad: { max: [1, 2, 3] },
    rowPenalty: [5, 6, 7],
    limit: [9, 8, 7],
    locked: [[2, 1]],
    keep: {
      pairs: [
        [0, 0],
        [0, 2],
      ],
      penalty: 1,
    },
  });
  const [col, value] = [array('<i8', [2, 0, 1]), array('<f4', [1.5, 2, 3])];
  for (const ends of [{ row: array('|u1', [0, 0, 2]) }, { rowStart: array('<i4', [0, 2, 2, 3]) }]) {
    const asArrays = await read({
      rows,
      cols,
      edges: { ...ends, col, value },
      colLoad: { max: array('<i2', [1, 2, 3]) },
      rowPenalty: array('<f8', [5, 6, 7]),
      limit: array('<u4', [9, 8, 7]),
      locked: grid('<i8', [[2, 1]]),
      keep: {
        pairs: grid('<i4', [
          [0, 0],
          [0, 2],
        ]),
        penalty: 1,
      },
    });
    expect(asArrays).toEqual(asLists);
  }
  const points = { metric: 'euclidean', rows: grid('<f4', SQUARE), cols: grid('<i8', [[0, 1]]) };
  expect((await read({ points })).points).toEqual({ metric: 'euclidean', rows: SQUARE, cols: [[0, 1]] });
});

it('answers in arrays, which a warm start and a verification take back', async () => {
  const matrix = cells(3, 4);
  const problem = { matrix, rows: ['a', 'b', 'c'], size: 'maximum', alternates: 1 } as const;
  const expected = solve(problem);
  const { body } = await pipe.ask({ body: problem });
  const columns = (list, ...names) =>
    Object.fromEntries(names.map((name) => [name, list.map((entry) => entry[name])]));
  expect(body).toEqual({
    ...expected,
    pairs: columns(expected.pairs, 'row', 'col', 'value'),
    alternates: columns(expected.alternates, 'row', 'col', 'value', 'atLeast'),
    stats: expect.anything(),
  });

  const inArrays = (part) =>
    Object.fromEntries(
      Object.entries(part).map(([name, list]) => [name, Array.isArray(list) ? array('<f8', list) : list]),
    );
  const answer = {
    ...body,
    ...{
      pairs: inArrays(body.pairs),
      alternates: inArrays(body.alternates),
      certificate: inArrays(body.certificate),
    },
  };
  expect((await pipe.ask({ body: { ...problem, warmStart: answer } })).body.total).toBe(expected.total);
  const verdictOn = async (claim: object) => {
    const request = {
      task: 'verify',
      body: { problem: { ...problem, matrix: grid('|u1', matrix) }, answer: claim },
    };
    return JSON.parse((await pipe.ask(request)).bytes.toString()).valid;
  };
  expect([await verdictOn(answer), await verdictOn({ ...answer, total: body.total - 1 })]).toEqual([
    true,
    false,
  ]);
});

it('pairs members, counts repeated pairs, and proves a conflict', async () => {
  const points = { metric: 'euclidean', members: array('<f8', [0, 10, 1, 12, 30]) };
  expect((await pipe.ask({ body: { type: 'pairing', points } })).body).toMatchObject({
    pairs: { a: [0, 1], b: [2, 3], value: [1, 2] },
    unmatched: [4],
    certificate: { sets: { of: expect.any(Array) } },
  });
  const masses = { matrix: [[2]], rowLoad: 2 ** 40, colLoad: 2 ** 40, pairLoad: 'unlimited' };
  expect((await pipe.ask({ body: masses })).body.pairs.count).toEqual([2 ** 40]);
  expect((await pipe.ask({ body: { matrix: grid('<f8', [[Infinity]]) } })).body).toMatchObject({
    status: 'infeasible',
    conflict: { rows: [0] },
  });
});

it('reads a second number for each pair from arrays, as it does from JSON', async () => {
  const marks = [
    [1, 2],
    [null, 1],
  ];
  const asEdges = [
    [0, 0, 1],
    [0, 1, 2],
    [1, 1, 1],
  ];
  const columns = {
    row: array('<i4', [0, 0, 1]),
    col: array('<i4', [0, 1, 1]),
    value: array('|u1', [1, 2, 1]),
  };
  const readText = async (body: object) =>
    JSON.parse(
      (await pipe.ask({ task: 'read', files: [file('data', JSON.stringify(body))] })).bytes.toString(),
    );
  const stable = { type: 'stable', colObjective: 'max', draw: 'x' };
  const dense = await read({ ...stable, matrix: SQUARE, colValues: marks });
  expect(dense).toMatchObject({ matrix: SQUARE, colValues: marks });
  expect(await readText({ ...stable, matrix: SQUARE, colValues: marks })).toEqual(dense);
  expect(
    await read({
      ...stable,
      matrix: grid('<f8', SQUARE),
      colValues: grid('<f4', [
        [1, 2],
        [-Infinity, 1],
      ]),
    }),
  ).toEqual(dense);
  const sparse = await read({ ...stable, edges: asEdges, colValues: asEdges });
  expect(await readText({ ...stable, edges: asEdges, colValues: asEdges })).toEqual(sparse);
  expect(await read({ ...stable, edges: columns, colValues: columns })).toEqual(sparse);

  const sizes = { matrix: SQUARE, pairDemand: SQUARE, colLoad: { min: 2, max: 9, orNone: [true, false] } };
  const colLoad = { ...sizes.colLoad, orNone: array('|b1', [1, 0]) };
  expect(await read({ ...sizes, pairDemand: grid('<i8', SQUARE), colLoad })).toEqual(await read(sizes));
  const rules = (list, pairs) => ({
    matrix: SQUARE,
    rowAttributes: { age: list },
    colAttributes: { age: list },
    within: { age: 1 },
    whyNot: pairs,
  });
  expect(
    await read(
      rules(
        array('<f4', [20, 30]),
        grid('<i4', [
          [1, 1],
          [0, 0],
        ]),
      ),
    ),
  ).toEqual(
    await read(
      rules(
        [20, 30],
        [
          [1, 1],
          [0, 0],
        ],
      ),
    ),
  );
});

it('reads files, alone or beside arrays, and asks about them', async () => {
  const data = file('data', 'Name,pizza,sushi\nann,4,1\nbo,2,3\n');
  const banned = await pipe.ask({
    files: [data, file('forbidden', 'ann,sushi\n')],
    body: { layout: 'matrix' },
  });
  expect(banned.body).toMatchObject({ total: 7, rows: ['ann', 'bo'] });
  const body = { rows: ['ann', 'bo'], cols: ['pizza', 'sushi'], matrix: grid('<f8', SQUARE) };
  expect((await pipe.ask({ files: [file('forbidden', 'ann,sushi\n')], body })).body.total).toBe(7);
  const edges = [
    ['ann', 'pizza', 4],
    ['ann', 'sushi', 1],
    ['bo', 'pizza', 2],
    ['bo', 'sushi', 3],
  ];
  expect((await pipe.ask({ files: [file('forbidden', 'ann,sushi\n')], body: { edges } })).body.total).toBe(7);
  const { error } = await pipe.ask({ files: [file('forbidden', 'anne,sushi\n')], body });
  expect(error.questions[0].choices[0].set).toEqual({ aliases: { anne: 'ann' } });
});

it('sends a table beside its answer, and a bundle in arrays', async () => {
  const body = {
    matrix: grid('<f8', [
      [4, Infinity],
      [2, 3],
    ]),
  };
  const csv = await pipe.ask({ accept: 'csv', body });
  expect(csv).toMatchObject({ format: 'csv', status: 'optimal', body: { total: 7 } });
  expect(csv.bytes.toString()).toContain('1,1,3');
  expect((await pipe.ask({ accept: 'xlsx', body })).bytes.toString('latin1', 0, 2)).toBe('PK');
  expect((await pipe.ask({ body: { ...body, bundle: true } })).body).toMatchObject({
    problem: { objective: 'min', matrix: [4, Infinity, 2, 3] },
    answer: { total: 7, pairs: { col: [0, 1] } },
  });
});

it('solves quotas that cross, on the thread of HiGHS', async () => {
  const rowAttributes = { a: ['x', 'x', 'y', 'y'], b: ['x', 'y', 'x', 'y'] };
  const quotas = ['a', 'b'].map((rows) => ({ rows, each: true, max: 1 }));
  const matrix = [
    [0, 1],
    [0, 2],
    [0, 4],
    [0, 8],
  ];
  expect(
    (await pipe.ask({ body: { matrix, rowLoad: 1, colLoad: 2, rowAttributes, quotas } })).body.total,
  ).toBe(6);
});

describe('a batch', () => {
  const batch = async (body: object, threads = 1) => {
    const frames = await pipe.exchange(frame({ task: 'batch', threads, body }));
    const answers = answersOf(frames);
    expect(frames.at(-1)).toEqual({ body: { count: answers.length } });
    return answers;
  };
  const expectedFor = (problem) => ({ ...solve(problem), stats: expect.anything() });

  it('of matrices has the answers of each, with arrays that hold for all', async () => {
    const matrices = Array.from({ length: 70 }, (_, at) => cells(3, 4, at));
    const matrix = array('<i2', matrices.flat(2), [70, 3, 4]);
    expect(await batch({ matrix })).toEqual(matrices.map((one) => expectedFor({ matrix: one })));
    const answers = await batch({ objective: 'max', forbidden: grid('<i4', [[0, 1]]), matrix });
    expect(answers).toEqual(
      matrices.map((one) => expectedFor({ objective: 'max', forbidden: [[0, 1]], matrix: one })),
    );
  });

  it('of problems has an error, a conflict or a pairing in its place', async () => {
    const problems = [
      { matrix: grid('|u1', SQUARE), colLoad: { max: array('|u1', [2, 0]) } },
      { matrix: grid('<f4', [[NaN]]) },
      { matrix: [[null]] },
      7,
      {
        type: 'pairing',
        edges: { row: array('<i4', [0]), col: array('<i4', [1]), value: array('<f8', [5]) },
      },
    ];
    expect(await batch({ problems })).toMatchObject([
      { total: 6 },
      { error: { code: expect.stringMatching(/_input/) } },
      { status: 'infeasible' },
      { error: { code: 'invalid_input' } },
      { pairs: [{ a: 0, b: 1 }] },
    ]);
    expect(await batch({ problems: [] })).toEqual([]);
  });

  it('has the same answers on several threads, which start only if they may', async () => {
    pipe.child.kill();
    pipe = startPipe();
    const count = 1500;
    const matrix = array('|u1', cells(count * 20, 20).flat(), [count, 20, 20]);
    const totals = async (threads: number) => (await batch({ matrix }, threads)).map(({ total }) => total);
    const threadCount = () =>
      Number(/Threads:\s+(\d+)/.exec(readFileSync(`/proc/${pipe.child.pid}/status`, 'utf8'))[1]);
    const alone = await totals(1);
    const before = process.platform === 'linux' && threadCount();
    for (let round = 0; round < 6; round++) expect(await totals(2)).toEqual(alone);
    if (before) expect(threadCount()).toBeGreaterThan(before);
  });
});

describe('a faulty frame', () => {
  const edges = (more: object) => ({
    rows: 2,
    cols: 2,
    edges: { col: array('<i4', [0]), value: array('<f8', [1]), ...more },
  });
  const withPath =
    (...path) =>
    (head) => ({ ...head, arrays: [{ ...head.arrays[0], path }] });
  const withEntry = (entry) => (head) => ({ ...head, arrays: [{ ...head.arrays[0], ...entry }] });
  const large = { matrix: grid('<f8', cells(200, 200)) };
  const list = { matrix: SQUARE, rowPenalty: array('<f8', [1, 2]) };

  it.each([
    ['objectiv', { ...large, objectiv: 'max' }],
    ['task', large, (head) => ({ ...head, task: 'fly' })],
    ['their shapes need', large, withEntry({ shape: [200, 199] })],
    ['arrays[0].dtype', large, withEntry({ dtype: '>f8' })],
    ['two dimensions', large, withEntry({ shape: [40_000] })],
    ['where none belongs', list, withPath('task')],
    ['nothing to hold it', list, withPath('body', '__proto__', 'objective')],
    ['nothing to hold it', list, withPath('body', '__proto__')],
    ['given twice', { ...list, size: 1 }, withPath('body', 'size')],
    ['edges.row[0] is -1', edges({ row: array('<i4', [-1]) })],
    ['edges.row[0] is 0.5', edges({ row: array('<f4', [0.5]) })],
    ['the index 2', edges({ row: array('<i4', [2]) })],
    ['one length', edges({ row: array('<i4', [0, 1]) })],
    ['must rise', edges({ rowStart: array('<i4', [0, 2, 1]) })],
    ['edges[0][2]', edges({ row: array('<i4', [0]), value: array('<f8', [NaN]) })],
    ['two columns', { matrix: SQUARE, forbidden: array('<i4', [0, 1]) }],
    ['rowPenalty[1]', { matrix: SQUARE, rowPenalty: array('<f8', [1, NaN]) }],
    ['delimiter', { ...large, delimiter: 'comma' }],
  ])('is refused with "%s", and the next request is answered', async (message, body, change = undefined) => {
    const [{ error }] = await pipe.exchange(frame({ task: 'solve', body }, change));
    expect(error).toMatchObject({ status: 400, detail: expect.stringContaining(message) });
    expect((await pipe.ask({ body: { matrix: SQUARE } })).body.total).toBe(3);
  });
});

describe('the process', () => {
  const product = Array.from({ length: 1500 ** 2 }, (_, at) => (at % 1500) * Math.floor(at / 1500));
  const endless = frame({
    task: 'solve',
    body: { algorithm: 'hungarian', matrix: array('<i4', product, [1500, 1500]) },
  });

  it('ends when its input does', async () => {
    const { child } = startPipe();
    child.stdin.end();
    expect(await once(child, 'exit')).toEqual([0, null]);
  });

  it('shows progress, and ends in mid-solve when nobody reads it', async () => {
    const { child, next } = startPipe();
    onTestFinished(() => void child.kill('SIGKILL'));
    child.stdin.write(endless);
    expect(await next()).toEqual({ progress: expect.any(Number) });
    child.stdout.destroy();
    await once(child, 'exit');
  });

  it('ends in mid-solve when its parent is killed, though others hold its pipes', async () => {
    const parent = spawn('sh', ['-c', `exec 3<&0; "${process.execPath}" "${PIPE}" <&3 & wait`], {
      stdio: 'pipe',
    });
    parent.stdin.write(endless);
    let output = '';
    parent.stdout.setEncoding('latin1').on('data', (text) => (output += text));
    await vi.waitFor(() => expect(output).toContain('progress'), { timeout: 60_000 });
    parent.kill('SIGKILL');
    await once(parent.stdout, 'end');
    expect(output).not.toContain('"body"');
  });
});
