import { expect, test } from 'vitest';
import type { Answer } from '../../src/model/answer.js';
import { ROUTE_NAMES } from '../../src/solve/routes.js';
import { FIELDS, listOf, pick, RULES, randomRequest, seededRandom } from '../support/problems.js';
import { EFFORT, expectSameCost, ROUNDING, solve, solvePlain, UNIT_FIELDS } from './support.js';

/** The same problem twice: as it is sent, and with every value written down for the reference. */
function drawProblem(random) {
  const fields = pick(random, [UNIT_FIELDS, UNIT_FIELDS, FIELDS, [...FIELDS, ...RULES]]).concat('conditions');
  const value = pick(random, [undefined, undefined, undefined, (draw) => (draw() < 0.9 ? 1e9 : draw())]);
  const density = pick(random, [undefined, undefined, 0.15]);
  const recipe = { side: pick(random, [5, 14]), fields, fieldChance: 0.2, density };
  if (random() < 0.7) {
    const request = randomRequest(random, { ...recipe, value, objective: value && 'min' });
    return [request, request];
  }
  const shape = listOf(2, () => 1 + Math.floor(random() * recipe.side));
  const [rows, cols] = shape.map((count) => listOf(count, () => [random(), random()]));
  const { matrix: _, ...rules } = randomRequest(random, {
    ...recipe,
    shape,
    density: 1,
    form: 'matrix',
    objective: 'min',
    value: (draw) => draw(),
  });
  const matrix = rows.map(([x, y]) => cols.map(([u, v]) => Math.abs(x - u) + Math.abs(y - v)));
  return [
    { ...rules, points: { rows, cols, metric: 'manhattan' } },
    { ...rules, matrix },
  ];
}

test('every route solves every instance that it accepts as the exact engine does', () => {
  const random = seededRandom(22);
  // The exact engine takes no quotas that cross. rules.test.ts holds that route against brute force.
  const routes = ROUTE_NAMES.filter((route) => route !== 'crossing');
  const taken = new Map(routes.map((route) => [route, 0]));
  for (let run = 0; run < 300 * EFFORT; run++) {
    const [request, plain] = drawProblem(random);
    const reference = solvePlain(plain);
    const answers = new Map<string, Answer>();
    for (const route of routes) {
      const answer = solve(request, route);
      answers.set(JSON.stringify([answer.status, answer.pairs]), answer);
      if (answer.stats.work[`route.${route}`]) taken.set(route, taken.get(route) + 1);
    }
    for (const answer of answers.values()) expectSameCost(plain, answer, reference, 100 * ROUNDING);
  }
  expect([...taken].filter(([, count]) => count === 0)).toEqual([]);
});
