import type { Control } from '../../model/control.js';
import type { Attribute, Problem, Quota } from '../../model/problem.js';
import { checkFields, type Handling, lookUp } from '../common/handled.js';
import { isAbsent, isIndex, mismatch, readFields, readList, readNumber, show } from '../common/untrusted.js';
import { orFlags, refuse } from '../common/verdict.js';
import { nameVertex } from './names.js';

const QUOTA: Handling<Quota> = {
  side: 'checked',
  attribute: 'checked',
  group: 'checked',
  each: 'checked',
  min: 'checked',
  max: 'checked',
};
const ATTRIBUTE: Handling<Attribute> = { groups: 'checked', groupOf: 'checked' };
const OTHER_SIDE: Record<Quota['side'], Quota['side']> = { rows: 'cols', cols: 'rows' };

/** The duals of one quota that an answer states, by key, in its own sign. */
export interface QuotaDuals {
  counter: Counter;
  duals: Map<number, number>;
}

/** The counts of one quota. Each has a key: its group × `width`, plus its vertex under `each`. */
export class Counter {
  readonly quota: Quota;
  readonly position: number;
  readonly attribute: Attribute;
  readonly width: number;
  private readonly problem: Problem;

  constructor(problem: Problem, quota: Quota, position: number) {
    checkFields(quota, QUOTA, `quotas[${position}]`);
    const other = problem[lookUp(OTHER_SIDE, quota.side, 'side')];
    this.problem = problem;
    this.quota = quota;
    this.position = position;
    this.width = quota.each ? other.count : 1;
    this.attribute =
      problem[quota.side].attributes?.get(quota.attribute) ??
      refuse(`quotas[${position}] is for an attribute that the problem lacks.`);
    checkFields(this.attribute, ATTRIBUTE, 'an attribute');
  }

  /** Gives the group of a vertex of the quota's side, or -1 if the quota does not count it. */
  groupOf(vertex: number): number {
    const group = this.attribute.groupOf[vertex];
    return group === (this.quota.group ?? group) ? group : -1;
  }

  /** Gives the key of the count that a pair is in, or -1. */
  keyOf(row: number, col: number): number {
    const { side, each } = this.quota;
    const group = this.groupOf(side === 'rows' ? row : col);
    return group < 0 || !each ? group : group * this.width + (side === 'rows' ? col : row);
  }

  least(key: number): number {
    return this.boundAt(this.quota.min, key);
  }

  most(key: number): number {
    return this.boundAt(this.quota.max, key);
  }

  private boundAt(bound: Quota['min'], key: number): number {
    return typeof bound === 'number' ? bound : bound[Math.floor(key / this.width)];
  }

  /** Gives the counts that are not 0. It refuses pairs that break the quota. */
  count({ rows, cols, counts }: Record<'rows' | 'cols' | 'counts', number[]>): Map<number, number> {
    const { min, group } = this.quota;
    const found = new Map<number, number>();
    for (let at = 0; at < rows.length; at++) {
      const key = this.keyOf(rows[at], cols[at]);
      if (key >= 0) found.set(key, (found.get(key) ?? 0) + counts[at]);
    }
    for (const [key, count] of found)
      if (count > this.most(key)) this.refuseCount(key, count, `at most ${this.most(key)}`);
    const end = group === undefined ? this.attribute.groups.length : group + 1;
    for (let key = (group ?? 0) * this.width; min !== 0 && key < end * this.width; key++)
      if ((found.get(key) ?? 0) < this.least(key))
        this.refuseCount(key, found.get(key) ?? 0, `at least ${this.least(key)}`);
    return found;
  }

  private refuseCount(key: number, count: number, rule: string): never {
    const { side, attribute, each } = this.quota;
    const group = show(this.attribute.groups[Math.floor(key / this.width)]);
    const other = this.problem[OTHER_SIDE[side]];
    const of = each ? ` of ${nameVertex(side === 'rows' ? 'column' : 'row', other, key % this.width)}` : '';
    return refuse(
      `The number of pairs${of} whose ${show(attribute)} is ${group} is ${count}, but quotas[${this.position}] asks for ${rule}.`,
    );
  }
}

