import type { InfeasibleAnswer } from '../../model/answer.js';
import { quote } from '../../model/errors.js';
import { nounsOf } from '../../model/nouns.js';
import type { Problem } from '../../model/problem.js';
import { capitalised, counted } from '../../model/words.js';
import {
  allVertices,
  amountAt,
  bySide,
  type Duals,
  dualsOf,
  type Instance,
  leastPairs,
  mostPairs,
  otherSide,
  type QuotaDual,
  SIDES,
  type SideName,
  sumOf,
  verticesWhere,
  zeroDuals,
} from '../core/instance.js';
import { keyOfDual, keyOfPair, rangeOf } from '../core/quotas.js';
import { hallRay, rayBound } from '../core/rays.js';
import type { Workspace } from '../core/workspace.js';
import { classesOf } from '../costs/conditions.js';
import { countOf } from '../problem.js';
import { afterLocks, capAfterLocks, overlockRay } from '../reduce/locks.js';
import { listOf, NOUNS, nameOf } from './names.js';
import { findShortage, type Shortage } from './shortage.js';

interface Explanation {
  ray: Duals;
  conflict: InfeasibleAnswer['conflict'];
}

function explainOverlock(problem: Problem, instance: Instance, ray: Duals): Explanation {
  const side = ray.rowDuals.includes(-1) ? 'rows' : 'cols';
  const vertex = dualsOf(ray, side).indexOf(-1);
  const { locked } = instance;
  const partners = [...locked[otherSide(side)].filter((_, at) => locked[side][at] === vertex)];
  const message =
    `${capitalised(nameOf(problem, side, [vertex]))} is locked to ${nameOf(problem, otherSide(side), partners)}, ` +
    `but can take at most ${counted(amountAt(instance[side].max, vertex), 'pair')}.`;
  return { ray, conflict: { ...bySide(side, [vertex], partners), message } };
}

/** Users who have not set a load seldom know that there is one. */
function defaultLoadAdvice(problem: Problem, side: SideName): string {
  const advice = ` Each ${NOUNS[side]} takes at most 1 pair, unless it is given a greater load.`;
  return problem[side].maxLoad ? '' : advice;
}

/** All of a side against all of the other, where that is enough to show it. */
function wholeShortage(instance: Instance): Shortage | undefined {
  const side = SIDES.find((name) => leastPairs(instance[name]) > mostPairs(instance[otherSide(name)]));
  if (!side) return undefined;
  const [own, other] = [instance[side], instance[otherSide(side)]];
  const givers = allVertices(other.count);
  const needy = verticesWhere(own.count, (vertex) => amountAt(own.min, vertex) > 0);
  return { side, needy, givers, exhausted: givers, need: leastPairs(own), give: mostPairs(other) };
}

function explainShortage(problem: Problem, instance: Instance, shortage: Shortage): Explanation {
  const { side, needy, givers, exhausted } = shortage;
  const { loadScale = 1 } = problem;
  const [need, give, lack] = [shortage.need, shortage.give, shortage.need - shortage.give].map(
    (pairs) => pairs / loadScale,
  );
  const ray = hallRay(instance, side, needy, exhausted);
  const involved = { own: new Set(needy), others: new Set(givers) };
  const locksMatter =
    instance.locked[side].some((vertex) => involved.own.has(vertex)) ||
    instance.locked[otherSide(side)].some((vertex) => involved.others.has(vertex));
  const who = nameOf(problem, side, needy);
  const [needs, has, them] = needy.length === 1 ? ['needs', 'has', 'it'] : ['need', 'have', 'them'];
  const supply =
    givers.length === 0
      ? `${has} no ${locksMatter ? 'other ' : ''}allowed pair`
      : `can only use ${nameOf(problem, otherSide(side), givers)}, which can give ${them} ${give || 'none'}`;
  const opening = locksMatter ? `Beside the locked pairs, ${who}` : capitalised(who);
  const advice =
    problem.size === 'full' ? ' Size "maximum" would make as many pairs as possible instead.' : '';
  const shortfall = lack > 1 && give > 0 ? `: ${lack} too few` : '';
  // Under "full" a default load is what the user asked for, and a vertex alone could not take one partner twice.
  const mayBeDefault = problem[side].minLoad !== undefined && needy.length > 1 && exhausted.length > 0;
  const hint = mayBeDefault
    ? defaultLoadAdvice(problem, otherSide(side))
    : problem[side].minLoad
      ? ''
      : advice;
  const message = `${opening} ${needs} ${counted(need, 'pair')}, but ${supply}${shortfall}.${hint}`;
  return { ray, conflict: { ...bySide(side, needy, givers), message } };
}

