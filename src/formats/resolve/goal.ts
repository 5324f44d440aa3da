import {
  ALGORITHMS,
  NAMED_SIZES,
  OBJECTIVES,
  type Objective,
  PROBLEM_TYPES,
  type Problem,
  type Route,
  type Size,
} from '../../model/problem.js';
import { isRecord } from '../../model/records.js';
import { statesMin } from './amounts.js';
import type { Draft } from './context.js';
import { hasDemands } from './demands.js';
import { invalid, isCount, isFiniteNumber, isList, mapAmount, mismatch, oneOf } from './faults.js';
import { unclear } from './questions.js';

/** What a problem asks for, apart from its vertices and values. */
export type Goal = Pick<Problem, 'objective' | 'size' | 'algorithm' | 'trace' | 'timeLimitMs'>;

export function isPairing(draft: unknown, route: Route | undefined): boolean {
  return route === 'pairing' || (isRecord(draft) && draft.type === 'pairing');
}

export function isStable(draft: unknown, route: Route | undefined): boolean {
  return route === 'stable' || (isRecord(draft) && draft.type === 'stable');
}

export function resolveType(draft: Draft, route: Route | undefined): Route {
  if (draft.type === undefined) return route ?? 'assignment';
  const type = oneOf(draft.type, [...PROBLEM_TYPES, 'pairing', 'stable'], 'type');
  if (route === undefined || route === type) return type;
  throw invalid(`type is "${type}", which contradicts /v1/${route}. Leave it out, or use /v1/${type}.`);
}

const negated = (one: unknown): unknown => (typeof one === 'number' ? 0 - one : one);

function defaultSize(draft: Draft, type: Route, objective: Objective): Size {
  if (type === 'pairing') return 'maximum';
  if (type === 'stable') return 'any';
  if (hasDemands(draft)) return draft.rowPenalty === undefined ? 'full' : 'any';
  if (type === 'max-weight' || draft.rowPenalty !== undefined || draft.colPenalty !== undefined) return 'any';
  if (statesMin(draft.rowLoad) || statesMin(draft.colLoad)) return 'maximum';
  const { limit } = draft;
  if (!isFiniteNumber(limit) && !isList(limit) && !isRecord(limit)) return 'full';

  throw unclear('limit_meaning', { parameter: 'limit' }, 'A limit can be meant in two ways. Which is it?', [
    { label: 'As many pairs as possible within it', set: { size: 'maximum' } },
    {
      label: "A pair only where it beats leaving its row unmatched at that value, as with lap's cost_limit",
      set: { rowPenalty: mapAmount(limit, objective === 'min' ? (one) => one : negated) },
    },
  ]);
}

export function resolveGoal(draft: Draft, route: Route | undefined): Goal {
  const type = resolveType(draft, route);
  const { objective: stated = type === 'max-weight' ? 'max' : 'min' } = draft;
  const objective = oneOf(stated, OBJECTIVES, 'objective');
  const {
    size = defaultSize(draft, type, objective),
    algorithm = 'auto',
    trace = false,
    timeLimitMs,
  } = draft;
  if (typeof trace !== 'boolean') throw mismatch('trace', trace, 'true or false');
  if (timeLimitMs !== undefined && !(isFiniteNumber(timeLimitMs) && timeLimitMs > 0))
    throw mismatch('timeLimitMs', timeLimitMs, 'above 0');
  return {
    objective,
    size: isCount(size) ? size : oneOf(size, NAMED_SIZES, 'size'),
    algorithm: oneOf(algorithm, ALGORITHMS, 'algorithm'),
    trace,
    timeLimitMs,
  };
}
