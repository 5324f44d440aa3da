import { expect } from 'vitest';
import { resolveAny } from '../../src/formats/resolve/index.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { DEFAULT_LIMITS } from '../../src/model/limits.js';
import type { PairingAnswer } from '../../src/model/pairing.js';
import type { PairingProblem } from '../../src/model/problem.js';
import { solveProblem } from '../../src/solve/index.js';
import { checkAnswer } from '../../src/verify/index.js';
import type { Random } from '../verify/support/random.js';

export type Edge = [number, number, number];

/** A request with everything by index, so that oracles read it as it stands. */
export interface Request {
  members?: number;
  edges?: Edge[];
  matrix?: (number | null)[][];
  points?: { members: number[][]; metric: string };
  objective?: 'min' | 'max';
  size?: 'full' | 'maximum' | 'any' | number;
  penalty?: number[];
  limit?: number;
  locked?: number[][];
  forbidden?: number[][];
}

export const pairingOf = (request: object) =>
  resolveAny({ type: 'pairing', ...request } as never, {
    limits: DEFAULT_LIMITS,
    control: UNCONTROLLED,
  }) as PairingProblem;

export const ENGINES = {
  blossom: (problem: PairingProblem) => solveProblem(problem, UNCONTROLLED),
  plain: (problem: PairingProblem) => solveProblem(problem, UNCONTROLLED, undefined, { isFallback: true }),
};

/** By one engine alone, with no fallback. It fails the test unless the checker accepts the answer. */
export function proven(request: object, engine: keyof typeof ENGINES = 'blossom') {
  const problem = pairingOf(request);
  const answer = ENGINES[engine](problem) as PairingAnswer;
  const { reason } = checkAnswer(problem, answer);
  if (reason)
    expect.fail(
      `${reason}\n${JSON.stringify(request, (_, part) => (part?.length > 40 ? `${part.length} entries` : part))}`,
    );
  return answer;
}

export function optimal(request: object, engine: keyof typeof ENGINES = 'blossom') {
  const answer = proven(request, engine);
  return answer.status === 'optimal' ? answer : expect.fail(answer.conflict.message);
}

export const WHOLE_VALUES: ((random: Random) => number)[] = [
  () => 0,
  () => 1,
  (random) => random.int(1, 3),
  (random) => random.int(-5, 5),
  (random) => random.int(0, 1000),
];

export const VALUES: ((random: Random) => number)[] = [
  ...WHOLE_VALUES,
  (random) => random.int(1, 5) / 10,
  (random) => random.unit() - 0.3,
];

/** Random edges, short odd cycles, or near neighbours on a grid: the last two nest deeply. */
export function edgesOf(random: Random, count: number, draw: (random: Random) => number): Edge[] {
  const edges = new Map<number, Edge>();
  const add = (a: number, b: number, value = draw(random)) => {
    if (a !== b) edges.set(Math.min(a, b) * count + Math.max(a, b), [a, b, value]);
  };
  const member = () => random.int(0, count - 1);
  const kind = count < 2 ? -1 : random.int(0, 2);
  if (kind === 0) for (let left = random.int(0, 5 * count); left > 0; left--) add(member(), member());
  for (let left = random.int(1, count); kind === 1 && left > 0; left--) {
    const start = member();
    const cycle = random.list(random.pick([3, 3, 5, 7]), () => (start + random.int(0, 8)) % count);
    const value = draw(random);
    for (const [at, a] of cycle.entries()) add(a, cycle[(at + 1) % cycle.length], value);
    add(start, member());
  }
  const spots = random.list(kind === 2 ? count : 0, () => [random.int(0, 30), random.int(0, 30)]);
  const reach = random.int(40, 90) / Math.sqrt(count);
  const unit = Math.max(-1e300, Math.min(1e300, draw(random)));
  for (const [a, [x, y]] of spots.entries()) {
    for (let b = 0; b < a; b++) {
      const distance = Math.hypot(x - spots[b][0], y - spots[b][1]);
      if (distance < reach) add(a, b, unit * Math.round(distance));
    }
  }
  return [...edges.values()];
}

export function matrixOf(count: number, edges: Edge[]) {
  const matrix = Array.from({ length: count }, () => new Array<number | null>(count).fill(null));
  for (const [a, b, value] of edges) matrix[a][b] = matrix[b][a] = value;
  return matrix;
}

/** Every size, objective and rule, mixed. `pairs` are some that have a value. */
export function rulesOf(
  random: Random,
  count: number,
  pairs: Edge[],
  draw: (random: Random) => number,
): Request {
  const some = (chance: number, most: number) =>
    random.list(pairs.length > 0 && random.chance(chance) ? random.int(1, most) : 0, () =>
      random.pick(pairs),
    );
  const locked = some(0.25, 2);
  return {
    objective: random.pick(['min', 'max'] as const),
    size: random.pick(['full', 'maximum', 'maximum', 'any', random.int(0, 1 + (count >> 1))] as const),
    penalty: random.chance(0.5) ? random.list(count, () => draw(random)) : undefined,
    limit: some(0.25, 1)[0]?.[2],
    locked: locked.map(([a, b]) => [a, b]),
    forbidden: some(0.3, count)
      .filter((pair) => !locked.includes(pair))
      .map(([a, b]) => [b, a]),
  };
}

export function requestOf(random: Random, count: number, values = VALUES): Request {
  const draw = random.pick(values);
  const edges = edgesOf(random, count, draw);
  const given =
    count > 0 && random.chance(0.4) ? { matrix: matrixOf(count, edges) } : { members: count, edges };
  return { ...given, ...rulesOf(random, count, edges, draw) };
}

/** Tries every pairing. Undefined if none keeps the rules. */
export function bruteForce({
  members = 0,
  edges = [],
  matrix = matrixOf(members, edges),
  ...rules
}: Request) {
  const { size, penalty, limit, locked = [], forbidden = [] } = rules;
  const sign = rules.objective === 'max' ? -1 : 1;
  const lists = (pairs: number[][], a: number, b: number) =>
    pairs.some((ends) => ends.includes(a) && ends.includes(b));
  const bestOfSize: number[] = [];
  const search = (left: number[], made: number[][], cost: number) => {
    const [a, ...rest] = left;
    if (a === undefined) {
      if (locked.every(([a, b]) => lists(made, a, b)))
        bestOfSize[made.length] = Math.min(cost, bestOfSize[made.length] ?? Infinity);
      return;
    }
    if (size !== 'full') search(rest, made, cost + (penalty?.[a] ?? 0));
    for (const b of rest) {
      const value = matrix[a][b];
      if (value === null || lists(forbidden, a, b)) continue;
      if (limit !== undefined && sign * value > sign * limit && !lists(locked, a, b)) continue;
      search(
        rest.filter((member) => member !== b),
        [...made, [a, b]],
        cost + sign * value,
      );
    }
  };
  search([...matrix.keys()], [], 0);
  const costs = Object.values(bestOfSize);
  const cost =
    typeof size === 'number'
      ? bestOfSize[size]
      : size === 'any'
        ? costs.sort((a, b) => a - b)[0]
        : costs.at(-1);
  return cost === undefined ? undefined : sign * cost;
}
