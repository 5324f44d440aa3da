import { describe, expect, it, vi } from 'vitest';
import { UNCONTROLLED } from '../../src/model/control.js';
import { METRICS } from '../../src/model/problem.js';
import { PointSearch } from '../../src/verify/common/point-search.js';
import { checkAnswer, proposalChecker, valueFinder } from '../../src/verify/index.js';
import { copy, realAnswer } from './support/forge.js';
import { type Json, resolve } from './support/problems.js';
import { forSeeds, Random } from './support/random.js';

/** Just enough for a tree. */
const COUNT = 405;

/** A coordinate from 0 to about 10, for a point of the rows (0) or the columns (1). */
const CLOUDS: Record<string, (random: Random, side: number, axis: number) => number> = {
  uniform: (random) => 10 * random.unit(),
  shifted: (random, side) => 3 * side + 7 * random.unit(),
  clusters: (random, side) => 4 * random.int(0, 2) + side + random.unit() / 100,
  grid: (random) => random.int(1, 9),
  line: (random, side, axis) => (axis ? 1 : side + 9 * random.unit()),
  outliers: (random) => random.unit() * (random.chance(0.01) ? 10 : 1e-4),
};

function cloud(
  random: Random,
  metric: string,
  name = random.pick(Object.keys(CLOUDS)),
  counts = [COUNT, COUNT],
) {
  const dimension =
    { haversine: 2, iou: 2, cosine: random.pick([2, 3, 21]) }[metric] ?? random.pick([1, 2, 2, 3, 4, 9, 20]);
  const [scale, shift] =
    {
      haversine: random.pick([
        [0.01, 48],
        [17, -89],
      ]),
      cosine: random.pick([
        [1, 0.1],
        [1, -5.5],
      ]),
    }[metric] ??
    random.pick([
      [1, 0],
      [1, 0],
      [1, 1e9],
      [1e-160, 0],
      [1e100, 0],
    ]);
  const [rows, cols] = counts.map((count, side) =>
    random.list(count, () => {
      const point = random.list(dimension, (axis) => shift + scale * CLOUDS[name](random, side, axis));
      return metric === 'iou' ? [...point, ...point.map((x) => x + scale * random.int(0, 3))] : point;
    }),
  );
  return { metric, rows, cols };
}

/** Without WebAssembly there is no search, and every pair is looked at. */
function byEveryPair<Result>(check: () => Result) {
  vi.stubGlobal('WebAssembly', undefined);
  try {
    return check();
  } finally {
    vi.unstubAllGlobals();
  }
}

function expectSameVerdict(request: Json, answer: Json) {
  const problem = resolve(request);
  const check = () => proposalChecker(problem, UNCONTROLLED)(answer);
  const [ours, truth]: Json = [check(), byEveryPair(check)];
  const wording = ({ reason }: Json) => reason?.replace(/gap of [^,]*/, '');
  expect([ours.valid, ours.tolerance, wording(ours)]).toEqual([truth.valid, truth.tolerance, wording(truth)]);
  expect(Math.abs(ours.gap - truth.gap)).toBeLessThanOrEqual(1e-9 * truth.gap + truth.tolerance / 1000);
  return ours.valid;
}

