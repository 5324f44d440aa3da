import { describe, expect, it } from 'vitest';
import { MatchproofClient } from '../../../src/client/index.js';
import { collect } from '../../client/support.js';
import { serveOn } from '../../jobs/support.js';
import { eventually } from '../../support/eventually.js';
import { bodyOf, openSession, sessionAt } from '../../support/sessions.js';
import { describeOnBothStores } from '../../support/stores.js';
import { useServer } from '../support.js';

const ADS = { algorithm: 'greedy', offline: [...'abc'].map((id) => ({ id, budget: 10 })) };
const query = (id: string, slots: unknown = 2) => ({ id, bids: { c: 1, b: 2, a: 3 }, slots });
const winners = ({ matches }) => matches.map(({ id, gain }) => id + gain).join(' ');
const ODD = "'; DROP TABLE sessions; --\0%_é😀<b>";

describeOnBothStores('a day of ads', (newPlace) => {
  it('has slots, a pause, a cut and a top-up, outlives a crash, and leads to the next day', async () => {
    const place = await newPlace();
    // With PostgreSQL the two are replicas, which take turns.
    const first = await serveOn(place);
    const second = place.databaseUrl ? await serveOn(place) : first;
    const labels = { name: ODD, tags: JSON.parse(`{"__proto__": "x", "note": ${JSON.stringify(ODD)}}`) };
    const one = await openSession(first, { ...ADS, ...labels });
    const other = sessionAt(second, one.id);

    const decisions = [await one.arrive(query('q1'))];
    expect(decisions[0]).toMatchObject({ seq: 1, match: 'a', gain: 5 });
    const pause = { id: 'pause', offline: [{ id: 'a', paused: true }] };
    expect(await other.change(pause)).toEqual({ seq: 2, id: 'pause', added: 0, raised: 0, paused: 1 });
    decisions.push(...(await one.send([query('q2')])));
    const cut = { id: 'cut', lower: true, offline: [{ id: 'b', budget: 4.5 }] };
    expect(await one.change(cut)).toMatchObject({ lowered: 1 });
    await one.change({ id: 'top-up', offline: [{ id: 'a', budget: 20 }] });
    const { socket, replies } = await other.socket();
    socket.send(JSON.stringify(query('q3', 3)));
    await eventually(() => expect(replies).toHaveLength(1));
    decisions.push(...replies);
    expect(decisions.map(winners)).toEqual(['a3 b2', 'b2 c1', 'c1 b0.5']);

    await first.stop('SIGKILL');
    const server = await serveOn(place);
    const day = sessionAt(server, one.id);
    expect(await day.send([query('q1'), query('q2'), query('q3', 3)])).toEqual(decisions);
    expect(await day.decisions()).toEqual(decisions);
    expect(await day.change(cut)).toMatchObject({ seq: 4, lowered: 1 });
    await day.change({ ...cut, lower: false }, 409);
    expect(await day.read()).toMatchObject({ seq: 6, arrivals: 3, matched: 3, total: 9.5 });
    // Hindsight has "a" for the first query alone: 3 from it, 4.5 from "b" and 2.75 from "c".
    expect((await day.certificate()).bound).toBeCloseTo(10.25, 1);
    expect(await day.verdict()).toMatchObject({ valid: true });

    const next = await openSession(server, { from: day.id, name: 'next' });
    expect(await next.read()).toMatchObject({ algorithm: 'greedy', from: day.id, seq: 0, total: 0 });
    expect((await next.read()).offline).toEqual([
      { id: 'a', budget: 20, paused: true, used: 0 },
      { id: 'b', budget: 4.5, used: 0 },
      { id: 'c', budget: 10, used: 0 },
    ]);
    expect(winners(await next.arrive(query('q1')))).toBe('b2 c1');
    expect(await next.change({ id: 'on', offline: [{ id: 'a', paused: false }] })).toMatchObject({
      resumed: 1,
    });
    expect(winners(await next.arrive(query('q2')))).toBe('a3 b2');
    expect(await next.verdict()).toMatchObject({ valid: true });

    const named = async (name: string) =>
      (await bodyOf(server.get(`/v1/sessions?name=${encodeURIComponent(name)}`))).items;
    const found = await named(ODD);
    expect(found.map(({ id, name, tags }) => JSON.stringify({ id, name, tags }))).toEqual([
      JSON.stringify({ id: day.id, ...labels }),
    ]);
    expect(await named('%')).toEqual([]);
  });
});

