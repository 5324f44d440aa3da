import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { jobSchema } from '../../src/model/job.js';
import { eventually } from '../support/eventually.js';
import { describeOnBothStores } from '../support/stores.js';
import {
  answerOn,
  expectError,
  follow,
  heldProblem,
  jobOn,
  remove,
  SHORT_LEASE,
  SQUARE,
  serveOn,
  submit,
  untilJob,
} from './support.js';

const SHEET = 'courier,pizza,"su,shi",soup\nänn,4,1,7\nbo,2,3,8\n';
const JSON_TYPE = { 'content-type': 'application/json' };
const CSV_TYPE = { 'content-type': 'text/csv' };

function form(sheet = SHEET) {
  const data = new FormData();
  data.set('options', '{"objective": "max"}');
  data.set('data', new Blob([sheet]), 'costs.csv');
  return data;
}

/** Past the size that is read before it is stored, and of several chunks. */
const padded = (json: string) => json + ' '.repeat(1_500_000);

describeOnBothStores('jobs', (newPlace) => {
  it('gives for every kind of body what the synchronous route gives, errors too', async () => {
    const server = await serveOn(await newPlace());
    const good = [
      [SQUARE],
      [{ matrix: [[null]] }],
      [SHEET, CSV_TYPE, '?objective=max'],
      [form()],
      [gzipSync(JSON.stringify(SQUARE)), { ...JSON_TYPE, 'content-encoding': 'gzip' }],
      [padded(JSON.stringify({ ...SQUARE, rows: ['\0', "'; --", '__proto__'] })), JSON_TYPE],
    ];
    for (const [body, headers, query = ''] of good) {
      const id = await submit(server, body, headers, query);
      const { stats, ...expected } = await (
        await server.post(`/v1/assignment${query}`, body, headers)
      ).json();
      expect(expected.certificate).toBeDefined();
      expect(await answerOn(server, id)).toEqual({ ...expected, stats: expect.any(Object) });

      const csv = await server.get(`/v1/jobs/${id}/answer`, { accept: 'text/csv' });
      const direct = await server.post(`/v1/assignment${query}`, body, { ...headers, accept: 'text/csv' });
      expect(csv.headers.get('content-type')).toBe(direct.headers.get('content-type'));
      expect([csv, direct].map(({ headers }) => headers.get('matchproof-status'))).toEqual([
        expected.status,
        expected.status,
      ]);
      expect(await csv.text()).toBe(await direct.text());
    }

    for (const body of ['', '{"matrix": [[1, "\\u0000"]]}', '{"matrx": []}']) {
      const { detail } = await expectError(
        server.post('/v1/assignment', body, JSON_TYPE),
        400,
        'invalid_input',
      );
      const refusal = await expectError(server.post('/v1/jobs', body, JSON_TYPE), 400, 'invalid_input');
      expect(refusal.detail).toBe(detail);
    }
    const large = padded('{"matrix": [[1, "\\u0000"]]}');
    const { detail } = await expectError(
      server.post('/v1/assignment', large, JSON_TYPE),
      400,
      'invalid_input',
    );
    const id = await submit(server, large, JSON_TYPE);
    await untilJob(server, id, { state: 'failed', attempts: 1, error: { status: 400, detail } });
    expect((await expectError(server.get(`/v1/jobs/${id}/answer`), 400, 'invalid_input')).detail).toBe(
      detail,
    );

    const unclear = padded(JSON.stringify({ ...SQUARE, limit: 3 }));
    const { questions } = await expectError(server.post('/v1/assignment', unclear), 400, 'ambiguous_input');
    expect(questions[0].choices.length).toBeGreaterThan(1);
    const asking = await submit(server, unclear, JSON_TYPE);
    expect(jobSchema.parse(await untilJob(server, asking, { state: 'failed' })).error.questions).toEqual(
      questions,
    );
    for (const pending of [server.get(`/v1/jobs/${asking}/answer`), server.post('/v1/jobs', unclear.trim())])
      expect((await expectError(pending, 400, 'ambiguous_input')).questions).toEqual(questions);
    const { answers } = await (await server.post('/v1/batch', `{"problems": [${unclear}]}`)).json();
    expect(answers[0].error.questions).toEqual(questions);
  });

  it('keeps an answer until it is fetched, and refuses new jobs rather than drop it', async () => {
    const server = await serveOn(await newPlace(), {
      MATCHPROOF_JOB_TTL_SECONDS: '1',
      MATCHPROOF_MAX_JOB_STORAGE_MB: '1',
    });
    const traceId = '4bf92f3577b34da6a3ce929d0e0e4736';
    const headers = { 'x-request-id': 'monday', traceparent: `00-${traceId}-00f067aa0ba902b7-01` };
    const fetched = await submit(server, SQUARE, headers);
    // The answer to each of these takes more than half of the space.
    const wide = { rows: 1, cols: 40_000, edges: [[0, 0, 1]] };
    const large = await submit(server, wide);
    await untilJob(server, large, { state: 'succeeded' });
    const { error } = await untilJob(server, await submit(server, wide), { state: 'failed' });
    expect(error).toMatchObject({ code: 'too_large', detail: expect.stringContaining('delete some jobs') });
    expect((await fetch(`${server.url}/v1/jobs/${large}/answer`, { method: 'HEAD' })).status).toBe(200);
    await answerOn(server, fetched);
    await eventually(() => expectError(server.get(`/v1/jobs/${fetched}`), 404, 'not_found'));
    expect(await jobOn(server, large)).not.toHaveProperty('expiresAt');
    const halfTheSpace = JSON.stringify(wide).padEnd(2 ** 19);
    await expectError(server.post('/v1/jobs', halfTheSpace), 429, 'rate_limited');
    expect((await answerOn(server, large)).total).toBe(1);
    await remove(server, large);
    expect((await answerOn(server, await submit(server, halfTheSpace))).total).toBe(1);
    const lines = server
      .output()
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(lines).toContainEqual(expect.objectContaining({ reqId: 'monday', traceId, job: fetched }));
  });

  it('takes a job from queued to deleted, with events, heartbeats and cancellation', async () => {
    const server = await serveOn(await newPlace(), { MATCHPROOF_HEARTBEAT_MS: '50' });
    const [stuck, held] = [heldProblem(), heldProblem()];
    const response = await server.post('/v1/jobs', stuck.problem);
    const first = jobSchema.parse(await response.json());
    expect(response.headers.get('location')).toBe(`/v1/jobs/${first.id}`);
    expect(first).toMatchObject({ state: 'queued', progress: 0, attempts: 0 });
    await untilJob(server, first.id, { state: 'running' });
    const [unwanted, late, second] = [
      await submit(server, SQUARE),
      await submit(server, { ...SQUARE, timeLimitMs: 1 }),
      await submit(server, held.problem),
    ];
    expect(await server.metric('open_jobs')).toBe(4);
    await expectError(server.get(`/v1/jobs/${first.id}/answer`), 409, 'conflict');
    await expectError(remove(server, first.id), 409, 'conflict');
    // The one job worker is held, and synchronous requests still have theirs.
    expect((await server.post('/v1/assignment', { ...SQUARE, algorithm: 'hungarian' })).status).toBe(200);

    const stream = follow(await server.get(`/v1/jobs/${second}/events`));
    await eventually(() => expect(stream.text()).toContain(': heartbeat\n\n'));
    for (const id of [unwanted, first.id])
      expect(await (await server.post(`/v1/jobs/${id}/cancel`)).json()).toMatchObject({ state: 'cancelled' });
    await eventually(() => expect(stream.events().at(-1).state).toBe('running'));
    held.release();
    const events = await stream.ended;
    expect(events[0]).toMatchObject({ name: 'progress', state: 'queued' });
    expect(events.at(-1)).toMatchObject({ name: 'succeeded', progress: 1 });
    expect(await follow(await server.get(`/v1/jobs/${second}/events`)).ended).toEqual([events.at(-1)]);

    expect(await jobOn(server, unwanted)).toMatchObject({ state: 'cancelled', attempts: 0 });
    await untilJob(server, late, { state: 'failed', error: { code: 'time_limit' } });
    await expectError(server.get(`/v1/jobs/${first.id}/answer`), 409, 'conflict');
    expect(await (await server.post(`/v1/jobs/${second}/cancel`)).json()).toMatchObject({
      state: 'succeeded',
    });
    expect((await remove(server, second)).status).toBe(204);
    await expectError(server.get(`/v1/jobs/${second}`), 404, 'not_found');
    await expectError(server.get('/v1/jobs/a%00b/events'), 404, 'not_found');
    expect(server.output()).not.toMatch(/"level":[456]0/);
  });

  it('makes one job for a key, pages, and keeps owners and their quotas apart', async () => {
    const server = await serveOn(await newPlace(), {
      MATCHPROOF_API_KEYS: 'ann:secret-of-ann-0123456789,bob:secret-of-bob-0123456789',
      MATCHPROOF_MAX_OPEN_JOBS: '3',
      MATCHPROOF_MAX_JOB_STORAGE_MB: '2',
    });
    const [ann, bob] = ['ann', 'bob'].map((name) => ({
      authorization: `Bearer secret-of-${name}-0123456789`,
    }));
    const key = { 'idempotency-key': 'monday' };
    const held = await submit(server, heldProblem().problem, ann);
    await untilJob(server, held, { state: 'running' }, ann);

    const ids = await Promise.all([1, 2, 3, 4].map(() => submit(server, form(), { ...ann, ...key })));
    expect(new Set(ids).size).toBe(1);
    await expectError(
      server.post('/v1/jobs', form(`${SHEET}cy,1,1,1\n`), { ...ann, ...key }),
      409,
      'conflict',
    );
    await expectError(server.post('/v1/jobs?size=1', form(), { ...ann, ...key }), 409, 'conflict');
    const third = await submit(server, SQUARE, ann);
    expect((await expectError(server.post('/v1/jobs', SQUARE, ann), 429, 'rate_limited')).retryAfter).toBe(
      '1',
    );
    expect(await submit(server, form(), { ...ann, ...key })).toBe(ids[0]);

    const large = padded(JSON.stringify(SQUARE));
    const bobs = await submit(server, large, { ...bob, ...key, ...JSON_TYPE });
    await expectError(server.post('/v1/jobs', large, bob), 429, 'rate_limited');
    await expectError(server.post('/v1/jobs', padded(large), bob), 413, 'too_large');
    await server.post(`/v1/jobs/${bobs}/cancel`, undefined, bob);
    await submit(server, large, { ...bob, ...JSON_TYPE });

    for (const path of ['', '/answer', '/events'])
      await expectError(server.get(`/v1/jobs/${held}${path}`, bob), 404, 'not_found');
    await expectError(server.post(`/v1/jobs/${held}/cancel`, undefined, bob), 404, 'not_found');
    await expectError(remove(server, bobs, ann), 404, 'not_found');

    const page = await (await server.get('/v1/jobs?limit=2', ann)).json();
    const rest = await (await server.get(`/v1/jobs?limit=2&cursor=${page.next}`, ann)).json();
    expect([...page.items, ...rest.items].map(({ id }) => id)).toEqual([third, ids[0], held]);
    expect(rest.next).toBeNull();
    await expectError(server.get('/v1/jobs?cursor=nonsense', ann), 400, 'invalid_input');
  });

  it('fails a job that kills its worker three times, and goes on to the next', async () => {
    const server = await serveOn(await newPlace());
    const id = await submit(server, { ...SQUARE, rows: ['crash-the-worker', 'b', 'c'] });
    const next = await submit(server, SQUARE);
    const { error } = await untilJob(server, id, { state: 'failed', attempts: 3 });
    expect(error).toMatchObject({ code: 'internal', detail: expect.stringContaining('died 3 times') });
    expect(await server.metric('worker_deaths_total')).toBe(3);
    expect((await answerOn(server, next)).total).toBe(5);
  });

  it('runs a job again after kill -9, and counts no death for a hand-back on SIGTERM', async () => {
    const place = await newPlace();
    const { problem, release } = heldProblem();
    let server = await serveOn(place, SHORT_LEASE);
    const id = await submit(server, problem);
    const waiting = await submit(server, SQUARE);
    for (const [index, signal] of ['SIGKILL', 'SIGTERM', 'SIGKILL'].entries()) {
      await untilJob(server, id, { state: 'running', attempts: index + 1 });
      const stream = signal === 'SIGTERM' && follow(await server.get(`/v1/jobs/${id}/events`));
      expect(await server.stop(signal)).toBe(signal === 'SIGTERM' ? 0 : null);
      if (stream) expect((await stream.ended).at(-1).name).toBe('progress');
      server = await serveOn(place, SHORT_LEASE);
    }
    release();
    expect((await answerOn(server, id)).total).toBe(5);
    expect((await answerOn(server, waiting)).total).toBe(5);
  });
});