/**
 * `sign` turns a dual into its form under `min`. With 0, the caller must check that only a count with a max has a dual
 * of the sign of a max.
 */
export function readQuotaDuals(
  counters: readonly Counter[],
  stated: unknown,
  place: string,
  sign: number,
): QuotaDuals[] {
  if (isAbsent(stated)) return [];
  const byQuota = new Map<number, QuotaDuals>();
  const groupsByText = new Map<Attribute, Map<unknown, number>>();
  for (const [at, entry] of readList(stated, place).entries()) {
    const here = `${place}[${at}]`;
    const { quota, group: text, vertex, dual: statedDual } = readFields(entry, here);
    if (!isIndex(quota, counters.length))
      mismatch(`${here}.quota`, quota, `an index below ${counters.length}`, orFlags('quotas'));
    const counter = counters[quota];
    const { attribute, width } = counter;
    const { each, group: only } = counter.quota;
    if (!groupsByText.has(attribute))
      groupsByText.set(attribute, new Map(attribute.groups.map((name, group) => [name, group])));
    const group = groupsByText.get(attribute)?.get(text);
    if (group === undefined || group !== (only ?? group))
      mismatch(`${here}.group`, text, `a group of quotas[${quota}]`);
    if (each ? !isIndex(vertex, width) : !isAbsent(vertex))
      mismatch(
        `${here}.vertex`,
        vertex,
        each ? `an index below ${width}` : 'absent, as its quota lacks each',
      );
    const dual = readNumber(statedDual, `${here}.dual`);
    if (sign * dual < 0 && counter.most(group * width) === Number.POSITIVE_INFINITY)
      mismatch(`${here}.dual`, dual, `${sign > 0 ? 'at least' : 'at most'} 0, as its quota has no max`);

    const ofQuota = byQuota.get(quota) ?? { counter, duals: new Map() };
    const key = group * width + ((vertex as number | undefined) ?? 0);
    if (ofQuota.duals.has(key)) refuse(`${here} is for the same count as an earlier entry.`);
    ofQuota.duals.set(key, dual);
    byQuota.set(quota, ofQuota);
  }
  return [...byQuota.values()];
}

/** Whether the quotas keep the problem from being a flow. */
export function groupsCross(counters: readonly Counter[], control: Control): boolean {
  const kindOf = ({ quota }: Counter): string => `${quota.side} ${quota.each}`;
  return [...new Set(counters.map(kindOf))].some(
    (kind) =>
      !areNested(
        membersOfGroups(
          counters.filter((counter) => kindOf(counter) === kind),
          control,
        ),
      ),
  );
}

function membersOfGroups(counters: readonly Counter[], control: Control): number[][] {
  const byAttribute = new Map<Attribute, Map<number, number[]>>();
  for (const counter of counters) {
    control.checkpoint();
    const groups = new Map<number, number[]>();
    for (let vertex = 0; vertex < counter.attribute.groupOf.length; vertex++) {
      const group = counter.groupOf(vertex);
      if (group >= 0) (groups.get(group) ?? groups.set(group, []).get(group))?.push(vertex);
    }
    for (const [group, members] of byAttribute.get(counter.attribute) ?? []) groups.set(group, members);
    byAttribute.set(counter.attribute, groups);
  }
  return [...byAttribute.values()].flatMap((groups) => [...groups.values()]);
}

/**
 * Whether any two sets are nested or disjoint. Taken from the largest down, the members of each must all lie in the
 * same smallest set so far.
 */
function areNested(sets: number[][]): boolean {
  const smallestSet = new Map<number, number[]>();
  for (const members of sets.sort((a, b) => b.length - a.length)) {
    const parent = smallestSet.get(members[0]);
    for (const member of members) {
      if (smallestSet.get(member) !== parent) return false;
      smallestSet.set(member, members);
    }
  }
  return true;
}
