// Why no pairing exists, in words.
import type { InfeasiblePairing } from '../../model/pairing.js';
import type { PairingProblem } from '../../model/problem.js';
import { capitalised, counted } from '../../model/words.js';
import { verticesWhere } from '../core/instance.js';
import { inWords, withNoun } from '../explain/names.js';
import { type Barrier, SEPARATOR } from './instance.js';

type Conflict = InfeasiblePairing['conflict'];

const MOST_GROUPS_NAMED = 5;

const nameOf = ({ members }: PairingProblem, some: number[]): string => withNoun('member', members.ids, some);
const inOtherWords = (message: string, members: number[] = []): Conflict => ({
  members,
  oddGroups: [],
  message,
});

export function lockedTwice(problem: PairingProblem, member: number): Conflict {
  const { rows, cols } = problem.locked;
  const partners = [
    ...rows.filter((_, at) => cols[at] === member),
    ...cols.filter((_, at) => rows[at] === member),
  ];
  return inOtherWords(
    `${capitalised(nameOf(problem, [member]))} is locked to ${nameOf(problem, partners)}, but can have only one partner. Remove all but one of these locks.`,
    [member],
  );
}

export function tooManyLocks({ locked, size }: PairingProblem): Conflict {
  return inOtherWords(
    `${counted(locked.rows.length, 'pair')} ${locked.rows.length === 1 ? 'is' : 'are'} locked, but size asks for ${size}. Raise the size, or remove locks.`,
  );
}

/** Tutte's: each odd group has a member left over, who can only go to one of the members that separate the groups. */
export function conflictOf(
  problem: PairingProblem,
  barrier: Barrier,
  isLocked: (member: number) => boolean,
): Conflict {
  const { size, locked } = problem;
  const { count } = problem.members;
  const members = verticesWhere(count, (member) => barrier[member] === SEPARATOR && !isLocked(member));
  const groups = new Map<number, number[]>();
  for (const [member, group] of barrier.entries())
    if (group >= 0 && !groups.get(group)?.push(member)) groups.set(group, [member]);
  const oddGroups = [...groups.values()];
  const most = (count + members.length - oddGroups.length) >> 1;
  if (size === 'full' && count % 2 === 1) {
    const message = `An odd number of members, ${count}, cannot all have a partner. Use "size": "maximum", where "penalty" decides who sits out.`;
    return { members, oddGroups, message };
  }
  const wish =
    size === 'full' ? 'Not everyone can have a partner' : `There cannot be ${counted(Number(size), 'pair')}`;
  if (oddGroups.length === 0)
    return inOtherWords(`${wish}: ${counted(count, 'member')} can make at most ${most}. Lower the size.`);

  const named = oddGroups
    .slice(0, MOST_GROUPS_NAMED)
    .map((group) => `{${inWords(problem.members.ids, group)}}`);
  if (oddGroups.length > named.length) named.push(`${oddGroups.length - named.length} more`);
  const without = [
    members.length > 0 && nameOf(problem, members),
    locked.rows.length > 0 && 'the locked pairs',
  ];
  const lead = without.some(Boolean) ? `Without ${without.filter(Boolean).join(', and ')}, there` : 'There';
  const remain = oddGroups.length === 1 ? 'is 1 group' : `are ${oddGroups.length} groups`;
  const takers = members.length > 0 ? `, and only ${members.length} of those can find a partner outside` : '';
  const message =
    `${wish}. ${lead} ${remain} of odd size with no allowed pair to anyone else: ${named.join(', ')}. ` +
    `Each has a member left over${takers}, so at most ${counted(most, 'pair')} can be made. Allow more pairs, or use "size": "maximum".`;
  return { members, oddGroups, message };
}
