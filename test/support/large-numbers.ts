// Problems in which fractions stand beside large numbers, with every rule mixed in, and a judge of their answers.
import { solveAndCertify } from '../../src/certify.js';
import { resolveAny } from '../../src/formats/resolve/index.js';
import { threadedHighs } from '../../src/highs/index.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { DEFAULT_LIMITS } from '../../src/model/limits.js';
import type { AnyAnswer } from '../../src/model/pairing.js';
import { solveProblem } from '../../src/solve/index.js';
import { localControl } from '../../src/solve-locally.js';
import { bruteForce, exactCost, exactly } from './brute-force.js';
import {
  below,
  type DrawValue,
  FIELDS,
  listOf,
  pick,
  type Random,
  RULES,
  randomRequest,
} from './problems.js';

const SMALL: DrawValue[] = [(random) => random(), (random) => below(random, 30) / 10];

/** Round figures, multiples of one, figures with no common unit, and figures with a small cost added. */
function drawLarge(random: Random): DrawValue {
  const size = pick(random, [1e7, 1e9, 1e9, 1e12, 1e13, 1e15, 1e18, 1e29, 1e200]);
  return pick(random, [
    () => size,
    () => size,
    (draw) => size * (1 + below(draw, 5)),
    (draw) => size * draw(),
    (draw) => size + draw(),
    (draw) => pick(draw, [size, 1e9, 1e18]),
  ]);
}

function drawAmounts(random: Random) {
  const [small, large] = [pick(random, SMALL), drawLarge(random)];
  const mixed =
    (share: number): DrawValue =>
    (draw) =>
      draw() < share ? large(draw) : small(draw);
  return { value: mixed(pick(random, [0, 0, 0.1, 0.4, 0.8])), charge: mixed(pick(random, [0, 0.5, 1, 1])) };
}

const fields = [...FIELDS, ...RULES, 'groupBounds', 'conditions'];
const distance = ([x, y]: number[], [u, v]: number[]) => Math.abs(x - u) + Math.abs(y - v);
const pointsOf = (random: Random, count: number) => listOf(count, () => [random(), random()]);

function twoSides(random: Random, side: number) {
  const recipe = { ...drawAmounts(random), side, fields, fieldChance: pick(random, [0.15, 0.35]) };
  const request = randomRequest(random, { ...recipe, hugeLoads: pick(random, [0, 0, 0.3, 1]) });
  return { request, plain: request };
}

function crossing(random: Random) {
  const recipe = {
    ...drawAmounts(random),
    shape: pick<[number, number]>(random, [
      [3, 4],
      [4, 3],
      [2, 5],
    ]),
  };
  for (;;) {
    const request = randomRequest(random, { ...recipe, fields: [...fields, 'crossing'], fieldChance: 0.35 });
    if (request.quotas?.length > 1 && !request.pairLoad) return { request, plain: request };
  }
}

function points(random: Random, side: number) {
  const shape: [number, number] = [1 + below(random, side), 1 + below(random, side)];
  const [rows, cols] = shape.map((count) => pointsOf(random, count));
  const { matrix: _, ...rules } = randomRequest(random, {
    ...{ shape, density: 1, form: 'matrix', objective: 'min', fields, fieldChance: 0.2 },
    value: SMALL[0],
    charge: drawAmounts(random).charge,
  });
  return {
    request: { ...rules, points: { rows, cols, metric: 'manhattan' } },
    plain: { ...rules, matrix: rows.map((row) => cols.map((col) => distance(row, col))) },
    route: pick(random, [undefined, 'points']),
  };
}

