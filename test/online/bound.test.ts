import fc from 'fast-check';
import loadHighs from 'highs';
import { describe, expect, it } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { problemFromObject } from '../../src/formats/schema.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { DEFAULT_LIMITS } from '../../src/model/limits.js';
import { pace } from '../../src/online/bound/pacing.js';
import { offerTableOf } from '../../src/online/bound/price-bound.js';
import { certifyTable } from '../../src/online/certificate.js';
import { seededRandom } from '../../src/seeds.js';
import { checkBound } from '../../src/verify/index.js';
import { randomInstance, range, triangular, withBudgets, withSlots } from '../support/online-instances.js';
import { startRun } from './support.js';

const highs = await loadHighs();

/** The optimum of the offline LP, written from the request alone. */
function lpOptimum({ offline, overBudget }, arrivals) {
  const indexOf = new Map(offline.map(({ id }, index) => [id, index]));
  const [objective, rows, units, loads] = [[], [], [], offline.map(() => [])];
  for (const [position, { candidates, bids, slots = 1 }] of arrivals.entries()) {
    const variables = (candidates ?? Object.keys(bids)).map((id) => {
      const vertex = indexOf.get(id);
      const { budget, weight = 1, paused } = offline[vertex];
      const value = candidates ? weight : bids[id] <= budget ? bids[id] : overBudget === 'skip' ? 0 : budget;
      const variable = `x${position}_${vertex}`;
      units.push(`${variable} <= ${paused ? 0 : 1}`);
      objective.push(`${value} ${variable}`);
      loads[vertex].push(`${candidates ? 1 : value} ${variable}`);
      return variable;
    });
    if (variables.length > 0) rows.push(`${variables.join(' + ')} <= ${slots}`);
  }
  for (const [vertex, { budget, capacity = 1 }] of offline.entries()) {
    if (loads[vertex].length > 0) rows.push(`${loads[vertex].join(' + ')} <= ${budget ?? capacity}`);
  }
  if (objective.length === 0) return 0;
  const solution = highs.solve(
    `Maximize\n${objective.join('\n+ ')}\nSubject To\n${rows.join('\n')}\nBounds\n${units.join('\n')}\nEnd`,
  );
  expect(solution.Status).toBe('Optimal');
  return solution.ObjectiveValue;
}

function provenBound(setup, arrivals, control = UNCONTROLLED) {
  const run = startRun(setup);
  run.decide(arrivals);
  const { table, market } = run.recorded();
  const certificate = certifyTable(table, market.used, control);
  expect(checkBound(table, certificate)).toMatchObject({ valid: true });
  return certificate.bound;
}

function expectWithinOnePercent(setup, arrivals, control = UNCONTROLLED) {
  const [bound, optimum] = [provenBound(setup, arrivals, control), lpOptimum(setup, arrivals)];
  expect(bound).toBeGreaterThanOrEqual(optimum * (1 - 1e-7));
  expect(bound).toBeLessThanOrEqual(optimum * 1.01);
}

const cents = (most: number) => fc.integer({ min: 0, max: most }).map((amount) => amount / 100);
const named = (prefix: string) => (items) => items.map((item, index) => ({ id: prefix + index, ...item }));
const NAMES = range(6).map((vertex) => `v${vertex}`);
const sixOf = (vertex) => fc.array(vertex, { minLength: 6, maxLength: 6 }).map(named('v'));
const slots = fc.constantFrom(undefined, 1, 2, 3, 5);
const paused = fc.constantFrom(false, false, false, true);
const arrivalsOf = (arrival) => fc.array(arrival, { maxLength: 25, size: 'max' }).map(named('q'));

describe('the bound with capacities', () => {
  it('is the offline optimum', () => {
    const vertex = fc.record({ capacity: fc.integer({ min: 0, max: 4 }), weight: cents(500), paused });
    const arrival = fc.record({ candidates: fc.shuffledSubarray(NAMES, { maxLength: 5 }), slots });
    fc.assert(
      fc.property(sixOf(vertex), arrivalsOf(arrival), (offline, arrivals) => {
        const setup = { algorithm: 'greedy', offline };
        expect(provenBound(setup, arrivals)).toBeCloseTo(lpOptimum(setup, arrivals), 7);
      }),
      { numRuns: 300 },
    );
  });

  it.each(['ranking', 'vertex-weighted'])('is the optimum of a larger run of %s', (algorithm) => {
    const { setup, arrivals } = randomInstance(algorithm, 100, 600);
    for (const each of [arrivals, withSlots(arrivals)])
      expect(provenBound(setup, each)).toBeCloseTo(lpOptimum(setup, each), 6);
  });

  it('is what the general solver finds, with thousands of distinct weights', () => {
    const { setup, arrivals } = randomInstance('vertex-weighted', 2000, 3000);
    const offline = setup.offline.map((vertex, index) => ({ ...vertex, weight: (index * 7919) % 2003 }));
    const edges = arrivals.flatMap(({ candidates }, row) =>
      candidates.map((id) => [row, id, offline[Number(id.slice(1))].weight]),
    );
    const colLoad = { max: offline.map(({ capacity }) => capacity) };
    const request = { type: 'max-weight', edges, cols: offline.map(({ id }) => id), colLoad };
    const problem = problemFromObject(request, {
      limits: DEFAULT_LIMITS,
      control: UNCONTROLLED,
      asStated: true,
    });
    expect(provenBound({ ...setup, offline }, arrivals)).toBe(solveAndCertify(problem, UNCONTROLLED).total);
  });

  it('is exact for weights from a millionth to a billion, and capacities of a billion', () => {
    const offline = [
      { id: 'huge', weight: 999_999_999.999999 },
      { id: 'tiny', weight: 0.000001, capacity: 1e9 },
      { id: 'one', weight: 1 },
    ];
    const arrivals = [['huge', 'one'], ['huge'], ...range(5000).map(() => ['huge', 'tiny'])];
    const requests = named('q')(arrivals.map((candidates) => ({ candidates })));
    expect(provenBound({ algorithm: 'greedy', offline }, requests)).toBe(1_000_000_001.004999);
  });

  it('is 0 with no arrivals, or no vertices', () => {
    expect(provenBound({ algorithm: 'ranking', offline: [{ id: 'a' }] }, [])).toBe(0);
    expect(provenBound({ algorithm: 'adwords', offline: [] }, [{ id: 'q', bids: {} }])).toBe(0);
  });
});

