import readWorkbook from 'read-excel-file/node';
import { describe, expect, it } from 'vitest';
import { WORKBOOK_TYPE } from '../../src/formats/answer/lines.js';
import { answerOn, submit, untilJob } from '../jobs/support.js';
import { decode, FRAME_TYPE } from '../support/frames.js';
import { expectError, npyOf, productMatrix, untilMetric, useServer } from './support.js';

const server = useServer();
const CSV = { accept: 'text/csv' };
const WORKBOOK = { accept: WORKBOOK_TYPE };
const SHEET = ',pizza,sushi\nann,4,1\nbo,2,3\ncy,9,\n';
const SINGLE = { matrix: [[3]] };

const json = async (pending: Promise<Response>) => (await pending).json();

/** Each takes a body, a query and the headers of the request for the answer. */
const WAYS = {
  'a route': (body, query = '', headers = {}) => server.post(`/v1/assignment${query}`, body, headers),
  async 'a job'(body, query = '', headers = {}) {
    const id = await submit(server, body, {}, query);
    await untilJob(server, id, { state: 'succeeded' });
    return server.get(`/v1/jobs/${id}/answer`, headers);
  },
};

describe.each(Object.entries(WAYS))('%s', (_name, ask) => {
  it('makes a bundle that verifies alone, and no longer once its problem is changed', async () => {
    const bundle = await json(ask(SHEET, '?bundle=true&objective=max'));
    expect(bundle).toMatchObject({
      problem: { objective: 'max', rows: ['ann', 'bo', 'cy'] },
      answer: { total: 12 },
    });
    expect(await json(server.post('/v1/verify', bundle))).toMatchObject({ valid: true });
    bundle.problem.matrix[0][0] = 40;
    expect(await json(server.post('/v1/verify', bundle))).toMatchObject({ valid: false });
  });

  it('lists who has no pair in a CSV, unless asked not to', async () => {
    const pairs = 'row,col,value\r\nann,sushi,1\r\nbo,pizza,2\r\n';
    expect(await (await ask(SHEET, '?unmatched=false', CSV)).text()).toBe(pairs);
    expect(await (await ask(SHEET, '', CSV)).text()).toBe(`${pairs}cy,,\r\n`);
  });

  it('answers with a workbook', async () => {
    const response = await ask(SHEET, '', WORKBOOK);
    expect(response.headers.get('content-type')).toBe(WORKBOOK_TYPE);
    const [{ data }] = await readWorkbook(Buffer.from(await response.arrayBuffer()));
    expect(data.slice(1)).toEqual([
      ['ann', 'sushi', 1],
      ['bo', 'pizza', 2],
    ]);
    await untilMetric(server, 'memory_reserved_bytes', 0);
  });

  it.each([{}, CSV, WORKBOOK])('has its status in a header (%j)', async (accept) => {
    expect((await ask({ matrix: [[null]] }, '', accept)).headers.get('matchproof-status')).toBe('infeasible');
    expect((await ask(SHEET, '', accept)).headers.get('matchproof-status')).toBe('optimal');
  });
});

it('a bundle cannot be a table', async () => {
  for (const body of [SHEET, SINGLE])
    await expectError(server.post('/v1/assignment?bundle=true', body, CSV), 400, 'invalid_input');
});

it('a job’s answer can be fetched otherwise than it was submitted, as far as it was kept', async () => {
  const [plain, bundled] = [
    await submit(server, SHEET, {}, '?unmatched=false'),
    await submit(server, SHEET, {}, '?bundle=true&unmatched=true'),
  ];
  for (const id of [plain, bundled]) await untilJob(server, id, { state: 'succeeded' });
  expect(await (await server.get(`/v1/jobs/${plain}/answer?unmatched=true`, CSV)).text()).toContain('cy,,');
  expect(await (await server.get(`/v1/jobs/${bundled}/answer?unmatched=false`, CSV)).text()).not.toContain(
    'cy',
  );
  expect(await json(server.get(`/v1/jobs/${bundled}/answer?bundle=false`))).toMatchObject({ total: 3 });
  expect(await expectError(server.get(`/v1/jobs/${plain}/answer?bundle=true`), 409, 'conflict')).toContain(
    'bundle=true',
  );
});