describe('on one server', () => {
  const KEYS = { ann: 'a'.repeat(32), bob: 'b'.repeat(32) };
  const [ann, bob] = Object.values(KEYS).map((key) => ({ authorization: `Bearer ${key}` }));
  const server = useServer({ MATCHPROOF_API_KEYS: `ann:${KEYS.ann},bob:${KEYS.bob}` });

  it('bad arrivals and changes are named, and change nothing', async () => {
    const day = await openSession(server, ADS, ann);
    await day.arrive(query('q1'));
    const before = await day.read();
    for (const slots of [0, -1, 101, 1.5, '2', null])
      expect((await day.arrive(query('q2', slots), 400)).detail).toBe(
        'slots must be a whole number from 1 to 100.',
      );
    for (const [vertex, lower, status, detail] of [
      [
        { id: 'a', budget: 2.999999 },
        true,
        409,
        'offline[1].budget cannot fall below what is used: "a" has used 3.',
      ],
      [{ id: 'a', budget: 9 }, false, 409, 'To cut it, send "lower": true.'],
      [{ id: 'a', budget: 9 }, 'yes', 400, 'lower must be true or false.'],
      [{ id: 'a', paused: 1 }, false, 400, 'offline[1].paused must be true or false.'],
      [{ id: 'typo', paused: true }, false, 400, 'offline[1] names "typo", which is no offline vertex.'],
    ]) {
      const offline = [{ id: 'b', paused: true }, vertex];
      expect((await day.change({ id: 'x', lower, offline }, status)).detail).toContain(detail);
    }
    expect(await day.read()).toEqual(before);
  });

  it('a pause or a cut leaves a capacity that it does not state', async () => {
    const offline = [...'ab'].map((id) => ({ id, capacity: 5, weight: 2 }));
    const day = await openSession(server, { algorithm: 'vertex-weighted', offline }, ann);
    await day.change({ id: 'x', lower: true, offline: [{ id: 'a', paused: true }, { id: 'b' }] });
    await day.change({ id: 'y', offline: [{ id: 'typo', paused: true }] }, 400);
    expect((await day.read()).offline).toMatchObject([{ ...offline[0], paused: true }, offline[1]]);
  });

  it('bad set-ups are named, and open nothing', async () => {
    const { id } = await openSession(server, ADS, ann);
    for (const [setup, status, detail] of [
      [{ from: id }, 404, `from names "${id}", which is none of your sessions.`],
      [{ from: 7 }, 400, 'from must be a string'],
      [{ from: id, offline: [] }, 400, 'offline does not go with from'],
      [{ ...ADS, name: '' }, 400, 'name may not be empty'],
      [{ ...ADS, tags: 'a' }, 400, 'tags must be a list'],
      [{ ...ADS, tags: { a: 1 } }, 400, 'tags["a"] must be a string'],
      [{ ...ADS, tags: ['a'.repeat(257)] }, 400, 'tags[0] has 257 characters'],
      [{ ...ADS, tags: Array(33).fill('a') }, 400, 'tags has 33 entries'],
    ])
      expect((await bodyOf(server.post('/v1/sessions', setup, bob), status)).detail).toContain(detail);
    expect((await bodyOf(server.get('/v1/sessions', bob))).items).toEqual([]);
  });

  it('a retry of the next day gives the same session, whatever became of the day before', async () => {
    const day = await openSession(server, ADS, ann);
    const headers = { ...ann, 'idempotency-key': 'tuesday' };
    const { id } = await openSession(server, { from: day.id }, headers);
    await day.delete();
    expect((await openSession(server, { from: day.id }, headers)).id).toBe(id);
    await bodyOf(server.post('/v1/sessions', { from: day.id, name: 'other' }, headers), 409);
  });

  it('a simulation fills slots and passes over what is paused', async () => {
    const offline = [{ id: 'a', capacity: 2, paused: true }, { id: 'b' }, { id: 'c' }];
    const arrivals = [{ id: 'q', candidates: ['a', 'b', 'c'], slots: 3 }];
    const { bound, results } = await bodyOf(server.post('/v1/simulations', { offline, arrivals }, ann));
    expect([bound, ...results.map(({ mean }) => mean)]).toEqual([2, 2, 2, 2, 2]);
  });

  it('the TypeScript client runs the day, and checks it', async () => {
    const client = new MatchproofClient({ url: server.url, apiKey: KEYS.ann });
    const day = await client.openSession({ ...ADS, name: 'a & b', tags: ['shop'] });
    await day.changeOffline({
      id: 'x',
      lower: true,
      offline: [
        { id: 'a', budget: 3 },
        { id: 'b', paused: true },
      ],
    });
    expect((await collect(day.stream([query('q1'), query('q2')]))).map(winners)).toEqual(['a3 c1', 'c1']);
    expect(await day.certificate()).toMatchObject({ total: 5, bound: 5 });
    const next = await client.openSession({ from: day.id });
    expect(winners(await next.arrive(query('q1')))).toBe('a3 c1');
    expect(await collect(client.sessions({ name: 'a & b' }))).toMatchObject([{ id: day.id, tags: ['shop'] }]);
  });
});
