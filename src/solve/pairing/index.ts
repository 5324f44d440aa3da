// From a pairing problem to its unchecked answer. Locks are made first, and an engine pairs the rest.
import type { MatchproofError } from '../../model/errors.js';
import type {
  InfeasiblePairing,
  PairingDuals as ListedDuals,
  OptimalPairing,
  PairingAnswer,
} from '../../model/pairing.js';
import type { PairingProblem } from '../../model/problem.js';
import { NO_STATS, signedList, totalOf } from '../answer.js';
import { highestOf, loadsOf, NO_LOCKS, positionsOf, verticesWhere } from '../core/instance.js';
import { compress, findEdge } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';
import { meeting } from '../costs/conditioned.js';
import { solvePlainly } from '../engines/blossom/plain.js';
import { numericRangeError, OutOfRange } from '../explain/out-of-range.js';
import { costsOf, signOf } from '../problem.js';
import type { Plan } from '../routes.js';
import { type Group, pairGroup } from './candidates.js';
import { conflictOf, lockedTwice, tooManyLocks } from './conflict.js';
import { type Barrier, noSets, type Paired, type PairingDuals, REST, rayOf, SEPARATOR } from './instance.js';
import { pairPrecisely } from './precision.js';

/** The members as both rows and columns. */
const squareOf = ({ values, members, objective }: PairingProblem) => ({
  values,
  objective,
  rows: members,
  cols: members,
});

export function solvePairing(problem: PairingProblem, space: Workspace, plan: Plan): PairingAnswer {
  try {
    return space.scope(() => answerTo(problem, space, plan));
  } catch (error) {
    throw error instanceof OutOfRange ? rangeError(error, problem, space) : error;
  }
}

function rangeError(error: OutOfRange, problem: PairingProblem, space: Workspace): MatchproofError {
  const square = squareOf(problem);
  const side = { count: problem.members.count, penalty: problem.members.penalty ?? 0 };
  const amounts = {
    rows: side,
    cols: side,
    costs: costsOf(square).without(problem.forbidden),
    locked: NO_LOCKS,
  };
  return numericRangeError(error, square, amounts, space, 'member');
}

function answerTo(problem: PairingProblem, space: Workspace, plan: Plan): PairingAnswer {
  const { locked, size } = problem;
  const { count } = problem.members;
  const locks = loadsOf(Int32Array.from([...locked.rows, ...locked.cols]), count);
  const bare = (duals: Float64Array, sizeDual: number): PairingDuals => ({
    duals,
    sizeDual,
    sets: noSets(count),
  });
  const twice = locks.findIndex((load) => load > 1);
  if (twice >= 0) {
    const duals = new Float64Array(count).fill(-1, twice, twice + 1);
    return infeasibleAnswer(problem, bare(duals, 0), lockedTwice(problem, twice));
  }
  if (typeof size === 'number' && size < locked.rows.length)
    return infeasibleAnswer(problem, bare(new Float64Array(count), -1), tooManyLocks(problem));

  const free = verticesWhere(count, (member) => locks[member] === 0);
  const ofAll = (barrier: Barrier): Barrier => placed(barrier, free, new Int32Array(count).fill(SEPARATOR));
  const refusal = (barrier: Barrier): InfeasiblePairing =>
    infeasibleAnswer(
      problem,
      rayOf(barrier, size === 'full' ? 0 : 2),
      conflictOf(problem, barrier, (member) => locks[member] > 0),
    );
  const byCounting = new Int32Array(count).fill(REST);
  if (size === 'full' && count % 2 === 1) return refusal(new Int32Array(count));
  if (typeof size === 'number' && 2 * size > count) return refusal(byCounting);

  const group = groupOf(problem, free);
  const found = (!plan.isFallback && pairPrecisely(group, space)) || pairGroup(group, solvePlainly, space);
  if (found.status === 'infeasible') return refusal(ofAll(found.barrier));
  const answer = optimalAnswer(problem, free.length < count ? withLocks(problem, found, free, space) : found);
  if (size === 'maximum')
    answer.certificate.sizeProof = listed(rayOf(found.barrier ? ofAll(found.barrier) : byCounting, 2));
  return answer;
}

function placed<List extends Int32Array | Float64Array>(list: List, places: number[], into: List): List {
  for (let at = 0; at < places.length; at++) into[places[at]] = list[at];
  return into;
}