it('a job’s key tells a retry from a form with another side table or parameter', async () => {
  const post = (capacity: number, query = '') => {
    const form = new FormData();
    form.set('data', new Blob([SHEET]));
    form.set('colTable', new Blob([`id,max\npizza,${capacity}\nsushi,1\n`]));
    return server.post(`/v1/jobs${query}`, form, { 'idempotency-key': 'tables' });
  };
  const { id } = await json(post(2));
  expect(await json(post(2))).toMatchObject({ id });
  for (const other of [post(3), post(2, '?unmatched=true')]) await expectError(other, 409, 'conflict');
});

it('a batch has bundles in the place of its answers', async () => {
  const response = await server.post('/v1/batch?bundle=true', {
    problems: [SINGLE, {}, { matrix: [[5]] }],
  });
  const [first, second, third] = (await response.json()).answers;
  expect([first.answer.total, second.error.code, third.problem.matrix]).toEqual([3, 'invalid_input', [[5]]]);
  expect(await json(server.post('/v1/verify', first))).toMatchObject({ valid: true });
});

it('a stable matching and a search go through a batch, a job and a bundle, and verify', async () => {
  const matrix = [
    [1, 2],
    [1, 3],
  ];
  const problems = [
    { type: 'stable', matrix, priority: [71, 85], colObjective: 'max' },
    { matrix, rowDemand: [20, 12.5], colLoad: { max: 30 } },
    { matrix, goals: ['most-best'], draw: 'x', whyNot: [[1, 1]] },
  ];
  const { answers } = await json(server.post('/v1/batch?bundle=true', { problems }));
  expect(answers.map(({ answer }) => [answer.status, answer.total])).toEqual([
    ['stable', 3],
    ['optimal', 3],
    ['optimal', 3],
  ]);
  for (const [at, problem] of problems.entries()) {
    const { stats, ...expected } = answers[at].answer;
    expect(await json(server.post('/v1/verify', answers[at]))).toMatchObject({ valid: true });
    expect(await answerOn(server, await submit(server, problem))).toMatchObject(expected);
    const { body } = decode(
      Buffer.from(await (await server.post('/v1/solve', problem, { accept: FRAME_TYPE })).arrayBuffer()),
    );
    expect(body.certificate).toEqual(expected.certificate);
  }
});

it('counts each entry into the exact solver by its reason', async () => {
  const { stats } = await json(
    server.post('/v1/assignment', {
      matrix: [
        [1e308, -1e308],
        [-1e308, 1e308],
      ],
      size: 1,
    }),
  );
  const entries = Object.entries(stats.work).filter(([name]) => name.startsWith('exact.'));
  expect(entries).not.toEqual([]);
  const metrics = await (await server.get('/metrics')).text();
  for (const [name, count] of entries)
    expect(metrics).toContain(`matchproof_exact_solves_total{reason="${name.slice(6)}"} ${count}`);
});

describe('/v1/read', () => {
  it('spells out a file and its flags', async () => {
    expect(await json(server.post('/v1/read?type=max-weight&colMax=2', SHEET))).toEqual({
      type: 'max-weight',
      objective: 'max',
      size: 'any',
      rows: ['ann', 'bo', 'cy'],
      cols: ['pizza', 'sushi'],
      colLoad: { max: 2 },
      matrix: [
        [4, 1],
        [2, 3],
        [9, null],
      ],
    });
  });

  it('gives a large problem that solves to the same total', async () => {
    const { matrix, total } = productMatrix(400);
    const text = await (await server.post('/v1/read', npyOf([400, 400], matrix.flat()))).text();
    expect(await json(server.post('/v1/assignment', text))).toMatchObject({ total });
    await untilMetric(server, 'memory_reserved_bytes', 0);
  });

  it('refuses what the solving routes refuse', async () => {
    await expectError(server.post('/v1/read', { matrix: [[1], []] }), 400, 'invalid_input');
  });
});
