import { describe, expect, it, onTestFinished } from 'vitest';
import {
  answerOn,
  expectError,
  follow,
  heldProblem,
  jobOn,
  SHORT_LEASE,
  SQUARE,
  serveOn,
  submit,
  untilJob,
} from '../jobs/support.js';
import { eventually } from '../support/eventually.js';
import { hasPostgres, POSTGRES_PASSWORD, queryOnce } from '../support/postgres.js';
import { openSession, sessionAt, toLines } from '../support/sessions.js';
import { temporaryFolder, usePostgres } from '../support/stores.js';

const OFFLINE = Array.from({ length: 10 }, (_, n) => ({ id: `v${n}`, capacity: 300 }));
const SETUP = { algorithm: 'balance', offline: OFFLINE };

/** Together, two feeds ask for twice the capacity that there is. */
const feedOf = (name: string) =>
  Array.from({ length: 3000 }, (_, n) => ({
    id: `${name}${n}`,
    candidates: [`v${n % 10}`, `v${(n * 7 + 3) % 10}`],
  }));

/** Writes a few lines at a time, so that the two replicas' commits interleave. */
async function trickle(session, arrivals) {
  const stream = (await session.stream()).listen();
  let open = true;
  stream.ended.then(() => (open = false));
  const write = async () => {
    for (let from = 0; open && from < arrivals.length; from += 10) {
      stream.upload.write(toLines(arrivals.slice(from, from + 10)));
      await new Promise((resolve) => setTimeout(resolve, 2));
    }
  };
  write();
  return stream;
}

async function expectOneOrder(session, feeds, seen) {
  for (const feed of feeds) await session.send(feed);
  const decisions = await session.decisions();
  expect(decisions.map(({ seq }) => seq)).toEqual(Array.from({ length: 6000 }, (_, n) => n + 1));
  expect(new Set(decisions.map(({ id }) => id)).size).toBe(6000);
  expect(seen.map(({ seq }) => decisions[seq - 1])).toEqual(seen);
  for (const { id, capacity } of OFFLINE)
    expect(decisions.filter(({ match }) => match === id)).toHaveLength(capacity);
  expect(await session.verdict()).toMatchObject({ valid: true });
}

const decisionsOf = (streams) => streams.flatMap(({ replies }) => replies.filter((reply) => !reply.error));