function explainSize(problem: Problem, instance: Instance, ray: Duals, space: Workspace): Explanation {
  const [rows, cols] = [ray.rowDuals, ray.colDuals].map((duals) =>
    verticesWhere(duals.length, (vertex) => duals[vertex] !== 0),
  );
  const named = [
    rows.length > 0 && nameOf(problem, 'rows', rows),
    cols.length > 0 && nameOf(problem, 'cols', cols),
  ]
    .filter(Boolean)
    .join(', and of ');
  const bound = Number(problem.size) - rayBound(instance, ray, space) / ray.sizeDual;
  const locks = instance.locked.rows.length > 0;
  const causes = [named && `the minimum loads of ${named}`, locks && 'the locked pairs']
    .filter(Boolean)
    .join(' and ');
  const reason =
    ray.sizeDual < 0
      ? `${causes} call for at least ${bound}`
      : `${named ? `the loads of ${named}${rows.length > 0 && cols.length > 0 ? ',' : ''} and ` : ''}the allowed pairs leave room for at most ${bound}`;
  const isWhole = { rows: rows.length === instance.rows.count, cols: cols.length === instance.cols.count };
  const full = SIDES.find((side) => ray.sizeDual > 0 && isWhole[side]);
  return {
    ray,
    conflict: {
      rows,
      cols,
      message: `The size asks for ${counted(Number(problem.size), 'pair')}, but ${reason}.${full ? defaultLoadAdvice(problem, full) : ''}`,
    },
  };
}

/** `the quota of at least 1 where "rank" is "senior" (for row "p7")`, for each quota among the entries. */
function quotaNames(problem: Problem, entries: QuotaDual[], end: 'min' | 'max'): string[] {
  return (problem.quotas ?? []).flatMap((quota, position) => {
    const own = entries.filter((entry) => entry.quota === position);
    const boundOf = ({ group }: QuotaDual): number => amountAt(quota[end], group);
    return [...new Set(own.map(boundOf))].map((bound) => {
      const counts = own.filter((entry) => boundOf(entry) === bound).map((entry) => countOf(problem, entry));
      const groups = listOf([...new Set(counts.map(({ group }) => group))], quote);
      const vertices = [...new Set(counts.flatMap(({ vertex }) => vertex ?? []))].sort((a, b) => a - b);
      const each = quota.each ? ` (for ${nameOf(problem, otherSide(quota.side), vertices)})` : '';
      return `the quota of at ${end === 'min' ? 'least' : 'most'} ${bound} where ${quote(quota.attribute)} is ${groups}${each}`;
    });
  });
}

/** Any ray, as what asks for pairs against what holds them back. */
function explainRay(problem: Problem, instance: Instance, ray: Duals, space: Workspace): Explanation {
  const { quotaDuals = [], sizeDual } = ray;
  const { quotas = [], locked } = instance;
  const size = sizeDual === 0 ? 0 : Number(instance.size);
  const verticesOf = (side: SideName, sign: number): number[] =>
    verticesWhere(instance[side].count, (vertex) => {
      const { min, max } = instance[side];
      return sign * dualsOf(ray, side)[vertex] > 0 && amountAt(sign > 0 ? min : max, vertex) > 0;
    });
  const namesOf = (sign: 1 | -1): string[] => [
    ...quotaNames(
      problem,
      quotaDuals.filter(({ dual }) => sign * dual > 0),
      sign > 0 ? 'min' : 'max',
    ),
    ...SIDES.filter((side) => verticesOf(side, sign).length > 0).map(
      (side) => `the load of ${nameOf(problem, side, verticesOf(side, sign))}`,
    ),
    ...(sign * sizeDual > 0 ? [`the size of ${size}`] : []),
  ];
  const asking = namesOf(1);
  const holding = namesOf(-1);
  let need = Math.max(0, sizeDual) * size;
  for (const entry of quotaDuals)
    need += Math.max(0, entry.dual) * rangeOf(quotas[entry.quota], keyOfDual(quotas, entry))[0];
  for (const side of SIDES)
    for (const vertex of verticesOf(side, 1))
      need += dualsOf(ray, side)[vertex] * amountAt(instance[side].min, vertex);
  const room = need - rayBound(instance, ray, space);
  // Under quotas that cross, a ray may count a pair several times, and its sums then mean nothing to a reader.
  const isPlain = [...ray.rowDuals, ...ray.colDuals, ...quotaDuals.map(({ dual }) => dual)].every(
    (dual) => Math.abs(dual) <= 1,
  );
  const { loadScale = 1 } = problem;
  const others = listOf([
    ...holding,
    locked.rows.length > 0 ? 'the locked and allowed pairs' : 'the allowed pairs',
  ]);
  const message =
    asking.length === 0
      ? `The locked pairs break ${listOf(holding)}.`
      : isPlain && room >= 0
        ? `${capitalised(listOf(asking))} ${asking.length > 1 ? 'call' : 'calls'} for ${counted(need / loadScale, 'pair')}, but ${others} leave room for ${room / loadScale || 'none'}.`
        : `${capitalised(listOf(asking))} cannot be met within ${others}.`;
  const [rows, cols] = SIDES.map((side) =>
    [...verticesOf(side, 1), ...verticesOf(side, -1)].sort((a, b) => a - b),
  );
  const named = quotaDuals.length > 0 && { quotas: quotaDuals.map((entry) => countOf(problem, entry)) };
  return { ray, conflict: { rows, cols, ...named, message } };
}