describe('the bound with budgets', () => {
  it('is within 1% of the LP optimum, under clip and skip', () => {
    const arrival = fc.record({ bids: fc.dictionary(fc.constantFrom(...NAMES), cents(300)), slots });
    const overBudget = fc.constantFrom('clip', 'skip');
    fc.assert(
      fc.property(
        sixOf(fc.record({ budget: cents(900), paused })),
        arrivalsOf(arrival),
        overBudget,
        (offline, arrivals, rule) =>
          expectWithinOnePercent({ algorithm: 'adwords', offline, overBudget: rule }, arrivals),
      ),
      { numRuns: 200 },
    );
  });

  it.each([2, 100])(
    'is the total itself, if a run with budgets of %d spends all or none of them',
    (budget) => {
      const offline = named('v')(range(2).map(() => ({ budget })));
      const arrivals = named('q')(range(9).map(() => ({ bids: { v0: 0.7, v1: 0.7 } })));
      expect(provenBound({ algorithm: 'adwords', offline }, arrivals)).toBe(Math.min(2 * budget, 6.3));
    },
  );

  const random = seededRandom('budgets');
  const spread = (decades: number) => Math.round(10 ** (decades * random())) / 100;
  const instance = (vertices: number, count: number, budget, bidsOf) => ({
    offline: named('v')(range(vertices).map((vertex) => ({ budget: budget(vertex) }))),
    arrivals: named('q')(
      range(count).map((arrival) => ({
        bids: Object.fromEntries(bidsOf(arrival).map(([vertex, bid]) => [`v${vertex}`, bid])),
      })),
    ),
  });
  const sample = randomInstance('adwords', 60, 1500);
  const HARD = {
    'a random market': { offline: sample.setup.offline, arrivals: sample.arrivals },
    'the triangle': withBudgets(triangular(30, 5)),
    'a long chain': instance(
      200,
      600,
      () => 3,
      (arrival) => [
        [arrival % 200, 1],
        [Math.min(199, (arrival % 200) + 1), 1.01],
      ],
    ),
    'amounts over six decades': instance(
      40,
      800,
      () => spread(8),
      () => range(5).map(() => [Math.floor(40 * random()), spread(6)]),
    ),
    'near ties among all': instance(
      50,
      150,
      (vertex) => (vertex < 45 ? 1 : 40),
      () => range(50).map((vertex) => [vertex, (vertex < 45 ? 103 : 97 + Math.floor(3 * random())) / 100]),
    ),
  };

  const hardCases = Object.entries(HARD).flatMap(([name, market]) => [
    [name, market],
    [`${name}, with slots`, { ...market, arrivals: withSlots(market.arrivals) }],
  ]);

  it.each([0.7, 1.2, 2])('lies between the two ends of every pass of pacing, at budgets × %d', (factor) => {
    const offline = sample.setup.offline.map(({ id, budget }) => ({
      id,
      budget: Math.ceil(budget * factor),
    }));
    const [setup, arrivals] = [{ algorithm: 'adwords', offline }, withSlots(sample.arrivals)];
    const run = startRun(setup);
    run.decide(arrivals);
    const { table } = run.recorded();
    const optimum = 1e6 * lpOptimum(setup, arrivals);
    const estimates = [...pace(offerTableOf(table, table.offline), UNCONTROLLED)];
    expect(Math.max(...estimates.map(({ lower }) => lower))).toBeLessThan(optimum * (1 + 1e-7));
    expect(Math.min(...estimates.map(({ upper }) => upper))).toBeGreaterThan(optimum * (1 - 1e-7));
    expect(estimates.at(-1).upper).toBeLessThan(1.05 * estimates.at(-1).lower);
  });

  it('is within 1% on a day that is long enough to be paced', () => {
    // Thirty times the arrivals and the budgets have thirty times the optimum.
    const offline = sample.setup.offline.map(({ id, budget }) => ({ id, budget: Math.ceil(budget) }));
    const arrivals = withSlots(sample.arrivals);
    const bound = provenBound(
      { algorithm: 'adwords', offline: offline.map(({ id, budget }) => ({ id, budget: 30 * budget })) },
      arrivals.flatMap((arrival) => range(30).map((copy) => ({ ...arrival, id: `${arrival.id}.${copy}` }))),
    );
    const share = bound / (30 * lpOptimum({ offline }, arrivals));
    expect(share).toBeGreaterThan(1 - 1e-7);
    expect(share).toBeLessThan(1.01);
  });

  it.each(hardCases)('is within 1% on %s, in a bounded number of rounds', (_, { offline, arrivals }) => {
    let rounds = 0;
    const control = { ...UNCONTROLLED, checkpoint: () => void rounds++ };
    expectWithinOnePercent({ algorithm: 'adwords', overBudget: 'skip', offline }, arrivals, control);
    expect(rounds).toBeGreaterThan(0);
    expect(rounds).toBeLessThan(500);
  });
});
