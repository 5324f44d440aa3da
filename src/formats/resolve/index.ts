// Turns a request into a Problem. This folder imports no package and nothing of Node, so it runs in a browser. For that
// reason it checks every value that it reads, whether or not the schema has seen it.

import { questionError } from '../../model/errors.js';
import { PROBLEM_FIELDS, STABLE_FIELDS } from '../../model/fields.js';
import type { AnyProblem, Problem } from '../../model/problem.js';
import type { Question } from '../../model/question.js';
import { isRecord } from '../../model/records.js';
import { applyLoad, applyPenalty, scaleLoads } from './amounts.js';
import type { Draft, PairingDraft, ReadContext } from './context.js';
import { hasDemands, resolveDemands } from './demands.js';
import { doubtWholeProblem } from './doubts.js';
import { drawOfContent } from './draw.js';
import { withEnds } from './ends.js';
import { checkFieldNames, mismatch } from './faults.js';
import { isPairing, isStable, resolveGoal, resolveType } from './goal.js';
import { resolveGraph } from './graph.js';
import { resolveLocks } from './locks.js';
import { resolvePairing } from './pairing.js';
import { applyAttributes } from './quotas.js';
import { checkRulesAgree, readPairLoad, resolveRules } from './rules.js';
import { checkStableRules, resolveStability } from './stable.js';
import { resolveWarmStart } from './warm-start.js';

export type { ReadContext } from './context.js';

/**
 * Resolves a problem of whichever kind its `type` or the route names. It raises its questions, unless the caller
 * gathers them.
 */
export function resolveAny(request: Draft | PairingDraft, context: ReadContext): AnyProblem {
  const resolve = isPairing(request, context.route) ? resolvePairing : resolveRequest;
  if (context.asked) return resolve(request, context);
  const asked: Question[] = [];
  const problem = resolve(request, { ...context, asked });
  if (asked.length > 0) throw questionError(asked);
  return problem;
}

/** Resolves a problem with two sides. */
export function resolveRequest(request: Draft, outer: ReadContext): Problem {
  if (!isRecord(request)) throw mismatch('The problem', request, 'an object');
  checkFieldNames(request, isStable(request, outer.route) ? STABLE_FIELDS : PROBLEM_FIELDS, 'The problem');
  if (request.twoSides !== undefined && typeof request.twoSides !== 'boolean')
    throw mismatch('twoSides', request.twoSides, 'true or false');
  const context = withEnds(request, outer);
  const goal = resolveGoal(request, context.route);
  const graph = resolveGraph(request, goal.objective, context);
  const { rows, cols, values } = graph;
  const pairLoad = readPairLoad(request.pairLoad);
  applyLoad(request.rowLoad, rows, pairLoad, context);
  const demands = hasDemands(request) ? resolveDemands(request, graph, context) : undefined;
  if (!demands) applyLoad(request.colLoad, cols, pairLoad, context);
  const loadScale = pairLoad > 1 ? scaleLoads([rows, cols], context) : 1;
  applyPenalty(request, rows, goal.objective, context);
  applyPenalty(request, cols, goal.objective, context);
  applyAttributes(request.rowAttributes, rows, context);
  applyAttributes(request.colAttributes, cols, context);
  const locks = resolveLocks(request, graph, context);
  const warmStart = resolveWarmStart(request.warmStart, rows, cols, context);
  const rules = resolveRules(request, goal, graph, context);
  const problem: Problem = {
    rows: rows.side,
    cols: cols.side,
    values,
    ...locks,
    warmStart,
    ...goal,
    ...rules,
  };
  if (loadScale > 1) problem.loadScale = loadScale;
  if (demands) problem.demands = demands;
  const type = resolveType(request, context.route);
  if (type === 'max-weight') problem.notes = { type };
  checkRulesAgree(problem);
  if (type === 'stable') {
    problem.stable = resolveStability(request, graph, context);
    checkStableRules(problem, problem.stable, graph, context);
    problem.draw ??= drawOfContent(problem, context);
  } else doubtWholeProblem(request, problem, context);
  return problem;
}
