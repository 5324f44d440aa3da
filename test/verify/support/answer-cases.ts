import { MatchproofError } from '../../../src/model/errors.js';
import { valueFinder } from '../../../src/verify/index.js';
import { copy, damage, moveGoalposts, realAnswer, shiftDuals, swapPairs } from './forge.js';
import { type Json, resolve } from './problems.js';
import type { Random } from './random.js';

export interface AnswerCase {
  name: string;
  problem: Json;
  answer: Json;
}

function isAccepted(request: Json) {
  try {
    return Boolean(resolve(request));
  } catch (error) {
    if (error instanceof MatchproofError) return false;
    throw error;
  }
}

/** The real answer to a request, and then forgeries of every kind. A forgery may happen to be true. */
export function answerCases(random: Random, request: Json, number: () => number): AnswerCase[] {
  const real = realAnswer(request);
  if (!real) return [];
  const valueAt = valueFinder(resolve(request));
  const forgers: Record<string, (problem: Json, answer: Json) => unknown> = {
    real() {},
    damaged: (_, answer) => damage(random, answer),
    'damaged certificate': (_, answer) => damage(random, answer.certificate),
    'shifted duals': (_, answer) => shiftDuals(random, answer),
    'other pairs': (problem, answer) => answer.pairs && swapPairs(random, problem, answer, valueAt),
    'other problem': (problem, answer) => moveGoalposts(random, problem, answer, number),
    'another problem': (problem, answer) => moveGoalposts(random, problem, answer, number),
    'called infeasible': (_, answer) =>
      Object.assign(answer, {
        status: 'infeasible',
        certificate: answer.certificate.sizeProof ?? answer.certificate,
      }),
  };
  return Object.entries(forgers)
    .map(([name, forge]) => {
      const { problem, answer } = copy({ problem: request, answer: real });
      forge(problem, answer);
      return copy({ name, problem, answer });
    })
    .filter(({ problem }) => isAccepted(problem));
}
