// `same` allows no pair across two of its classes. Where no quota and no given size ties them, they are solved apart.
import {
  type Attempt,
  type Duals,
  dualsOf,
  type Engine,
  type Instance,
  SIDES,
  type Solution,
  sortedPairs,
  zeroDuals,
} from '../core/instance.js';
import { startsOf } from '../core/rows.js';
import { classesOf } from '../costs/conditions.js';
import { type Members, solveAmong } from './idle.js';

/**
 * Taking a part out reads every vertex of the whole. So more classes than this are dealt into this many parts, which
 * are split again.
 */
const MOST_PARTS = 64;

export const hasLooseClasses = ({ costs, quotas, size }: Instance): boolean =>
  costs.isDense &&
  !quotas &&
  typeof size !== 'number' &&
  costs.conditions.some(({ rule }) => rule === 'same');

function partsOf({ costs }: Instance): Members[] {
  const classes = classesOf(costs.conditions);
  if (classes.length <= MOST_PARTS) return classes;
  return Array.from({ length: MOST_PARTS }, (_, part) => {
    const own = classes.filter((_, at) => at % MOST_PARTS === part);
    const [rows, cols] = SIDES.map((side) => [
      ...Int32Array.from(own.flatMap((members) => members[side])).sort(),
    ]);
    return { rows, cols };
  });
}

function copyPart(members: Members, from: Duals, to: Duals): void {
  for (const side of SIDES) {
    const [source, target] = [dualsOf(from, side), dualsOf(to, side)];
    for (const vertex of members[side]) target[vertex] = source[vertex];
  }
}

/** Declines where all are of one class. */
export const inParts =
  (engine: Engine): Attempt =>
  (instance, space) => {
    const parts = partsOf(instance);
    if (parts.length < 2) return undefined;
    const [duals, ray] = [zeroDuals(instance), zeroDuals(instance, 1)];
    const solved: Pick<Solution, 'pairs' | 'counts' | 'sizeDual' | 'isOpen'>[] = [];
    let hasRay = instance.size === 'maximum';
    for (const members of parts) {
      const found = space.scope(() => solveAmong(members, engine, instance, space));
      if (found.status === 'infeasible') return found;
      const { pairs, counts, sizeDual, sizeProof, isOpen } = found;
      if (sizeProof && sizeProof.sizeDual !== 1) return undefined;
      copyPart(members, found, duals);
      if (sizeProof) copyPart(members, sizeProof, ray);
      hasRay &&= sizeProof !== undefined;
      solved.push({ pairs, counts, sizeDual, isOpen });
    }

    // The whole has one size dual. A part's duals stay optimal along its ray, which takes them to the highest.
    duals.sizeDual = Math.max(...solved.map(({ sizeDual }) => sizeDual));
    for (const [at, members] of parts.entries()) {
      const rise = duals.sizeDual - solved[at].sizeDual;
      for (const row of members.rows) duals.rowDuals[row] += rise * (hasRay ? ray.rowDuals[row] : -1);
      for (const col of members.cols) duals.colDuals[col] += rise * (hasRay ? ray.colDuals[col] : 0);
    }
    const pairs = sortedPairs(...solved.map((part) => part.pairs));
    return {
      status: 'optimal',
      pairs,
      counts: instance.pairLoad ? countsOf(solved, pairs.rows, instance.rows.count) : undefined,
      ...duals,
      sizeProof: hasRay ? ray : undefined,
      isOpen: solved.some(({ isOpen }) => isOpen),
    };
  };

/** All pairs of a row are in one part, and stand there in the order of the whole. */
function countsOf(
  solved: Pick<Solution, 'pairs' | 'counts'>[],
  rows: Int32Array,
  rowCount: number,
): Float64Array {
  const next = startsOf(rows, rowCount);
  const all = new Float64Array(rows.length);
  for (const { pairs, counts } of solved)
    for (const [at, row] of pairs.rows.entries()) all[next[row]++] = counts?.[at] ?? 1;
  return all;
}
