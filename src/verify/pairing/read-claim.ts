import type { PairingProblem } from '../../model/problem.js';
import {
  checkGoal,
  checkIds,
  checkNoSizeDual,
  checkUnmatched,
  checkWhole,
  isFree,
  readRests,
} from '../common/answer-parts.js';
import { Conditions } from '../common/conditions.js';
import { checkFields, checkValueFields, type Handling, signOf } from '../common/handled.js';
import { allowanceOf } from '../common/metrics.js';
import {
  type Fields,
  isAbsent,
  isFields,
  isIndex,
  mismatch,
  readFields,
  readList,
  readNumber,
  readNumbers,
  show,
} from '../common/untrusted.js';
import { placeOfPair, valueFinder } from '../common/value-finder.js';
import { orFlags, refuse } from '../common/verdict.js';
import { Sets } from './sets.js';

export interface Part {
  members: readonly number[];
  size: number;
  ofSets: readonly number[];
}

export interface Duals extends Part {
  sets: Sets;
  /** Further parts of each dual, to be added exactly. */
  rests: Part[];
  /** The number of pairs, which is k in the bound of docs/certificate.md. */
  pairCount: number;
}

/** What an answer asserts, once its form and its pairs have been found in order. Only sums remain to check. */
export interface Claim {
  problem: PairingProblem;
  /** Turns a value or a member's dual into its form under `min`. A value in that form is a *cost*. */
  sign: 1 | -1;
  /** The highest cost that is allowed. */
  worst: number;
  conditions: Conditions;
  /** Gives the value of a pair with a < b, or NaN if it has none. */
  valueAt(a: number, b: number): number;
  /** Each member's partner in the answer, or -1. */
  mates: Int32Array;
  /** The stated cost of each member's pair. */
  costs: Float64Array;
  solution?: { total: number; duals: Duals };
  /** `failure` is how a verdict begins if its bound is not above 0. */
  ray?: Duals & { failure: string };
}

const PROBLEM: Handling<PairingProblem> = {
  members: 'checked',
  values: 'checked',
  objective: 'checked',
  size: 'checked',
  limit: 'checked',
  conditions: 'checked',
  locked: 'checked',
  forbidden: 'checked',
  timeLimitMs: 'ignored',
  notes: 'ignored',
};

const MEMBERS: Handling<PairingProblem['members']> = {
  count: 'checked',
  ids: 'checked',
  penalty: 'checked',
  attributes: 'ignored',
};

/** Refuses an answer for anything that shows without the certificate's sums. */
export function readClaim(problem: PairingProblem, untrusted: unknown): Claim {
  const { members, size, limit } = problem;
  checkFields(problem, PROBLEM, 'the problem');
  checkFields(members, MEMBERS, 'the members');
  checkValueFields(problem.values);
  const hasFreeSize = isFree(size);
  const sign = signOf(problem.objective);
  const answer = readFields(untrusted, 'The answer');
  if (answer.status !== 'optimal' && answer.status !== 'infeasible')
    mismatch('status', answer.status, '"optimal" or "infeasible"');
  checkGoal(problem, answer);
  checkIds(answer.members, 'members', members.ids);
  const claim: Claim = {
    problem,
    sign,
    worst: limit === undefined ? Number.POSITIVE_INFINITY : sign * limit,
    conditions: new Conditions(problem.conditions),
    valueAt: valueFinder({ values: problem.values, cols: members }),
    mates: new Int32Array(members.count).fill(-1),
    costs: new Float64Array(members.count),
  };
  const certificate = readFields(answer.certificate, 'certificate');
  if (answer.status === 'infeasible') {
    const ray = readRay(problem, certificate, 'certificate', typeof size === 'number' ? size : 0);
    if (typeof size !== 'number') checkNoSizeDual(size, ray.size);
    return { ...claim, ray: { ...ray, failure: 'The certificate does not prove the problem infeasible' } };
  }

  const pairCount = readPairs(claim, answer.pairs);
  checkRules(claim, pairCount);
  const loads = Array.from(claim.mates, (mate) => +(mate >= 0));
  checkUnmatched(answer.unmatched, 'unmatched', loads);
  const duals = readDuals(problem, certificate, 'certificate', pairCount);
  duals.rests = readRests(certificate).map(([rest, place]) =>
    readPart(problem, rest, place, readSetDuals(rest.setDuals, `${place}.setDuals`, duals.sets)),
  );
  if (hasFreeSize) for (const part of [duals, ...duals.rests]) checkNoSizeDual(size, part.size);
  claim.solution = { total: readNumber(answer.total, 'total'), duals };
  if (size !== 'maximum') return claim;
  const place = 'certificate.sizeProof';
  const ray = readRay(problem, readFields(certificate.sizeProof, place), place, pairCount + 1);
  return { ...claim, ray: { ...ray, failure: `${place} does not rule out ${pairCount + 1} pairs` } };
}

