import { describe, expect, it } from 'vitest';
import { eventually } from '../support/eventually.js';
import { faultyProblem, startServer, WITH_FAULTS } from '../support/server.js';
import {
  expectError,
  holdWorker,
  openSocket,
  ownServer,
  productMatrix,
  untilMetric,
  useServer,
} from './support.js';

const pooled = { matrix: [[3]], algorithm: 'hungarian' };
/** Many seconds of work for the textbook method, from a small body. */
const line = (count: number, from: number) => Array.from({ length: count }, (_, index) => [from + index]);
const endless = {
  points: { rows: line(1900, 0), cols: line(1900, 5000), metric: 'sqeuclidean' },
  algorithm: 'hungarian',
};

describe('one worker with a queue of one', () => {
  const server = useServer({
    ...WITH_FAULTS,
    MATCHPROOF_WORKERS: '1',
    MATCHPROOF_MAX_QUEUE: '1',
    MATCHPROOF_MEMORY_MB: '1024',
  });
  const expectRecovery = async () => {
    await untilMetric(server, 'busy_workers', 0);
    expect((await (await server.post('/v1/assignment', pooled)).json()).total).toBe(3);
    await untilMetric(server, 'memory_reserved_bytes', 0);
  };

  it.each([
    ['a solver', endless],
    ['a task that never looks up', faultyProblem('hold-the-worker')],
  ])('stops %s at the time limit, and when its client leaves', async (_what, problem) => {
    await expectError(server.post('/v1/assignment', { ...problem, timeLimitMs: 300 }), 422, 'time_limit');
    await expectRecovery();

    const leave = new AbortController();
    const response = fetch(`${server.url}/v1/assignment`, {
      method: 'POST',
      body: JSON.stringify(problem),
      signal: leave.signal,
    });
    await untilMetric(server, 'busy_workers', 1);
    leave.abort();
    await expect(response).rejects.toThrow();
    await expectRecovery();
    expect(await server.metric('worker_deaths_total')).toBe(0);
  });

  it('counts time in the queue against the limit', async () => {
    const held = await holdWorker(server);
    await expectError(server.post('/v1/assignment', { ...pooled, timeLimitMs: 50 }), 422, 'time_limit');
    held.release();
    expect((await held.response).status).toBe(200);
  });

  it('refuses when the queue is full, but still answers probes and what was queued', async () => {
    const held = await holdWorker(server);
    const queued = server.post('/v1/assignment', pooled);
    await untilMetric(server, 'queue_depth', 1);
    await expectError(server.post('/v1/assignment', pooled), 503, 'overloaded');
    await expectError(
      server.post('/v1/batch', { problems: [{ matrix: productMatrix(500).matrix }] }),
      503,
      'overloaded',
    );
    expect((await server.get('/healthz')).status).toBe(200);
    held.release();
    expect((await (await queued).json()).total).toBe(3);
  });

  it.each([
    ['crash-the-worker', 'died'],
    ['exhaust-the-worker', 'ran out of memory'],
  ])('loses only its own request to %s', async (id, reason) => {
    const deaths = await server.metric('worker_deaths_total');
    const padded = JSON.stringify(faultyProblem(id)) + ' '.repeat(1e6);
    const [fatal, other] = [server.post('/v1/assignment', padded), server.post('/v1/assignment', pooled)];
    expect(await expectError(fatal, 500, 'internal')).toContain(reason);
    expect((await other).status).toBe(200);
    expect(await server.metric('worker_deaths_total')).toBe(deaths + 1);
    await expectRecovery();
  });
});

describe('the process', () => {
  it('keeps synchronous requests going while a job runs', async () => {
    const server = await ownServer({ MATCHPROOF_WORKERS: '1' });
    const { id } = await (await server.post('/v1/jobs', endless)).json();
    const state = async () => (await (await server.get(`/v1/jobs/${id}`)).json()).state;
    await eventually(async () => expect(await state()).toBe('running'));
    expect((await server.post('/v1/assignment', pooled)).status).toBe(200);
    expect(await state()).toBe('running');
  });

  it('answers a request for the best so far while all workers are taken', async () => {
    const server = await ownServer({ ...WITH_FAULTS, MATCHPROOF_WORKERS: '1', MATCHPROOF_MEMORY_MB: '2048' });
    await holdWorker(server);
    const tick = { matrix: [[3]], timeLimitMs: 300 };
    await eventually(async () =>
      expect(
        await (await server.post('/v1/assignment', { ...tick, onTimeLimit: 'best' })).json(),
      ).toMatchObject({ total: 3 }),
    );
    await expectError(server.post('/v1/assignment', { ...pooled, ...tick }), 422, 'time_limit');
  });

  it('finishes what is in flight on SIGTERM, and then exits with 0 despite open connections', async () => {
    const server = await ownServer(WITH_FAULTS);
    const idle = openSocket(server, 'GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n');
    const silent = openSocket(server, '');
    await eventually(() => expect(idle.received()).toContain('"ok"'));
    const held = await holdWorker(server);
    const exited = server.stop();
    await Promise.all([idle.closed, silent.closed]);
    held.release();
    expect((await (await held.response).json()).total).toBe(1);
    expect(await exited).toBe(0);
    expect(server.output()).not.toContain('outlasted');
  });

  it('turns unready on SIGTERM, but serves on for the delay that a load balancer needs', async () => {
    const server = await ownServer({ MATCHPROOF_SHUTDOWN_DELAY_MS: '600000' });
    server.process.kill('SIGTERM');
    await eventually(async () => expect((await server.get('/readyz')).status).toBe(503));
    expect((await (await server.get('/readyz')).json()).status).toBe('draining');
    expect((await server.post('/v1/assignment', pooled)).status).toBe(200);
  });

  it('cuts off work that outlasts the shutdown timeout', async () => {
    const server = await ownServer({ ...WITH_FAULTS, MATCHPROOF_SHUTDOWN_TIMEOUT_MS: '200' });
    const held = await holdWorker(server);
    await server.stop();
    await expect(held.response).rejects.toThrow();
    expect(server.output()).toContain('outlasted');
  });

  it('does not start on a bad setting or a taken port, and only warns of an unknown setting', async () => {
    await expect(startServer({ MATCHPROOF_WORKERS: 'many' })).rejects.toThrow(
      /exited with [1-9].*MATCHPROOF_WORKERS/s,
    );
    const server = await ownServer({ MATCHPROOF_PORT_8080_TCP: 'tcp://service' });
    expect(server.output()).toContain('MATCHPROOF_PORT_8080_TCP');
    await expect(startServer({ PORT: new URL(server.url).port })).rejects.toThrow(
      /exited with [1-9].*in use/s,
    );
  });
});

it('warms its workers at the start, in no metric and no budget', async () => {
  const server = await ownServer({
    MATCHPROOF_WARM_UP: 'true',
    MATCHPROOF_MEMORY_MB: '256',
    MATCHPROOF_WORKERS: '1',
  });
  expect(await server.metric('solve_duration_seconds_count')).toBe(0);
  expect(await server.metric('memory_reserved_bytes')).toBe(0);
  const { matrix, total } = productMatrix(100);
  expect(await (await server.post('/v1/assignment', { matrix })).json()).toMatchObject({ total });
});