describe.each(METRICS)('the search among points, under %s,', (metric) => {
  it('finds one distant pair that breaks the duals by a hair', () => {
    let caught = 0;
    for (const [seed, name] of Object.keys(CLOUDS).entries()) {
      const random = new Random(seed + 10 * METRICS.indexOf(metric));
      const points = cloud(random, metric, name);
      const real = realAnswer({ points });
      if (!real) continue;
      const valueAt = valueFinder(resolve({ points }));
      expect(expectSameVerdict({ points }, real)).toBe(true);
      for (const share of [0.5, 2, 2]) {
        // A row's dual rises past one far pair. Its partner's falls by as much, and all nearer pairs are forbidden.
        const answer = copy(real);
        const { rowDuals, colDuals } = answer.certificate;
        const { row, col: partner } = random.pick<Json>(answer.pairs);
        const reduced = colDuals.map((dual, col) => valueAt(row, col) - rowDuals[row] - dual);
        const far = (partner + random.int(1, COUNT - 1)) % COUNT;
        const rise = reduced[far] + share * (real.tolerance || 0.5) + (metric === 'haversine' ? 1e-6 : 0);
        rowDuals[row] += rise;
        colDuals[partner] -= rise;
        const near = [...reduced.keys()].filter(
          (col) => col !== far && col !== partner && reduced[col] < 1.01 * rise,
        );
        const request = { points, forbidden: near.map((col) => [row, col]) };
        caught += +!expectSameVerdict(request, answer);
      }
    }
    expect(caught).toBeGreaterThanOrEqual(8);
  });

  it('finds the gap that all pairs give, under limits, rays and rules', () => {
    forSeeds(4, (random) => {
      const points = cloud(random, metric, undefined, [COUNT, random.pick([COUNT, 450])]);
      const valueAt = valueFinder(resolve({ points }));
      const objective = random.chance(0.2) ? 'max' : 'min';
      const limit = random.list(9, (col) => valueAt(0, col)).sort((a, b) => a - b)[random.int(0, 4)];
      const request: Json = { points, objective, size: 'maximum', limit: random.pick([limit, undefined]) };
      const real = realAnswer(request);
      if (!real) return;
      expect(expectSameVerdict(request, real)).toBe(true);
      expectSameVerdict({ ...request, limit: undefined }, real);
      const pairLoad = random.pick([1, 2]);
      const ruled = {
        ...request,
        onTimeLimit: 'best',
        pairLoad,
        rowLoad: { max: 2 },
        colLoad: { max: 2 },
        colAttributes: { team: points.cols.map(() => random.pick(['a', 'b'])) },
        quotas: [true, false].map((each) => ({ cols: 'team', each, max: 1000 })),
      };
      const quotaDuals = [{ quota: 1 }, ...random.list(50, (vertex) => ({ quota: 0, vertex }))].map(
        (count) => ({
          ...count,
          group: 'a',
          dual: limit * (random.unit() - 0.5),
        }),
      );
      const pairs = real.pairs.map((pair) => ({ ...pair, count: 1 }));
      const certificate = { ...real.certificate, sizeProof: undefined, quotaDuals };
      expect(expectSameVerdict(ruled, { ...real, status: 'feasible', pairs, certificate })).toBe(true);

      const { rowDuals, colDuals } = real.certificate;
      const sign = objective === 'min' ? 1 : -1;
      const isOpen = (value: number) => request.limit === undefined || sign * value <= sign * limit;
      const partners = new Map(real.pairs.map(({ row, col }) => [row, col]));
      const alternates = rowDuals.flatMap((dual, row) => {
        const cheapest: Json[] = [];
        for (const [col, other] of colDuals.entries()) {
          const value = valueAt(row, col);
          const atLeast = Math.max(0, sign * (value - dual - other - certificate.sizeDual));
          if (col === partners.get(row) || !isOpen(value) || atLeast >= cheapest[1]?.atLeast) continue;
          cheapest.push({ row, col, value, atLeast });
          cheapest.sort((a, b) => a.atLeast - b.atLeast).splice(2);
        }
        return cheapest;
      });
      expectSameVerdict({ ...request, alternates: 2 }, { ...real, alternates });
      const worse = alternates.filter(({ row }, at) => (alternates[at - 1]?.row === row) === (row === 0));
      expectSameVerdict({ ...request, alternates: 1 }, { ...real, alternates: worse });
    });
  });
});

