import type { Duals, InfeasibleAnswer } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import type { Problem } from '../../model/problem.js';
import { amountAt, verticesWhere } from '../instance/bounds.js';
import { capRay } from '../instance/cap.js';
import { dualsOf, type Instance, otherSide, type SideName, zeroDuals } from '../instance/instance.js';
import { afterLocks, overlockRay } from '../instance/locks.js';
import { rayBound } from '../instance/ray.js';
import { capitalised, counted, nameOf } from './names.js';
import { findShortage, type Shortage } from './shortage.js';

export type Explanation = Pick<InfeasibleAnswer, 'certificate' | 'conflict'>;

function conflictOf(
  side: SideName,
  own: number[],
  others: number[],
  message: string,
): Explanation['conflict'] {
  return side === 'rows' ? { rows: own, cols: others, message } : { rows: others, cols: own, message };
}

function explainOverlock(problem: Problem, instance: Instance, certificate: Duals): Explanation {
  const side = certificate.rowDuals.includes(-1) ? 'rows' : 'cols';
  const vertex = dualsOf(certificate, side).indexOf(-1);
  const { locked } = instance;
  const partners = [...locked[otherSide(side)].filter((_, at) => locked[side][at] === vertex)];
  const message =
    `${capitalised(nameOf(problem, side, [vertex]))} is locked to ${nameOf(problem, otherSide(side), partners)}, ` +
    `but can take at most ${counted(amountAt(instance[side].max, vertex), 'pair')}.`;
  return { certificate, conflict: conflictOf(side, [vertex], partners, message) };
}

function explainShortage(problem: Problem, instance: Instance, shortage: Shortage): Explanation {
  const { side, needy, givers, exhausted, need, give } = shortage;
  const certificate = zeroDuals(instance);
  for (const vertex of needy) dualsOf(certificate, side)[vertex] = 1;
  for (const vertex of exhausted) dualsOf(certificate, otherSide(side))[vertex] = -1;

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
  const message = `${opening} ${needs} ${counted(need, 'pair')}, but ${supply}.${problem[side].minLoad ? '' : advice}`;
  return { certificate, conflict: conflictOf(side, needy, givers, message) };
}

function explainSize(problem: Problem, instance: Instance, ray: Duals, control: Control): Explanation {
  const [rows, cols] = [ray.rowDuals, ray.colDuals].map((duals) =>
    verticesWhere(duals.length, (vertex) => duals[vertex] !== 0),
  );
  const named = [
    rows.length > 0 && nameOf(problem, 'rows', rows),
    cols.length > 0 && nameOf(problem, 'cols', cols),
  ]
    .filter(Boolean)
    .join(', and of ');
  const bound = Number(problem.size) - rayBound(instance, ray, control) / ray.sizeDual;
  const locks = instance.locked.rows.length > 0;
  const causes = [named && `the minimum loads of ${named}`, locks && 'the locked pairs']
    .filter(Boolean)
    .join(' and ');
  const reason =
    ray.sizeDual < 0
      ? `${causes} call for at least ${bound}`
      : `${named ? `the loads of ${named}${rows.length > 0 && cols.length > 0 ? ',' : ''} and ` : ''}the allowed pairs leave room for at most ${bound}`;
  return {
    certificate: ray,
    conflict: {
      rows,
      cols,
      message: `The size asks for ${counted(Number(problem.size), 'pair')}, but ${reason}.`,
    },
  };
}

/** Says in words, and by id, why no solution exists, with a ray that shows just that. */
export function explain(problem: Problem, instance: Instance, ray: Duals, control: Control): Explanation {
  const rest = afterLocks(instance);
  const overlock = overlockRay(rest);
  if (overlock?.sizeDual === 0) return explainOverlock(problem, instance, overlock);
  capRay(ray, rest);
  if (overlock || ray.sizeDual !== 0) return explainSize(problem, instance, overlock ?? ray, control);
  const shortage = findShortage(rest, ray, control);
  if (shortage) return explainShortage(problem, instance, shortage);
  // A true ray always holds a shortage, so the checker will refuse this one.
  return { certificate: ray, conflict: { rows: [], cols: [], message: 'The loads cannot all be met.' } };
}
