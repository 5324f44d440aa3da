import { describe, expect, test, vi } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { solveByBlossoms } from '../../src/solve/engines/blossom/index.js';
import { EFFORT, errorWith } from '../solve/support.js';
import { EXTREME_NUMBERS } from '../verify/support/problems.js';
import { forSeeds, Random } from '../verify/support/random.js';
import { TRIANGLES } from './forgeries.js';
import { type Edge, edgesOf, optimal, pairingOf, proven, requestOf } from './support.js';

vi.mock('../../src/solve/engines/blossom/index.js', { spy: true });

const certified = (request: object) => solveAndCertify(pairingOf(request), UNCONTROLLED);

describe('numbers', () => {
  test('of any size give a proven answer, or an error that names the largest', () => {
    let answers = 0;
    forSeeds(500 * EFFORT, (random) => {
      try {
        certified(requestOf(random, random.int(2, 12), EXTREME_NUMBERS));
        answers++;
      } catch (error) {
        expect(error).toMatchObject({ code: 'numeric_range', message: expect.stringContaining('member') });
      }
    });
    expect(answers).toBeGreaterThan(400 * EFFORT);
  });

  test('a sentinel that nobody needs costs no precision, and no fallback', () => {
    forSeeds(100 * EFFORT, (random) => {
      const members = random.int(10, 80);
      const edges = edgesOf(random, members, () => random.unit());
      const { total } = optimal({ members, edges });
      const [a, b, c] = [members, members + 1, members + 2];
      expect(certified({ members: members + 3, edges: [...edges, [a, b, 0.1], [b, c, 1e18]] })).toMatchObject(
        {
          total: expect.closeTo(total + 0.1, 9),
          stats: { algorithm: 'auto' },
        },
      );
    });
  });

  test('a total past float64 is an error', () => {
    expect(() =>
      certified({
        edges: [
          [0, 1, 1e308],
          [2, 3, 1.5e308],
        ],
      }),
    ).toThrow(
      errorWith('numeric_range', /optimal total\. The largest value is 1\.5e\+308, at member 2, member 3/),
    );
  });
});

test('the plain engine answers when the fast one is refused, or crashes', () => {
  const engine = vi.mocked(solveByBlossoms);
  const honest = optimal(TRIANGLES);
  const spoilt = engine.mock.results[engine.mock.results.length - 1].value;
  engine.mockReturnValueOnce({ ...spoilt, sizeDual: 0 });
  engine.mockImplementationOnce(() => {
    throw new WebAssembly.RuntimeError('unreachable');
  });
  for (const reason of ['refused', 'crashed'])
    expect(certified(TRIANGLES)).toMatchObject({
      pairs: honest.pairs,
      stats: { algorithm: 'plain', work: { [`exact.${reason}`]: 1 } },
    });
});

