import { expect, test } from 'vitest';
import { below, listOf, pick, seededRandom } from '../../support/problems.js';
import { EFFORT, solve } from '../support.js';

test('points with small loads are solved as copies, and agree with the simplex', () => {
  const random = seededRandom(3);
  const statuses = new Set<string>();
  for (let run = 0; run < 300 * EFFORT; run++) {
    const [rowCount, colCount] = [1 + below(random, 6), 20 + below(random, 10)];
    const cloud = (count: number) => listOf(count, () => [below(random, 9), below(random, 9)]);
    const max = listOf(rowCount, () => 2 + below(random, 2));
    const request = {
      points: { rows: cloud(rowCount), cols: cloud(colCount), metric: 'manhattan' },
      rowLoad: { max, min: max.map((most) => (random() < 0.5 ? 0 : below(random, most + 1))) },
      colLoad: { max: 1, min: listOf(colCount, () => +(random() < 0.02)) },
      rowPenalty: listOf(rowCount, () => below(random, 6)),
      colPenalty: pick(random, [0, 0, 2]),
      limit: pick(random, [2, 3, 100]),
      size: pick(random, ['any', 'maximum', 'full', rowCount]),
    };
    const reference = solve(request, 'simplex');
    const warmStart = reference.status === 'optimal' && random() < 0.3 ? reference : undefined;
    const answer = solve({ ...request, warmStart }, 'pointsCopied');
    expect([answer.status, answer.total]).toEqual([reference.status, reference.total]);
    if (answer.stats.work['route.pointsCopied']) statuses.add(answer.status);
  }
  expect(statuses).toEqual(new Set(['optimal', 'infeasible']));
});
