import { MOST_ALTERNATES } from '../../model/limits.js';
import { GOALS, type Problem } from '../../model/problem.js';
import { isRecord } from '../../model/records.js';
import { readLimits } from './amounts.js';
import { resolveConditions } from './conditions.js';
import type { Draft, ReadContext } from './context.js';
import { readDraw } from './draw.js';
import {
  badField,
  badParameter,
  invalid,
  isCount,
  isFiniteNumber,
  isList,
  mismatch,
  oneOf,
} from './faults.js';
import type { Goal } from './goal.js';
import type { Graph } from './graph.js';
import { areDistinct } from './lists.js';
import { resolveKeep, resolveWhyNot } from './locks.js';
import { resolveQuotas } from './quotas.js';

/** A rule is left out where it has its default, so that the solver can see that a problem is plain. */
type Rules = Partial<Problem>;

export function readPairLoad(pairLoad: unknown = 1): number {
  if (pairLoad === 'unlimited') return Number.POSITIVE_INFINITY;
  if (isCount(pairLoad) && pairLoad >= 1) return pairLoad;
  throw mismatch('pairLoad', pairLoad, 'a whole number from 1, or "unlimited"');
}

function resolveLimit(limit: unknown, goal: Goal, { rows }: Graph, context: ReadContext): Rules {
  if (limit === undefined) return {};
  if (limit === 'tightest') return { tightest: true };
  if (isFiniteNumber(limit)) return { limit };
  if (!isList(limit) && !isRecord(limit))
    throw mismatch('limit', limit, 'a finite number, one for each row, or "tightest"');
  const rowLimits = readLimits(limit, goal.objective, rows, context);
  if (rowLimits.some((one) => one !== rowLimits[0])) return { rowLimits };
  return Number.isFinite(rowLimits[0]) ? { limit: rowLimits[0] } : {};
}

/** Earlier pairs with no penalty are to change as little as they can, before all else. */
function resolveGoals({ goals = [], keep }: Draft): Problem['goals'] {
  if (!Array.isArray(goals)) throw mismatch('goals', goals, 'a list');
  const named = goals.map((goal, at) => oneOf(goal, GOALS, `goals[${at}]`));
  if (!areDistinct(named)) throw badField('goals', 'names a goal twice. Keep one.');
  if (!named.includes('fewest-changes') && isRecord(keep) && keep.penalty === undefined)
    named.unshift('fewest-changes');
  if (named.includes('fewest-changes') && keep === undefined)
    throw badField('goals', 'asks for the fewest changes, but there are no earlier pairs to keep.');
  return named.length > 0 ? named : undefined;
}

export function resolveRules(draft: Draft, goal: Goal, graph: Graph, context: ReadContext): Rules {
  const { alternates = 0, onTimeLimit = 'error' } = draft;
  if (!isCount(alternates) || alternates > MOST_ALTERNATES)
    throw mismatch('alternates', alternates, `a whole number from 0 to ${MOST_ALTERNATES}`);
  const rules = resolveLimit(draft.limit, goal, graph, context);
  const pairLoad = readPairLoad(draft.pairLoad);
  if (pairLoad > 1 && draft.keep !== undefined) throw onlyOnce('keep');
  const optional: Rules = {
    keep: resolveKeep(draft.keep, graph, context),
    quotas: resolveQuotas(draft, graph, context),
    conditions: resolveConditions(draft, graph.rows, graph.cols, context),
    goals: resolveGoals(draft),
    draw: readDraw(draft.draw),
    whyNot: resolveWhyNot(draft.whyNot, graph, context),
  };
  Object.assign(rules, Object.fromEntries(Object.entries(optional).filter(([, rule]) => rule !== undefined)));
  if (pairLoad > 1) rules.pairLoad = pairLoad;
  if (alternates > 0) rules.alternates = alternates;
  if (oneOf(onTimeLimit, ['error', 'best'], 'onTimeLimit') === 'best') rules.onTimeLimit = 'best';
  return rules;
}

function onlyOnce(field: string): Error {
  return badField(
    field,
    'needs pairs that are used at most once, but here a pair may carry more. Leave one of the two out.',
  );
}

function checkFitsDemands({ goals, keep, pairLoad, cols, alternates }: Problem): void {
  const text = 'cannot go with demands, or with columns that may close.';
  if (goals?.[0] === 'fewest-changes' && keep?.penalty === 0)
    throw invalid(`The fewest changes ${text} What does one change cost?`, [
      { label: 'The cost of one change', ask: 'keepPenalty' },
    ]);
  const misfit = Object.entries({ goals, pairLoad, colPenalty: cols.penalty ?? cols.steps, alternates }).find(
    ([, value]) => value,
  );
  if (misfit) throw badField(misfit[0], `${text} Leave it out.`);
}

export function checkRulesAgree(problem: Problem): void {
  const { algorithm, rows, cols } = problem;
  if (problem.demands) checkFitsDemands(problem);
  if (problem.pairLoad && problem.whyNot) throw onlyOnce('whyNot');
  if (problem.trace && problem.draw !== undefined)
    throw badField('draw', 'would change the order that a trace shows. Leave one of the two out.');
  if (problem.goals?.includes('fewest-worst') && problem.size === 'any')
    throw badField(
      'goals',
      'asks for the fewest worst pairs, which would be to make no pair at all, as their number is free.',
      [{ label: 'As many pairs as possible', set: { size: 'maximum' } }],
    );
  if (problem.pairLoad && problem.locked.rows.length > 0) throw onlyOnce('locked');
  if (problem.tightest && problem.size === 'any')
    throw badParameter(
      'limit',
      'The tightest limit needs a number of pairs to reach, but that number is free, as it is by default with a penalty or for max-weight.',
      [
        { label: 'As many pairs as possible', set: { size: 'maximum' } },
        { label: 'Fill the smaller side', set: { size: 'full' } },
        { label: 'A number of pairs', ask: 'size' },
      ],
    );
  if (
    problem.loadScale &&
    (problem.quotas || problem.goals || rows.steps || cols.steps || typeof problem.size === 'number')
  )
    throw invalid(
      'Loads with decimals cannot go with quotas, goals, penalties in steps or a given number of pairs, which count whole units. Count in smaller units.',
    );
  if (algorithm === 'auto') return;
  const rule = Object.entries({
    keep: problem.keep,
    goals: problem.goals,
    whyNot: problem.whyNot,
    demands: problem.demands,
    'a rule on attributes': problem.conditions,
    'a limit for each row': problem.rowLimits,
    'limit "tightest"': problem.tightest,
    'a penalty in steps': rows.steps ?? cols.steps,
    pairLoad: problem.pairLoad,
    quotas: problem.quotas,
    alternates: problem.alternates,
    'onTimeLimit "best"': problem.onTimeLimit,
  }).find(([, value]) => value !== undefined);
  if (rule)
    throw badParameter('algorithm', `"${algorithm}" cannot take ${rule[0]}.`, [
      { label: 'Use the fastest', set: { algorithm: 'auto' } },
    ]);
}
