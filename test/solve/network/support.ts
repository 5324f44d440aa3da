import { expect } from 'vitest';
import { UNCONTROLLED } from '../../../src/model/control.js';
import type { Problem, WarmStart } from '../../../src/model/problem.js';
import { answerOf } from '../../../src/solve/answer.js';
import type { Engine, Outcome } from '../../../src/solve/core/instance.js';
import { refuteByCounting } from '../../../src/solve/core/rays.js';
import { Workspace } from '../../../src/solve/core/workspace.js';
import { solveBySimplex } from '../../../src/solve/engines/simplex/index.js';
import { instanceOf } from '../../../src/solve/problem.js';
import { withoutIdle } from '../../../src/solve/reduce/idle.js';
import { byRoute } from '../../../src/solve/routes.js';
import { checkAnswer } from '../../../src/verify/index.js';

const PENALTIES = ['rowPenalty', 'colPenalty'] as const;

/** The network engine, with the reductions that give it a size. */
export const network: Engine = (instance, space) =>
  byRoute(instance, space, { route: instance.size === 'any' ? 'network' : 'networkSized' });

/** The engines that take edges and any size, with the fields that reach them as they are. */
export const FLOW_ENGINES = [
  ['simplex', solveBySimplex, ['rowLoad', 'colLoad', ...PENALTIES]],
  ['network', network, PENALTIES],
] as const;

/** With no second solve for precision, so that a fault of the engine shows. */
export function provenFlow(engine: Engine, problem: Problem, start?: WarmStart) {
  const space = new Workspace(UNCONTROLLED);
  const instance = { ...instanceOf(problem), start };
  const outcome = withoutIdle((rest) => refuteByCounting(rest, space) ?? engine(rest, space))(
    instance,
    space,
  );
  const { work, visits } = space;
  const answer = answerOf(problem, instance, outcome, space);
  expect(checkAnswer(problem, answer).reason).toBeUndefined();
  return { outcome, answer, work, visits };
}

export const startOf = (outcome: Outcome) => (outcome.status === 'optimal' ? outcome : undefined);
