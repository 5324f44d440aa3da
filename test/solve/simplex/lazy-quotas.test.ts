import { expect, test } from 'vitest';
import { below, listOf, pick, seededRandom } from '../../support/problems.js';
import { EFFORT, matrixOf, solve } from '../support.js';

test('quotas that are enforced only where they break give the optimum, beside locks, goals and any size', () => {
  const random = seededRandom(11);
  let relaxed = 0;
  for (let run = 0; run < 12 * EFFORT; run++) {
    const [rows, cols] = [420, 60];
    const value = pick(random, [random, () => 1 + below(random, 9)]);
    const matrix = matrixOf(rows, cols, value);
    const rules = {
      rowLoad: { min: pick(random, [0, 2]), max: 2 },
      colLoad: { max: pick(random, [12, 15]) },
      size: pick(random, ['maximum', 'maximum', 700]),
      colAttributes: { place: listOf(cols, (col) => `p${col % 20}`) },
      quotas: [{ cols: 'place', each: true, max: 1 }],
      locked: pick(random, [[], [[0, 0]]]),
      goals: value !== random && random() < 0.5 ? ['most-best'] : undefined,
    };
    const answer = solve({ matrix, ...rules });
    // As edges, all pairs are arcs and every vertex is held from the start.
    const edges = matrix.flatMap((cells, row) => cells.map((cell, col) => [row, col, cell]));
    const reference = solve({ edges, rows, cols, ...rules });
    expect(answer.status).toBe(reference.status);
    if (answer.status === 'optimal') expect(answer.total).toBeCloseTo(reference.total, 9);
    relaxed += answer.stats.work.relaxedSolves ?? 0;
  }
  expect(relaxed).toBeGreaterThan(0);
});
