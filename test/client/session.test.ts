import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { type Arrival, InvalidProofError, MatchproofClient, ServiceError } from '../../src/client/index.js';
import { useServer } from '../http/support.js';
import { startServer } from '../support/server.js';
import { type Cut, startCuttingProxy } from './cutting-proxy.js';
import { collect, forging } from './support.js';

const server = useServer();
const connect = (options = {}) => new MatchproofClient({ url: server.url, ...options });

const SETUP = {
  algorithm: 'balance' as const,
  offline: ['a', 'b', 'ç'].map((id) => ({ id, capacity: 3000 })),
};
const arrivalAt = (index: number): Arrival => ({
  id: `é${index}`,
  candidates: index % 3 ? ['a', 'ç'] : ['b'],
});
const arrivals = (count: number) => Array.from({ length: count }, (_, index) => arrivalAt(index));

async function expectDecisionsOfLog(id: string, outcomes: unknown[], count: number) {
  const log = await collect(connect().session(id).log({ after: 0 }));
  expect(log.map((line) => line.id)).toEqual(arrivals(count).map((arrival) => arrival.id));
  expect(outcomes).toEqual(log.map(({ seq, id, match, gain }) => ({ seq, id, match, gain })));
}

test('a session goes from its opening to its removal', async () => {
  const session = await connect().openSession({ algorithm: 'ranking', offline: [{ id: 'a' }] });
  expect(await session.arrive({ id: 'q1', candidates: ['a'] })).toEqual({
    seq: 1,
    id: 'q1',
    match: 'a',
    gain: 1,
  });
  expect(await session.changeOffline({ id: 'more', offline: [{ id: 'b' }] })).toMatchObject({ added: 1 });
  expect(await session.certificate()).toMatchObject({ total: 1, bound: 1 });
  expect(await session.close()).toMatchObject({ state: 'closed', seed: expect.any(String) });
  expect(await session.certificate()).toMatchObject({ seq: 3, ratio: 1 });
  await session.delete();
  await expect(session.get()).rejects.toMatchObject({ code: 'not_found' });
  await expect(collect(session.stream(arrivals(1)))).rejects.toMatchObject({ code: 'not_found' });
});

test('a forged certificate is refused', async () => {
  const fetch = forging('/certificate', (certificate) => certificate.total++);
  const session = await connect({ fetch }).openSession(SETUP);
  await session.arrive(arrivalAt(0));
  await expect(session.certificate()).rejects.toBeInstanceOf(InvalidProofError);
  expect(await session.certificate({ verify: false })).toMatchObject({ total: 2 });
});

test('a run with another seed than the one committed to at the opening is refused', async () => {
  const other = await connect().openSession(SETUP);
  const swapping: typeof fetch = (url, init) =>
    fetch(String(url).replace(/sessions\/[^/]+/, `sessions/${other.id}`), init);
  const session = await connect({ fetch: swapping }).openSession(SETUP);
  await expect(session.certificate()).rejects.toThrow('another seed');
});

test('the list of sessions goes through every page', async () => {
  const ids: string[] = [];
  for (let count = 0; count < 5; count++) ids.push((await connect().openSession(SETUP)).id);
  const inPagesOfTwo: typeof fetch = (url, init) =>
    fetch(`${url}${String(url).includes('?') ? '&' : '?'}limit=2`, init);
  const listed = await collect(connect({ fetch: inPagesOfTwo }).sessions());
  expect(listed.map(({ id }) => id)).toEqual(expect.arrayContaining(ids));
  expect(listed).toEqual(await collect(connect().sessions()));
});

test('a simulation gives a result for each algorithm', async () => {
  const { results } = await connect().simulate({
    offline: SETUP.offline,
    arrivals: arrivals(3),
    algorithms: ['greedy'],
  });
  expect(results).toMatchObject([{ algorithm: 'greedy', ratio: 1 }]);
});

