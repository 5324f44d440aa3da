import { describe, expect, it } from 'vitest';
import { simulationSchema } from '../../src/model/session-simulation.js';
import { randomInstance, range, triangular, withBudgets } from '../support/online-instances.js';
import { bodyOf, openSession } from '../support/sessions.js';
import { hasSharedCases, readSharedCase } from '../support/shared-cases.js';
import { useServer } from './support.js';

const F = 1 - 1 / Math.E;

const server = useServer({ MATCHPROOF_WORKERS: '1' });

async function simulate(request: object) {
  const simulation = simulationSchema.parse(
    await bodyOf(server.post('/v1/simulations', { seed: 'theory', ...request })),
  );
  return {
    ...simulation,
    ...Object.fromEntries(simulation.results.map((result) => [result.algorithm, result])),
  };
}

describe('on the hard instances', () => {
  it('RANKING earns 1 − 1/e of the triangle, and greedy one half', async () => {
    const { bound, exact, ranking, greedy } = await simulate({
      ...triangular(200),
      runs: 400,
      algorithms: ['ranking', 'greedy'],
    });
    expect([bound, exact]).toEqual([200, true]);
    // Its mean is known to be n × F + 1 − 2/e, up to O(1/n!).
    expect(ranking.confidenceInterval[0]).toBeLessThan(200 * F + 1 - 2 / Math.E);
    expect(ranking.confidenceInterval[1]).toBeGreaterThan(200 * F + 1 - 2 / Math.E);
    expect(ranking.ratio).toBeCloseTo(F, 2);
    expect(ranking.worst).toBeLessThan(200 * F);
    expect(greedy).toEqual({
      algorithm: 'greedy',
      mean: 100,
      confidenceInterval: [100, 100],
      worst: 100,
      best: 100,
      ratio: 0.5,
    });
  });

  it('BALANCE and Adwords approach 1 − 1/e as capacities grow, and keep their guarantee', async () => {
    for (const copies of [1, 2, 5, 40]) {
      const instance = triangular(60, copies);
      const { balance } = await simulate({ ...instance, algorithms: ['balance'] });
      const { adwords, bound } = await simulate(withBudgets(instance));
      expect(balance.ratio).toBeGreaterThanOrEqual(1 - (1 + 1 / copies) ** -copies);
      expect(balance.ratio).toBeLessThan(copies === 1 ? 0.501 : F + 0.01);
      expect(adwords.mean).toBe(balance.mean);
      expect(bound).toBeCloseTo(60 * copies, 6);
    }
  });

  it('greedy earns one half where the first arrivals take what the last ones need', async () => {
    const ids = range(40).map((vertex) => `v${vertex}`);
    const arrivals = range(40).map((index) => ({
      id: `q${index}`,
      candidates: index < 20 ? ids : ids.slice(0, 20),
    }));
    const request = { offline: ids.map((id) => ({ id })), arrivals };
    const given = await simulate(request);
    expect(given.results.map(({ algorithm }) => algorithm)).toEqual([
      'ranking',
      'vertex-weighted',
      'balance',
      'greedy',
    ]);
    expect(given.greedy.ratio).toBe(0.5);
    expect(given.ranking.ratio).toBeGreaterThan(F);
    expect((await simulate({ ...request, order: 'random' })).greedy.ratio).toBeGreaterThan(F);
  });

  it('the duals are feasible in expectation, though not in one run', async () => {
    const request = { ...triangular(12), algorithms: ['ranking'] };
    expect((await simulate({ ...request, runs: 20_000 })).ranking.minEdgeDual).toBeCloseTo(1, 1);
    expect((await simulate({ ...request, runs: 1 })).ranking.minEdgeDual).toBeLessThan(0.8);
  });

  it('with weights only the vertex-weighted rule keeps them feasible', async () => {
    const offline = [{ id: 'light' }, { id: 'heavy', weight: 100 }];
    const results = await simulate({
      offline,
      arrivals: [{ id: 'q', candidates: ['light', 'heavy'] }],
      runs: 5000,
    });
    expect(results['vertex-weighted'].minEdgeDual).toBeGreaterThan(1);
    expect(results.ranking.minEdgeDual).toBeLessThan(0.9);
    expect(results.ranking.ratio).toBeLessThan(F);
  });
});

it('gives the same results for the same seed, and reports a seed that it drew', async () => {
  const { setup, arrivals } = randomInstance('vertex-weighted', 20, 80);
  const request = { offline: setup.offline, arrivals, order: 'random', runs: 20 };
  const drawn = await simulate({ ...request, seed: undefined });
  expect(await simulate({ ...request, seed: drawn.seed })).toEqual(drawn);
  expect((await simulate(request)).results).not.toEqual(drawn.results);
  expect(drawn.ranking.minEdgeDual).toBeUndefined();
});

describe.runIf(hasSharedCases)('on the public Adwords data set', () => {
  const LP_OPTIMUM = 17_843.8294;

  function readInstance() {
    const linesOf = (name: string) => readSharedCase(name).toString().trim().split(/\r?\n/);
    const rows = linesOf('bidder_dataset.csv')
      .slice(1)
      .map((line) => line.split(','));
    const bidsOn = new Map<string, object>();
    for (const [id, keyword, bid] of rows) bidsOn.set(keyword, { ...bidsOn.get(keyword), [id]: Number(bid) });
    return {
      offline: rows.filter((row) => row[3]).map(([id, , , budget]) => ({ id, budget: Number(budget) })),
      arrivals: linesOf('queries.txt').map((keyword, index) => ({
        id: `q${index}`,
        bids: bidsOn.get(keyword),
      })),
    };
  }

  it('a session earns the known total, and proves it within 1% of hindsight', async () => {
    const { offline, arrivals } = readInstance();
    const session = await openSession(server, { algorithm: 'adwords', offline });
    await session.send(arrivals);
    const { total, bound } = await session.certificate();
    expect(total).toBe(17_671.4);
    expect(bound).toBeGreaterThanOrEqual(LP_OPTIMUM - 1e-4);
    expect(bound).toBeLessThan(1.002 * LP_OPTIMUM);
    expect(await session.verdict()).toMatchObject({ valid: true });
  });

  it.each([
    ['clip', 16_736.8],
    ['skip', 16_734.6],
  ])('greedy under %s earns %d', async (overBudget, total) => {
    const { greedy, exact } = await simulate({ ...readInstance(), overBudget });
    expect([greedy.mean, exact]).toEqual([total, false]);
  });
});
