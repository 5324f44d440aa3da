// Evaluates the formula of docs/certificate.md as it is written, in exact integers. Float64 only screens out pairs
// whose reduced cost is surely not below 0, and which so have no term.
import type { Verdict } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import type { PairingProblem } from '../../model/problem.js';
import { hasOnlyWholeValues } from '../common/metrics.js';
import { abs, fromFixed, min, toFixed } from '../common/sums.js';
import { placeOfPair } from '../common/value-finder.js';
import { orFlags } from '../common/verdict.js';
import { OpenPairs, type Screen } from './open-pairs.js';
import { type Claim, type Duals, type Part, readClaim } from './read-claim.js';

const BILLION = 10n ** 9n;
/** This covers an integer of up to 2098 bits, and the lists beside it. */
const BYTES_PER_DUAL = 350;
const TERMS_PER_CHECKPOINT = 4096;
const RULES = 'limit, locked, forbidden or penalty';

export function checkPairing(problem: PairingProblem, answer: unknown, control: Control): Verdict {
  const claim = readClaim(problem, answer);
  const { solution, ray } = claim;
  const verdict = solution ? judge(claim, solution, control) : { valid: true, gap: 0, tolerance: 0 };
  if (!ray || !verdict.valid) return verdict;
  const bound = boundOf(claim, ray, 0, control);
  if (bound > 0n) return verdict;
  const reason = `${ray.failure}: its bound is ${fromFixed(bound)}, but that of a ray is above 0.${orFlags(RULES)}`;
  return { ...verdict, valid: false, gap: solution ? verdict.gap : null, reason };
}

function judge(claim: Claim, stated: NonNullable<Claim['solution']>, control: Control): Verdict {
  const { problem, sign, mates, costs } = claim;
  let cost = 0n;
  let magnitude = 0n;
  for (let member = 0; member < mates.length; member++) {
    if (member % TERMS_PER_CHECKPOINT === 0) control.checkpoint();
    if (mates[member] > member) continue;
    const charge = toFixed(mates[member] < 0 ? (problem.members.penalty?.[member] ?? 0) : costs[member]);
    cost += charge;
    magnitude += abs(charge);
  }
  const gap = cost - boundOf(claim, stated.duals, 1, control);
  const scale = scaleOf(claim, stated.duals, magnitude, control);
  const verdict = { valid: true, gap: fromFixed(gap), tolerance: fromFixed(scale / BILLION) };
  let reason: string | undefined;
  if (gap * BILLION > scale)
    reason = `The certificate does not prove these pairs optimal: it leaves a gap of ${verdict.gap}, and the tolerance is ${verdict.tolerance}.${orFlags(RULES)}`;
  else if (abs(toFixed(sign * stated.total) - cost) * BILLION > scale)
    reason = `total is ${stated.total}, but the pairs and penalties come to ${sign * fromFixed(cost)}.${orFlags('penalty')}`;
  return reason ? { ...verdict, valid: false, reason } : verdict;
}

/** Gives the bound under `min`. `weight` is 1, or 0 in a ray, where no dual changes its sign. */
function boundOf(claim: Claim, duals: Duals, weight: number, control: Control): bigint {
  const { problem, mates, costs } = claim;
  const { locked, members } = problem;
  const { sets } = duals;
  const parts = [duals, ...duals.rests];
  const sumOf = (partOf: (part: Part) => number): bigint =>
    parts.reduce((sum, part) => sum + toFixed(partOf(part)), 0n);
  const sign = weight === 0 ? 1 : claim.sign;
  const bytes = BYTES_PER_DUAL * (members.count + sets.root);
  control.reserve(bytes);
  const pace = (step: number): void => void (step % TERMS_PER_CHECKPOINT === 0 && control.checkpoint());

  const sizeDual = sumOf(({ size }) => sign * size);
  let bound = sizeDual * BigInt(duals.pairCount);
  const ofMembers = duals.members.map((_, member) => {
    pace(member);
    const own = sumOf((part) => sign * part.members[member]);
    bound += problem.size === 'full' ? own : min(own, toFixed(weight * (members.penalty?.[member] ?? 0)));
    return own;
  });
  // Each set gets the sum of its own dual and those of the sets that hold it.
  const held = new Array<bigint>(sets.root + 1).fill(0n);
  for (let set = sets.root - 1; set >= 0; set--) {
    pace(set);
    const own = sumOf(({ ofSets }) => ofSets[set]);
    held[set] = held[sets.parent[set]] + own;
    bound -= own * BigInt(sets.sizes[set] >> 1);
  }

  const reduced = (a: number, b: number, cost: number, set: number = sets.common(a, b)): bigint =>
    toFixed(weight * cost) - ofMembers[a] - ofMembers[b] - sizeDual + held[set];
  for (const [at, a] of locked.rows.entries()) {
    pace(at);
    bound += reduced(a, locked.cols[at], costs[a]);
  }
  for (let a = 0; a < members.count; a++) {
    pace(a);
    if (mates[a] > a && placeOfPair(locked, a, mates[a]) < 0)
      bound += min(0n, reduced(a, mates[a], costs[a]));
  }
  new OpenPairs(claim, control, screenOf(duals, sign, weight), (a, b, cost, set) => {
    bound += min(0n, reduced(a, b, cost, set));
    return false;
  }).run();
  control.release(bytes);
  return bound;
}