describe('8 times the size takes far less than 64 times the work', () => {
  const nests = (count: number) => {
    const size = count / 2 - 3;
    const edges: Edge[] = [[1, size + 1, 4 * count]];
    for (const [centre, lone] of [
      [0, 2 * size],
      [size, 2 * size + 3],
    ]) {
      for (let a = centre + 1; a < centre + size; a += 2)
        edges.push([a, a + 1, 0], [a, Math.max(centre, a - 2), 2], [a + 1, a - 1, 2]);
      edges.push(
        [lone, lone + 1, 0],
        [lone, lone + 2, 0],
        [lone + 1, lone + 2, 0],
        [lone, centre + 2, 40 * count],
      );
    }
    return { edges };
  };
  const random = new Random(1);
  const FAMILIES = {
    'nested triangles': nests,
    'a chain': (count: number) => ({
      edges: random.list(count - 1, (a) => [a, a + 1, 9 - 9 * (a % 2) + random.unit()]),
    }),
    'triangles round one hub': (count: number) => ({
      edges: random
        .list(count, (a) => [
          [count, a, 1 + a],
          [a, a ^ 1, 0],
        ])
        .flat(),
    }),
    'pairs that are worth the sum of their members': (count: number) => ({
      members: count + 1,
      edges: random
        .list(5 * count, (at) => [
          at % count,
          (at % count) + 1 + 5 * random.int(0, count / 10) + Math.floor(at / count),
        ])
        .map(([a, b]) => [a, b % (count + 1), a + (b % (count + 1))])
        .filter(([a, b]) => (b - a + count + 1) % (count + 1) < count / 2),
    }),
    'odd clusters of points': (count: number) => ({
      points: {
        members: random.list(count, (at) => [99 * (at % 2) * +(at > 1) + random.unit(), random.unit()]),
        metric: 'euclidean',
      },
    }),
  };

  test.each(Object.entries(FAMILIES))('for %s', (_, make) => {
    const [small, large] = [1500, 12_000].map((count) => optimal(make(count)).stats.work?.edgeVisits ?? NaN);
    expect(large / small).toBeLessThan(32);
  });

  test('and a long solve can be stopped', () => {
    const checkpoint = vi.fn(() => checkpoint.mock.calls.length > 20 && expect.fail('stopped'));
    expect(() => solveAndCertify(pairingOf(nests(100_000)), { ...UNCONTROLLED, checkpoint })).toThrow(
      'stopped',
    );
  });
});

describe('equal members take few rounds of pricing', () => {
  const random = new Random(1);
  const places = random.list(20, () => [random.unit(), random.unit()]);
  const scores = random.list(3001, () => (random.int(0, 5) + random.int(0, 5)) / 2);

  test.each(
    Object.entries({
      'at 20 places': {
        points: { members: random.list(3000, () => random.pick(places)), metric: 'euclidean' },
      },
      'in a Swiss round': {
        points: { members: scores, metric: 'sqeuclidean' },
        forbidden: random.list(3000, (a) => [a, a + 1]),
        penalty: scores.map((score) => 100 * score),
      },
    }),
  )('%s', (_, request) => {
    const { work } = optimal(request).stats;
    expect(work.pricingRounds).toBeLessThan(9);
    expect(work.edgeVisits / 3000).toBeLessThan(15_000);
  });
});

describe('a conflict', () => {
  const conflictOf = (request: object) => {
    const answer = proven(request);
    return answer.status === 'infeasible' ? answer.conflict : expect.fail('It has a solution.');
  };
  const star = { edges: ['ann', 'bo', 'cy'].map((id) => ['hub', id, 1]), size: 'full' };

  test('names the members without whom too many odd groups remain', () => {
    expect(conflictOf(star)).toEqual({
      members: [0],
      oddGroups: [[1], [2], [3]],
      message:
        'Not everyone can have a partner. Without member "hub", there are 3 groups of odd size with no allowed pair to anyone else: {"ann"}, {"bo"}, {"cy"}. ' +
        'Each has a member left over, and only 1 of those can find a partner outside, so at most 1 pair can be made. Allow more pairs, or use "size": "maximum".',
    });
  });

  test.each([
    [
      { ...TRIANGLES, size: 'full' },
      /odd number of members, 7, .* "maximum", where "penalty" decides who sits out/,
    ],
    [{ ...TRIANGLES, size: 4 }, /cannot be 4 pairs: 7 members can make at most 3/],
    [
      { ...TRIANGLES, size: 3, locked: [['a', 'c']], limit: 5 },
      /Without the locked pairs, .*\{"d", "e" and "f"\}.* at most 2 pairs/,
    ],
    [{ ...TRIANGLES, size: 0, locked: [['a', 'b']] }, /1 pair is locked, but size asks for 0/],
    [
      {
        ...star,
        locked: [
          ['hub', 'bo'],
          ['cy', 'hub'],
        ],
      },
      /Member "hub" is locked to members "bo" and "cy"/,
    ],
  ])('is put in words: %#', (request, words) => {
    expect(conflictOf(request).message).toMatch(words);
  });
});
