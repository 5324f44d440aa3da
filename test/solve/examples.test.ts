import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { expectBruteForce, optimal, pairsOf, solve } from './support.js';

const example = (name: string) =>
  JSON.parse(readFileSync(new URL(`../../examples/${name}.json`, import.meta.url), 'utf8'));

describe('the examples', () => {
  test('couriers: the nearest order is given up so that one more is served', () => {
    const couriers = example('couriers');
    expect(pairsOf(solve(couriers))).toEqual([
      [0, 1],
      [1, 0],
      [2, 2],
    ]);
    expect(pairsOf(solve({ ...couriers, size: 2 }))).toEqual([
      [0, 0],
      [2, 2],
    ]);
  });

  test('reviewers: the affinity is the highest that the loads allow', () => {
    const reviewers = example('reviewers');
    const answer = optimal(solve(reviewers));
    const byIndex = {
      ...reviewers,
      rows: 4,
      cols: 4,
      size: 'maximum',
      rowLoad: { min: [2, 2, 2, 2], max: [2, 2, 2, 2] },
      colLoad: { min: [1, 1, 1, 1], max: [3, 2, 3, 3] },
      forbidden: [[1, 0]],
    };
    expectBruteForce(byIndex, answer);
    expect(answer.total).toBe(57);
  });

  test('tracks: a poor overlap is left unmatched, which it is not without the penalty', () => {
    const tracks = example('tracks');
    expect(pairsOf(solve(tracks))).toEqual([
      [0, 1],
      [1, 0],
    ]);
    expect(pairsOf(solve({ ...tracks, rowPenalty: undefined }))).toEqual([
      [0, 1],
      [1, 0],
      [2, 2],
    ]);
  });
});