describe.runIf(hasPostgres)('two replicas', () => {
  const postgres = usePostgres();

  /** Both at once, on an empty database. */
  async function startBoth(env = {}) {
    const place = { dataDir: temporaryFolder(), databaseUrl: await postgres().createDatabase() };
    return { ...place, servers: await Promise.all([serveOn(place, env), serveOn(place, env)]) };
  }

  it('share jobs: each follows, cancels and answers what the other runs', async () => {
    const { servers } = await startBoth();
    const matrix = Array.from({ length: 200 }, (_, i) => Array.from({ length: 200 }, (_, j) => i * j));
    const rows = matrix.map((_, i) => (i === 0 ? 'hold-the-worker' : `r${i}`));
    const progressing = { matrix, rows, algorithm: 'hungarian' };
    // Each has one job worker, so one of these runs on each.
    const held = [await submit(servers[0], progressing), await submit(servers[0], progressing)];
    const streams = await Promise.all(
      held.map(async (id) => follow(await servers[1].get(`/v1/jobs/${id}/events`))),
    );
    for (const stream of streams)
      await eventually(() => expect(stream.events().at(-1).progress).toBeGreaterThan(0));
    for (const id of held) await servers[0].post(`/v1/jobs/${id}/cancel`);
    for (const stream of streams) expect((await stream.ended).at(-1).name).toBe('cancelled');

    const { problem, release } = heldProblem();
    const key = { 'idempotency-key': 'once' };
    const [first, same] = await Promise.all(servers.map((server) => submit(server, problem, key)));
    expect(same).toBe(first);
    const second = await submit(servers[1], problem);
    for (const id of [first, second]) await untilJob(servers[0], id, { state: 'running' });
    release();
    for (const server of servers) expect((await answerOn(server, first)).total).toBe(5);
    for (const server of servers) expect(server.output()).not.toMatch(/"level":[456]0/);
  });

  it('lose nothing when one is killed in mid-job and in mid-stream', async () => {
    const { servers, databaseUrl } = await startBoth(SHORT_LEASE);
    const [victim, survivor] = servers;
    const { problem, release } = heldProblem();
    const jobs = [await submit(victim, problem), await submit(victim, problem)];
    for (const id of jobs) await untilJob(survivor, id, { state: 'running' });
    // As if the replica had died between storing this job and telling the queue.
    const unannounced = await submit(victim, SQUARE);
    await eventually(async () => {
      const forget = `DELETE FROM matchproof_queue.job WHERE id = '${unannounced}' RETURNING id`;
      expect(await queryOnce(databaseUrl, forget)).toHaveLength(1);
    });

    const { id } = await openSession(victim, SETUP);
    const feeds = [feedOf('a'), feedOf('b')];
    const streams = await Promise.all(servers.map((server, n) => trickle(sessionAt(server, id), feeds[n])));
    for (const { replies } of streams) await eventually(() => expect(replies.length).toBeGreaterThan(200));
    await victim.stop('SIGKILL');
    await eventually(() => expect(streams[1].replies).toHaveLength(3000));
    expect(decisionsOf([streams[1]])).toHaveLength(3000);
    await expectOneOrder(sessionAt(survivor, id), feeds, decisionsOf(streams));

    release();
    for (const job of [...jobs, unannounced]) expect((await answerOn(survivor, job)).total).toBe(5);
    const attempts = await Promise.all(jobs.map(async (job) => (await jobOn(survivor, job)).attempts));
    expect(Math.max(...attempts)).toBeGreaterThan(1);
  });

  it('solve through a crash of the database, and recover by themselves, as does one started meanwhile', async () => {
    const { servers, ...place } = await startBoth(SHORT_LEASE);
    const { problem, release } = heldProblem();
    const job = await submit(servers[0], problem);
    await untilJob(servers[0], job, { state: 'running' });
    const events = follow(await servers[1].get(`/v1/jobs/${job}/events`));
    const { id } = await openSession(servers[0], SETUP);
    const feeds = [feedOf('a'), feedOf('b')];
    const streams = await Promise.all(servers.map((server, n) => trickle(sessionAt(server, id), feeds[n])));
    for (const { replies } of streams) await eventually(() => expect(replies.length).toBeGreaterThan(200));

    await postgres().stop();
    let down = true;
    onTestFinished(async () => void (down && (await postgres().start())));
    release();
    const latecomer = await serveOn(place);
    for (const server of [...servers, latecomer]) {
      expect((await server.post('/v1/assignment', { ...SQUARE, algorithm: 'hungarian' })).status).toBe(200);
      await expectError(server.post('/v1/jobs', SQUARE), 503, 'unavailable');
      await expectError(server.post(`/v1/sessions/${id}/arrivals`, feedOf('c')[0]), 503, 'unavailable');
      await eventually(async () => {
        const readiness = await (await server.get('/readyz')).json();
        expect(readiness).toMatchObject({ status: 'ready', store: { kind: 'postgres', available: false } });
      });
    }
    for (const stream of streams) stream.upload.destroy();
    await postgres().start();
    down = false;

    expect((await events.ended).at(-1).name).toBe('succeeded');
    await expectOneOrder(sessionAt(servers[1], id), feeds, decisionsOf(streams));
    // Three jobs run at once only if every replica is taking jobs again.
    const held = heldProblem().problem;
    for (const server of [...servers, latecomer])
      await untilJob(server, await submit(server, held), { state: 'running' });
    for (const server of [...servers, latecomer]) expect(server.output()).not.toContain(POSTGRES_PASSWORD);
  });
});
