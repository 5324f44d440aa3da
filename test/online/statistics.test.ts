import { expect, it } from 'vitest';
import { summarize } from '../../src/online/simulation/statistics.js';

// From scipy.stats.t.interval(0.95, n - 1, mean, sem), for the totals 100, 101, ..., 100 + n - 1.
it.each([
  [2, 94.1469, 106.8531],
  [3, 98.5159, 103.4841],
  [4, 99.4457, 103.5543],
  [5, 100.0368, 103.9632],
  [30, 111.2128, 117.7872],
])('gives Student’s interval for %i runs', (count, low, high) => {
  const totals = Float64Array.from({ length: count }, (_, run) => 100 + run);
  const { confidenceInterval, worst, best } = summarize(totals, 1000, true);
  expect(confidenceInterval).toEqual([expect.closeTo(low, 2), expect.closeTo(high, 2)]);
  expect([worst, best]).toEqual([100, 99 + count]);
});

it('claims nothing from one random run', () => {
  expect(summarize(Float64Array.of(3), 10, true).confidenceInterval).toEqual([0, 10]);
});
