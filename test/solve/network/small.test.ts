import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { listOf, pick, problemOf, randomRequest, requests } from '../../support/problems.js';
import { EFFORT, expectBruteForce, pairsOf, solve } from '../support.js';
import { seeds } from './families.js';
import { FLOW_ENGINES, provenFlow, startOf } from './support.js';

describe.each(FLOW_ENGINES)('the %s engine on small problems', (_, engine, fields) => {
  const recipe = { fields, fieldChance: 0.5 };

  it('agrees with brute force, and proves it', () => {
    fc.assert(
      fc.property(requests(recipe), (request) => {
        expectBruteForce(request, provenFlow(engine, problemOf(request)).answer, 1e-12);
      }),
      { numRuns: 600 * EFFORT },
    );
  });

  it('proves its answers on up to 40 vertices a side', () => {
    fc.assert(
      fc.property(
        requests({ ...recipe, side: 40 }),
        (request) => void provenFlow(engine, problemOf(request)),
      ),
      { numRuns: 250 * EFFORT },
    );
  });

  it('proves its answers from stale and absurd starts', () => {
    fc.assert(
      fc.property(seeds, (random) => {
        const request = randomRequest(random, { ...recipe, side: 12 });
        const earlier = randomRequest(random, {
          ...recipe,
          shape: [request.rows, request.cols],
          size: 'any',
        });
        const start = startOf(provenFlow(engine, problemOf(earlier)).outcome);
        if (!start) return;
        const odd = pick(random, [0.5, -7, 1e9, -1e18, 1e308, Infinity, -Infinity, NaN]);
        const spoil = (dual: number) => (random() < 0.3 ? odd : dual);
        const [rowDuals, colDuals] = [start.rowDuals.map(spoil), start.colDuals.map(spoil)];
        provenFlow(engine, problemOf(request), { ...start, rowDuals, colDuals, sizeDual: spoil(0) });
      }),
      { numRuns: 500 * EFFORT },
    );
  });
});

describe('the simplex engine', () => {
  const [, engine, fields] = FLOW_ENGINES[0];
  const recipe = { fields, fieldChance: 0.5 };

  it('takes loads of 2^31 − 1 without copying a vertex', () => {
    fc.assert(
      fc.property(seeds, (random) => {
        const request = randomRequest(random, { ...recipe, side: 8 });
        const huge = (count: number) => ({
          min: listOf(count, () => (random() < 0.03 ? 2 ** 31 - 1 : 0)),
          max: listOf(count, () => 2 ** 31 - 1),
        });
        if (random() < 0.7) request.rowLoad = huge(request.rows);
        if (random() < 0.7) request.colLoad = huge(request.cols);
        provenFlow(engine, problemOf(request));
      }),
      { numRuns: 600 * EFFORT },
    );
  });
});

describe('ties', () => {
  it.each([
    [5, 5, 'full'],
    [4, 7, 'full'],
    [7, 4, 'maximum'],
    [400, 500, 'full'],
    [500, 400, 'maximum'],
  ])('gives the diagonal of a constant %i × %i matrix at size %s', (rows, cols, size) => {
    const matrix = listOf(rows, () => listOf(cols, () => 2.5));
    expect(pairsOf(solve({ matrix, size }))).toEqual(listOf(Math.min(rows, cols), (at) => [at, at]));
  });
});