describe('the integers that screen many dimensions', () => {
  it.each(['sqeuclidean', 'euclidean', 'cosine'])(
    'let through every pair that falls short by a hair, under %s',
    (metric) => {
      forSeeds(12, (random) => {
        const dimension = random.pick([8, 9, 64]);
        const [scale, shift, spread] = [
          random.pick([1, 1e-70, 1e70]),
          random.pick([0, 1e3]),
          random.pick([1, 1e-3]),
        ];
        const [rows, cols] = [150, 200].map((count) =>
          random.list(count, (at) =>
            random.list(dimension, () => scale * (shift + (random.unit() - 0.5) * (at ? spread : 1))),
          ),
        );
        const problem = resolve({ points: { metric, rows, cols } });
        const valueAt = valueFinder(problem);
        const search = PointSearch.of(problem.values as Json, 1, UNCONTROLLED) as PointSearch;
        const nearest = rows.map((_, row) =>
          [...cols.keys()].reduce((a, b) => (valueAt(row, b) < valueAt(row, a) ? b : a)),
        );
        search.begin({
          weight: 1,
          colDuals: undefined,
          aim(row, target) {
            Object.assign(target, {
              worst: Number.POSITIVE_INFINITY,
              head: valueAt(row, nearest[row]),
              rest: Number.MIN_VALUE,
            });
          },
        });
        const found = new Int32Array(cols.length);
        for (const [row, col] of nearest.entries())
          expect([...found.subarray(0, search.find(row, found))]).toContain(col);
      });
    },
  );
});

describe('the check of many points', () => {
  const SIDE = 20_000;

  /** Columns that are the rows, moved. That is optimal, with duals that slope. */
  function moved(metric: string, shift: number, coordinate: (random: Random) => number) {
    const random = new Random(1);
    const rows = random.list(SIDE, () => [coordinate(random), coordinate(random)]);
    const cols = rows.map(([x, y]) => [x + shift, y]);
    const problem = resolve({ points: { metric, rows, cols }, limit: 1e9, size: 'full' });
    const valueAt = valueFinder(problem);
    const pairs = rows.map((_, row) => ({ row, col: row, value: valueAt(row, row) }));
    const colDuals = cols.map(([x]) => x * (metric === 'sqeuclidean' ? 2 * shift : Math.sign(shift)));
    const certificate = {
      rowDuals: pairs.map(({ row, value }) => value - colDuals[row]),
      colDuals,
      sizeDual: 0,
    };
    const total = pairs.reduce((sum, { value }) => sum + value, 0);
    return {
      problem,
      answer: { status: 'optimal', total, pairs, unmatchedRows: [], unmatchedCols: [], certificate },
    };
  }

  it.each<[string, string, number, (random: Random) => number, number]>([
    ['the same cloud twice', 'euclidean', 0, (random) => random.unit(), 60],
    ['a shifted cloud', 'sqeuclidean', 0.3, (random) => random.unit(), 100],
    ['a shifted cloud', 'euclidean', 0.3, (random) => random.unit(), 400],
    ['clouds far apart', 'sqeuclidean', 1000, (random) => random.unit(), 100],
    ['far outliers', 'sqeuclidean', 0.3, (random) => random.unit() + (random.chance(0.001) ? 1e5 : 0), 150],
    ['the same few places twice', 'euclidean', 0, (random) => random.int(0, 1) / 10, 60],
    ['a grid with many duplicates', 'sqeuclidean', 3, (random) => random.int(0, 3), 100],
  ])('visits few nodes for %s, under %s', (_, metric, shift, coordinate, mostPerRow) => {
    const { problem, answer } = moved(metric, shift, coordinate);
    const made = vi.spyOn(PointSearch, 'of');
    const control = { ...UNCONTROLLED, reserve: vi.fn(), release: vi.fn(), checkpoint: vi.fn() };
    expect(checkAnswer(problem, answer, control).reason).toBeUndefined();
    expect(made.mock.results[0].value.work / SIDE).toBeLessThan(mostPerRow);
    expect(control.release.mock.calls).toEqual(control.reserve.mock.calls);
    expect(control.checkpoint).toHaveBeenCalled();
    made.mockRestore();
  });
});