function groupOf(problem: PairingProblem, free: number[]): Group {
  const { members, values, limit, forbidden, locked, size } = problem;
  const dearest = limit === undefined ? Infinity : signOf(problem) * limit;
  const all = meeting(problem.conditions, costsOf(squareOf(problem), dearest));
  const allowed = all.isDense ? all : all.without(forbidden);
  const banned = compress(forbidden, members.count, 0);
  return {
    costs: free.length < members.count ? allowed.among(free, free) : allowed,
    isBanned: (a, b) => findEdge(banned, free[Math.min(a, b)], free[Math.max(a, b)]) >= 0,
    isSearched: values.kind === 'points',
    penalty: new Float64Array(free.length).map((_, at) => members.penalty?.[free[at]] ?? 0),
    size: typeof size === 'number' ? size - locked.rows.length : size,
  };
}

/** A locked pair's term makes up for any duals of its members. So they get one that is too low to break a pair. */
function withLocks(problem: PairingProblem, found: Paired, free: number[], space: Workspace): Paired {
  const { members, values, locked } = problem;
  const { count } = members;
  const places = positionsOf(free, count);
  let cheapest = 0;
  if (values.kind !== 'points' || signOf(problem) < 0) {
    costsOf(squareOf(problem)).forEachRow(
      space,
      (row, pairs) => {
        for (let at = 0; at < pairs.count; at++)
          if (places[row] < 0 || places[pairs.cols[at]] < 0) cheapest = Math.min(cheapest, pairs.costs[at]);
      },
      (row) => values.kind === 'sparse' || places[row] < 0,
    );
  }
  // Doubling covers the rounding.
  const low = 2 * Math.floor(cheapest - Math.max(0, highestOf(found.duals)) - Math.max(0, found.sizeDual));
  if (low === -Infinity) throw new OutOfRange('proof');
  const duals = new Float64Array(count).map((_, member) => Math.min(low, members.penalty?.[member] ?? 0));
  const mates = placed(
    found.mates.map((mate) => (mate < 0 ? -1 : free[mate])),
    free,
    new Int32Array(count),
  );
  for (const [at, a] of locked.rows.entries()) [mates[a], mates[locked.cols[at]]] = [locked.cols[at], a];
  const of = placed(found.sets.of, free, new Int32Array(count).fill(-1));
  const rests = found.rests?.map((rest) => ({
    ...rest,
    duals: placed(rest.duals, free, new Float64Array(count)),
  }));
  return { ...found, mates, duals: placed(found.duals, free, duals), sets: { ...found.sets, of }, rests };
}

const listed = ({ duals, sizeDual, sets }: PairingDuals, sign = 1): ListedDuals => ({
  duals: signedList(duals, sign),
  sizeDual: sign * sizeDual + 0,
  sets: { of: signedList(sets.of, 1), parent: signedList(sets.parent, 1), duals: signedList(sets.duals, 1) },
});

const idsOf = ({ members: { ids } }: PairingProblem) => ids && { members: ids };

function infeasibleAnswer(
  problem: PairingProblem,
  ray: PairingDuals,
  conflict: InfeasiblePairing['conflict'],
): InfeasiblePairing {
  const { objective, size } = problem;
  return {
    status: 'infeasible',
    objective,
    size,
    certificate: listed(ray),
    conflict,
    stats: NO_STATS,
    ...idsOf(problem),
  };
}

function optimalAnswer(problem: PairingProblem, found: Paired): OptimalPairing {
  const { objective, size } = problem;
  const { count, ids, penalty } = problem.members;
  const sign = signOf(problem);
  const costs = costsOf(squareOf(problem));
  const pairs = verticesWhere(count, (a) => found.mates[a] > a).map((a) => {
    const b = found.mates[a];
    const value = sign * costs.costOf(a, b) + 0;
    return ids ? { a, b, value, aId: ids[a], bId: ids[b] } : { a, b, value };
  });
  const unmatched = verticesWhere(count, (member) => found.mates[member] < 0);
  const total = totalOf((sum) => {
    for (const { value } of pairs) sum.add(value, 1);
    if (penalty) for (const member of unmatched) sum.add(sign * penalty[member], 1);
  });
  const certificate: OptimalPairing['certificate'] = listed(found, sign);
  if (found.rests?.length)
    certificate.rests = found.rests
      .map((rest) => listed(rest, sign))
      .map(({ duals, sizeDual, sets }) => ({ duals, sizeDual, setDuals: sets.duals }));
  return {
    status: 'optimal',
    objective,
    size,
    total,
    pairs,
    unmatched,
    certificate,
    gap: 0,
    tolerance: 0,
    stats: NO_STATS,
    ...idsOf(problem),
  };
}
