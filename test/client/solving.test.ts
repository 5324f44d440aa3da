import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { InvalidProofError, MatchproofClient, ServiceError } from '../../src/client/index.js';
import { useServer } from '../http/support.js';
import { forging, SQUARE } from './support.js';

const server = useServer({ MATCHPROOF_API_KEYS: 'tester:a-secret-of-some-length' });
const apiKey = 'a-secret-of-some-length';

/** A client, and the content type of each request that it makes. */
function watchedClient() {
  const types: (string | undefined)[] = [];
  const watched: typeof fetch = (url, init) => {
    const request = new Request(url, init);
    types.push(request.headers.get('content-type')?.split(';')[0]);
    return fetch(request);
  };
  return { client: new MatchproofClient({ url: server.url, apiKey, fetch: watched }), types };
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

  const KINDS = [
    Float64Array,
    Float32Array,
    Int32Array,
    Uint32Array,
    Int16Array,
    Uint16Array,
    Int8Array,
    Uint8Array,
  ];
  test.each(KINDS.map((Kind) => [Kind.name, Kind]))('sends rows of %s as an npy', async (_name, Kind) => {
    const { client, types } = watchedClient();
    const all = Kind.from([99, ...SQUARE.matrix.flat()]);
    const matrix = [1, 4, 7].map((start) => all.subarray(start, start + 3));
    expect(await client.solve({ matrix })).toMatchObject({ total: 5 });
    expect(types).toEqual(['application/x-npy']);
  });

  test('sends a flat typed array with other fields as multipart', async () => {
    const { client, types } = watchedClient();
    const matrix = Float64Array.of(4, -Infinity, 3, 2, 0.5, 5);
    const answer = await client.solve({ matrix, rows: ['é"', 'b'], cols: 3, type: 'max-weight' });
    expect(answer).toMatchObject({ total: 9, pairs: [{ rowId: 'é"', col: 0 }, { col: 2 }] });
    expect(types).toEqual(['multipart/form-data']);
  });

  test('sends mixed rows and typed points as JSON', async () => {
    const { client, types } = watchedClient();
    const mixed = [Float64Array.of(Infinity, 2), Int8Array.of(3, 1), [null, null]];
    expect(await client.solve({ matrix: mixed })).toMatchObject({ total: 5, unmatchedRows: [2] });
    const points = {
      rows: [Float32Array.of(0, 0)],
      cols: [Float32Array.of(3, 4)],
      metric: 'euclidean' as const,
    };
    expect(await client.solve({ points })).toMatchObject({ total: 5 });
    expect(types).toEqual(['application/json', 'application/json']);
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
    const { client, types } = watchedClient();
    await expect(client.solve({ matrix: [[1, Number.NaN]] }, { verify: false })).rejects.toThrow(
      'matrix[0][1]',
    );
    expect(types).toEqual([]);
  });

  test('lets the caller reuse an array as soon as the call is made', async () => {
    const matrix = Float64Array.from(SQUARE.matrix.flat());
    const solving = watchedClient().client.solve({ matrix, rows: 3, cols: 3 });
    matrix.fill(0);
    expect(await solving).toMatchObject({ total: 5 });
  });

  test('refuses a forged answer, unless it is told not to check', async () => {
    const fetch = forging('/assignment', (answer) => answer.certificate.rowDuals[0]--);
    const client = new MatchproofClient({ url: server.url, apiKey, fetch });
    await expect(client.solve(SQUARE)).rejects.toBeInstanceOf(InvalidProofError);
    expect(await client.solve(SQUARE, { verify: false })).toMatchObject({ total: 5 });
  });
});

describe('solveBatch', () => {
  test('puts the errors of both sides in their places', async () => {
    const problems = [SQUARE, { matrix: [[1], []] }, { ...SQUARE, trace: true }, { matrix: [[null]] }];
    const outcomes = await watchedClient().client.solveBatch(problems);
    expect(outcomes).toMatchObject([
      { total: 5 },
      { code: 'invalid_input' },
      { code: 'invalid_input' },
      { status: 'infeasible' },
    ]);
    expect(await watchedClient().client.solveBatch([])).toEqual([]);
  });

  test('sends typed matrices as one npy only where nothing but their cells differs', async () => {
    const { client, types } = watchedClient();
    const [first, second] = [1, 10].map((scale) =>
      SQUARE.matrix.map((row) => Int32Array.from(row, (cell) => scale * cell)),
    );
    const totals = async (...problems: object[]) =>
      (await client.solveBatch(problems)).map((answer) => answer.total);
    const objective = 'max';
    expect(await totals({ matrix: first }, { matrix: second })).toEqual([5, 50]);
    expect(await totals({ matrix: first, objective }, { matrix: second, objective })).toEqual([11, 110]);
    expect(await totals({ matrix: first }, { matrix: second, objective })).toEqual([5, 110]);
    expect(types).toEqual(['application/x-npy', 'multipart/form-data', 'application/json']);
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
    expect(() => new MatchproofClient({ url: 'http://me:secret@127.0.0.1' })).toThrow(
      /^The URL may not hold a password/,
    );
  });

  test('a URL with no scheme is refused, and one with a path keeps it', async () => {
    expect(() => new MatchproofClient({ url: 'localhost:8080' })).toThrow('is not a URL');
    await expect(new MatchproofClient({ url: `${server.url}/under` }).solve(SQUARE)).rejects.toThrow(
      '/under/v1/assignment',
    );
  });
});