function pairing(random: Random, side: number) {
  const { value, charge } = drawAmounts(random);
  const members = 2 + below(random, 2 * side);
  const density = pick(random, [1, 0.6, Math.min(1, 3 / members)]);
  const edges = listOf(members, (a) => listOf(a, (b) => [b, a, value(random)]))
    .flat()
    .filter(() => random() < density);
  const some = () => edges.filter(() => random() * edges.length < 1).map(([a, b]) => [a, b]);
  const [locked, asPoints] = [random() < 0.2 ? some().slice(0, 1) : [], random() < 0.2];
  const request = {
    type: 'pairing',
    ...(asPoints
      ? { points: { members: pointsOf(random, members), metric: 'manhattan' } }
      : { members, edges }),
    objective: pick(random, ['min', 'max']),
    size: pick(random, ['full', 'maximum', 'maximum', 'any', below(random, 1 + members / 2)]),
    penalty: random() < 0.6 ? listOf(members, () => charge(random)) : undefined,
    locked,
    forbidden: locked.length === 0 && random() < 0.2 ? some() : [],
  };
  return { request };
}

export const KINDS = {
  'two sides, tiny': (random: Random) => twoSides(random, 4),
  'two sides': (random: Random) => twoSides(random, pick(random, [10, 30])),
  'quotas that cross': crossing,
  points: (random: Random) => points(random, pick(random, [5, 25])),
  pairings: (random: Random) => pairing(random, pick(random, [3, 6, 20])),
};

function costOfPairing({ objective, penalty }, { pairs, unmatched }): bigint {
  const charges = [
    ...pairs.map(({ value }) => (objective === 'min' ? value : -value)),
    ...unmatched.map((member) => penalty?.[member] ?? 0),
  ];
  return charges.reduce((sum, amount) => sum + exactly(amount), 0n);
}

/** Sums this close count as a tie, such as 0.1 + 0.2 against 0.3. Where no value is small, it is their own rounding. */
function tieOf({ matrix = [], edges = [] }): bigint {
  const sizes = [...matrix.flat(), ...edges.map((edge) => edge[2])].filter(Boolean);
  return exactly(Math.max(1e-9, sizes.length > 0 ? 1e-14 * Math.min(...sizes) : 0));
}

/** What is wrong with the answer to a drawn problem, if anything. The exact optimum is by brute force or in BigInt. */
export function faultOf({ request, plain, route }, onAnswer = (_answer) => {}): string | undefined {
  const read = (input) =>
    resolveAny(input, { limits: DEFAULT_LIMITS, control: UNCONTROLLED, asStated: true });
  let refusal: string | undefined;
  const onRefusal = (reason: string) => {
    refusal = reason;
  };
  let answer: AnyAnswer;
  try {
    answer = solveAndCertify(read(request), localControl(5000, {}), {
      highs: threadedHighs,
      route,
      onRefusal,
    });
  } catch (error) {
    // Only a huge value that is a gain can leave float64 without a proof.
    const values = (request.matrix ?? request.edges ?? []).flat();
    const hasHugeGain = request.objective === 'max' && values.some((value) => value > 1e5);
    if (error.code === 'numeric_range' && hasHugeGain) return undefined;
    throw error;
  }
  onAnswer(answer);
  if (refusal) return `refused: ${refusal}`;
  const mayCross = plain?.quotas?.some(({ rows, cols }) => (rows ?? cols) === 'other');
  let least: bigint | undefined;
  const costOf = (found) => (plain ? exactCost(plain, found.pairs) : costOfPairing(request, found));
  if (mayCross) least = bruteForce(plain)?.cost;
  else {
    const exact = solveProblem(read(plain ?? request), UNCONTROLLED, undefined, { isFallback: true });
    least = exact.status === 'infeasible' ? undefined : costOf(exact);
  }
  if (answer.status === 'infeasible' || least === undefined)
    return answer.status === 'infeasible' && least === undefined ? undefined : `${answer.status} is false`;
  // A feasible answer makes no claim, where it lacks the proof of its size or of its limit.
  if (answer.status === 'feasible' && (plain.size === 'maximum' || plain.limit === 'tightest'))
    return undefined;
  const excess = costOf(answer) - least;
  return excess <= tieOf(request)
    ? undefined
    : `${answer.status}, but worse by ${Number(excess >> 1034n) / 2 ** 40}`;
}
