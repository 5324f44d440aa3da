import { describe, expect, test } from 'vitest';
import { EFFORT } from '../solve/support.js';
import { forSeeds, type Random } from '../verify/support/random.js';
import { bruteForce, type Edge, proven, requestOf, rulesOf, VALUES, WHOLE_VALUES } from './support.js';

const totalOf = (answer: ReturnType<typeof proven>) =>
  answer.status === 'optimal' ? answer.total : undefined;
const near = (total: number | undefined) => (total === undefined ? total : expect.closeTo(total, 7));

describe.each(['blossom', 'plain'] as const)('the %s engine', (engine) => {
  test('agrees with brute force under every rule', () => {
    forSeeds(1000 * EFFORT, (random) => {
      const request = requestOf(random, random.int(0, 8));
      expect(totalOf(proven(request, engine))).toEqual(near(bruteForce(request)));
    });
  });

  test('gives integers duals in halves, and a gap of 0', () => {
    forSeeds(200 * EFFORT, (random) => {
      const { certificate } = proven(requestOf(random, random.int(10, 60), WHOLE_VALUES), engine);
      const duals = [...certificate.duals, ...certificate.sets.duals, certificate.sizeDual];
      expect(duals.filter((dual) => !Number.isInteger(2 * dual))).toEqual([]);
    });
  });
});

test('the two engines agree on middling graphs', () => {
  forSeeds(300 * EFFORT, (random) => {
    const request = requestOf(random, random.int(10, 120));
    expect(totalOf(proven(request))).toEqual(near(totalOf(proven(request, 'plain'))));
  });
});

const pairsAmong = (random: Random, count: number, valueAt: (a: number, b: number) => number): Edge[] =>
  random.list(20, (at) => {
    const b = random.int(21, count - 1);
    return [at, b, valueAt(at, b)];
  });

describe('pricing', () => {
  test('proves whole matrices, with ties and popular members', () => {
    forSeeds(60 * EFFORT, (random) => {
      const [count, draw] = [random.int(97, 200), random.pick(VALUES)];
      const own = random.list(count, () => draw(random));
      const mix = random.pick([() => 0, (a: number, b: number) => a + b, (a: number, b: number) => a * b]);
      const matrix = own.map((a, row) => own.map((b, col) => (col > row ? mix(a, b) + draw(random) : null)));
      const pairs = pairsAmong(random, count, (a, b) => Number(matrix[a][b]));
      proven({ matrix, ...rulesOf(random, count, pairs, draw) }, count < 101 ? 'plain' : 'blossom');
    });
  });

  test('proves points, in odd clusters and with repeats, under every metric', () => {
    forSeeds(30 * EFFORT, (random) => {
      const metric = random.pick(['euclidean', 'sqeuclidean', 'manhattan', 'cosine', 'haversine', 'iou']);
      const count = random.pick([100, 201, 420]);
      const centres = random.list(random.int(1, 5), () => [random.int(1, 70), random.int(1, 70)]);
      const spread = random.pick([() => random.unit(), () => random.int(0, 9), () => 9 * random.unit()]);
      const spots = random.list(count, () => random.pick(centres).map((centre) => centre + spread()));
      const members = metric === 'iou' ? spots.map(([x, y]) => [x, y, x + 2, y + 2]) : spots;
      const rules = rulesOf(random, count, pairsAmong(random, count, random.unit), random.unit);
      proven({ points: { members, metric }, ...rules });
    });
  });
});