describe('a stream of arrivals', () => {
  test('loses and doubles nothing, wherever its connections are cut', async () => {
    const { id } = await connect().openSession(SETUP);
    const cuts: Cut[] = [0, 400, 30_001, 1234, 70_000, 99_999].flatMap((afterBytes) => [
      { direction: 'down', afterBytes },
      { direction: 'up', afterBytes: afterBytes + 777 },
    ]);
    using proxy = await startCuttingProxy(server.url, cuts);
    const outcomes = await collect(connect({ url: proxy.url }).session(id).stream(arrivals(12_000)));
    expect(proxy.cutsMade()).toBe(cuts.length);
    await expectDecisionsOfLog(id, outcomes, 12_000);

    using second = await startCuttingProxy(
      server.url,
      Array(3).fill({ direction: 'down', afterBytes: 100_001 }),
    );
    const log = await collect(connect({ url: second.url }).session(id).log());
    expect(second.cutsMade()).toBe(3);
    expect(log.map(({ seq }) => seq)).toEqual([...Array(12_001).keys()]);
  });

  test('goes on after the service is killed and started again', async () => {
    const MATCHPROOF_DATA_DIR = `${server.dataDir}/other`;
    let own = await startServer({ MATCHPROOF_DATA_DIR });
    try {
      const toCurrent: typeof fetch = (url, init) => fetch(own.url + new URL(String(url)).pathname, init);
      const session = await connect({ fetch: toCurrent, retries: 20 }).openSession(SETUP);
      const seqs: unknown[] = [];
      for await (const outcome of session.stream(arrivals(7000))) {
        if (seqs.push(outcome.seq) !== 100) continue;
        await own.stop('SIGKILL');
        startServer({ MATCHPROOF_DATA_DIR }).then((restarted) => (own = restarted));
      }
      expect(seqs).toEqual(arrivals(7000).map((_, index) => index + 1));
    } finally {
      await own.stop('SIGKILL');
    }
  });

  test('takes a silent connection for a lost one', async () => {
    const { id } = await connect().openSession(SETUP);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const silentAtFirst = vi.fn(fetch).mockImplementationOnce(async (_url, init) => {
      const aborted = new Promise<never>((_, reject) =>
        init?.signal?.addEventListener('abort', () => reject(init.signal?.reason)),
      );
      setImmediate(() => {
        vi.advanceTimersByTime(60_000);
        vi.useRealTimers();
      });
      return aborted;
    });
    await expectDecisionsOfLog(
      id,
      await collect(connect({ fetch: silentAtFirst }).session(id).stream(arrivals(3))),
      3,
    );
    expect(silentAtFirst).toHaveBeenCalledTimes(2);
  });

  test('gives each decision before it needs the next arrival', async () => {
    const session = await connect().openSession(SETUP);
    let decided = () => {};
    async function* oneAtATime() {
      for (const arrival of arrivals(5)) {
        const decision = new Promise<void>((resolve) => (decided = resolve));
        yield arrival;
        await decision;
      }
    }
    const outcomes = [];
    for await (const outcome of session.stream(oneAtATime())) {
      outcomes.push(outcome);
      decided();
    }
    await expectDecisionsOfLog(session.id, outcomes, 5);
  });

  test('puts a refused arrival in its place, and goes on', async () => {
    const session = await connect().openSession(SETUP);
    const bad = [{ id: 'x', candidates: ['nobody'] }, undefined, { id: 'é0', candidates: ['a'] }];
    expect(await collect(session.stream([arrivalAt(0), ...bad, arrivalAt(1)]))).toEqual([
      expect.objectContaining({ seq: 1 }),
      ...bad.map((arrival) => ({ arrival, error: expect.any(ServiceError) })),
      expect.objectContaining({ seq: 2 }),
    ]);
  });

  test('reads only a bounded way ahead of an endless source, and closes it when the reader leaves', async () => {
    const session = await connect().openSession(SETUP);
    let read = 0;
    let isClosed = false;
    function* endless() {
      try {
        for (;;) yield arrivalAt(read++);
      } finally {
        isClosed = true;
      }
    }
    for await (const _ of session.stream(endless())) break;
    await expect.poll(() => isClosed).toBe(true);
    expect(read).toBeLessThanOrEqual(10_001);
  });

  test("gives the decisions that are due before it throws the source's error", async () => {
    const session = await connect().openSession(SETUP);
    function* failing() {
      yield arrivalAt(0);
      throw new Error('The source failed.');
    }
    const stream = session.stream(failing());
    expect((await stream.next()).value).toMatchObject({ seq: 1 });
    await expect(stream.next()).rejects.toThrow('The source failed.');
  });

  test('ends on a signal while its source is silent', async () => {
    const session = await connect().openSession(SETUP);
    const silent = { [Symbol.asyncIterator]: () => ({ next: () => new Promise<never>(() => {}) }) };
    const stream = session.stream(silent, { signal: AbortSignal.timeout(20) });
    await expect(stream.next()).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});
