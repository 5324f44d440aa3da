import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { afterAll, describe, expect, it } from 'vitest';
import { answerSchema } from '../../src/model/answer.js';
import { eventually } from '../support/eventually.js';
import {
  expectError,
  npyOf,
  openSocket,
  postHead,
  productMatrix,
  send,
  untilMetric,
  useServer,
} from './support.js';

const casesOf = (file: string) =>
  readFileSync(new URL(`../fixtures/cases/${file}`, import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

const server = useServer();
const solve = async (...request: Parameters<typeof server.post>) => (await server.post(...request)).json();
const small = productMatrix(3);
const large = productMatrix(300);

afterAll(async () => {
  expect(await server.metric('refused_certificates_total')).toBe(0);
});

describe('the solving routes', () => {
  // The plain solver runs on some that float64 cannot prove, so these have a server of their own.
  const own = useServer();

  it.each(casesOf('problems.ndjson'))(
    'answer "$name", on the event loop and in the pool',
    async ({ problem, expect: expected }) => {
      const path = problem.type === 'max-weight' ? '/v1/max-weight' : '/v1/assignment';
      // The padding makes a body too large to count as tiny.
      for (const padding of ['', ' '.repeat(100_000)]) {
        const answer = await (await own.post(path, JSON.stringify(problem) + padding)).json();
        if (expected.code) {
          expect(answer.code).toBe(expected.code);
          continue;
        }
        expect(answerSchema.parse(answer).status).toBe(expected.status);
        if (expected.status === 'optimal')
          expect(Math.abs(answer.total - expected.total)).toBeLessThanOrEqual(answer.tolerance);
        if (expected.pairs) expect(answer.pairs.map(({ row, col }) => [row, col])).toEqual(expected.pairs);
        expect(await (await own.post('/v1/verify', { problem, answer })).json()).toMatchObject({
          valid: true,
        });
      }
    },
  );

  it('take their defaults from the route', async () => {
    const problem = {
      matrix: [
        [1, -1],
        [-1, -2],
      ],
    };
    expect(await solve('/v1/assignment', problem)).toMatchObject({
      objective: 'min',
      size: 'full',
      total: -2,
    });
    expect(await solve('/v1/max-weight', problem)).toMatchObject({ objective: 'max', size: 'any', total: 1 });
    await expectError(
      server.post('/v1/assignment', { ...problem, type: 'max-weight' }),
      400,
      'invalid_input',
    );
  });

  it('give one total for a matrix as JSON, npy, CSV, gzip, multipart and chunks', async () => {
    const json = JSON.stringify({ matrix: large.matrix });
    const npy = npyOf([300, 300], large.matrix.flat());
    const form = new FormData();
    form.set('data', new Blob([npy]));
    form.set('options', '{"size": 300}');
    const pieces = Readable.toWeb(Readable.from(json.match(/.{1,7001}/g).map((piece) => Buffer.from(piece))));
    const responses = await Promise.all([
      server.post('/v1/assignment', json, { 'content-type': 'application/x-www-form-urlencoded' }),
      server.post('/v1/assignment', npy, { 'content-type': 'application/x-npy' }),
      server.post('/v1/assignment?header=false&index=false', large.matrix.join('\n'), {
        'content-type': 'text/csv',
      }),
      server.post('/v1/assignment', gzipSync(json), { 'content-encoding': 'gzip' }),
      server.post('/v1/assignment', form),
      fetch(`${server.url}/v1/assignment`, { method: 'POST', body: pieces, duplex: 'half' }),
    ]);
    const answers = await Promise.all(responses.map((response) => response.json()));
    expect(answers.map((answer) => answer.total ?? answer)).toEqual(responses.map(() => large.total));
  });

  it.each([
    ['text/csv', 'text/csv'],
    ['application/json;q=0.5, text/csv', 'text/csv'],
    ['text/csv;q=0.5, application/json', 'application/json'],
    ['text/csv;q=0', 'application/json'],
    ['*/*', 'application/json'],
  ])('answer Accept: %s with %s', async (accept, type) => {
    const response = await server.post('/v1/assignment', { edges: [['ann', 'pizza', 4]] }, { accept });
    expect(response.headers.get('content-type')).toContain(type);
    expect(await response.text()).toContain(type === 'text/csv' ? 'ann,pizza,4' : '"rowId":"ann"');
  });

  it('read the body of a client that offers HTTP/2', async () => {
    const headers = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
    const response = await send(server, '/v1/assignment', headers, JSON.stringify({ matrix: small.matrix }));
    expect((await response.json()).total).toBe(small.total);
  });
});

describe('bad input', () => {
  it.each([
    ['{"matrix": [[1, 2], [3]]}', 400, 'invalid_input', 'matrix[1]'],
    ['{"matrix": [[1, "2"]]}', 400, 'invalid_input', 'matrix[0][1]'],
    ['{"matrix": [[1, NaN]]}', 400, 'invalid_input', 'NaN'],
    ['{"matrix": [[1]], "objectiv": "max"}', 400, 'invalid_input', 'objectiv'],
    ['{"matrix": [[1], [2]], "rows": ["a", "a"]}', 400, 'invalid_input', 'rows[1]'],
    ['{"edges": [[0, 0, 1], [0, 0, 2]]}', 400, 'invalid_input', 'edges[1]'],
    ['{"rows": 1, "cols": 1, "edges": [[0, 5, 1]]}', 400, 'invalid_input', 'edges[0]'],
    ['{"matrix": [[1, 2], [3,', 400, 'invalid_input', 'line 1'],
    ['{"rows": 1e9, "cols": 1e9, "edges": []}', 413, 'too_large', 'rows'],
    ['', 400, 'invalid_input', 'empty'],
  ])('%s is refused, naming the place', async (body, status, code, place) => {
    const response = server.post('/v1/assignment', body, { 'content-type': 'application/json' });
    expect(await expectError(response, status, code)).toContain(place);
  });

  it('nested a million deep is refused, and the service carries on', async () => {
    await expectError(server.post('/v1/assignment', `{"warmStart":${'['.repeat(1e6)}`), 400, 'invalid_input');
    expect((await solve('/v1/assignment', { matrix: large.matrix })).total).toBe(large.total);
  });

  it('in the URL or the headers is a problem document too', async () => {
    await expectError(server.get('/v1/assignment'), 405, 'method_not_allowed');
    await expectError(server.get('/v1/jobs/%zz'), 400, 'invalid_input');
    expect(await expectError(server.get('/v1/jobs?cursr=1'), 400, 'invalid_input')).toContain(
      'mean "cursor"',
    );
    await expectError(
      server.post('/v1/assignment', '{}', { 'content-type': 'nonsense' }),
      415,
      'unsupported_format',
    );
    const { received, closed } = openSocket(server, 'HELLO\r\n\r\n');
    await closed;
    expect(received()).toMatch(/^HTTP\/1.1 400 .*"code":"invalid_input"/s);
  });
});

describe('/v1/verify', () => {
  it.each(casesOf('forgeries.ndjson'))('refuses "$name" with a reason', async ({ problem, answer }) => {
    expect(await solve('/v1/verify', { problem, answer })).toMatchObject({
      valid: false,
      reason: expect.any(String),
    });
  });

  it('takes the problem as a file', async () => {
    const npy = npyOf([3, 3], small.matrix.flat());
    const form = new FormData();
    form.set('data', new Blob([npy]));
    form.set('answer', JSON.stringify(await solve('/v1/assignment', npy)));
    expect(await solve('/v1/verify', form)).toEqual({ valid: true, gap: 0, tolerance: 0 });
    expect(await solve('/v1/verify?objective=max', form)).toMatchObject({ valid: false });
  });
});

describe('/v1/batch', () => {
  it('answers in order, with an error in the place of each problem that fails', async () => {
    const problems: unknown[] = Array.from({ length: 50 }, (_, index) => ({ matrix: [[index]] }));
    problems[7] = { matrix: [[1], []] };
    problems[8] = {
      matrix: [
        [1e308, null],
        [null, 1e308],
      ],
    };
    problems[9] = { matrix: large.matrix, timeLimitMs: 1 };
    const { answers } = await solve('/v1/batch', { problems });
    const expected: unknown[] = problems.map((_, index) => index);
    expected.splice(7, 3, 'invalid_input', 'numeric_range', 'time_limit');
    expect(answers.map((answer) => answer.total ?? answer.error.code)).toEqual(expected);
  });

  it('takes a 3-D npy, and no problems at all', async () => {
    const { answers } = await solve('/v1/batch?objective=max', npyOf([3, 1, 2], [1, 2, 4, 3, 5, 6]));
    expect(answers.map(({ total }) => total)).toEqual([2, 4, 6]);
    expect(await solve('/v1/batch', { problems: [] })).toEqual({ answers: [] });
  });

  describe('with a large npy', () => {
    const count = 2000;
    const cells = Float64Array.from({ length: count * 100 }, (_, cell) => Math.floor(cell / 100));
    cells[100 * 1234 + 56] = Number.NaN;
    const stack = npyOf([count, 10, 10], cells);

    it.each(['', '?timeLimitMs=100000'])('keeps the order of answers and errors %s', async (query) => {
      const { answers } = await solve(`/v1/batch${query}`, stack);
      const expected: unknown[] = Array.from({ length: count }, (_, index) => 10 * index);
      expected[1234] = 'invalid_input';
      expect(answers.map((answer) => answer.total ?? answer.error.code)).toEqual(expected);
    });

    it('solves during the upload, and gives all memory back if that is cut off', async () => {
      const solved = await server.metric('solve_duration_seconds_count');
      const { socket } = openSocket(server, postHead(stack.length).replace('assignment', 'batch'));
      socket.write(stack.subarray(0, stack.length / 2));
      await eventually(async () =>
        expect(await server.metric('solve_duration_seconds_count')).toBeGreaterThan(solved),
      );
      expect(await server.metric('memory_reserved_bytes')).toBeGreaterThan(0);
      socket.destroy();
      await untilMetric(server, 'memory_reserved_bytes', 0);
    });
  });
});

describe('observation', () => {
  it('keeps a proxy’s request id in the response and the log, unless it is odd', async () => {
    const response = await server.post('/v1/assignment', {}, { 'x-request-id': 'trace-17' });
    expect((await response.json()).requestId).toBe('trace-17');
    await eventually(() => expect(server.output()).toMatch(/"reqId":"trace-17".*"status":400/));
    const odd = await server.get('/healthz', { 'x-request-id': '"><script>' });
    expect(odd.headers.get('x-request-id')).toMatch(/^[\da-f-]+$/);
  });

  it('counts each solve and check, whether tiny or not', async () => {
    const names = ['solve_duration_seconds_count', 'check_duration_seconds_count'];
    const counts = () => Promise.all(names.map(server.metric));
    const before = await counts();
    await solve('/v1/assignment', { matrix: small.matrix });
    await solve('/v1/assignment', { matrix: large.matrix });
    expect(await counts()).toEqual(before.map((count) => count + 2));
    expect(await (await server.get('/metrics')).text()).toMatch(
      /http_request_duration_seconds_count\{.*route="\/v1\/assignment",status="200"/,
    );
  });

  it('reports the pool and the store', async () => {
    expect(await (await server.get('/readyz')).json()).toEqual({
      status: 'ready',
      pool: { workers: 2, busy: 0, queued: 0 },
      store: { kind: 'sqlite', available: true },
    });
  });
});

describe('an npy so large that it is freed while it is read', () => {
  // One row fewer than columns, and one clear choice in each row.
  const [rowCount, colCount] = [4600, 4601];
  const cells = new Float64Array(rowCount * colCount).fill(9);
  for (let row = 0; row < rowCount; row++) cells[row * colCount + row + 1] = 1;

  it('gives its answer, at once and as a job', async () => {
    const npy = npyOf([rowCount, colCount], cells);
    const expected = { total: rowCount, unmatchedCols: [0] };
    expect(await solve('/v1/assignment', npy)).toMatchObject(expected);
    const { id } = await solve('/v1/jobs', npy);
    await eventually(async () =>
      expect(await (await server.get(`/v1/jobs/${id}/answer`)).json()).toMatchObject(expected),
    );
  });

  it('still names a bad cell', async () => {
    const npy = npyOf([rowCount, colCount], cells.with(3000 * colCount + 7, Number.NaN));
    expect(await expectError(server.post('/v1/assignment', npy), 400, 'invalid_input')).toContain(
      'matrix[3000][7]',
    );
  });
});