/** Lets every pair through. */
function openScreen({ members, sets }: Duals, weight: number): Screen {
  const first = new Float64Array(members.length).fill(Number.POSITIVE_INFINITY);
  return {
    weight,
    first,
    second: new Float64Array(members.length),
    sets,
    relief: new Float64Array(sets.root + 1),
  };
}

/**
 * Builds a screen in float64 that errs towards letting a pair through, by more than all its roundings. Duals on a
 * common grid add up exactly, and need no such margin.
 */
function screenOf(duals: Duals, sign: number, weight: number): Screen {
  const { members, size, sets, ofSets, rests } = duals;
  const screen = openScreen(duals, weight);
  const largestOf = (part: Part): number =>
    part.members.reduce((most, dual) => Math.max(most, Math.abs(dual)), Math.abs(part.size));
  const reach = ofSets.reduce((sum, dual) => sum + dual, 3 * largestOf(duals));
  // The rests of the sets' duals only raise a reduced cost.
  const ofRests = rests.reduce((sum, rest) => sum + 4 * largestOf(rest), 0);
  if (reach + ofRests > 2 ** 1000) return screen;
  const grid = 2 ** (Math.ceil(Math.log2(reach + 1)) - 51);
  const isOnGrid = (dual: number): boolean => dual % grid === 0;
  const isExact = rests.length === 0 && isOnGrid(size) && members.every(isOnGrid) && ofSets.every(isOnGrid);
  const margin = isExact ? 0 : 2 ** -49;
  for (let member = 0; member < members.length; member++) {
    const own = sign * members[member] + margin * Math.abs(members[member]);
    screen.second[member] = own;
    screen.first[member] = own + (sign * size + margin * Math.abs(size)) + ofRests;
  }
  for (let set = sets.root - 1; set >= 0; set--)
    screen.relief[set] = (screen.relief[sets.parent[set]] + ofSets[set]) * (1 - margin);
  return screen;
}

/** Gives a billion times the tolerance. `magnitude` is the sum of the sizes of the cost's terms, called S. */
function scaleOf(claim: Claim, duals: Duals, magnitude: bigint, control: Control): bigint {
  const { values, members } = claim.problem;
  let isWhole = magnitude < toFixed(2 ** 53);
  let smallest = Number.MAX_VALUE;
  const note = (amount: number): void => {
    isWhole &&= Number.isInteger(amount);
    if (amount !== 0) smallest = Math.min(smallest, Math.abs(amount));
  };
  claim.costs.forEach(note);
  members.penalty?.forEach(note);
  const screen = openScreen(duals, 1);
  const survey = (isDone: () => boolean): void =>
    new OpenPairs(claim, control, screen, (_a, _b, cost) => {
      note(cost);
      return isDone();
    }).run();
  if (isWhole && !(values.kind === 'points' && hasOnlyWholeValues(values))) survey(() => !isWhole);
  if (isWhole) return 0n;
  // Any S above 0 is at least the smallest value.
  if (magnitude > 0n) return magnitude;
  survey(() => {
    if (claim.sign > 0 && smallest < screen.first[0] / 2) screen.first.fill(smallest);
    return false;
  });
  return toFixed(smallest);
}
