import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { strFromU8, unzipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { InvalidProofError, MatchproofClient, ServiceError } from '../../src/client/index.js';
import * as library from '../../src/index.js';
import { useServer } from '../http/support.js';
import { forging, SQUARE } from './support.js';

const server = useServer({ MATCHPROOF_API_KEYS: 'tester:a-secret-of-some-length' });
const apiKey = 'a-secret-of-some-length';

/** A client, and the head of each frame that it sends. */
function watchedClient() {
  const heads = [];
  const watched: typeof fetch = (url, init) => {
    const frame = init.body instanceof Uint8Array && Buffer.from(init.body);
    heads.push(frame && JSON.parse(frame.toString('utf8', 16, 16 + frame.readUInt32LE(4))));
    return fetch(url, init);
  };
  return { client: new MatchproofClient({ url: server.url, apiKey, fetch: watched }), heads };
}

const CASES = readFileSync(new URL('../fixtures/cases/problems.ndjson', import.meta.url), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

describe('solve', () => {
  test.each(CASES)('gives what is expected of the case $name', async ({ problem, expect: expected }) => {
    const outcome = await watchedClient()
      .client.solve(problem)
      .catch((error) => error);
    expect(outcome).toMatchObject(expected.code ? { code: expected.code } : { status: expected.status });
    if ('total' in expected)
      expect(Math.abs(outcome.total - expected.total)).toBeLessThanOrEqual(outcome.tolerance);
  });

  /** The diagonal holds `least`, and all else `most`. */
  const square = (least, most) =>
    Array.from({ length: 32 }, (_, row) =>
      Array.from({ length: 32 }, (_, col) => (row === col ? least : most)),
    );

  test.each([
    ['u1', 0, 255],
    ['i1', -128, 127],
    ['u2', 1, 256],
    ['i2', -1, 128],
    ['i4', -1, 32_768],
    ['f4', 0.5, 2 ** 31],
    ['f4', 1, null],
    ['f8', 2 ** 24 + 1, null],
    ['f8', 0.1, 1],
    ['f8', 1, 1e300],
  ])('sends a matrix as %s where that holds %d and %s', async (dtype, least, most) => {
    const { client, heads } = watchedClient();
    const { pairs } = await client.solve({ matrix: square(least, most), size: 'maximum' });
    expect(pairs.map((pair) => pair.value)).toEqual(Array(32).fill(least));
    expect(heads[0].arrays.map((array) => array.dtype.slice(1))).toEqual([dtype]);
  });

  test('sends a flat typed array with ids', async () => {
    const { client } = watchedClient();
    const matrix = Float32Array.from([99, ...square(2, -Infinity).flat()]).subarray(1);
    const rows = Array.from({ length: 32 }, (_, row) => `é"${row}`);
    const answer = await client.solve({ matrix, rows, cols: 32, type: 'max-weight' });
    expect([answer.total, answer.pairs[0].rowId]).toEqual([64, 'é"0']);
  });

  test('sends points as two arrays', async () => {
    const { client, heads } = watchedClient();
    const rows = Array.from({ length: 300 }, (_, index) => [10 * index, 0]);
    const cols = rows.map(([x]) => Float64Array.of(x, 0.1));
    const answer = await client.solve({ points: { rows, cols, metric: 'manhattan' }, size: 2 });
    expect(answer.total).toBe(0.2);
    expect(heads[0].arrays.map(({ shape }) => `${shape}`)).toEqual(['300,2', '300,2']);
  });

  const many = (make) => Array.from({ length: 600 }, (_, index) => make(index));
  test.each([
    ['a pairing as a matrix', { type: 'pairing', matrix: square(0, 3), penalty: 2, limit: 1e21 }],
    [
      'a pairing as points',
      { type: 'pairing', points: { members: many((x) => [x, 0.5]), metric: 'euclidean' } },
    ],
    ['a small pairing', { type: 'pairing', points: { members: Float32Array.of(1, 2), metric: 'euclidean' } }],
    [
      'points on a line',
      { points: { rows: many((x) => x), cols: many((x) => 1 - x), metric: 'manhattan' }, limit: 'tightest' },
    ],
    [
      'single values',
      {
        matrix: square(0, null),
        pairLoad: 'unlimited',
        rowLoad: 2 ** 40,
        alternates: 2,
        onTimeLimit: 'best',
      },
    ],
    [
      'rules',
      {
        matrix: square(0, 1),
        limit: Float64Array.from({ length: 32 }, (_, row) => row),
        keep: { pairs: [[0, 1]], penalty: 1 },
        rowPenalty: { steps: [2, 1] },
        colAttributes: { team: Array(32).fill('red') },
        quotas: [{ cols: 'team', max: 9 }],
      },
    ],
    [
      'edges by ids that are digits',
      {
        edges: [
          ['7', '0', 1],
          ['5', '1', 2],
        ],
        forbidden: [['7', '0']],
        size: 'any',
      },
    ],
    [
      'edges that give ids as numbers',
      {
        edges: [
          [7, 3, 1],
          [5, 4, 2],
        ],
        ends: 'ids',
        locked: [[7, 3]],
      },
    ],
    [
      'the edges of a pairing',
      {
        type: 'pairing',
        edges: [
          ['b', 'a', 1],
          ['a', 'b', 1],
          ['c', 'a', 2],
        ],
        limit: 1,
      },
    ],
    ['no edges', { edges: [], rows: 2, cols: 1 }],
    ['no points', { points: { rows: [], cols: [[1, 2]], metric: 'euclidean' } }],
    ['typed edges', { edges: [Int32Array.of(0, 0, 7)] }],
  ])('the service understands %s as this process does', async (_name, problem) => {
    expect(await watchedClient().client.read(problem)).toEqual(await library.read(problem));
  });

  test('sends mixed rows and typed points', async () => {
    const { client } = watchedClient();
    const mixed = [Float64Array.of(Infinity, 2), Int8Array.of(3, 1), [null, null]];
    expect(await client.solve({ matrix: mixed })).toMatchObject({ total: 5, unmatchedRows: [2] });
    const points = {
      rows: [Float32Array.of(0, 0)],
      cols: [Float32Array.of(3, 4)],
      metric: 'euclidean' as const,
    };
    expect(await client.solve({ points })).toMatchObject({ total: 5 });
  });

  test.each([
    [0, 3],
    [2, 0],
    [1, 2],
  ])('sends a typed %i × %i matrix, alone or in a batch', async (rows, cols) => {
    const { client } = watchedClient();
    const problem = { matrix: new Float64Array(rows * cols), rows, cols };
    const answers = [await client.solve(problem), ...(await client.solveBatch([problem, problem]))];
    expect(answers).toMatchObject(Array(3).fill({ status: 'optimal', shape: [rows, cols] }));
  });

  test('refuses NaN, which JSON would turn into a pair that is not allowed, even with no check', async () => {
    const { client, heads } = watchedClient();
    await expect(client.solve({ matrix: [[1, Number.NaN]] }, { verify: false })).rejects.toThrow(
      'matrix[0][1]',
    );
    expect(heads).toEqual([]);
  });

  test('lets the caller reuse an array as soon as the call is made', async () => {
    const matrix = Float64Array.from(SQUARE.matrix.flat());
    const solving = watchedClient().client.solve({ matrix, rows: 3, cols: 3 });
    matrix.fill(0);
    expect(await solving).toMatchObject({ total: 5 });
  });

  test('refuses a forged answer, unless it is told not to check', async () => {
    const fetch = forging('/solve', (answer) => answer.certificate.rowDuals[0]--);
    const client = new MatchproofClient({ url: server.url, apiKey, fetch });
    await expect(client.solve(SQUARE)).rejects.toBeInstanceOf(InvalidProofError);
    expect(await client.solve(SQUARE, { verify: false })).toMatchObject({ total: 5 });
  });
});

describe('solveBatch', () => {
  test('puts the errors of both sides in their places', async () => {
    const problems = [
      SQUARE,
      { matrix: [[1], []] },
      { ...SQUARE, trace: true },
      { matrix: [[null]] },
      { edges: [['a', 'b', 2]] },
    ];
    const outcomes = await watchedClient().client.solveBatch(problems);
    expect(outcomes).toMatchObject([
      { total: 5 },
      { code: 'invalid_input' },
      { code: 'invalid_input' },
      { status: 'infeasible' },
      { total: 2 },
    ]);
    expect(await watchedClient().client.solveBatch([])).toEqual([]);
  });

  test('sends matrices as one array only where nothing but their cells differs', async () => {
    const { client, heads } = watchedClient();
    const [first, second] = [1, 10].map((scale) =>
      SQUARE.matrix.map((row) => Int32Array.from(row, (cell) => scale * cell)),
    );
    const totals = async (...problems: object[]) =>
      (await client.solveBatch(Array(60).fill(problems).flat())).slice(-2).map((answer) => answer.total);
    const objective = 'max';
    expect(await totals({ matrix: first }, { matrix: second })).toEqual([5, 50]);
    expect(await totals({ matrix: first, objective }, { matrix: second, objective })).toEqual([11, 110]);
    expect(await totals({ matrix: first }, { matrix: second, objective })).toEqual([5, 110]);
    expect(heads.map(({ arrays }) => arrays.length)).toEqual([1, 1, 120]);
  });

  test('refuses only the forged answer', async () => {
    const fetch = forging('/batch', ({ answers }) => answers[1].total--);
    const outcomes = await new MatchproofClient({ url: server.url, apiKey, fetch }).solveBatch([
      SQUARE,
      SQUARE,
    ]);
    expect(outcomes).toEqual([expect.objectContaining({ total: 5 }), expect.any(InvalidProofError)]);
  });
});

describe.each([
  ['the client', () => watchedClient().client],
  ['the library', () => library],
])('files, through %s', (_name, connect) => {
  const files = {
    data: 'paper,ann,bob\np1,1,5\np2,2,9\n',
    colTable: new TextEncoder().encode('name,max\nann,2\nbob,1\n'),
    forbidden: new Blob(['paper,reviewer\np1,ann\n']),
    options: { size: 'maximum', layout: 'matrix' },
  };

  test('read gives a problem that needs nothing else', async () => {
    const problem = await connect().read(files);
    expect(problem).toMatchObject({
      type: 'assignment',
      objective: 'min',
      size: 'maximum',
      forbidden: [['p1', 'ann']],
    });
    expect(library.solve(problem).total).toBe(7);
  });

  test('a bundle is checked alone', async () => {
    const bundle = await connect().bundle(files);
    expect([bundle.answer.total, library.verify(bundle).valid]).toEqual([7, true]);
    expect(library.verify({ ...bundle, problem: { ...bundle.problem, forbidden: [] } }).valid).toBe(false);
    expect((await connect().bundle(SQUARE)).problem.matrix).toEqual(SQUARE.matrix);
  });

  test("a workbook has the file's own words", async () => {
    const { 'xl/sharedStrings.xml': texts } = unzipSync(await connect().workbook(files));
    expect(strFromU8(texts)).toContain('<t>paper</t>');
  });

  test('a stable matching and a search are checked like any other answer', async () => {
    const stable = await connect().stable({
      matrix: [
        [1, 2],
        [1, 2],
      ],
      priority: [61, 78],
      colObjective: 'max',
    });
    expect([stable.status, stable.certificate.cutoffs]).toEqual(['stable', [78, 61]]);
    const sized = {
      edges: [
        ['a', 'x', 1],
        ['a', 'y', 5],
        ['b', 'x', 1],
        ['b', 'y', 2],
      ],
      rowDemand: [2.5, 1],
      colLoad: { max: 3 },
    };
    expect(await connect().solve(sized)).toMatchObject({ status: 'optimal', total: 3 });
  });

  test('an error carries its questions, whose choices settle them, and lists of pairs add up', async () => {
    const slipped = { ...files, forbidden: [files.forbidden, 'paper,reviewer\np2,bobb\n'] };
    const { questions } = await connect()
      .read(slipped)
      .catch((error) => error);
    expect(questions).toMatchObject([{ place: { part: 'forbidden', file: 2, line: 2 } }]);
    const options = library.withChoice(files.options, questions[0].choices[0].set);
    expect((await connect().read({ ...slipped, options })).forbidden).toEqual([
      ['p1', 'ann'],
      ['p2', 'bob'],
    ]);
    await expect(connect().read({ ...files, options: { sheet: 'x' } })).rejects.toMatchObject({
      fault: { place: { parameter: 'sheet' } },
    });
  });

  test('what JSON or a part would change is refused', async () => {
    await expect(connect().read({ ...files, options: { limit: Number.NaN } })).rejects.toThrow(
      'NaN at "limit"',
    );
    await expect(connect().read({ ...files, options: { aliases: new Map() } })).rejects.toThrow(
      'at "aliases"',
    );
    await expect(connect().read({ ...files, locked: [[0, 0]] })).rejects.toThrow('locked must be a Blob');
  });
});

test('a bundle of another problem is refused', async () => {
  const other = await library.bundle({ matrix: [[1]] });
  const fetch = forging('?bundle=true', (bundle) => Object.assign(bundle, other));
  const client = new MatchproofClient({ url: server.url, apiKey, fetch });
  await expect(client.bundle(SQUARE)).rejects.toBeInstanceOf(InvalidProofError);
});

test('every call refuses an option that it does not take, and sends nothing', async () => {
  const { client, heads } = watchedClient();
  const stray = { objective: 'max' };
  const calls = [
    [
      client,
      ['solve', 'pair', 'read', 'bundle', 'workbook', 'submitJob', 'openSession', 'simulate'],
      [
        {
          matrix: [
            [0, 1],
            [1, 0],
          ],
        },
      ],
    ],
    [client, ['solveBatch'], [[SQUARE]]],
    [client, ['jobs', 'sessions'], []],
    [client.job('j'), ['get', 'wait', 'workbook', 'cancel', 'delete'], []],
    [client.session('s'), ['arrive', 'stream', 'changeOffline'], [[]]],
    [client.session('s'), ['get', 'log', 'certificate', 'close', 'delete'], []],
  ];
  for (const [target, names, args] of calls)
    for (const name of names)
      await expect(async () => (await target[name](...args, stray)).next(), name).rejects.toThrow(
        'no option "objective"',
      );
  await expect(client.solve(SQUARE, { verify: 'no' })).rejects.toThrow('verify must be of the type boolean');
  expect(() => new MatchproofClient({ baseUrl: server.url })).toThrow('no option "baseUrl"');
  expect(() => new MatchproofClient(server.url)).toThrow('must be a plain object');
  expect(heads).toEqual([]);
});

describe('keys and URLs', () => {
  test('a wrong key is a ServiceError with the id of its request', async () => {
    const error = await new MatchproofClient({ url: server.url, apiKey: 'wrong' })
      .solve(SQUARE)
      .catch((e) => e);
    expect(error).toBeInstanceOf(ServiceError);
    expect(error).toMatchObject({ code: 'unauthorized', status: 401, requestId: expect.any(String) });
  });

  test('no secret shows in a logged client or in an error', () => {
    const client = new MatchproofClient({ url: server.url, apiKey });
    expect(inspect([client, client.session('s'), client.job('j')], { depth: null })).not.toContain(apiKey);
    expect(() => new MatchproofClient({ apiKey: 'sec\nret' })).toThrow(/^An API key holds printable/);
    for (const url of ['http://me:secret@127.0.0.1', 'me:secret@127.0.0.1', 'http://127.0.0.1/?key=secret'])
      expect(() => new MatchproofClient({ url })).toThrow(/^(?!.*secret).*URL/);
  });

  test('a URL with no scheme is refused, and one with a path keeps it', async () => {
    expect(() => new MatchproofClient({ url: 'localhost:8080' })).toThrow('is not a URL');
    await expect(new MatchproofClient({ url: `${server.url}/under` }).solve(SQUARE)).rejects.toThrow(
      '/under/v1/solve',
    );
  });
});