function nameOf({ members: { ids } }: PairingProblem, member: number): string {
  return ids ? `member ${member} (${show(ids[member])})` : `member ${member}`;
}

function refusePair(problem: PairingProblem, a: number, b: number, fault: string): never {
  return refuse(`The pair of ${nameOf(problem, a)} and ${nameOf(problem, b)} ${fault}`);
}

/** Fills in `mates` and `costs`, and gives the number of pairs. They are disjoint, with true values and ids. */
function readPairs({ problem, sign, valueAt, mates, costs }: Claim, stated: unknown): number {
  const { count, ids } = problem.members;
  const list = readList(stated, 'pairs');
  const allowance = allowanceOf(problem.values);
  const readEnd = (at: number, name: string, member: unknown, id: unknown): number => {
    if (!isIndex(member, count)) mismatch(`pairs[${at}].${name}`, member, `an index below ${count}`);
    if (!isAbsent(id) && id !== ids?.[member])
      mismatch(`pairs[${at}].${name}Id`, id, ids ? show(ids[member]) : 'absent, as the members have no ids');
    if (mates[member] >= 0) refuse(`The answer has ${nameOf(problem, member)} in two pairs.`);
    return member;
  };
  for (let at = 0; at < list.length; at++) {
    const pair = list[at];
    if (!isFields(pair)) mismatch(`pairs[${at}]`, pair, 'an object');
    const a = readEnd(at, 'a', pair.a, pair.aId);
    const b = readEnd(at, 'b', pair.b, pair.bId);
    if (b <= a) mismatch(`pairs[${at}].b`, b, `above ${a}, which is its a`);
    const actual = valueAt(a, b);
    if (!Number.isFinite(actual)) refusePair(problem, a, b, 'is not allowed: the problem gives it no value.');
    const value = pair.value === actual ? actual : readNumber(pair.value, `pairs[${at}].value`);
    if (!(Math.abs(value - actual) <= allowance))
      mismatch(`pairs[${at}].value`, value, `${actual}, as in the problem`, orFlags('values'));
    mates[a] = b;
    mates[b] = a;
    costs[a] = costs[b] = sign * value;
  }
  return list.length;
}

function checkRules({ problem, sign, worst, conditions, mates, costs }: Claim, pairCount: number): void {
  const { locked, forbidden, size } = problem;
  for (const [at, a] of locked.rows.entries())
    if (mates[a] !== locked.cols[at])
      refusePair(problem, a, locked.cols[at], 'is locked, but the answer leaves it out.');
  for (const [at, a] of forbidden.rows.entries())
    if (mates[a] === forbidden.cols[at]) refusePair(problem, a, mates[a], 'is forbidden.');
  for (let a = 0; a < mates.length; a++) {
    if (size === 'full' && mates[a] < 0)
      refuse(`Under "full" everyone is in a pair, but ${nameOf(problem, a)} is not.${orFlags('size')}`);
    if (mates[a] < a || placeOfPair(locked, a, mates[a]) >= 0) continue;
    const broken = conditions.faultOf(a, mates[a]);
    if (broken) refusePair(problem, a, mates[a], broken + orFlags('locked'));
    if (costs[a] <= worst) continue;
    const fault = `its value ${sign * costs[a]} is worse than the limit ${sign * worst}`;
    refusePair(problem, a, mates[a], `is not allowed: ${fault}.${orFlags('locked')}`);
  }
  if (typeof size === 'number' && pairCount !== size)
    refuse(`The answer has ${pairCount} pairs, but size asks for ${size}.`);
}

function readSetDuals(stated: unknown, place: string, sets: Sets): readonly number[] {
  const duals = readNumbers(stated, place, sets.root);
  const negative = duals.findIndex((dual) => dual < 0);
  if (negative >= 0) mismatch(`${place}[${negative}]`, duals[negative], 'at least 0');
  return duals;
}

function readPart(
  { members }: PairingProblem,
  fields: Fields,
  place: string,
  ofSets: readonly number[],
): Part {
  return {
    members: readNumbers(fields.duals, `${place}.duals`, members.count),
    size: readNumber(fields.sizeDual, `${place}.sizeDual`),
    ofSets,
  };
}

function readDuals(problem: PairingProblem, fields: Fields, place: string, pairCount: number): Duals {
  const { of, parent, duals } = readFields(fields.sets, `${place}.sets`);
  const sets = new Sets(of, parent, `${place}.sets`, problem.members.count);
  const ofSets = readSetDuals(duals, `${place}.sets.duals`, sets);
  return { ...readPart(problem, fields, place, ofSets), sets, rests: [], pairCount };
}

function readRay(problem: PairingProblem, fields: Fields, place: string, pairCount: number): Duals {
  const ray = readDuals(problem, fields, place, pairCount);
  checkWhole(ray.members, (at) => `${place}.duals[${at}]`);
  checkWhole(ray.ofSets, (at) => `${place}.sets.duals[${at}]`);
  checkWhole([ray.size], () => `${place}.sizeDual`);
  return ray;
}
