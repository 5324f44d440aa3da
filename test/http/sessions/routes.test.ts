import { createHash } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import * as schemas from '../../../src/model/session.js';
import { eventually } from '../../support/eventually.js';
import { randomInstance, range } from '../../support/online-instances.js';
import { hasPostgres } from '../../support/postgres.js';
import { startServer, type TestServer } from '../../support/server.js';
import { bodyOf, openSession, sessionAt, toLines } from '../../support/sessions.js';
import { usePostgres } from '../../support/stores.js';

const AB = [{ id: 'a' }, { id: 'b' }];
const ADS = { algorithm: 'adwords', offline: [{ id: 'a', budget: 1 }] };

describe('sessions on SQLite', () => suite(async () => ({})));
describe.runIf(hasPostgres)('sessions on PostgreSQL', () => {
  const postgres = usePostgres();
  suite(async () => ({ DATABASE_URL: await postgres().createDatabase() }));
});

function suite(settings: () => Promise<Record<string, string>>) {
  let server: TestServer;
  beforeAll(async () => {
    server = await startServer({
      ...(await settings()),
      MATCHPROOF_WORKERS: '1',
      MATCHPROOF_LOG_LEVEL: 'trace',
    });
  });
  afterAll(() => server.stop());

  it('takes a session from its opening to its deletion', async () => {
    const response = await server.post('/v1/sessions', { algorithm: 'greedy', offline: AB });
    const opened = schemas.sessionSchema.parse(await bodyOf(response, 201));
    const session = sessionAt(server, opened.id);
    expect(response.headers.get('location')).toBe(session.path);
    expect(opened).toMatchObject({ state: 'open', seq: 0, arrivals: 0, total: 0 });

    expect(await session.arrive({ id: 'x', candidates: ['b', 'a'] })).toEqual({
      seq: 1,
      id: 'x',
      match: 'a',
      gain: 1,
    });
    expect(await session.arrive({ id: 'y', candidates: ['a'] })).toEqual({
      seq: 2,
      id: 'y',
      match: null,
      gain: 0,
    });
    expect(await session.certificate()).toMatchObject({ seq: 2, total: 1, bound: 2, ratio: 0.5 });
    const closed = await session.close();
    expect(closed).toMatchObject({ state: 'closed', seq: 3, arrivals: 2, matched: 1, total: 1 });
    expect(closed.offline).toEqual([
      { id: 'a', capacity: 1, weight: 1, used: 1 },
      { id: 'b', capacity: 1, weight: 1, used: 0 },
    ]);
    expect(await session.close()).toEqual(closed);

    expect([await session.delete(), await session.delete()]).toEqual([204, 404]);
    await session.read(404);
    await session.arrive({ id: 'x', candidates: ['b', 'a'] }, 404);
    await session.certificate(404);
  });

  it.each(schemas.ONLINE_ALGORITHMS)(
    'gives a run of %s that the checker accepts, top-up and all',
    async (algorithm) => {
      const { setup, arrivals } = randomInstance(algorithm, 20, 400);
      const session = await openSession(server, setup);
      const decisions = await session.send(arrivals.slice(0, 200));
      const limit = algorithm === 'adwords' ? { budget: 50.25 } : { capacity: 60 };
      const offline = ['v0', 'new'].map((id) => ({ id, ...limit }));
      expect(await session.change({ id: 'c', offline })).toEqual({ seq: 201, id: 'c', added: 1, raised: 1 });
      decisions.push(...(await session.send(arrivals.slice(200))));
      await session.close();

      expect(await session.decisions()).toEqual(decisions);
      for (const line of await session.log()) schemas.logLineSchema.parse(line);
      const verdict = await session.verdict();
      expect(verdict).toMatchObject({ valid: true });
      expect(verdict.unchecked).toBeUndefined();
      expect(schemas.runCertificateSchema.parse(await session.certificate()).ratio).toBeGreaterThan(0.5);
    },
  );

  it('hides a drawn seed until the close, and never logs it', async () => {
    const session = await openSession(server, { algorithm: 'ranking', offline: AB });
    await session.arrive({ id: 'x', candidates: ['a', 'b'] });
    const page = await bodyOf(server.get('/v1/sessions'));
    const whileOpen = [await session.read(), await session.log(), await session.certificate(), page];
    const { seed, seedHash } = await session.close();

    expect(seed).toMatch(/^[0-9a-f]{64}$/);
    expect(createHash('sha256').update(seed).digest('hex')).toBe(seedHash);
    expect(JSON.stringify(whileOpen)).toContain(seedHash);
    expect(JSON.stringify(whileOpen)).not.toContain(seed);
    expect(whileOpen[2].analysis).toBeUndefined();
    expect((await session.log()).at(-1)).toEqual({ type: 'close', seq: 2, seed });
    const { offlineDuals, arrivalDuals } = (await session.certificate()).analysis;
    expect(offlineDuals[0] + offlineDuals[1] + arrivalDuals[0]).toBeCloseTo(1 / (1 - 1 / Math.E), 12);
    expect(server.output()).not.toContain(seed);
  });

  it('replays a log to the same decisions from its revealed seed', async () => {
    const { setup, arrivals } = randomInstance('vertex-weighted', 30, 100);
    const first = await openSession(server, setup);
    const decisions = await first.send(arrivals);
    const replay = await openSession(server, { ...setup, seed: (await first.close()).seed });
    expect(await replay.send(arrivals)).toEqual(decisions);
  });

  it('repeats a first decision, even after the close, and refuses other content', async () => {
    const session = await openSession(server, { algorithm: 'balance', offline: AB });
    const decision = await session.arrive({ id: 'x', candidates: ['a', 'b'] });
    await session.close();
    expect(await session.arrive({ candidates: ['b', 'a', 'b'], id: 'x' })).toEqual(decision);
    expect((await session.arrive({ id: 'x', candidates: ['a'] }, 409)).detail).toMatch(
      /"x" was decided at seq 1/,
    );
    expect((await session.arrive({ id: 'y', candidates: ['a'] }, 409)).detail).toMatch(/closed/);
    await session.change({ id: 'c', offline: [{ id: 'z' }] }, 409);
    expect((await session.read()).seq).toBe(2);
  });

  it('opens one session for an Idempotency-Key, however many retries race', async () => {
    const key = { 'idempotency-key': 'once' };
    const sessions = await Promise.all(
      range(4).map(() => openSession(server, { algorithm: 'ranking', offline: AB }, key)),
    );
    expect(new Set(sessions.map(({ id }) => id)).size).toBe(1);
    await bodyOf(server.post('/v1/sessions', { algorithm: 'balance', offline: AB }, key), 409);
  });

  it('applies a change once, and wholly or not at all', async () => {
    const session = await openSession(server, ADS);
    await session.arrive({ id: 'x', bids: { a: 1 } });
    const topUp = { id: 'c', offline: [{ id: 'a', budget: 1.5 }] };
    const receipt = await session.change(topUp);
    expect(await session.change(topUp)).toEqual(receipt);
    await session.change({ id: 'c', offline: [{ id: 'a', budget: 2 }] }, 409);
    const lowering = {
      id: 'd',
      offline: [
        { id: 'b', budget: 9 },
        { id: 'a', budget: 0.5 },
      ],
    };
    expect((await session.change(lowering, 409)).detail).toMatch(/^offline\[1\]\.budget can only rise/);
    expect(await session.arrive({ id: 'y', bids: { a: 0.7 } })).toMatchObject({ seq: 3, gain: 0.5 });
    expect((await session.read()).offline).toEqual([{ id: 'a', budget: 1.5, used: 1.5 }]);
  });

  it('treats odd ids as ordinary text', async () => {
    const ids = [
      '__proto__',
      'constructor',
      'a"b\\',
      "'; DROP TABLE sessions;--",
      'nul\0x',
      'nul\0y',
      'line\nbreak',
      '\u2028',
      '😀',
      'é',
      'e\u0301',
      '0',
      ' ',
    ];
    const session = await openSession(server, {
      algorithm: 'adwords',
      offline: ids.map((id) => ({ id, budget: 1 })),
      seed: 'nul\0"',
    });
    const arrivals = ids.map((id) => ({ id, bids: Object.fromEntries([[id, 0.25]]) }));
    const decisions = ids.map((id, index) => ({ seq: index + 1, id, match: id, gain: 0.25 }));
    expect(await session.send([...arrivals, ...arrivals])).toEqual([...decisions, ...decisions]);
    expect((await session.log()).slice(1).map(({ bids }) => Object.keys(bids)[0])).toEqual(ids);
    expect((await session.close()).offline.map(({ id }) => id)).toEqual(ids);
    expect(await session.verdict()).toMatchObject({ valid: true });
    for (const id of ['%00', '__proto__', "a'b"]) await sessionAt(server, id).read(404);
  });

  it('keeps one order and every capacity when many clients feed a session', async () => {
    const offline = range(10).map((vertex) => ({ id: `v${vertex}`, capacity: 50 }));
    const session = await openSession(server, { algorithm: 'balance', offline });
    const arrivalsOf = (client: string, count: number) =>
      range(count).map((index) => ({
        id: `${client}${index}`,
        candidates: [`v${index % 10}`, `v${index % 7}`],
      }));
    const { socket, replies } = await session.socket();
    for (const arrival of arrivalsOf('socket', 300)) socket.send(JSON.stringify(arrival));
    const answered = await Promise.all([
      ...['left', 'right', 'left'].map((client) => session.send(arrivalsOf(client, 300))),
      ...arrivalsOf('single', 40).map((arrival) => session.arrive(arrival)),
    ]);
    await eventually(() => expect(replies).toHaveLength(300));
    socket.close();

    const stored = await session.decisions();
    expect(stored.map(({ seq }) => seq)).toEqual(range(940).map((index) => index + 1));
    for (const decision of [...answered.flat(), ...replies])
      expect(decision).toEqual(stored[decision.seq - 1]);
    expect((await session.read()).offline.map(({ used }) => used)).toEqual(range(10).map(() => 50));
    expect(await session.verdict()).toMatchObject({ valid: true });
  });

  it('gives the log after any seq, also from the middle of a commit and of a long list', async () => {
    const offline = range(4500).map((vertex) => ({ id: `v${vertex}`, capacity: 1 }));
    const session = await openSession(server, { algorithm: 'ranking', offline: offline.slice(0, 2100) });
    await session.send(toLines(range(3).map((index) => ({ id: `q${index}`, candidates: [] }))));
    await session.change({ id: 'more', offline });
    await session.change({ id: 'nothing', offline: [] });
    const log = await session.log();
    expect(log.map((line) => line.offline?.length)).toEqual([2100, undefined, undefined, undefined, 4500, 0]);
    expect((await session.read()).offline).toEqual(offline.map((vertex) => ({ ...vertex, used: 0 })));
    for (const after of range(7)) expect(await session.log(`?after=${after}`)).toEqual(log.slice(after + 1));
    for (const query of ['after=x', 'after=', 'after=1.5', 'aftr=1'])
      await bodyOf(server.get(`${session.path}/log?${query}`), 400);
  });

  it('refuses a field that stands in the query string', async () => {
    for (const path of ['/v1/sessions', '/v1/simulations']) {
      expect((await bodyOf(server.post(`${path}?seed=1`, ADS), 400)).detail).toMatch(/query string.*"seed"/);
    }
  });

  it('lists sessions in pages, newest first', async () => {
    const opened = [];
    for (const _ of range(3)) opened.unshift((await openSession(server, ADS)).id);
    const first = schemas.sessionPageSchema.parse(await bodyOf(server.get('/v1/sessions?limit=2')));
    const second = await bodyOf(server.get(`/v1/sessions?limit=1&cursor=${first.next}`));
    expect([...first.items, ...second.items].map(({ id }) => id)).toEqual(opened);
    await bodyOf(server.get('/v1/sessions?cursor=nonsense'), 400);
  });

  it('counts each new arrival once in its metric', async () => {
    const session = await openSession(server, ADS);
    const before = await server.metric('arrivals_total');
    await session.send([{ id: 'x', bids: {} }, { id: 'x', bids: {} }, { id: 'bad' }, { id: 'y', bids: {} }]);
    expect(await server.metric('arrivals_total')).toBe(before + 2);
    expect(await server.metric('refused_certificates_total')).toBe(0);
  });
}
