import { expect } from 'vitest';
import { UNCONTROLLED } from '../../../src/model/control.js';
import type { Metric, Problem } from '../../../src/model/problem.js';
import { answerOf } from '../../../src/solve/answer.js';
import { Workspace } from '../../../src/solve/core/workspace.js';
import { simplified } from '../../../src/solve/plan.js';
import { instanceOf } from '../../../src/solve/problem.js';
import { byRoute } from '../../../src/solve/routes.js';
import { checkAnswer } from '../../../src/verify/index.js';
import { below, listOf, problemOf, type Random } from '../../support/problems.js';

/** In the trees whatever its size, and with no second solve, so that a fault of the engine shows. */
export function solveInTrees(problem: Problem, control = UNCONTROLLED) {
  const space = new Workspace(control);
  const instance = instanceOf(problem);
  const answer = space.scope(() =>
    answerOf(problem, instance, simplified((rest) => byRoute(rest, space, {}))(instance, space), space),
  );
  expect(checkAnswer(problem, answer).reason).toBeUndefined();
  return { answer, work: space.work };
}

const normal = (random: Random) => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());

/** Each gives what draws one side's points. */
export const SHAPES = {
  uniform: (random, dimension) => () => listOf(dimension, random),
  shifted: (random, dimension, side) => () => listOf(dimension, () => random() + 0.3 * side),
  'far apart': (random, dimension, side) => () => listOf(dimension, () => random() + 1000 * side),
  clusters(random, dimension) {
    const centres = listOf(8, () => listOf(dimension, random));
    return () => centres[below(random, 8)].map((centre) => centre + 0.03 * normal(random));
  },
  duplicates(random, dimension) {
    const places = listOf(8, () => listOf(dimension, random));
    return () => places[below(random, 8)];
  },
  'one place': (_, dimension) => () => listOf(dimension, () => 0.1),
  'a line': (random, dimension) => () => {
    const along = random();
    return listOf(dimension, (axis) => along * (axis + 1));
  },
  integers: (random, dimension) => () => listOf(dimension, () => 1 + below(random, 30)),
  'a coarse grid': (random, dimension) => () => listOf(dimension, () => (1 + below(random, 12)) / 7),
  'near 1e9': (random, dimension) => () => listOf(dimension, () => 1e9 + 1000 * random()),
  outliers: (random, dimension) => () => listOf(dimension, () => random() * (random() < 0.005 ? 1e6 : 1)),
  'two towns'(random, dimension) {
    let count = 0;
    return () => listOf(dimension, (axis) => random() + (axis === 0 && count++ % 3 === 0 ? 1e6 : 0));
  },
} satisfies Record<string, (random: Random, dimension: number, side: number) => () => number[]>;

export type Shape = keyof typeof SHAPES;

export function cloudsOf(random: Random, shape: Shape, counts: number[], dimension: number, metric: Metric) {
  const [rows, cols] = counts.map((count, side) => listOf(count, SHAPES[shape](random, dimension, side)));
  return { metric, rows, cols };
}

export const cloudProblem = (...recipe: Parameters<typeof cloudsOf>) =>
  problemOf({ points: cloudsOf(...recipe) });