/** A smaller ray, if one count's minimum cannot be met even with its group to itself. */
function loneCountRay(instance: Instance, ray: Duals, space: Workspace): Duals | undefined {
  const { quotas = [] } = instance;
  const wanting = (ray.quotaDuals ?? []).filter(({ dual }) => dual > 0);
  const pairs = quotas.map(() => new Map<number, number>());
  if (wanting.length < 2) return undefined;
  instance.costs.forEachRow(space, (row, { count, cols }) => {
    for (const [at, quota] of quotas.entries()) {
      for (let entry = 0; quota.min !== 0 && entry < count; entry++) {
        const key = keyOfPair(quota, row, cols[entry]);
        if (key >= 0) pairs[at].set(key, (pairs[at].get(key) ?? 0) + (instance.pairLoad ?? 1));
      }
    }
  });
  const lone = wanting.find((entry) => {
    const key = keyOfDual(quotas, entry);
    return (pairs[entry.quota].get(key) ?? 0) < rangeOf(quotas[entry.quota], key)[0];
  });
  return lone && { ...zeroDuals(instance), quotaDuals: [{ ...lone, dual: 1 }] };
}

/** The classes of `same` share no pair, so each must have room for its own. */
function explainClass(problem: Problem, rest: Instance): Explanation | undefined {
  const same = problem.conditions?.filter(({ rule }) => rule === 'same') ?? [];
  const loadOf = (side: SideName, end: 'min' | 'max', vertices: number[]): number =>
    sumOf(vertices.map((vertex) => amountAt(rest[side][end], vertex)));
  for (const members of classesOf(same)) {
    for (const side of SIDES) {
      const other = otherSide(side);
      const [need, give] = [loadOf(side, 'min', members[side]), loadOf(other, 'max', members[other])];
      if (need <= give) continue;
      const needy = members[side].filter((vertex) => amountAt(rest[side].min, vertex) > 0);
      const values = same.map(({ attribute }) => {
        const own = problem[side].attributes?.get(attribute);
        return `${attribute} ${own?.groups[own.groupOf[needy[0]]]}`;
      });
      const nouns = nounsOf(problem.notes?.headings);
      const [own, others] = [side, other].map((name) => {
        const { length } = members[name];
        return `${length || 'no'} ${length === 1 ? nouns[name].one : nouns[name].many}`;
      });
      const { loadScale = 1 } = problem;
      const loads =
        need === members[side].length && give === members[other].length
          ? ''
          : ` The ${nouns[side].many} need ${counted(need / loadScale, problem.locked.rows.length > 0 ? 'unlocked pair' : 'pair')}, and the ${nouns[other].many} can give ${give / loadScale}.`;
      const message = `${capitalised(values.join(' with '))} has ${own} and ${others}.${loads}`;
      const conflict = { ...bySide(side, needy, members[other]), message };
      return { ray: hallRay(rest, side, needy, members[other]), conflict };
    }
  }
  return undefined;
}

function conditionsInWords({ conditions }: Problem): string {
  if (!conditions) return '';
  const rules = conditions.map(({ rule, attribute, most }) =>
    rule === 'within'
      ? `${quote(attribute)} within ${most}`
      : `${rule === 'same' ? 'the same' : 'a different'} ${quote(attribute)}`,
  );
  return ` A pair must have ${listOf(rules)}.`;
}

function explainByPairs(problem: Problem, instance: Instance, ray: Duals, space: Workspace): Explanation {
  const rest = afterLocks(instance);
  capAfterLocks(ray, rest, 'ray');
  if (ray.quotaDuals?.length)
    return explainRay(problem, instance, loneCountRay(rest, ray, space) ?? ray, space);
  if (ray.sizeDual !== 0) return explainSize(problem, instance, ray, space);
  const shortage = instance.pairLoad ? undefined : findShortage(rest, ray, space);
  return shortage ? explainShortage(problem, instance, shortage) : explainRay(problem, instance, ray, space);
}

/** Says in words, and by id, why no solution exists, with a ray that shows just that. Counting is tried first. */
export function explain(problem: Problem, instance: Instance, ray: Duals, space: Workspace): Explanation {
  const rest = afterLocks(instance);
  const overlock = overlockRay(rest);
  if (overlock?.quotaDuals) return explainRay(problem, instance, overlock, space);
  if (overlock)
    return overlock.sizeDual === 0
      ? explainOverlock(problem, instance, overlock)
      : explainSize(problem, instance, overlock, space);
  const whole = wholeShortage(rest);
  if (whole) return explainShortage(problem, instance, whole);
  const ofClass = explainClass(problem, rest);
  if (ofClass) return ofClass;
  const found = explainByPairs(problem, { ...instance, costs: instance.costs.stored(space) }, ray, space);
  found.conflict.message += conditionsInWords(problem);
  return found;
}
